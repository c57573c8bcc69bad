#include "core/repair/detour.h"

#include <optional>
#include <utility>

#include "core/construct/units.h"

namespace takt {
namespace {

std::size_t kept_of(const DetourRequest& request) {
    // A lot's first step stands some way before the one that turns out to be overdue.
    constexpr std::size_t kLotLength = 60;
    return std::min(request.from - std::min(request.from, request.loosens_whole_lots ? kLotLength : 0),
                    request.gives_way_from);
}

class Detours {
public:
    /// The operations in `doomed` come loose when their turn comes.
    Detours(TimedPlan& timed, const DetourRequest& request, const std::vector<OperationIndex>& doomed)
        : timed_(timed),
          problem_(timed.problem()),
          request_(request),
          doomed_(doomed),
          positions_(problem_.operations.size(), -1),
          is_loose_(problem_.operations.size()),
          behind_(request.list.size(), kNone),
          heads_(problem_.machines.size(), kNone) {
        for (auto position = static_cast<std::int32_t>(request.list.size());
             position-- > std::int32_t(kept_of(request));) {
            const Choice& choice = request.list[position];
            positions_[choice.operation] = position;
            const MachineIndex machine = problem_.options[choice.option].machine;
            if (machine) behind_[position] = std::exchange(heads_[machine], position);
        }
    }

    bool run() {
        for (const OperationIndex operation : request_.loose) {
            if (is_loose_[operation] == 0) loosen(operation, request_.patience_of_loose);
        }
        for (const Choice& choice : std::span(request_.list).subspan(kept_of(request_))) {
            prefetch_ahead(problem_, request_.list, choice);
            if (is_loose_[choice.operation] != 0) continue;
            if (!giving_way_.empty()) end_giving_way(&choice);
            if (!loose_.empty() && (may_loosen(choice) || !doomed_.empty())) bring_back_before(choice);
            take_turn(choice, std::cmp_greater_equal(positions_[choice.operation], request_.gives_way_from));
            if (to_doom_ || timed_.work_done() > request_.work_limit) return false;
        }
        end_giving_way(nullptr);
        for (bool has_placed = true; has_placed && !loose_.empty();) {
            has_placed = std::erase_if(loose_, [&](const Loose& lot) { return place(lot, true); }) > 0;
        }
        return loose_.empty() && timed_.unfinished_run();
    }

    /// If that is why it has stopped: the first step of a lot that should have come loose as a whole.
    [[nodiscard]] OperationIndex to_doom() const { return to_doom_; }

private:
    static constexpr std::int32_t kNone = -1;

    /// An operation that is off its machine, and those that it binds.
    struct Loose {
        std::vector<OperationIndex> operations;
        /// From then on it takes a place even if others lose theirs.
        Time hurries_at = kNever;
        /// Where it would go now.
        MachineIndex machine;
        Time start = kNever;
        Time end = kNever;
        bool hurries = false;
        /// Something has changed on its machines since that was worked out.
        bool is_stale = true;
    };
    struct Offer {
        Choice choice;
        Timing timing{.start = kNever, .end = kNever};
        Seconds price = kNever;
    };

    [[nodiscard]] const Choice& listed(OperationIndex operation) const { return request_.list[positions_[operation]]; }

    [[nodiscard]] bool may_loosen(const Choice& choice) const {
        return std::cmp_greater_equal(positions_[choice.operation], request_.from);
    }

    /// It has just been placed.
    [[nodiscard]] bool keeps_its_place(const Choice& choice) const {
        const Time end = timed_.timing(choice.operation).end;
        const LatestTimes& overdue = request_.overdue[choice.operation];
        const Seconds slack = overdue.own_end - end;
        const bool can_step_aside = request_.expendable != nullptr
                                        ? (*request_.expendable)[problem_.operations[choice.operation].order] != 0
                                        : slack >= request_.least_slack;
        return end <= overdue.end || (slack >= 0 && !can_step_aside) || !may_loosen(choice) ||
               request_.frozen[choice.operation] != 0 || problem_.operations[choice.operation].pinned_start < kNever;
    }

