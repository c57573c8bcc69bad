#include "storage/sheets/table.h"

#include <algorithm>
#include <filesystem>
#include <tuple>

#include "proto/values/text.h"
#include "storage/sheets/words.h"

namespace takt::sheets {
namespace {

constexpr std::size_t kMostHeaderCells = 1'000;

const std::string* mapped_header(const ImportOptions& options, const std::string& header) {
    for (const std::string& text : {header, split_heading(header).name}) {
        if (const auto found = options.mapping.find(key_of(text)); found != options.mapping.end())
            return &found->second;
    }
    return nullptr;
}

std::optional<HeaderMatch> match_cell(const TableSpec& spec, const Cell& cell, const ImportOptions& options) {
    const std::string* mapped = mapped_header(options, cell.text);
    std::optional<HeaderMatch> match = match_header(spec, mapped != nullptr ? *mapped : cell.text);
    if (!match) return match;
    match->rank = mapped != nullptr ? 0 : match->rank + 1;
    if (match->unit.empty()) match->unit = split_heading(cell.text).unit;
    // A weight in kilograms says nothing of how much an order matters.
    if (match->field->key == "weight" && mapped == nullptr && is_among(match->unit, "kg|g|t|lb|lbs|ton")) return {};
    if (match->field->key == "time" && match->unit.find('/') != std::string::npos) {
        if (const FieldSpec* per_unit = spec.find("time_per_unit")) match->field = per_unit;
    }
    return match;
}

/// One row, taken for the header of one kind of table.
struct HeaderGuess {
    Table table;
    std::vector<std::size_t> ranks;
    /// Columns whose field another has under an equally good name.
    std::vector<Column> rivals;
    bool is_named = false;

    void add(const Cell& cell, const HeaderMatch& match) {
        const Column column{match.field, cell.column, cell.text, match.unit};
        const auto known = std::ranges::find(table.columns, match.field, &Column::field);
        if (known == table.columns.end()) {
            table.columns.push_back(column);
            ranks.push_back(match.rank);
            return;
        }
        std::size_t& rank = ranks[known - table.columns.begin()];
        if (match.rank == rank) rivals.push_back(column);
        if (match.rank < rank) std::tie(*known, rank) = std::pair(column, match.rank);
    }

    [[nodiscard]] bool is_complete() const {
        return std::ranges::all_of(table.spec->fields, [this](const FieldSpec& field) {
            return !field.required || table.find(field.key) != nullptr;
        });
    }

    // Any list has an id and a name, so those alone do not make it one of machines.
    [[nodiscard]] bool is_plausible() const {
        const auto telling = std::ranges::count_if(table.columns, [](const Column& column) {
            return !is_among(key_of(column.header), "id|code|codigo|name|nome|description|descricao");
        });
        if (table.spec->kind == TableSpec::Kind::kMachines) return is_complete() && (is_named || telling > 0);
        return table.columns.size() >= 2 || (is_named && !table.columns.empty() && table.header->cells.size() >= 2);
    }

