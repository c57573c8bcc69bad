#include <gmock/gmock.h>

#include "daemon/service/board_view.h"
#include "daemon/service/pin_check.h"
#include "daemon/service/what_if.h"
#include "tests/daemon/rig.h"
#include "tests/support/random_plant.h"
#include "tests/support/random_real_rules.h"

namespace takt {
namespace {

using testing::HasSubstr;

class Explained : public ServiceRig {
protected:
    /// Each order is one step of an hour on the saw, with these fields of the order and of the step.
    static std::string hour_on_saw(const std::string& id, const std::string& fields = "",
                                   const std::string& step = "") {
        return fmt::format(
            R"({{"id": "{}", {} "steps": [{{"id": "1", {} "options": [{{"machine": "saw", "time": "1h"}}]}}]}})", id,
            fields, step);
    }

    /// Such as "C ADDED: order C entered or changed".
    std::vector<std::string> changes_on(const std::string& machine) {
        std::vector<std::string> lines;
        for (const v1::ListChange& change : topics_.lists.at(machine).changes()) {
            lines.push_back(fmt::format("{} {}{}: {}", change.order(), v1::ListChange::Kind_Name(change.kind()),
                                        change.machine().empty() ? "" : " " + change.machine(), change.reason()));
        }
        return lines;
    }

    std::string refusal_of(const std::string& pin) {
        return check_pin(service_->snapshot(), pin, planner_).value().reason();
    }

    Planner planner_;
};

TEST_F(Explained, AnOrderNamesItsQueueAndTheBreakdown) {
    start_with_two_orders();
    EXPECT_EQ(topics_.orders["B"].reason(), "queues for saw behind A (10m); queues for mill behind A (10m)");
    accept(
        R"({"machine_status": {"machine": "mill", "state": "DOWN", "until": "2027-01-04 14:00", "reason": "belt"}})");
    EXPECT_EQ(topics_.orders["A"].reason(), "mill down until 14:00: belt (7h50m)");
}

TEST_F(Explained, AnOrderNamesItsMaterialReleaseAndEarlierOrder) {
    start(rig_scenario(fmt::format(
        R"("materials": [{{"id": "bar", "deliveries": [{{"time": "2027-01-04 08:00", "quantity": 1}}]}}],
           "orders": [{}, {}, {}])",
        hour_on_saw("M", "", R"("consumes": [{"material": "bar", "quantity": 1}],)"),
        hour_on_saw("R", R"("release": "2027-01-05 06:00",)"), hour_on_saw("F", R"("after": ["R"],)"))));
    EXPECT_EQ(topics_.orders["M"].reason(), "no bar until 08:00 (2h)");
    EXPECT_EQ(topics_.orders["R"].reason(), "not released until 2027-01-05 06:00 (1d)");
    EXPECT_EQ(topics_.orders["F"].reason(), "waits for order R until 2027-01-05 07:00 (1d1h)");
    EXPECT_EQ(first_on("saw").waits_for().item(), "bar");
}

TEST_F(Explained, AnOrderNamesTheCrewAndWhoHasIt) {
    start(testing_support::scenario_from(R"({"now": "2027-01-04 06:00",
        "plant": {"id": "shop", "machines": [{"id": "saw"}, {"id": "mill"}], "resources": [{"id": "fitter", "capacity": 1}]},
        "orders": [
            {"id": "A", "due": "2027-01-04 07:00", "steps": [
                {"id": "1", "options": [{"machine": "saw", "time": "1h"}], "uses": [{"resource": "fitter"}]}]},
            {"id": "B", "steps": [
                {"id": "1", "options": [{"machine": "mill", "time": "1h"}], "uses": [{"resource": "fitter"}]}]}]})"));
    EXPECT_EQ(topics_.orders["B"].reason(), "waits for fitter, used by A (1h)");
    const v1::BoardView view = board_view(service_->state(), *service_->plan());
    EXPECT_EQ(view.orders(1).status().reason(), topics_.orders["B"].reason());
    EXPECT_EQ(view.machines(1).work(), kHour);
    EXPECT_EQ(view.machines(1).open(), 2 * kHour);
    EXPECT_EQ(view.resources(0).levels(0), 1);
}

TEST_F(Explained, AWeekendIsNeitherWorkNorAQueueNorTheReason) {
    has_wall_clock_ = false;
    start(testing_support::scenario_from(fmt::format(R"({{"now": "2027-01-08 13:30", "plant": {{"id": "shop",
        "calendars": [{{"id": "days", "shifts": [{{"days": ["MON", "FRI"], "start": "06:00", "end": "14:00"}}]}}],
        "machines": [{{"id": "saw", "calendar": "days"}}]}}, "orders": [{}, {}]}})",
                                                     hour_on_saw("A", R"("due": "2027-01-08",)"), hour_on_saw("B"))));
    const v1::BoardView view = board_view(service_->state(), *service_->plan());
    EXPECT_EQ(
        to_json_array(view.orders(0).why()),
        R"([{"kind":"CLOSED","machine":"saw","duration":"230400s"},{"kind":"WORK","step":"1","machine":"saw","duration":"3600s"}])");
    EXPECT_EQ(topics_.orders["A"].reason(), "saw off shift (2d16h)");
    EXPECT_EQ(topics_.orders["B"].reason(), "queues for saw behind A (1h)");
}

