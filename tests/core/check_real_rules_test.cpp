// Rules 13 to 20: for each, schedules that keep it, and schedules that differ just enough to break it.
#include <fmt/core.h>
#include <gtest/gtest.h>

#include "core/check/check.h"
#include "core/check/profile.h"
#include "proto/json/json.h"
#include "tests/support/checked_shop.h"
#include "tests/support/from_json.h"

namespace takt {
namespace {

using testing_support::kMonday;
using testing_support::one_step;
using testing_support::rows;
using testing_support::Shop;
using testing_support::two_steps;

/// Ann welds in the first hour of the week, and Bo from its middle to the end of the third. Cy paints at any time.
constexpr const char* kWelders = R"("calendars": [
    {"id": "first", "shifts": [{"days": ["MON"], "start": "00:00", "end": "01:00"}]},
    {"id": "second", "shifts": [{"days": ["MON"], "start": "00:30", "end": "03:00"}]}],
    "resources": [{"id": "Ann", "calendar": "first", "skills": ["weld"], "cost_per_hour": 60},
                  {"id": "Bo", "calendar": "second", "skills": ["weld"], "cost_per_hour": 120},
                  {"id": "Cy", "skills": ["paint"]}])";

std::string on_either_machine(const std::string& fields, const std::string& option = R"("time": "10m")") {
    return fmt::format(R"({{"id": "1", "options": [{{"machine": "M1", {0}}}, {{"machine": "M2", {0}}}], {1}}})", option,
                       fields);
}

v1::Kpis figures_in(const Shop& shop, const std::string& text) { return check(shop.scenario(), rows(text)).kpis; }

/// As "minute:level".
std::string levels_in(const Profile::Curve& curve) {
    std::string text;
    for (const StockLevel& level : curve)
        text += fmt::format("{}{}:{}", text.empty() ? "" : " ", (level.time - kMonday) / kMinute, level.quantity);
    return text;
}

TEST(CheckPeople, WorkAdvancesOnlyWhileSomebodyWithTheSkillServesIt) {
    const Shop shop{.steps = one_step(R"("uses": [{"skill": "weld"}])", R"("time": "90m")"), .plant = kWelders};
    const std::string handed_over = "A 1 M1 0 0 0 90 90 by 1 Ann 0 60 by 1 Bo 60 90";
    EXPECT_EQ(shop.faults(handed_over), "");
    EXPECT_EQ(shop.faults("A 1 M1 0 0 0 100 100 by 1 Ann 0 60 by 1 Bo 70 100"), "");
    EXPECT_EQ(shop.faults("A 1 M1 0 0 0 90 90"), "3:A");
    EXPECT_EQ(shop.faults("A 1 M1 0 0 0 90 90 by 1 Ann 0 90"), "3:A 4:A");
    EXPECT_EQ(shop.faults("A 1 M1 0 0 0 90 90 by 1 Cy 0 90"), "13:A");
    EXPECT_EQ(shop.faults("A 1 M1 0 0 0 90 90 by 1 Ann 0 40 by 1 Bo 40 90"), "13:A");
    EXPECT_EQ(shop.faults("A 1 M1 0 0 0 90 90 by 1 Ann 0 60 by 1 Bo 50 90"), "13:A");
    EXPECT_EQ(shop.faults(handed_over + " by 2 Cy 0 90"), "13:A");
    EXPECT_EQ(shop.faults(handed_over + " by 1 Nobody 90 91"), "13:A");
    EXPECT_EQ(figures_in(shop, handed_over).cost(), 60 + 60);
    EXPECT_EQ(levels_in(profile_of(shop.scenario(), rows(handed_over)).resources[1]), "0:0 60:1 90:0");
}

TEST(CheckPeople, AJobThatMayNotPauseMayBeHandedOver) {
    const Shop shop{.steps = one_step(R"("pausable": false, "uses": [{"skill": "weld", "phase": "BOTH"}])",
                                      R"("setup": "40m", "time": "40m")"),
                    .plant = kWelders};
    EXPECT_EQ(shop.faults("A 1 M1 0 40 40 80 80 by 1 Ann 0 60 by 1 Bo 60 80"), "");
    EXPECT_EQ(shop.faults("A 1 M1 0 40 40 80 80 by 1 Ann 0 40 by 1 Bo 40 80"), "");
    EXPECT_EQ(shop.faults("A 1 M1 0 40 40 90 90 by 1 Ann 0 60 by 1 Bo 70 90"), "4:A");
    EXPECT_EQ(shop.faults("A 1 M1 0 40 40 80 80 by 1 Bo 0 80"), "6:A");
}

