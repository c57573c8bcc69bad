#include <fmt/core.h>
#include <gtest/gtest.h>
#include <hwy/targets.h>

#include "core/planner/planner.h"
#include "core/search/frame/bandit.h"
#include "core/search/rebuild/rebuilder.h"
#include "tests/support/dice.h"
#include "tests/support/first_plan.h"
#include "tests/support/from_json.h"
#include "tests/support/trial.h"

namespace takt {
namespace {

/// Each is JSON with a comma before it, to go into every machine or step.
struct ShopRules {
    const char* name = "";
    std::string_view machine;
    std::string_view step;
    bool has_setups = false;
    bool has_choices = false;
    std::string_view objective = R"("tardiness": 1, "flow_time": 0.1, "setup_time": 0.2)";
};

void PrintTo(const ShopRules& rules, std::ostream* out) { *out << rules.name; }  // NOLINT: GoogleTest's name

v1::Scenario shop_with(const ShopRules& rules, std::uint64_t seed, int order_count = 8) {
    testing_support::Dice dice(seed);
    constexpr int kMachines = 4;
    std::string machines;
    for (int machine = 0; machine < kMachines; ++machine)
        machines += fmt::format(R"({}{{"id": "M{}"{}}})", machine > 0 ? "," : "", machine, rules.machine);
    std::string orders;
    for (int order = 0; order < order_count; ++order) {
        std::string steps;
        for (const int machine : dice.sample(kMachines, kMachines)) {
            std::string options;
            for (int other = 0; other <= (rules.has_choices ? 1 : 0); ++other) {
                options += fmt::format(R"({}{{"machine": "M{}", "time": "{}m", "setup": "{}m"}})", other > 0 ? "," : "",
                                       (machine + other) % kMachines, dice.between(10, 120),
                                       rules.has_setups ? dice.between(1, 20) : 0);
            }
            steps += fmt::format(R"({}{{"id": "{}", "options": [{}]{}}})", steps.empty() ? "" : ",", machine, options,
                                 rules.step);
        }
        orders += fmt::format(R"({}{{"id": "J{}", "weight": {}, "due": "{}", "steps": [{}]}})", order > 0 ? "," : "",
                              order, dice.between(1, 4),
                              format_instant(testing_support::kMonday + dice.between(4, 12) * kHour), steps);
    }
    return testing_support::scenario_from(fmt::format(
        R"({{"plant": {{"objective": {{{}}}, "machines": [{}], "calendars": [{{"id": "days",
            "shifts": [{{"days": ["MON", "TUE", "WED", "THU", "FRI"], "start": "01:00", "end": "09:00"}}]}}]}}, "orders": [{}]}})",
        rules.objective, machines, orders));
}

class RebuildEstimates : public ::testing::TestWithParam<ShopRules> {};

TEST_P(RebuildEstimates, AreWhatTheTimedPlanFinds) {
    int changes = 0;
    for (std::uint64_t seed = 1; seed <= 3; ++seed) {
        testing_support::FirstPlan first(shop_with(GetParam(), seed));
        const SearchRequest request;
        const OpenWork open_work(*first.problem, first.plan, request);
        const graph::OperationGraph graph(open_work);
        Random random(seed);
        graph::Rebuilder rebuilder(graph, std::array{OrderIndex{0}}, random);
        ASSERT_TRUE(first.timed.load(first.plan));
        ASSERT_TRUE(rebuilder.load(first.timed));
        double objective = first.plan.cost.objective;
        for (std::size_t step = 0; step < 150; ++step) {
            const auto ruin = static_cast<graph::Ruin>(step % graph::kRuinCount);
            const std::optional<double> loss = rebuilder.change(ruin, graph.usual_loss());
            if (!loss) continue;
            ++changes;
            EXPECT_LE(*loss, graph.usual_loss() + 1e-9);
            first.plan.choices.clear();
            rebuilder.append_choices(first.plan.choices);
            ASSERT_TRUE(first.timed.load(first.plan)) << "seed " << seed << ", step " << step;
            ASSERT_NEAR(first.timed.cost().objective, objective + *loss, 1e-3) << "seed " << seed << ", step " << step;
            objective = first.timed.cost().objective;
        }
    }
    EXPECT_GT(changes, 20);
}

INSTANTIATE_TEST_SUITE_P(
    , RebuildEstimates,
    ::testing::Values(ShopRules{"Plain"}, ShopRules{"Setups", "", "", true, true},
                      ShopRules{"Shifts", R"(, "calendar": "days")", R"(, "min_wait": "10m")", true},
                      ShopRules{"Unbroken", R"(, "calendar": "days")", R"(, "pausable": false)", true},
                      ShopRules{"Blocking", R"(, "buffer": 0)"},
                      ShopRules{"BlockingWithSetups", R"(, "buffer": 0)", "", true},
                      ShopRules{"Longest", "", "", false, true, R"("makespan": 1, "max_lateness": 1)"}),
    ::testing::PrintToStringParamName());