TEST_F(Explained, AQueueBehindWorkThatWaitsForAPersonNamesThePerson) {
    const std::string weld = R"("uses": [{"skill": "weld"}],)";
    start(testing_support::scenario_from(fmt::format(R"({{"now": "2027-01-04 06:00",
        "plant": {{"id": "shop", "machines": [{{"id": "saw"}}, {{"id": "mill"}}], "resources": [{{"id": "ann", "skills": ["weld"]}}]}},
        "orders": [{{"id": "A", "due": "2027-01-04 07:00", "weight": 100,
            "steps": [{{"id": "1", {} "options": [{{"machine": "mill", "time": "5h"}}]}}]}}, {}, {}]}})",
                                                     weld, hour_on_saw("B", R"("due": "2027-01-04 08:00",)", weld),
                                                     hour_on_saw("C", "", weld))));
    EXPECT_EQ(topics_.orders["C"].reason(), "waits for someone with the skill weld (5h); queues for saw behind B (1h)");
}

TEST_F(Explained, AChainAccountsForAllTheTimeUntilTheOrdersEnd) {
    int chains = 0;
    for (std::uint64_t seed = 1; seed <= 180; ++seed) {
        v1::Scenario scenario = testing_support::random_basic_scenario(seed);
        if (testing_support::Dice dice(~seed); seed > 60) testing_support::add_real_rules(scenario, dice);
        const v1::Schedule plan = planner_.solve(scenario).value();
        const PlanRows rows(scenario, plan);
        Explainer explainer(rows);
        for (const v1::Order& order : scenario.orders()) {
            const v1::Operation* last = rows.of_order(order.id()).last();
            if (last == nullptr) continue;
            Seconds total = 0;
            for (const ChainLink& link : explainer.chain_of(order.id())) {
                EXPECT_GE(link.duration, 0) << "seed " << seed << ", order " << order.id();
                total += link.duration;
            }
            EXPECT_EQ(total, to_time(last->end()) - to_time(plan.now())) << "seed " << seed << ", order " << order.id();
            ++chains;
        }
    }
    EXPECT_GT(chains, 100);
}

TEST_F(Explained, AListMarksWhatMovedKeepsItThroughARestartAndForgetsItLater) {
    start_with_two_orders();
    EXPECT_EQ(first_on("mill").waits_for().machine(), "saw");
    EXPECT_THAT(changes_on("mill"), testing::IsEmpty());
    accept(R"({"machine_status": {"machine": "saw", "state": "DOWN", "until": "2027-01-04 14:00"}})");
    const std::vector<std::string> marks{"A LATER: saw down until 14:00", "B LATER: saw down until 14:00"};
    EXPECT_EQ(changes_on("mill"), marks);
    EXPECT_EQ(topics_.lists["mill"].changes(0).by().seconds(), 8 * kHour);
    start();
    EXPECT_EQ(changes_on("mill"), marks);
    now_ += kHour;
    accept(R"({"order_cancelled": {"order": "B"}})");
    EXPECT_THAT(changes_on("mill"), testing::ElementsAre("B REMOVED: order B cancelled"));
}

