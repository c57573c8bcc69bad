#pragma once

#include <unordered_map>

#include "core/rules/frame/rule.h"
#include "core/rules/people/staffing.h"

namespace takt {

/// Rule 13: work that advances only while somebody serves it, chosen by skill or needed for a stretch alone. People
/// are chosen while the list is timed: the one who was on the job, else the least versatile who is free.
class People : public Rule {
public:
    explicit People(PlanState& state) : Rule(state), staffing_(state.problem, state.resources) {}

    static void compile_option(Problem& problem, const v1::Step& step, const v1::Option& option, Needs& needs,
                               std::string& fault);
    static bool bears_on(const Problem& problem, const Operation& operation);

    void reset();
    void book_running(OperationIndex index);
    void book_begun_setup(OperationIndex index);
    [[nodiscard]] bool find_slot(const Attempt& attempt, Timing& timing, Outcome& refusal) const;
    void book(const Attempt& attempt, Timing& timing);
    void write(OperationIndex index, MachineIndex machine, v1::Operation& row) const;

private:
    /// Staffs a phase from `request.from` on, where the resources that it names have room too. False if it never can
    /// be.
    bool staff_earliest(const Attempt& attempt, Staffing::Request request, StaffedPhase& phase, Outcome& refusal) const;
    bool staff_setup(const Attempt& attempt, Timing& timing, Outcome& refusal) const;
    void write_attendants(OperationIndex index, v1::Operation& row) const;
    void put_setup_off(const Attempt& attempt, Timing& timing) const;
    void hold(const Operation& operation, Stretch stretch, const StaffedPhase& phase, Firmness firmness);
    void keep_stints(OperationIndex index, std::initializer_list<const std::vector<Stint>*> lists);

    mutable Staffing staffing_;
    /// Of the slot that was found last.
    mutable StaffedPhase setup_;
    mutable StaffedPhase run_;
    mutable StaffedPhase later_setup_;
    /// By operation.
    std::unordered_map<std::int32_t, StaffedPhase> begun_setups_;

    /// The first `turn_count_` are in use.
    std::vector<Stint> stints_;
    std::int32_t stint_count_ = 0;
    Table<OperationIndex, std::pair<std::int32_t, std::int32_t>> stints_of_;
};

}  // namespace takt
