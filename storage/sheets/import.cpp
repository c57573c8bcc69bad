#include "storage/sheets/import.h"

#include <algorithm>
#include <array>
#include <deque>

#include "proto/values/text.h"
#include "storage/sheets/headers.h"
#include "storage/sheets/readers.h"
#include "storage/sheets/words.h"

namespace takt::sheets {
namespace {

constexpr std::size_t kMostSheets = 256;

constexpr int kSamples = 3;

Remedy encoding_remedy() { return {"encoding", {"windows-1250", "windows-1251", "windows-1252", "gb18030", "cp932"}}; }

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
                fmt::format("the file is not UTF-8, and is taken as {}; if {} is wrong, name its encoding",
                            table.sheet->assumed_encoding, quote(text)),
                "", encoding_remedy());
        }
    }
}

v1::SheetTable outline_of(const Table& table) {
    v1::SheetTable outline;
    outline.set_file(printable(table.file));
    outline.set_sheet(table.sheet->name);
    outline.set_kind(std::string(table.spec->name()));
    if (table.sheet->separator != '\0') outline.set_separator({table.sheet->separator});
    if (table.is_grid) return outline;
    for (const Cell& header : table.header->cells) {
        v1::SheetTable::Column& column = *outline.add_columns();
        column.set_header(header.text);
        const auto read = std::ranges::find(table.columns, header.column, &Column::position);
        if (read != table.columns.end()) {
            column.set_field(std::string(read->field->key));
            column.set_unit(read->unit);
        }
        const Row* end =
            table.header + std::min<std::ptrdiff_t>(kMostRowsAboveHeader, &table.sheet->rows.back() - table.header);
        for (const Row* row = table.header + 1; row <= end && column.samples_size() < kSamples; ++row) {
            const Cell& cell = row->at(header.column);
            if (!cell.text.empty()) column.add_samples(cell.shown.empty() ? cell.text : cell.shown);
        }
    }
    for (const FieldSpec& spec : table.spec->fields) {
        v1::SheetTable::Field& field = *outline.add_fields();
        field.set_key(std::string(spec.key));
        field.set_english(std::string(spec.names.first(Language::kEnglish)));
        field.set_portuguese(std::string(spec.names.first(Language::kPortuguese)));
        field.set_required(spec.required);
        field.set_duration(spec.type == FieldSpec::Type::kDuration);
    }
    return outline;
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
                               "names or mapped to them",
                               quote(found)),
                   {"table", {"orders"}});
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

/// The rows that must go with those that are skipped: a route without one of its steps is worse than the old one.
std::set<const Row*> rows_to_skip(const Table& table, const std::set<RowName>& skipped) {
    std::vector<const Row*> rows = table.rows;
    rows.insert(rows.end(), table.shifted_rows.begin(), table.shifted_rows.end());
    std::ranges::sort(rows);
    const Column* column = table.is_grid ? nullptr : table.find(table.spec->group.empty() ? "id" : table.spec->group);
    std::map<std::string, std::vector<const Row*>> records;
    std::string name;
    for (const Row* row : rows) {
        const std::string text = column == nullptr ? "" : row->at(column->position).text;
        if (!text.empty() || table.spec->group.empty()) name = text;
        records[name.empty() && table.spec->group.empty() ? fmt::format("\n{}", row->number) : name].push_back(row);
    }
    std::set<const Row*> left_out;
    const auto is_skipped = [&](const Row* row) {
        return skipped.contains({table.file, table.sheet->name, row->number});
    };
    for (const auto& [id, record] : records) {
        if (std::ranges::any_of(record, is_skipped)) left_out.insert(record.begin(), record.end());
    }
    return left_out;
}

void note_skipped_order(const Table& table, const Row& row, Import& import) {
    Findings unheard;
    const std::string id = CellReader(table, row, table.find("id"), unheard).text();
    import.listed_orders.insert(id);
    const bool repeats_above = id.empty() && !table.spec->group.empty();
    if ((id.empty() && !repeats_above) || unheard.error_count() > 0 || std::ranges::count(table.shifted_rows, &row) > 0)
        import.nameless_order = table.place(&row);
}

void leave_out(Table& table, const std::set<RowName>& skipped, Import& import) {
    const std::set<const Row*> rows = rows_to_skip(table, skipped);
    for (const Row* row : rows) {
        if (table.spec->holds_orders()) note_skipped_order(table, *row, import);
        if (skipped.contains({table.file, table.sheet->name, row->number})) continue;
        import.findings.warn(table.place(row), "left out, since another row of the same record has an error");
    }
    for (auto* list : {&table.rows, &table.shifted_rows})
        std::erase_if(*list, [&rows](const Row* row) { return rows.contains(row); });
}

void refuse_shifted_rows(const Table& table, Findings& findings) {
    for (const Row* row : table.shifted_rows) {
        const Column stray{.position = row->cells.back().column};
        findings.error(table.place(row, &stray),
                       fmt::format("{} has no header, so the row may have shifted; expected quotes around any "
                                   "value with a {} in it",
                                   quote(row->cells.back().text), quote({&table.sheet->separator, 1})));
    }
}

}  // namespace

std::vector<Record> Reading::records_of(const Table& table) const {
    const Zone zone = Zone::named(import.plant.time_zone()).value_or(Zone());
    std::vector<Record> all;
    all.reserve(table.rows.size());
    for (const Row* row : table.rows) all.emplace_back(table, *row, zone, import.findings);
    return all;
}

std::vector<Record> Reading::records() const {
    std::vector<Record> all;
    for (const Table& table : tables) std::ranges::copy(records_of(table), std::back_inserter(all));
    return all;
}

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

Import read_import(const v1::Scenario& base, std::span<const SheetFile> files, const ImportOptions& options,
                   const std::set<RowName>& skipped) {
    using enum TableSpec::Kind;
    Import import{.plant = base.plant()};
    std::deque<std::vector<Sheet>> contents;
    std::map<TableSpec::Kind, std::vector<Table>> tables;
    for (const SheetFile& file : files) {
        Result<std::vector<Sheet>> sheets = read_sheets(file.bytes, options.encoding);
        if (sheets && sheets->size() > kMostSheets)
            sheets = fail("{} sheets are too many; expected at most {}", sheets->size(), kMostSheets);
        if (!sheets) {
            const std::string& message = sheets.error().message;
            import.findings.error({file.name}, message, message.ends_with("encoding") ? encoding_remedy() : Remedy());
            continue;
        }
        for (Table& table :
             tables_of_file(file.name, contents.emplace_back(std::move(*sheets)), options, import.findings)) {
            if (!skipped.empty()) leave_out(table, skipped, import);
            refuse_shifted_rows(table, import.findings);
            import.tables.push_back(outline_of(table));
            import.row_count += table.rows.size();
            tables[table.spec->holds_orders() ? kOrders : table.spec->kind].push_back(std::move(table));
        }
    }
    check_sheets_exist(contents, options, import.findings);
    // By kind.
    constexpr std::array kReaders{read_shifts,   read_holidays, read_changeovers, read_machines,
                                  read_people,   read_absences, read_materials,   read_deliveries,
                                  read_routings, read_uses,     read_bills,       read_orders};
    for (const auto& [kind, of_kind] : tables)
        kReaders.at(static_cast<std::size_t>(kind))({of_kind, base, options, import});
    import.changes_plant = !import.plant_places.empty() || tables.contains(kHolidays);
    if (import.changes_plant && import.findings.error_count() == 0) note_likely_slips(base, import);
    return import;
}

}  // namespace takt::sheets
