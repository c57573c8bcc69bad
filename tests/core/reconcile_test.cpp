// A reported setup gives way to the work that it waits for, and
// a step that is inserted behind a lot counts as skipped.
#include <gtest/gtest.h>

#include "core/check/check.h"
#include "core/model/defaults.h"
#include "core/state/fold.h"
#include "core/state/lookup.h"
#include "proto/json/json.h"
#include "tests/support/from_json.h"
#include "tests/support/random_events.h"
#include "tests/support/trial.h"

namespace takt {
namespace {

/// A shaft is sawn and then turned, a bush is only turned, a plate only sawn, and a pump takes a shaft.
class Reconcile : public ::testing::Test {
protected:
    void open(const std::string& orders, const std::string& saw = "") {
        state_ = testing_support::scenario_from(R"({"now": "2027-01-04 06:00", "plant": {"id": "p",
            "machines": [{"id": "saw")" + saw + R"(}, {"id": "lathe"}], "routes": [
            {"product": "shaft", "steps": [{"id": "cut", "options": [{"machine": "saw", "time": "1h"}]},
                                           {"id": "turn", "options": [{"machine": "lathe", "setup": "5m", "time": "1h"}]}]},
            {"product": "bush", "steps": [{"id": "turn", "options": [{"machine": "lathe", "setup": "5m", "time": "1h"}]}]},
            {"product": "plate", "steps": [{"id": "cut", "options": [{"machine": "saw", "setup": "5m", "time": "1h"}]}]},
            {"product": "pump", "steps": [{"id": "turn", "consumes": [{"material": "shaft", "quantity": 1}],
                                           "options": [{"machine": "lathe", "setup": "5m", "time": "1h"}]}]}]},
            "materials": [{"id": "shaft"}], "orders": [)" +
                                                orders + "]}");
    }

    void take(v1::Event event) {
        complete_event(event, state_, {});
        ASSERT_TRUE(fold(state_, event)) << to_json(event);
        const v1::Schedule plan = Planner().solve(state_).value();
        EXPECT_TRUE(plan.unplanned().empty()) << to_json(plan.unplanned(0));
    }
    void take(const std::string& json) { take(testing_support::event_from(json)); }

    [[nodiscard]] bool is_b_tied() const { return std::ranges::any_of(state_.orders(1).progress(), is_setting_up); }

    static constexpr const char* kSetUpB =
        R"({"machine_status": {"machine": "lathe", "state": "SETUP", "order": "B", "step": "turn"}})";
    static constexpr const char* kSawA = R"({"started": {"order": "A", "step": "cut", "machine": "saw"}})";

