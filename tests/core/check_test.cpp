// Each rule has a schedule that keeps it, and schedules that differ from that one just enough to break it.
#include "core/check/check.h"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <limits>

#include "core/check/rank.h"
#include "tests/support/checked_shop.h"
#include "tests/support/from_json.h"

namespace takt {
namespace {

using testing_support::kMonday;
using testing_support::one_step;
using testing_support::rows;
using testing_support::scenario_from;
using testing_support::schedule_from;
using testing_support::Shop;
using testing_support::two_steps;

constexpr const char* kDoneOnM1 = R"("progress": [{"step": "1", "machine": "M1", "end": "2027-01-03 23:50"}])";
constexpr const char* kRunningOnM1 = R"("progress": [{"step": "1", "machine": "M1", "start": "2027-01-03 23:55"}])";

TEST(Check, EveryOrderIsPlannedInFullOrSetAside) {
    const Shop shop;
    EXPECT_EQ(shop.faults("A 1 M1 0 0 0 10 10; A 2 M2 10 10 10 20 20"), "");
    EXPECT_EQ(shop.faults("A 1 M1 0 0 0 10 10"), "1:A");
    EXPECT_EQ(shop.faults("A 1 M1 0 0 0 10 10; A 1 M1 10 10 10 20 20"), "1:A");
    EXPECT_EQ(shop.faults("", "A"), "");
    EXPECT_EQ(shop.faults("A 1 M1 0 0 0 10 10", "A"), "1:A");
    const Shop held{.a = std::string(R"("hold": true, )") + kRunningOnM1};
    EXPECT_EQ(held.faults("A 1 M1 -5 -5 -5 5 5"), "");
    EXPECT_EQ(held.faults(""), "1:A");
}

TEST(Check, BatchesHaveTheirSizeLessWhatWasLost) {
    const Shop shop{.steps = one_step(""), .route = R"("batch_size": 4)", .a = R"("quantity": 6)"};
    EXPECT_EQ(shop.faults("A 1 M1 0 0 0 10 10 of 4; A 1 M1 10 10 10 20 20 lot 2 of 2"), "");
    EXPECT_EQ(shop.faults("A 1 M1 0 0 0 10 10 of 3; A 1 M1 10 10 10 20 20 lot 2 of 3"), "2:A");
    const Shop scrapped{.a = R"("quantity": 10, "progress": [{"step": "1", "end": "2027-01-03 23:50", "good": 9}])"};
    EXPECT_EQ(scrapped.faults("A 2 M2 0 0 0 10 10 of 9"), "");
    EXPECT_EQ(scrapped.faults("A 2 M2 0 0 0 10 10 of 10"), "2:A");
}

TEST(Check, WorkFillsExactlyItsWorkingTime) {
    Shop shop{.steps = one_step("", R"("time": "1h")"),
              .plant = R"("calendars": [{"id": "c", "shifts": [{"days": ["MON"], "start": "00:00", "end": "00:30"},
                                                               {"days": ["MON"], "start": "01:00", "end": "03:00"}]}])",
              .m1 = R"("calendar": "c")"};
    EXPECT_EQ(shop.faults("A 1 M1 0 0 0 90 90"), "");
    EXPECT_EQ(shop.faults("A 1 M1 0 0 0 60 60"), "3:A 4:A");
    EXPECT_EQ(shop.faults("A 1 M1 0 0 45 120 120"), "4:A");
    EXPECT_EQ(shop.faults("A 1 M2 0 0 0 60 60"), "1:A 3:A");
    shop.steps = one_step(R"("pausable": false)", R"("time": "1h")");
    EXPECT_EQ(shop.faults("A 1 M1 0 0 0 90 90"), "4:A");
    EXPECT_EQ(shop.faults("A 1 M1 60 60 60 120 120"), "");
    shop.rest = R"("downtimes": [{"machine": "M1", "start": "2027-01-04 01:30", "end": "2027-01-04 01:40"}])";
    EXPECT_EQ(shop.faults("A 1 M1 60 60 60 130 130"), "4:A");
}

