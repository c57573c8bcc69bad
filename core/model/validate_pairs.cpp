#include <algorithm>
#include <array>

#include "core/model/defaults.h"
#include "core/model/validate_parts.h"
#include "proto/values/text.h"

namespace takt {
namespace {

/// A field that some others cannot stand beside.
struct StepTrait {
    std::string_view field;
    /// It ties the step to the next, and so bears on that one too.
    bool reaches_next = false;
    bool (*is_on)(const v1::Step&, const PlantIds&) = nullptr;
};

bool has_load_option(const v1::Step& step, const PlantIds& plant) {
    if (plant.rated_machines.empty()) return false;
    const auto takes_loads = [&](const auto& naming) { return plant.takes_loads(naming.machine()); };
    return std::ranges::any_of(step.options(), [&](const v1::Option& option) {
        return takes_loads(option) || std::ranges::any_of(option.also(), takes_loads);
    });
}

constexpr StepTrait kLoadTrait{"load", false, has_load_option};
constexpr StepTrait kSplitTrait{"split", false, [](const v1::Step& step, const PlantIds&) { return step.has_split(); }};
constexpr StepTrait kSendAheadTrait{"send_ahead", true,
                                    [](const v1::Step& step, const PlantIds&) { return step.has_send_ahead(); }};
constexpr StepTrait kTransferTrait{
    "transfer", true, [](const v1::Step& step, const PlantIds&) { return to_seconds(step.transfer()) > 0; }};
constexpr StepTrait kFeedsNextTrait{"feeds_next", true,
                                    [](const v1::Step& step, const PlantIds&) { return step.feeds_next(); }};
constexpr StepTrait kMaxWaitTrait{"max_wait", true,
                                  [](const v1::Step& step, const PlantIds&) { return step.has_max_wait(); }};
constexpr StepTrait kAlsoTrait{"also", false, [](const v1::Step& step, const PlantIds&) {
                                   return std::ranges::any_of(step.options(), &v1::Option::also_size);
                               }};
constexpr StepTrait kLineTrait{"line", false, [](const v1::Step& step, const PlantIds& plant) {
                                   return std::ranges::any_of(step.options(), [&](const v1::Option& option) {
                                       return plant.machines_on_lines.contains(option.machine());
                                   });
                               }};

constexpr auto kRefusedPairs = std::to_array<std::pair<const StepTrait*, const StepTrait*>>({
    {&kTransferTrait, &kLoadTrait},
    {&kTransferTrait, &kSplitTrait},
    {&kTransferTrait, &kSendAheadTrait},
    {&kAlsoTrait, &kLoadTrait},
    {&kAlsoTrait, &kSplitTrait},
    {&kAlsoTrait, &kSendAheadTrait},
    {&kFeedsNextTrait, &kLoadTrait},
    {&kFeedsNextTrait, &kSplitTrait},
    {&kFeedsNextTrait, &kSendAheadTrait},
    {&kSendAheadTrait, &kLoadTrait},
    {&kSendAheadTrait, &kSplitTrait},
    {&kSendAheadTrait, &kMaxWaitTrait},
    {&kSplitTrait, &kLineTrait},
});

std::string describe_trait(const StepTrait& trait, const v1::Step& step) {
    const bool is_of_machine = &trait == &kLoadTrait || &trait == &kLineTrait;
    return fmt::format("the {} of {}step {}", trait.field, is_of_machine ? "a machine of " : "", quote(step.id()));
}

void inspect_neighbours(Inspector& inspector, const Steps& steps, const PlantIds& plant) {
    const Predecessors before(steps);
    int position = 0;
    inspector.each("steps", steps, [&](const v1::Step& step) {
        const auto source_of = [&](const StepTrait& trait) -> const v1::Step* {
            if (trait.is_on(step, plant)) return &step;
            for (const int earlier : before[position]) {
                if (trait.reaches_next && trait.is_on(steps[earlier], plant)) return &steps[earlier];
            }
            return nullptr;
        };
        for (const auto& [one, other] : kRefusedPairs) {
            const v1::Step* first = source_of(*one);
            const v1::Step* second = first != nullptr ? source_of(*other) : nullptr;
            if (second == nullptr) continue;
            inspector.refuse("", "{} cannot be combined with {}; expected one or the other",
                             describe_trait(*one, *first), describe_trait(*other, *second));
        }
        ++position;
    });
}

/// The first step whose `after` makes the route anything but its steps in listed order, or null.
const v1::Step* first_branch_of(const Steps& steps) {
    if (std::ranges::none_of(steps, &v1::Step::after_size)) return nullptr;
    const v1::Step* previous = nullptr;
    for (const v1::Step& step : steps) {
        const bool follows_previous =
            previous == nullptr ? step.after().empty() : step.after_size() == 1 && step.after(0) == previous->id();
        if (!follows_previous) return &step;
        previous = &step;
    }
    return nullptr;
}

}  // namespace

void inspect_pairs(Inspector& inspector, const Steps& steps, const PlantIds& plant) {
    const auto is_in_a_pair = [&](const v1::Step& step) {
        return step.has_split() || step.has_send_ahead() || has_load_option(step, plant);
    };
    if (std::ranges::any_of(steps, is_in_a_pair)) inspect_neighbours(inspector, steps, plant);
    const v1::Step* branch = first_branch_of(steps);
    if (branch == nullptr) return;
    inspector.each("steps", steps, [&](const v1::Step& step) {
        if (!step.has_yield()) return;
        inspector.refuse("yield", "{} cannot be combined with the after of step {}; expected a chain in listed order",
                         step.yield(), quote(branch->id()));
    });
}

void inspect_free_lots(Inspector& inspector, const v1::Route& route, const PlantIds& plant) {
    const auto refuse = [&](std::string_view field, const auto& value) {
        inspector.refuse(field, "{} cannot be combined with min_lot; expected a plain chain of steps", value);
    };
    if (route.has_batch_size()) refuse("batch_size", route.batch_size());
    const v1::Step* branch = first_branch_of(route.steps());
    inspector.each("steps", route.steps(), [&](const v1::Step& step) {
        if (step.has_max_wait()) refuse("max_wait", format_span(to_seconds(step.max_wait())));
        if (to_seconds(step.transfer()) > 0) refuse("transfer", format_span(to_seconds(step.transfer())));
        if (&step == branch) refuse("after", "a branching or reordered route");
        if (step.has_split()) refuse("split", "cutting a lot into parts");
        if (step.has_send_ahead()) refuse("send_ahead", step.send_ahead());
        if (step.has_yield()) refuse("yield", step.yield());
        // Like max_wait, these follow one lot to its next step, and a free lot has no one successor.
        if (step.has_shelf_life()) refuse("shelf_life", format_span(to_seconds(step.shelf_life())));
        if (step.feeds_next()) refuse("feeds_next", true);
        if (has_load_option(step, plant)) refuse("options", "a machine with a load");
        inspector.each("options", step.options(), [&](const v1::Option& option) {
            if (option.has_per_cycle()) refuse("per_cycle", option.per_cycle());
            const v1::Machine* machine = plant.rated_machine(option.machine());
            if (machine != nullptr && efficiency_of(*machine) != 1)
                refuse("machine", fmt::format("the efficiency {} of {}", machine->efficiency(), quote(machine->id())));
        });
    });
}

}  // namespace takt
