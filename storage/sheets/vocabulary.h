#pragma once

#include <cstddef>
#include <span>
#include <string_view>

/// The tables that can be imported, and the headers by which their columns are known.
namespace takt::sheets {

enum class Language { kEnglish, kPortuguese };

/// Names with a | between them. Templates use the first, and of two columns the one with the earlier name counts.
struct Names {
    std::string_view english;
    std::string_view portuguese;

    [[nodiscard]] std::string_view first(Language language) const;
};

struct FieldSpec {
    /// A kShare is 0.8 or 80%. A kNamed has any number of columns, such as "label: customer".
    enum class Type { kId, kText, kNumber, kShare, kDuration, kRate, kInstant, kNamed };
    /// For mappings.
    std::string_view key;
    Type type{};
    Names names;
    /// The message and the field that hold the value as it is, such as "Step.split.parts". Empty if the table's reader
    /// has to work it out.
    std::string_view target;
    bool required = false;
    /// Words that may stand beside a name, as in "Qty To Produce". Such a header yields to any plainer one.
    std::string_view qualifiers;
};

struct TableSpec {
    /// In the order in which they are applied, so that each may refer to those before it.
    enum class Kind {
        kShifts,
        kHolidays,
        kChangeovers,
        kMachines,
        kPeople,
        kAbsences,
        kMaterials,
        kDeliveries,
        kRoutings,
        kUses,
        kBills,
        kOrders,
        kOperations,
    };
    Kind kind;
    /// Of the sheet or the file.
    Names names;
    /// Where a header fits several, the first one takes it.
    std::span<const FieldSpec> fields;
    /// The field whose rows make one record together. An empty cell there repeats the row above.
    std::string_view group;
    /// For a table whose columns many others have too: unless it is named for its kind, a header must have one of these
    /// words.
    std::string_view signs;

    [[nodiscard]] const FieldSpec* find(std::string_view key) const;
    [[nodiscard]] std::string_view name() const { return names.first(Language::kEnglish); }
    [[nodiscard]] bool holds_orders() const { return kind == Kind::kOrders || kind == Kind::kOperations; }
};

std::span<const TableSpec> table_specs();
const TableSpec& table_spec(TableSpec::Kind kind);

}  // namespace takt::sheets
