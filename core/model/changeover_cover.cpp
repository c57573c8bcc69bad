#include "core/model/changeover_cover.h"

#include "proto/values/text.h"

namespace takt {

ChangeoverCover::ChangeoverCover(const v1::Changeover& table) : table_(&table), has_fallback_(table.has_default_()) {
    for (const v1::Changeover::Entry& entry : table.entries()) {
        for (const std::string* name : {&entry.from(), &entry.to()}) {
            has_fallback_ = has_fallback_ || *name == "*";
            if (named_.insert(*name).second) by_plain_spelling_.emplace(to_lower(trim(*name)), *name);
        }
    }
}

std::optional<std::string_view> ChangeoverCover::gap_at(const std::string& value) const {
    if (value.empty() || named_.contains(value)) return std::nullopt;
    if (const auto near = by_plain_spelling_.find(to_lower(trim(value))); near != by_plain_spelling_.end())
        return near->second;
    return has_fallback_ ? std::nullopt : std::optional<std::string_view>("");
}

}  // namespace takt
