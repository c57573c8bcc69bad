#include <algorithm>
#include <cstdint>

#include "core/model/validate_parts.h"
#include "proto/values/text.h"
#include "proto/values/zone.h"

namespace takt {
namespace {

void inspect_calendar(Inspector& inspector, const v1::Calendar& calendar) {
    const auto inspect_time_of_day = [&](std::string_view field, const std::string& text) {
        inspector.required(field, !text.empty(), R"(a time of day such as "06:00")");
        if (parse_time_of_day(text)) return;
        inspector.refuse(field, R"({} is not a time of day; expected "00:00" to "24:00")", quote(text));
    };
    inspector.each("shifts", calendar.shifts(), [&](const v1::Shift& shift) {
        inspector.required("days", !shift.days().empty(), "at least one of MON, TUE, WED, THU, FRI, SAT, SUN");
        inspector.each("days", shift.days(), [&](int day) {
            if (day < v1::Shift::MON || day > v1::Shift::SUN)
                inspector.refuse("", "{} is not a day; expected MON to SUN", day);
        });
        inspect_time_of_day("start", shift.start());
        inspect_time_of_day("end", shift.end());
    });
    const auto inspect_period = [&](const v1::Period& period) { inspector.period(period); };
    inspector.each("closed", calendar.closed(), inspect_period);
    inspector.each("extra", calendar.extra(), inspect_period);
}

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
    FamilyPairs pairs;
    inspector.each("entries", changeover.entries(), [&](const v1::Changeover::Entry& entry) {
        inspector.required("to", !entry.to().empty(), R"(a family, or "*" for any)");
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

void inspect_plain_chain(Inspector& inspector, const v1::Route& route) {
    constexpr std::string_view kExpected = "cannot be combined with min_lot; expected a plain chain of steps";
    if (route.has_batch_size()) inspector.refuse("batch_size", "{} {}", route.batch_size(), kExpected);
    const bool has_lists =
        std::ranges::any_of(route.steps(), [](const v1::Step& step) { return !step.after().empty(); });
    const v1::Step* previous = nullptr;
    inspector.each("steps", route.steps(), [&](const v1::Step& step) {
        if (step.has_max_wait())
            inspector.refuse("max_wait", "{} {}", format_span(to_seconds(step.max_wait())), kExpected);
        if (to_seconds(step.transfer()) > 0)
            inspector.refuse("transfer", "{} {}", format_span(to_seconds(step.transfer())), kExpected);
        const bool follows_previous =
            previous == nullptr ? step.after().empty() : step.after_size() == 1 && step.after(0) == previous->id();
        if (has_lists && !follows_previous) inspector.refuse("after", "a branching or reordered route {}", kExpected);
        previous = &step;
    });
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
        inspect_steps(inspector, route.steps(), ids, Orphans::kRefuse);
        if (route.has_min_lot()) {
            inspector.number("min_lot", route.min_lot(), limits::kSmallestQuantity);
            inspect_plain_chain(inspector, route);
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
    const auto inspect_positive = [&](std::string_view field, bool is_given, const google::protobuf::Duration& span) {
        inspector.duration(field, span);
        if (is_given && to_seconds(span) == 0) inspector.refuse(field, "0s is too short; expected at least 1s");
    };
    inspector.duration("frozen", policy.frozen());
    inspector.number("stability", policy.stability());
    inspect_positive("default_downtime", policy.has_default_downtime(), policy.default_downtime());
    inspect_positive("lot_period", policy.has_lot_period(), policy.lot_period());
    if (policy.has_dispatch_length()) inspector.number("dispatch_length", policy.dispatch_length(), 1);
}

}  // namespace

void inspect_plant(Inspector& inspector, const v1::Plant& plant) {
    inspector.id("id", plant.id());
    if (!Zone::named(plant.time_zone())) {
        inspector.refuse("time_zone", R"(unknown time zone {}; expected an IANA name such as "Europe/Berlin")",
                         quote(plant.time_zone()));
    }
    IdSet calendars;
    inspector.each("calendars", plant.calendars(), [&](const v1::Calendar& calendar) {
        inspector.new_id("id", calendar.id(), calendars);
        inspect_calendar(inspector, calendar);
    });
    IdSet changeovers;
    inspector.each("changeovers", plant.changeovers(), [&](const v1::Changeover& changeover) {
        inspector.new_id("id", changeover.id(), changeovers);
        inspect_changeover(inspector, changeover);
    });
    IdSet machines;
    inspector.each("machines", plant.machines(), [&](const v1::Machine& machine) {
        inspector.new_id("id", machine.id(), machines);
        if (!machine.calendar().empty()) inspector.reference("calendar", machine.calendar(), "calendar", calendars);
        if (!machine.changeover().empty())
            inspector.reference("changeover", machine.changeover(), "changeover", changeovers);
    });
    IdSet resources;
    inspector.each("resources", plant.resources(), [&](const v1::Resource& resource) {
        inspector.new_id("id", resource.id(), resources);
        inspector.required("capacity", resource.has_capacity(), "how much of the resource there is");
        inspector.number("capacity", resource.capacity());
        inspector.number("cost_per_hour", resource.cost_per_hour());
        if (!resource.calendar().empty()) inspector.reference("calendar", resource.calendar(), "calendar", calendars);
    });
    IdSet lines;
    inspector.each("lines", plant.lines(), [&](const v1::Line& line) {
        inspector.new_id("id", line.id(), lines);
        inspector.required("machines", !line.machines().empty(), "the machines of the line");
        IdSet members;
        inspector.each("machines", line.machines(), [&](const std::string& machine) {
            inspector.reference("", machine, "machine", machines);
            inspector.new_id("", machine, members);
        });
    });
    inspect_routes(inspector, plant, PlantIds(plant));
    inspector.within("objective", "", [&] { inspect_objective(inspector, plant.objective()); });
    inspector.number("discount_rate", plant.discount_rate());
    inspector.within("policy", "", [&] { inspect_policy(inspector, plant.policy()); });
}

}  // namespace takt