    /// It has just been placed. Gives until when it would hold what others may need.
    [[nodiscard]] std::optional<Time> should_give_way(const Choice& choice) const {
        const Operation& operation = problem_.operations[choice.operation];
        const Timing& timing = timed_.timing(choice.operation);
        const bool has_needs = problem_.options[choice.option].needs != nullptr;
        if (timing.start <= request_.planned_starts[choice.operation] || (operation.uses.empty() && !has_needs))
            return std::nullopt;
        if (operation.pinned_start < kNever || timed_.shares_load(choice.operation) || is_bound(operation))
            return std::nullopt;
        const bool holds_in_run = has_needs || std::ranges::count(operation.uses, Phase::kRun, &ResourceUse::phase) > 0;
        return holds_in_run ? timing.end : timing.setup_end;
    }

    /// Places those that `coming` has to follow or no longer competes with, or with none all.
    void end_giving_way(const Choice* coming) {
        const auto is_over = [&](const std::pair<const Choice*, Time>& waiting) {
            if (coming == nullptr) return true;
            const Operation& next = problem_.operations[coming->operation];
            // The list goes by starts, and a setup comes before its start.
            constexpr Seconds kUsualSetup = kHour;
            return request_.planned_starts[coming->operation] > waiting.second + kUsualSetup ||
                   problem_.options[coming->option].machine == problem_.options[waiting.first->option].machine ||
                   next.order == problem_.operations[waiting.first->operation].order || !next.draws.empty() ||
                   !problem_.orders[next.order].after.empty();
        };
        std::erase_if(giving_way_, [&](const auto& waiting) {
            if (!is_over(waiting)) return false;
            take_turn(*waiting.first, false);
            return true;
        });
    }

    [[nodiscard]] bool is_bound(const Operation& operation) const {
        return std::ranges::any_of(operation.predecessors, [&](OperationIndex earlier) {
            return timed_.is_placed(earlier) && binds_successors(problem_, problem_.operations[earlier]);
        });
    }

    /// The first of the steps that bind one another up to this one, unless that has to stay where it is.
    [[nodiscard]] OperationIndex movable_beginning_of(OperationIndex index) const {
        const auto binds = [&](OperationIndex earlier) {
            return binds_successors(problem_, problem_.operations[earlier]);
        };
        while (true) {
            const Operation& operation = problem_.operations[index];
            if (positions_[index] < 0 || request_.frozen[index] != 0 || operation.pinned_start < kNever) return {};
            const auto earlier = std::ranges::find_if(operation.predecessors, binds);
            if (earlier == operation.predecessors.end()) return is_loose_[index] == 0 ? index : OperationIndex();
            index = *earlier;
        }
    }

    void take_turn(const Choice& choice, bool may_give_way) {
        // An earlier step that gave way may just have come loose, and taken this one along.
        if (is_loose_[choice.operation] != 0) return;
        const Operation& operation = problem_.operations[choice.operation];
        const std::size_t size = timed_.choices().size();
        const bool is_placed = std::ranges::count(doomed_, choice.operation) == 0 && timed_.place(choice);
        if (const std::optional<Time> until = is_placed && may_give_way ? should_give_way(choice) : std::nullopt) {
            timed_.rewind(size);
            giving_way_.emplace_back(&choice, *until);
            return;
        }
        if (is_placed && keeps_its_place(choice)) {
            note_placed(choice.operation);
            return;
        }
        timed_.rewind(size);
        if (request_.loosens_whole_lots && is_bound(operation)) to_doom_ = movable_beginning_of(choice.operation);
        Loose& lot = loosen(choice.operation, request_.patience);
        if (!is_bound(operation)) return;
        // A lot that blocks a machine or spoils cannot wait for room.
        lot.hurries_at = kLongAgo;
        if (!place(lot, false) && !place(lot, true)) return;
        const std::vector<OperationIndex> placed = std::move(lot.operations);
        loose_.pop_back();
        for (const OperationIndex index : placed) note_placed(index);
    }