TEST(CheckPeople, APersonIsSharedUpToTheirCapacity) {
    Shop shop{.steps = on_either_machine(R"("uses": [{"skill": "weld"}])"), .plant = kWelders, .b = ""};
    const std::string both = "A 1 M1 0 0 0 10 10 by 1 Ann 0 10; B 1 M2 5 5 5 15 15 by 1 Ann 5 15";
    EXPECT_EQ(shop.faults(both), "10:B");
    shop.steps = on_either_machine(R"("uses": [{"skill": "weld", "amount": 0.5}])");
    EXPECT_EQ(shop.faults(both), "");
    shop.rest =
        R"("downtimes": [{"resource": "Ann", "amount": 0.5, "start": "2027-01-04 00:00", "end": "2027-01-04 00:06"}])";
    EXPECT_EQ(shop.faults(both), "10:B");
    EXPECT_EQ(shop.faults("A 1 M1 0 0 0 10 10 by 1 Ann 0 10; B 1 M2 6 6 6 16 16 by 1 Ann 6 16"), "");
}

TEST(CheckPeople, AnAbsencePausesTheWork) {
    const Shop shop{
        .steps = one_step(R"("uses": [{"resource": "Cy"}])"),
        .plant = kWelders,
        .rest = R"("downtimes": [{"resource": "Cy", "start": "2027-01-04 00:05", "end": "2027-01-04 00:25"}])"};
    EXPECT_EQ(shop.faults("A 1 M1 0 0 0 30 30"), "");
    EXPECT_EQ(shop.faults("A 1 M1 0 0 0 10 10"), "3:A 4:A");
}

TEST(CheckPeople, AUseWithADurationNeedsItsResourceForThatStretchAlone) {
    Shop shop{.steps = one_step(R"("uses": [{"resource": "Ann", "duration": "10m"}])", R"("time": "5h")"),
              .plant = kWelders};
    EXPECT_EQ(shop.faults("A 1 M1 50 50 50 350 350"), "");
    EXPECT_EQ(shop.faults("A 1 M1 55 55 55 355 355"), "3:A 4:A");
    shop.steps = one_step(R"("uses": [{"resource": "Bo", "offset": "10m", "duration": "5m"}])", R"("time": "20m")");
    EXPECT_EQ(shop.faults("A 1 M1 0 0 0 40 40"), "");
    EXPECT_EQ(shop.faults("A 1 M1 0 0 0 20 20"), "3:A 4:A");
}

TEST(CheckPeople, RunningWorkEndsNoSoonerThanAnybodyCouldDoIt) {
    const Shop shop{.steps = one_step(R"("uses": [{"skill": "weld"}])", R"("time": "20m")"),
                    .plant = kWelders,
                    .a = R"("progress": [{"step": "1", "machine": "M1", "start": "2027-01-03 23:55"}])"};
    EXPECT_EQ(shop.faults("A 1 M1 -5 -5 -5 20 20 by 1 Ann 0 20"), "");
    EXPECT_EQ(shop.faults("A 1 M1 -5 -5 -5 50 50 by 1 Bo 30 50"), "");
    EXPECT_EQ(shop.faults("A 1 M1 -5 -5 -5 15 15 by 1 Ann 0 15"), "12:A");
    EXPECT_EQ(shop.faults("A 1 M1 -5 -5 -5 20 20 by 1 Cy 0 20"), "13:A");
}