TEST(Check, AMachineRunsOneOperationAtATimeInListedOrder) {
    const Shop shop{.steps = one_step(""), .b = ""};
    EXPECT_EQ(shop.faults("A 1 M1 0 0 0 10 10; B 1 M1 10 10 10 20 20"), "");
    EXPECT_EQ(shop.faults("A 1 M1 0 0 0 10 10; B 1 M1 9 9 9 19 19"), "5:B");
    EXPECT_EQ(shop.faults("B 1 M1 10 10 10 20 20; A 1 M1 0 0 0 10 10"), "5:A");
    EXPECT_EQ(shop.faults("A 1 M1 -1 -1 0 10 10; B 1 M1 10 10 10 20 20"), "5:A");
}

TEST(Check, SetupsFollowTheChangeoverTable) {
    const Shop shop{.steps = one_step("", R"("setup": "5m", "time": "10m")"),
                    .plant = R"("changeovers": [{"id": "t", "default": "9m", "entries": [
                        {"from": "red", "to": "*", "time": "2m", "cost": 7}, {"from": "*", "to": "blue", "time": "3m"}]}])",
                    .m1 = R"("changeover": "t")",
                    .a = R"("family": "red")",
                    .b = R"("family": "blue")"};
    const std::string red_first = "A 1 M1 0 5 5 15 15; B 1 M1 15 17 17 27 27";
    EXPECT_EQ(shop.faults(red_first), "");
    EXPECT_EQ(check(shop.scenario(), rows(red_first)).kpis.cost(), 7);
    EXPECT_EQ(shop.faults("A 1 M1 0 5 5 15 15; B 1 M1 15 18 18 28 28"), "6:B");
    EXPECT_EQ(shop.faults("B 1 M1 0 5 5 15 15; A 1 M1 15 24 24 34 34"), "");
    const Shop attached{.steps = one_step("") + R"(, {"id": "2", "attached_setup": true,
                                                      "options": [{"machine": "M2", "setup": "5m", "time": "10m"}]})"};
    EXPECT_EQ(attached.faults("A 1 M1 0 0 0 10 10; A 2 M2 10 15 15 25 25"), "");
    EXPECT_EQ(attached.faults("A 1 M1 0 0 0 10 10; A 2 M2 5 10 10 20 20"), "6:A");
}

TEST(Check, WaitsReleasesAndEarlierOrdersBindAStart) {
    Shop shop{.steps = two_steps(R"("min_wait": "2m", "max_wait": "4m")")};
    EXPECT_EQ(shop.faults("A 1 M1 0 0 0 10 10; A 2 M2 14 14 14 24 24"), "");
    EXPECT_EQ(shop.faults("A 1 M1 0 0 0 10 10; A 2 M2 11 11 11 21 21"), "7:A");
    EXPECT_EQ(shop.faults("A 1 M1 0 0 0 10 10; A 2 M2 15 15 15 25 25"), "7:A");
    shop.a = kDoneOnM1;
    EXPECT_EQ(shop.faults("A 2 M2 15 15 15 25 25"), "") << "a wait that the floor began may run over";
    const Shop linked{.steps = one_step(""), .a = R"("after": ["B", "gone"])", .b = R"("release": "2027-01-04 00:05")"};
    EXPECT_EQ(linked.faults("B 1 M1 5 5 5 15 15; A 1 M1 15 15 15 25 25"), "");
    EXPECT_EQ(linked.faults("B 1 M1 4 4 4 14 14; A 1 M1 15 15 15 25 25"), "7:B");
    EXPECT_EQ(linked.faults("A 1 M1 0 0 0 10 10; B 1 M1 10 10 10 20 20"), "7:A");
    EXPECT_EQ(linked.faults("A 1 M1 0 0 0 10 10", "B"), "7:A");
}

TEST(Check, ALotBlocksItsMachineWhenTheBufferIsFull) {
    Shop shop{.m1 = R"("buffer": 0)"};
    EXPECT_EQ(shop.faults("A 1 M1 0 0 0 10 15; A 2 M2 15 15 15 25 25"), "");
    EXPECT_EQ(shop.faults("A 1 M1 0 0 0 10 10; A 2 M2 15 15 15 25 25"), "8:A");
    shop.m1 = R"("buffer": 1)";
    EXPECT_EQ(shop.faults("A 1 M1 0 0 0 10 10; A 2 M2 15 15 15 25 25"), "");
    shop.m1 = "";
    EXPECT_EQ(shop.faults("A 1 M1 0 0 0 10 15; A 2 M2 15 15 15 25 25"), "8:A");
}

