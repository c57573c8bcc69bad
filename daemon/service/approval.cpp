#include "daemon/service/approval.h"

#include "core/check/rank.h"
#include "daemon/service/order_changes.h"

namespace takt {
namespace {

/// How much more a plan must gain to take the place of one that waits, or that was turned down.
constexpr double kClearlyBetter = 1.25;
constexpr Seconds kQuietAfterRefusal = 8 * kHour;
constexpr std::size_t kChangesAtEachEnd = 10;

/// It follows from the plan itself, so that no id names two plans, even after a restart. A page can hold it exactly.
std::uint64_t proposal_id_of(const v1::Schedule& plan, std::uint64_t published_version) {
    constexpr std::uint64_t kIds = 1'000'000'000'000'000;
    return 1 + (std::hash<std::string>()(plan.SerializeAsString()) + published_version) % kIds;
}

}  // namespace

std::optional<v1::Schedule> Approval::filter(LivePlan& live, const v1::Schedule& published,
                                             std::optional<v1::Schedule> improved) {
    if (!settings_.enabled) return improved;
    const v1::Scenario& state = live.state();
    if (improved && count_moved({state, published}, {state, *improved}) <= settings_.above) return improved;
    review(live, published);
    if (!improved) return std::nullopt;
    double to_beat =
        to_time(state.now()) < to_time(declined_.until()) ? gain(declined_.before(), declined_.after()) : 0;
    if (waiting_) to_beat = std::max(to_beat, gain(published.kpis(), waiting_->kpis()));
    if (gain(published.kpis(), improved->kpis()) > kClearlyBetter * to_beat) {
        id_ = proposal_id_of(*improved, published.version());
        propose(state, published, std::move(*improved));
    }
    return std::nullopt;
}

void Approval::review(LivePlan& live, const v1::Schedule& published) {
    if (!waiting_ || reviewed_version_ == published.version()) return;
    if (std::optional<v1::Schedule> carried = live.adopt(*waiting_)) {
        propose(live.state(), published, std::move(*carried));
    } else {
        withdraw();
    }
}

void Approval::propose(const v1::Scenario& state, const v1::Schedule& published, v1::Schedule improved) {
    const PlanRows before(state, published);
    const PlanRows after(state, waiting_.emplace(std::move(improved)));
    v1::Proposal proposal;
    proposal.set_id(id_);
    *proposal.mutable_before() = published.kpis();
    *proposal.mutable_after() = after.schedule().kpis();
    proposal.set_moved(count_moved(before, after));
    const std::vector<v1::OrderChange> changes = order_changes(before, after);
    for (std::size_t at = 0; at < changes.size(); ++at) {
        if (at < kChangesAtEachEnd || at + kChangesAtEachEnd >= changes.size()) *proposal.add_changes() = changes[at];
    }
    proposal_ = std::make_shared<const v1::Proposal>(std::move(proposal));
    reviewed_version_ = published.version();
}

void Approval::write_refusal(v1::Schedule& plan) const {
    if (to_time(plan.now()) < to_time(declined_.until())) *plan.mutable_declined() = declined_;
}

void Approval::withdraw() {
    waiting_.reset();
    proposal_ = std::make_shared<const v1::Proposal>();
}

Result<std::optional<v1::Schedule>> Approval::decide(LivePlan& live, const v1::Decision& decision) {
    if (!waiting_) return fail("id: proposal {} no longer waits, and no other does", decision.id());
    if (decision.id() != id_) return fail("id: proposal {} no longer waits; expected {}", decision.id(), id_);
    std::optional<v1::Schedule> approved;
    if (decision.approve()) {
        approved = live.adopt(*waiting_);
    } else {
        *declined_.mutable_before() = proposal_->before();
        *declined_.mutable_after() = proposal_->after();
        declined_.mutable_until()->set_seconds(to_time(live.state().now()) + kQuietAfterRefusal);
    }
    withdraw();
    if (decision.approve() && !approved)
        return fail("id: the floor has moved on, and proposal {} no longer gains", id_);
    return approved;
}

}  // namespace takt
