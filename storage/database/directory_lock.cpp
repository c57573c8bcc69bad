#include "storage/database/directory_lock.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <utility>

namespace takt {

Result<DirectoryLock> DirectoryLock::take(const std::filesystem::path& directory) {
    std::error_code error;
    std::filesystem::create_directories(directory, error);
    if (error) return fail("{}: cannot create the state directory: {}", directory.string(), error.message());

    DirectoryLock lock(open(directory.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
    if (lock.descriptor_ >= 0 && flock(lock.descriptor_, LOCK_EX | LOCK_NB) == 0) return lock;
    error.assign(errno, std::generic_category());
    if (error == std::errc::operation_would_block) {
        return fail("{}: the state is in use by another taktd; stop it, or give this one a directory of its own",
                    directory.string());
    }
    return fail("{}: cannot lock the state directory: {}", directory.string(), error.message());
}

DirectoryLock::DirectoryLock(DirectoryLock&& other) noexcept : descriptor_(std::exchange(other.descriptor_, -1)) {}

DirectoryLock::~DirectoryLock() {
    if (descriptor_ >= 0) close(descriptor_);
}

}  // namespace takt
