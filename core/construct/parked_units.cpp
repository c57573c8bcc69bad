#include "core/construct/parked_units.h"

#include "core/construct/pin_guard.h"
#include "core/rules/minimum_lots/minimum_lots.h"

namespace takt {

void ParkedUnits::add(UnitIndex unit, const Outcome& outcome) {
    Key key{outcome.is_final() ? Awaited::kNothing : Awaited::kAnyOpening, 0};
    if (outcome.is(Obstacle::Kind::kEarlierWork) && outcome.culprit) key = {Awaited::kOrder, outcome.culprit.value};
    if (outcome.is(Obstacle::Kind::kShortage)) key = {Awaited::kMaterial, outcome.material.value};
    if (outcome.obstacle == &kShortRun) key = {Awaited::kMachine, outcome.machine.value};
    if (outcome.obstacle == &kPinAtRisk) key = {Awaited::kPin, outcome.machine.value};
    queues_[key].push_back({parked_so_far_++, {unit, outcome}});
}

void ParkedUnits::clear() { queues_.clear(); }

void ParkedUnits::wake(Key key, Picker& picker, std::size_t most) {
    const auto found = queues_.find(key);
    if (found == queues_.end()) return;
    for (std::deque<Numbered>& queue = found->second; !queue.empty() && most > 0; queue.pop_front(), --most) {
        picker.offer(queue.front().entry.unit);
    }
    if (found->second.empty()) queues_.erase(found);
}

void ParkedUnits::wake_after(std::span<const OperationIndex> placed, bool opened, Picker& picker) {
    has_placed_ = true;
    if (queues_.empty()) return;
    const Problem& problem = timed_.problem();
    // A lot of a material serves only so many. Each of those that it serves wakes a few more.
    constexpr std::size_t kWokenByOutput = 32;
    constexpr std::size_t kWokenByDraw = 2;
    for (const OperationIndex index : placed) {
        const Operation& operation = problem.operations[index];
        for (const Draw& draw : operation.draws) wake({Awaited::kMaterial, draw.material.value}, picker, kWokenByDraw);
        if (!opened) continue;
        if (timed_.is_complete(operation.order)) wake({Awaited::kOrder, operation.order.value}, picker);
        if (operation.output)
            wake({Awaited::kMaterial, problem.outputs[operation.output].material.value}, picker, kWokenByOutput);
        for (const v1::Consume& made : operation.step->produces()) {
            wake({Awaited::kMaterial, problem.material_names.find(made.material()).value}, picker, kWokenByOutput);
        }
        problem.for_each_machine(problem.options[timed_.option(index)], [&](MachineIndex machine) {
            wake({Awaited::kMachine, machine.value}, picker);
        });
    }
    if (opened) wake({Awaited::kAnyOpening, 0}, picker);
}

void ParkedUnits::wake_behind(OperationIndex placed, Picker& picker) {
    const Problem& problem = timed_.problem();
    wake({Awaited::kPin, MachineIndex().value}, picker);
    problem.for_each_machine(problem.options[timed_.option(placed)], [&](MachineIndex machine) {
        wake({Awaited::kPin, machine.value}, picker);
    });
}

bool ParkedUnits::wake_overlooked(Picker& picker) {
    if (!std::exchange(has_placed_, false)) return false;
    std::vector<Key> keys;
    for (const auto& [key, queue] : queues_) {
        if (key.first > Awaited::kOrder) keys.push_back(key);
    }
    for (const Key& key : keys) wake(key, picker);
    return !keys.empty();
}

std::vector<ParkedUnits::Entry> ParkedUnits::all() const {
    std::vector<Numbered> numbered;
    for (const auto& [key, queue] : queues_) numbered.insert(numbered.end(), queue.begin(), queue.end());
    std::ranges::sort(numbered, {}, &Numbered::number);
    std::vector<Entry> entries(numbered.size());
    std::ranges::transform(numbered, entries.begin(), &Numbered::entry);
    return entries;
}

}  // namespace takt