TEST_F(Explained, AListNamesTheOtherMachineAndIgnoresTheOrdinaryCourseOfWork) {
    start(rig_scenario(R"("orders": [{"id": "A", "steps": [{"id": "1", "options": [
        {"machine": "saw", "time": "1h"}, {"machine": "mill", "time": "2h"}]}]}, )" +
                       hour_on_saw("B") + "]"));
    accept(R"({"pin": {"order": "A", "step": "1", "machine": "saw"}})");
    accept(R"({"pin": {"order": "A", "step": "1", "machine": "mill"}})");
    EXPECT_THAT(changes_on("mill"), testing::ElementsAre("A ADDED saw: A pinned on mill"));
    EXPECT_THAT(changes_on("saw"), testing::Contains("A REMOVED mill: A pinned on mill"));
    accept(R"({"finished": {"order": "A", "step": "1"}})");
    EXPECT_THAT(changes_on("mill"), testing::IsEmpty());
}

TEST(KeptInPlace, BlamesTheFewest) {
    EXPECT_EQ(kept_in_place({3, 0, 1, 2}), (std::vector<bool>{false, true, true, true}));
    EXPECT_EQ(kept_in_place({1, 2, 3, 0}), (std::vector<bool>{true, true, true, false}));
    EXPECT_TRUE(kept_in_place({}).empty());
}

TEST_F(Explained, AWhatIfStoresNothingAndIsThePlanThatApplyingGives) {
    start_with_two_orders();
    const std::string before = everything();
    const std::string events = R"([{"order": {"id": "R", "product": "shaft", "quantity": 5}},
        {"downtime": {"machine": "saw", "start": "2027-01-04 06:00", "end": "2027-01-04 07:00"}}])";
    const v1::WhatIf answer = what_if(service_->snapshot(), events, planner_).value();
    EXPECT_EQ(everything(), before);
    ASSERT_EQ(answer.changes_size(), 3);
    EXPECT_EQ(answer.changes(0).order() + answer.changes(1).order(), "RA");
    EXPECT_FALSE(answer.changes(0).has_before());
    EXPECT_EQ(answer.changes(1).after().late_by().seconds(), kHour);
    accept(events);
    EXPECT_EQ(to_json_array(answer.schedule().operations()), to_json_array(service_->plan()->operations()));
    EXPECT_THAT(what_if(service_->snapshot(),
                        R"([{"order_cancelled": {"order": "A"}}, {"order_cancelled": {"order": "A"}}])", planner_)
                    .error()
                    .message,
                HasSubstr("event 2: order_cancelled.order"));
}

TEST_F(Explained, APinThatCannotBeKeptIsRefusedWithItsRule) {
    start_with_two_orders();
    accept(R"({"started": {"order": "A", "step": "cut", "machine": "saw"}})");
    accept(R"({"downtime": {"machine": "saw", "start": "2027-01-04 09:00", "end": "2027-01-04 10:00"}})");
    const auto cut_b_at = [&](const std::string& time) {
        return refusal_of(R"({"order": "B", "step": "cut", "machine": "saw", "start": "2027-01-04 )" + time + "\"}");
    };
    EXPECT_EQ(cut_b_at("08:00"), "");
    EXPECT_EQ(cut_b_at("05:00"), "rule 5: that time has passed");
    EXPECT_EQ(cut_b_at("06:05"), "rule 5: queues for saw behind A");
    EXPECT_EQ(cut_b_at("09:30"), "rule 4: saw stopped until 10:00");
    EXPECT_EQ(refusal_of(R"({"order": "A", "step": "mill", "machine": "mill", "start": "2027-01-04 06:05"})"),
              "rule 7: waits for step cut until 06:10");
    EXPECT_EQ(refusal_of(R"({"order": "B", "step": "cut", "machine": "mill"})"),
              "rule 3: mill is no option of step cut");
    EXPECT_EQ(refusal_of(R"({"order": "A", "step": "cut", "machine": "saw"})"), "rule 12: the step has already begun");
}

TEST_F(Explained, TheFeedAndTheFiguresStayBounded) {
    start_with_two_orders();
    send_batch(std::vector<std::string>(25, R"({"id": "bad", "order_cancelled": {"order": "Z"}})"));
    EXPECT_EQ(service_->event_feed().items().size(), 10);
    EXPECT_EQ(service_->event_feed().items().back()->more(), 15);
    accept(R"({"machine_status": {"machine": "mill", "state": "DOWN", "until": "2027-01-04 07:10"}})");
    const v1::FeedItem& item = *service_->event_feed().items().back();
    EXPECT_EQ(item.cause().kind(), v1::Cause::BREAKDOWN);
    EXPECT_EQ(item.effect().lists(), 1);
    EXPECT_EQ(item.effect().tardiness(), kHour);

    EventFeed event_feed;
    v1::PlanSummary summary;
    for (int version = 1; version <= 1000; ++version) {
        summary.set_version(version);
        summary.mutable_now()->set_seconds(version);
        event_feed.note_figures(summary);
    }
    EXPECT_EQ(event_feed.history().plans_size(), 400);
    EXPECT_EQ(event_feed.history().plans(0).version(), 1);
    EXPECT_EQ(event_feed.history().plans(399).version(), 1000);
}

