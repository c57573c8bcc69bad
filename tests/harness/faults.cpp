// Preloaded into a daemon, this gives it the faults that a test cannot cause without being root. The files in the
// folder $TAKT_FAULTS say which: while "read-only" exists no write to a disk succeeds, the size of "clock-ahead" is the
// number of days by which the wall clock is ahead, and "broken-pipe" is used up by failing one write to the broker.
// While "slow-plan" exists, the planning thread stands still just before it saves a plan.
#include <dlfcn.h>
#include <pthread.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdlib>
#include <ctime>
#include <string>

namespace {

std::string path_of_fault(const char* name) {
    const char* folder = std::getenv("TAKT_FAULTS");
    return folder == nullptr ? "" : std::string(folder) + "/" + name;
}

/// -1 if there is no such file.
off_t size_of_fault(const char* name) {
    const int earlier = errno;
    struct stat status {};
    const bool exists = stat(path_of_fault(name).c_str(), &status) == 0;
    errno = earlier;
    return exists ? status.st_size : -1;
}

std::string name_of_thread() {
    std::array<char, 16> name{};
    pthread_getname_np(pthread_self(), name.data(), name.size());
    return name.data();
}

/// As when the broker dies, and the thread that sends is the first to find out.
bool breaks_pipe() {
    if (name_of_thread() != "MQTTAsync_send") return false;
    if (unlink(path_of_fault("broken-pipe").c_str()) != 0) return false;
    errno = EPIPE;
    return true;
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the library's own names are reserved.
extern "C" ssize_t pwrite64(int descriptor, const void* bytes, size_t size, off64_t offset) {
    if (size_of_fault("read-only") < 0) return syscall(SYS_pwrite64, descriptor, bytes, size, offset);
    errno = EROFS;
    return -1;
}

extern "C" ssize_t write(int descriptor, const void* bytes, size_t size) {
    return breaks_pipe() ? -1 : syscall(SYS_write, descriptor, bytes, size);
}

extern "C" ssize_t writev(int descriptor, const iovec* parts, int count) {
    return breaks_pipe() ? -1 : syscall(SYS_writev, descriptor, parts, count);
}

extern "C" unsigned long crc32_z(unsigned long seed, const unsigned char* bytes, size_t size) {
    constexpr useconds_t kPause = 10'000;
    while (name_of_thread() == "planning" && size_of_fault("slow-plan") >= 0) usleep(kPause);
    return reinterpret_cast<decltype(&crc32_z)>(dlsym(RTLD_NEXT, "crc32_z"))(seed, bytes, size);
}

extern "C" int clock_gettime(clockid_t clock, timespec* time) noexcept {
    constexpr off_t kSecondsPerDay = 86400;
    const auto status = static_cast<int>(syscall(SYS_clock_gettime, clock, time));
    const off_t days = clock == CLOCK_REALTIME ? size_of_fault("clock-ahead") : 0;
    if (status == 0 && days > 0) time->tv_sec += days * kSecondsPerDay;
    return status;
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