    Loose& loosen(OperationIndex first, double patience) {
        Loose& lot = loose_.emplace_back(Loose{{first}});
        for (std::size_t next = 0; next < lot.operations.size(); ++next) {
            const OperationIndex index = lot.operations[next];
            is_loose_[index] = 1;
            if (!binds_successors(problem_, problem_.operations[index])) continue;
            for (const OperationIndex later : problem_.operations[index].successors) {
                if (std::exchange(is_loose_[later], 1) == 0) lot.operations.push_back(later);
            }
        }
        std::sort(lot.operations.begin(), lot.operations.end());
        const Order& order = problem_.orders[problem_.operations[first].order];
        const Weights& weights = problem_.weights;
        const double rate =
            order.weight * (weights.flow_time + (order.due < kNever ? weights.tardiness : 0)) + weights.makespan;
        const double wait =
            std::min(order.deadline, order.promised) < kNever || rate <= 0 ? 0 : std::min(patience / rate, 1e9);
        lot.hurries_at = request_.latest[first].start + static_cast<Seconds>(wait);
        for (const OperationIndex index : lot.operations)
            mark_stale(problem_.options[listed(index).option].machine, {});
        return lot;
    }

    void note_placed(OperationIndex index) {
        if (!loose_.empty())
            mark_stale(problem_.options[timed_.option(index)].machine, problem_.operations[index].order);
    }

    void mark_stale(MachineIndex machine, OrderIndex order) {
        for (Loose& lot : loose_) {
            for (const OperationIndex index : lot.operations) {
                const Operation& operation = problem_.operations[index];
                lot.is_stale = lot.is_stale || operation.order == order || problem_.option_on(index, machine) ||
                               !problem_.orders[operation.order].after.empty();
            }
        }
    }

    /// The next choice that still has its place on the machine.
    const Choice* next_on(MachineIndex machine) {
        std::int32_t& head = heads_[machine];
        const auto has_left = [&](OperationIndex operation) {
            return is_loose_[operation] != 0 || timed_.is_placed(operation);
        };
        while (head != kNone && has_left(request_.list[head].operation)) head = behind_[head];
        return head == kNone ? nullptr : &request_.list[head];
    }

    /// Whether the machine's next listed operation can bear to follow one that leaves it then, in that state.
    bool leaves_room(MachineIndex machine, Time free, SetupState state, bool hurries) {
        const Choice* next = machine ? next_on(machine) : nullptr;
        if (next == nullptr) return true;
        const Operation& operation = problem_.operations[next->operation];
        if (request_.frozen[next->operation] != 0) return false;
        if (hurries && operation.pinned_start >= kNever) return true;
        return free <= free_by(problem_, *next, request_.latest[next->operation], machine, state);
    }

    Offer best_offer(OperationIndex index, bool hurries) {
        const Operation& operation = problem_.operations[index];
        Offer best;
        for (const OptionIndex option : operation.options) {
            const Choice choice{index, option, listed(index).not_before};
            const TimedPlan::Probe probe = timed_.probe(choice);
            if (probe.outcome.is(Obstacle::Kind::kEarlierWork)) break;
            const MachineIndex machine = problem_.options[option].machine;
            const bool takes_no_time = probe.outcome && machine && probe.timing.end <= timed_.free_at(machine);
            if (!probe.outcome ||
                (!takes_no_time && !leaves_room(machine, probe.timing.end, operation.setup_state, hurries)))
                continue;
            // Machine time is taken from everybody behind, so it counts once more.
            const Seconds price = probe.timing.end + probe.setup.time + probe.work;
            if (price < best.price) best = {choice, probe.timing, price};
        }
        return best;
    }

    /// Places all of the lot's operations, or none.
    bool place(const Loose& lot, bool hurries) {
        const std::size_t size = timed_.choices().size();
        const auto finds_place = [&](OperationIndex index) {
            const Offer offer = best_offer(index, hurries);
            return offer.price < kNever && timed_.place(offer.choice);
        };
        // A later step may have delayed or blocked an earlier one.
        const auto still_leaves_room = [&](OperationIndex index) {
            const MachineIndex machine = problem_.options[timed_.option(index)].machine;
            return !machine || timed_.shares_load(index) ||
                   leaves_room(machine, timed_.free_at(machine), timed_.setup_state(machine), hurries);
        };
        if (std::ranges::all_of(lot.operations, finds_place) && std::ranges::all_of(lot.operations, still_leaves_room))
            return true;
        timed_.rewind(size);
        return false;
    }