TEST(CheckPeople, AnOperationNamesItsOptionAndHasItsUses) {
    Shop shop{
        .steps =
            R"({"id": "1", "uses": [{"resource": "Cy"}], "options": [{"id": "slow", "machine": "M1", "time": "20m"},
                          {"id": "fast", "machine": "M1", "time": "10m", "uses": [{"skill": "weld"}]}]})",
        .plant = kWelders};
    EXPECT_EQ(shop.faults("A 1 M1 0 0 0 20 20 option slow"), "");
    EXPECT_EQ(shop.faults("A 1 M1 0 0 0 10 10 option fast by 2 Ann 0 10"), "");
    EXPECT_EQ(shop.faults("A 1 M1 0 0 0 10 10 option fast"), "3:A");
    EXPECT_EQ(shop.faults("A 1 M1 0 0 0 20 20"), "1:A 3:A");
    shop.a = R"("pins": [{"step": "1", "machine": "M1", "option": "fast"}])";
    EXPECT_EQ(shop.faults("A 1 M1 0 0 0 20 20 option slow"), "12:A");
}

TEST(CheckMoulds, ASetupIsWaivedOnlyIfTheMouldStayed) {
    Shop shop{.steps = on_either_machine(R"("uses": [{"resource": "T", "phase": "BOTH"}])",
                                         R"("setup": "5m", "time": "10m")"),
              .plant = R"("resources": [{"id": "T", "mounted": true, "mounted_on": "M1"}])",
              .m1 = R"("set_up_for": {"product": "P", "step": "1"})",
              .b = ""};
    EXPECT_EQ(shop.faults("A 1 M1 0 0 0 10 10; B 1 M1 10 10 10 20 20"), "");
    EXPECT_EQ(shop.faults("A 1 M1 15 20 20 30 30; B 1 M2 0 5 5 15 15"), "");
    EXPECT_EQ(shop.faults("A 1 M1 15 15 15 25 25; B 1 M2 0 5 5 15 15"), "6:A");
    EXPECT_EQ(shop.excerpt_faults("A 1 M1 15 20 20 30 30"), "");
    shop.plant = R"("resources": [{"id": "T", "mounted": true, "mounted_on": "M2"}])";
    EXPECT_EQ(shop.faults("A 1 M1 0 5 5 15 15; B 1 M1 15 15 15 25 25"), "");
    EXPECT_EQ(shop.excerpt_faults("A 1 M1 0 0 0 10 10"), "6:A");
}

TEST(CheckLoads, LotsOfOneFamilyShareTheFirstOnesTimes) {
    Shop shop{.steps = one_step(R"("uses": [{"resource": "Cy"}])",
                                R"("setup": "5m", "time_per_unit": "1m", "size_per_unit": 2)"),
              .plant = kWelders,
              .m1 = R"("load": {"capacity": 32})",
              .a = R"("quantity": 10)",
              .b = R"("quantity": 6)"};
    const std::string together = "A 1 M1 0 5 5 15 15 of 10 load 1; B 1 M1 0 5 5 15 15 of 6 load 1";
    EXPECT_EQ(shop.faults(together), "");
    EXPECT_EQ(figures_in(shop, together).machine_time(), 15 * kMinute);
    EXPECT_EQ(levels_in(profile_of(shop.scenario(), rows(together)).resources[2]), "0:0 5:1 15:0");
    EXPECT_EQ(shop.faults("A 1 M1 0 5 5 15 15 of 10 load 1; B 1 M1 15 15 15 21 21 of 6 load 2"), "");
    EXPECT_EQ(shop.faults("A 1 M1 0 5 5 15 15 of 10 load 1; B 1 M1 0 5 5 11 11 of 6 load 1"), "14:B");
    EXPECT_EQ(shop.faults("B 1 M1 0 5 5 11 11 of 6 load 1; A 1 M1 0 5 5 11 11 of 10 load 1"), "14:A");
    EXPECT_EQ(shop.faults("A 1 M1 0 5 5 15 15 of 10 load 1; B 1 M1 0 5 5 15 15 of 6 load 2"), "3:B 5:B 6:B");
    shop.b = R"("quantity": 6, "family": "hot")";
    EXPECT_EQ(shop.faults(together), "14:B");
    shop.b = R"("quantity": 6)";
    shop.m1 = R"("load": {"capacity": 31})";
    EXPECT_EQ(shop.faults(together), "14:B");
}

