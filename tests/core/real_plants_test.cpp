// Small plants that each need one of rules 13 to 20, and whose best plan can be worked out on paper.
#include <fmt/core.h>
#include <gtest/gtest.h>

#include "core/check/check.h"
#include "core/planner/planner.h"
#include "proto/json/json.h"
#include "tests/support/from_json.h"

namespace takt {
namespace {

constexpr const char* kMorningsAndEvenings = R"("calendars": [
    {"id": "morning", "shifts": [{"days": ["MON", "TUE", "WED", "THU", "FRI"], "start": "05:00", "end": "13:00"}]},
    {"id": "evening", "shifts": [{"days": ["MON", "TUE", "WED", "THU", "FRI"], "start": "13:00", "end": "21:00"}]}], )";

class RealPlant : public ::testing::Test {
protected:
    /// When the shortest plan that a search finds from Monday 07:00 ends.
    std::string end_of(const std::string& plant, const std::string& orders, const std::string& rest = "") {
        const v1::Scenario scenario = testing_support::scenario_from(fmt::format(
            R"({{"plant": {{"objective": {{"makespan": 1}}, {}}}, "now": "2027-01-04 07:00", "orders": [{}]{}{}}})",
            plant, orders, rest.empty() ? "" : ", ", rest));
        const Result<v1::Schedule> solved = Planner().solve(scenario, {.budget = {.work = 20000, .seed = 1}});
        if (!solved) return solved.error().message;
        plan_ = *solved;
        if (!plan_.unplanned().empty()) return to_json(plan_.unplanned(0));
        const Verdict verdict = check(scenario, plan_);
        if (!verdict.violations.empty()) return verdict.violations.front().message;
        return Zone().format(to_time(scenario.now()) + static_cast<Seconds>(verdict.kpis.makespan()), "%a %d %H:%M");
    }

    /// An order of one step.
    static std::string job(const char* id, const std::string& option, const std::string& step = R"("name": "")",
                           const std::string& order = R"("weight": 1)") {
        return fmt::format(R"({{"id": "{}", {}, "steps": [{{"id": "1", "options": [{{{}}}], {}}}]}})", id, order,
                           option, step);
    }

    v1::Schedule plan_;
};

TEST_F(RealPlant, TheEveningFitterTakesOverWithNoPause) {
    EXPECT_EQ(end_of(std::string(kMorningsAndEvenings) + R"("machines": [{"id": "rig"}], "resources": [
                  {"id": "Ida", "skills": ["fit"], "calendar": "morning"}, {"id": "Kai", "skills": ["test"]},
                  {"id": "Jon", "skills": ["fit"], "calendar": "evening"}])",
                     job("pump", R"("machine": "rig", "time": "9h")", R"("uses": [{"skill": "fit"}])")),
              "Mon 04 16:00");
    ASSERT_EQ(plan_.operations(0).assignments_size(), 2);
    EXPECT_EQ(plan_.operations(0).assignments(0).resource(), "Ida");
    EXPECT_EQ(plan_.operations(0).assignments(1).resource(), "Jon");
}

TEST_F(RealPlant, ASmallerEveningCrewFinishesOneJobAfterTheOther) {
    const std::string fitter = R"("uses": [{"skill": "fit"}])";
    EXPECT_EQ(
        end_of(std::string(kMorningsAndEvenings) + R"("machines": [{"id": "left"}, {"id": "right"}], "resources": [
                  {"id": "many", "skills": ["fit"], "calendar": "morning", "capacity": 2},
                  {"id": "few", "skills": ["fit"], "calendar": "evening"}])",
               job("pump", R"("machine": "left", "time": "9h")", fitter) + "," +
                   job("valve", R"("machine": "right", "time": "7h")", fitter)),
        "Mon 04 17:00");
}

TEST_F(RealPlant, AJobWaitsWhileItsFitterIsAtTheDentist) {
    EXPECT_EQ(end_of(R"("machines": [{"id": "rig"}], "resources": [{"id": "Ida"}])",
                     job("pump", R"("machine": "rig", "time": "3h")", R"("uses": [{"resource": "Ida"}])"),
                     R"("downtimes": [{"resource": "Ida", "start": "2027-01-04 08:00", "end": "2027-01-04 09:30"}])"),
              "Mon 04 11:30");
}

