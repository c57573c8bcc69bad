#include "core/rules/moulds/moulds.h"

namespace takt {
namespace {

std::span<const Needs::Mould> moulds_of(const Option& option) {
    return option.needs != nullptr ? option.needs->moulds : std::span<const Needs::Mould>();
}

}  // namespace

void Moulds::compile_option(Problem& problem, const v1::Step& step, const v1::Option& option, Needs& needs,
                            std::string& /*fault*/) {
    for (const auto* uses : {&step.uses(), &option.uses()}) {
        for (const v1::Use& use : *uses) {
            const ResourceIndex resource = problem.resource_names.find(use.resource());
            if (!resource || !problem.resources[resource].source->mounted()) continue;
            needs.moulds.push_back({resource, phase_of(use) == v1::Use::SETUP || phase_of(use) == v1::Use::BOTH});
        }
    }
}

bool Moulds::bears_on(const Problem& problem, const Operation& operation) {
    if (problem.storage.needs.empty()) return false;
    for (const OptionIndex option : operation.options) {
        if (!moulds_of(problem.options[option]).empty()) return true;
    }
    return false;
}

void Moulds::reset() {
    moulds_.assign(problem_.resources.size());
    for (const ResourceIndex resource : problem_.resources.indices()) {
        const std::string& machine = problem_.resources[resource].source->mounted_on();
        if (!machine.empty()) moulds_[resource].place = problem_.machine_names.find(machine).value;
    }
}

Seconds Moulds::setup_for_move(const Operation& operation, const Option& option) const {
    if (!option.machine || state_.machines[option.machine].setup.kind != operation.setup_state.kind) return 0;
    const auto has_moved = [&](const Needs::Mould& mould) {
        return moulds_[mould.resource].place != kNowhere && moulds_[mould.resource].place != option.machine.value;
    };
    return std::ranges::any_of(moulds_of(option), has_moved) ? option.setup : 0;
}

void Moulds::book_begun_setup(OperationIndex index) {
    const Operation& operation = problem_.operations[index];
    const Option& option = problem_.options[operation.options[0]];
    const Seconds more = setup_for_move(operation, option);
    if (more == 0) return;
    const Seconds setup =
        more + problem_.setup(option.machine, 0, state_.machines[option.machine].setup, operation.setup_state).time;
    Timing& timing = state_.timings[index];
    timing.setup_end = std::max(timing.setup_end, option.setup_time->run(timing.setup_start, setup).end);
}

Outcome Moulds::hold_back(Attempt& attempt) const {
    for (const Needs::Mould& mould : moulds_of(attempt.option))
        attempt.request.ready = std::max(attempt.request.ready, moulds_[mould.resource].free);
    return {};
}

Outcome Moulds::admit(const Attempt& attempt, MachineIndex machine, Seconds setup, Time& free) const {
    if (setup == 0 || machine != attempt.option.machine) return {};
    for (const Needs::Mould& mould : moulds_of(attempt.option)) {
        if (mould.is_in_setup) free = std::max(free, moulds_[mould.resource].free);
    }
    return {};
}

void Moulds::finish(OperationIndex index, Time end) {
    const Option& option = problem_.options[state_.chosen[index]];
    for (const Needs::Mould& mould : moulds_of(option)) {
        Whereabouts& whereabouts = moulds_[mould.resource];
        state_.trail.set(whereabouts.place, option.machine.value);
        state_.trail.set(whereabouts.free, std::max(whereabouts.free, end));
    }
}

}  // namespace takt
