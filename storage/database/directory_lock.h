#pragma once

#include <filesystem>

#include "proto/values/result.h"

namespace takt {

/// Sole use of a directory. The kernel releases it however the process ends, so no stale lock is ever left.
class DirectoryLock {
public:
    /// Creates the directory if need be. Fails at once if someone else holds it.
    static Result<DirectoryLock> take(const std::filesystem::path& directory);

    ~DirectoryLock();
    DirectoryLock(DirectoryLock&& other) noexcept;
    DirectoryLock& operator=(DirectoryLock&&) = delete;
    DirectoryLock(const DirectoryLock&) = delete;
    DirectoryLock& operator=(const DirectoryLock&) = delete;

private:
    explicit DirectoryLock(int descriptor) : descriptor_(descriptor) {}

    int descriptor_;
};

}  // namespace takt