TEST_F(RealPlant, HalfACrewStartsOneJobAndTheRestTheOther) {
    const std::string gang = R"("uses": [{"resource": "gang", "amount": 2}])";
    EXPECT_EQ(
        end_of(
            R"("machines": [{"id": "left"}, {"id": "right"}], "resources": [{"id": "gang", "capacity": 4}])",
            job("pump", R"("machine": "left", "time": "4h")", gang) + "," +
                job("valve", R"("machine": "right", "time": "4h")", gang),
            R"("downtimes": [{"resource": "gang", "amount": 2, "start": "2027-01-04 07:00", "end": "2027-01-04 08:00"}])"),
        "Mon 04 12:00");
}

TEST_F(RealPlant, APrinterRunsOnAfterItsOperatorHasGoneHome) {
    EXPECT_EQ(end_of(std::string(kMorningsAndEvenings) +
                         R"("machines": [{"id": "printer"}], "resources": [{"id": "Ida", "calendar": "morning"}])",
                     job("duct", R"("machine": "printer", "time": "19h")",
                         R"("uses": [{"resource": "Ida", "duration": "15m"}])")),
              "Tue 05 02:00");
}

TEST_F(RealPlant, TheApprenticeGetsTheJobThatSlowsHimLeast) {
    const auto either = [](const char* id, const char* bench, const char* slow) {
        return job(id, fmt::format(R"("id": "master", "machine": "{0}", "time": "3h", "uses": [{{"resource": "Ida"}}]}},
                                     {{"id": "apprentice", "machine": "{0}", "time": "{1}", "uses": [{{"resource": "Jon"}}])",
                                   bench, slow));
    };
    EXPECT_EQ(end_of(R"("machines": [{"id": "left"}, {"id": "right"}], "resources": [{"id": "Ida"}, {"id": "Jon"}])",
                     either("pump", "left", "4h") + "," + either("valve", "right", "7h")),
              "Mon 04 11:00");
}

TEST_F(RealPlant, ADieThatWasLentOutIsSetUpAgain) {
    EXPECT_EQ(
        end_of(R"("machines": [{"id": "big", "set_up_for": {"product": "washer", "step": "punch"}}, {"id": "small"}],
                        "resources": [{"id": "die", "mounted": true, "mounted_on": "small"}],
                        "routes": [{"product": "washer", "steps": [{"id": "punch", "uses": [{"resource": "die", "phase": "BOTH"}],
                                    "options": [{"machine": "big", "setup": "45m", "time": "3h"}]}]}])",
               R"({"id": "W", "product": "washer"})"),
        "Mon 04 10:45");
}

std::string firing(const char* id, int pieces, const char* glaze, const char* time, const char* release) {
    return fmt::format(R"({{"id": "{}", "quantity": {}, "family": "{}", "release": "2027-01-04 {}",
                           "steps": [{{"id": "fire", "options": [{{"machine": "kiln", "time": "{}", "size_per_unit": 2}}]}}]}})",
                       id, pieces, glaze, release, time);
}

TEST_F(RealPlant, TheOddGlazeIsFiredWhileTheOthersArrive) {
    EXPECT_EQ(end_of(R"("machines": [{"id": "kiln", "load": {"capacity": 60}}])",
                     firing("cups", 10, "matt", "5h", "07:00") + "," + firing("jugs", 8, "matt", "4h", "08:30") + "," +
                         firing("bowls", 12, "matt", "5h", "09:00") + "," + firing("vases", 3, "gloss", "3h", "07:00")),
              "Mon 04 15:00");
}

TEST_F(RealPlant, LotsThatOverfillTheKilnAreFiredApart) {
    EXPECT_EQ(end_of(R"("machines": [{"id": "kiln", "load": {"capacity": 60}}])",
                     firing("cups", 16, "matt", "5h", "07:00") + "," + firing("jugs", 15, "matt", "5h", "07:00")),
              "Mon 04 17:00");
}