    [[nodiscard]] auto score() const {
        return std::tuple(table.columns.size() + (is_named ? 1 : 0), is_complete(), table.header->cells.size());
    }
};

std::optional<HeaderGuess> likeliest_header(const std::string& file, const Sheet& sheet, const ImportOptions& options) {
    std::optional<HeaderGuess> best;
    for (const Row& row : std::span(sheet.rows).first(std::min(sheet.rows.size(), kMostRowsAboveHeader + 1))) {
        if (row.cells.size() > kMostHeaderCells) continue;
        for (const TableSpec& spec : table_specs()) {
            HeaderGuess guess{{.spec = &spec, .file = file, .sheet = &sheet, .header = &row}};
            guess.is_named = is_named_for(spec, guess.table.name());
            for (const Cell& cell : row.cells) {
                if (const auto match = match_cell(spec, cell, options)) guess.add(cell, *match);
            }
            if (guess.is_plausible() && (!best || guess.score() > best->score())) best = std::move(guess);
        }
        // A full header may be the upper of two. What follows those is data, even if it reads like a header.
        if (best && best->is_complete() && best->table.columns.size() >= 2 && best->table.header != &row) break;
    }
    return best;
}

// The absent field of which a header is probably a misspelling.
const FieldSpec* misspelt_field(const Table& table, const std::string& header) {
    const std::string key = key_of(split_heading(header).name);
    for (const FieldSpec& field : table.spec->fields) {
        for (const Language language : {Language::kEnglish, Language::kPortuguese}) {
            const std::string name = key_of(field.names.first(language));
            const bool is_alike = name.size() >= 6 && key != name && key.size() + 1 >= name.size() &&
                                  key.size() <= name.size() + 1 && key.front() == name.front();
            if (is_alike && table.find(field.key) == nullptr && suggest(key, {name}).starts_with("did")) return &field;
        }
    }
    return nullptr;
}

void review_header(const HeaderGuess& guess, const ImportOptions& options, Findings& findings) {
    const Table& table = guess.table;
    for (const Column& rival : guess.rivals) {
        findings.error(table.place(table.header, &rival),
                       fmt::format("column {} holds the {} already; rename or remove one of them",
                                   column_letters(table.find(rival.field->key)->position), rival.field->key));
    }
    std::vector<std::string> unknown;
    for (const Cell& cell : table.header->cells) {
        const std::string* mapped = mapped_header(options, cell.text);
        if (std::ranges::count(table.columns, cell.column, &Column::position) > 0) continue;
        if (std::ranges::count(guess.rivals, cell.column, &Column::position) > 0 || (mapped && mapped->empty()))
            continue;
        unknown.push_back(cell.text);
        const Column column{.position = cell.column, .header = cell.text};
        if (const FieldSpec* meant = misspelt_field(table, cell.text)) {
            findings.error(table.place(table.header, &column),
                           fmt::format("unknown column; did you mean {}?", quote(meant->key)),
                           {"map", {fmt::format("{}={}", cell.text, meant->key), cell.text + "="}});
        } else {
            findings.warn(table.place(table.header, &column), "this column is left out");
        }
    }
    for (const FieldSpec& field : table.spec->fields) {
        if (!field.required || table.find(field.key) != nullptr) continue;
        Remedy remedy{unknown.empty() ? "" : "map"};
        for (const std::string& header : std::span(unknown).first(std::min<std::size_t>(unknown.size(), 4))) {
            remedy.choices.push_back(fmt::format("{}={}", header, field.key));
        }
        findings.error(
            table.place(table.header),
            fmt::format("the column {} of the {} is missing; expected a header such as {} or {}", quote(field.key),
                        table.spec->names.first(Language::kEnglish), quote(field.names.first(Language::kEnglish)),
                        quote(field.names.first(Language::kPortuguese))),
            remedy);
    }
}

// Such as "-, pcs, min" right under the header.
bool take_units_row(Table& table, const Row& row) {
    const auto unit_in = [&row](const Column& column) {
        const Heading heading = split_heading(row.at(column.position).text);
        const std::string unit = heading.name.empty() ? heading.unit : plain(heading.name);
        return is_among(unit, "-|unit|text|unidade") ? "" : unit;
    };
    for (const Column& column : table.columns) {
        const std::string unit = unit_in(column);
        const bool is_key = column.field->required && column.field->type != FieldSpec::Type::kDuration;
        if (is_key ? !unit.empty() : unit.find_first_of("0123456789") != std::string::npos) return false;
    }
    // Rows of machines have no numbers, so one without its id would pass.
    if (table.spec->kind == TableSpec::Kind::kMachines) return false;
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
    return lacks_a_key && std::ranges::any_of(row.cells, says_total, &Cell::text);
}

void collect_rows(Table& table, Findings& findings) {
    for (const Row& row : std::span(table.header + 1, table.sheet->rows.data() + table.sheet->rows.size())) {
        const bool has_data = std::ranges::any_of(
            table.columns, [&row](const Column& column) { return !row.at(column.position).text.empty(); });
        if (!has_data) continue;
        if (is_remark_or_total(table, row)) {
            findings.warn(table.place(&row),
                          fmt::format("{} is taken for a remark, a header or a total, and rows like it are left out",
                                      quote(row.cells.front().text)),
                          "remark");
            continue;
        }
        if (&row == table.header + 1 && take_units_row(table, row)) continue;
        const Cell& last = row.cells.back();
        if (table.sheet->separator != '\0' && last.column > table.header->cells.back().column) {
            const Column stray{.position = last.column};
            findings.error(table.place(&row, &stray),
                           fmt::format("{} has no header, so the row may have shifted; expected quotes around any "
                                       "value with a {} in it",
                                       quote(last.text), quote({&table.sheet->separator, 1})));
        } else {
            table.rows.push_back(&row);
        }
    }
    if (table.header == &table.sheet->rows.back())
        findings.warn(table.place(table.header), "there are no rows below the header");
}

}  // namespace

const Column* Table::find(std::string_view key) const {
    const auto found = std::ranges::find(columns, key, [](const Column& column) { return column.field->key; });
    return found == columns.end() ? nullptr : &*found;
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
    std::optional<HeaderGuess> guess = likeliest_header(file, sheet, options);
    if (!guess || !guess->is_complete() || guess->table.columns.size() < 2) {
        if (std::optional<Table> grid = find_grid(file, sheet)) return grid;
    }
    if (!guess) return std::nullopt;
    review_header(*guess, options, findings);
    if (guess->is_complete()) collect_rows(guess->table, findings);
    return std::move(guess->table);
}

}  // namespace takt::sheets
