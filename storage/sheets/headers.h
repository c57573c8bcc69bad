#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "storage/sheets/vocabulary.h"

/// What the text above a column says.
namespace takt::sheets {

/// Titles and the details of an export.
constexpr std::size_t kMostRowsAboveHeader = 50;

/// The least rank of a header that fits only without its qualifiers.
constexpr std::size_t kQualifiedRank = 1'000;

struct HeaderMatch {
    const FieldSpec* field = nullptr;
    /// Plain, and empty if the header has none. A time for so many pieces has one such as "min/100 pcs".
    std::string unit;
    /// Lower is surer.
    std::size_t rank = 0;
    /// The `key_of` the field's name that fits. For a kNamed field, what follows the colon.
    std::string name;
};

/// The fields that a header may name, the surest first: "Nº do Pedido", "dueDate", "setup (min)", "time_per_unit_s".
std::vector<HeaderMatch> match_header(const TableSpec& table, std::string_view header);

/// The same for what a mapping puts in a header's place, which is a field's key or else another header.
std::vector<HeaderMatch> match_mapped(const TableSpec& table, std::string_view target);

bool is_known_header(const std::string& header);

/// Whether the name of a sheet or a file says that it holds this table.
bool is_named_for(const TableSpec& table, std::string_view name);

}  // namespace takt::sheets