TEST(CheckLoads, AStartedLoadTakesNoMore) {
    const std::string started = R"("progress": [{"step": "1", "machine": "M1", "start": "2027-01-04 00:00"}])";
    Shop shop{.steps = one_step(""), .m1 = R"("load": {"capacity": 5})", .a = started, .b = ""};
    const std::string together = "A 1 M1 0 0 0 10 10 load 1; B 1 M1 0 0 0 10 10 load 1";
    EXPECT_EQ(shop.faults(together), "14:B");
    shop.b = started;
    shop.m1 = R"("load": {"capacity": 1})";
    EXPECT_EQ(shop.faults(together), "");
}

Shop shop_with_split(const std::string& split, const std::string& more = "") {
    return {.steps = on_either_machine(R"("split": {)" + split + "}", R"("time_per_unit": "1m")") +
                     R"(, {"id": "2", "options": [{"time": "10m"}]})",
            .a = R"("quantity": 10)" + more};
}

TEST(CheckParts, PartsMakeUpTheLotAndTheNextStepWaitsForAll) {
    const Shop shop = shop_with_split(R"("parts": 2, "min_quantity": 3)");
    const auto faults = [&](const std::string& parts) { return shop.faults(parts + "; A 2 - 20 20 20 30 30 of 10"); };
    const std::string first = "A 1 M1 0 0 0 6 6 of 6 part 1";
    EXPECT_EQ(faults(first + "; A 1 M2 0 0 0 4 4 of 4 part 2"), "");
    EXPECT_EQ(faults("A 1 M1 0 0 0 10 10 of 10"), "");
    EXPECT_EQ(faults(first), "2:A");
    EXPECT_EQ(faults(first + "; A 1 M2 0 0 0 5 5 of 5 part 2"), "2:A");
    EXPECT_EQ(faults(first + "; A 1 M2 0 0 0 4 4 of 4 part 1"), "15:A");
    EXPECT_EQ(faults(first + "; A 1 M2 17 17 17 21 21 of 4 part 2"), "7:A");
    EXPECT_EQ(faults("A 1 M1 0 0 0 8 8 of 8 part 1; A 1 M2 0 0 0 2 2 of 2 part 2"), "15:A");
    EXPECT_EQ(faults("A 1 M1 0 0 0 4 4 of 4 part 1; A 1 M2 0 0 0 3 3 of 3 part 2; A 1 M2 3 3 3 6 6 of 3 part 3"),
              "15:A");
    EXPECT_EQ(faults("A 1 M1 0 0 0 6 6 of 5.999 part 1; A 1 M2 0 0 0 4 4 of 4.001 part 2"), "15:A 3:A");
    EXPECT_EQ(shop.excerpt_faults(first), "");
    EXPECT_EQ(shop.excerpt_faults(first + "; A 2 - 20 20 20 30 30 of 10"), "7:A");
    EXPECT_EQ(shop_with_split(R"("max_quantity": 9)").faults("A 1 M1 0 0 0 10 10 of 10; A 2 - 20 20 20 30 30 of 10"),
              "15:A");
    EXPECT_EQ(Shop{.steps = one_step("")}.faults("A 1 M1 0 0 0 10 10 part 2"), "15:A");
}

TEST(CheckParts, WhatTheFloorLeavesMayTakeMoreOrSmallerParts) {
    const std::string done = R"(, "progress": [{"step": "1", "quantity": 8, "good": 7, "end": "2027-01-03 23:00"})";
    const Shop begun = shop_with_split(R"("parts": 2, "min_quantity": 3)", done + "]");
    EXPECT_EQ(begun.faults("A 1 M1 0 0 0 1 1 part 2; A 1 M2 0 0 0 1 1 part 3; A 2 - 1 1 1 11 11 of 10"), "");
    EXPECT_EQ(begun.faults("A 2 - 0 0 0 10 10 of 10"), "1:A");
    const Shop finished = shop_with_split(
        R"("parts": 2)", done + R"(, {"step": "1", "part": 2, "quantity": 2, "good": 2, "end": "2027-01-03 23:10"}])");
    EXPECT_EQ(finished.faults("A 2 - 0 0 0 10 10 of 9"), "");
    EXPECT_EQ(finished.faults("A 2 - 0 0 0 10 10 of 2"), "2:A");
}

