// The simulated floor and what-if on plants with people, loads, parts and overlap.
#include <gmock/gmock.h>

#include "daemon/cli/offline/closed_loop.h"
#include "daemon/service/what_if.h"
#include "tests/daemon/rig.h"

namespace takt::simulation {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::IsEmpty;

/// The times of each operation, as "order step day start-end", and what the floor left behind.
struct Worked {
    std::vector<std::string> operations;
    v1::Scenario state;
    LoopOutcome outcome;
};

/// From midnight on a Monday, until all is done.
Worked work_through(const std::string& json, const Disturbances& disturbances = {}) {
    Worked worked;
    std::map<std::string, v1::Order> orders;
    const auto watch = [&](const v1::Scenario& state, const v1::Schedule& /*plan*/) {
        worked.state = state;
        for (const v1::Order& order : state.orders()) orders[order.id()] = order;
        return Result<>();
    };
    const auto outcome =
        run_closed_loop(testing_support::scenario_from(json), disturbances, Policy("repair", 0), watch);
    if (!outcome) throw std::runtime_error(outcome.error().message);
    worked.outcome = *outcome;
    EXPECT_THAT(outcome->faults, IsEmpty());
    EXPECT_EQ(outcome->unfinished + outcome->most_unplanned, 0);
    for (const auto& [id, order] : orders) {
        for (const v1::Progress& fact : order.progress()) {
            worked.operations.push_back(fmt::format("{} {} {}-{}", id, fact.step(),
                                                    Zone().format(to_time(fact.start()), "%a %H:%M"),
                                                    Zone().format(to_time(fact.end()), "%H:%M")));
        }
    }
    return worked;
}

const v1::Progress& fact_of(const Worked& worked, int order, int position) {
    return worked.state.orders(order).progress(position);
}

constexpr const char* kFurnaceShop =
    R"({"plant": {"id": "p", "machines": [{"id": "saw"}, {"id": "oven", "load": {"capacity": 2}}],
    "routes": [{"product": "gear", "steps": [{"id": "heat", "options": [{"machine": "oven", "time": "4h"}]}]}]},
  "orders": [{"id": "A", "product": "gear", "due": "2027-01-04 04:00"}, {"id": "B", "product": "gear", "due": "2027-01-04 04:00"},
             {"id": "C", "product": "gear", "due": "2027-01-05"}]})";

constexpr const char* kOverlapShop = R"({"plant": {"id": "p", "machines": [{"id": "saw"}, {"id": "drill"}]},
  "orders": [{"id": "A", "quantity": 60, "steps": [
    {"id": "cut", "send_ahead": 10, "options": [{"machine": "saw", "time_per_unit": "1m"}]},
    {"id": "drill", "options": [{"machine": "drill", "time_per_unit": "1m"}]}]}]})";

constexpr const char* kWeldingShop = R"({"plant": {"id": "p", "machines": [{"id": "w1"}, {"id": "w2"}],
    "calendars": [{"id": "days", "shifts": [{"days": ["MON", "TUE", "WED", "THU", "FRI", "SAT", "SUN"], "start": "08:00", "end": "16:00"}]}],
    "resources": [{"id": "ana", "skills": ["weld"], "calendar": "days"}],
    "routes": [{"product": "frame", "steps": [{"id": "weld", "uses": [{"skill": "weld"}],
                "options": [{"machine": "w1", "time": "6h"}, {"machine": "w2", "time": "6h"}]}]}]},
  "orders": [{"id": "A", "product": "frame", "due": "2027-01-04 14:00"}, {"id": "B", "product": "frame", "due": "2027-01-06"}]})";