TEST(Check, ADoneLotWithNowhereToGoHoldsItsMachine) {
    const std::string early = "B 1 M1 0 0 0 10 15; A 2 M2 5 5 5 15 15; B 2 M2 15 15 15 25 25";
    Shop shop{.m1 = R"("buffer": 0)", .a = kDoneOnM1, .b = ""};
    EXPECT_EQ(shop.faults("B 1 M1 5 5 5 15 15; A 2 M2 5 5 5 15 15; B 2 M2 15 15 15 25 25"), "");
    EXPECT_EQ(shop.faults(early), "8:B");
    EXPECT_EQ(shop.faults("B 1 M1 0 0 0 10 10; B 2 M2 10 10 10 20 20", "A"), "");
    shop.b = kRunningOnM1;
    EXPECT_EQ(shop.faults("B 1 M1 -5 -5 -5 5 15; A 2 M2 5 5 5 15 15; B 2 M2 15 15 15 25 25"), "");
    const Shop piped{.steps = two_steps(R"("transfer": "5m")"), .a = kDoneOnM1, .b = ""};
    EXPECT_EQ(piped.faults("B 1 M1 5 5 5 15 20; A 2 M2 0 0 5 15 15; B 2 M2 15 15 20 30 30"), "");
    EXPECT_EQ(piped.faults("B 1 M1 4 4 4 14 20; A 2 M2 0 0 5 15 15; B 2 M2 15 15 20 30 30"), "12:B");
}

TEST(Check, NoLotOvertakesOnALineUnlessTheFloorHasSeenToIt) {
    Shop shop{.plant = R"("lines": [{"id": "L", "machines": ["M1", "M2"]}])", .b = ""};
    const std::string first = "A 1 M1 0 0 0 10 10; B 1 M1 10 10 10 20 20; ";
    EXPECT_EQ(shop.faults(first + "A 2 M2 20 20 20 30 30; B 2 M2 30 30 30 40 40"), "");
    EXPECT_EQ(shop.faults(first + "B 2 M2 20 20 20 30 30; A 2 M2 30 30 30 40 40"), "8:B");
    shop.a = kRunningOnM1;
    shop.b = R"("progress": [{"step": "2", "machine": "M2", "setup_start": "2027-01-04 00:00"}])";
    EXPECT_EQ(shop.faults("A 1 M1 -5 -5 -5 5 5; B 1 M1 5 5 5 15 15; B 2 M2 0 0 15 25 25; A 2 M2 25 25 25 35 35"), "");
}

TEST(Check, TransfersAndAuxiliariesHoldBothMachines) {
    const Shop shop{.steps = two_steps(R"("transfer": "5m")")};
    EXPECT_EQ(shop.faults("A 1 M1 0 0 0 10 15; A 2 M2 10 10 15 25 25"), "");
    EXPECT_EQ(shop.faults("A 1 M1 0 0 0 10 10; A 2 M2 10 10 15 25 25"), "9:A");
    EXPECT_EQ(shop.faults("A 1 M1 0 0 0 10 15; A 2 M2 15 15 15 25 25"), "9:A");
    const Shop helped{.steps = one_step("", R"("time": "10m", "also": [{"machine": "M2", "duration": "4m"}])")};
    EXPECT_EQ(helped.faults("A 1 M1 0 0 0 10 10; A 1 M2 0 0 0 4 4 aux"), "");
    EXPECT_EQ(helped.faults("A 1 M1 0 0 0 10 10; A 1 M2 0 0 0 3 3 aux"), "9:A");
    EXPECT_EQ(helped.faults("A 1 M1 0 0 0 10 10"), "9:A");
}

TEST(Check, ResourcesKeepTheirCapacityExceptAmongFactsAndPins) {
    Shop shop{.steps = R"({"id": "1", "uses": [{"resource": "crew", "offset": "2m", "duration": "6m"}],
                           "options": [{"machine": "M1", "time": "10m"}, {"machine": "M2", "time": "10m"}]})",
              .plant = R"("resources": [{"id": "crew", "capacity": 1, "cost_per_hour": 30}])",
              .b = ""};
    const std::string apart = "A 1 M1 0 0 0 10 10; B 1 M2 6 6 6 16 16";
    EXPECT_EQ(shop.faults(apart), "");
    EXPECT_DOUBLE_EQ(check(shop.scenario(), rows(apart)).kpis.cost(), 6);
    const std::string together = "A 1 M1 -5 -5 -5 5 5; B 1 M2 0 0 0 10 10";
    shop.a = kRunningOnM1;
    EXPECT_EQ(shop.faults(together), "10:B");
    shop.b = R"("pins": [{"step": "1", "machine": "M2", "start": "2027-01-04 00:00"}])";
    EXPECT_EQ(shop.faults(together), "");
}

