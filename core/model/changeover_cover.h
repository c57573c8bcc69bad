#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <unordered_set>

#include "takt/v1/plant.pb.h"

namespace takt {

/// Which families, or values of its attribute, a changeover table has an answer for. It points into the table.
class ChangeoverCover {
public:
    explicit ChangeoverCover(const v1::Changeover& table);

    [[nodiscard]] const v1::Changeover& table() const { return *table_; }

    /// Empty if an entry names the value, or a default or a wildcard stands in. Otherwise the name that differs from it
    /// only in case or in spaces at its ends, which no default excuses, or else an empty name.
    [[nodiscard]] std::optional<std::string_view> gap_at(const std::string& value) const;

private:
    const v1::Changeover* table_;
    bool has_fallback_;
    std::unordered_set<std::string_view> named_;
    std::unordered_map<std::string, std::string_view> by_plain_spelling_;
};

}  // namespace takt
