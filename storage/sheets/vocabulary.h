#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>

/// The tables that can be imported, and the headers by which their columns are known.
namespace takt::sheets {

/// Titles and the details of an export.
constexpr std::size_t kMostRowsAboveHeader = 50;

enum class Language { kEnglish, kPortuguese };

/// Names with a | between them. Templates use the first, and of two columns the one with the earlier name counts.
struct Names {
    std::string_view english;
    std::string_view portuguese;

    [[nodiscard]] std::string_view first(Language language) const;
};

struct FieldSpec {
    enum class Type { kId, kText, kNumber, kDuration, kRate, kInstant };
    /// For mappings, and the name of the message's field where there is one.
    std::string_view key;
    Type type;
    Names names;
    bool required = false;
};

struct TableSpec {
    /// In the order in which they are applied, so that each may refer to those before it.
    enum class Kind { kShifts, kChangeovers, kMachines, kRoutings, kOrders };
    Kind kind;
    /// Of the sheet or the file.
    Names names;
    std::span<const FieldSpec> fields;

    [[nodiscard]] const FieldSpec* find(std::string_view key) const;
};

std::span<const TableSpec> table_specs();
const TableSpec& table_spec(TableSpec::Kind kind);

struct HeaderMatch {
    const FieldSpec* field = nullptr;
    /// Plain, and empty if the header has none.
    std::string unit;
    /// Lower is surer.
    std::size_t rank = 0;
};

/// The field that a header names: "Nº do Pedido", "dueDate", "setup (min)", "time_per_unit_s".
std::optional<HeaderMatch> match_header(const TableSpec& table, std::string_view header);

bool is_known_header(const std::string& header);

/// Whether the name of a sheet or a file says that it holds this table.
bool is_named_for(const TableSpec& table, std::string_view name);

}  // namespace takt::sheets
