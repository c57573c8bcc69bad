#include "daemon/erp/export_source.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <fnmatch.h>
#include <linux/magic.h>
#include <openssl/sha.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <filesystem>
#include <span>

#include "daemon/erp/download.h"
#include "proto/values/text.h"
#include "storage/files/file.h"
#include "storage/sheets/words.h"

namespace takt {
namespace {

struct ListedFile {
    std::filesystem::path path;
    struct stat status {};

    [[nodiscard]] auto age() const { return std::tie(status.st_mtim.tv_sec, status.st_mtim.tv_nsec, path); }
    [[nodiscard]] std::string version() const {
        return fmt::format("{} {} {} {}.{}", path.string(), status.st_ino, status.st_size, status.st_mtim.tv_sec,
                           status.st_mtim.tv_nsec);
    }
};

std::string digest_of(const std::string& bytes) {
    std::array<unsigned char, SHA256_DIGEST_LENGTH> digest{};
    // NOLINTNEXTLINE(cppcoreguidelines-pro-type-reinterpret-cast): bytes are bytes.
    SHA256(reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size(), digest.data());
    return fmt::format("{:02x}", fmt::join(std::span(digest).first(12), ""));
}

// Not a draft, a spreadsheet's lock file or Takt's own write-back.
bool may_be_export(const std::filesystem::path& path, const ErpSettings& settings) {
    const std::string name = path.filename();
    std::error_code absent;
    return name.find_first_of(".~") != 0 && fnmatch(settings.files.c_str(), name.c_str(), FNM_CASEFOLD) == 0 &&
           (settings.files != "*" ||
            sheets::is_among(to_lower(path.extension().string()), ".csv|.tsv|.txt|.xlsx|.xls|.ods")) &&
           !std::filesystem::equivalent(path, settings.write_back, absent);
}

Result<std::optional<ListedFile>> newest_export(const ErpSettings& settings) {
    std::optional<ListedFile> newest;
    std::error_code error;
    for (std::filesystem::directory_iterator entry(settings.folder, error), end; !error && entry != end;
         entry.increment(error)) {
        ListedFile file{entry->path()};
        if (!may_be_export(file.path, settings) || stat(file.path.c_str(), &file.status) != 0) continue;
        if (S_ISREG(file.status.st_mode) && (!newest || file.age() > newest->age())) newest = file;
    }
    if (error) return fail_in_file(settings.folder, {"cannot read: " + error.message()});
    return newest;
}

// Linux grants no read lease while the file is open for writing. It tells only the file's owner, and on a local disk.
bool is_being_written(const std::filesystem::path& path) {
    // NOLINTBEGIN(cppcoreguidelines-pro-type-vararg)
    const int file = open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (file < 0) return false;
    // A writer that comes now must not end the process with SIGIO.
    fcntl(file, F_SETSIG, SIGURG);
    const bool is_refused = fcntl(file, F_SETLEASE, F_RDLCK) != 0 && errno == EAGAIN;
    // NOLINTEND(cppcoreguidelines-pro-type-vararg)
    struct statfs disk {};
    // Shares refuse every lease that their server has not given them.
    constexpr std::array<unsigned, 3> kShares{NFS_SUPER_MAGIC, CIFS_SUPER_MAGIC, SMB2_SUPER_MAGIC};
    const bool is_share =
        fstatfs(file, &disk) == 0 && std::ranges::count(kShares, static_cast<unsigned>(disk.f_type)) > 0;
    close(file);
    return is_refused && !is_share;
}

}  // namespace

bool ExportSource::has_settled(const std::string& version, Clock::time_point now) {
    if (version == seen_) return now - seen_since_ >= settings_.settle;
    seen_ = version;
    seen_since_ = now;
    return false;
}

Result<std::optional<ExportFile>> ExportSource::poll_folder(Clock::time_point now) {
    const Result<std::optional<ListedFile>> newest = newest_export(settings_);
    if (!newest) return pass_on(newest);
    if (!*newest) return std::nullopt;
    ListedFile file = **newest;
    if (file.version() == given_ || !has_settled(file.version(), now) || is_being_written(file.path))
        return std::nullopt;
    Result<std::string> bytes = read_file(file.path);
    if (!bytes) return pass_on(bytes);
    if (stat(file.path.c_str(), &file.status) != 0 || file.version() != seen_) return std::nullopt;
    given_ = seen_;
    return ExportFile{printable(file.path.filename().string()), *bytes, digest_of(*bytes), file.status.st_mtim.tv_sec};
}

Result<std::optional<ExportFile>> ExportSource::poll_url(Clock::time_point now, const std::stop_token& stop) {
    if (now < next_request_ && failure_) return tl::unexpected(*failure_);
    if (now < next_request_) return std::nullopt;
    Result<std::string> bytes = download(settings_, stop);
    next_request_ = now + settings_.every;
    failure_ = bytes ? std::nullopt : std::optional(bytes.error());
    if (!bytes) return pass_on(bytes);
    const std::string id = digest_of(*bytes);
    // A web server also serves a file that is half written. An answer that is made afresh may differ each time, as by
    // the time in its title, so one of the same length counts as the same.
    if (!has_settled(std::to_string(bytes->size()), now)) {
        next_request_ = now + settings_.settle;
        return std::nullopt;
    }
    const std::string address = public_part_of(settings_.url);
    return ExportFile{printable(address.substr(address.rfind('/') + 1)), std::move(*bytes), id};
}

Result<std::optional<ExportFile>> ExportSource::poll(Clock::time_point now, const std::stop_token& stop) {
    return settings_.url.empty() ? poll_folder(now) : poll_url(now, stop);
}

}  // namespace takt
