#pragma once

#include <memory>
#include <span>
#include <vector>

#include "core/plan/plan.h"
#include "core/rules/frame/rule.h"

namespace takt {

class AllRules;

/// For loops over a plan's list, which jumps about in tables that are larger than the processor's cache.
inline void prefetch_ahead(const Problem& problem, const std::vector<Choice>& list, const Choice& current) {
    constexpr std::ptrdiff_t kLead = 6;
    constexpr std::size_t kCacheLine = 64;
    const Choice& coming = list[std::min(&current - list.data() + kLead, std::ssize(list) - 1)];
    const auto* operation = reinterpret_cast<const char*>(&problem.operations[coming.operation]);
    for (std::size_t offset = 0; offset < sizeof(Operation); offset += kCacheLine)
        __builtin_prefetch(operation + offset);
    if (coming.option) __builtin_prefetch(&problem.options[coming.option]);
}

/// The one timing pass. It takes choices one at a time, puts each behind the work already on its machines at the
/// earliest time that the rules allow, and can take them back. The same choices always give the same times.
///
/// A later choice can still change an earlier operation in two ways: it settles a `leave` that was open, or it has a
/// rule delay the earlier one, after which the choices since are timed again.
class TimedPlan {
public:
    /// What placing a choice next would give, before any delay to earlier operations.
    struct Probe {
        Outcome outcome;
        Timing timing;
        ChangeoverTable::Entry setup;
        /// The work that it adds to its machine: none in a load that is there already.
        Seconds work = 0;
    };

    explicit TimedPlan(const Problem& problem);
    ~TimedPlan();
    TimedPlan(const TimedPlan&) = delete;
    TimedPlan& operator=(const TimedPlan&) = delete;

    /// Takes off every choice, and leaves the work that has started. Comes first after the problem has changed.
    void reset(const Selection& selection);

    /// Places all of a plan's choices, and keeps the times of those that it begins with already. Stops at the first
    /// that does not fit.
    Outcome load(const Plan& plan);

    [[nodiscard]] Probe probe(const Choice& choice) const;

    /// On failure nothing has changed.
    Outcome place(const Choice& choice);

    /// Takes back all but the first `size` choices, and the delays that they caused.
    void rewind(std::size_t size);

    /// How many delays `place` tries before it gives a `max_wait` up. A search sets fewer, and fails sooner.
    void limit_delays(int delays) { most_delays_ = delays; }
    static constexpr int kUsualDelays = 2000;

    [[nodiscard]] const Problem& problem() const { return problem_; }
    [[nodiscard]] const Selection& selection() const { return state_.selection; }
    [[nodiscard]] const std::vector<Choice>& choices() const { return choices_; }
    [[nodiscard]] bool is_placed(OperationIndex operation) const { return static_cast<bool>(state_.chosen[operation]); }
    [[nodiscard]] OptionIndex option(OperationIndex operation) const { return state_.chosen[operation]; }
    [[nodiscard]] const Timing& timing(OperationIndex operation) const { return state_.timings[operation]; }
    [[nodiscard]] Timing auxiliary_timing(OperationIndex operation, AuxiliaryIndex auxiliary) const;
    [[nodiscard]] bool shares_load(OperationIndex operation) const { return state_.shares_load(operation); }
    /// What the rules have decided for a placed operation: its people, its load, a cleaning.
    void write_decisions(OperationIndex operation, MachineIndex machine, v1::Operation& row) const;
    /// The latest end so far among the order's operations.
    [[nodiscard]] Time order_end(OrderIndex order) const { return state_.orders[order].end; }
    [[nodiscard]] OrderEnds order_ends() const;
    [[nodiscard]] bool is_complete(OrderIndex order) const { return state_.orders[order].open == 0; }
    /// When the machine is through with its work, leaving aside a lot that blocks it.
    [[nodiscard]] Time free_at(MachineIndex machine) const { return state_.machines[machine].free; }
    [[nodiscard]] SetupState setup_state(MachineIndex machine) const { return state_.machines[machine].setup; }
    /// The earliest time from `from` on at which the operation's materials are there. kNever if the placed work leaves
    /// too little.
    [[nodiscard]] Time materials_ready(const Operation& operation, Time from) const;
    /// The least quantity of a run of this step, given how much of it there is to plan.
    [[nodiscard]] double minimum_run(RunIndex run) const;
    /// An obstacle if the plan may not end here, as when the last run on some machine is below its minimum lot.
    [[nodiscard]] Outcome unfinished_run() const;

    /// Grows whenever a placement may have cleared an obstacle.
    [[nodiscard]] std::uint64_t openings() const { return state_.openings; }
    /// Operations timed so far, the measure of a search's work.
    [[nodiscard]] std::uint64_t work_done() const { return work_done_; }

    [[nodiscard]] std::int32_t missed_pins() const;
    /// With every operation placed. Takes time in the number of orders.
    [[nodiscard]] Cost cost() const;

private:
    [[nodiscard]] Attempt attempt_of(const Choice& choice) const;
    [[nodiscard]] Probe probe(Attempt& attempt) const;
    bool ask_machines(Attempt& attempt, Probe& probe) const;
    void find_slot(const Attempt& attempt, Probe& probe) const;
    [[nodiscard]] Time next_start(const SlotRequest& request, const Stretch& stretch, Outcome& refusal) const;
    Outcome time_pending(std::size_t& reach);
    void commit(const Attempt& attempt, const Probe& probe);
    void put_setup_off(const Attempt& attempt, Timing& timing) const;
    void place_facts();
    void occupy_and_finish(OperationIndex index);
    void undo_to(std::size_t size);

    const Problem& problem_;
    PlanState state_;
    std::unique_ptr<AllRules> rules_;
    /// The operations that the rules have met, and the problem's revision at the last reset.
    std::int32_t met_ = 0;
    std::uint64_t revision_ = 0;
    int most_delays_ = kUsualDelays;

    std::vector<Choice> choices_;
    /// For each choice, the first that it delayed: itself if none.
    std::vector<std::size_t> reaches_;
    /// For each choice that is timed, the length of the trail before it.
    std::vector<std::size_t> marks_;
    Table<OperationIndex, std::int32_t> positions_;
    /// The delay that a rule asked for.
    Table<OperationIndex, Time> floors_;

    Seconds setup_time_ = 0;
    Seconds work_time_ = 0;
    double changeover_cost_ = 0;

    mutable std::vector<AuxiliaryRequest> also_;
    mutable Timing begun_setup_;
    mutable std::uint64_t work_done_ = 0;
};

}  // namespace takt
