#pragma once

#include <span>
#include <vector>

#include "core/model/problem.h"
#include "core/plan/line_book.h"
#include "core/plan/plan.h"
#include "core/plan/resource_book.h"
#include "core/plan/slot.h"
#include "core/plan/stock_book.h"
#include "core/plan/trail.h"

namespace takt {

/// For loops over a plan's list, which jumps about in tables that are larger than the processor's cache.
inline void prefetch_ahead(const Problem& problem, const std::vector<Choice>& list, const Choice& current) {
    constexpr std::ptrdiff_t kLead = 6;
    constexpr std::size_t kCacheLine = 64;
    const Choice& coming = list[std::min(&current - list.data() + kLead, std::ssize(list) - 1)];
    const auto* operation = reinterpret_cast<const char*>(&problem.operations[coming.operation]);
    for (std::size_t offset = 0; offset < sizeof(Operation); offset += kCacheLine)
        __builtin_prefetch(operation + offset);
    __builtin_prefetch(&problem.options[coming.option]);
}

/// The one timing pass. It takes choices one at a time, puts each behind the work already on its machines at the
/// earliest time that all twelve rules allow, and can take them back. The same choices always give the same times.
///
/// Two rules look ahead, and are settled late:
/// - A lot that may block its machine has no `leave` until its next step or a place in the buffer takes it. Until
///   then the machine refuses other work.
/// - A start that would pass a `max_wait` delays the earlier operation, and the choices since that one are timed again.
class TimedPlan {
public:
    /// What placing a choice next would give, before any delay to earlier operations.
    struct Probe {
        Outcome outcome;
        Timing timing;
        ChangeoverTable::Entry setup;
    };

    explicit TimedPlan(const Problem& problem);
    TimedPlan(const TimedPlan&) = delete;
    TimedPlan& operator=(const TimedPlan&) = delete;

    /// Takes off every choice, and leaves the work that has started.
    void reset(const Selection& selection);

    /// Resets, and places all of a plan's choices. Stops at the first that does not fit.
    Outcome load(const Plan& plan);

    [[nodiscard]] Probe probe(const Choice& choice) const;

    /// On failure nothing has changed.
    Outcome place(const Choice& choice);

    /// Takes back all but the first `size` choices, and the delays that they caused.
    void rewind(std::size_t size);

    /// How many delays `place` tries before it gives a `max_wait` up. A search sets fewer, and fails sooner.
    void limit_delays(int delays) { most_delays_ = delays; }

    [[nodiscard]] const Problem& problem() const { return problem_; }
    [[nodiscard]] const Selection& selection() const { return selection_; }
    [[nodiscard]] const std::vector<Choice>& choices() const { return choices_; }
    [[nodiscard]] bool is_placed(OperationIndex operation) const { return static_cast<bool>(chosen_[operation]); }
    [[nodiscard]] OptionIndex option(OperationIndex operation) const { return chosen_[operation]; }
    [[nodiscard]] const Timing& timing(OperationIndex operation) const { return timings_[operation]; }
    [[nodiscard]] Timing auxiliary_timing(OperationIndex operation, AuxiliaryIndex auxiliary) const;
    /// The latest end so far among the order's operations.
    [[nodiscard]] Time order_end(OrderIndex order) const { return orders_[order].end; }
    [[nodiscard]] bool is_complete(OrderIndex order) const { return orders_[order].open == 0; }
    /// When the machine is through with its work, leaving aside a lot that blocks it.
    [[nodiscard]] Time free_at(MachineIndex machine) const { return machines_[machine].free; }
    [[nodiscard]] SetupState setup_state(MachineIndex machine) const { return machines_[machine].setup; }
    /// The earliest time from `from` on at which the operation's materials are there. kNever if the placed work leaves
    /// too little.
    [[nodiscard]] Time materials_ready(const Operation& operation, Time from) const;
    /// The least quantity of a run of this step, given how much of it there is to plan.
    [[nodiscard]] double minimum_run(RunIndex run) const { return minimum_runs_[run]; }
    /// An obstacle if the last run on some machine is below its minimum lot.
    [[nodiscard]] Outcome unfinished_run() const;

    /// Grows whenever a placement may have cleared an obstacle.
    [[nodiscard]] std::uint64_t openings() const { return openings_; }
    /// Operations timed so far, the measure of a search's work.
    [[nodiscard]] std::uint64_t work_done() const { return work_done_; }

