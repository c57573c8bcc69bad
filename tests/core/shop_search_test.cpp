// The searches for job shops and projects: against brute force on small live plants, and part against part.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include "core/compile/compile.h"
#include "core/construct/first_plan.h"
#include "core/construct/selection.h"
#include "core/search/improve.h"
#include "core/search/job_shop/evolve.h"
#include "core/search/job_shop/job_shop_search.h"
#include "core/search/job_shop/look_ahead.h"
#include "core/search/job_shop/neighbourhood.h"
#include "core/search/job_shop/shop_work.h"
#include "core/search/project/breeder.h"
#include "core/search/project/evolve.h"
#include "core/search/project/project_search.h"
#include "core/search/project/project_work.h"
#include "core/search/project/serial_scheme.h"
#include "tests/support/dice.h"
#include "tests/support/from_json.h"

namespace takt {
namespace {

using testing_support::Dice;

/// `count` items, each made by `item(number)`, with commas between them.
template <typename Item>
std::string items(int count, const Item& item) {
    std::string text;
    for (int number = 0; number < count; ++number) text += (number > 0 ? "," : "") + item(number);
    return text;
}

std::string minutes_on(int minutes) { return fmt::format("2027-01-04 {:02}:{:02}", minutes / 60, minutes % 60); }

std::string makespan_scenario(const std::string& plant, const std::string& orders) {
    return fmt::format(R"({{"now": "{}", "plant": {{"objective": {{"makespan": 1}}, {}}}, "orders": [{}]}})",
                       minutes_on(1), plant, orders);
}

struct ShopShape {
    int jobs = 3;
    int steps = 3;
    int machines = 3;
    int options = 1;
    bool setups = false;
    /// With releases, running work, and either waits or a break that all machines share.
    bool live = false;
};

std::string random_shop(Dice& dice, const ShopShape& shape) {
    const bool has_break = shape.live && dice.percent(40);
    const std::string machines = items(shape.machines, [&](int machine) {
        return fmt::format(R"({{"id": "M{}"{}{}}})", machine, has_break ? R"(, "calendar": "day")" : "",
                           shape.setups ? R"(, "changeover": "all", "set_up_for": {"family": "F0"})" : "");
    });
    const std::string entries = items(6, [&](int pair) {
        return fmt::format(R"({{"from": "F{}", "to": "F{}", "time": "{}m"}})", pair / 2, (pair / 2 + 1 + pair % 2) % 3,
                           dice.between(0, 15));
    });
    const std::string orders = items(shape.jobs, [&](int job) {
        std::string live;
        const std::string steps = items(shape.steps, [&](int step) {
            const std::vector<int> usable = dice.sample(dice.between(1, shape.options), shape.machines);
            const std::string options = items(static_cast<int>(usable.size()), [&](int at) {
                const int own_setup = shape.setups && dice.percent(30) ? 3 : 0;
                return fmt::format(R"({{"machine": "M{}", "setup": "{}m", "time": "{}m"}})", usable[at], own_setup,
                                   dice.between(2, 30));
            });
            if (shape.live && job == 0 && step == 0) {
                live = fmt::format(R"(, "progress": [{{"step": "0", "machine": "M{}", "start": "{}"}}])", usable[0],
                                   minutes_on(0));
            }
            const int wait = shape.live && !has_break && dice.percent(20) ? dice.between(1, 20) : 0;
            const int release = shape.live && job > 0 && dice.percent(20) ? dice.between(1, 50) : 0;
            return fmt::format(R"({{"id": "{}", "min_wait": "{}m", "release": "{}", "options": [{}]}})", step, wait,
                               minutes_on(release), options);
        });
        return fmt::format(R"({{"id": "J{}", "family": "F{}", "steps": [{}]{}}})", job, dice.between(0, 2), steps,
                           live);
    });
    return makespan_scenario(fmt::format(R"("machines": [{}], "changeovers": [{{"id": "all", "entries": [{}]}}],
        "calendars": [{{"id": "day", "shifts": [{{"days": ["MON", "TUE"], "start": "00:00", "end": "00:40"}},
                                                {{"days": ["MON", "TUE"], "start": "01:10", "end": "23:00"}}]}}])",
                                         machines, entries),
                             orders);
}

/// Two orders, of which the second may wait for the first. Durations are whole minutes unless `jitter` adds seconds.
std::string random_project(Dice& dice, int steps, int resources, int jitter, bool live) {
    const auto order = [&](int number) {
        const std::string list = items(steps, [&](int step) {
            const std::vector<int> after = dice.sample(dice.between(0, steps > 4 ? 5 : 1), step);
            const std::vector<int> used = dice.sample(dice.between(1, resources), resources);
            const bool is_milestone = step > 0 && dice.percent(10);
            return fmt::format(
                R"({{"id": "{}", "after": [{}], "uses": [{}], "min_wait": "{}m", "release": "{}", "options": [{{{}"time": "{}s"}}]}})",
                step, items(static_cast<int>(after.size()), [&](int at) { return fmt::format(R"("{}")", after[at]); }),
                items(static_cast<int>(used.size()),
                      [&](int at) {
                          return fmt::format(R"({{"resource": "R{}", "amount": {}}})", used[at],
                                             dice.between(1, 8) / 2.0);
                      }),
                live && dice.percent(20) ? 4 : 0,
                minutes_on(live && step > 0 && dice.percent(20) ? dice.between(1, 40) : 0),
                live && step > 0 && !is_milestone && dice.percent(30) ? R"("machine": "M", )" : "",
                is_milestone ? 0 : 60 * dice.between(2, 32) + dice.between(0, jitter));
        });
        std::string more;
        if (live && number == 0) more = fmt::format(R"(, "progress": [{{"step": "0", "start": "{}"}}])", minutes_on(0));
        if (live && number == 1 && dice.percent(20)) more = R"(, "after": ["P0"])";
        return fmt::format(R"({{"id": "P{}", "steps": [{}]{}}})", number, list, more);
    };
    const std::string capacities = items(
        resources, [&](int at) { return fmt::format(R"({{"id": "R{}", "capacity": {}}})", at, dice.between(4, 7)); });
    return makespan_scenario(fmt::format(R"("machines": [{{"id": "M"}}], "resources": [{}])", capacities),
                             items(2, order));
}

/// A scenario with its first plan, of which the first `frozen` choices must stay.
struct Searchable {
    explicit Searchable(const std::string& json, int frozen = 0, double stability = 0)
        : scenario(testing_support::scenario_from(json)), problem(compile(scenario, calendars)), timed(*problem) {
        Plan draft = empty_plan(*problem);
        select_orders(*problem, draft);
        start = best_dispatch(timed, draft);
        request = {.frozen = {start.choices.begin(), start.choices.begin() + frozen}, .stability = stability};
        open_work.emplace(*problem, start, request);
    }