TEST(Check, StockNeverFallsBelowZeroAndIsPriced) {
    const Shop shop{.steps = one_step(R"("consumes": [{"material": "ore", "quantity": 1, "per_unit": 2}])"),
                    .rest = R"("materials": [
        {"id": "ore", "stock": 2, "holding_cost": 24, "deliveries": [{"time": "2027-01-04 01:00", "quantity": 1}]},
        {"id": "P", "safety_stock": 1, "shortage_cost": 144, "demands": [{"time": "2027-01-04 02:00", "quantity": 5}]}])"};
    EXPECT_EQ(shop.faults("A 1 M1 60 60 60 70 70"), "");
    EXPECT_EQ(shop.faults("A 1 M1 59 59 59 69 69"), "10:A");
    // Two of ore are held for an hour, and one P is short for seventy minutes.
    EXPECT_DOUBLE_EQ(check(shop.scenario(), rows("A 1 M1 60 60 60 70 70")).kpis.cost(), 2 + 7);
}

TEST(Check, FreeLotsAddUpWaitForTheirPartsAndReachTheMinimum) {
    const Shop shop{.route = R"("min_lot": 4)", .a = R"("quantity": 6)"};
    const std::string first = "A 1 M1 0 0 0 10 10 of 2; A 1 M1 10 10 10 20 20 lot 2 of 4; ";
    EXPECT_EQ(shop.faults(first + "A 2 M2 20 20 20 30 30 of 6"), "");
    EXPECT_EQ(shop.faults(first + "A 2 M2 10 10 10 20 20 of 2; A 2 M2 20 20 20 30 30 lot 2 of 4"), "");
    EXPECT_EQ(shop.faults(first + "A 2 M2 10 10 10 20 20 of 3; A 2 M2 20 20 20 30 30 lot 2 of 3"), "11:A");
    EXPECT_EQ(shop.faults(first + "A 2 M2 10 10 10 20 20 of 2; A 2 M2 20 20 20 30 30 of 4"), "11:A");
    EXPECT_EQ(shop.faults(first + "A 2 M2 20 20 20 30 30 of 5"), "11:A");
    const Shop parallel{
        .steps = R"({"id": "1", "options": [{"machine": "M1", "time": "10m"}, {"machine": "M2", "time": "10m"}]})",
        .route = R"("min_lot": 4)",
        .a = R"("quantity": 8)"};
    EXPECT_EQ(parallel.faults("A 1 M1 0 0 0 10 10 of 4; A 1 M2 0 0 0 10 10 lot 2 of 4"), "");
    EXPECT_EQ(parallel.faults("A 1 M1 0 0 0 10 10 of 5; A 1 M2 0 0 0 10 10 lot 2 of 3"), "11:A");
}

TEST(Check, RunningWorkAndPinsStayWhereTheyAre) {
    Shop shop{.steps = one_step(""), .a = kRunningOnM1, .b = kRunningOnM1};
    EXPECT_EQ(shop.faults("A 1 M1 -5 -5 -5 5 5; B 1 M1 -5 -5 -5 5 5"), "");
    EXPECT_EQ(shop.faults("A 1 M1 -5 -5 -5 5 5; B 1 M1 5 5 5 15 15"), "12:B");
    EXPECT_EQ(shop.faults("A 1 M1 -5 -5 -5 4 4; B 1 M1 -5 -5 -5 5 5"), "12:A");
    const Shop pinned{.steps = one_step(""),
                      .a = R"("pins": [{"step": "1", "machine": "M1", "start": "2027-01-04 00:05"}])"};
    EXPECT_EQ(pinned.faults("A 1 M1 5 5 5 15 15"), "");
    EXPECT_EQ(pinned.faults("A 1 M1 4 4 4 14 14"), "12:A");
    v1::Schedule late = rows("A 1 M1 6 6 6 16 16");
    EXPECT_EQ(pinned.faults(late), "12:A");
    late.add_warnings("order A starts after its pin");
    EXPECT_EQ(pinned.faults(late), "");
}

