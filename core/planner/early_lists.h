#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "core/compile/live_problem.h"
#include "core/model/excerpt.h"
#include "core/plan/read_plan.h"
#include "core/planner/write_and_check.h"

namespace takt {

/// Times, writes and checks the beginning of a plan, so that some dispatch lists need not wait for the rest.
class EarlyLists {
public:
    using Listener = std::function<void(const Excerpt&)>;

    EarlyLists(const LiveProblem& live, Faults& faults) : live_(live), faults_(faults) {}

    /// These machines' lists in the published sequences. False, and none is given, if the list does not fit any more,
    /// or a delay has grown on its way to them: the repair will then change them.
    bool retime(TimedPlan& timed, const PlanAndTimes& published, std::span<const std::string> machines,
                const Listener& listener);

    /// From a plan that is still being mended: these machines' lists, or with none the one whose work changes first.
    void interim(TimedPlan& timed, const PlanAndTimes& published, const Plan& plan,
                 std::span<const std::string> machines, const Listener& listener);

    /// On a large plant, all the lists that the beginning of a repaired plan covers.
    void cover(TimedPlan& timed, const Plan& plan, const Listener& listener);

private:
    void hand_over(const TimedPlan& timed, const Plan& plan, std::size_t choices,
                   std::span<const MachineIndex> machines, const Listener& listener);

    const LiveProblem& live_;
    Faults& faults_;
    v1::Schedule rows_;
    std::vector<std::unique_ptr<v1::Operation>> spare_rows_;
};

}  // namespace takt
