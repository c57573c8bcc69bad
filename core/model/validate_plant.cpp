#include <cstdint>

#include "core/model/defaults.h"
#include "core/model/validate_parts.h"
#include "proto/values/text.h"
#include "proto/values/zone.h"

namespace takt {
namespace {

/// The pairs of families seen in a changeover. A full matrix can have a million, so a pair costs one bit.
class FamilyPairs {
public:
    /// False if the pair was there already.
    bool insert(std::string_view from, std::string_view to) {
        constexpr std::size_t kBits = 64;
        if (row_ == nullptr || from != row_name_) {
            row_name_ = from;
            row_ = &rows_[from];
        }
        const std::size_t column = columns_.try_emplace(to, columns_.size()).first->second;
        std::uint64_t& word = (*row_)[column / kBits];
        const std::uint64_t bit = std::uint64_t{1} << column % kBits;
        return (std::exchange(word, word | bit) & bit) == 0;
    }

private:
    using Row = std::unordered_map<std::size_t, std::uint64_t>;

    std::unordered_map<std::string_view, std::size_t> columns_;
    std::unordered_map<std::string_view, Row> rows_;
    std::string_view row_name_;
    Row* row_ = nullptr;
};

void inspect_changeover(Inspector& inspector, const v1::Changeover& changeover) {
    inspector.duration("default", changeover.default_());
    if (!changeover.attribute().empty()) inspector.id("attribute", changeover.attribute());
    FamilyPairs pairs;
    inspector.each("entries", changeover.entries(), [&](const v1::Changeover::Entry& entry) {
        inspector.required("to", !entry.to().empty(), R"(a family or an attribute's value, or "*" for any)");
        inspector.duration("time", entry.time());
        inspector.number("cost", entry.cost());
        if (std::string_view(entry.from()) == "*" && entry.to() == "*") {
            inspector.refuse("", R"(from "*" to "*" never applies; expected its time as the changeover's "default")");
        }
        if (!pairs.insert(entry.from(), entry.to())) {
            inspector.refuse("", "from {} to {} is a duplicate; expected each pair once", quote(entry.from()),
                             quote(entry.to()));
        }
    });
}

void inspect_machine(Inspector& inspector, const v1::Machine& machine, const PlantIds& ids, const IdSet& changeovers) {
    if (!machine.calendar().empty()) inspector.reference("calendar", machine.calendar(), "calendar", ids.calendars);
    if (!machine.changeover().empty())
        inspector.reference("changeover", machine.changeover(), "changeover", changeovers);
    IdSet tables{machine.changeover()};
    inspector.each("changeovers", machine.changeovers(), [&](const std::string& table) {
        inspector.reference("", table, "changeover", changeovers);
        inspector.new_id("", table, tables);
    });
    inspector.names("set_up_for.attributes", machine.set_up_for().attributes());
    inspector.number("efficiency", efficiency_of(machine), limits::kSmallestQuantity);
    if (machine.has_load()) {
        inspector.required("load.capacity", machine.load().has_capacity(), "how much one load holds");
        inspector.number("load.capacity", machine.load().capacity(), limits::kSmallestQuantity);
    }
    // A plan's loads count on from it.
    constexpr std::uint32_t kLastLoad = 2'000'000'000;
    if (machine.last_load() > kLastLoad)
        inspector.refuse("last_load", "{} is out of range; expected at most {}", machine.last_load(), kLastLoad);
    if (machine.has_cleaning()) {
        inspector.required("cleaning.every", machine.cleaning().has_every(), "how long the machine may run uncleaned");
        inspector.positive_duration("cleaning.every", machine.cleaning().every());
        inspector.required("cleaning.time", machine.cleaning().has_time(), "how long a cleaning takes");
        inspector.duration("cleaning.time", machine.cleaning().time());
    }
    inspector.instant("soiled_since", machine.soiled_since());
}

void inspect_resource(Inspector& inspector, const v1::Resource& resource, const PlantIds& ids, Orphans orphans) {
    inspector.number("capacity", capacity_of(resource));
    inspector.number("cost_per_hour", resource.cost_per_hour());
    if (!resource.calendar().empty()) inspector.reference("calendar", resource.calendar(), "calendar", ids.calendars);
    IdSet skills;
    inspector.each("skills", resource.skills(), [&](const std::string& skill) { inspector.new_id("", skill, skills); });
    if (resource.mounted() && capacity_of(resource) != 1) {
        inspector.refuse("capacity", "{} cannot be combined with mounted; expected 1, and a resource for each mould",
                         capacity_of(resource));
    }
    if (resource.mounted_on().empty()) return;
    if (!resource.mounted()) {
        inspector.refuse("mounted_on", R"({} is for a mould or die; expected "mounted": true beside it)",
                         quote(resource.mounted_on()));
    }
    if (orphans == Orphans::kRefuse) inspector.reference("mounted_on", resource.mounted_on(), "machine", ids.machines);
}

void inspect_routes(Inspector& inspector, const v1::Plant& plant, const PlantIds& ids) {
    std::unordered_map<std::string_view, IdSet> route_ids;
    inspector.each("routes", plant.routes(), [&](const v1::Route& route) {
        inspector.id("product", route.product());
        if (ids.routes_by_product.at(route.product()).size() > 1) {
            inspector.required("id", !route.id().empty(), "an id for each of a product's several routes");
        }
        if (!route.id().empty()) inspector.new_id("id", route.id(), route_ids[route.product()]);
        if (route.has_batch_size()) inspector.number("batch_size", route.batch_size(), limits::kSmallestQuantity);
        inspector.names("attributes", route.attributes());
        inspect_steps(inspector, route.steps(), ids, Orphans::kRefuse);
        if (route.has_min_lot()) {
            inspector.number("min_lot", route.min_lot(), limits::kSmallestQuantity);
            inspect_free_lots(inspector, route, ids);
        }
    });
}

void inspect_objective(Inspector& inspector, const v1::Objective& objective) {
    const auto& terms = *v1::Objective::descriptor();
    for (int term = 0; term < terms.field_count(); ++term) {
        inspector.number(terms.field(term)->name(),
                         v1::Objective::GetReflection()->GetDouble(objective, terms.field(term)));
    }
}

void inspect_policy(Inspector& inspector, const v1::Policy& policy) {
    inspector.duration("frozen", policy.frozen());
    inspector.number("stability", policy.stability());
    inspector.number("steady_ends", policy.steady_ends());
    if (policy.has_default_downtime()) inspector.positive_duration("default_downtime", policy.default_downtime());
    if (policy.has_lot_period()) inspector.positive_duration("lot_period", policy.lot_period());
    if (policy.has_dispatch_length()) inspector.number("dispatch_length", policy.dispatch_length(), 1);
}

}  // namespace

void inspect_plant(Inspector& inspector, const v1::Plant& plant, Orphans orphans) {
    inspector.id("id", plant.id());
    if (!Zone::named(plant.time_zone())) {
        inspector.refuse("time_zone", R"(unknown time zone {}; expected an IANA name such as "Europe/Berlin")",
                         quote(plant.time_zone()));
    }
    inspect_calendars(inspector, plant);
    IdSet changeovers;
    inspector.each("changeovers", plant.changeovers(), [&](const v1::Changeover& changeover) {
        inspector.new_id("id", changeover.id(), changeovers);
        inspect_changeover(inspector, changeover);
    });
    const PlantIds ids(plant);
    IdSet machines;
    inspector.each("machines", plant.machines(), [&](const v1::Machine& machine) {
        inspector.new_id("id", machine.id(), machines);
        inspect_machine(inspector, machine, ids, changeovers);
    });
    IdSet resources;
    inspector.each("resources", plant.resources(), [&](const v1::Resource& resource) {
        inspector.new_id("id", resource.id(), resources);
        inspect_resource(inspector, resource, ids, orphans);
    });
    IdSet lines;
    inspector.each("lines", plant.lines(), [&](const v1::Line& line) {
        inspector.new_id("id", line.id(), lines);
        inspector.required("machines", !line.machines().empty(), "the machines of the line");
        IdSet members;
        inspector.each("machines", line.machines(), [&](const std::string& machine) {
            inspector.reference("", machine, "machine", machines);
            inspector.new_id("", machine, members);
            if (ids.takes_loads(machine)) {
                inspector.refuse("", "{} has a load, which cannot be combined with a line; expected one lot at a time",
                                 quote(machine));
            }
        });
    });
    inspect_routes(inspector, plant, ids);
    inspector.within("objective", "", [&] { inspect_objective(inspector, plant.objective()); });
    inspector.number("discount_rate", plant.discount_rate());
    inspector.within("policy", "", [&] { inspect_policy(inspector, plant.policy()); });
}

}  // namespace takt
