#pragma once

#include <string>

#include "core/check/rank.h"
#include "core/rules/frame/plan_state.h"
#include "core/rules/frame/slot_request.h"

namespace takt {

/// One choice on its way to being placed.
struct Attempt {
    OperationIndex index;
    const Operation& operation;
    const Option& option;
    SlotRequest request;
    /// When the steps before have handed the lot over.
    Time parts = 0;
};

/// A rule of a valid plan. It derives from this class, hides the members that it has a use for, and is named in
/// core/rules/all_rules.h. Nothing is virtual: a member that a rule leaves alone costs nothing, and a rule that
/// `bears_on` no operation is never asked. The members stand in the order in which they are called.
// NOLINTBEGIN(readability-convert-member-functions-to-static): rules hide them with members that are not.
class Rule {
public:
    explicit Rule(PlanState& state) : state_(state), problem_(state.problem) {}

    // Compiling.

    /// Once the machines are compiled.
    static void compile_plant(Problem& /*problem*/) {}
    /// Fills in what all lots of the step have in common. Sets `fault` if none of them can be planned.
    static void compile_step(Problem& /*problem*/, const v1::Step& /*step*/, Operation& /*pattern*/,
                             std::string& /*fault*/) {}
    /// Once the routing's operations are there and linked.
    static void compile_routing(Problem& /*problem*/, const OrderRouting& /*routing*/) {}

    static bool bears_on(const Problem& /*problem*/, const Operation& /*operation*/) { return true; }

    // The state at now.

    /// Forgets every booking. Done work has its times, and running work is not booked yet.
    void reset() {}
    /// Running work has its times; `occupy` and `finish` follow.
    void book_running(OperationIndex /*index*/) {}
    /// A setup that the floor has begun has its times.
    void book_begun_setup(OperationIndex /*index*/) {}
    void after_facts() {}

    // The earliest time. These change nothing.

    /// Raises `request.ready`.
    [[nodiscard]] Outcome hold_back(Attempt& /*attempt*/) const { return {}; }
    /// For each of the option's machines: raises the time from which it is `free` for this operation and setup.
    [[nodiscard]] Outcome admit(const Attempt& /*attempt*/, MachineIndex /*machine*/, Seconds /*setup*/,
                                Time& /*free*/) const {
        return {};
    }
    /// Around the search for a slot.
    void begin_search(const Attempt& /*attempt*/) const {}
    void end_search(const Attempt& /*attempt*/) const {}
    /// The stretch's own start if what the rule shares out is there. Otherwise a later start, before which it is not;
    /// with kNever, `refusal` says why.
    [[nodiscard]] Time next_start(const SlotRequest& /*request*/, const Stretch& stretch, Outcome& /*refusal*/) const {
        return stretch.start;
    }
    /// A placed operation that has to start later for this start to be allowed. It is timed again with all after it.
    [[nodiscard]] Choice needed_delay(const Operation& /*operation*/, Time /*start*/) const { return {}; }

    // Booking. The trail takes it back.

    /// What the start settles for work that is placed already.
    void make_room(const Attempt& /*attempt*/, Time /*start*/) {}
    /// The timing is final, but for `leave`, which a rule may put off to kNever.
    void book(const Attempt& /*attempt*/, Timing& /*timing*/) {}
    /// For each of the operation's machines.
    void occupy(OperationIndex /*index*/, MachineIndex /*machine*/, Time /*until*/) {}
    void finish(const Operation& /*operation*/, Time /*end*/) {}
    /// For a rule with books of its own, once the trail has been wound back.
    void after_undo() {}

    // A whole plan.

    /// An obstacle if the plan may not end here.
    [[nodiscard]] Outcome unfinished() const { return {}; }
    void price(Rank& /*cost*/) const {}

    bool is_in_force = false;

protected:
    PlanState& state_;
    const Problem& problem_;
};
// NOLINTEND(readability-convert-member-functions-to-static)

}  // namespace takt