    [[nodiscard]] std::int32_t missed_pins() const { return totals_.missed_pins; }
    /// Of a timed plan with every operation placed. Takes time in the number of orders.
    [[nodiscard]] Cost cost() const;

private:
    struct MachineState {
        Time free = 0;
        SetupState setup;
        /// The lots in it whose `leave` is open, and the latest of them. Only facts put more than one there.
        std::int32_t holders = 0;
        OperationIndex holder;
        /// Being set up, so it comes next.
        OperationIndex reserved;
        OperationIndex last;
        /// What the present run lacks to reach its minimum lot.
        double run_short = 0;
        /// When each place in its buffer comes free.
        std::vector<Time> places;
    };

    /// Ends when the last of several operations does.
    struct Join {
        std::int32_t open = 0;
        Time end = kLongAgo;
    };

    struct Totals {
        std::int32_t missed_pins = 0;
        Seconds exceeded_waits = 0;
        Seconds setup = 0;
        Seconds work = 0;
        double changeover_cost = 0;
        Time end = 0;
    };

    /// The state before a choice was placed.
    struct Mark {
        std::size_t trail = 0;
        std::size_t resources = 0;
        std::size_t stocks = 0;
    };

    // board_probe.cpp: what a choice would get.
    Outcome wait_for_predecessors(const Operation& operation, SlotRequest& request, Time& parts) const;
    Outcome wait_for_machine(const Choice& choice, MachineIndex machine, Seconds setup, Time& free) const;
    [[nodiscard]] static bool hands_over_directly(OperationIndex holder, const Operation& operation, Seconds setup);
    [[nodiscard]] const Time* buffer_place(OperationIndex holder) const;
    void find_slot(const Choice& choice, SlotRequest& request, Probe& probe) const;

    // timed.cpp: the list of choices.
    Outcome time_pending(std::size_t& reach);
    [[nodiscard]] Choice needed_delay(const Operation& operation, Time start) const;
    void undo_to(std::size_t size);

    // board_commit.cpp: what a placement changes.
    void commit(const Choice& choice, const Probe& probe);
    void occupy(OperationIndex index, MachineIndex machine, Time until);
    void let_predecessors_go(const Operation& operation, Time start);
    void move_to_buffer(OperationIndex holder);
    void settle_leave(OperationIndex holder, Time leave);
    void set_up_auxiliaries(const Operation& operation, const Option& option, const Timing& timing);
    void book_resources(const Operation& operation, const Option& option, Seconds setup, Timing& timing);
    /// A pinned start wins over resource capacity, so its resources are booked before any other operation can take
    /// them.
    [[nodiscard]] static bool has_booked_start(const Operation& operation) {
        return !operation.uses.empty() && operation.pinned_start < kNever &&
               operation.pinned_start == operation.release;
    }
    void book_pinned_start(const Operation& operation, int sign) const;
    void finish(const Operation& operation, const Option& option, Time end);
    void note_opening() { trail_.set(openings_, openings_ + 1); }
    [[nodiscard]] bool blocks(const Operation& operation, const Option& option) const;

    // board_facts.cpp: the state at now.
    void count_open_work();
    void place_running(OperationIndex index);
    void begin_setup(OperationIndex index);
    void seat_waiting_lots();
    void continue_short_runs();

    const Problem& problem_;
    Selection selection_;
    int most_delays_ = 2000;

    std::vector<Choice> choices_;
    /// For each choice, the first that it delayed: itself if none.
    std::vector<std::size_t> reaches_;
    /// One for each choice that is timed.
    std::vector<Mark> marks_;

    Table<OperationIndex, OptionIndex> chosen_;
    Table<OperationIndex, Timing> timings_;
    Table<OperationIndex, std::int32_t> positions_;
    /// The delay that a successor's `max_wait` asked for.
    Table<OperationIndex, Time> floors_;
    /// The place in its machine's buffer where the lot waits for a successor that is not placed yet, or -1.
    Table<OperationIndex, std::int32_t> seats_;
    Table<AuxiliaryIndex, Interval> auxiliary_setups_;
    Table<MachineIndex, MachineState> machines_;
    Table<OrderIndex, Join> orders_;
    Table<OutputIndex, Join> outputs_;
    Table<RunIndex, double> minimum_runs_;
    Table<RunIndex, double> unstarted_;
    Totals totals_;

    Trail trail_;
    /// A probe lifts a pinned operation's own booking while it looks, and puts it back.
    mutable ResourceBook resources_;
    StockBook stocks_;
    LineBook lines_;
    mutable std::vector<AuxiliaryRequest> also_;
    std::uint64_t openings_ = 0;
    mutable std::uint64_t work_done_ = 0;
};

}  // namespace takt
