#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "daemon/service/views.h"
#include "takt/v1/board.pb.h"

/// What passes between the Service, on the loop, and the Replanner, on the planning thread.
namespace takt {

/// All that has happened since the last repair was handed over.
struct Repair {
    std::shared_ptr<const Change> change;
    ReplanCauses causes;
    /// The last event in the change.
    std::uint64_t sequence = 0;
    /// A plan that a planner has applied. The repair starts from it, in place of the published one.
    std::shared_ptr<const v1::Schedule> chosen;
    /// A leap of the clock has been undone.
    bool is_set_back = false;
    /// There may be something new to gain, as there is not when only time has passed.
    bool wakes_optimizer = false;
    bool is_on_learnt_times = false;
    /// The stored plan reflects the state, and is published as it is, with these versions of its lists.
    std::optional<ListVersions> stored_lists;
};

/// A change of the plan that no event calls for: the result of a round of search, or else the planner's decision.
struct Improvement {
    std::optional<v1::Schedule> candidate;
    std::optional<v1::Decision> decision;
    /// Why it must be turned down unseen. Empty if it need not.
    std::string obstacle;
};

/// What follows the planning, in this order.
struct Chores {
    bool saves_plan = false;
    /// The held statuses of the plans up to this version go out.
    std::uint64_t released_version = 0;
    /// Asks for the orders that were done before this time.
    std::optional<Time> finished_cutoff;
    std::vector<std::function<void(const Views&)>> readers;
    bool republishes = false;

    [[nodiscard]] bool empty() const {
        return !saves_plan && released_version == 0 && !finished_cutoff && readers.empty() && !republishes;
    }
};

/// Has a repair, an improvement or neither.
struct PlanJob {
    /// For the new plan. That of a repair is reserved, and with it the next one.
    std::uint64_t version = 0;
    /// The optimizer will work on the new plan, so the statuses that it may mend can wait.
    bool may_hold_statuses = false;
    std::optional<Repair> repair;
    std::optional<Improvement> improvement;
    Chores chores;
};

/// A plan whose lists are out, with the state that it is for. Any thread can read it.
struct Publication {
    DeferredState state;
    std::shared_ptr<const v1::Schedule> plan = std::make_shared<const v1::Schedule>();
    DispatchLists lists;
    std::shared_ptr<const v1::Proposal> proposal = std::make_shared<const v1::Proposal>();
    bool follows_named_method = false;
    /// Of the latest plan with an order status that is held. Zero if none is.
    std::uint64_t held_version = 0;
    ToldEnds told;
    /// When the plan will be out of date if no event comes.
    Time stale_at = kNever;
    /// Why the plan lags behind the state. Empty if it does not.
    std::string problem;
};

struct PlanOutcome {
    Publication published;
    bool has_new_plan = false;
    std::uint32_t changed_lists = 0;
    /// The highest version that has been reserved or has gone out.
    std::uint64_t highest_version = 0;
    /// Of the last write to the store, if there was one.
    std::optional<Result<>> written;
    /// Why a decision could not be carried out.
    Result<> decided;
    std::vector<std::string> finished_orders;
    /// Plans that the checker refused, and exceptions.
    std::vector<std::string> faults;
};

}  // namespace takt
