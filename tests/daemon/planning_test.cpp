// What goes on while a plan is being made, and what happens when making it fails.
#include <gmock/gmock.h>

#include "tests/daemon/rig.h"

namespace takt {
namespace {

using namespace std::chrono_literals;
using testing::ElementsAre;
using testing::HasSubstr;

std::string order_event(const std::string& id) {
    return R"({"order": {"id": ")" + id + R"(", "product": "shaft", "quantity": 5}})";
}

class Planning : public ServiceRig {
protected:
    /// With A on the slow one of its two machines. Gives the better plan.
    v1::Schedule start_with_room_to_gain() {
        start(rig_scenario(R"("orders": [{"id": "A", "release": "2027-01-04 08:00", "due": "2027-01-04 09:00",
            "pins": [{"step": "1", "machine": "mill"}],
            "steps": [{"id": "1", "options": [{"machine": "spare", "time": "1h"}, {"machine": "mill", "time": "9h"}]}]}])"));
        accept(R"({"unpin": {"order": "A", "step": "1"}})");
        EXPECT_EQ(list_of("mill"), "A WAITING");
        return Planner().solve(service_->state()).value();
    }
};

TEST_F(Planning, EventsAreAnsweredMeanwhileAndShareTheNextRepair) {
    start_with_two_orders();
    holds_planning_ = true;
    topics_.sent.clear();
    for (const char* id : {"C", "D", "E"}) accept(order_event(id));
    EXPECT_THAT(topics_.sent, ElementsAre("acks", "acks", "acks"));
    EXPECT_EQ(service_->snapshot().state->orders_size(), 2);

    finish_planning_job();
    EXPECT_EQ(topics_.summary.sequence(), 1);
    const Snapshot after_one = service_->snapshot();
    finish_planning_job();
    EXPECT_EQ(topics_.summary.sequence(), 3);
    EXPECT_TRUE(planning_.empty());
    EXPECT_EQ(after_one.state->orders_size(), 3);
    EXPECT_TRUE(check(*after_one.state, *after_one.plan).violations.empty());
    expect_valid_plan();
}

TEST_F(Planning, ARequestWaitsForTheEventsBeforeItButNotForEver) {
    start_with_two_orders();
    holds_planning_ = true;
    std::vector<std::uint64_t> seen;
    const auto request = [&] {
        service_->when_published_or_overdue([&] { seen.push_back(service_->plan()->sequence()); });
    };
    request();
    accept(order_event("C"));
    accept(order_event("D"));
    request();
    finish_planning_job();
    accept(order_event("E"));
    EXPECT_THAT(seen, ElementsAre(0));
    finish_planning_job();
    EXPECT_THAT(seen, ElementsAre(0, 2));

    request();
    uptime_ += kLongestWaitForPlan - 1ms;
    service_->tick();
    EXPECT_THAT(seen, ElementsAre(0, 2));
    uptime_ += 1ms;
    service_->tick();
    EXPECT_THAT(seen, ElementsAre(0, 2, 2));
}

TEST_F(Planning, TheHealthShowsAFirstPlanThatIsNotThereAndOneThatIsStuck) {
    holds_planning_ = true;
    start_with_two_orders();
    EXPECT_EQ(service_->health().problem(), "the first plan is being made");
    accept(order_event("C"));
    finish_planning_job();
    EXPECT_TRUE(service_->has_started());
    EXPECT_TRUE(service_->health().online());
    uptime_ += 2min;
    EXPECT_FALSE(service_->health().online());
    EXPECT_EQ(service_->health().problem(), "the plan has been in the making for 120 s");
    finish_planning_job();
    EXPECT_TRUE(service_->health().online());
}

TEST_F(Planning, AnImprovementGivesWayToEventsButIsNotStarved) {
    const v1::Schedule better = start_with_room_to_gain();
    holds_planning_ = true;
    const std::string idle = R"({"machine_status": {"machine": "saw", "state": "IDLE"}})";
    accept(idle);
    service_->finish_search(better);
    int jobs = 0;
    for (; jobs < 20 && list_of("spare").empty(); ++jobs) {
        accept(idle);
        finish_planning_job();
    }
    EXPECT_EQ(jobs, 10);
    finish_planning_job();
    EXPECT_EQ(list_of("spare"), "A WAITING");
    EXPECT_EQ(topics_.summary.sequence(), service_->health().sequence());
    const std::string before = everything();
    holds_planning_ = false;
    start();
    EXPECT_EQ(everything(), before);
}

TEST_F(Planning, AnOrderThatIsEnteredAgainWhileOldOnesAreSoughtIsNotPruned) {
    keep_.finished = kHour;
    start_with_two_orders();
    accept(R"({"finished": {"order": "A", "step": "mill"}})");
    accept(R"({"finished": {"order": "B", "step": "mill"}})");
    wait(kHour + kMinute);
    ASSERT_EQ(service_->state().orders_size(), 2);
    holds_planning_ = true;
    wait(kHour);
    accept(R"({"order_cancelled": {"order": "B"}})");
    accept(order_event("B"));
    while (!planning_.empty()) finish_planning_job();
    EXPECT_FALSE(topics_.orders.contains("A"));
    EXPECT_EQ(list_of("saw"), "B READY");
}

TEST_F(Planning, APlanFromALeapThatWasUndoneMeanwhileIsNotStored) {
    start_with_two_orders();
    holds_planning_ = true;
    now_ += 100 * kDay;
    service_->tick();
    now_ = kRigStart;
    service_->tick();
    finish_planning_job();
    holds_planning_ = false;
    start();
    EXPECT_EQ(to_time(service_->state().now()), kRigStart);
    EXPECT_EQ(to_time(first_on("saw").start()), kRigStart);
}

using Faults = Planning;

TEST_F(Faults, AThrowWhileAPlanGoesOutIsReportedAndTheNextRepairMendsAll) {
    start_with_two_orders();
    topics_.throws = true;
    accept(order_event("C"));
    EXPECT_GE(service_->fault_count(), 1);
    EXPECT_FALSE(service_->health().online());
    EXPECT_EQ(service_->health().problem(), "cannot plan: publishing failed: out of order");
    EXPECT_EQ(topics_.summary.sequence(), 0);

    topics_.throws = false;
    wait(kDefaultLateAfter);
    EXPECT_EQ(list_of("saw"), "A READY, B READY, C READY");
    expect_valid_plan();
    EXPECT_TRUE(service_->health().online());
    EXPECT_EQ(service_->health().problem(), "a fault in Takt: publishing failed: out of order");
    EXPECT_EQ(service_->heartbeat().problem(), "");
    uptime_ += kFaultShownFor;
    EXPECT_EQ(service_->health().problem(), "");
}

TEST_F(Faults, AThrowWhileAnImprovementIsTakenUpLeavesThePlanAndTheOptimizerGoing) {
    const v1::Schedule better = start_with_room_to_gain();
    jobs_.clear();
    store_.throws = true;
    service_->finish_search(better);
    EXPECT_EQ(service_->health().problem(), "a fault in Takt: taking up an improvement failed: out of order");
    EXPECT_EQ(list_of("mill"), "A WAITING");
    EXPECT_EQ(jobs_.size(), 1);
    store_.throws = false;
    service_->finish_search(better);
    EXPECT_EQ(list_of("spare"), "A WAITING");
    EXPECT_EQ(service_->fault_count(), 1);
}

TEST_F(Faults, AThrowWhileAProposalIsApprovedIsThePlannersAnswer) {
    approval_ = {.enabled = true, .above = 0};
    const v1::Schedule better = start_with_room_to_gain();
    service_->finish_search(better);
    v1::Decision decision;
    decision.set_id(service_->proposal()->id());
    decision.set_approve(true);
    store_.throws = true;
    std::string error;
    service_->decide(decision, [&](const Result<>& decided) { error = decided ? "" : decided.error().message; });
    EXPECT_EQ(error, "taking up an improvement failed: out of order");
    EXPECT_EQ(service_->fault_count(), 1);
    EXPECT_EQ(list_of("mill"), "A WAITING");
}

TEST_F(Faults, AStoredPlanThatTheCheckerRefusesIsNeverServed) {
    start_with_two_orders();
    v1::Schedule damaged = *service_->plan();
    for (v1::Operation& row : *damaged.mutable_operations()) row.mutable_end()->set_seconds(to_time(row.start()) + 1);
    ASSERT_TRUE(store_.save_plan(damaged, store_.load().value().list_versions));
    holds_planning_ = true;
    start();
    EXPECT_TRUE(service_->plan()->operations().empty());
    finish_planning_job();
    EXPECT_THAT(service_->health().problem(), HasSubstr("the checker refuses the stored plan"));
    EXPECT_EQ(service_->fault_count(), 1);
    EXPECT_GT(topics_.lists["saw"].version(), damaged.version());
    EXPECT_EQ(to_time(first_on("saw").end()), kRigStart + 10 * kMinute);
    expect_valid_plan();
}

TEST(DeferredState, EachMomentKeepsItsOwnStateWhicheverIsReadFirst) {
    const auto adding = [](const std::string& id) {
        auto change = std::make_shared<Change>();
        change->parts.add_orders()->set_id(id);
        return change;
    };
    const DeferredState one = DeferredState().after(adding("A"));
    const DeferredState two = one.after(adding("B"));
    EXPECT_EQ(two.backlog(), 2);
    EXPECT_EQ(two->orders_size(), 2);
    const DeferredState three = two.after(adding("C"));
    EXPECT_EQ(three.backlog(), 1);
    EXPECT_EQ(three->orders(2).id(), "C");
    EXPECT_EQ(one->orders_size(), 1);
    EXPECT_EQ(three.after(std::make_shared<Change>(Change{.whole = *one}))->orders_size(), 1);
}

}  // namespace
}  // namespace takt
