// A repair confines delays, keeps pins, gives up on no order that a fresh plan has, and says when it was refused.
#include "core/repair/repair.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "core/compile/compile.h"
#include "core/model/defaults.h"
#include "core/planner/planner.h"
#include "core/planner/write_and_check.h"
#include "core/state/fold.h"
#include "tests/support/from_json.h"
#include "tests/support/large_plant.h"

namespace takt {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using testing_support::event_from;
using testing_support::instant_from;
using testing_support::large_scenario;
using testing_support::scenario_from;

std::vector<std::string> orders_on(const v1::Schedule& plan, const std::string& machine) {
    std::vector<std::string> orders;
    for (const v1::Operation& row : plan.operations()) {
        if (row.machine() == machine) orders.push_back(row.order());
    }
    return orders;
}

v1::Scenario with_stop(v1::Scenario scenario, const std::string& machine, Time start) {
    v1::Downtime& stop = *scenario.add_downtimes();
    stop.set_machine(machine);
    *stop.mutable_start() = to_timestamp(start);
    *stop.mutable_end() = to_timestamp(start + 15 * kMinute);
    return scenario;
}

/// The saw ends A just as its shift does, and the oven takes A and then the two that are waiting.
v1::Scenario saw_and_oven(const char* frozen) {
    return scenario_from(fmt::format(R"({{"now": "2027-01-04 12:00",
        "plant": {{"id": "p", "policy": {{"frozen": "{}"}}, "machines": [{{"id": "saw", "calendar": "day"}}, {{"id": "oven"}}],
                  "calendars": [{{"id": "day", "shifts": [{{"days": ["MON", "TUE"], "start": "06:00", "end": "14:00"}}]}}]}},
        "orders": [
          {{"id": "A", "due": "2027-01-04 15:00", "steps": [{{"id": "cut", "options": [{{"machine": "saw", "time": "2h"}}]}},
                                                         {{"id": "bake", "options": [{{"machine": "oven", "time": "1h"}}]}}]}},
          {{"id": "B", "release": "2027-01-04 15:00", "due": "2027-01-04 17:00", "steps": [{{"id": "bake", "options": [{{"machine": "oven", "time": "2h"}}]}}]}},
          {{"id": "C", "release": "2027-01-04 15:00", "due": "2027-01-04 19:00", "steps": [{{"id": "bake", "options": [{{"machine": "oven", "time": "2h"}}]}}]}}]}})",
                                     frozen));
}

TEST(Repair, ReadyWorkPassesALotThatHasSlippedPastTheEndOfAShift) {
    const v1::Scenario plant = saw_and_oven("30m");
    const v1::Schedule published = *Planner().solve(plant);
    ASSERT_THAT(orders_on(published, "oven"), ElementsAre("A", "B", "C"));
    const v1::Schedule repaired =
        *Planner().repair(with_stop(plant, "saw", instant_from("2027-01-04 13:00")), published);
    EXPECT_THAT(orders_on(repaired, "oven"), ElementsAre("B", "C", "A"));
    // A is cut by 06:15 and baked by 07:15, and nothing else is late.
    EXPECT_EQ(repaired.kpis().tardiness(), 16 * kHour + 15 * kMinute);
}

TEST(Repair, FrozenWorkIsNotPassed) {
    const v1::Scenario plant = saw_and_oven("150m");
    const v1::Schedule published = *Planner().solve(plant);
    const v1::Schedule repaired =
        *Planner().repair(with_stop(plant, "saw", instant_from("2027-01-04 13:00")), published);
    EXPECT_THAT(orders_on(repaired, "oven"), ElementsAre("A", "B", "C"));
}

