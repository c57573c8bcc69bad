#include "storage/sheets/sheet.h"

#include <algorithm>

#include "proto/values/text.h"
#include "storage/sheets/formats.h"

namespace takt::sheets {

const Cell& Row::at(std::uint32_t column) const {
    static const Cell empty;
    const auto found = std::ranges::lower_bound(cells, column, {}, &Cell::column);
    return found != cells.end() && found->column == column ? *found : empty;
}

void CellBudget::add(Sheet& sheet, std::uint32_t row, Cell cell) {
    cell.text = std::string(trim(cell.text));
    if (cell.text.empty()) return;
    ++cells_;
    bytes_ += cell.text.size();
    if (!status()) return;
    if (sheet.rows.empty() || sheet.rows.back().number != row) sheet.rows.push_back({.number = row});
    sheet.rows.back().cells.push_back(std::move(cell));
}

void CellBudget::put(Row& row, Cell cell) {
    ++cells_;
    bytes_ += cell.text.size();
    const auto at = std::ranges::lower_bound(row.cells, cell.column, {}, &Cell::column);
    if (at != row.cells.end() && at->column == cell.column) {
        *at = std::move(cell);
    } else {
        row.cells.insert(at, std::move(cell));
    }
}

Result<> CellBudget::status() const {
    if (cells_ <= kMostCells && bytes_ <= kMostUnpackedBytes) return {};
    return fail("too large; expected at most {} filled cells and {} MB of text", kMostCells, kMostUnpackedBytes >> 20);
}

std::string column_letters(std::uint32_t column) {
    return (column < 26 ? "" : column_letters(column / 26 - 1)) + static_cast<char>('A' + column % 26);
}

Result<std::vector<Sheet>> read_sheets(const std::string& bytes, const std::string& encoding) {
    if (bytes.starts_with("PK\x03\x04")) return read_xlsx(bytes);
    if (bytes.starts_with("\xD0\xCF\x11\xE0")) {
        return fail("this is an old xls workbook, or one with a password; save it as xlsx or CSV, with no password");
    }
    Result<Sheet> sheet = read_csv(bytes, encoding);
    if (!sheet) return pass_on(sheet);
    std::vector<Sheet> sheets;
    sheets.push_back(std::move(*sheet));
    return sheets;
}

}  // namespace takt::sheets