    /// The least objective of all lists and options, by the timed plan.
    double optimum() {
        Plan frozen = start;
        frozen.choices = request.frozen;
        timed.load(frozen);
        double best = start.cost.objective;
        extend(best, kLongAgo);
        return best;
    }

    /// It is enough to try the lists that are in the order of their starts.
    void extend(double& best, Time last_start) {
        const std::size_t size = timed.choices().size();
        if (size == start.choices.size()) best = std::min(best, timed.cost().objective);
        for (const Choice& open : start.choices) {
            if (timed.is_placed(open.operation)) continue;
            for (const OptionIndex option : problem->operations[open.operation].options) {
                if (!timed.place({open.operation, option})) continue;
                const Timing timing = timed.timing(open.operation);
                if (timing.start >= last_start && objective_of(timing.end) < best) extend(best, timing.start);
                timed.rewind(size);
            }
        }
    }

    [[nodiscard]] double objective_of(Time end) const {
        return problem->weights.makespan * static_cast<double>(end - problem->now);
    }

    /// When the timed plan ends these open choices, in elapsed time.
    Seconds makespan_of(const std::vector<Choice>& open) {
        Plan plan = start;
        plan.choices = request.frozen;
        plan.choices.insert(plan.choices.end(), open.begin(), open.end());
        EXPECT_TRUE(timed.load(plan));
        Time end = problem->now;
        for (const Choice& choice : open) end = std::max(end, timed.timing(choice.operation).end);
        return open_work->elapsed(end);
    }