TEST(Repair, AShortStopCostsASettledPlanLittle) {
    const v1::Scenario plant = large_scenario({.machines = 18, .orders = 300});
    const v1::Schedule settled = *Planner().solve(plant, {.budget = {.work = 20'000'000}});
    double worst_in_sequence = 0;
    std::vector<double> rises;
    for (const v1::Machine& machine : plant.plant().machines()) {
        const v1::Scenario stopped = with_stop(plant, machine.id(), to_time(plant.now()) + 5 * kHour);
        rises.push_back(Planner().repair(stopped, settled)->kpis().objective() / settled.kpis().objective() - 1);

        CalendarCache calendars;
        const auto problem = compile(stopped, calendars);
        TimedPlan timed(*problem);
        ASSERT_TRUE(timed.load(read_plan(*problem, settled).plan));
        worst_in_sequence = std::max(worst_in_sequence, timed.cost().objective);
    }
    const double rise_in_sequence = worst_in_sequence / settled.kpis().objective() - 1;
    EXPECT_GT(rise_in_sequence, 0.5) << "the plant is too slack to show anything";
    // Nearly every order here is just in time, so one that loses its place costs a tenth of the objective.
    EXPECT_LE(std::ranges::count_if(rises, [](double rise) { return rise > 0.05; }), 1);
    EXPECT_LT(std::ranges::max(rises), rise_in_sequence / 4);
}

/// The operations timed for a repair, over those in its plan.
double passes_for_repair(const v1::Scenario& scenario, const v1::Schedule& published, Cost& cost) {
    CalendarCache calendars;
    const auto problem = compile(scenario, calendars, published);
    TimedPlan timed(*problem);
    const Plan plan = repair_plan(timed, read_plan(*problem, published));
    cost = plan.cost;
    return static_cast<double>(timed.work_done()) / static_cast<double>(plan.choices.size());
}

TEST(Repair, AChainOfOrdersIsFittedInWithinAFewPasses) {
    v1::Scenario plant = large_scenario({.machines = 9, .orders = 600});
    // Each comes after the next in the book, so that neither the book nor the due dates give the order.
    for (int order = 0; order + 1 < plant.orders_size(); ++order)
        plant.mutable_orders(order)->add_after(plant.orders(order + 1).id());
    plant.mutable_orders()->rbegin()->set_hold(true);
    const v1::Schedule published = *Planner().solve(plant);
    ASSERT_EQ(published.operations_size(), 0);
    plant.mutable_orders()->rbegin()->set_hold(false);
    Cost cost;
    EXPECT_LT(passes_for_repair(plant, published, cost), 60);
    EXPECT_EQ(cost.unplanned, 0);
}

TEST(Repair, ManyPinsAreKeptWithinABoundedNumberOfPasses) {
    v1::Scenario plant = large_scenario({.machines = 51, .orders = 400});
    const v1::Schedule published = *Planner().solve(plant);
    std::map<std::string, v1::Order*> orders;
    for (v1::Order& order : *plant.mutable_orders()) orders[order.id()] = &order;
    constexpr int kEvery = 20;
    for (int at = published.operations_size() / 4; at < published.operations_size(); at += kEvery) {
        const v1::Operation& row = published.operations(at);
        v1::Pin& pin = *orders[row.order()]->add_pins();
        pin.set_step(row.step());
        pin.set_machine(row.machine());
        *pin.mutable_start() = row.start();
    }
    const v1::Plant machines_of = plant.plant();
    for (const v1::Machine& machine : machines_of.machines())
        plant = with_stop(plant, machine.id(), to_time(plant.now()));
    Cost cost;
    EXPECT_LT(passes_for_repair(plant, published, cost), 600);
    EXPECT_EQ(cost.missed_pins, 0);
}

