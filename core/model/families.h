#pragma once

#include <map>
#include <string>
#include <vector>

#include "core/model/index.h"
#include "core/model/names.h"
#include "takt/v1/plant.pb.h"

namespace takt {

/// Numbers all that changeovers go by. Where some table goes by an attribute, a number stands for a family together
/// with the values of those attributes, so that timing and search still compare one number.
class Families {
public:
    /// The values of one attribute, or the families' own names.
    struct Aspect {
        /// Empty for the family.
        std::string attribute;
        Names<FamilyIndex> values;
        /// None where the attribute has no value.
        Table<FamilyIndex, FamilyIndex> value_of;
    };

    /// Comes first.
    void note_attributes(const v1::Plant& plant);

    /// `value` gives an attribute's value, or an empty text. All the texts must outlive this.
    template <typename Value>
    FamilyIndex intern(const std::string& family, Value value) {
        if (aspects_.size() == 1) return family.empty() ? FamilyIndex() : aspects_.front().values.intern(family);
        std::vector<FamilyIndex> values;
        for (Aspect& aspect : aspects_) {
            const std::string& text = aspect.attribute.empty() ? family : value(aspect.attribute);
            values.push_back(text.empty() ? FamilyIndex() : aspect.values.intern(text));
        }
        return intern(std::move(values));
    }

    /// Grows with each new number.
    [[nodiscard]] int size() const {
        return has_attributes() ? static_cast<int>(numbers_.size()) : aspects_.front().values.size();
    }
    [[nodiscard]] bool has_attributes() const { return aspects_.size() > 1; }
    [[nodiscard]] const Aspect& aspect(const std::string& attribute) const;
    /// The same for two numbers just if their families are.
    [[nodiscard]] FamilyIndex family_alone(FamilyIndex number) const {
        return has_attributes() ? aspects_.front().value_of[number] : number;
    }

private:
    FamilyIndex intern(std::vector<FamilyIndex> values);

    std::vector<Aspect> aspects_ = std::vector<Aspect>(1);
    std::map<std::vector<FamilyIndex>, FamilyIndex> numbers_;
};

}  // namespace takt