TEST(CheckOverlap, TheNextStepNeitherStartsNorEndsAheadOfItsPieces) {
    const auto shop = [](const char* pace, const std::string& more = "") {
        return Shop{
            .steps = one_step(R"("send_ahead": 2, "min_wait": "1m")", R"("time_per_unit": "2m")") +
                     fmt::format(R"(, {{"id": "2", "options": [{{"machine": "M2", "time_per_unit": "{}"}}]}})", pace),
            .a = R"("quantity": 10)" + more};
    };
    const std::string sender = "A 1 M1 0 0 0 20 20 of 10; ";
    EXPECT_EQ(shop("3m").faults(sender + "A 2 M2 5 5 5 35 35 of 10"), "");
    EXPECT_EQ(shop("3m").faults(sender + "A 2 M2 4 4 4 34 34 of 10"), "16:A");
    EXPECT_EQ(shop("1m").faults(sender + "A 2 M2 13 13 13 23 23 of 10"), "");
    EXPECT_EQ(shop("1m").faults(sender + "A 2 M2 12 12 12 22 22 of 10"), "16:A");
    EXPECT_EQ(profile_of(shop("1m").scenario(), rows(sender + "A 2 M2 13 13 13 23 23 of 10")).operations[1].ready,
              kMonday + 5 * kMinute);
    const Shop running = shop("1m", R"(, "progress": [{"step": "1", "machine": "M1", "start": "2027-01-03 23:55"},
                                                      {"step": "2", "machine": "M2", "start": "2027-01-04 00:00"}])");
    EXPECT_EQ(running.faults("A 1 M1 -5 -5 -5 15 15 of 10; A 2 M2 0 0 0 18 18 of 10"), "");
    EXPECT_EQ(running.faults("A 1 M1 -5 -5 -5 15 15 of 10; A 2 M2 0 0 0 10 10 of 10"), "16:A");
}

TEST(CheckRates, WorkCountsCyclesAndEfficiencyButASetupDoesNot) {
    const Shop shop{.steps = one_step("", R"("setup": "4m", "time": "2m", "time_per_unit": "2m", "per_cycle": 4)"),
                    .m1 = R"("efficiency": 0.8)",
                    .a = R"("quantity": 9)"};
    EXPECT_EQ(shop.faults("A 1 M1 0 4 4 14 14 of 9"), "");
    EXPECT_EQ(shop.faults("A 1 M1 0 4 4 12 12 of 9"), "3:A");
    EXPECT_EQ(shop.faults("A 1 M1 0 5 5 15 15 of 9"), "6:A");
}

TEST(CheckRates, AStepTakesInWhatTheYieldsNeed) {
    Shop shop{.steps = one_step(R"("yield": 0.9)") + R"(, {"id": "2", "yield": 0.5, "options": [{"time": "10m"}]})",
              .a = R"("quantity": 10)",
              .rest = R"("materials": [{"id": "P"}])"};
    const std::string planned = "A 1 M1 0 0 0 10 10 of 23; A 2 - 10 10 10 20 20 of 20";
    EXPECT_EQ(shop.faults(planned), "");
    EXPECT_EQ(levels_in(profile_of(shop.scenario(), rows(planned)).stocks[0]), "0:0 20:10");
    EXPECT_EQ(shop.faults("A 1 M1 0 0 0 10 10 of 22; A 2 - 10 10 10 20 20 of 20"), "17:A");
    shop.a += R"(, "progress": [{"step": "1", "end": "2027-01-03 23:00", "good": 17}])";
    EXPECT_EQ(shop.faults("A 2 - 0 0 0 10 10 of 20"), "17:A");
    EXPECT_EQ(shop.faults("A 2 - 0 0 0 10 10 of 17"), "");
    EXPECT_EQ(levels_in(profile_of(shop.scenario(), rows("A 2 - 0 0 0 10 10 of 17")).stocks[0]), "0:0 10:8");
}