TEST_F(RealPlant, ASmallDryerTakesALotInFourGoes) {
    EXPECT_EQ(
        end_of(
            R"("machines": [{"id": "washer"}, {"id": "dryer"}, {"id": "table"}])",
            R"({"id": "sheets", "quantity": 130, "steps": [{"id": "wash", "options": [{"machine": "washer", "time": "1h"}]},
                         {"id": "dry", "split": {"max_quantity": 40}, "options": [{"machine": "dryer", "time": "45m"}]},
                         {"id": "fold", "options": [{"machine": "table", "time": "20m"}]}]})"),
        "Mon 04 11:20");
    EXPECT_EQ(plan_.operations_size(), 6);
}

TEST_F(RealPlant, ALotIsSharedByAsManyLoomsAsItsStepAllows) {
    const std::string times = R"("setup": "20m", "time_per_unit": "3m")";
    EXPECT_EQ(end_of(R"("machines": [{"id": "a"}, {"id": "b"}, {"id": "c"}])",
                     job("cloth",
                         fmt::format(R"("machine": "a", {0}}}, {{"machine": "b", {0}}}, {{"machine": "c", {0})", times),
                         R"("split": {"parts": 2})", R"("quantity": 80)")),
              "Mon 04 09:20");
}

std::string shirts(const char* cut, const char* sew, const char* wait) {
    return fmt::format(R"({{"id": "shirts", "quantity": 60, "steps": [
        {{"id": "cut", "send_ahead": 10, "min_wait": "{}", "options": [{{"machine": "knife", "time_per_unit": "{}"}}]}},
        {{"id": "sew", "options": [{{"machine": "needle", "time_per_unit": "{}"}}]}}]}})",
                       wait, cut, sew);
}

TEST_F(RealPlant, AQuickStepEndsOneBundleAfterTheSlowOneBeforeIt) {
    EXPECT_EQ(end_of(R"("machines": [{"id": "knife"}, {"id": "needle"}])", shirts("3m", "2m", "0s")), "Mon 04 10:20");
}

TEST_F(RealPlant, ASlowStepStartsWithTheFirstBundle) {
    EXPECT_EQ(end_of(R"("machines": [{"id": "knife"}, {"id": "needle"}])", shirts("2m", "3m", "5m")), "Mon 04 10:25");
}

TEST_F(RealPlant, RejectsAndRacksAndASlowBathAddUp) {
    // 100 go in, on 17 racks.
    EXPECT_EQ(end_of(R"("machines": [{"id": "bath", "efficiency": 0.85}, {"id": "table"}])",
                     R"({"id": "taps", "quantity": 90, "steps": [
                         {"id": "plate", "yield": 0.9, "options": [{"machine": "bath", "time_per_unit": "5m", "per_cycle": 6}]},
                         {"id": "wrap", "options": [{"machine": "table", "time_per_unit": "20s"}]}]})"),
              "Mon 04 09:10");
}

TEST_F(RealPlant, ThePlateIsChangedWhileTheInkIs) {
    const auto run = [](const char* id, const char* plate, const char* ink) {
        return job(id, R"("machine": "press", "time": "2h")",
                   fmt::format(R"("attributes": {{"plate": "{}", "ink": "{}"}})", plate, ink));
    };
    EXPECT_EQ(
        end_of(R"("machines": [{"id": "press", "changeovers": ["plate", "ink"], "combine": "MAX",
                                      "set_up_for": {"attributes": {"plate": "A4", "ink": "yellow"}}}],
                        "changeovers": [{"id": "plate", "attribute": "plate", "default": "40m"}, {"id": "ink", "attribute": "ink",
                                         "default": "15m", "entries": [{"from": "navy", "to": "*", "time": "2h"}]}])",
               run("poster", "A1", "navy") + "," + run("map", "A1", "green") + "," + run("flyer", "A4", "yellow")),
        "Mon 04 13:55");
}

TEST_F(RealPlant, DoughIsNotMixedUntilItCanBeBakedInTime) {
    EXPECT_EQ(end_of(std::string(kMorningsAndEvenings) +
                         R"("machines": [{"id": "bowl"}, {"id": "oven", "calendar": "morning"}])",
                     R"({"id": "rolls", "release": "2027-01-04 09:00", "steps": [
                         {"id": "mix", "shelf_life": "5h", "options": [{"machine": "bowl", "time": "2h"}]},
                         {"id": "bake", "options": [{"machine": "oven", "time": "3h"}]}]})"),
              "Tue 05 08:00");
}

