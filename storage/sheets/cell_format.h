#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "storage/sheets/sheet.h"

namespace takt::sheets {

/// What a workbook's number format says about a number, which is all that tells a date from a quantity.
struct CellFormat {
    bool shows_date = false;
    bool shows_time = false;
    /// Of a format such as 00000, which is how ids keep their leading zeros.
    std::size_t least_digits = 0;
    bool shows_percent = false;
    /// Of a format that sets digits among text, such as "WO-"0000. A digit's place is marked by a control character.
    std::string pattern;

    /// `code` is empty for the formats that are built in.
    static CellFormat of(int id, std::string_view code);

    /// The cell that a person sees.
    [[nodiscard]] Cell show(double number, bool counts_from_1904) const;
};

}  // namespace takt::sheets
