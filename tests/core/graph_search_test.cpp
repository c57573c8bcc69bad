#include <gtest/gtest.h>

#include "core/planner/planner.h"
#include "core/planner/write_and_check.h"
#include "core/search/general/general_search.h"
#include "core/search/graph/annealer.h"
#include "core/search/graph/graph_times.h"
#include "tests/support/first_plan.h"
#include "tests/support/large_plant.h"
#include "tests/support/random_plant.h"

namespace takt {
namespace {

using testing_support::FirstPlan;
using testing_support::large_scenario;

double objective_after(const v1::Scenario& scenario, const Budget& budget) {
    return Planner().solve(scenario, {.budget = budget}).value().kpis().objective();
}

TEST(GraphSearch, ItsClockAgreesWithTheWorkingTime) {
    const WorkingTime time({{10, 20}, {25, 26}, {300, 900}, {901, 2000}});
    const graph::Clock clock(time.within({0, 5000}), 0, 5000);
    for (graph::Tick tick = 0; tick < 2100; ++tick) ASSERT_EQ(clock.worked_by(tick), time.worked_by(tick)) << tick;
    for (graph::Tick work = 1; work <= 1710; ++work) ASSERT_EQ(clock.time_of(work), time.run(0, work).end) << work;
}

TEST(GraphSearch, PricesEveryMoveAsTheTimedPlanDoes) {
    v1::Scenario scenario = large_scenario({.machines = 9, .orders = 25});
    scenario.mutable_plant()->mutable_resources(0)->set_capacity(9);
    for (v1::Route& route : *scenario.mutable_plant()->mutable_routes()) {
        route.set_batch_size(70);
        route.mutable_steps(0)->mutable_min_wait()->set_seconds(600);
        route.mutable_steps(1)->set_pausable(false);
    }
    FirstPlan first(scenario);
    const SearchRequest request;
    OpenWork open_work(*first.problem, first.plan, request);
    const graph::OperationGraph graph(open_work);
    graph::GraphTimes times(graph, open_work.open(), 0);
    graph::Window window(graph);
    Random random(1);
    graph::Moves moves(window, random);
    times.cut_out(0, graph.operations().size(), window);

    double objective = first.plan.cost.objective;
    int kept = 0;
    for (int move = 0; move < 3000; ++move) {
        const bool is_made = moves.make();
        const float loss = is_made ? window.evaluate() : 0;
        if (!is_made || loss > 1) {
            window.undo();
            continue;
        }
        window.keep();
        times.put_back(0, window);
        first.plan.choices = times.choices();
        ASSERT_TRUE(first.timed.load(first.plan));
        ASSERT_NEAR(first.timed.cost().objective, objective + loss, 0.01) << "move " << move;
        objective = first.timed.cost().objective;
        if (++kept % 20 == 0) window.reseat(0.5F);
    }
    EXPECT_GT(kept, 300);
}

TEST(GraphSearch, RollingCutsALateWorksByAThird) {
    const v1::Scenario scenario = large_scenario({.machines = 30, .orders = 300});
    EXPECT_LT(objective_after(scenario, {.work = 15'000'000}), 0.67 * objective_after(scenario, {}));
}

TEST(GraphSearch, RollingStillPaysWhereSomeRulesBind) {
    v1::Scenario scenario = large_scenario({.machines = 30, .orders = 300});
    v1::Plant& plant = *scenario.mutable_plant();
    for (int machine = 3; machine < 6; ++machine) plant.mutable_machines(machine)->set_buffer(2);
    for (int route = 0; route < plant.routes_size(); route += 8)
        plant.mutable_routes(route)->mutable_steps(1)->mutable_max_wait()->set_seconds(2 * kHour);
    // The first two steps go side by side.
    for (int route = 1; route < plant.routes_size(); route += 4) {
        auto& steps = *plant.mutable_routes(route)->mutable_steps();
        for (int step = 2; step < steps.size(); ++step) steps[step].add_after(steps[step - 1].id());
        steps[2].add_after(steps[0].id());
    }
    scenario.mutable_orders(1)->add_after(scenario.orders(0).id());
    EXPECT_LT(objective_after(scenario, {.work = 15'000'000}), 0.75 * objective_after(scenario, {}));
}

TEST(GraphSearch, WindowsImproveALargePlantThatCannotRoll) {
    v1::Scenario scenario = large_scenario({.machines = 30, .orders = 300});
    scenario.mutable_plant()->mutable_resources(0)->set_capacity(30);
    scenario.mutable_plant()->mutable_objective()->set_makespan(1);
    scenario.mutable_plant()->mutable_objective()->set_tardiness(1);
    EXPECT_LT(objective_after(scenario, {.work = 4'000'000, .threads = 2}), 0.97 * objective_after(scenario, {}));
}

TEST(GraphSearch, ASeedAndAWorkBudgetGiveTheSamePlanAgain) {
    const v1::Scenario scenario = large_scenario({.machines = 9, .orders = 60});
    const auto plan_of = [&](std::uint64_t seed) {
        return Planner()
            .solve(scenario, {.budget = {.work = 1'000'000, .threads = 2, .seed = seed}})
            ->SerializeAsString();
    };
    EXPECT_TRUE(plan_of(7) == plan_of(7));
    EXPECT_FALSE(plan_of(7) == plan_of(8));
}

TEST(GraphSearch, KeepsRandomPlantsValid) {
    int searched = 0;
    for (std::uint64_t seed = 1; seed <= 100; ++seed) {
        FirstPlan first(testing_support::random_scenario(seed));
        const SearchRequest request{.budget = {.work = 50'000, .seed = seed}};
        OpenWork open_work(*first.problem, first.plan, request);
        if (open_work.open().empty() || !search_any_plant(open_work, request.budget)) continue;
        ++searched;
        Faults faults;
        const Result<v1::Schedule> schedule = write_and_check(first.timed, open_work.finish(), faults);
        ASSERT_TRUE(schedule) << "seed " << seed;
        EXPECT_EQ(schedule->unplanned_size(), first.plan.cost.unplanned) << "seed " << seed;
    }
    EXPECT_GT(searched, 60);
}

}  // namespace
}  // namespace takt
