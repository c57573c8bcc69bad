// Overlap that the route does not foresee, pauses, rework, and the counts that a finish keeps.
#include <gmock/gmock.h>

#include "core/state/work_clock.h"
#include "tests/support/bracket_shop.h"
#include "tests/support/running_plant.h"

namespace takt {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing_support::bracket_shop;
using testing_support::report_of_a;
using testing_support::RunningPlant;

constexpr const char* kBrackets = R"({"id": "A", "product": "bracket", "quantity": 120})";

TEST(UnplannedOverlap, AStepThatIsCountedShortRunsOnBesideTheNext) {
    RunningPlant shop(bracket_shop(kBrackets));
    shop.accept("06:00", report_of_a("started", "cut"));
    shop.accept("07:00", report_of_a("progress", "cut", R"(, "good": 30)"));
    shop.accept("07:00", report_of_a("started", "drill"));
    shop.accept("07:10", report_of_a("progress", "drill", R"(, "good": 60)"));
    EXPECT_THAT(shop.rows("A"), ElementsAre("cut#1 120 saw 06:00-08:30", "drill#1 120 drill 07:00-08:31"));
    shop.accept("09:00", report_of_a("finished", "drill", R"(, "good": 117, "scrap": 1)"));
    EXPECT_EQ(shop.entry("A", "cut").good(), 118);
    EXPECT_EQ(shop.stock("bracket"), 117);
}

TEST(UnplannedOverlap, AStepThatTaktClosesKeepsItsCount) {
    RunningPlant shop(bracket_shop(kBrackets));
    shop.accept("06:00", report_of_a("progress", "cut", R"(, "good": 30)"));
    shop.accept("09:00", report_of_a("finished", "drill"));
    EXPECT_EQ(shop.entry("A", "cut").good(), 30);
    EXPECT_EQ(shop.stock("bracket"), 30);
}

TEST(UnplannedOverlap, AStepWithNoCountIsClosedByTheNextStart) {
    RunningPlant shop(bracket_shop(kBrackets));
    shop.accept("06:00", report_of_a("started", "cut"));
    shop.accept("08:00", report_of_a("started", "drill"));
    EXPECT_THAT(shop.rows("A"), ElementsAre("drill#1 120 drill 08:00-10:00"));
}

TEST(Pause, FreesTheMachineAndResumesWithWhatWasLeft) {
    RunningPlant shop(bracket_shop(R"({"id": "A", "product": "bracket", "quantity": 240},
                                      {"id": "B", "product": "bracket", "quantity": 30})"));
    shop.accept("06:00", report_of_a("started", "cut"));
    shop.accept("07:00", report_of_a("paused", "cut", R"(, "reason": "rush")"));
    EXPECT_EQ(shop.entry("A", "cut").good(), 60);
    shop.accept("07:00", R"("started": {"order": "B", "step": "cut", "machine": "saw"})");
    EXPECT_EQ(shop.rows("A").front(), "cut#1 180 saw 07:30-10:30");
    shop.accept("07:30", R"("finished": {"order": "B", "step": "cut"})");
    shop.accept("07:30", report_of_a("started", "cut"));
    EXPECT_EQ(shop.rows("A").front(), "cut#1 240 saw 07:30-10:30");
    EXPECT_EQ(shop.stock("bar"), 730);
    shop.accept("10:30", report_of_a("finished", "cut"));
    EXPECT_EQ(shop.entry("A", "cut").good(), 240);
    EXPECT_EQ(shop.warnings("A"), "");
}

TEST(Pause, TheClockAndTheRecordLeaveOutClosedHoursAndBreakdowns) {
    RunningPlant shop(bracket_shop(R"({"id": "A", "product": "bracket", "quantity": 240})"));
    const auto break_down = [&](const char* from, const char* to) {
        shop.accept(from, R"("machine_status": {"machine": "saw", "state": "DOWN", "reason": "blade"})");
        shop.accept(to, R"("machine_status": {"machine": "saw", "state": "RUNNING"})");
    };
    shop.accept("11:00", report_of_a("started", "cut"));
    break_down("11:10", "11:30");
    shop.accept("13:20", report_of_a("paused", "cut", R"(, "scrap": 2, "scrap_reason": "burr")"));
    EXPECT_EQ(shop.entry("A", "cut").good(), 60);
    shop.accept("15:00", report_of_a("started", "cut"));
    break_down("16:00", "16:15");
    shop.accept("18:30", report_of_a("finished", "cut", R"(, "scrap": 5, "scrap_reason": "short")"));
    const v1::Progress& done = shop.entry("A", "cut");
    EXPECT_EQ(time_worked(shop.state(), shop.state().plant().routes(0).steps(0), done), (60 + 195) * kMinute);
    ASSERT_EQ(done.stops_size(), 1);
    EXPECT_EQ(done.stops(0).reason(), "blade");
    EXPECT_THAT(done.scrap_reasons(),
                testing::UnorderedElementsAre(testing::Pair("burr", 2), testing::Pair("short", 3)));
}

TEST(Pause, AHoldSetsRunningWorkAsideAndASinglePieceKeepsItsHeadStart) {
    RunningPlant shop(bracket_shop(R"({"id": "A", "product": "cake"})"));
    shop.accept("06:00", report_of_a("started", "bake"));
    shop.accept("07:00", R"("order_changed": {"order": "A", "hold": true})");
    EXPECT_THAT(shop.rows("A"), ElementsAre());
    shop.accept("09:00", report_of_a("started", "bake"));
    EXPECT_THAT(shop.rows("A"), ElementsAre("bake#1 1 oven 09:00-12:00"));
    EXPECT_EQ(shop.warnings("A"), R"(it is on hold, but step "bake" is running)");
}

TEST(Pause, ByPolicyAStartOnABusyMachinePausesItsJob) {
    RunningPlant shop(bracket_shop(std::string(kBrackets) + R"(, {"id": "B", "product": "bracket", "quantity": 30})"));
    shop.accept("06:00", R"("plant_changed": {"policy": {"start_pauses": true}})");
    shop.accept("06:00", report_of_a("started", "cut"));
    shop.accept("06:40", R"("started": {"order": "B", "step": "cut", "machine": "saw"})");
    EXPECT_EQ(shop.rows("A").front(), "cut#1 80 saw 07:10-08:30");
}

TEST(Pause, WhatAFreeLotHasMadeIsDoneAndTheRestIsPlannedAgain) {
    RunningPlant shop(bracket_shop(R"({"id": "A", "product": "pin", "quantity": 100})"));
    shop.accept("06:00", report_of_a("started", "cut", R"(, "quantity": 100)"));
    shop.accept("06:30", report_of_a("paused", "cut", R"(, "good": 28, "scrap": 2)"));
    EXPECT_EQ(shop.entry("A", "cut", 2).good(), 28);
    EXPECT_EQ(shop.stock("bar"), 970);
    EXPECT_THAT(shop.rows("A"), testing::Contains("cut#1 70 saw 06:30-07:40"));
}

TEST(Pause, IsRefusedForWorkThatIsNotUnderWay) {
    RunningPlant shop(bracket_shop(kBrackets));
    EXPECT_THAT(shop.send("06:00", report_of_a("paused", "cut")), HasSubstr(R"("cut" of order "A" has not begun)"));
    shop.accept("06:00", report_of_a("finished", "cut"));
    EXPECT_THAT(shop.send("07:00", report_of_a("paused", "cut")), HasSubstr("is finished"));
}

TEST(Rework, SomePiecesGoThroughTheDoneStepsAgainAndDrawNothing) {
    RunningPlant shop(bracket_shop(R"({"id": "A", "product": "bracket", "quantity": 30})"));
    shop.accept("06:00", report_of_a("finished", "cut"));
    shop.accept("07:00", report_of_a("finished", "drill", R"(, "good": 28, "scrap": 2)"));
    EXPECT_THAT(shop.send("08:00", report_of_a("reopened", "cut", R"(, "quantity": 29)")), HasSubstr("has 28 good"));
    shop.accept("08:00", report_of_a("reopened", "cut", R"(, "quantity": 5)"));
    EXPECT_THAT(shop.rows("A"), ElementsAre("cut#1 5 saw 08:00-08:05", "drill#1 5 drill 08:05-08:10"));
    EXPECT_EQ(shop.stock("bracket"), 23);
    shop.accept("08:00", report_of_a("started", "cut"));
    shop.accept("08:05", report_of_a("finished", "cut", R"(, "good": 4, "scrap": 1)"));
    EXPECT_THAT(shop.rows("A"), ElementsAre("drill#1 4 drill 08:05-08:09"));
    shop.accept("08:09", report_of_a("finished", "drill"));
    EXPECT_EQ(shop.stock("bracket"), 27);
    EXPECT_EQ(shop.stock("bar"), 970);
    EXPECT_THAT(shop.rows("A"), ElementsAre());
}

TEST(Rework, ByDefaultTakesTheWholeLotAndLeavesOpenStepsTheirQuantity) {
    RunningPlant shop(bracket_shop(R"({"id": "A", "product": "bracket", "quantity": 30})"));
    EXPECT_THAT(shop.send("06:00", report_of_a("reopened", "cut")), HasSubstr("is not finished"));
    shop.accept("06:00", report_of_a("finished", "cut", R"(, "good": 28)"));
    shop.accept("08:00", report_of_a("reopened", "cut"));
    EXPECT_THAT(shop.rows("A"), ElementsAre("cut#1 28 saw 08:00-08:28", "drill#1 28 drill 08:28-08:56"));
}

TEST(Rework, OfFreeLotsTakesThePiecesBackFromEachStep) {
    RunningPlant shop(bracket_shop(R"({"id": "A", "product": "pin", "quantity": 100})"));
    shop.accept("06:00", report_of_a("finished", "cut", R"(, "quantity": 100)"));
    shop.accept("07:00", report_of_a("finished", "drill", R"(, "quantity": 100)"));
    shop.accept("08:00", report_of_a("reopened", "cut", R"(, "quantity": 20)"));
    EXPECT_THAT(shop.rows("A"), ElementsAre("cut#2 20 saw 08:00-08:20", "drill#2 20 drill 08:20-08:40"));
    shop.accept("09:00", report_of_a("finished", "drill", R"(, "lot": 2)"));
    EXPECT_EQ(shop.stock("pin"), 100);
    EXPECT_EQ(shop.stock("bar"), 900);
}

TEST(FinishWithNoCount, KeepsACountersCountOrAnOverrunAndDoubtsTheImpossible) {
    const auto finish_after = [](const std::string& count, const char* clock) {
        RunningPlant shop(bracket_shop(kBrackets));
        shop.accept("06:00", report_of_a("progress", "cut", count));
        shop.accept(clock, report_of_a("finished", "cut"));
        return fmt::format("{} {}", shop.entry("A", "cut").good(), shop.warnings("A"));
    };
    EXPECT_EQ(finish_after(R"(, "good": 50, "counter": true)", "08:00"), "50 ");
    EXPECT_EQ(finish_after(R"(, "good": 131)", "08:00"), "131 ");
    EXPECT_EQ(finish_after(R"(, "good": 50, "scrap": 3)", "07:00"), "117 ");
    EXPECT_THAT(finish_after(R"(, "good": 50)", "06:10"), HasSubstr("the last 70 of its 120 cannot have been made"));
}

TEST(SetUpEvent, ChangesWhatTheMachineIsSetUpForAndCleansIt) {
    RunningPlant shop(bracket_shop(R"({"id": "A", "product": "cake"})"));
    const v1::Machine& oven = shop.state().plant().machines(2);
    shop.accept("06:00", report_of_a("finished", "bake"));
    EXPECT_TRUE(oven.has_soiled_since());
    EXPECT_THAT(shop.send("07:00", R"("set_up": {"machine": "oven"})"), HasSubstr("set_up.set_up_for: missing"));
    shop.accept("07:00",
                R"("time": "2027-01-04 05:00", "set_up": {"machine": "oven", "cleaned": true, "set_up_for": {}})");
    EXPECT_TRUE(oven.has_soiled_since());
    EXPECT_EQ(oven.set_up_for().family(), "cake");
    shop.accept("07:00", R"("set_up": {"machine": "oven", "cleaned": true, "set_up_for": {"family": "bread"}})");
    EXPECT_FALSE(oven.has_soiled_since());
    EXPECT_EQ(oven.set_up_for().family(), "bread");
}

}  // namespace
}  // namespace takt
