#pragma once

#include <unistd.h>

#include <cstdlib>
#include <filesystem>
#include <stdexcept>
#include <string>

namespace takt {

/// A new, empty directory that is removed with its contents at the end of the test.
class ScratchDirectory {
public:
    /// Memory, where there is a file system in it, is for those who commit too often to wait for a disk.
    enum class Medium { kDisk, kMemory };

    explicit ScratchDirectory(Medium medium = Medium::kDisk) {
        const bool is_in_memory = medium == Medium::kMemory && access("/dev/shm", W_OK) == 0;
        std::string name = (is_in_memory ? "/dev/shm" : std::filesystem::temp_directory_path()) / "takt-test-XXXXXX";
        if (mkdtemp(name.data()) == nullptr) throw std::runtime_error("cannot create " + name);
        path_ = name;
    }
    ~ScratchDirectory() {
        std::error_code ignored;
        std::filesystem::remove_all(path_, ignored);
    }
    ScratchDirectory(const ScratchDirectory&) = delete;
    ScratchDirectory& operator=(const ScratchDirectory&) = delete;
    ScratchDirectory(ScratchDirectory&&) = delete;
    ScratchDirectory& operator=(ScratchDirectory&&) = delete;

    [[nodiscard]] const std::filesystem::path& path() const { return path_; }

private:
    std::filesystem::path path_;
};

}  // namespace takt
