// Reports that are taken back.
#include <gmock/gmock.h>

#include "core/state/fold.h"
#include "proto/json/json.h"
#include "tests/support/bracket_shop.h"
#include "tests/support/random_events.h"
#include "tests/support/running_plant.h"
#include "tests/support/trial.h"

namespace takt {
namespace {

using testing::HasSubstr;
using testing_support::bracket_shop;
using testing_support::report_of_a;
using testing_support::RunningPlant;

constexpr const char* kTwoOrders =
    R"({"id": "A", "product": "bracket", "quantity": 30}, {"id": "B", "product": "rail", "quantity": 20})";

std::string with_id(const std::string& id, const std::string& fields) { return R"("id": ")" + id + "\", " + fields; }
std::string undo_of(const std::string& id) { return R"("undo": {"event": ")" + id + "\"}"; }

/// Folds the reports, and takes them back from the last to the first.
Result<> require_reports_undone(testing_support::Trial& trial, const std::vector<v1::Event>& reports,
                                testing_support::Share& undone) {
    v1::Scenario state = trial.state;
    IndexedState indexed(state);
    PublishedRows published(trial.published);
    advance(indexed, to_time(reports.front().time()));
    std::vector<v1::Event> journal = trial.journal;
    std::vector<std::pair<std::string, std::string>> states_before;
    for (v1::Event report : reports) {
        const std::string before = to_json(state);
        if (!is_floor_report(report) || !fold_at(indexed.now(), indexed, report, published)) continue;
        states_before.emplace_back(report.id(), before);
        journal.push_back(report);
    }
    undone.count(!states_before.empty());
    for (; !states_before.empty(); states_before.pop_back()) {
        v1::Event undo;
        undo.mutable_undo()->set_event(states_before.back().first);
        if (Result<> folded = fold_at(indexed.now(), indexed, undo, published, journal_of(journal)); !folded)
            return folded;
        journal.push_back(undo);
        if (to_json(state) != states_before.back().second)
            return fail("{}\nleaves\n{}\nfor\n{}", to_json(undo), to_json(state), states_before.back().second);
    }
    return {};
}

TEST(Undo, AnyReportsTakenBackInTurnLeaveTheStateAsItWas) {
    testing_support::Share undone;
    testing_support::for_each_seed(100, [&](testing_support::Trial& trial) -> Result<> {
        testing_support::RandomEvents events(trial.seed);
        for (int count = 1; count <= 30; ++count) {
            std::vector<v1::Event> next(1 + count % 3);
            for (v1::Event& event : next) event = events.next(trial.state, trial.published);
            Result<> held = require_reports_undone(trial, next, undone);
            if (held) held = trial.take(next.front());
            if (!held) return fail("event {}: {}", count, held.error().message);
        }
        return {};
    });
    undone.expect_at_least(0.6, "rounds with a report");
}

TEST(Undo, AFinishOnTheWrongOrderLeavesNothingInStock) {
    RunningPlant shop(bracket_shop(kTwoOrders));
    shop.accept("06:00", with_id("slip", report_of_a("finished", "drill")));
    EXPECT_EQ(shop.stock("bracket"), 30);
    shop.accept("06:01", R"("finished": {"order": "B", "step": "drill"})");
    shop.accept("06:02", undo_of("slip"));
    EXPECT_EQ(shop.stock("bracket"), 0);
    EXPECT_EQ(shop.stock("bar"), 980);
    EXPECT_EQ(shop.rows("A").size(), 2);
    EXPECT_EQ(shop.state().plant().machines(1).set_up_for().family(), "rail");
    EXPECT_THAT(shop.send("06:03", undo_of("slip")), HasSubstr("has been taken back"));
}