    v1::Scenario state_;
};

TEST_F(Reconcile, ASetupGivesWayOnlyIfAnEarlierOrderNeedsItsMachine) {
    for (const std::string product : {"shaft", "plate"}) {
        open(R"({"id": "A", "product": ")" + product + R"("}, {"id": "B", "product": "bush", "after": ["A"]})");
        take(kSetUpB);
        EXPECT_EQ(is_b_tied(), product == "plate");
    }
}

TEST_F(Reconcile, ASetupGivesWayToAnOrderThatIsPutAheadOfItLater) {
    open(R"({"id": "A", "product": "shaft"}, {"id": "B", "product": "bush"})");
    take(kSetUpB);
    EXPECT_TRUE(is_b_tied());
    take(R"({"order": {"id": "B", "product": "bush", "after": ["A"]}})");
    EXPECT_FALSE(is_b_tied());
}

TEST_F(Reconcile, ASetupGivesWayOnlyToALotThatBlocksItsParts) {
    for (const bool blocks : {true, false}) {
        open(R"({"id": "A", "product": "shaft"}, {"id": "B", "product": "shaft"})", blocks ? R"(, "buffer": 0)" : "");
        take(kSetUpB);
        EXPECT_TRUE(is_b_tied());
        take(kSawA);
        EXPECT_EQ(is_b_tied(), !blocks);
    }
}

TEST_F(Reconcile, ASetupGivesWayOnlyIfItsMaterialHasYetToBeMadeOnItsMachine) {
    for (const int stock : {0, 1}) {
        open(R"({"id": "A", "product": "shaft"}, {"id": "B", "product": "pump"})");
        state_.mutable_materials(0)->set_stock(stock);
        take(kSetUpB);
        EXPECT_EQ(is_b_tied(), stock == 1);
    }
}

TEST_F(Reconcile, ASetupGivesWayToALotThatIsAheadOnItsLine) {
    open(R"({"id": "A", "product": "shaft"}, {"id": "B", "product": "shaft"})");
    v1::Line& line = *state_.mutable_plant()->add_lines();
    line.add_machines("saw");
    line.add_machines("lathe");
    take(kSetUpB);
    EXPECT_TRUE(is_b_tied());
    take(kSawA);
    EXPECT_FALSE(is_b_tied());
}

TEST_F(Reconcile, ASetupStaysWhileAnotherIsMadeForOtherWork) {
    open(R"({"id": "A", "product": "plate"}, {"id": "B", "product": "shaft"})");
    take(kSetUpB);
    take(R"({"machine_status": {"machine": "saw", "state": "SETUP", "order": "A", "step": "cut"}})");
    EXPECT_TRUE(is_b_tied());
}

TEST_F(Reconcile, AJournalFromBeforeTheseRulesReplaysAsItWasFolded) {
    open(R"({"id": "A", "product": "shaft"}, {"id": "B", "product": "bush", "after": ["A"]})");
    ASSERT_TRUE(fold(state_, testing_support::event_from(kSetUpB)));
    EXPECT_TRUE(is_b_tied());
    take(kSawA);
    EXPECT_FALSE(is_b_tied());
}

TEST_F(Reconcile, AStepThatIsInsertedBehindALotCountsAsSkipped) {
    open(R"({"id": "A", "product": "shaft"}, {"id": "B", "product": "shaft"})", R"(, "buffer": 1)");
    take(R"({"started": {"order": "A", "step": "turn", "machine": "lathe"}})");
    v1::Event event;
    *event.mutable_plant() = state_.plant();
    auto& steps = *event.mutable_plant()->mutable_routes(0)->mutable_steps();
    const v1::Step cut = steps[0];
    for (const char* id : {"deburr", "mark"}) (*steps.Add() = cut).set_id(id);
    steps.SwapElements(1, 2);
    take(event);
    EXPECT_EQ(to_json(state_.orders(0).progress(2)),
              R"({"step":"deburr","lot":1,"machine":"","end":"2027-01-04T06:00:00Z"})");
    EXPECT_EQ(state_.orders(0).progress_size(), 3);
    EXPECT_EQ(state_.orders(1).progress_size(), 0);
}

v1::Event setup_of_any_row(const testing_support::Trial& trial, testing_support::Dice& dice) {
    const v1::Operation& row = dice.one_of(trial.published.operations());
    v1::Event event;
    *event.mutable_time() = trial.state.now();
    v1::MachineStatus& status = *event.mutable_machine_status();
    status.set_state(v1::MachineState::SETUP);
    status.set_machine(row.machine());
    status.set_order(row.order());
    status.set_step(row.step());
    status.set_lot(lot_of(row));
    return event;
}

TEST(ReconcileAtRandom, FewSetupsCostAnOrderItsPlan) {
    testing_support::Share kept;
    testing_support::Share harmless;
    testing_support::for_each_seed(100, [&](testing_support::Trial& trial) {
        testing_support::Dice dice(trial.seed);
        return testing_support::after_each_event(trial, [&]() -> Result<> {
            if (trial.published.operations().empty() || !dice.percent(30)) return {};
            if (Result<> taken = trial.take(setup_of_any_row(trial, dice)); !taken) return taken;
            v1::Scenario untied = trial.state;
            for (v1::Order& order : *untied.mutable_orders())
                folding::erase_where(*order.mutable_progress(), is_setting_up);
            const bool has_setups = untied.ByteSizeLong() < trial.state.ByteSizeLong();
            kept.count(has_setups);
            if (!has_setups) return {};
            harmless.count(Planner().solve(trial.state)->unplanned_size() <= Planner().solve(untied)->unplanned_size());
            return {};
        });
    });
    kept.expect_at_least(0.35, "states with a setup");
    harmless.expect_at_least(0.97, "setups that cost no order its plan");
}

}  // namespace
}  // namespace takt
