#include "core/model/families.h"

#include <algorithm>

namespace takt {

void Families::note_attributes(const v1::Plant& plant) {
    for (const v1::Changeover& table : plant.changeovers()) {
        if (std::ranges::count(aspects_, table.attribute(), &Aspect::attribute) == 0)
            aspects_.push_back({table.attribute()});
    }
}

const Families::Aspect& Families::aspect(const std::string& attribute) const {
    return *std::ranges::find(aspects_, attribute, &Aspect::attribute);
}

FamilyIndex Families::intern(std::vector<FamilyIndex> values) {
    const auto [entry, is_new] = numbers_.try_emplace(std::move(values), FamilyIndex{size()});
    for (std::size_t at = 0; is_new && at < aspects_.size(); ++at) aspects_[at].value_of.add(entry->first[at]);
    return entry->second;
}

}  // namespace takt