TEST(Check, RecomputesEveryFigure) {
    const Shop shop{.steps = one_step("", R"("setup": "6m", "time": "30m")"),
                    .plant = R"("objective": {"tardiness": 1, "late_orders": 10})",
                    .a = R"("weight": 2, "due": "2027-01-04 00:06", "deadline": "2027-01-04 00:30")",
                    .b = R"("due": "2027-01-04 02:00", "release": "2027-01-04 00:06",
                        "promised": "2027-01-04 01:00")"};
    const v1::Kpis expected = schedule_from(R"({"kpis": {"objective": 121, "unplanned": 0, "past_deadline": 360,
        "tardiness": 3600, "late_orders": 2, "max_lateness": 1800, "earliness": 3240, "flow_time": 7920,
        "makespan": 3960, "setup_time": 360, "machine_time": 3960, "cost": 0, "missed_pins": 0, "exceeded_waits": 0,
        "broken_promises": 1, "late_order_count": 1, "time_late": 1800, "missed_deadline_count": 1,
        "broken_promise_count": 1}})")
                                  .kpis();
    const Verdict verdict = check(shop.scenario(), rows("A 1 M1 0 6 6 36 36; B 1 M1 36 36 36 66 66"));
    EXPECT_TRUE(verdict.violations.empty());
    EXPECT_EQ(verdict.kpis.DebugString(), expected.DebugString());
}

TEST(Check, CountsMissedPinsAndExceededWaits) {
    const Shop shop{.steps = R"({"id": "1", "max_wait": "5m", "options": [{"machine": "M1", "time": "10m"}]},
                                {"id": "2", "options": [{"machine": "M2", "time": "10m"}]})",
                    .a = R"("progress": [{"step": "1", "machine": "M1", "end": "2027-01-04 00:00"}],
                            "pins": [{"step": "2", "machine": "M2", "start": "2027-01-04 00:04"}])"};
    const Rank kept = rank_of(check(shop.scenario(), rows("A 2 M2 4 4 4 14 14")).kpis);
    EXPECT_EQ(kept.rank(), std::tuple(0, 0, 0, 0));
    const Rank missed = rank_of(check(shop.scenario(), rows("A 2 M2 7 7 7 17 17")).kpis);
    EXPECT_EQ(missed.rank(), std::tuple(0, 1, 2 * kMinute, 0));
}

TEST(Rank, EachFigureOutranksAllThatFollow) {
    constexpr Seconds kAges = 1'000'000 * kDay;
    const std::vector<Rank> best_first{{},
                                       {.objective = 1e12},
                                       {.past_deadline = 1},
                                       {.past_deadline = kAges},
                                       {.exceeded_waits = 1},
                                       {.exceeded_waits = kAges},
                                       {.missed_pins = 1},
                                       {.missed_pins = 100'000},
                                       {.unplanned = 1}};
    for (auto worse = best_first.begin() + 1; worse != best_first.end(); ++worse) {
        const Rank& better = *(worse - 1);
        EXPECT_TRUE(better.better_than(*worse));
        EXPECT_FALSE(worse->better_than(better));
        EXPECT_GT(gain(*worse, better), 0);
        EXPECT_LT(gain(better, *worse), 0);
        EXPECT_GT(gain(*worse, Rank()), gain(better, Rank()));
    }
}

TEST(Check, SurvivesNonsenseAndOrphans) {
    const Shop shop{.steps = one_step("")};
    EXPECT_EQ(shop.faults("Z 1 M1 0 0 0 10 10; A 9 M1 0 0 0 10 10; A 1 M9 0 0 0 10 10"), "1: 1:A 3:A");
    EXPECT_EQ(shop.faults("A 1 M1 0 0 0 10 10 lot 0"), "1:A");
    EXPECT_EQ(shop.faults("A 1 M1 0 0 0 10 10 of nan"), "1:A 2:A");
    v1::Schedule endless = rows("A 1 M1 0 0 0 10 10");
    endless.mutable_operations(0)->mutable_leave()->set_seconds(std::numeric_limits<Time>::max());
    EXPECT_EQ(shop.faults(endless), "1:A 5:A");
    v1::Scenario orphaned = shop.scenario();
    orphaned.mutable_plant()->clear_routes();
    EXPECT_TRUE(check(orphaned, rows("", "A")).violations.empty());
    EXPECT_EQ(check(orphaned, rows("")).violations.size(), 1);
}

}  // namespace
}  // namespace takt