TEST_F(RealPlant, OneVatHoldsUpTwoBottlingLines) {
    EXPECT_EQ(
        end_of(
            R"("machines": [{"id": "vat"}, {"id": "north"}, {"id": "south"}], "routes": [{"product": "juice", "steps": [
                         {"id": "blend", "feeds_next": true, "options": [{"machine": "vat", "time": "30m"}]},
                         {"id": "bottle", "options": [{"machine": "north", "time": "3h"}, {"machine": "south", "time": "3h"}]}]}])",
            R"({"id": "apple", "product": "juice"}, {"id": "pear", "product": "juice"})"),
        "Mon 04 14:00");
}

TEST_F(RealPlant, ASlicerIsCleanedOnceInFourJobs) {
    const std::string slice = R"("machine": "slicer", "time": "2h")";
    EXPECT_EQ(end_of(R"("machines": [{"id": "slicer", "cleaning": {"every": "5h", "time": "40m"}}])",
                     job("a", slice) + "," + job("b", slice) + "," + job("c", slice) + "," + job("d", slice)),
              "Mon 04 15:40");
    EXPECT_EQ(std::ranges::count_if(plan_.operations(), &v1::Operation::cleaning), 1);
}

TEST_F(RealPlant, FourOnAndFourOffGoesOnThroughAShutdown) {
    // Monday is the third day on: 11 hours then, none on the holidays, and the rest on the 11th.
    EXPECT_EQ(
        end_of(
            R"("machines": [{"id": "mill", "calendar": "rota"}], "holidays": [{"first": "2027-01-05", "last": "2027-01-10"}],
                        "calendars": [{"id": "rota", "shifts": [
                            {"cycle": {"first": "2026-12-25", "length": 8, "on": [1, 2, 3, 4]}, "start": "06:00", "end": "18:00"}]}])",
            job("roll", R"("machine": "mill", "time": "16h")")),
        "Mon 11 11:00");
}

TEST_F(RealPlant, RicottaWaitsForWheyAndForSaltToBeBought) {
    EXPECT_EQ(
        end_of(R"("machines": [{"id": "vat"}, {"id": "pan"}])",
               job("cheese", R"("machine": "vat", "time": "3h")",
                   R"("produces": [{"material": "whey", "quantity": 80}])") +
                   "," +
                   job("ricotta", R"("machine": "pan", "time": "2h")",
                       R"("consumes": [{"material": "whey", "quantity": 60}, {"material": "salt", "quantity": 5}])"),
               R"("materials": [{"id": "whey"}, {"id": "salt", "stock": 2, "lead_time": "4h"}])"),
        "Mon 04 13:00");
    EXPECT_EQ(
        to_json_array(plan_.purchases()),
        R"([{"material":"salt","quantity":3,"needed":"2027-01-04T11:00:00Z","order_by":"2027-01-04T07:00:00Z"}])");
}

TEST(Parts, ScrapOnALaterBranchCanFinishASplitStep) {
    const v1::Scenario scenario = testing_support::scenario_from(R"({
        "plant": {"machines": [{"id": "M"}]},
        "orders": [{"id": "A", "quantity": 8, "steps": [
            {"id": "body", "split": {"max_quantity": 4}, "options": [{"machine": "M", "time": "1h"}]},
            {"id": "paint", "after": ["body"], "options": [{"machine": "M", "time": "1h"}]},
            {"id": "lid", "split": {"max_quantity": 8}, "options": [{"machine": "M", "time": "1h"}]}],
          "progress": [
            {"step": "lid", "machine": "M", "start": "2027-01-03T01:00:00Z", "end": "2027-01-03T02:00:00Z", "good": 4, "scrap": 4},
            {"step": "body", "machine": "M", "start": "2027-01-03T02:00:00Z", "end": "2027-01-03T03:00:00Z", "good": 4}]}]})");
    const v1::Schedule plan = Planner().solve(scenario).value();
    ASSERT_EQ(plan.operations_size(), 1);
    EXPECT_EQ(plan.operations(0).step(), "paint");
    EXPECT_EQ(plan.operations(0).quantity(), 4);
}

}  // namespace
}  // namespace takt
