#include "storage/files/file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <system_error>

#include "proto/values/text.h"
#include "storage/files/encoding.h"

namespace takt {
namespace {

constexpr std::size_t kLargestFile = std::size_t{256} << 20;

struct CloseStream {
    void operator()(std::FILE* stream) const { static_cast<void>(std::fclose(stream)); }
};
using OwnedStream = std::unique_ptr<std::FILE, CloseStream>;

tl::unexpected<Error> system_failure(const std::string& path, std::string_view action) {
    return fail_in_file(path, {fmt::format("cannot {}: {}", action, std::generic_category().message(errno))});
}

bool write_stream(std::FILE* stream, std::string_view contents) {
    return std::fwrite(contents.data(), 1, contents.size(), stream) == contents.size() && std::fflush(stream) == 0;
}

std::filesystem::path final_target(const std::string& path) {
    std::error_code error;
    std::filesystem::path target = std::filesystem::weakly_canonical(std::filesystem::absolute(path, error), error);
    return error ? std::filesystem::path(path) : target;
}

/// A slip of the hand must not cost a daemon its state, or a planner the only backup.
bool is_part_of_database(std::string path) {
    constexpr std::string_view kSqliteMagic = "SQLite format 3";
    if (path.ends_with("-wal") || path.ends_with("-shm")) path.erase(path.rfind('-'));
    std::error_code ignored;
    if (!std::filesystem::is_regular_file(path, ignored)) return false;
    const OwnedStream file(std::fopen(path.c_str(), "rbe"));
    std::string head(kSqliteMagic.size(), ' ');
    return file && std::fread(head.data(), 1, head.size(), file.get()) == head.size() && head == kSqliteMagic;
}

}  // namespace

tl::unexpected<Error> fail_in_file(const std::string& path, const Error& error) {
    return fail("{}: {}", printable(path), error.message);
}

Result<std::string> read_file(const std::string& path) {
    const OwnedStream file(path == "-" ? nullptr : std::fopen(path.c_str(), "rbe"));
    std::FILE* stream = path == "-" ? stdin : file.get();
    if (stream == nullptr) return system_failure(path, "read");
    std::string text;
    std::array<char, 1 << 16> block{};
    while (std::feof(stream) == 0) {
        text.append(block.data(), std::fread(block.data(), 1, block.size(), stream));
        if (std::ferror(stream) != 0) return system_failure(path, "read");
        if (text.size() > kLargestFile)
            return fail_in_file(path, {fmt::format("larger than {} MB", kLargestFile >> 20)});
    }
    return text;
}

Result<std::string> read_text_file(const std::string& path) {
    Result<std::string> bytes = read_file(path);
    if (!bytes) return bytes;
    Result<std::string> text = decode_unicode(std::move(*bytes));
    if (!text) return fail_in_file(path, text.error());
    return text;
}

Result<> check_replaceable(const std::string& path) {
    if (path == "-") return {};
    struct stat status {};
    if (stat(path.c_str(), &status) == 0) {
        if (S_ISDIR(status.st_mode)) return fail_in_file(path, {"cannot write: it is a folder"});
        if (access(path.c_str(), W_OK) != 0) return system_failure(path, "write");
        if (!S_ISREG(status.st_mode)) return {};
    }
    if (access(final_target(path).parent_path().c_str(), W_OK) != 0) return system_failure(path, "write");
    return {};
}

Result<> check_writable(const std::string& path) {
    if (path != "-" && is_part_of_database(final_target(path))) {
        return fail_in_file(path, {"cannot write: it belongs to a database; expected another name"});
    }
    return check_replaceable(path);
}

Result<> write_file(const std::string& path, std::string_view contents) {
    if (Result<> writable = check_writable(path); !writable) return writable;
    struct stat status {};
    const bool exists = stat(path.c_str(), &status) == 0;
    if (path == "-" || (exists && !S_ISREG(status.st_mode))) {
        const OwnedStream device(path == "-" ? nullptr : std::fopen(path.c_str(), "wbe"));
        std::FILE* stream = path == "-" ? stdout : device.get();
        if (stream == nullptr || !write_stream(stream, contents)) return system_failure(path, "write");
        return {};
    }
    const std::filesystem::path target = final_target(path);
    const std::filesystem::path draft = target.parent_path() / fmt::format(".takt-{}.part", gettid());
    unlink(draft.c_str());
    const OwnedStream file(std::fopen(draft.c_str(), "wbxe"));
    if (!file) return system_failure(path, "write");
    if (exists) fchmod(fileno(file.get()), status.st_mode & ACCESSPERMS);
    if (write_stream(file.get(), contents) && fsync(fileno(file.get())) == 0 &&
        std::rename(draft.c_str(), target.c_str()) == 0) {
        return {};
    }
    const tl::unexpected<Error> failure = system_failure(path, "write");
    unlink(draft.c_str());
    return failure;
}

}  // namespace takt
