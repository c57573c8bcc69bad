#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "proto/values/result.h"

/// Spreadsheets as rows of cells, whichever format they came in.
namespace takt::sheets {

/// What one file may hold, since a small workbook can unpack to any size.
constexpr std::size_t kMostCells = 1'000'000;
constexpr std::size_t kMostUnpackedBytes = std::size_t{32} << 20;

struct Cell {
    /// A kNumber was stored as one, so its decimal mark is a point. A workbook's dates and times become ISO text.
    /// The last two are only for writing: "2027-01-04 06:00:00", and hours, minutes and seconds as in "30:00:00".
    enum class Kind { kText, kNumber, kError, kInstant, kDuration };
    /// From 0.
    std::uint32_t column = 0;
    Kind kind = Kind::kText;
    std::string text;
    /// What a number's format makes of it, if that adds more than a way to write it: "WO-0012" or "80%".
    std::string shown;
    /// It only repeats the first cell of a merged range.
    bool is_merged = false;
};

struct Row {
    /// From 1, as a spreadsheet shows it.
    std::uint32_t number = 0;
    /// From left to right, without the empty ones. There is at least one.
    std::vector<Cell> cells;

    /// An empty cell if there is none.
    [[nodiscard]] const Cell& at(std::uint32_t column) const;
};

struct Sheet {
    /// Empty for CSV.
    std::string name;
    /// Without the empty ones.
    std::vector<Row> rows;
    /// None in a workbook.
    char separator = '\0';
    bool hidden = false;
    /// Old Macintosh workbooks count days from 1904.
    bool counts_from_1904 = false;
    /// The code page of a text file that was not Unicode and whose encoding was not given.
    std::string assumed_encoding;
};

/// Fills the sheets of one file, within the limits.
class CellBudget {
public:
    /// Trims the cell and drops it if it is empty. Cells come in reading order.
    void add(Sheet& sheet, std::uint32_t row, Cell cell);
    /// Puts a cell into a row that is complete, in place of the one in its column.
    void put(Row& row, Cell cell);
    [[nodiscard]] Result<> status() const;

private:
    std::size_t cells_ = 0;
    std::size_t bytes_ = 0;
};

/// "A" for 0, "AA" for 26.
std::string column_letters(std::uint32_t column);

/// A CSV or xlsx file, told apart by content. `encoding` is for text that is not Unicode; Windows-1252 if empty.
Result<std::vector<Sheet>> read_sheets(const std::string& bytes, const std::string& encoding);

}  // namespace takt::sheets
