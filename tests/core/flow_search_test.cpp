// The searches for flow lines, hybrid flow shops and single machines, against brute force and against the timed plan.
#include <fmt/core.h>
#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <numeric>

#include "core/planner/planner.h"
#include "core/search/flow_line/due_date_kernel.h"
#include "core/search/flow_line/kernels.h"
#include "core/search/flow_line/sequencer.h"
#include "proto/json/json.h"
#include "tests/support/dice.h"
#include "tests/support/from_json.h"

namespace takt {
namespace {

using testing_support::Dice;
using LineCoupling = FlowLine::Coupling;

/// The seed's lowest digits choose the features.
FlowLine random_line(int seed, int jobs) {
    Dice dice(seed);
    FlowLine line{.jobs = jobs, .machines = dice.between(1, 5), .coupling = static_cast<LineCoupling>(seed % 3)};
    const int scale = seed / 3 % 2 == 0 ? 1 : 1000;
    const auto times = [&](int count, int most) {
        std::vector<std::int32_t> drawn(count);
        for (std::int32_t& time : drawn) time = dice.between(0, most * scale);
        return drawn;
    };
    line.work = times(jobs * line.machines, 99);
    line.ready = times(line.machines, 99);
    line.closing.resize(line.machines);
    line.releases = times(jobs, seed / 6 % 2 == 1 && line.coupling != LineCoupling::kNoWait ? 30 * jobs : 0);
    if (seed / 12 % 2 == 0) return line;
    line.setups = times((jobs + 1) * (jobs + 1) * line.machines, 50);
    for (int job = 0; job <= jobs; ++job) std::fill_n(&line.setups[line.setup_row(job, jobs)], line.machines, 0);
    return line;
}

TimedOrder input_order(const FlowLine& line) {
    TimedOrder order{JobOrder(line.jobs)};
    std::iota(order.jobs.begin(), order.jobs.end(), 0);
    order.makespan = line.makespan(order.jobs);
    return order;
}

std::pair<TimedOrder, std::int32_t> order_and_bound(const FlowLine& line) {
    const Budget budget{.work = line.jobs < 10 ? 60'000U : 25'000U, .threads = 2};
    Runners runners(budget, line.lower_bound(), [](std::int32_t /*makespan*/) {});
    TimedOrder order = input_order(line);
    sequence_line(line, runners, order);
    return {order, runners.bound()};
}

TEST(FlowLine, EachLanePricesItsJobsBestOtherPlace) {
    for (int seed = 0; seed < 24; ++seed) {
        const FlowLine line = random_line(seed, 37);
        if (line.coupling == LineCoupling::kNoWait) continue;
        const LaneLine lanes(line, input_order(line).makespan);
        const JobOrder order = Dice(seed).sample(33, line.jobs);
        InsertionPricer pricer(lanes);
        for (int job = 0; job < line.jobs; ++job) {
            const auto makespan_before = [&](int gap) {
                JobOrder moved = order;
                std::ranges::replace(moved, job, -1);
                moved.insert(moved.begin() + gap, job);
                std::erase(moved, -1);
                return moved == order ? INT32_MAX : line.makespan(moved);
            };
            std::int32_t least = INT32_MAX;
            for (int gap = 0; gap <= std::ssize(order); ++gap) least = std::min(least, makespan_before(gap));
            pricer.price(order, job / kGroupSize, job);
            ASSERT_EQ(pricer.makespans[job % kGroupSize], least) << "seed " << seed << ", job " << job;
            ASSERT_EQ(makespan_before(pricer.gaps[job % kGroupSize]), least) << "seed " << seed << ", job " << job;
        }
    }
}

TEST(FlowLine, SmallLinesGetTheOptimumAndAValidBound) {
    for (int seed = 0; seed < 48; ++seed) {
        const FlowLine line = random_line(seed, 2 + seed % 5 + seed / 24);
        TimedOrder all = input_order(line);
        while (std::ranges::next_permutation(all.jobs).found)
            all.makespan = std::min(all.makespan, line.makespan(all.jobs));
        const auto [found, bound] = order_and_bound(line);
        EXPECT_EQ(found.makespan, all.makespan) << "seed " << seed;
        EXPECT_EQ(line.makespan(found.jobs), all.makespan) << "seed " << seed;
        EXPECT_LE(bound, all.makespan) << "seed " << seed;
    }
}

TEST(FlowLine, EveryInstructionSetFindsTheSameOrder) {
    const std::vector<std::int64_t> targets = hwy::SupportedAndGeneratedTargets();
    for (const int seed : {0, 1, 3, 4, 6, 12, 13, 15, 22}) {
        const FlowLine line = random_line(seed, 45);
        const JobOrder expected = order_and_bound(line).first.jobs;
        for (const std::int64_t target : targets) {
            hwy::SetSupportedTargetsForTest(target);
            EXPECT_EQ(order_and_bound(line).first.jobs, expected) << hwy::TargetName(target) << ", seed " << seed;
        }
        hwy::SetSupportedTargetsForTest(0);
    }
}

TEST(FlowLine, EachLanePricesItsMoveForDueDates) {
    int priced = 0;
    for (int seed = 0; seed < 24; ++seed) {
        const FlowLine line = random_line(seed, 20);
        if (line.coupling == LineCoupling::kNoWait) continue;
        Dice dice(seed);
        std::vector<graph::EndCosts> costs(line.jobs);
        for (graph::EndCosts& job : costs) job = {0.1F, {{dice.between(0, input_order(line).makespan), 2, 50}}};
        const auto timed = [&](JobOrder jobs) {
            CostedOrder order{&line, costs, 1, std::move(jobs), line.ready, {0}, std::vector<float>(line.jobs + 1)};
            std::vector<std::int32_t> front = line.ready;
            for (std::int32_t before = line.jobs; const std::int32_t job : order.jobs) {
                line.append(front.data(), std::exchange(before, job), job);
                order.fronts.insert(order.fronts.end(), front.begin(), front.end());
                order.costs_before.push_back(order.costs_before.back() + costs[job].at(front.back()));
            }
            return order;
        };
        const auto cost_of = [](const CostedOrder& order) { return order.costs_before.back() + order.fronts.back(); };
        const CostedOrder order = timed(input_order(line).jobs);
        JobMoves moves{.from = dice.between(0, line.jobs - 1)};
        for (std::int32_t& gap : moves.gaps) gap = dice.between(0, line.jobs - 1);
        std::ranges::sort(moves.gaps);
        moves.tolerances.fill(HUGE_VALF);
        std::vector<std::int32_t> scratch;
        price_job_moves(order, moves, scratch);
        for (std::int32_t lane = 0; lane < kGapsAtOnce; ++lane, ++priced) {
            JobOrder moved = order.jobs;
            std::erase(moved, moves.from);
            moved.insert(moved.begin() + moves.gaps[lane], moves.from);
            ASSERT_NEAR(moves.losses[lane], cost_of(timed(moved)) - cost_of(order), 1e-5 * cost_of(order))
                << "seed " << seed << ", lane " << lane;
        }
    }
    EXPECT_EQ(priced, 16 * kGapsAtOnce);
}

struct FlowPlant {
    int orders = 6;
    int stages = 3;
    int parallel = 1;
    bool setups = false;
    bool is_line = false;
    /// On shifts, with releases, and with the first order running.
    bool is_live = false;
    /// Each of these is JSON, to go into every machine or step.
    std::string machine_rules;
    std::string step_rules;
    std::string objective = R"("makespan": 1)";
};

template <typename Item>
std::string json_list(int count, Item item) {
    std::string list;
    for (int index = 0; index < count; ++index) list += (index > 0 ? "," : "") + item(index);
    return "[" + list + "]";
}

v1::Scenario flow_scenario(const FlowPlant& plant, int seed) {
    Dice dice(seed);
    const int count = plant.stages * plant.parallel;
    const std::string machines = json_list(count, [&](int machine) {
        return fmt::format(R"({{"id": "M{}", "set_up_for": {{"family": "J2"}} {} {} {}}})", machine,
                           plant.machine_rules, plant.setups ? R"(, "changeover": "C")" : "",
                           plant.is_live ? R"(, "calendar": "days")" : "");
    });
    const std::string entries = json_list(plant.orders * plant.orders, [&](int cell) {
        return fmt::format(R"({{"from": "J{}", "to": "J{}", "time": "{}m", "cost": {}}})", cell / plant.orders,
                           cell % plant.orders, dice.between(0, 60), dice.between(0, 3));
    });
    const bool has_due_dates = plant.stages == 1;
    const std::string orders = json_list(plant.orders, [&](int order) {
        const std::string steps = json_list(plant.stages, [&](int stage) {
            const int time = dice.between(10, 99);
            const std::string options = json_list(plant.parallel, [&](int station) {
                return fmt::format(R"({{"machine": "M{}", "time": "{}m"}})", stage * plant.parallel + station,
                                   time + seed % 2 * dice.between(0, 20));
            });
            return fmt::format(R"({{"id": "{}", "options": {} {}}})", stage, options, plant.step_rules);
        });
        std::string more;
        if (has_due_dates)
            more +=
                fmt::format(R"(, "due": "2027-01-04 0{}:00", "weight": {})", dice.between(1, 9), dice.between(1, 5));
        if (plant.is_live && order == 0)
            more += R"(, "progress": [{"step": "0", "machine": "M0", "start": "2027-01-03 23:55"}])";
        if (plant.is_live && order % 2 == 1)
            more += fmt::format(R"(, "release": "2027-01-04 0{}:00")", dice.between(0, 4));
        return fmt::format(R"({{"id": "J{}", "steps": {} {}}})", order, steps, more);
    });
    const std::string members = json_list(count, [](int machine) { return fmt::format(R"("M{}")", machine); });
    return testing_support::scenario_from(fmt::format(
        R"({{"plant": {{"id": "p", "objective": {{{}}}, "machines": {}, "changeovers": [{{"id": "C", "entries": {}}}],
            "calendars": [{{"id": "days", "shifts": [{{"days": ["SUN", "MON", "TUE", "WED"], "start": "22:00", "end": "06:00"}}]}}],
            "lines": [{}]}}, "orders": {}}})",
        plant.objective, machines, entries,
        plant.is_line ? fmt::format(R"({{"id": "L", "machines": {}}})", members) : "", orders));
}

