#include <algorithm>
#include <tuple>

#include "storage/sheets/headers.h"
#include "storage/sheets/table.h"
#include "storage/sheets/words.h"

namespace takt::sheets {
namespace {

constexpr std::size_t kMostHeaderCells = 1'000;

/// A cell of the header, and the fields that it may name.
struct HeaderCell {
    const Cell* cell = nullptr;
    /// What the options put in its place. Null if nothing.
    const std::string* mapped = nullptr;
    std::vector<HeaderMatch> matches;
    bool is_taken = false;

    [[nodiscard]] const HeaderMatch* match_for(const FieldSpec* field) const {
        const auto found = std::ranges::find(matches, field, &HeaderMatch::field);
        return found == matches.end() ? nullptr : &*found;
    }

    [[nodiscard]] Column column(const HeaderMatch& match) const {
        return {match.field, cell->column, cell->text, match.unit, match.name, mapped != nullptr};
    }
};

const std::string* mapped_header(const ImportOptions& options, const std::string& header) {
    if (options.mapping.empty()) return nullptr;
    for (const std::string& text : {header, split_heading(header).name}) {
        const auto found = options.mapping.find(mapping_key(text));
        if (found != options.mapping.end()) return &found->second;
    }
    return nullptr;
}

// A weight in kilograms says nothing of how much an order matters, and scrap in pieces is no share.
bool contradicts_unit(const HeaderMatch& match) {
    return (match.field->key == "weight" && is_among(match.unit, "kg|g|t|lb|lbs|ton")) ||
           (match.field->key == "scrap" && match.unit != "%");
}

HeaderCell read_header_cell(const TableSpec& spec, const Cell& cell, const ImportOptions& options) {
    HeaderCell header{&cell, mapped_header(options, cell.text)};
    if (header.mapped == nullptr) {
        header.matches = match_header(spec, cell.text);
        std::erase_if(header.matches, contradicts_unit);
    } else {
        header.matches = match_mapped(spec, *header.mapped);
    }
    for (HeaderMatch& match : header.matches) {
        match.rank = header.mapped != nullptr ? 0 : match.rank + 1;
        if (match.field->type == FieldSpec::Type::kNamed && match.name.empty()) match.name = cell.text;
        if (match.unit.empty()) match.unit = split_heading(cell.text).unit;
        const std::string unit = with_slash_for_per(match.unit);
        const std::size_t slash = unit.find('/');
        if (slash != std::string::npos && is_among(match.field->key, "time|time_per_unit") && spec.find("rate")) {
            const bool is_per_lot = says_lot(unit.substr(slash + 1));
            match = {spec.find(is_per_lot ? "time" : "time_per_unit"), is_per_lot ? unit.substr(0, slash) : unit,
                     match.rank, is_per_lot ? "timeperlot" : "timeperunit"};
        }
    }
    return header;
}

/// One row, taken for the header of one kind of table.
class HeaderGuess {
public:
    HeaderGuess(Table table, const ImportOptions& options)
        : table_(std::move(table)), is_named_(is_named_for(*table_.spec, table_.name())) {
        for (const Cell& cell : table_.header->cells) cells_.push_back(read_header_cell(*table_.spec, cell, options));
        for (const std::size_t worst : {kQualifiedRank, 2 * kQualifiedRank}) {
            for (const FieldSpec& field : table_.spec->fields) give_column(field, worst);
        }
    }

    [[nodiscard]] const Table& table() const { return table_; }

    [[nodiscard]] bool is_plausible() const {
        const std::size_t known = table_.columns.size();
        if (!table_.spec->signs.empty())
            return table_.is_complete() ? is_named_ || has_sign() : is_named_ && known >= 2;
        if (table_.spec->kind == TableSpec::Kind::kOperations) return table_.is_complete() && is_about_orders();
        if (table_.spec->kind != TableSpec::Kind::kMachines)
            return known >= 2 || (is_named_ && known > 0 && cells_.size() >= 2);
        // Any list has an id and a name, so those alone do not make it one of machines.
        return table_.is_complete() &&
               (is_named_ || std::ranges::any_of(table_.columns, [](const Column& column) {
                    return !is_among(key_of(column.header),
                                     "id|code|codigo|name|nome|description|descricao|group|department");
                }));
    }