    void look_for_place(Loose& lot) {
        lot.is_stale = false;
        lot.start = kNever;
        const OperationIndex first = lot.operations.front();
        if (lot.operations.size() == 1) {
            const Offer offer = best_offer(first, lot.hurries);
            lot.start = offer.timing.start;
            lot.end = offer.timing.end;
            if (offer.price < kNever) lot.machine = problem_.options[offer.choice.option].machine;
        } else if (const std::size_t size = timed_.choices().size(); place(lot, lot.hurries)) {
            lot.start = timed_.timing(first).start;
            lot.end = timed_.timing(first).end;
            lot.machine = problem_.options[timed_.option(first)].machine;
            timed_.rewind(size);
        }
    }

    /// A place is taken when the list gets to it, since a better one may turn up until then.
    [[nodiscard]] bool is_due(const Loose& lot, const Choice& coming) const {
        if (lot.start <= request_.planned_starts[coming.operation]) return true;
        if (lot.start >= kNever) return false;
        const Operation& operation = problem_.operations[coming.operation];
        if (std::ranges::count(operation.predecessors, lot.operations.back()) > 0) {
            return !lot.hurries && lot.end <= request_.latest[lot.operations.front()].end;
        }
        // In a hurry it takes any place, but does not keep the machine waiting.
        const bool is_last_chance = lot.machine == problem_.options[coming.option].machine;
        return is_last_chance && (!lot.hurries || lot.start <= timed_.probe(coming).timing.start);
    }

    void bring_back_before(const Choice& coming) {
        for (auto lot = loose_.begin(); lot != loose_.end();) {
            if (!lot->hurries && lot->hurries_at <= request_.planned_starts[coming.operation])
                lot->hurries = lot->is_stale = true;
            // A whole lot is slow to try, so it is tried only where its first step could go.
            const bool is_worth_trying =
                lot->operations.size() == 1 ||
                problem_.option_on(lot->operations.front(), problem_.options[coming.option].machine);
            if (lot->is_stale && is_worth_trying) look_for_place(*lot);
            if (lot->is_stale || !is_due(*lot, coming)) {
                ++lot;
            } else if (place(*lot, false) || (lot->hurries && place(*lot, true))) {
                const std::vector<OperationIndex> placed = std::move(lot->operations);
                loose_.erase(lot);
                for (const OperationIndex index : placed) note_placed(index);
                lot = loose_.begin();
            } else {
                (lot++)->start = kNever;
            }
        }
    }

    TimedPlan& timed_;
    const Problem& problem_;
    const DetourRequest& request_;
    const std::vector<OperationIndex>& doomed_;
    OperationIndex to_doom_;
    Table<OperationIndex, std::int32_t> positions_;
    OperationFlags is_loose_;
    /// For each position in the list, the next on its machine; and each machine's first that may still be open.
    std::vector<std::int32_t> behind_;
    Table<MachineIndex, std::int32_t> heads_;
    std::vector<Loose> loose_;
    /// They keep their places on their machines, and go further down the list.
    std::vector<std::pair<const Choice*, Time>> giving_way_;
};

}  // namespace

bool follow_with_detours(TimedPlan& timed, const DetourRequest& request) {
    const auto kept = std::span(request.list).first(kept_of(request));
    std::vector<OperationIndex> doomed;
    while (true) {
        timed.rewind(std::ranges::mismatch(kept, timed.choices()).in1 - kept.begin());
        for (const Choice& choice : kept.subspan(timed.choices().size())) {
            if (!timed.place(choice)) return false;
        }
        Detours detours(timed, request, doomed);
        if (detours.run()) return true;
        if (!detours.to_doom()) return false;
        doomed.push_back(detours.to_doom());
    }
}

}  // namespace takt