class Approving : public Explained {
protected:
    /// Leaves A on the slow machine, and hands in a plan that has it on the fast one.
    void offer_better_plan(std::uint32_t above) {
        approval_ = {.enabled = true, .above = above};
        start(rig_scenario(R"("orders": [{"id": "A", "release": "2027-01-04 08:00", "due": "2027-01-04 09:00",
            "pins": [{"step": "1", "machine": "mill"}],
            "steps": [{"id": "1", "options": [{"machine": "saw", "time": "1h"}, {"machine": "mill", "time": "9h"}]}]}])"));
        accept(R"({"unpin": {"order": "A", "step": "1"}})");
        ASSERT_EQ(list_of("mill"), "A WAITING");
        hand_in_round();
    }

    void hand_in_round() { service_->finish_search(planner_.solve(service_->state()).value()); }

    Result<> decide(std::uint64_t id, bool approve) {
        v1::Decision decision;
        decision.set_id(id);
        decision.set_approve(approve);
        Result<> decided = fail("no answer");
        service_->decide(decision, [&](const Result<>& answer) { decided = answer; });
        return decided;
    }
};

TEST_F(Approving, ASmallImprovementGoesOutAtOnce) {
    offer_better_plan(1);
    EXPECT_EQ(list_of("saw"), "A WAITING");
    EXPECT_EQ(service_->proposal()->id(), 0);
}

TEST_F(Approving, ALargerOneWaitsWhileRepairsGoOut) {
    offer_better_plan(0);
    const v1::Proposal proposal = *service_->proposal();
    EXPECT_EQ(proposal.moved(), 1);
    EXPECT_EQ(proposal.before().tardiness() - proposal.after().tardiness(), 8 * kHour);
    accept(R"({"order": )" + hour_on_saw("B") + "}");
    EXPECT_EQ(list_of("saw"), "B READY");
    hand_in_round();
    EXPECT_EQ(service_->proposal()->id(), proposal.id());
    EXPECT_FALSE(decide(proposal.id() + 1, true));
    EXPECT_TRUE(decide(proposal.id(), true));
    EXPECT_EQ(list_of("saw"), "B READY, A WAITING");
    EXPECT_FALSE(decide(proposal.id(), true));
    expect_valid_plan();
}

TEST_F(Approving, ADeclinedOneIsNotOfferedAgainAtOnce) {
    offer_better_plan(0);
    EXPECT_TRUE(decide(service_->proposal()->id(), false));
    hand_in_round();
    EXPECT_EQ(service_->proposal()->id(), 0);
    EXPECT_EQ(list_of("mill"), "A WAITING");
    start();
    hand_in_round();
    EXPECT_EQ(service_->proposal()->id(), 0) << "nor after a restart";
}

TEST_F(Approving, AnIdFromBeforeARestartNamesNoOtherPlan) {
    approval_ = {.enabled = true, .above = 0};
    start(rig_scenario(R"("orders": [{"id": "A", "release": "2027-01-04 08:00", "due": "2027-01-04 09:00",
        "pins": [{"step": "1", "machine": "mill"}], "steps": [{"id": "1", "options": [
            {"machine": "saw", "time": "1h"}, {"machine": "spare", "time": "1h"}, {"machine": "mill", "time": "9h"}]}]}])"));
    accept(R"({"unpin": {"order": "A", "step": "1"}})");
    v1::Schedule better = planner_.solve(service_->state()).value();
    service_->finish_search(better);
    const std::uint64_t shown = service_->proposal()->id();
    start();
    better.mutable_operations(0)->set_machine(better.operations(0).machine() == "saw" ? "spare" : "saw");
    service_->finish_search(better);
    EXPECT_NE(service_->proposal()->id(), 0);
    EXPECT_FALSE(decide(shown, true));
}

}  // namespace
}  // namespace takt
