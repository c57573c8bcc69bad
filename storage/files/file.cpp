#include "storage/files/file.h"

#include <fcntl.h>
#include <iconv.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <system_error>

#include "proto/values/text.h"

namespace takt {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t kLargestFile = std::size_t{256} << 20;

struct CloseStream {
    void operator()(std::FILE* stream) const { static_cast<void>(std::fclose(stream)); }
};
using OwnedStream = std::unique_ptr<std::FILE, CloseStream>;

tl::unexpected<Error> system_failure(const std::string& path, std::string_view action) {
    return fail_in_file(path, {fmt::format("cannot {}: {}", action, std::generic_category().message(errno))});
}

// Without a mark, the zero bytes around a first ASCII character give UTF-16 away.
const char* wide_encoding_of(std::string_view bytes) {
    if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
    if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
    if (bytes.size() < 4) return nullptr;
    if (bytes.starts_with("\xFF\xFE") || (bytes[0] != 0 && bytes[1] == 0 && bytes[3] == 0)) return "UTF-16LE";
    if (bytes.starts_with("\xFE\xFF") || (bytes[0] == 0 && bytes[1] != 0 && bytes[2] == 0)) return "UTF-16BE";
    return nullptr;
}

Result<std::string> convert_to_utf8(std::string& bytes, const char* encoding) {
    std::string text(bytes.size() * 2, '\0');
    char* from = bytes.data();
    char* to = text.data();
    std::size_t unread = bytes.size();
    std::size_t room = text.size();
    iconv_t converter = iconv_open("UTF-8", encoding);
    iconv(converter, &from, &unread, &to, &room);
    iconv_close(converter);
    if (unread > 0) return fail("byte {} is not valid {}; save the file as UTF-8", bytes.size() - unread + 1, encoding);
    text.resize(text.size() - room);
    return text;
}

bool write_stream(std::FILE* stream, std::string_view contents) {
    return std::fwrite(contents.data(), 1, contents.size(), stream) == contents.size() && std::fflush(stream) == 0;
}

std::filesystem::path final_target(const std::string& path) {
    std::error_code error;
    std::filesystem::path target = std::filesystem::weakly_canonical(std::filesystem::absolute(path, error), error);
    return error ? std::filesystem::path(path) : target;
}

}  // namespace

tl::unexpected<Error> fail_in_file(const std::string& path, const Error& error) {
    return fail("{}: {}", printable(path), error.message);
}

Result<std::string> read_text_file(const std::string& path) {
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
    if (const char* encoding = wide_encoding_of(text)) {
        Result<std::string> converted = convert_to_utf8(text, encoding);
        if (!converted) return fail_in_file(path, converted.error());
        text = std::move(*converted);
    }
    if (text.starts_with("\xEF\xBB\xBF")) text.erase(0, 3);
    return text;
}

Result<> check_writable(const std::string& path) {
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
