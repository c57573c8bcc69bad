#include <algorithm>
#include <array>

#include "storage/sheets/table.h"
#include "storage/sheets/words.h"

namespace takt::sheets {
namespace {

/// Counts the values that can be read in only one of two ways.
template <typename Choice>
class Votes {
public:
    template <typename Read>
    void hear(std::string_view text, const Read& read) {
        const bool first = read(text, static_cast<Choice>(0)).has_value();
        const bool second = read(text, static_cast<Choice>(1)).has_value();
        if (first != second) ++counts_[first ? 0 : 1];
    }

    [[nodiscard]] std::optional<Choice> majority() const {
        if (counts_[0] + counts_[1] == 0) return std::nullopt;
        return static_cast<Choice>(counts_[0] >= counts_[1] ? 0 : 1);
    }

    [[nodiscard]] bool is_split() const { return counts_[0] > 0 && counts_[1] > 0; }

private:
    std::array<std::size_t, 2> counts_{};
};

bool holds_numbers(const Column& column) {
    using enum FieldSpec::Type;
    return column.field->type == kNumber || column.field->type == kShare || column.field->type == kDuration ||
           column.field->type == kRate;
}

struct FileVotes {
    Votes<DecimalMark> decimal;
    Votes<DateOrder> dates;
};

bool has_time_of_day(const std::string& text) {
    std::optional<std::string> iso = date_to_iso(text, DateOrder::kDayFirst);
    if (!iso) iso = date_to_iso(text, DateOrder::kMonthFirst);
    if (!iso) return likely_serial_day(text) && !is_digits(text);
    return iso->find(' ') != std::string::npos && !iso->ends_with(kAtMidnight);
}

void settle_by_own_values(const Table& table, Column& column, FileVotes& file) {
    FileVotes own;
    column.holds_days =
        column.field->type == FieldSpec::Type::kInstant && std::ranges::none_of(table.rows, [&column](const Row* row) {
            return has_time_of_day(row->at(column.position).text);
        });
    for (const Row* row : table.rows) {
        const Cell& cell = row->at(column.position);
        if (cell.kind != Cell::Kind::kText || cell.text.empty()) continue;
        if (column.field->type == FieldSpec::Type::kInstant) own.dates.hear(cell.text, date_to_iso);
        if (!holds_numbers(column)) continue;
        const std::string number = split_measure(cell.text).number;
        own.decimal.hear(number, read_number);
        file.decimal.hear(number, read_number);
    }
    column.decimal = own.decimal.majority();
    column.dates = own.dates.majority();
    if (column.unit.starts_with("dd")) column.dates = DateOrder::kDayFirst;
    if (column.unit.starts_with("mm")) column.dates = DateOrder::kMonthFirst;
}

// Dates in columns that are left out tell the file's order too. Numbers there may be codes, and tell nothing.
void hear_all_dates(const Table& table, FileVotes& file) {
    for (const Row* row : table.rows) {
        for (const Cell& cell : row->cells) {
            const bool is_id = std::ranges::any_of(table.columns, [&cell](const Column& column) {
                return column.position == cell.column && column.field->type != FieldSpec::Type::kInstant;
            });
            if (!is_id && cell.kind == Cell::Kind::kText) file.dates.hear(cell.text, date_to_iso);
        }
    }
}

// Where the decimal mark is a comma, spreadsheets separate with semicolons. Some on the web do not, so headers in
// Portuguese leave it open.
bool suggests_decimal_point(const Table& table) {
    return table.sheet->separator == ',' && std::ranges::none_of(table.columns, [](const Column& column) {
               const std::string name = key_of(column.field->names.first(Language::kPortuguese));
               return name != key_of(column.field->names.first(Language::kEnglish)) &&
                      std::ranges::count(words_of(column.header), name) > 0;
           });
}

}  // namespace

void settle_conventions(std::span<Table> tables, const ImportOptions& options) {
    FileVotes file;
    for (Table& table : tables) {
        for (Column& column : table.columns) settle_by_own_values(table, column, file);
        if (table.spec->holds_orders()) hear_all_dates(table, file);
    }
    for (Table& table : tables) {
        const bool may_assume = suggests_decimal_point(table) && !file.decimal.is_split();
        for (Column& column : table.columns) {
            if (!column.dates && !file.dates.is_split()) column.dates = file.dates.majority();
            if (!column.decimal && !file.decimal.is_split()) column.decimal = file.decimal.majority();
            if (options.dates) column.dates = options.dates;
            if (options.decimal) column.decimal = options.decimal;
            column.decimal_is_assumed = may_assume && !column.decimal;
            if (column.decimal_is_assumed) column.decimal = DecimalMark::kPoint;
        }
    }
}

}  // namespace takt::sheets
