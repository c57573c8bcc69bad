#include "core/construct/dispatch.h"

#include <cmath>

namespace takt {

Dispatcher::Dispatcher(const Board& board, const Units& units, DispatchRule rule)
    : board_(board),
      problem_(board.problem()),
      units_(units),
      rule_(rule),
      queues_(problem_.machines.size() + 1),
      tails_(problem_.tasks.size()),
      burdens_(problem_.options.size()) {
    measure_work();
}

void Dispatcher::measure_work() {
    double work = 1;
    double setup = 1;
    SetupState other;
    for (TaskIndex index{problem_.tasks.size() - 1}; index; --index.value) {
        const Task& task = problem_.tasks[index];
        for (const TaskIndex later : task.successors) {
            tails_[index] = std::max(tails_[index], task.min_wait + task.transfer_out + tails_[later]);
        }
        tails_[index] = std::min(kNever / 4, tails_[index] + problem_.least_work(index));
        if (task.options.empty()) continue;
        const Option& option = problem_.options[task.options[0]];
        work += static_cast<double>(option.work);
        if (option.machine) {
            setup += static_cast<double>(problem_.setup(option.machine, option.setup, other, task.setup_state).time);
        }
        // Any other order's state will do as a sample of what a machine might be set up for.
        if (index.value > 0 && problem_.tasks[{index.value - 1}].order != task.order) other = task.setup_state;
    }
    mean_work_ = work / std::max(1, problem_.tasks.size());
    mean_setup_ = setup / std::max(1, problem_.tasks.size());
}

Time Dispatcher::due_of(const Task& task) const {
    const Order& order = problem_.orders[task.order];
    return std::min(order.due, order.deadline);
}

double Dispatcher::standing(UnitIndex unit, const Option& option) const {
    const std::span<const TaskIndex> tasks = units_.tasks(unit);
    auto work = static_cast<double>(option.work);
    for (const TaskIndex later : tasks.subspan(1)) work += static_cast<double>(problem_.least_work(later));
    switch (rule_.kind) {
        case DispatchRule::Kind::kSpt:
            return work;
        case DispatchRule::Kind::kLpt:
            return -work;
        case DispatchRule::Kind::kMostWork:
            return -static_cast<double>(tails_[tasks.front()]);
        default:
            return static_cast<double>(due_of(problem_.tasks[tasks.front()]));
    }
}

double Dispatcher::priority(const Waiting& lot, Time time) const {
    const TaskIndex index = units_.tasks(lot.unit).front();
    const auto tail = static_cast<double>(tails_[index]);
    if (rule_.kind == DispatchRule::Kind::kMdd) return std::max(lot.standing, static_cast<double>(time) + tail);

    const Option& option = problem_.options[lot.option];
    const Seconds setup = option.machine ? problem_
                                               .setup(option.machine, option.setup, board_.setup_state(option.machine),
                                                      problem_.tasks[index].setup_state)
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
    const Task& task = problem_.tasks[units_.tasks(unit).front()];
    const Order& order = problem_.orders[task.order];
    Time ready = task.release;
    for (const TaskIndex earlier : task.predecessors) {
        ready = std::max(ready, board_.timing(earlier).end + problem_.tasks[earlier].min_wait);
    }
    for (const OrderIndex earlier : order.after) ready = std::max(ready, board_.order_end(earlier));
    ready = std::max(ready, board_.materials_ready(task, ready));
    // A deadline counts before every weight.
    const double weight = std::max(order.weight, 1e-3) * (order.deadline < kNever ? 20 : 1);
    for (const OptionIndex index : task.options) {
        const Option& option = problem_.options[index];
        if (rule_.kind == DispatchRule::Kind::kAtcs) {
            burdens_[index] = static_cast<float>(std::log((static_cast<double>(option.work) + 1) / weight));
        }
        Queue& queue = queues_[queue_of(index)];
        const Waiting lot{unit, index, standing(unit, option), ready < kNever ? ready : task.release};
        const auto key = [](const Waiting& waiting) { return std::pair(waiting.standing, waiting.unit.value); };
        queue.lots.insert(std::ranges::upper_bound(queue.lots, key(lot), {}, key), lot);
        queue.for_free = kLongAgo;
    }
}

Time Dispatcher::begins(std::size_t queue) {
    Queue& state = queues_[queue];
    const MachineIndex machine{static_cast<std::int32_t>(queue) - 1};
    const Time free = machine ? board_.free_at(machine) : problem_.now;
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
    if (!under_way_.empty()) {
        const UnitIndex unit = under_way_.front();
        under_way_.erase(under_way_.begin());
        return unit;
    }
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
        }
        --allowance;
    }
    for (const OptionIndex option : problem_.tasks[units_.tasks(best.second).front()].options) {
        Queue& queue = queues_[queue_of(option)];
        queue.lots.erase(std::ranges::find(queue.lots, best.second, &Waiting::unit));
        queue.for_free = kLongAgo;
    }
    return best.second;
}

}  // namespace takt
