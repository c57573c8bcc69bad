#pragma once

#include <string>
#include <vector>

#include "core/check/rank.h"
#include "core/rules/frame/plan_state.h"
#include "core/rules/frame/slot_request.h"

namespace takt {

/// One choice on its way to being placed.
struct Attempt {
    Choice choice;
    const Operation& operation;
    const Option& option;
    SlotRequest request;
    /// When the steps before have handed the lot over.
    Time parts = 0;
    /// `request.ready` without any delay that a later operation has asked for.
    Time own_ready = 0;
    bool shares_load = false;
    /// The machines that are cleaned first.
    std::vector<MachineIndex> cleaned;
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
    /// The same for one of its options.
    static void compile_option(Problem& /*problem*/, const v1::Step& /*step*/, const v1::Option& /*option*/,
                               Needs& /*needs*/, std::string& /*fault*/) {}
    /// Once the routing's operations are there and linked.
    static void compile_routing(Problem& /*problem*/, const OrderRouting& /*routing*/) {}

    static bool bears_on(const Problem& /*problem*/, const Operation& /*operation*/) { return true; }

    // The state at now.

    /// Forgets every booking. Done work has its times, and running work is not booked yet.
    void reset() {}
    /// Running work has its times, of which a rule may put off the end; `occupy` and `finish` follow.
    void book_running(OperationIndex /*index*/) {}
    /// Likewise a setup that the floor has begun.
    void book_begun_setup(OperationIndex /*index*/) {}
    void after_facts() {}

    // The earliest time. These change nothing.

    /// Raises `request.ready`.
    [[nodiscard]] Outcome hold_back(Attempt& /*attempt*/) const { return {}; }
    /// True if the operation needs no slot of its own, and has its times from work that is placed.
    [[nodiscard]] bool join(Attempt& /*attempt*/, Timing& /*timing*/) const { return false; }
    /// For each of the option's machines: lengthens the setup that the option and the changeovers ask for.
    void add_setup(const Attempt& /*attempt*/, MachineIndex /*machine*/, Seconds& /*setup*/) const {}
    /// Likewise: raises the time from which it is `free` for this operation and setup.
    [[nodiscard]] Outcome admit(const Attempt& /*attempt*/, MachineIndex /*machine*/, Seconds /*setup*/,
                                Time& /*free*/) const {
        return {};
    }
    /// Around the search for a slot.
    void begin_search(const Attempt& /*attempt*/) const {}
    void end_search(const Attempt& /*attempt*/) const {}
    /// True if the rule has looked for the slot itself, since more than calendars decide when the work advances.
    [[nodiscard]] bool find_slot(const Attempt& /*attempt*/, Timing& /*timing*/, Outcome& /*refusal*/) const {
        return false;
    }
    /// The stretch's own start if what the rule shares out is there. Otherwise a later start, before which it is not;
    /// with kNever, `refusal` says why.
    [[nodiscard]] Time next_start(const SlotRequest& /*request*/, const Stretch& stretch, Outcome& /*refusal*/) const {
        return stretch.start;
    }
    /// True if these times will not do, and the attempt has been changed so that it is to be made again.
    [[nodiscard]] bool revise(Attempt& /*attempt*/, const Timing& /*timing*/) const { return false; }
    /// A placed operation that has to start later for these times to be allowed. It is timed again with all after it.
    [[nodiscard]] Choice needed_delay(const Attempt& /*attempt*/, const Timing& /*timing*/) const { return {}; }

    // Booking. The trail takes it back.

    /// What these times settle for work that is placed already.
    void make_room(const Attempt& /*attempt*/, const Timing& /*timing*/) {}
    /// The timing is final, but for `leave`, which a rule may put off to kNever.
    void book(const Attempt& /*attempt*/, Timing& /*timing*/) {}
    /// For each of the operation's machines.
    void occupy(OperationIndex /*index*/, MachineIndex /*machine*/, Time /*until*/) {}
    void finish(OperationIndex /*index*/, Time /*end*/) {}
    /// For a rule with books of its own, once the trail has been wound back.
    void after_undo() {}

    // A whole plan.

    /// An obstacle if the plan may not end here.
    [[nodiscard]] Outcome unfinished() const { return {}; }
    void price(Rank& /*cost*/) const {}
    /// Adds the rule's own decisions to the operation's row for that machine.
    void write(OperationIndex /*index*/, MachineIndex /*machine*/, v1::Operation& /*row*/) const {}

    bool is_in_force = false;

protected:
    PlanState& state_;
    const Problem& problem_;
};
// NOLINTEND(readability-convert-member-functions-to-static)

}  // namespace takt