TEST(Undo, IsRefusedWhileALaterReportBuildsOnIt) {
    RunningPlant shop(bracket_shop(kTwoOrders));
    shop.accept("06:00", with_id("cut", report_of_a("finished", "cut")));
    shop.accept("06:10", with_id("drill", report_of_a("started", "drill")));
    EXPECT_THAT(shop.send("06:20", undo_of("cut")), HasSubstr(R"(the later event "drill" (started of order "A")"));
    shop.accept("06:20", undo_of("drill"));
    shop.accept("06:20", undo_of("cut"));
    EXPECT_TRUE(shop.order("A").progress().empty());
}

TEST(Undo, TakesBackOnlyReportsFromTheFloor) {
    RunningPlant shop(bracket_shop(kTwoOrders));
    shop.accept("06:00", with_id("rush", R"("order_changed": {"order": "A", "weight": 5})"));
    EXPECT_THAT(shop.send("06:00", undo_of("rush")), HasSubstr("expected a report from the floor"));
    EXPECT_THAT(shop.send("06:00", undo_of("none")), HasSubstr(R"(undo.event: "none" is no accepted event)"));
    EXPECT_THAT(shop.send("06:00", R"("undo": {})"), HasSubstr("undo.event: missing"));
}

TEST(Undo, OutOfTurnGivesTheMachineBackOnlyWithItsLastStart) {
    RunningPlant shop(bracket_shop(kTwoOrders));
    const std::string before = to_json(shop.state());
    shop.accept("00:00", with_id("a", report_of_a("started", "cut")));
    shop.accept("00:00", with_id("b", R"("started": {"order": "B", "step": "cut", "machine": "saw"})"));
    shop.accept("00:00", undo_of("a"));
    EXPECT_EQ(shop.state().plant().machines(0).set_up_for().family(), "rail");
    shop.accept("00:00", undo_of("b"));
    EXPECT_EQ(to_json(shop.state()), before);
}

TEST(Undo, TakesACountersPiecesAlongAndLeavesAStockThatWasGivenSince) {
    RunningPlant shop(bracket_shop(kTwoOrders));
    shop.accept("06:00", with_id("start", report_of_a("started", "drill")));
    shop.accept("06:10", report_of_a("progress", "drill", R"(, "good": 10, "counter": true)"));
    shop.accept("06:11", with_id("finish", report_of_a("finished", "drill")));
    shop.accept("06:11", report_of_a("progress", "drill", R"(, "good": 11, "counter": true)"));
    EXPECT_EQ(shop.stock("bracket"), 11);
    shop.accept("06:12", R"("material": {"id": "bar", "stock": 500})");
    shop.accept("06:12", undo_of("finish"));
    shop.accept("06:12", undo_of("start"));
    EXPECT_TRUE(shop.order("A").progress().empty());
    EXPECT_EQ(shop.stock("bracket"), 0);
    EXPECT_EQ(shop.stock("bar"), 500);
}

TEST(Undo, AWrongSetupLeavesTheRouteOpenHoweverItIsGivenUp) {
    RunningPlant shop(R"({"plant": {"id": "p", "machines": [{"id": "m"}, {"id": "n"}], "routes": [
        {"product": "P", "id": "old", "steps": [{"id": "1", "options": [{"machine": "m", "setup": "1h", "time": "1h"}]}]},
        {"product": "P", "id": "new", "steps": [{"id": "1", "options": [{"machine": "n", "time": "1h"}]}]}]},
        "orders": [{"id": "A", "product": "P"}]})");
    const std::string setup = R"("machine_status": {"machine": "m", "state": "SETUP", "order": "A", "step": "1"})";
    shop.accept("06:00", with_id("setup", setup));
    EXPECT_EQ(shop.order("A").route(), "old");
    shop.accept("06:01", undo_of("setup"));
    EXPECT_EQ(shop.order("A").route(), "");
    shop.accept("06:02", setup);
    shop.accept("06:03", report_of_a("paused", "1"));
    EXPECT_EQ(to_json(shop.order("A")), R"({"id":"A","product":"P"})");
}

}  // namespace
}  // namespace takt
