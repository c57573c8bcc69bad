#include "daemon/erp/dates_file.h"

#include <algorithm>
#include <filesystem>

#include "proto/values/text.h"
#include "storage/files/file.h"
#include "storage/sheets/formats.h"

namespace takt {
namespace {

constexpr int kMostWaitsForRest = 10;

// Where semicolons separate, the comma is the decimal mark.
std::string csv_for_erp(sheets::Sheet sheet) {
    for (sheets::Row& row : sheet.rows) {
        for (sheets::Cell& cell : row.cells) {
            if (sheet.separator == ';' && cell.kind == sheets::Cell::Kind::kNumber)
                std::ranges::replace(cell.text, '.', ',');
        }
    }
    return sheets::write_csv(sheet);
}

}  // namespace

void DatesFile::offer(sheets::Sheet sheet, Clock::time_point now) {
    std::string text = csv_for_erp(sheet);
    if (text == offered_) return;
    if (offered_ == written_) stale_since_ = now;
    changed_at_ = now;
    offered_ = std::move(text);
    sheet_ = std::move(sheet);
}

std::optional<Result<>> DatesFile::write_if_due(Clock::time_point now) {
    const bool has_settled = now - changed_at_ >= settings_.write_after;
    if (offered_ == written_ || (!has_settled && now - stale_since_ < kMostWaitsForRest * settings_.write_after))
        return std::nullopt;
    changed_at_ = stale_since_ = now;
    const std::string& path = settings_.write_back;
    const Result<std::string> bytes = to_lower(path).ends_with(".xlsx") ? sheets::write_xlsx({sheet_}) : offered_;
    std::error_code ignored;
    const bool is_new = !std::filesystem::exists(path, ignored);
    Result<> written = bytes.and_then([&path](const std::string& contents) { return write_file(path, contents); });
    if (!written) return written;
    written_ = offered_;
    // The service's own files are private, but this one is for another program. Its folder says who may see it.
    using std::filesystem::perms;
    if (is_new)
        std::filesystem::permissions(path, perms::group_read | perms::others_read, std::filesystem::perm_options::add,
                                     ignored);
    return written;
}

}  // namespace takt