TEST(CheckChangeovers, TablesAreLookedUpByAttributeAndCombined) {
    Shop shop{.steps = one_step(R"("attributes": {"resin": "PA"})"),
              .route = R"("attributes": {"resin": "PP"})",
              .plant = R"("changeovers": [{"id": "c", "attribute": "colour", "default": "3m"},
                          {"id": "r", "attribute": "resin", "entries": [{"from": "PP", "to": "PA", "time": "5m", "cost": 2}]}])",
              .m1 = R"("changeovers": ["c", "r"], "set_up_for": {"attributes": {"colour": "red", "resin": "PP"}})",
              .a = R"("attributes": {"colour": "blue", "resin": "PP"})",
              .b = ""};
    EXPECT_EQ(shop.faults("A 1 M1 0 8 8 18 18; B 1 M1 18 18 18 28 28"), "");
    EXPECT_EQ(shop.faults("B 1 M1 0 5 5 15 15; A 1 M1 15 15 15 25 25"), "");
    const std::string side_by_side = "A 1 M1 0 5 5 15 15; B 1 M1 15 15 15 25 25";
    EXPECT_EQ(shop.faults(side_by_side), "6:A");
    shop.m1 += R"(, "combine": "MAX")";
    EXPECT_EQ(shop.faults(side_by_side), "");
    EXPECT_EQ(figures_in(shop, side_by_side).cost(), 2);
}

TEST(CheckHygiene, TheNextStepEndsWithinTheShelfLife) {
    Shop shop{.steps = two_steps(R"("shelf_life": "15m")")};
    EXPECT_EQ(shop.faults("A 1 M1 0 0 0 10 10; A 2 M2 15 15 15 25 25"), "");
    EXPECT_EQ(shop.faults("A 1 M1 0 0 0 10 10; A 2 M2 16 16 16 26 26"), "19:A");
    shop.a = R"("progress": [{"step": "1", "end": "2027-01-03 23:48"}])";
    EXPECT_EQ(shop.faults("A 2 M2 0 0 0 10 10"), "");
    EXPECT_EQ(figures_in(shop, "A 2 M2 0 0 0 10 10").exceeded_waits(), 7 * kMinute);
}

TEST(CheckHygiene, ATankIsKeptUntilTheNextStepEnds) {
    Shop shop{.steps = two_steps(R"("feeds_next": true)")};
    EXPECT_EQ(shop.faults("A 1 M1 0 0 0 10 20; A 2 M2 10 10 10 20 20"), "");
    EXPECT_EQ(shop.faults("A 1 M1 0 0 0 10 10; A 2 M2 10 10 10 20 20"), "19:A");
    EXPECT_EQ(shop.excerpt_faults("A 1 M1 0 0 0 10 20"), "");
    shop.b = "";
    shop.a = R"("progress": [{"step": "1", "machine": "M1", "end": "2027-01-03 23:50"},
                             {"step": "2", "machine": "M2", "start": "2027-01-03 23:55"}])";
    EXPECT_EQ(shop.faults("A 2 M2 -5 -5 -5 5 5; B 1 M1 5 5 5 15 25; B 2 M2 15 15 15 25 25"), "");
    EXPECT_EQ(shop.faults("A 2 M2 -5 -5 -5 5 5; B 1 M1 4 4 4 14 25; B 2 M2 15 15 15 25 25"), "12:B");
}

TEST(CheckHygiene, WorkEndsBeforeACleaningIsDue) {
    Shop shop{.steps = one_step("", R"("setup": "2m", "time": "10m")"),
              .m1 = R"("cleaning": {"every": "20m", "time": "7m"})",
              .b = ""};
    const std::string uncleaned = "A 1 M1 0 2 2 12 12; B 1 M1 12 12 12 22 22";
    EXPECT_EQ(shop.faults(uncleaned), "");
    EXPECT_EQ(shop.faults("A 1 M1 0 2 2 12 12; B 1 M1 13 13 13 23 23"), "19:B");
    EXPECT_EQ(shop.faults("A 1 M1 0 2 2 12 12; B 1 M1 13 13 13 23 23 cleaning"), "6:B");
    shop.m1 += R"(, "soiled_since": "2027-01-03 23:51")";
    EXPECT_EQ(shop.faults(uncleaned), "19:A 19:B");
    const std::string cleaned = "A 1 M1 0 7 7 17 17 cleaning; B 1 M1 17 17 17 27 27";
    EXPECT_EQ(shop.faults(cleaned), "");
    EXPECT_EQ(figures_in(shop, cleaned).setup_time(), 7 * kMinute);
}

