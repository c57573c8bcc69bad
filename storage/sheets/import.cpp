#include "storage/sheets/import.h"

#include <algorithm>
#include <deque>

#include "proto/values/text.h"
#include "storage/sheets/readers.h"
#include "storage/sheets/words.h"

namespace takt::sheets {
namespace {

constexpr std::size_t kMostSheets = 256;

bool is_wanted(const Sheet& sheet, const ImportOptions& options) {
    if (sheet.name.empty() || options.sheets.empty()) return !sheet.hidden;
    return std::ranges::count(options.sheets, plain(sheet.name), plain) > 0;
}

void note_assumed_encoding(const Table& table, Findings& findings) {
    if (table.sheet->assumed_encoding.empty()) return;
    for (const Row* row : table.rows) {
        for (const Column& column : table.columns) {
            const std::string& text = row->at(column.position).text;
            if (std::ranges::none_of(text, [](char byte) { return (byte & 0x80) != 0; })) continue;
            return findings.warn(
                table.place(row, &column),
                fmt::format("the file is not UTF-8, and is taken as {}; if {} is wrong, give its --encoding",
                            table.sheet->assumed_encoding, quote(text)));
        }
    }
}

void report_no_table(const std::string& file, const std::vector<Sheet>& sheets, const ImportOptions& options,
                     Findings& findings) {
    const auto filled = std::ranges::find_if(
        sheets, [&](const Sheet& sheet) { return is_wanted(sheet, options) && !sheet.rows.empty(); });
    if (filled == sheets.end()) return findings.error({file}, "there is nothing to import; expected a header and rows");
    const auto widest = std::ranges::max_element(filled->rows, {}, [](const Row& row) { return row.cells.size(); });
    std::string found;
    for (const Cell& cell : widest->cells) found += (found.empty() ? "" : ", ") + cell.text;
    findings.error({file, filled->name, widest->number},
                   fmt::format(R"({} is not a known header; orders need the columns "id" and "product", under these )"
                               "names or through --map HEADER=FIELD",
                               quote(found)));
}

std::vector<Table> tables_of_file(const std::string& file, const std::vector<Sheet>& sheets,
                                  const ImportOptions& options, Findings& findings) {
    std::vector<Table> tables;
    std::vector<const Sheet*> others;
    for (const Sheet& sheet : sheets) {
        std::optional<Table> table =
            is_wanted(sheet, options) ? find_table(file, sheet, options, findings) : std::nullopt;
        if (table) {
            note_assumed_encoding(*table, findings);
            tables.push_back(std::move(*table));
        } else if (!sheet.rows.empty() && (options.sheets.empty() || is_wanted(sheet, options))) {
            others.push_back(&sheet);
        }
    }
    if (tables.empty()) {
        report_no_table(file, sheets, options, findings);
        return tables;
    }
    for (const Sheet* sheet : others) {
        findings.warn({file, sheet->name}, is_wanted(*sheet, options) ? "left out, since it has no known header"
                                                                      : "left out, since it is hidden");
    }
    settle_conventions(tables, options);
    return tables;
}

void check_sheets_exist(const std::deque<std::vector<Sheet>>& files, const ImportOptions& options, Findings& findings) {
    std::vector<std::string_view> names;
    for (const std::vector<Sheet>& sheets : files) {
        for (const Sheet& sheet : sheets) {
            if (!sheet.name.empty()) names.emplace_back(sheet.name);
        }
    }
    for (const std::string& wanted : options.sheets) {
        if (std::ranges::count(names, plain(wanted), plain) > 0) continue;
        findings.error({}, fmt::format("unknown sheet {}; {}", quote(wanted), suggest(wanted, names)));
    }
}

}  // namespace

bool FirstRows::claim(const std::string& id, const CellReader& cell) {
    const Place here = cell.place();
    const auto [first, is_new] = places_.emplace(id, here);
    if (is_new) return true;
    const Place& there = first->second;
    const std::string& elsewhere = there.sheet != here.sheet && !there.sheet.empty() ? there.sheet : there.file;
    cell.refuse("{} is in row {}{} too; expected each id once", quote(id), there.row,
                there.file == here.file && there.sheet == here.sheet ? "" : " of " + quote(elsewhere));
    return false;
}

Place Import::place_of(const ImportedOrder& order, std::string_view field) const {
    const OrderColumns& columns = order_tables[order.table];
    const auto found = columns.find(field);
    Place place = found != columns.end() ? found->second : Place{columns.at("id").file, columns.at("id").sheet};
    place.row = order.row;
    return place;
}

Import read_import(const v1::Scenario& base, std::span<const SheetFile> files, const ImportOptions& options) {
    using enum TableSpec::Kind;
    Import import{.plant = base.plant()};
    std::deque<std::vector<Sheet>> contents;
    std::map<TableSpec::Kind, std::vector<Table>> tables;
    for (const SheetFile& file : files) {
        Result<std::vector<Sheet>> sheets = read_sheets(file.bytes, options.encoding);
        if (sheets && sheets->size() > kMostSheets)
            sheets = fail("{} sheets are too many; expected at most {}", sheets->size(), kMostSheets);
        if (!sheets) {
            import.findings.error({file.name}, sheets.error().message);
            continue;
        }
        for (Table& table :
             tables_of_file(file.name, contents.emplace_back(std::move(*sheets)), options, import.findings)) {
            import.changes_plant = import.changes_plant || (table.spec->kind != kOrders && !table.rows.empty());
            tables[table.spec->kind].push_back(std::move(table));
        }
    }
    check_sheets_exist(contents, options, import.findings);
    read_shifts(tables[kShifts], import);
    read_changeovers(tables[kChangeovers], import);
    read_machines(tables[kMachines], import);
    read_routings(tables[kRoutings], import);
    read_orders(tables[kOrders], base, import);
    if (import.changes_plant && import.findings.error_count() == 0) note_likely_slips(base, import);
    return import;
}

}  // namespace takt::sheets
