// Preloaded into a daemon, this gives it the faults that a test cannot cause without being root. The files in the
// folder $TAKT_FAULTS say which: while "read-only" exists no write to a disk succeeds, and the size of "clock-ahead" is
// the number of days by which the wall clock is ahead.
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <ctime>
#include <string>

namespace {

/// -1 if there is no such file.
off_t size_of_fault(const char* name) {
    const char* folder = std::getenv("TAKT_FAULTS");
    const int earlier = errno;
    struct stat status {};
    const bool exists = folder != nullptr && stat((std::string(folder) + "/" + name).c_str(), &status) == 0;
    errno = earlier;
    return exists ? status.st_size : -1;
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the library's own names are reserved.
extern "C" ssize_t pwrite64(int descriptor, const void* bytes, size_t size, off64_t offset) {
    if (size_of_fault("read-only") < 0) return syscall(SYS_pwrite64, descriptor, bytes, size, offset);
    errno = EROFS;
    return -1;
}

extern "C" int clock_gettime(clockid_t clock, timespec* time) noexcept {
    constexpr off_t kSecondsPerDay = 86400;
    const auto status = static_cast<int>(syscall(SYS_clock_gettime, clock, time));
    const off_t days = clock == CLOCK_REALTIME ? size_of_fault("clock-ahead") : 0;
    if (status == 0 && days > 0) time->tv_sec += days * kSecondsPerDay;
    return status;
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
