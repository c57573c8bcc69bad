#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "core/planner/live_plan.h"
#include "proto/values/time.h"
#include "takt/v1/board.pb.h"

namespace takt {

struct ApprovalSettings {
    bool enabled = false;
    /// An improvement that moves more operations than this waits for the planner.
    std::uint32_t above = 5;
};

/// Holds the optimizer's larger improvements until the planner decides. One waits at a time, and keeps its id for as
/// long as it fits the floor and nothing clearly better turns up, so that the planner approves what they have read.
class Approval {
public:
    explicit Approval(ApprovalSettings settings) : settings_(settings) {}

    /// Takes a round's result, already carried over to the state. Gives it back if it may go out at once.
    std::optional<v1::Schedule> filter(LivePlan& live, const v1::Schedule& published,
                                       std::optional<v1::Schedule> improved);

    /// Ends the waiting proposal, and gives the plan to publish if it is approved and still fits.
    Result<std::optional<v1::Schedule>> decide(LivePlan& live, const v1::Decision& decision);

    void withdraw();

    /// Notes in a plan the planner's last refusal, for as long as it counts. After a restart, `recall` takes it up.
    void write_refusal(v1::Schedule& plan) const;
    void recall(const v1::Declined& declined) { declined_ = declined; }

    /// Empty while none waits. It is replaced when it changes, so any thread can read it.
    [[nodiscard]] const std::shared_ptr<const v1::Proposal>& proposal() const { return proposal_; }

private:
    void review(LivePlan& live, const v1::Schedule& published);
    void propose(const v1::Scenario& state, const v1::Schedule& published, v1::Schedule improved);

    ApprovalSettings settings_;
    std::optional<v1::Schedule> waiting_;
    std::shared_ptr<const v1::Proposal> proposal_ = std::make_shared<const v1::Proposal>();
    std::uint64_t id_ = 0;
    /// The published plan against which the proposal was last described.
    std::uint64_t reviewed_version_ = 0;
    v1::Declined declined_;
};

}  // namespace takt