TEST(Repair, OrdersAtADeadEndAreNotTriedAtEachEvent) {
    v1::Scenario plant = large_scenario({.machines = 18, .orders = 200});
    // The second step's setup needs the parts, and takes longer than they may wait.
    const v1::Order spoiling = event_from(R"({"order": {"id": "X", "steps": [
        {"id": "mix", "max_wait": "5m", "options": [{"time": "1h"}]},
        {"id": "fill", "attached_setup": true, "options": [{"machine": "?", "setup": "20m", "time": "1h"}]}]}})")
                                   .order();
    for (int number = 0; number < 10; ++number) {
        v1::Order& order = *plant.add_orders() = spoiling;
        order.set_id(fmt::format("X{}", number));
        order.mutable_steps(1)->mutable_options(0)->set_machine(plant.plant().machines(0).id());
    }
    const v1::Schedule published = *Planner().solve(plant);
    ASSERT_EQ(published.unplanned_size(), 10);
    CalendarCache calendars;
    const auto problem = compile(plant, calendars);
    TimedPlan timed(*problem);
    DeadEnds dead_ends;
    repair_plan(timed, read_plan(*problem, published), dead_ends);
    const std::uint64_t before = timed.work_done();
    const RepairedPlan again = repair_plan(timed, read_plan(*problem, published), dead_ends);
    EXPECT_LE(timed.work_done() - before, 2U * published.operations_size());
    EXPECT_EQ(again.least_unplanned, 10);
    EXPECT_THAT(again.plan.reasons[problem->order_names.find(std::string("X0"))], HasSubstr("max_wait"));
}

TEST(Repair, AnOrderThatFitsOnlyInOtherSequencesGetsThem) {
    // The filler takes the soup in time only if it is not set up for anything else, so only as its first job.
    v1::Scenario plant =
        scenario_from(R"({"plant": {"id": "p", "machines": [{"id": "kettle"}, {"id": "filler", "changeover": "wash"}],
        "changeovers": [{"id": "wash", "default": "30m"}]},
        "orders": [{"id": "jam", "due": "2027-01-05", "steps": [{"id": "fill", "options": [{"machine": "filler", "time": "1h"}]}]}]})");
    const v1::Schedule published = *Planner().solve(plant);
    ASSERT_TRUE(fold(plant, event_from(R"({"order": {"id": "soup", "due": "2027-01-04 03:00", "steps": [
        {"id": "cook", "max_wait": "0s", "options": [{"machine": "kettle", "time": "1h"}]},
        {"id": "fill", "attached_setup": true, "options": [{"machine": "filler", "time": "1h"}]}]}})")));
    const v1::Schedule repaired = *Planner().repair(plant, published);
    EXPECT_EQ(repaired.unplanned_size(), 0);
    EXPECT_THAT(orders_on(repaired, "filler"), ElementsAre("soup", "jam"));
}

TEST(Repair, AShortageSaysHowManyLotsCouldBeMade) {
    const v1::Schedule plan = *Planner().solve(scenario_from(R"({"plant": {"id": "p", "machines": [{"id": "mixer"}],
        "routes": [{"product": "paint", "batch_size": 10, "steps": [{"id": "mix", "options": [{"machine": "mixer", "time": "1h"}],
                    "consumes": [{"material": "resin", "per_unit": 2}]}]}]},
        "materials": [{"id": "resin", "stock": 70}], "orders": [{"id": "A", "product": "paint", "quantity": 50}]})"));
    ASSERT_EQ(plan.unplanned_size(), 1);
    EXPECT_THAT(plan.unplanned(0).reason(), HasSubstr("leave 70, which is enough for 3 of its 5 open lots"));
}

TEST(Repair, APlanThatTheCheckerRefusesIsAFault) {
    v1::Scenario plant = saw_and_oven("30m");
    const v1::Schedule published = *Planner().solve(plant);
    CalendarCache calendars;
    const auto problem = compile(plant, calendars);
    TimedPlan timed(*problem);
    // The problem no longer says what the scenario does, as after a fault in following a change.
    plant.mutable_orders(2)->mutable_steps(0)->mutable_options(0)->mutable_time()->set_seconds(kHour);
    Faults faults;
    const Result<v1::Schedule> written = write_and_check(timed, read_plan(*problem, published).plan, faults);
    EXPECT_THAT(faults, ElementsAre(HasSubstr("the checker refused a plan: rule 3: C/bake")));
    ASSERT_TRUE(written);
    EXPECT_THAT(orders_on(*written, "oven"), ElementsAre("A", "B"));
}

}  // namespace
}  // namespace takt