TEST(CheckCalendars, ACycleRepeatsAndAHolidayRemovesTheShiftsThatStartOnIt) {
    const std::string nights = R"("calendars": [{"id": "c", "shifts": [
        {"cycle": {"first": "2027-01-09", "length": 3, "on": [1]}, "start": "22:00", "end": "00:05"}]}])";
    Shop shop{.steps = one_step(""), .plant = nights, .m1 = R"("calendar": "c")"};
    EXPECT_EQ(shop.faults("A 1 M1 0 0 0 4205 4205"), "");
    EXPECT_EQ(shop.faults("A 1 M1 0 0 0 1325 1325"), "3:A 4:A");
    shop.plant = nights + R"(, "holidays": [{"first": "2027-01-04", "last": "2027-01-06"}])";
    EXPECT_EQ(shop.faults("A 1 M1 0 0 0 8525 8525"), "");
    EXPECT_EQ(shop.faults("A 1 M1 0 0 0 4205 4205"), "3:A 4:A");
    const Shop outside{.steps = R"({"id": "1", "options": [{"calendar": "c", "time": "10m"}]})", .plant = nights};
    EXPECT_EQ(outside.faults("A 1 - 0 0 0 4205 4205"), "");
    EXPECT_EQ(outside.faults("A 1 - 0 0 0 10 10"), "3:A 4:A");
}

TEST(CheckMaterials, ACoProductIsThereWhenItsStepEnds) {
    const Shop shop{.steps = one_step(R"("produces": [{"material": "chips", "quantity": 1, "per_unit": 2}])") +
                             R"(, {"id": "2", "options": [{}], "consumes": [{"material": "chips", "quantity": 3}]},
                                  {"id": "3", "options": [{}], "after": ["1"]})",
                    .rest = R"("materials": [{"id": "chips"}])"};
    const std::string others = "A 1 M1 0 0 0 10 10; A 3 - 10 10 10 10 10; ";
    EXPECT_EQ(shop.faults(others + "A 2 - 10 10 10 10 10"), "");
    EXPECT_EQ(shop.faults(others + "A 2 - 9 9 9 9 9"), "10:A");
}

TEST(CheckMaterials, WhatIsLackingAfterTheLeadTimeIsBoughtDayByDay) {
    const Shop shop{.steps = one_step(R"("consumes": [{"material": "glue", "quantity": 4}])"),
                    .plant = R"("time_zone": "Asia/Dubai")",
                    .b = "",
                    .rest = R"("materials": [{"id": "glue", "stock": 1, "lead_time": "1h", "holding_cost": 24}])"};
    const auto purchases = [&](const std::string& text) {
        return to_json_array(check(shop.scenario(), rows(text)).purchases);
    };
    const std::string one_day = "A 1 M1 60 60 60 70 70; B 1 M1 70 70 70 80 80";
    EXPECT_EQ(shop.faults(one_day), "");
    EXPECT_EQ(shop.faults("A 1 M1 59 59 59 69 69; B 1 M1 70 70 70 80 80"), "10:A");
    EXPECT_EQ(
        purchases(one_day),
        R"([{"material":"glue","quantity":7,"needed":"2027-01-04T01:00:00Z","order_by":"2027-01-04T00:00:00Z"}])");
    EXPECT_EQ(purchases("A 1 M1 60 60 60 70 70; B 1 M1 1200 1200 1200 1210 1210"),
              R"([{"material":"glue","quantity":3,"needed":"2027-01-04T01:00:00Z","order_by":"2027-01-04T00:00:00Z"},)"
              R"({"material":"glue","quantity":4,"needed":"2027-01-04T20:00:00Z","order_by":"2027-01-04T19:00:00Z"}])");
    EXPECT_EQ(levels_in(profile_of(shop.scenario(), rows(one_day)).stocks[0]), "0:1 60:0 70:0");
    EXPECT_EQ(figures_in(shop, one_day).cost(), 1);
}

}  // namespace
}  // namespace takt