    [[nodiscard]] auto score() const {
        // Rows that are about orders have all the columns of a routing, and must never replace one.
        const std::size_t lead = table_.spec->kind == TableSpec::Kind::kOperations ? 2 : (is_named_ ? 1 : 0);
        return std::tuple(table_.columns.size() + lead, table_.is_complete(), cells_.size());
    }

    /// With the columns that no field has taken.
    [[nodiscard]] Table finish() && {
        for (const HeaderCell& header : cells_) {
            if (header.is_taken) continue;
            Column& column = table_.unread.emplace_back(header.column({}));
            if (header.mapped != nullptr) column.name = *header.mapped;
            for (const HeaderMatch& match : header.matches) {
                if (std::ranges::count(taken_, std::pair(match.field, match.rank)) > 0) column.field = match.field;
            }
        }
        return std::move(table_);
    }

private:
    void give_column(const FieldSpec& field, std::size_t worst) {
        if (table_.find(field.key) != nullptr) return;
        HeaderCell* best = nullptr;
        for (HeaderCell& header : cells_) {
            const HeaderMatch* match = header.is_taken ? nullptr : header.match_for(&field);
            if (match == nullptr || match->rank > worst) continue;
            if (field.type == FieldSpec::Type::kNamed) {
                take(header, *match);
            } else if (best == nullptr || match->rank < best->match_for(&field)->rank) {
                best = &header;
            }
        }
        if (best != nullptr) take(*best, *best->match_for(&field));
    }

    void take(HeaderCell& header, const HeaderMatch& match) {
        header.is_taken = true;
        table_.columns.push_back(header.column(match));
        taken_.emplace_back(match.field, match.rank);
    }

    [[nodiscard]] bool has_sign() const {
        const auto is_sign = [this](const std::string& word) { return is_among(word, table_.spec->signs); };
        return std::ranges::any_of(cells_, [&](const HeaderCell& header) {
            const std::string& text = header.mapped != nullptr ? *header.mapped : header.cell->text;
            return is_sign(key_of(text)) || std::ranges::any_of(words_of(text), is_sign);
        });
    }

    // In a routing, "ID" counts the rows, and "Order" and "Op" number the steps.
    [[nodiscard]] bool is_about_orders() const {
        const Column& id = *table_.find("id");
        if (table_.find("quantity") != nullptr || table_.find("due") != nullptr || id.is_mapped) return true;
        if (!is_among(key_of(id.header), "order|ordem") && id.name != "op")
            return !is_among(key_of(id.header), "id|reference");
        const std::span<const Row> rows(table_.header + 1, table_.sheet->rows.data() + table_.sheet->rows.size());
        const std::uint32_t step = table_.find("step")->position;
        const auto spans_steps = [&](const Row& row, const Row& next) {
            const std::string& order = row.at(id.position).text;
            return !order.empty() && order == next.at(id.position).text && row.at(step).text != next.at(step).text;
        };
        return std::ranges::adjacent_find(rows, spans_steps) != rows.end();
    }

    Table table_;
    bool is_named_;
    std::vector<HeaderCell> cells_;
    /// The fields that have a column, each with its header's rank.
    std::vector<std::pair<const FieldSpec*, std::size_t>> taken_;
};

}  // namespace

std::optional<Table> find_header(const std::string& file, const Sheet& sheet, const ImportOptions& options) {
    std::optional<HeaderGuess> best;
    for (const Row& row : std::span(sheet.rows).first(std::min(sheet.rows.size(), kMostRowsAboveHeader + 1))) {
        if (row.cells.size() > kMostHeaderCells) continue;
        for (const TableSpec& spec : table_specs()) {
            if (options.table != nullptr && options.table != &spec) continue;
            HeaderGuess guess({.spec = &spec, .file = file, .sheet = &sheet, .header = &row}, options);
            const bool fits = options.table != nullptr || guess.is_plausible();
            if (fits && (!best || guess.score() > best->score())) best = std::move(guess);
        }
        // A full header may be the upper of two. What follows those is data, even if it reads like a header.
        const Table* found = best ? &best->table() : nullptr;
        if (found != nullptr && found->is_complete() && found->columns.size() >= 2 && found->header != &row) break;
    }
    return best ? std::optional(std::move(*best).finish()) : std::nullopt;
}

}  // namespace takt::sheets