    v1::Scenario scenario;
    CalendarCache calendars;
    std::unique_ptr<const Problem> problem;
    TimedPlan timed;
    Plan start;
    SearchRequest request;
    std::optional<OpenWork> open_work;
};

void expect_optimum(Searchable& plant, bool (*search)(OpenWork&, const Budget&)) {
    ASSERT_TRUE(search(*plant.open_work, {.work = 60'000}));
    const Plan plan = plant.open_work->finish();
    const double optimum = plant.optimum();
    EXPECT_NEAR(plan.cost.objective, optimum, 1e-7);
    EXPECT_LE(plan.lower_bound.value(), optimum + 1e-7);
    EXPECT_TRUE(std::equal(plant.request.frozen.begin(), plant.request.frozen.end(), plan.choices.begin()));
}

TEST(JobShopSearch, FindsTheOptimaOfSmallShops) {
    for (int seed = 0; seed < 160; ++seed) {
        SCOPED_TRACE(seed);
        Dice dice(seed);
        const ShopShape shape{.options = 1 + seed % 2, .setups = seed / 2 % 2 == 1, .live = seed / 4 % 2 == 1};
        Searchable plant(random_shop(dice, shape), shape.live ? dice.between(0, 2) : 0);
        expect_optimum(plant, search_job_shop);
    }
}

TEST(JobShopSearch, ItsMakespansAreTheTimedPlans) {
    for (int seed = 0; seed < 16; ++seed) {
        SCOPED_TRACE(seed);
        Dice dice(seed);
        Searchable plant(random_shop(dice, {10, 6, 5, 1 + seed % 3, seed % 2 == 1, seed >= 4}), seed);
        const job_shop::ShopWork work = job_shop::read_shop(*plant.open_work).value();
        int heard = 0;
        evolve(work.shop, work.start, 0, {.work = 200'000}, [&](const job_shop::ShopSolution& solution) {
            EXPECT_EQ(solution.makespan, plant.makespan_of(work.choices_of(solution)));
            ++heard;
        });
        EXPECT_GT(heard, 0);
    }
}

TEST(JobShopSearch, RetimingAfterAMoveEqualsTimingAfresh) {
    for (int seed = 0; seed < 8; ++seed) {
        Dice dice(seed);
        const Searchable plant(random_shop(dice, {8, 6, 4, 1 + seed % 3, seed % 2 == 1, seed >= 4}));
        job_shop::ShopWork work = job_shop::read_shop(*plant.open_work).value();
        // Operations without duration are the hardest test of the guard against cycles.
        for (const job_shop::ShopOperation& operation : work.shop.operations) {
            if (dice.percent(20)) work.shop.options[operation.first_option].duration = 0;
        }
        job_shop::ShopGraph graph(work.shop);
        job_shop::ShopGraph fresh(work.shop);
        job_shop::TabuList tabu(work.shop, graph);
        Random random(seed);
        graph.load(work.start);
        for (int count = 0; count < 500; ++count) {
            const job_shop::Move move = choose_move(work.shop, graph, tabu, {}, random).move;
            if (move.operation < 0) continue;
            tabu.record(move, 20);
            graph.apply(move);
            graph.store(work.start);
            fresh.load(work.start);
            for (int at = 0; at < work.shop.size(); ++at) {
                ASSERT_EQ(std::pair(graph.end(at), graph.tail(at)), std::pair(fresh.end(at), fresh.tail(at))) << seed;
                ASSERT_GE(graph.end(at) - graph.linked(at).duration, graph.job_head(graph.linked(at))) << seed;
            }
        }
    }
}

TEST(JobShopSearch, DeclinesOtherObjectivesAndTimesThatOverflow) {
    const auto is_taken = [](const std::string& objective, const std::string& time) {
        const auto order = [&](int job) {
            return fmt::format(
                R"({{"id": "J{}", "steps": [{{"id": "1", "options": [{{"machine": "M", "time": "{}"}}]}}]}})", job,
                time);
        };
        Searchable plant(
            fmt::format(R"({{"plant": {{"machines": [{{"id": "M"}}], "objective": {{{}}}}}, "orders": [{}]}})",
                        objective, items(20, order)));
        return search_job_shop(*plant.open_work, {.work = 1000});
    };
    EXPECT_TRUE(is_taken(R"("makespan": 1)", "1h"));
    EXPECT_FALSE(is_taken(R"("makespan": 1, "flow_time": 1)", "1h"));
    EXPECT_FALSE(is_taken(R"("makespan": 1)", "2400h"));
}

/// Cut from a plan in which no machine ever stands idle, so that plan's length is the best.
TEST(JobShopSearch, LookingAheadKeepsEveryMachineOfAFullShopFed) {
    constexpr std::int32_t kMachines = 20;
    constexpr std::int32_t kLength = 60'000;
    Random random(1);
    std::vector<std::tuple<std::int32_t, std::int32_t, std::int32_t>> pieces;
    for (std::int32_t machine = 0; machine < kMachines; ++machine) {
        for (std::int32_t start = 0, end = 0; start < kLength; start = end) {
            end = std::min(kLength, start + random.between(100, 1900));
            pieces.emplace_back(start, end, machine);
        }
    }
    std::ranges::sort(pieces);
    std::vector<std::vector<job_shop::ShopOption>> jobs(kMachines + 2);
    std::vector<std::int32_t> ends(jobs.size());
    for (const auto& [start, end, machine] : pieces) {
        const auto job = std::ranges::min_element(ends) - ends.begin();
        ASSERT_LE(std::exchange(ends[job], end), start);
        jobs[job].push_back({machine, end - start});
    }
    job_shop::Shop shop;
    shop.machines.resize(kMachines);
    job_shop::ShopSolution start;
    for (std::int32_t job = 0; job < std::ssize(jobs); ++job) {
        shop.job_starts.push_back(shop.size());
        for (const job_shop::ShopOption& option : jobs[job]) {
            start.options.push_back(shop.size());
            shop.operations.push_back({.job = job, .first_option = shop.size(), .last_option = shop.size() + 1});
            shop.options.push_back(option);
        }
    }
    shop.job_starts.push_back(shop.size());

    const auto makespan_with = [&](std::uint64_t work) {
        const Budget budget{.work = work};
        Meter meter(budget);
        const job_shop::ShopSolution found = dispatch_with_look_ahead(shop, start, kLength, meter, random);
        job_shop::ShopGraph graph(shop);
        graph.load(found);
        EXPECT_EQ(graph.makespan(), found.makespan);
        return found.makespan;
    };
    EXPECT_GT(makespan_with(1), 1.2 * kLength);
    EXPECT_LT(makespan_with(3'000'000), 1.1 * kLength);
}

TEST(JobShopSearch, StopsAtItsLowerBound) {
    Dice dice(1);
    Searchable plant(random_shop(dice, {30, 4, 4}));
    EXPECT_TRUE(search_job_shop(*plant.open_work, {.work = 1'000'000'000'000}));
    EXPECT_TRUE(plant.open_work->is_proven_best());
}

TEST(JobShopSearch, GainsMoreThanItsDisturbanceCosts) {
    Dice dice(2);
    Searchable plant(random_shop(dice, {12, 8, 6, 2, true, true}), 6, 0.05);
    search_job_shop(*plant.open_work, {.work = 200'000});
    EXPECT_TRUE(plant.open_work->best().cost.better_than(plant.start.cost));
}

TEST(ProjectSearch, FindsTheOptimaOfSmallProjects) {
    for (int seed = 0; seed < 120; ++seed) {
        SCOPED_TRACE(seed);
        Dice dice(seed);
        const bool live = seed % 3 > 0;
        Searchable plant(random_project(dice, 4, 2, seed % 2 * 59, live), live ? dice.between(0, 2) : 0);
        expect_optimum(plant, search_project);
    }
}

TEST(ProjectSearch, ItsMakespansAreTheTimedPlans) {
    for (int seed = 0; seed < 12; ++seed) {
        SCOPED_TRACE(seed);
        Dice dice(seed);
        Searchable plant(random_project(dice, 20, 1 + seed % 6, seed % 2 * 59, seed >= 4), seed);
        const project::ProjectWork work = project::read_project(*plant.open_work).value();
        project::OperationList start(work.project.size());
        std::iota(start.begin(), start.end(), 0);
        int heard = 0;
        evolve(work.project, start, 0, {.work = 100'000}, [&](const project::ProjectTimes& times) {
            EXPECT_EQ(times.makespan * work.time_unit, plant.makespan_of(work.choices_of(times)));
            ++heard;
        });
        EXPECT_GT(heard, 0);
    }
}

TEST(ProjectSearch, BothProfilesGiveTheSameSchedule) {
    for (int seed = 0; seed < 12; ++seed) {
        Dice dice(seed);
        const Searchable plant(random_project(dice, 30, 1 + seed % 6, 0, seed >= 4), seed);
        const project::Project open = project::read_project(*plant.open_work).value().project;
        Random random(seed);
        project::Breeder breeder(open, random);
        for (const project::Direction direction : {project::kForward, project::kBackward}) {
            const auto grid = make_grid_scheme(open, direction);
            const auto steps = make_step_scheme(open, direction);
            ASSERT_NE(grid, nullptr);
            project::OperationList list;
            std::vector<std::int32_t> grid_ends(open.size());
            std::vector<std::int32_t> step_ends(open.size());
            for (int count = 0; count < 30; ++count) {
                breeder.sample(direction, list);
                const std::int32_t wanted = count % 3 == 0 ? 300 : project::kLongest;
                ASSERT_EQ(grid->schedule(list, grid_ends, wanted), steps->schedule(list, step_ends, wanted)) << seed;
                ASSERT_EQ(grid_ends, step_ends) << seed;
            }
        }
    }
}

TEST(MakespanSearches, ASeedAndAWorkBudgetRepeatThePlanOnSeveralThreads) {
    Dice dice(3);
    for (const std::string& json : {random_shop(dice, {15, 10, 10, 2, true}), random_project(dice, 40, 4, 59, true)}) {
        const auto choices = [&](std::uint64_t seed) {
            Searchable plant(json);
            plant.request.budget = {.work = 300'000, .threads = 3, .seed = seed};
            return improve_plan(*plant.problem, plant.start, plant.request).choices;
        };
        EXPECT_TRUE(choices(1) == choices(1));
        EXPECT_FALSE(choices(1) == choices(2));
    }
}

}  // namespace
}  // namespace takt
