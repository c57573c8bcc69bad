#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "proto/values/result.h"
#include "storage/sheets/dates.h"
#include "storage/sheets/numbers.h"

namespace takt::sheets {

/// What a person can say about files that do not speak for themselves.
struct ImportOptions {
    std::optional<DateOrder> dates;
    std::optional<DecimalMark> decimal;
    /// Of text that is not Unicode.
    std::string encoding;
    /// The tabs of a workbook to read. All that are shown, if empty.
    std::vector<std::string> sheets;
    /// From the `key_of` a header to the header to take it for; to nothing for a column to leave out.
    std::map<std::string, std::string> mapping;

    /// By the name that flags and query parameters share: dates, decimal, encoding, sheet or map.
    Result<> assign(std::string_view name, const std::string& value);
};

}  // namespace takt::sheets