TEST(RealFloor, WorkOnNoMachineWaitsForItsPeople) {
    const Worked worked = work_through(R"({"plant": {"id": "p", "machines": [{"id": "m"}],
        "calendars": [{"id": "days", "shifts": [{"days": ["MON", "TUE"], "start": "08:00", "end": "16:00"}]}],
        "resources": [{"id": "ana", "skills": ["inspect"], "calendar": "days"}],
        "routes": [{"product": "frame", "steps": [{"id": "check", "uses": [{"skill": "inspect"}], "options": [{"time": "6h"}]}]}]},
      "orders": [{"id": "A", "product": "frame", "due": "2027-01-04 14:00"}, {"id": "B", "product": "frame", "due": "2027-01-06"}]})");
    EXPECT_THAT(worked.operations, ElementsAre("A check Mon 08:00-14:00", "B check Mon 14:00-12:00"));
}

TEST(RealFloor, PausesReworkAndSlipsCostTimeAndNoPieces) {
    const char* const shop =
        R"({"plant": {"id": "p", "machines": [{"id": "saw"}], "routes": [{"product": "pin", "steps": [{"id": "cut",
        "consumes": [{"material": "bar", "per_unit": 1}], "options": [{"machine": "saw", "setup": "10m", "time_per_unit": "1m"}]}]}]},
      "materials": [{"id": "bar", "stock": 100}, {"id": "pin"}],
      "orders": [{"id": "A", "product": "pin", "quantity": 60}, {"id": "B", "product": "pin", "quantity": 40}]})";
    const Worked calm = work_through(shop);
    const Worked slipped = work_through(shop, {.slip_share = 1});
    EXPECT_EQ(slipped.operations, calm.operations);
    EXPECT_EQ(slipped.outcome.events, calm.outcome.events + 2);
    const Worked interrupted = work_through(shop, {.pause_share = 1, .rework_share = 1});
    EXPECT_EQ(interrupted.state.materials(0).stock(), 0);
    EXPECT_EQ(interrupted.state.materials(1).stock(), 100);
    EXPECT_EQ(fact_of(interrupted, 0, 0).stints_size(), 2);
    EXPECT_EQ(fact_of(interrupted, 0, 0).reworked(), 60);
    EXPECT_EQ(interrupted.outcome.kpis.machine_time(), calm.outcome.kpis.machine_time() + 100 * kMinute);
}

TEST(RealFloor, ACleaningBeforeWorkWithPeopleEndsHoweverOftenThePlanIsRepaired) {
    const Worked worked = work_through(R"({"plant": {"id": "p", "resources": [{"id": "ana", "skills": ["fill"]}],
        "machines": [{"id": "filler", "cleaning": {"every": "8h", "time": "2h"}, "soiled_since": "2027-01-03"}, {"id": "saw"}],
        "routes": [{"product": "pin", "batch_size": 1, "steps": [{"id": "cut", "options": [{"machine": "saw", "time": "50m"}]}]}]},
      "orders": [{"id": "A", "steps": [{"id": "fill", "uses": [{"skill": "fill"}], "options": [{"machine": "filler", "time": "1h"}]}]},
                 {"id": "B", "product": "pin", "quantity": 6}]})");
    EXPECT_EQ(worked.operations.front(), "A fill Mon 02:00-03:00");
}

TEST(RealFloor, ALoadIsOneStartAndOneFinish) {
    const Worked worked = work_through(kFurnaceShop);
    EXPECT_THAT(worked.operations,
                ElementsAre("A heat Mon 00:00-04:00", "B heat Mon 00:00-04:00", "C heat Mon 04:00-08:00"));
    EXPECT_EQ(worked.outcome.events, 4);
    EXPECT_EQ(worked.state.plant().machines(1).last_load(), 2);
}

TEST(RealFloor, AnOverlappedStepBeginsOnTheFirstPiecesAndEndsOnTheLast) {
    EXPECT_THAT(work_through(kOverlapShop).operations, ElementsAre("A cut Mon 00:00-01:00", "A drill Mon 00:10-01:10"));
    for (std::uint64_t seed = 1; seed <= 20; ++seed) {
        const Worked worked = work_through(kOverlapShop, {.seed = seed, .overrun_share = 0.5});
        EXPECT_GE(to_time(fact_of(worked, 0, 1).end()), to_time(fact_of(worked, 0, 0).end()) + 10 * kMinute) << seed;
    }
}

