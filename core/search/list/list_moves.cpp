#include "core/search/list/list_moves.h"

#include <cmath>

namespace takt {

ListMoves::ListMoves(const Problem& problem, std::size_t fixed, Random& random)
    : problem_(problem), fixed_(fixed), random_(random) {
    for (const OrderIndex order : problem.orders.indices()) {
        if (problem.orders[order].routings.size() > 1) reroutable_.push_back(order);
    }
}

void ListMoves::change(Plan& plan) {
    const std::int32_t draw = random_.below(100);
    if (draw < 5 && !reroutable_.empty()) {
        change_routing(plan);
    } else if (draw < 45) {
        move_operation(plan.choices);
    } else if (draw < 55) {
        move_run(plan.choices);
    } else if (draw < 80) {
        move_lot(plan.choices);
    } else if (draw < 90) {
        shift_order(plan.choices);
    } else {
        swap_lots(plan.choices);
    }
}

std::size_t ListMoves::any_position(const Choices& list) {
    if (!focus_) return fixed_ + random_.below(list.size() - fixed_);
    constexpr std::size_t kReach = 50;
    const std::size_t last = std::min(*focus_, list.size() - 1);
    return last - random_.below(std::min(kReach, last - fixed_) + 1);
}

std::size_t ListMoves::position_near(const Choices& list, std::size_t from) {
    const auto size = static_cast<double>(list.size() - fixed_);
    const auto distance =
        static_cast<std::ptrdiff_t>(std::pow(size + 1, 0.25 + 0.75 * random_.share()) * random_.share()) + 1;
    return std::clamp<std::ptrdiff_t>(static_cast<std::ptrdiff_t>(from) + (random_.chance(0.5) ? distance : -distance),
                                      static_cast<std::ptrdiff_t>(fixed_), std::ssize(list));
}

bool ListMoves::shares_machine(const Choice& first, const Choice& second) const {
    return problem_.options[first.option].machine == problem_.options[second.option].machine;
}

template <typename Predicate>
void ListMoves::gather(Choices& list, std::size_t target, Predicate is_moved) {
    moved_.clear();
    std::size_t kept = fixed_;
    std::size_t insertion = fixed_;
    for (std::size_t position = fixed_; position < list.size(); ++position) {
        if (is_moved(list[position], position)) {
            moved_.push_back(list[position]);
        } else {
            list[kept++] = list[position];
        }
        if (position < target) insertion = kept;
    }
    list.resize(kept);
    list.insert(list.begin() + static_cast<std::ptrdiff_t>(insertion), moved_.begin(), moved_.end());
}

/// Past a few operations on its machine or another. Going forward, it takes along its lot's steps that it passes.
void ListMoves::move_operation(Choices& list) {
    const std::size_t from = any_position(list);
    Choice& choice = list[from];
    const Operation& operation = problem_.operations[choice.operation];
    const OptionIndex earlier_option = choice.option;
    if (random_.chance(0.5)) choice.option = random_.pick(operation.options);
    auto passed = static_cast<int>(1.5 * random_.exponential()) + (choice.option == earlier_option ? 1 : 0);
    const auto uses_resources = [&](const Choice& one) {
        return !problem_.operations[one.operation].uses.empty() || problem_.options[one.option].needs != nullptr;
    };
    const auto competes = [&](const Choice& other) {
        return shares_machine(choice, other) ||
               (uses_resources(choice) && uses_resources(other) && random_.chance(0.3));
    };
    std::size_t target = from;
    if (random_.chance(0.5)) {
        while (passed > 0 && target > fixed_) passed -= competes(list[--target]) ? 1 : 0;
    } else {
        for (++target; passed > 0 && target < list.size(); ++target) passed -= competes(list[target]) ? 1 : 0;
    }
    gather(list, target, [&](const Choice& other, std::size_t position) {
        return position == from ||
               (position >= target && position < from && problem_.operations[other.operation].lot == operation.lot);
    });
}

/// Consecutive operations of one family on a machine, together.
void ListMoves::move_run(Choices& list) {
    const std::size_t from = any_position(list);
    const Choice first = list[from];
    const Operation& operation = problem_.operations[first.operation];
    const MachineIndex machine = problem_.options[random_.pick(operation.options)].machine;
    bool is_over = false;
    gather(list, position_near(list, from), [&](Choice& other, std::size_t position) {
        if (position < from || is_over || !shares_machine(first, other)) return false;
        is_over = problem_.operations[other.operation].setup_state.family != operation.setup_state.family;
        const OptionIndex option = problem_.option_on(other.operation, machine);
        if (!is_over && option) other.option = option;
        return !is_over;
    });
}

void ListMoves::move_lot(Choices& list) {
    const std::size_t from = any_position(list);
    const LotIndex lot = problem_.operations[list[from].operation].lot;
    std::size_t target = position_near(list, from);
    const auto lot_at = [&](std::size_t position) { return problem_.operations[list[position].operation].lot; };
    while (target > fixed_ && target < list.size() && lot_at(target) == lot_at(target - 1)) --target;
    const bool chooses_again = random_.chance(0.5);
    gather(list, target, [&](Choice& other, std::size_t /*position*/) {
        const bool is_member = problem_.operations[other.operation].lot == lot;
        if (is_member && chooses_again) other.option = {};
        return is_member;
    });
}

/// Every operation of an order, by the same distance.
void ListMoves::shift_order(Choices& list) {
    const std::size_t from = any_position(list);
    const OrderIndex order = problem_.operations[list[from].operation].order;
    const auto distance = static_cast<std::ptrdiff_t>(position_near(list, from)) - static_cast<std::ptrdiff_t>(from);
    const auto shift = [&](auto first, auto last) {
        auto floor = first;
        for (auto at = first; at != last; ++at) {
            if (problem_.operations[at->operation].order != order) continue;
            const auto target = at - std::min(std::abs(distance), at - floor);
            std::rotate(target, at, at + 1);
            floor = target + 1;
        }
    };
    const auto fixed = static_cast<std::ptrdiff_t>(fixed_);
    if (distance < 0) {
        shift(list.begin() + fixed, list.end());
    } else {
        shift(list.rbegin(), list.rend() - fixed);
    }
}

void ListMoves::swap_lots(Choices& list) {
    std::size_t early = any_position(list);
    std::size_t late = std::min(position_near(list, early), list.size() - 1);
    if (late < early) std::swap(early, late);
    const auto lot_of = [&](const Choice& choice) { return problem_.operations[choice.operation].lot; };
    const LotIndex early_lot = lot_of(list[early]);
    const LotIndex late_lot = lot_of(list[late]);
    gather(list, late, [&](const Choice& other, std::size_t /*position*/) { return lot_of(other) == early_lot; });
    while (early > fixed_ && lot_of(list[early]) == lot_of(list[early - 1])) --early;
    gather(list, early, [&](const Choice& other, std::size_t /*position*/) { return lot_of(other) == late_lot; });
}

void ListMoves::change_routing(Plan& plan) {
    const OrderIndex order = random_.pick(reroutable_);
    const RoutingIndex routing = random_.pick(problem_.orders[order].routings);
    Choices& list = plan.choices;
    const auto is_member = [&](const Choice& choice) { return problem_.operations[choice.operation].order == order; };
    const auto first = static_cast<std::size_t>(std::ranges::find_if(list, is_member) - list.begin());
    if (first < fixed_ || first == list.size() || !problem_.routings[routing].fault.empty()) return;
    std::erase_if(list, is_member);
    const std::size_t target = random_.chance(0.5) ? first : position_near(list, first);
    moved_.clear();
    for (const OperationIndex operation : problem_.routings[routing].operations) moved_.push_back({operation});
    list.insert(list.begin() + static_cast<std::ptrdiff_t>(target), moved_.begin(), moved_.end());
    plan.selection[order] = routing;
}

void ListMoves::change_idle_time(Choices& list, const Table<OperationIndex, Timing>& timings) {
    const std::size_t position = any_position(list);
    const Operation& operation = problem_.operations[list[position].operation];
    const Order& order = problem_.orders[operation.order];
    Time end = kLongAgo;
    for (const OperationIndex member : problem_.routings[operation.routing].operations)
        end = std::max(end, timings[member].end);
    const Seconds slack = std::min(order.first_date(), end + 7 * kDay) - end;
    const double share = random_.chance(0.3) ? 1 : std::pow(0.01, random_.share());
    const bool is_later = slack > 0 && random_.chance(0.6);
    const Seconds reach = is_later || slack < 0 ? slack : problem_.now - timings[list[position].operation].start;
    auto shift = static_cast<Seconds>(share * static_cast<double>(reach));
    // People read the plan, so a wait of hours is no odd number of seconds.
    if (share < 1 && std::abs(reach) > kDay) shift -= shift % (5 * kMinute);
    const bool is_whole_order = random_.chance(0.5);
    for (std::size_t other = fixed_; other < list.size(); ++other) {
        const Operation& member = problem_.operations[list[other].operation];
        if (other != position && !(is_whole_order && member.order == operation.order)) continue;
        if (member.pinned_start >= kNever) list[other].not_before = timings[list[other].operation].start + shift;
    }
}

}  // namespace takt
