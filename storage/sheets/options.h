#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "proto/values/result.h"
#include "storage/sheets/dates.h"
#include "storage/sheets/numbers.h"
#include "storage/sheets/vocabulary.h"

namespace takt::sheets {

/// What a person can say about files that do not speak for themselves.
struct ImportOptions {
    std::optional<DateOrder> dates;
    std::optional<DecimalMark> decimal;
    /// Of text that is not Unicode.
    std::string encoding;
    /// The tabs of a workbook to read. All that are shown, if empty.
    std::vector<std::string> sheets;
    /// From the `mapping_key` of a header to the header to take it for; to nothing for a column to leave out.
    std::map<std::string, std::string> mapping;
    /// The kind of every table. Null if their headers tell.
    const TableSpec* table = nullptr;
    /// The `key_of` statuses that are not known by themselves.
    std::set<std::string> closed_statuses;
    std::set<std::string> open_statuses;
    /// Unknown columns of orders become their labels.
    bool labels = false;
    /// The sheets are the whole order book.
    bool sync = false;
    /// Rows with errors are left out, with the other rows of their record.
    bool skip_bad = false;
    /// A routing's or a bill's rows change only the steps that they name.
    bool merge = false;

    /// By the name that flags, query parameters and settings share. A switch is on with no value.
    Result<> assign(std::string_view name, const std::string& value);
};

/// The same for headers that differ only in case, accents or punctuation.
std::string mapping_key(std::string_view header);

}  // namespace takt::sheets