TEST(RealFloor, WorkPausesWhileItsPersonIsAwayAndWaitsWhileTheyOverrun) {
    const Worked calm = work_through(kWeldingShop);
    EXPECT_THAT(calm.operations, ElementsAre("A weld Mon 08:00-14:00", "B weld Mon 14:00-12:00"));
    EXPECT_THAT(fact_of(calm, 1, 0).resources(), ElementsAre("ana"));
    EXPECT_EQ(calm.outcome.kpis.machine_time(), 12 * kHour);
    for (std::uint64_t seed = 1; seed <= 10; ++seed) {
        const Worked slow = work_through(kWeldingShop, {.seed = seed, .overrun_share = 1});
        const auto worked_by_day = static_cast<Seconds>(slow.outcome.kpis.machine_time());
        const Seconds nights = (worked_by_day - 1) / (8 * kHour);
        EXPECT_EQ(slow.outcome.kpis.makespan(), 8 * kHour + worked_by_day + nights * 16 * kHour) << seed;
    }
}

TEST(RealFloor, ASickDayPutsTheWorkOffByADay) {
    std::set<Seconds> delays;
    for (std::uint64_t seed = 1; seed <= 20; ++seed) {
        const Worked worked = work_through(kWeldingShop, {.seed = seed, .sick_gap = 3 * kDay});
        delays.insert(static_cast<Seconds>(worked.outcome.kpis.makespan()) - 36 * kHour);
    }
    EXPECT_THAT(delays, testing::IsSupersetOf({Seconds{0}, kDay}));
    for (const Seconds delay : delays) EXPECT_EQ(delay % kDay, 0);
}

TEST(RealFloor, PartsRatesAndYieldShowInTimesAndCounts) {
    const Worked worked = work_through(
        R"({"plant": {"id": "p", "machines": [{"id": "p1", "efficiency": 0.5}, {"id": "p2", "efficiency": 0.5}]},
      "materials": [{"id": "cap"}], "orders": [{"id": "A", "product": "cap", "quantity": 192, "steps": [
        {"id": "mould", "yield": 0.8, "split": {"parts": 2}, "options": [
          {"machine": "p1", "time_per_unit": "1m", "per_cycle": 4}, {"machine": "p2", "time_per_unit": "1m", "per_cycle": 4}]}]}]})");
    EXPECT_THAT(worked.operations, ElementsAre("A mould Mon 00:00-01:00", "A mould Mon 00:00-01:00"));
    EXPECT_EQ(fact_of(worked, 0, 0).scrap(), 24);
    EXPECT_EQ(worked.state.materials(0).stock(), 192);
}

TEST(RealFloor, OutsideWorkFollowsItsCalendarAndWhatIsLackingIsBought) {
    const Worked worked = work_through(R"({"plant": {"id": "p", "machines": [{"id": "saw"}],
        "calendars": [{"id": "supplier", "shifts": [{"days": ["THU", "FRI"], "start": "08:00", "end": "16:00"}]}]},
      "materials": [{"id": "bar", "stock": 4, "lead_time": "2d"}], "orders": [{"id": "A", "quantity": 10, "steps": [
        {"id": "cut", "consumes": [{"material": "bar", "per_unit": 1}], "options": [{"machine": "saw", "time": "1h"}]},
        {"id": "zinc", "options": [{"time": "10h", "calendar": "supplier"}]}]}]})");
    EXPECT_THAT(worked.operations, ElementsAre("A cut Wed 00:00-01:00", "A zinc Thu 08:00-10:00"));
    ASSERT_EQ(worked.state.materials(0).deliveries_size(), 1);
    EXPECT_EQ(worked.state.materials(0).deliveries(0).quantity(), 6);
}

