#include <algorithm>

#include "core/model/defaults.h"
#include "core/model/validate_parts.h"
#include "proto/values/text.h"

namespace takt {
namespace {

void inspect_use(Inspector& inspector, const v1::Use& use, const PlantIds& plant, Orphans orphans) {
    if (!use.skill().empty()) {
        if (!use.resource().empty()) {
            inspector.refuse("skill", "{} cannot stand beside resource {}; expected one or the other",
                             quote(use.skill()), quote(use.resource()));
        }
        if (use.phase() == v1::Use::TRANSFER) {
            inspector.refuse("phase", "TRANSFER cannot be combined with skill {}; expected a resource by its id",
                             quote(use.skill()));
        }
        if (orphans == Orphans::kRefuse && plant.skills.empty()) {
            inspector.refuse("skill", "unknown skill {}; expected a resource that lists it in its skills",
                             quote(use.skill()));
        }
        if (orphans == Orphans::kRefuse) inspector.reference("skill", use.skill(), "skill", plant.skills);
    } else if (orphans == Orphans::kRefuse) {
        inspector.required("resource", !use.resource().empty(), "the id of a resource, or a skill");
        inspector.reference("resource", use.resource(), "resource", plant.resources);
    }
    inspector.number("amount", amount_of(use));
    inspector.duration("offset", use.offset());
    inspector.duration("duration", use.duration());
}

/// An operation names its option by machine and id.
void inspect_option_names(Inspector& inspector, const v1::Step& step) {
    std::unordered_map<std::string_view, IdSet> ids_by_machine;
    const auto has_id = [](const v1::Option& option) { return !option.id().empty(); };
    const bool has_ids = std::ranges::any_of(step.options(), has_id);
    if (step.options_size() == 1 && !has_ids) return;
    inspector.each("options", step.options(), [&](const v1::Option& option) {
        const auto [entry, is_first] = ids_by_machine.try_emplace(option.machine());
        if (!is_first && (!has_id(option) || entry->second.empty())) {
            inspector.refuse("machine",
                             "{} is a duplicate; expected each option on a different machine, or an id "
                             "for each that shares one",
                             quote(option.machine()));
        }
        if (has_id(option)) inspector.new_id("id", option.id(), entry->second);
    });
}

void inspect_option_needs(Inspector& inspector, const v1::Option& option, const PlantIds& plant, Orphans orphans) {
    if (option.has_per_cycle()) inspector.number("per_cycle", option.per_cycle(), limits::kSmallestQuantity);
    inspector.number("size", option.size());
    inspector.number("size_per_unit", option.size_per_unit());
    inspector.each("uses", option.uses(), [&](const v1::Use& use) {
        if (use.phase() == v1::Use::TRANSFER)
            inspector.refuse("phase", "TRANSFER cannot be combined with an option's uses; expected it in the step's");
        inspect_use(inspector, use, plant, orphans);
    });
    if (option.calendar().empty()) return;
    if (!option.machine().empty()) {
        inspector.refuse("calendar", "{} cannot be combined with machine {}; expected the calendar on the machine",
                         quote(option.calendar()), quote(option.machine()));
    }
    if (orphans == Orphans::kRefuse) inspector.reference("calendar", option.calendar(), "calendar", plant.calendars);
}

void inspect_options(Inspector& inspector, const v1::Step& step, const PlantIds& plant, Orphans orphans) {
    const auto inspect_machine = [&](const std::string& machine) {
        if (orphans == Orphans::kRefuse) inspector.reference("machine", machine, "machine", plant.machines);
    };
    inspector.required("options", !step.options().empty(), R"(at least one, such as {"machine": "M1", "time": "10m"})");
    inspector.each("options", step.options(), [&](const v1::Option& option) {
        if (!option.machine().empty()) inspect_machine(option.machine());
        inspect_option_needs(inspector, option, plant, orphans);
        inspector.duration("setup", option.setup());
        inspector.duration("time", option.time());
        inspector.duration("time_per_unit", option.time_per_unit());
        if (option.also().empty()) return;
        IdSet held{option.machine()};
        inspector.each("also", option.also(), [&](const v1::Option::Auxiliary& auxiliary) {
            inspect_machine(auxiliary.machine());
            if (!held.insert(auxiliary.machine()).second) {
                inspector.refuse("machine", "{} is held by the option already; expected another machine",
                                 quote(auxiliary.machine()));
            }
            inspector.duration("duration", auxiliary.duration());
        });
    });
    inspect_option_names(inspector, step);
}

void inspect_split(Inspector& inspector, const v1::Step::Split& split) {
    if (split.has_parts() && (split.parts() < 1 || split.parts() > limits::kOperationsPerOrder))
        inspector.refuse("parts", "{} is out of range; expected 1 to {}", split.parts(), limits::kOperationsPerOrder);
    inspector.number("min_quantity", split.min_quantity());
    if (!split.has_max_quantity()) return;
    inspector.number("max_quantity", split.max_quantity(), limits::kSmallestQuantity);
    if (split.max_quantity() < split.min_quantity()) {
        inspector.refuse("max_quantity", "{} is less than min_quantity; expected at least {}", split.max_quantity(),
                         split.min_quantity());
    }
}

void inspect_step_flow(Inspector& inspector, const v1::Step& step) {
    const bool is_share = step.yield() >= limits::kSmallestQuantity && step.yield() <= 1;
    if (step.has_yield() && !is_share)
        inspector.refuse("yield", "{} is out of range; expected a share above 0 and up to 1, such as 0.95",
                         step.yield());
    if (step.has_send_ahead()) inspector.number("send_ahead", step.send_ahead(), limits::kSmallestQuantity);
    if (step.has_split()) inspector.within("split", "", [&] { inspect_split(inspector, step.split()); });
    inspector.duration("shelf_life", step.shelf_life());
    if (step.has_shelf_life() && step.shelf_life().seconds() < to_seconds(step.min_wait())) {
        inspector.refuse("shelf_life", "{}s is less than min_wait; expected at least {}s", step.shelf_life().seconds(),
                         to_seconds(step.min_wait()));
    }
}

void inspect_step(Inspector& inspector, const v1::Step& step, const PlantIds& plant, Orphans orphans) {
    inspect_options(inspector, step, plant, orphans);
    inspector.instant("release", step.release(), kLongAgo);
    inspector.duration("min_wait", step.min_wait());
    inspector.duration("max_wait", step.max_wait());
    inspector.duration("transfer", step.transfer());
    // Plans are in whole seconds, so one has to lie between the two.
    if (step.has_max_wait() && step.max_wait().seconds() < to_seconds(step.min_wait())) {
        inspector.refuse("max_wait", "{}s is less than min_wait; expected at least {}s", step.max_wait().seconds(),
                         to_seconds(step.min_wait()));
    }
    inspect_step_flow(inspector, step);
    inspector.names("attributes", step.attributes());
    inspector.each("uses", step.uses(), [&](const v1::Use& use) { inspect_use(inspector, use, plant, orphans); });
    const auto inspect_amount = [&](const v1::Consume& amount) {
        inspector.id("material", amount.material());
        inspector.number("quantity", amount.quantity());
        inspector.number("per_unit", amount.per_unit());
    };
    inspector.each("consumes", step.consumes(), inspect_amount);
    inspector.each("produces", step.produces(), inspect_amount);
}

// The steps of one cycle, as `"a" after "b" after "a"`, or nothing.
std::string describe_step_cycle(const Steps& steps, const Predecessors& before,
                                const std::vector<std::vector<int>>& following) {
    std::vector<std::size_t> waiting(steps.size());
    std::vector<int> free;
    for (int step = 0; step < steps.size(); ++step) {
        waiting[step] = before[step].size();
        if (waiting[step] == 0) free.push_back(step);
    }
    for (std::size_t next = 0; next < free.size(); ++next) {
        for (const int later : following[free[next]]) {
            if (--waiting[later] == 0) free.push_back(later);
        }
    }
    if (free.size() == waiting.size()) return {};

    // Every stuck step waits for another, so walking back for long enough ends on a cycle.
    const auto stuck_before = [&](int step) {
        return *std::ranges::find_if(before[step], [&](int earlier) { return waiting[earlier] > 0; });
    };
    int first = static_cast<int>(std::ranges::max_element(waiting) - waiting.begin());
    for (int walked = 0; walked < steps.size(); ++walked) first = stuck_before(first);
    constexpr std::size_t kLongestDescription = 200;
    std::string text = quote(steps[first].id());
    for (int step = stuck_before(first); step != first && text.size() < kLongestDescription;
         step = stuck_before(step)) {
        text += " after " + quote(steps[step].id());
    }
    return text + (text.size() < kLongestDescription ? " after " : " ... after ") + quote(steps[first].id());
}

void inspect_step_graph(Inspector& inspector, const Steps& steps, const IdSet& ids) {
    inspector.each("steps", steps, [&](const v1::Step& step) {
        inspector.each("after", step.after(), [&](const std::string& id) { inspector.reference("", id, "step", ids); });
    });
    if (inspector.failed()) return;
    const Predecessors before(steps);
    std::vector<std::vector<int>> following(steps.size());
    for (int step = 0; step < steps.size(); ++step) {
        for (const int earlier : before[step]) following[earlier].push_back(step);
    }
    if (const std::string cycle = describe_step_cycle(steps, before, following); !cycle.empty()) {
        inspector.refuse("steps", "the \"after\" lists form a cycle, {}; expected none", cycle);
    }
    std::size_t position = 0;
    inspector.each("steps", steps, [&](const v1::Step& step) {
        const std::size_t successors = following[position++].size();
        if (to_seconds(step.transfer()) > 0 && successors > 1) {
            inspector.refuse("transfer", "step {} has {} steps after it; expected at most one to transfer to",
                             quote(step.id()), successors);
        }
    });
}

}  // namespace

void inspect_steps(Inspector& inspector, const Steps& steps, const PlantIds& plant, Orphans orphans) {
    inspector.required("steps", !steps.empty(), "at least one step");
    if (steps.size() > limits::kStepsPerRoute) {
        inspector.refuse("steps", "{} steps are too many; expected at most {}", steps.size(), limits::kStepsPerRoute);
    }
    IdSet ids;
    inspector.each("steps", steps, [&](const v1::Step& step) {
        inspector.new_id("id", step.id(), ids);
        inspect_step(inspector, step, plant, orphans);
    });
    if (std::ranges::any_of(steps, [](const v1::Step& step) { return !step.after().empty(); })) {
        inspect_step_graph(inspector, steps, ids);
    }
    if (!inspector.failed()) inspect_pairs(inspector, steps, plant);
}

}  // namespace takt
