#include "core/state/plant_changes.h"

#include <map>
#include <set>

#include "core/state/lookup.h"
#include "proto/values/text.h"

namespace takt {
namespace {

template <typename Item>
std::string item_name(const Item& item) {
    if constexpr (requires { item.product(); }) {
        return item.id().empty() ? item.product() : item.product() + " / " + item.id();
    } else if constexpr (requires { item.first(); }) {
        return item.first();
    } else if constexpr (requires { item.id(); }) {
        return item.id();
    } else {
        return item;
    }
}

/// `field` is the list's name, and `noun` that of one item.
template <typename Items, typename Names>
Result<> change_list(std::string_view field, std::string_view noun, Items& items, const Items& given,
                     const Names& removed) {
    if (given.empty() && removed.empty()) return {};
    std::map<std::string, int> positions;
    for (int position = 0; position < items.size(); ++position) positions.emplace(item_name(items[position]), position);
    std::set<std::string> gone;
    for (int index = 0; index < removed.size(); ++index) {
        const std::string name = item_name(removed[index]);
        gone.insert(name);
        if (positions.contains(name)) continue;
        std::vector<std::string_view> known;
        known.reserve(positions.size());
        for (const auto& [other, position] : positions) known.emplace_back(other);
        return folding::unknown_id(fmt::format("plant_changed.removed.{}[{}]", field, index), noun, name, known);
    }
    std::set<std::string> seen;
    for (int index = 0; index < given.size(); ++index) {
        const std::string name = item_name(given[index]);
        if (!seen.insert(name).second) {
            return fail("plant_changed.{}[{}]: {} is a duplicate; expected each {} once", field, index, quote(name),
                        noun);
        }
        gone.erase(name);
        const auto known = positions.find(name);
        *(known != positions.end() ? &items[known->second] : items.Add()) = given[index];
    }
    folding::erase_where(items, [&](const auto& item) { return gone.contains(item_name(item)); });
    return {};
}

Result<> change_policy(v1::Plant& plant, const v1::PlantChanged& changed) {
    const google::protobuf::Descriptor& type = *v1::Policy::descriptor();
    const google::protobuf::Reflection& reflection = *v1::Policy::GetReflection();
    for (const std::string& name : changed.removed().policy()) {
        if (const auto* field = type.FindFieldByName(name)) {
            reflection.ClearField(plant.mutable_policy(), field);
            continue;
        }
        std::vector<std::string_view> known(type.field_count());
        for (int index = 0; index < type.field_count(); ++index) known[index] = type.field(index)->name();
        return folding::unknown_id("plant_changed.removed.policy", "field of the policy", name, known);
    }
    if (!changed.has_policy()) return {};
    // A merge would leave a duration as it was where the new one is zero.
    v1::Policy given = changed.policy();
    std::vector<const google::protobuf::FieldDescriptor*> fields;
    reflection.ListFields(given, &fields);
    reflection.SwapFields(plant.mutable_policy(), &given, fields);
    return {};
}

}  // namespace

Result<v1::Plant> changed_plant(const v1::Plant& plant, const v1::PlantChanged& changed) {
    if (changed.ByteSizeLong() == 0) {
        return fail("plant_changed: empty; expected parts of a plant, such as machines or routes, or removed");
    }
    if (!changed.id().empty() && changed.id() != plant.id()) {
        return fail("plant_changed.id: {} is another plant; expected {}", quote(changed.id()), quote(plant.id()));
    }
    v1::Plant next = plant;
    const v1::PlantChanged::Removed& removed = changed.removed();
    for (const Result<>& done :
         {change_list("machines", "machine", *next.mutable_machines(), changed.machines(), removed.machines()),
          change_list("routes", "route", *next.mutable_routes(), changed.routes(), removed.routes()),
          change_list("calendars", "calendar", *next.mutable_calendars(), changed.calendars(), removed.calendars()),
          change_list("changeovers", "changeover", *next.mutable_changeovers(), changed.changeovers(),
                      removed.changeovers()),
          change_list("resources", "resource", *next.mutable_resources(), changed.resources(), removed.resources()),
          change_list("lines", "line", *next.mutable_lines(), changed.lines(), removed.lines()),
          change_list("holidays", "holiday", *next.mutable_holidays(), changed.holidays(), removed.holidays()),
          change_policy(next, changed)}) {
        if (!done) return pass_on(done);
    }
    if (changed.has_time_zone()) next.set_time_zone(changed.time_zone());
    if (changed.has_objective()) *next.mutable_objective() = changed.objective();
    if (changed.has_discount_rate()) next.set_discount_rate(changed.discount_rate());
    return next;
}

}  // namespace takt
