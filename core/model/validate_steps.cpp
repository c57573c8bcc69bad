#include <algorithm>

#include "core/model/defaults.h"
#include "core/model/validate_parts.h"
#include "proto/values/text.h"

namespace takt {
namespace {

void inspect_options(Inspector& inspector, const v1::Step& step, const PlantIds& plant, Orphans orphans) {
    const auto inspect_machine = [&](const std::string& machine) {
        if (orphans == Orphans::kRefuse) inspector.reference("machine", machine, "machine", plant.machines);
    };
    inspector.required("options", !step.options().empty(), R"(at least one, such as {"machine": "M1", "time": "10m"})");
    IdSet machines;
    inspector.each("options", step.options(), [&](const v1::Option& option) {
        if (!option.machine().empty()) inspect_machine(option.machine());
        if (step.options_size() > 1 && !machines.insert(option.machine()).second) {
            inspector.refuse("machine", "{} is a duplicate; expected each option on a different machine",
                             quote(option.machine()));
        }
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
    inspector.each("uses", step.uses(), [&](const v1::Use& use) {
        if (orphans == Orphans::kRefuse) inspector.reference("resource", use.resource(), "resource", plant.resources);
        inspector.number("amount", amount_of(use));
        inspector.duration("offset", use.offset());
        inspector.duration("duration", use.duration());
    });
    inspector.each("consumes", step.consumes(), [&](const v1::Consume& consume) {
        inspector.id("material", consume.material());
        inspector.number("quantity", consume.quantity());
        inspector.number("per_unit", consume.per_unit());
    });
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
}

}  // namespace takt
