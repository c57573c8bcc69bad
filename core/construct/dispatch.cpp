#include "core/construct/dispatch.h"

#include <cmath>

#include "core/rules/overlap/overlap.h"

namespace takt {

Dispatcher::Dispatcher(const TimedPlan& timed, const Units& units, DispatchRule rule)
    : timed_(timed),
      problem_(timed.problem()),
      units_(units),
      rule_(rule),
      queues_(problem_.machines.size() + 1),
      tails_(problem_.operations.size()),
      burdens_(problem_.options.size()) {
    measure_work();
}

void Dispatcher::measure_work() {
    double work = 1;
    double setup = 1;
    SetupState other;
    for (OperationIndex index{problem_.operations.size() - 1}; index; --index.value) {
        const Operation& operation = problem_.operations[index];
        for (const OperationIndex later : operation.successors) {
            tails_[index] = std::max(tails_[index], operation.min_wait + operation.transfer_out + tails_[later]);
        }
        tails_[index] = std::min(kNever / 4, tails_[index] + problem_.least_work(index));
        if (operation.options.empty()) continue;
        const Option& option = problem_.options[operation.options[0]];
        work += static_cast<double>(option.work);
        if (option.machine) {
            setup +=
                static_cast<double>(problem_.setup(option.machine, option.setup, other, operation.setup_state).time);
        }
        // Any other order's state will do as a sample of what a machine might be set up for.
        if (index.value > 0 && problem_.operations[{index.value - 1}].order != operation.order)
            other = operation.setup_state;
    }
    mean_work_ = work / std::max(1, problem_.operations.size());
    mean_setup_ = setup / std::max(1, problem_.operations.size());
}

Time Dispatcher::due_of(const Operation& operation) const {
    const Order& order = problem_.orders[operation.order];
    return order.first_date();
}

double Dispatcher::standing(UnitIndex unit, const Option& option) const {
    const std::span<const OperationIndex> operations = units_.operations(unit);
    auto work = static_cast<double>(option.work);
    for (const OperationIndex later : operations.subspan(1)) work += static_cast<double>(problem_.least_work(later));
    switch (rule_.kind) {
        case DispatchRule::Kind::kSpt:
            return work;
        case DispatchRule::Kind::kLpt:
            return -work;
        case DispatchRule::Kind::kMostWork:
            return -static_cast<double>(tails_[operations.front()]);
        default:
            return static_cast<double>(due_of(problem_.operations[operations.front()]));
    }
}

double Dispatcher::priority(const Waiting& lot, Time time) const {
    const OperationIndex index = units_.operations(lot.unit).front();
    const auto tail = static_cast<double>(tails_[index]);
    if (rule_.kind == DispatchRule::Kind::kMdd) return std::max(lot.standing, static_cast<double>(time) + tail);

    const Option& option = problem_.options[lot.option];
    const Seconds setup = option.machine ? problem_
                                               .setup(option.machine, option.setup, timed_.setup_state(option.machine),
                                                      problem_.operations[index].setup_state)
                                               .time
                                         : 0;
    // An order with no due date is as urgent as one that is due in a year.
    const double slack =
        std::clamp(lot.standing - static_cast<double>(time) - rule_.lead_factor * tail, 0.0, 365.0 * kDay);
    return burdens_[lot.option] + slack / (rule_.slack_scale * mean_work_) +
           static_cast<double>(setup) / (rule_.setup_scale * mean_setup_);
}

std::size_t Dispatcher::queue_of(OptionIndex option) const { return problem_.options[option].machine.value + 1; }

void Dispatcher::offer(UnitIndex unit) {
    if (units_.is_under_way(unit)) {
        under_way_.push_back(unit);
        return;
    }
    const Operation& operation = problem_.operations[units_.operations(unit).front()];
    const Order& order = problem_.orders[operation.order];
    Time ready = operation.release;
    for (const OperationIndex earlier : operation.predecessors) {
        const Operation& before = problem_.operations[earlier];
        const Timing& timing = timed_.timing(earlier);
        const Time handed_on =
            before.sends_ahead ? first_pieces_at(problem_, timed_.option(earlier), timing) : timing.end;
        ready = std::max(ready, handed_on + before.min_wait);
    }
    for (const OrderIndex earlier : order.after) ready = std::max(ready, timed_.order_end(earlier));
    ready = std::max(ready, timed_.materials_ready(operation, ready));
    // A deadline counts before every weight.
    const double weight = std::max(order.weight, 1e-3) * (order.deadline < kNever ? 20 : 1);
    for (const OptionIndex index : operation.options) {
        const Option& option = problem_.options[index];
        if (rule_.kind == DispatchRule::Kind::kAtcs) {
            const auto work = static_cast<double>(option.work + 1);
            // A machine that is slow at a lot had better leave it to another.
            constexpr double kAgainstSlowness = 3;
            const double slowness =
                work / static_cast<double>(problem_.least_work(units_.operations(unit).front()) + 1);
            burdens_[index] = static_cast<float>(std::log(work / weight) +
                                                 (rule_.never_idles ? kAgainstSlowness * std::log(slowness) : 0));
        }
        Queue& queue = queues_[queue_of(index)];
        const Waiting lot{unit, index, standing(unit, option), ready < kNever ? ready : operation.release};
        const auto key = [](const Waiting& waiting) { return std::pair(waiting.standing, waiting.unit.value); };
        queue.lots.insert(std::ranges::upper_bound(queue.lots, key(lot), {}, key), lot);
        queue.for_free = kLongAgo;
    }
}

Time Dispatcher::begins(std::size_t queue) {
    Queue& state = queues_[queue];
    const MachineIndex machine{static_cast<std::int32_t>(queue) - 1};
    const Time free = machine ? timed_.free_at(machine) : problem_.now;
    if (state.for_free == free) return state.begins;
    Time ready = kNever;
    for (auto lot = state.lots.begin(); lot != state.lots.end() && ready > free; ++lot) {
        ready = std::min(ready, lot->ready);
    }
    ready = std::max(ready, free);
    state.for_free = free;
    return state.begins = machine ? problem_.machines[machine].open->run(ready, 1).start : ready;
}

UnitIndex Dispatcher::take() {
    option_ = {};
    if (!under_way_.empty()) {
        const UnitIndex unit = under_way_.front();
        under_way_.erase(under_way_.begin());
        return unit;
    }
    if (const UnitIndex companion = find_companion()) return remove(companion);
    const Queue* first = nullptr;
    for (std::size_t queue = 0; queue < queues_.size(); ++queue) {
        if (queues_[queue].lots.empty()) continue;
        const Time time = begins(queue);
        if (first == nullptr || time < first->begins) first = &queues_[queue];
    }
    if (first == nullptr) return {};

    // Bounds the time for a choice in a very long queue, where the lots due last stand no chance anyway.
    constexpr int kMostCompared = 256;
    const bool is_dynamic = rule_.kind == DispatchRule::Kind::kMdd || rule_.kind == DispatchRule::Kind::kAtcs;
    int allowance = is_dynamic ? kMostCompared : 1;
    std::pair<double, UnitIndex> best;
    for (auto lot = first->lots.begin(); lot != first->lots.end() && allowance > 0; ++lot) {
        if (lot->ready > first->begins) continue;
        const std::pair candidate(is_dynamic ? priority(*lot, first->begins) : 0, lot->unit);
        if (!best.second ||
            std::tie(candidate.first, candidate.second.value) < std::tie(best.first, best.second.value)) {
            best = candidate;
            if (rule_.never_idles) option_ = lot->option;
        }
        --allowance;
    }
    return remove(best.second);
}

UnitIndex Dispatcher::find_companion() const {
    if (timed_.choices().empty()) return {};
    const OptionIndex last = timed_.choices().back().option;
    const MachineIndex machine = problem_.options[last].machine;
    if (!machine || !problem_.machines[machine].takes_loads) return {};
    constexpr std::size_t kMostTried = 256;
    const std::vector<Waiting>& lots = queues_[queue_of(last)].lots;
    for (const Waiting& lot : std::span(lots).first(std::min(lots.size(), kMostTried))) {
        const TimedPlan::Probe probe = timed_.probe({units_.operations(lot.unit).front(), lot.option});
        if (probe.outcome && probe.timing.start < timed_.free_at(machine)) return lot.unit;
    }
    return {};
}

UnitIndex Dispatcher::remove(UnitIndex unit) {
    for (const OptionIndex option : problem_.operations[units_.operations(unit).front()].options) {
        Queue& queue = queues_[queue_of(option)];
        queue.lots.erase(std::ranges::find(queue.lots, unit, &Waiting::unit));
        queue.for_free = kLongAgo;
    }
    return unit;
}

}  // namespace takt