v1::Schedule searched_plan(const v1::Scenario& scenario, std::uint64_t work = 100'000) {
    return Planner().solve(scenario, {.budget = {.work = work, .threads = 2}}).value();
}

TEST(Rebuild, EveryInstructionSetFindsTheSamePlan) {
    const v1::Scenario scenario = shop_with({.has_setups = true, .has_choices = true}, 1, 20);
    const std::string expected = searched_plan(scenario).SerializeAsString();
    for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
        hwy::SetSupportedTargetsForTest(target);
        EXPECT_TRUE(searched_plan(scenario).SerializeAsString() == expected) << hwy::TargetName(target);
    }
    hwy::SetSupportedTargetsForTest(0);
}

/// The repair of a state that has not changed shows what a restart or the next event would start from.
void expect_it_reads_back(const v1::Scenario& scenario, const v1::Schedule& plan) {
    const v1::Schedule again = Planner().repair(scenario, plan).value();
    ASSERT_EQ(again.operations_size(), plan.operations_size());
    for (int row = 0; row < plan.operations_size(); ++row)
        EXPECT_EQ(again.operations(row).DebugString(), plan.operations(row).DebugString());
}

TEST(Rebuild, TwoLotsSwapMachinesThatHaveNoBuffer) {
    const v1::Scenario scenario = testing_support::scenario_from(R"({
        "plant": {"objective": {"makespan": 1}, "machines": [{"id": "A", "buffer": 0}, {"id": "B", "buffer": 0}]},
        "orders": [
          {"id": "AB", "steps": [{"id": "1", "options": [{"machine": "A", "time": "1h"}]},
                                 {"id": "2", "options": [{"machine": "B", "time": "2h"}]}]},
          {"id": "BA", "steps": [{"id": "1", "options": [{"machine": "B", "time": "2h"}]},
                                 {"id": "2", "options": [{"machine": "A", "time": "2h"}]}]}]})");
    const v1::Schedule plan = searched_plan(scenario);
    EXPECT_EQ(plan.kpis().makespan(), 4 * kHour);
    expect_it_reads_back(scenario, plan);
}

TEST(Rebuild, APlanWithSwapsOutlivesEventsOfEveryKind) {
    for (std::uint64_t seed = 1; seed <= 5; ++seed) {
        testing_support::Trial trial{.seed = seed, .state = shop_with({.machine = R"(, "buffer": 0)"}, seed)};
        // New orders need a product.
        v1::Route& route = *trial.state.mutable_plant()->add_routes();
        route.set_product("P");
        *route.mutable_steps() = trial.state.orders(0).steps();
        ASSERT_TRUE(trial.publish("the search", searched_plan(trial.state)));
        expect_it_reads_back(trial.state, trial.published);
        const Result<> outcome = testing_support::after_each_event(trial, [] { return Result<>(); });
        EXPECT_TRUE(outcome) << "seed " << seed << ": " << outcome.error().message;
    }
}

/// The first lot is there at once, and the second comes after `release`.
v1::Scenario furnace_with(std::string_view release, double first_weight) {
    return testing_support::scenario_from(fmt::format(
        R"({{"plant": {{"objective": {{"flow_time": 1}}, "machines": [{{"id": "F", "load": {{"capacity": 2}}}}], "routes": [
              {{"product": "P", "steps": [{{"id": "heat", "options": [{{"machine": "F", "time": "8h"}}]}}]}}]}},
            "orders": [{{"id": "A", "product": "P", "weight": {}}}, {{"id": "B", "product": "P", "release": "{}"}}]}})",
        first_weight, release));
}

TEST(Rebuild, ALoadWaitsJustWhenThatPays) {
    const v1::Scenario patient = furnace_with("2027-01-04T03:00:00Z", 1);
    const v1::Schedule together = searched_plan(patient);
    EXPECT_EQ(together.kpis().makespan(), 11 * kHour);
    expect_it_reads_back(patient, together);

    const v1::Scenario urgent = furnace_with("2027-01-04T01:00:00Z", 20);
    const v1::Schedule apart = searched_plan(urgent);
    EXPECT_EQ(apart.kpis().makespan(), 16 * kHour);
    expect_it_reads_back(urgent, apart);
}

TEST(Bandit, GivesMostOfTheWorkToWhatPaysAndSomeToTheRest) {
    Bandit bandit;
    for (const std::size_t kind : {0, 1, 2}) bandit.add(kind, 1);
    std::array<double, 3> work{};
    for (int pull = 0; pull < 20'000; ++pull) {
        const std::size_t kind = bandit.pick();
        // The last gains most for each pull, but not for its work.
        const std::uint64_t spent = kind == 2 ? 100 : 10;
        bandit.reward(std::array{0, 1, 2}[kind], spent);
        work[kind] += static_cast<double>(spent);
    }
    EXPECT_GT(work[1], 3 * work[2]);
    EXPECT_GT(work[2], 3 * work[0]);
    EXPECT_GT(work[0], 0.01 * work[1]);
}

}  // namespace
}  // namespace takt