/// Also checks that a special search ran, that its own figure is the timed plan's, and that it repeats.
double searched_objective(const v1::Scenario& scenario) {
    std::optional<double> reported;
    const SolveOptions options{.budget = {.work = 200'000, .threads = 2},
                               .on_improvement = [&](double objective) { reported = objective; }};
    const v1::Schedule schedule = Planner().solve(scenario, options).value();
    const double objective = schedule.kpis().objective();
    EXPECT_EQ(schedule.unplanned_size(), 0);
    EXPECT_NEAR(reported.value_or(objective), objective, 1e-6);
    EXPECT_TRUE(schedule.kpis().has_lower_bound());
    EXPECT_LE(schedule.kpis().lower_bound(), objective + 1e-6);
    EXPECT_EQ(to_json(Planner().solve(scenario, options).value()), to_json(schedule));
    return objective;
}

double best_of_all_sequences(const v1::Scenario& scenario) {
    SolveOptions options{.method = "given"};
    for (const v1::Order& order : scenario.orders()) options.sequence.push_back(order.id());
    Planner planner;
    double best = INFINITY;
    // The order that is running stays first.
    const auto first = options.sequence.begin() + scenario.orders(0).progress_size();
    do {
        best = std::min(best, planner.solve(scenario, options).value().kpis().objective());
    } while (std::next_permutation(first, options.sequence.end()));
    return best;
}

TEST(FlowSearch, LinesGetTheBestSequenceAtRestAndInUse) {
    for (int seed = 0; seed < 10; ++seed) {
        SCOPED_TRACE(seed);
        const bool is_live = seed >= 6;
        const v1::Scenario scenario = flow_scenario({.orders = is_live ? 6 : 5,
                                                     .setups = seed % 2 == 1,
                                                     .is_line = true,
                                                     .is_live = is_live,
                                                     .machine_rules = seed / 2 % 3 == 1 ? R"(, "buffer": 0)" : "",
                                                     .step_rules = seed / 2 == 2 ? R"(, "max_wait": 0)" : ""},
                                                    seed);
        EXPECT_NEAR(searched_objective(scenario), best_of_all_sequences(scenario), 1e-6);
    }
}

TEST(FlowSearch, OneMachineGetsTheBestSequenceUnderEachObjective) {
    const std::array objectives{R"("tardiness": 1)",
                                R"("tardiness": 1, "setup_time": 2, "flow_time": 0.1, "makespan": 1)",
                                R"("late_orders": 1, "cost": 0.5)", R"("max_lateness": 1, "machine_time": 1)"};
    for (int seed = 0; seed < 8; ++seed) {
        SCOPED_TRACE(seed);
        const v1::Scenario scenario =
            flow_scenario({.stages = 1, .setups = true, .is_live = seed >= 4, .objective = objectives[seed % 4]}, seed);
        EXPECT_NEAR(searched_objective(scenario), best_of_all_sequences(scenario), 1e-6);
    }
}

TEST(FlowSearch, HybridShopsBeatTheBestRule) {
    for (int seed = 0; seed < 12; ++seed) {
        SCOPED_TRACE(seed);
        const v1::Scenario scenario =
            flow_scenario({.orders = 14,
                           .parallel = 2,
                           .setups = seed / 2 % 3 > 0,
                           .is_live = seed >= 6,
                           .step_rules = seed / 2 % 3 == 2 ? R"(, "attached_setup": true)" : ""},
                          seed);
        EXPECT_LT(searched_objective(scenario), Planner().solve(scenario).value().kpis().objective());
    }
}

TEST(FlowSearch, APublishedPlanGainsMoreThanItsDisturbanceCosts) {
    for (const FlowPlant& plant :
         {FlowPlant{.orders = 20, .setups = true, .is_line = true, .is_live = true},
          FlowPlant{.orders = 20, .parallel = 2, .setups = true, .is_live = true},
          FlowPlant{.orders = 20, .stages = 1, .setups = true, .is_live = true, .objective = R"("tardiness": 1)"}}) {
        const v1::Scenario scenario = flow_scenario(plant, 1);
        Planner planner;
        const v1::Schedule published = planner.solve(scenario, {.method = "given"}).value();
        const std::optional<v1::Schedule> better = planner.improve(scenario, published, {.work = 100'000});
        ASSERT_TRUE(better);
        EXPECT_TRUE(planner.adopt(scenario, published, *better));
    }
}

TEST(FlowSearch, NehInsertsTheLongestJobsFirst) {
    const v1::Scenario scenario = testing_support::scenario_from(R"({
        "plant": {"id": "p", "machines": [{"id": "A"}, {"id": "B"}]},
        "orders": [
          {"id": "J1", "steps": [{"id": "1", "options": [{"machine": "A", "time": 5}]}, {"id": "2", "options": [{"machine": "B", "time": 1}]}]},
          {"id": "J2", "steps": [{"id": "1", "options": [{"machine": "A", "time": 4}]}, {"id": "2", "options": [{"machine": "B", "time": 6}]}]},
          {"id": "J3", "steps": [{"id": "1", "options": [{"machine": "A", "time": 1}]}, {"id": "2", "options": [{"machine": "B", "time": 3}]}]}]})");
    EXPECT_EQ(Planner().solve(scenario, {.method = "neh"}).value().kpis().makespan(), 12);
}

TEST(FlowSearch, NehNamesTheFeatureInTheWay) {
    const std::vector<std::pair<FlowPlant, std::string>> cases{
        {{.parallel = 2}, "(options)"},
        {{.machine_rules = R"(, "buffer": 2)"}, "(buffer, max_wait)"},
        {{.step_rules = R"(, "transfer": 5)"}, "(transfer)"},
        {{.setups = true, .step_rules = R"(, "attached_setup": true)"}, "(attached_setup)"}};
    for (const auto& [plant, feature] : cases) {
        const Result<v1::Schedule> refused = Planner().solve(flow_scenario(plant, 1), {.method = "neh"});
        ASSERT_FALSE(refused);
        EXPECT_TRUE(refused.error().message.ends_with(feature)) << refused.error().message;
    }
}

}  // namespace
}  // namespace takt
