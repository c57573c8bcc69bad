// A field that cannot move the best plan does not change what the search finds.
#include "core/search/slack_rules.h"

#include <gtest/gtest.h>

#include "core/compile/compile.h"
#include "core/plan/read_plan.h"
#include "core/planner/planner.h"
#include "tests/support/large_plant.h"

namespace takt {
namespace {

v1::Scenario with_limits(v1::Scenario scenario, Seconds max_wait, std::uint32_t buffer, double tools, double stock) {
    v1::Plant& plant = *scenario.mutable_plant();
    plant.mutable_machines(0)->set_buffer(buffer);
    v1::Resource& gauge = *plant.add_resources();
    gauge.set_id("gauge");
    gauge.set_capacity(tools);
    v1::Material& bars = *scenario.add_materials();
    bars.set_id("bars");
    bars.set_stock(stock);
    *bars.mutable_lead_time() = to_duration(kDay);
    for (v1::Route& route : *plant.mutable_routes()) {
        v1::Step& first = *route.mutable_steps(0);
        *first.mutable_max_wait() = to_duration(max_wait);
        first.add_uses()->set_resource("gauge");
        v1::Consume& draw = *first.add_consumes();
        draw.set_material("bars");
        draw.set_quantity(1);
    }
    return scenario;
}

TEST(SlackRules, AmpleLimitsLeaveTheSearchAsGoodAsItIsWithoutThem) {
    const v1::Scenario plain = testing_support::large_scenario({.machines = 15, .orders = 120});
    const SolveOptions options{.budget = {.work = 5'000'000}};
    const double without = Planner().solve(plain, options)->kpis().objective();
    const double with = Planner().solve(with_limits(plain, 700 * kDay, 5000, 1000, 1000), options)->kpis().objective();
    EXPECT_LT(without, 0.9 * Planner().solve(plain)->kpis().objective());
    EXPECT_LT(with, 1.05 * without);
}

TEST(SlackRules, LimitsThatCanBindStay) {
    const v1::Scenario tight =
        with_limits(testing_support::large_scenario({.machines = 15, .orders = 40}), 3 * kDay, 2, 3, 10);
    CalendarCache calendars;
    const auto problem = compile(tight, calendars);
    TimedPlan timed(*problem);
    ASSERT_TRUE(timed.load(read_plan(*problem, *Planner().solve(tight)).plan));
    EXPECT_EQ(without_slack_rules(timed), nullptr);
}

}  // namespace
}  // namespace takt
