#include "storage/sheets/table.h"

#include <algorithm>
#include <filesystem>
#include <tuple>

#include "proto/values/text.h"
#include "storage/sheets/words.h"

namespace takt::sheets {
namespace {

// Such as "-, pcs, min" right under the header.
bool take_units_row(Table& table, const Row& row) {
    const auto unit_in = [&row](const Column& column) {
        const Cell& cell = row.at(column.position);
        const Heading heading = split_heading(cell.is_merged ? "" : cell.text);
        const std::string unit = heading.name.empty() ? heading.unit : plain(heading.name);
        return is_among(unit, "-|unit|text|unidade") ? "" : unit;
    };
    for (const Column& column : table.columns) {
        const std::string unit = unit_in(column);
        const bool is_key = column.field->required && column.field->type != FieldSpec::Type::kDuration;
        if (is_key ? !unit.empty() : unit.find_first_of("0123456789") < unit.find('/')) return false;
    }
    // These rows need no numbers, so one without its id would pass if it had no unit to show.
    const bool is_of_resources =
        table.spec->kind == TableSpec::Kind::kMachines || table.spec->kind == TableSpec::Kind::kPeople;
    if (is_of_resources && std::ranges::none_of(table.columns, [&](const Column& column) {
            return column.field->type != FieldSpec::Type::kId && column.field->type != FieldSpec::Type::kText &&
                   !unit_in(column).empty();
        }))
        return false;
    for (Column& column : table.columns) {
        if (column.unit.empty()) column.unit = unit_in(column);
    }
    return true;
}

bool is_remark_or_total(const Table& table, const Row& row) {
    const std::string& first = row.cells.front().text;
    if (first.starts_with("# ") || first == "#" || first == "```") return true;
    if (std::ranges::equal(row.cells, table.header->cells, {}, &Cell::text, &Cell::text)) return true;
    const bool lacks_a_key = std::ranges::any_of(table.columns, [&row](const Column& column) {
        return column.field->required && row.at(column.position).text.empty();
    });
    const bool is_starred = table.spec->holds_orders() && first.find_first_not_of('*') == std::string::npos;
    const auto is_sum = [](const Cell& cell) {
        const std::string number = split_measure(cell.text).number;
        return read_number(number, DecimalMark::kPoint) || read_number(number, DecimalMark::kComma);
    };
    if (says_total(first) && std::all_of(row.cells.begin() + 1, row.cells.end(), is_sum)) return true;
    return lacks_a_key && (is_starred || std::ranges::any_of(row.cells, says_total, &Cell::text));
}

// As in SAP's lists, in Markdown, and under the header of a database's output.
bool is_ruled_line(const Row& row) {
    const auto is_rule = [](const Cell& cell) { return cell.text.find_first_not_of("-=_+:| ") == std::string::npos; };
    return std::ranges::all_of(row.cells, is_rule) &&
           std::ranges::any_of(row.cells, [](const Cell& cell) { return cell.text.size() >= 3; });
}

void collect_rows(Table& table, Findings& findings) {
    for (const Row& row : std::span(table.header + 1, table.sheet->rows.data() + table.sheet->rows.size())) {
        const bool has_data = std::ranges::any_of(table.columns, [&row](const Column& column) {
            return !row.at(column.position).text.empty() && !row.at(column.position).is_merged;
        });
        if (!has_data || is_ruled_line(row)) continue;
        if (is_remark_or_total(table, row)) {
            findings.warn(table.place(&row),
                          fmt::format("{} is taken for a remark, a header or a total, and rows like it are left out",
                                      quote(row.cells.front().text)),
                          "remark");
            continue;
        }
        if (&row == table.header + 1 && take_units_row(table, row)) continue;
        const bool is_shifted =
            table.sheet->separator != '\0' && row.cells.back().column > table.header->cells.back().column;
        (is_shifted ? table.shifted_rows : table.rows).push_back(&row);
    }
    if (table.header == &table.sheet->rows.back())
        findings.warn(table.place(table.header), "there are no rows below the header");
}

}  // namespace

const Column* Table::find(std::string_view key) const {
    const auto found = std::ranges::find(columns, key, [](const Column& column) { return column.field->key; });
    return found == columns.end() ? nullptr : &*found;
}

bool Table::is_complete() const {
    return std::ranges::all_of(
        spec->fields, [this](const FieldSpec& field) { return !field.required || find(field.key) != nullptr; });
}

Place Table::place(const Row* row, const Column* column) const {
    Place at{file, sheet->name, row == nullptr ? 0 : row->number};
    if (column != nullptr) std::tie(at.column, at.header) = std::tie(column->position, column->header);
    return at;
}

std::string Table::name() const {
    return sheet->name.empty() ? printable(std::filesystem::path(file).stem().string()) : sheet->name;
}

std::optional<Table> find_table(const std::string& file, const Sheet& sheet, const ImportOptions& options,
                                Findings& findings) {
    std::optional<Table> table = find_header(file, sheet, options);
    const bool may_be_grid = options.table == nullptr || options.table->kind == TableSpec::Kind::kChangeovers;
    if (may_be_grid && (!table || !table->is_complete() || table->columns.size() < 2)) {
        if (std::optional<Table> grid = find_grid(file, sheet)) return grid;
    }
    if (!table) return std::nullopt;
    if (table->is_complete()) collect_rows(*table, findings);
    review_columns(*table, options, findings);
    return table;
}

}  // namespace takt::sheets
