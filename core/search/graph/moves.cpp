#include "core/search/graph/moves.h"

namespace takt::graph {
namespace {

// How often each kind of move is tried.
constexpr double kTurnOverShare = 0.53;
constexpr double kFamilyShare = 0.55;
constexpr double kExchangeShare = 0.55;
constexpr double kRebuildShare = 0.01;
constexpr double kDragShare = 0.09;
// Of the turn-overs.
constexpr double kDismissShare = 0.1;
constexpr double kReplaceShare = 0.48;
constexpr double kLotUnderWayShare = 0.26;

/// How many places a cell may move to either side.
constexpr double kReach = 8;
/// How many places are compared at most, for a cell that moves and for one that comes in.
constexpr int kDrawsToMove = 4;
constexpr int kDrawsToAdmit = 16;

}  // namespace

bool Moves::make() {
    if (!window_.lots().empty() && (window_.present().empty() || random_.chance(kTurnOverShare))) return turn_over();
    const CellId id = random_.pick(window_.present());
    if (random_.chance(kRebuildShare)) return rebuild_lot(id);
    const Window::Cell& cell = window_[id];
    const GraphOption* option = &cell.operation->options[random_.below(cell.operation->options.size())];
    if (!option->machine || !cell.option->machine) {
        if (option == cell.option) return false;
        const Tick time = cell.finish.end - cell.work;
        window_.detach(id);
        return place(id, *option, option->machine ? cell_before(option->machine, time) : 0, {});
    }
    const Run run = run_at(id, option->machine, random_.chance(kFamilyShare));
    return option != cell.option && random_.chance(kExchangeShare) ? exchange(run, *option) : relocate(run, *option);
}

/// Ruin and recreate: the lot's steps from this one on go back in one by one, each where it adds least among the first
/// places that it can reach. This is what pulls a late order forward through several queues at once.
bool Moves::rebuild_lot(CellId id) {
    for (Tick time = window_.ready(id); id != 0; id = window_.first_successor(id)) {
        if (!drag(id, time, {.low = window_[window_.last_predecessor(id)].seat})) return false;
        const Window::Cell& cell = window_[id];
        time = std::min(kFarthestTick, std::max(time, window_[cell.previous].finish.end) + cell.work + cell.wait);
    }
    return true;
}

/// Brings a lot's next step into the window, sends a last step out, or both.
bool Moves::turn_over() {
    const double draw = random_.share();
    if (draw < kDismissShare && !window_.present().empty()) {
        CellId id = random_.pick(window_.present());
        while (window_[id].later != 0) id = window_[id].later;
        window_.dismiss(id);
        return true;
    }
    CellId id = random_.pick(window_.lots());
    if (random_.chance(kLotUnderWayShare) && !window_.present().empty()) id = random_.pick(window_.present());
    while (id != 0 && window_[id].is_present) id = window_.cell_of(window_[id].follower);
    if (id == 0) return false;
    const Window::Cell& cell = window_[id];
    const Tick ready = window_.ready(id);
    if (ready > window_.horizon() + window_.graph().mean_work()) return false;
    const GraphOption& option = cell.operation->options[random_.below(cell.operation->options.size())];
    window_.admit(id);
    if (!option.machine) return place(id, option, 0, {});

    Places places;
    for (CellId previous = cell_before(option.machine, ready); places.has_room(); previous = window_[previous].next) {
        places.add(previous);
        if (!window_.is_operation(window_[previous].next)) break;
    }
    CellId previous = cheapest(places, {{id}, 1}, option, kDrawsToAdmit);
    if (draw < kDismissShare + kReplaceShare) {
        // One of the machine's last steps makes room.
        Places leavers;
        for (CellId other = window_[window_.head(option.machine)].next; window_.is_operation(other);
             other = window_[other].next) {
            if (window_[other].later == 0 && leavers.has_room()) leavers.add(other);
        }
        if (leavers.count == 0) return false;
        const CellId leaver = leavers.cells[random_.below(leavers.count)];
        if (leaver == previous) previous = window_[leaver].previous;
        window_.dismiss(leaver);
    }
    return place(id, option, previous, {});
}

/// The place with the least setup among a few at random.
CellId Moves::cheapest(const Places& places, const Run& run, const GraphOption& first_option, int most_draws) {
    CellId best = places.cells[random_.below(places.count)];
    Tick least = added_setup(run, first_option, best);
    for (int draws = random_.below(std::min(places.count, most_draws)); draws > 0; --draws) {
        const CellId other = places.cells[random_.below(places.count)];
        if (const Tick added = added_setup(run, first_option, other); added < least) {
            least = added;
            best = other;
        }
    }
    return best;
}

const GraphOption* Moves::option_on(CellId cell, MachineIndex machine) const {
    for (const GraphOption& option : window_[cell].operation->options) {
        if (option.machine == machine) return &option;
    }
    return nullptr;
}

Moves::Run Moves::run_at(CellId cell, MachineIndex machine, bool takes_family) const {
    const FamilyIndex family = window_[cell].state.family;
    const auto joins = [&](CellId other) {
        return takes_family && window_.is_operation(other) && window_[other].state.family == family &&
               option_on(other, machine) != nullptr;
    };
    CellId first = cell;
    for (int count = 1; count < kLongestRun && joins(window_[first].previous); ++count) first = window_[first].previous;
    Run run{{first}, 1};
    while (run.size < kLongestRun && joins(window_[run.back()].next)) {
        const CellId next = window_[run.back()].next;
        run.cells[run.size++] = next;
    }
    return run;
}

CellId Moves::cell_before(MachineIndex machine, Tick time) const {
    CellId cell = window_.head(machine);
    for (CellId next = window_[cell].next;
         window_.is_operation(next) && window_[next].finish.end - window_[next].work / 2 <= time;
         next = window_[next].next) {
        cell = next;
    }
    return cell;
}

Tick Moves::added_setup(const Run& run, const GraphOption& first_option, CellId previous) const {
    const Problem& problem = window_.graph().problem();
    const Window::Cell& next = window_[window_[previous].next];
    Seconds added =
        problem.setup(first_option.machine, first_option.setup, window_[previous].state, window_[run.front()].state)
            .time;
    if (next.operation != nullptr) {
        added +=
            problem.setup(first_option.machine, next.option->setup, window_[run.back()].state, next.operation->state)
                .time -
            next.setup;
    }
    return static_cast<Tick>(added);
}

/// To a place nearby, mostly between the lot's steps before and after.
bool Moves::relocate(const Run& run, const GraphOption& option) {
    const Window::Cell& first = window_[run.front()];
    const CellId old_previous = first.previous;
    const bool may_drag = random_.chance(kDragShare);
    const Tick earliest = (may_drag ? first.release : window_.ready(run.front())) - option.work;
    const CellId later = may_drag ? 0 : window_.first_successor(run.front());
    const Tick latest = later != 0 ? window_[later].finish.end - window_[later].work : kFarthestTick;
    const Tick time = first.finish.end - first.work;
    for (const CellId cell : run.all()) window_.detach(cell);

    Places places;
    const int reach = 1 + static_cast<int>(random_.share() * random_.share() * kReach);
    const CellId middle = first.option->machine == option.machine ? old_previous : cell_before(option.machine, time);
    if (middle != old_previous) places.add(middle);
    CellId place = middle;
    for (int step = 0; step < reach && window_.is_operation(place); ++step) {
        place = window_[place].previous;
        const Window::Cell& next = window_[window_[place].next];
        if (next.finish.end - next.work < earliest) break;
        places.add(place);
    }
    place = middle;
    for (int step = 0; step < reach && window_.is_operation(window_[place].next); ++step) {
        place = window_[place].next;
        if (window_[place].finish.end > latest) break;
        places.add(place);
    }
    if (places.count == 0) return false;
    return insert(run, option.machine, cheapest(places, run, *option_on(run.front(), option.machine), kDrawsToMove));
}

/// With a cell or a run that is on the other machine at about the same time.
bool Moves::exchange(const Run& run, const GraphOption& option) {
    const Window::Cell& first = window_[run.front()];
    const MachineIndex home = first.option->machine;
    CellId partner = cell_before(option.machine, first.finish.end);
    for (int steps = random_.between(-2, 2); steps != 0 && window_.is_operation(partner); steps -= steps > 0 ? 1 : -1) {
        partner = steps > 0 ? window_[partner].next : window_[partner].previous;
    }
    if (!window_.is_operation(partner) || option_on(partner, home) == nullptr) return false;
    const Run other = run_at(partner, home, random_.chance(run.size > 1 ? 0.7 : kFamilyShare));
    const CellId here = first.previous;
    const CellId there = window_[other.front()].previous;
    for (const CellId cell : run.all()) window_.detach(cell);
    for (const CellId cell : other.all()) window_.detach(cell);
    return insert(run, option.machine, there) && insert(other, home, here);
}

bool Moves::insert(const Run& run, MachineIndex machine, CellId previous) {
    for (int at = 0; at < run.size; ++at) {
        const CellId cell = run.cells[at];
        if (!place(cell, *option_on(cell, machine), std::exchange(previous, cell), {.followers = run.size - 1 - at})) {
            return false;
        }
    }
    return true;
}

/// Attaches and seats a detached cell. Steps of its lot that are in the way are moved first, so that the seats are in
/// order at every moment.
// NOLINTNEXTLINE(misc-no-recursion): along the lot's steps, to a fixed depth.
bool Moves::place(CellId id, const GraphOption& option, CellId previous, Room room) {
    constexpr int kMostDrags = 3;
    for (int drags = 0; drags <= kMostDrags; ++drags) {
        const Window::Cell& before = window_[previous];
        if (window_.is_operation(previous) && (before.option->machine != option.machine || before.previous == 0))
            return false;
        const std::int32_t low = std::max(room.low, before.seat);
        const std::int32_t high = std::min(room.high, option.machine ? window_[before.next].seat : INT32_MAX);
        const CellId earlier = window_.last_predecessor(id);
        const CellId later = window_.first_successor(id);
        const Tick start = std::max(before.finish.end, window_[id].release);
        const std::int32_t middle = low + (high - low) / 2;
        if (earlier != 0 && window_[earlier].seat >= high - 1) {
            if (!drag(earlier, start, {.high = middle, .depth = room.depth + 1})) return false;
        } else if (later != 0 && window_[later].seat <= low + 1) {
            if (!drag(later, start + option.work, {.low = middle, .depth = room.depth + 1})) return false;
        } else {
            window_.attach(id, option, previous);
            return window_.seat_between(id, std::max(low, window_[earlier].seat),
                                        std::min(high, later != 0 ? window_[later].seat : INT32_MAX), room.followers);
        }
    }
    return false;
}

/// Moves a cell so that it ends by `time` if the room has a ceiling, and otherwise so that it starts from then on.
// NOLINTNEXTLINE(misc-no-recursion)
bool Moves::drag(CellId id, Tick time, Room room) {
    constexpr int kDeepest = 6;
    const Window::Cell& cell = window_[id];
    if (room.depth > kDeepest || cell.seat == 0 || (cell.option->machine && cell.previous == 0)) return false;
    const bool is_backward = room.high < INT32_MAX;
    window_.detach(id);
    const GraphOption* best_option = nullptr;
    CellId best_place = 0;
    float least = 0;
    for (const GraphOption& option : cell.operation->options) {
        if (!option.machine) return place(id, option, 0, room);
        CellId previous = cell_before(option.machine, is_backward ? time - option.work : time);
        while (window_.is_operation(previous) && window_[previous].seat >= room.high - 1)
            previous = window_[previous].previous;
        while (window_.is_operation(window_[previous].next) && window_[window_[previous].next].seat <= room.low + 1)
            previous = window_[previous].next;
        for (int step = 0; step < 3; ++step) {
            const float price = static_cast<float>(added_setup({{id}, 1}, option, previous) + option.work) *
                                (1 + 0.1F * static_cast<float>(step) + 0.3F * static_cast<float>(random_.share()));
            if (best_option == nullptr || price < least)
                std::tie(best_option, best_place, least) = std::tuple(&option, previous, price);
            if (!window_.is_operation(is_backward ? previous : window_[previous].next)) break;
            previous = is_backward ? window_[previous].previous : window_[previous].next;
        }
    }
    return place(id, *best_option, best_place, room);
}

}  // namespace takt::graph
