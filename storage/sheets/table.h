#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "storage/sheets/findings.h"
#include "storage/sheets/options.h"
#include "storage/sheets/sheet.h"
#include "storage/sheets/vocabulary.h"

namespace takt::sheets {

struct Column {
    const FieldSpec* field = nullptr;
    std::uint32_t position = 0;
    std::string header;
    /// Plain, from the header or the row below it.
    std::string unit;
    /// As in HeaderMatch. Of a column that is not read, what it is mapped to.
    std::string name;
    /// The options say what it is.
    bool is_mapped = false;
    /// Empty where the file leaves them open.
    std::optional<DecimalMark> decimal;
    std::optional<DateOrder> dates;
    /// The decimal mark is only what the separator suggests.
    bool decimal_is_assumed = false;
    /// No value has a time other than midnight, which is how databases write plain dates.
    bool holds_days = false;
    /// For a duration whose unit nothing tells. Otherwise that is seconds.
    bool assumes_minutes = false;
};

/// The part of a sheet that holds data, and what its columns mean.
struct Table {
    const TableSpec* spec = nullptr;
    std::string file;
    const Sheet* sheet = nullptr;
    const Row* header = nullptr;
    std::vector<Column> columns;
    /// Those of the header that no field has taken. One that has a field claims it as plainly as the column that did.
    std::vector<Column> unread;
    /// Without totals, comments and repeated headers.
    std::vector<const Row*> rows;
    /// Rows of a text file that reach beyond the header, and are not among the others.
    std::vector<const Row*> shifted_rows;
    /// A changeover matrix: the first column is "from", and each other is a "time" whose header is a family.
    bool is_grid = false;

    [[nodiscard]] const Column* find(std::string_view key) const;
    /// It has every column that is required.
    [[nodiscard]] bool is_complete() const;
    [[nodiscard]] Place place(const Row* row = nullptr, const Column* column = nullptr) const;

    /// That of the sheet, or of the file without its folder and ending.
    [[nodiscard]] std::string name() const;
};

/// Finds the header among titles and notes, and tells the kind of table from it. Empty if the sheet holds none. A table
/// that lacks a required column comes without rows.
std::optional<Table> find_table(const std::string& file, const Sheet& sheet, const ImportOptions& options,
                                Findings& findings);

/// The first part of that: the table without its rows.
std::optional<Table> find_header(const std::string& file, const Sheet& sheet, const ImportOptions& options);

/// The last part: says what is left out or assumed, and refuses what would be misread.
void review_columns(Table& table, const ImportOptions& options, Findings& findings);

/// Finds a changeover matrix.
std::optional<Table> find_grid(const std::string& file, const Sheet& sheet);

/// Whether a grid's corner says "from/to", rather than naming the changeover.
bool is_from_to(std::string_view corner);

/// Decides each column's decimal mark and order of day and month: by the options, else by the column's own values, else
/// by the rest of the file, whose tables these are.
void settle_conventions(std::span<Table> tables, const ImportOptions& options);

}  // namespace takt::sheets
