#include <algorithm>
#include <set>

#include "storage/sheets/headers.h"
#include "storage/sheets/table.h"
#include "storage/sheets/words.h"

namespace takt::sheets {
namespace {

// Unless it is labelled as one, a matrix is known by having the same families across its top and down its side.
bool heads_a_grid(const Table& table, std::span<const Row> below, std::uint32_t side) {
    const Row& header = *table.header;
    if (header.cells.back().column <= side || header.cells.front().column < side) return false;
    const std::string& corner = header.at(side).text;
    if (is_from_to(corner)) return true;
    std::set<std::string> across;
    for (const Cell& cell : header.cells) {
        if (cell.column > side) across.insert(plain(cell.text));
    }
    below = below.first(std::min(below.size(), 2 * across.size()));
    const std::size_t shared =
        std::ranges::count_if(below, [&](const Row& row) { return across.contains(plain(row.at(side).text)); });
    const bool is_labelled = is_named_for(*table.spec, table.name()) || unit_of_time(split_heading(corner).unit);
    return is_labelled ? shared >= 1 : shared >= 2 && 2 * shared > across.size();
}

// From the corner, a title or the sheet's name: "(min)", "Changeovers in minutes".
std::string unit_of_grid(const Table& table, const std::string& corner) {
    std::vector<std::string> labels{corner};
    for (const Row& row : std::span(table.sheet->rows.data(), table.header)) labels.push_back(row.cells.front().text);
    labels.push_back(table.name());
    for (const std::string& label : labels) {
        if (std::string unit = split_heading(label).unit; unit_of_time(unit)) return unit;
        const std::vector<std::string> words = words_of(label);
        if (!words.empty() && words.back().size() >= 3 && unit_of_time(words.back()).value_or(kDay) < kDay)
            return words.back();
    }
    return {};
}

}  // namespace

bool is_from_to(std::string_view corner) {
    return is_among(key_of(split_heading(corner).name), "fromto|depara|origemdestino");
}

std::optional<Table> find_grid(const std::string& file, const Sheet& sheet) {
    const TableSpec& spec = table_spec(TableSpec::Kind::kChangeovers);
    for (std::size_t top = 0; top + 1 < sheet.rows.size() && top <= kMostRowsAboveHeader; ++top) {
        const Row& header = sheet.rows[top];
        const std::span<const Row> below = std::span(sheet.rows).subspan(top + 1);
        const std::uint32_t side = below.front().cells.front().column;
        Table table{.spec = &spec, .file = file, .sheet = &sheet, .header = &header, .is_grid = true};
        if (!heads_a_grid(table, below, side)) continue;
        table.columns.push_back({spec.find("from"), side, header.at(side).text});
        const std::string unit = unit_of_grid(table, header.at(side).text);
        for (const Cell& cell : header.cells) {
            if (cell.column > side) table.columns.push_back({spec.find("time"), cell.column, cell.text, unit});
        }
        for (const Row& row : below) {
            if (!says_total(row.at(side).text)) table.rows.push_back(&row);
        }
        return table;
    }
    return std::nullopt;
}

}  // namespace takt::sheets
