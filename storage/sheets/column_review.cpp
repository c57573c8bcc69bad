#include <algorithm>

#include "proto/values/text.h"
#include "storage/sheets/status.h"
#include "storage/sheets/table.h"
#include "storage/sheets/words.h"

namespace takt::sheets {
namespace {

constexpr std::size_t kMostChoices = 4;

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

bool looks_like_date(const Column& column, const std::string& text) {
    if (date_to_iso(text, DateOrder::kDayFirst) || date_to_iso(text, DateOrder::kMonthFirst))
        return !is_digits(text) || text.starts_with("20");
    const std::string header = key_of(column.header);
    return likely_serial_day(text) &&
           (header.find("dat") != std::string::npos || header.find("termin") != std::string::npos);
}

bool looks_like_amount(const Column& column, const std::string& text) {
    const std::string number = split_measure(text).number;
    return (read_number(number, DecimalMark::kPoint) || read_number(number, DecimalMark::kComma)) &&
           !looks_like_date(column, text);
}

bool looks_like_status(const Column& /*column*/, const std::string& text) {
    return standing_of(text) != Standing::kUnknown;
}

using CellTest = bool (*)(const Column&, const std::string&);

bool mostly_fits(const Table& table, const Column& column, CellTest fits) {
    std::size_t filled = 0;
    std::size_t fitting = 0;
    for (const Row* row : table.rows) {
        const std::string& text = row->at(column.position).text;
        if (text.empty() || text == "-") continue;
        ++filled;
        fitting += fits(column, text) ? 1 : 0;
    }
    return fitting > 0 && 2 * fitting >= filled;
}

bool closes_an_order(const Table& table, const Column& column) {
    return std::ranges::any_of(table.rows, [&column](const Row* row) {
        return standing_of(row->at(column.position).text) == Standing::kClosed;
    });
}

bool speaks_of_pieces(const Column& column) {
    const std::vector<std::string> words = words_of(split_heading(column.header).name);
    return is_among(key_of(column.header), "qty|quantity|pieces|pcs|lotqty|quantidade|qtd|menge|basismenge") ||
           (!words.empty() &&
            (is_among(words.front(), "base|basis|per|for") || is_among(words.back(), "base|basis|per")));
}

// Without these every order would be for one piece, or have no date, and the plan would look as good as any.
void refuse_lost_columns(const Table& table, Findings& findings) {
    const auto lacks = [&table](std::string_view key) {
        return table.spec->find(key) != nullptr && table.find(key) == nullptr;
    };
    for (const Column& column : table.unread) {
        const auto refuse = [&](std::string_view key, std::string_view values, std::string_view meaning) {
            findings.error(
                table.place(table.header, &column),
                fmt::format("this column of {} is not read, and no other gives the {}; say whether it is that", values,
                            meaning),
                {"map", {fmt::format("{}={}", column.header, key), column.header + "="}});
        };
        if (column.is_mapped || column.field != nullptr || misspelt_field(table, column.header) != nullptr) continue;
        if (table.spec->holds_orders() && lacks("quantity") && mostly_fits(table, column, looks_like_amount)) {
            refuse("quantity", "numbers", "quantity");
        } else if (lacks("due") && lacks("promised") && mostly_fits(table, column, looks_like_date)) {
            refuse("due", "dates", "due date");
        } else if (lacks("status") && mostly_fits(table, column, looks_like_status) && closes_an_order(table, column)) {
            refuse("status", "statuses", "status");
        } else if (table.spec->kind == TableSpec::Kind::kRoutings && lacks("base_quantity") &&
                   speaks_of_pieces(column) && mostly_fits(table, column, looks_like_amount)) {
            refuse("base_quantity", "numbers", "quantity that the times are for");
        }
    }
}

// Headers such as "Order" and "Position" are as often about something else.
void drop_wordy_step_order(Table& table) {
    const auto order = std::ranges::find(table.columns, table.spec->find("step_order"), &Column::field);
    if (order == table.columns.end() || order->is_mapped) return;
    const auto is_word = [&order](const Row* row) {
        const std::string& text = row->at(order->position).text;
        return !text.empty() && !read_number(text, DecimalMark::kPoint) && !read_number(text, DecimalMark::kComma);
    };
    if (2 * std::ranges::count_if(table.rows, is_word) <= std::ssize(table.rows)) return;
    table.unread.push_back({.position = order->position, .header = order->header});
    table.columns.erase(order);
}

void refuse_missing_columns(const Table& table, Findings& findings) {
    for (const FieldSpec& field : table.spec->fields) {
        if (!field.required || table.find(field.key) != nullptr) continue;
        Remedy remedy;
        for (const Column& column : table.unread) {
            if (column.is_mapped || remedy.choices.size() == kMostChoices) continue;
            remedy.option = "map";
            remedy.choices.push_back(fmt::format("{}={}", column.header, field.key));
        }
        findings.error(table.place(table.header),
                       fmt::format("the column {} of the {} is missing; expected a header such as {} or {}",
                                   quote(field.key), table.spec->name(), quote(field.names.first(Language::kEnglish)),
                                   quote(field.names.first(Language::kPortuguese))),
                       remedy);
    }
}

void review_unread_columns(Table& table, const ImportOptions& options, Findings& findings) {
    const FieldSpec* label = options.labels ? table.spec->find("label") : nullptr;
    std::vector<Column> left_out;
    for (const Column& column : table.unread) {
        const Place place = table.place(table.header, &column);
        if (column.field != nullptr) {
            findings.error(place,
                           fmt::format("column {} holds the {} already; expected only one of them",
                                       column_letters(table.find(column.field->key)->position), column.field->key));
        } else if (column.is_mapped) {
            if (!column.name.empty())
                findings.warn(place,
                              fmt::format("left out, since {} have no {}", table.spec->name(), quote(column.name)));
        } else if (const FieldSpec* meant = misspelt_field(table, column.header)) {
            findings.error(place, fmt::format("unknown column; did you mean {}?", quote(meant->key)),
                           {"map", {fmt::format("{}={}", column.header, meant->key), column.header + "="}});
        } else if (label != nullptr) {
            table.columns.push_back({label, column.position, column.header, "", column.header});
            continue;
        } else {
            findings.warn(place, "this column is left out");
        }
        left_out.push_back(column);
    }
    table.unread = std::move(left_out);
}

// Business systems differ on whether a "run time" is that of a piece or of the lot.
void settle_work_columns(Table& table, Findings& findings) {
    constexpr std::string_view kPlainlyPerLot = "fixedtime|timeperlot|tempofixo|tempoporlote";
    constexpr std::string_view kPlain =
        "time|tempo|timeperunit|timeperpiece|unittime|perunit|cycletime|cycle|piecetime|tempoporunidade|tempoporpeca|"
        "tempounitario|tempociclo|ciclo";
    const bool has_base = table.find("base_quantity") != nullptr;
    for (Column& column : table.columns) {
        if (!is_among(column.field->key, "time|time_per_unit") || column.is_mapped) continue;
        if (is_among(column.name, kPlainlyPerLot)) continue;
        // An order's "run hours" are all that it needs, but a product has no quantity for which they could be.
        const bool is_run_of_product = column.name == "run" && table.spec->kind == TableSpec::Kind::kRoutings;
        if ((has_base || is_run_of_product) && table.find("time_per_unit") == nullptr)
            column.field = table.spec->find("time_per_unit");
        if (has_base || is_among(column.name, kPlain)) continue;
        const bool is_per_lot = column.field->key == "time";
        const std::string unit = column.unit.empty() ? "" : fmt::format(" ({})", column.unit);
        findings.warn(
            table.place(table.header, &column),
            is_per_lot ? "taken as the time for the whole lot, not per piece"
                       : "taken as the time per piece, not for the whole lot",
            "",
            {"map",
             {fmt::format("{}=time{}", column.header, unit), fmt::format("{}=time_per_unit{}", column.header, unit)}});
        const Column* lot = table.find("batch_size");
        if (is_per_lot || lot == nullptr || lot->is_mapped || lot->name != "lotsize") continue;
        findings.error(table.place(table.header, lot),
                       fmt::format("this may be the quantity that {} is for, or the size of the lots that an order is "
                                   "cut into; say which",
                                   quote(column.header)),
                       {"map", {lot->header + "=base_quantity", lot->header + "=batch_size"}});
    }
}

// Takt's own bare numbers are seconds. The systems that give a "run time" or a base quantity count in minutes.
void assume_minutes_of_erp(Table& table) {
    const Column* per_unit = table.find("time_per_unit");
    const bool is_of_erp = table.find("base_quantity") != nullptr ||
                           (per_unit != nullptr && is_among(per_unit->name, "runtime|machinetime|standardtime"));
    for (Column& column : table.columns) column.assumes_minutes = is_of_erp;
}

}  // namespace

void review_columns(Table& table, const ImportOptions& options, Findings& findings) {
    drop_wordy_step_order(table);
    refuse_lost_columns(table, findings);
    if (table.spec->find("rate") != nullptr) settle_work_columns(table, findings);
    assume_minutes_of_erp(table);
    refuse_missing_columns(table, findings);
    review_unread_columns(table, options, findings);
}

}  // namespace takt::sheets