TEST(RealFloor, ATankIsRefilledOnlyWhenItsFillerHasEndedAndCleaningsAreReported) {
    const std::string plant =
        R"({"plant": {"id": "p", "machines": [{"id": "tank"}, {"id": "filler", "cleaning": {"every": "5h", "time": "2h"}}],
        "routes": [{"product": "jam", "steps": [{"id": "hold", "feeds_next": true, "options": [{"machine": "tank", "time": "1h"}]},
                                                {"id": "fill", "options": [{"machine": "filler", "time": "3h"}]}]}]},
      "orders": [{"id": "A", "product": "jam", "due": "2027-01-04 04:00"}, {"id": "B", "product": "jam"}]})";
    const Worked calm = work_through(plant);
    EXPECT_THAT(calm.operations, Contains("B fill Mon 06:00-09:00"));
    EXPECT_EQ(to_time(calm.state.plant().machines(1).soiled_since()), testing_support::kMonday + 6 * kHour);
    const Worked slow = work_through(plant, {.overrun_share = 1});
    EXPECT_GE(to_time(fact_of(slow, 1, 0).start()), to_time(fact_of(slow, 0, 1).end()));
}

class WhatIfOnARealPlant : public ServiceRig {
protected:
    void start_with(const std::string& json) {
        v1::Scenario scenario = testing_support::scenario_from(json);
        *scenario.mutable_now() = to_timestamp(kRigStart);
        start(scenario);
    }

    /// Each change as "order hours", and a check that applying the events gives the plan that was foretold.
    std::vector<std::string> delays_by(const std::string& events) {
        Planner planner;
        const v1::WhatIf answer = what_if(service_->snapshot(), events, planner).value();
        std::vector<std::string> delays;
        for (const v1::OrderChange& change : answer.changes()) {
            const Seconds delay = to_time(change.after().expected_end()) - to_time(change.before().expected_end());
            delays.push_back(fmt::format("{} {}", change.order(), delay / kHour));
        }
        accept(events);
        EXPECT_EQ(to_json_array(answer.schedule().operations()), to_json_array(service_->plan()->operations()));
        return delays;
    }
};

TEST_F(WhatIfOnARealPlant, AnAbsenceDelaysThePersonsOrders) {
    start_with(kWeldingShop);
    EXPECT_THAT(
        delays_by(R"({"downtime": {"resource": "ana", "start": "2027-01-04 00:00", "end": "2027-01-05 00:00"}})"),
        ElementsAre("A 24", "B 24"));
}

TEST_F(WhatIfOnARealPlant, ALoadThatStartsWithOneLotLeavesTheOtherForTheNext) {
    start_with(kFurnaceShop);
    EXPECT_THAT(delays_by(R"({"started": {"order": "A", "step": "heat", "machine": "oven"}})"),
                ElementsAre("B 4", "A 0"));
    EXPECT_THAT(delays_by(R"({"finished": {"machine": "oven", "load": 1}})"),
                testing::UnorderedElementsAre("A -4", "B -4", "C -4"));
}

TEST_F(WhatIfOnARealPlant, APinnedPartMovesItsOrder) {
    start_with(
        R"({"plant": {"id": "p", "machines": [{"id": "w1"}, {"id": "w2"}]}, "orders": [{"id": "A", "quantity": 120, "steps": [
        {"id": "weld", "split": {"parts": 2}, "options": [{"machine": "w1", "time_per_unit": "1m"}, {"machine": "w2", "time_per_unit": "1m"}]}]}]})");
    const std::string pin =
        R"({"order": "A", "step": "weld", "part": 2, "machine": "w2", "start": "2027-01-04 09:00"})";
    Planner planner;
    EXPECT_TRUE(check_pin(service_->snapshot(), pin, planner).value().allowed());
    EXPECT_THAT(delays_by("{\"pin\": " + pin + "}"), ElementsAre("A 3"));
}

}  // namespace
}  // namespace takt::simulation
