// Each search by itself, below the planner: on random plants of its shape, and with a thread that throws.
#include <fmt/core.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <atomic>
#include <thread>

#include "core/check/check.h"
#include "core/check/rank.h"
#include "core/compile/compile.h"
#include "core/construct/build.h"
#include "core/lots/first_runs.h"
#include "core/lots/run_search.h"
#include "core/plan/schedule_writer.h"
#include "core/search/flow_line/line_search.h"
#include "core/search/frame/prediction.h"
#include "core/search/general/general_search.h"
#include "core/search/hybrid/hybrid_search.h"
#include "core/search/improve.h"
#include "core/search/job_shop/job_shop_search.h"
#include "core/search/project/project_search.h"
#include "core/search/single_machine/single_machine_search.h"
#include "tests/support/from_json.h"
#include "tests/support/random_plant.h"
#include "tests/support/seeds.h"
#include "tests/support/trial.h"

namespace takt {
namespace {

enum class Layout : std::uint8_t { kOneMachine, kLine, kStages, kJobShop, kProject, kAny };

std::string joined(int count, const std::function<std::string(int)>& item) {
    std::string text;
    for (int number = 0; number < count; ++number) text += (number > 0 ? "," : "") + item(number);
    return text;
}

/// Orders of three steps, or of one for kOneMachine. Setups, one shared calendar and releases come and go with the
/// seed.
v1::Scenario plant_of(Layout layout, std::uint64_t seed, int order_count = 8, std::string_view route_rules = "") {
    if (layout == Layout::kAny) return testing_support::random_scenario(seed);
    testing_support::Dice dice(seed);
    const bool has_setups = layout != Layout::kProject && seed % 2 == 0;
    const bool has_shifts = dice.percent(40);
    const bool has_releases = dice.percent(40);
    const auto option_on = [&](int machine) {
        return fmt::format(R"({{"machine": "M{}", "setup": "{}m", "time_per_unit": "{}m"}})", machine,
                           has_setups ? dice.between(0, 20) : 0, dice.between(1, 30));
    };
    const auto step = [&](int number) {
        std::string options = option_on(layout == Layout::kLine ? number : 0);
        if (layout == Layout::kStages) options = joined(2, [&](int at) { return option_on(2 * number + at); });
        if (layout == Layout::kJobShop || layout == Layout::kProject) options = option_on(dice.between(0, 3));
        const int crew = layout == Layout::kProject ? dice.between(1, 3) : 0;
        return fmt::format(R"({{"id": "{}", "options": [{}], "uses": [{}]}})", number, options,
                           crew > 0 ? fmt::format(R"({{"resource": "crew", "amount": {}}})", crew) : "");
    };
    const std::string machines = joined(6, [&](int machine) {
        return fmt::format(R"({{"id": "M{}"{}}})", machine, has_shifts ? R"(, "calendar": "nights")" : "");
    });
    const std::string routes = joined(order_count, [&](int product) {
        return fmt::format(R"({{"product": "P{}", {} "steps": [{}]}})", product, route_rules,
                           joined(layout == Layout::kOneMachine ? 1 : 3, step));
    });
    const std::string orders = joined(order_count, [&](int order) {
        const Time release = testing_support::kMonday + (has_releases ? dice.between(0, 90) * kMinute : 0);
        const Time due = release + dice.between(1, 6) * kHour;
        return fmt::format(R"({{"id": "J{0}", "product": "P{0}", "quantity": 3, "release": "{1}", "due": "{2}"}})",
                           order, format_instant(release), format_instant(due));
    });
    return testing_support::scenario_from(fmt::format(
        R"({{"plant": {{"id": "p", "objective": {{"{}": 1}}, "machines": [{}], "routes": [{}],
            "resources": [{{"id": "crew", "capacity": 4}}], "calendars": [{{"id": "nights", "shifts": [
              {{"days": ["MON", "TUE", "WED", "THU", "FRI", "SAT", "SUN"], "start": "22:00", "end": "06:00"}}]}}]}},
            "orders": [{}]}})",
        layout == Layout::kOneMachine ? "tardiness" : "makespan", machines, routes, orders));
}

/// A plant with a poor plan, so that there is something to gain.
struct PoorPlan {
    explicit PoorPlan(v1::Scenario source)
        : scenario(std::move(source)), problem(compile(scenario, calendars)), timed(*problem) {
        Plan draft = empty_plan(*problem);
        select_orders(*problem, draft);
        plan = time_plan(timed, std::move(draft), OrderFlags(problem->orders.size()));
    }

    /// By the checker, which must pass it.
    Rank checked_rank(const Plan& any) {
        EXPECT_TRUE(timed.load(any));
        const Verdict verdict = check(scenario, write_schedule(timed, any));
        EXPECT_TRUE(verdict.violations.empty()) << verdict.violations.front().message;
        return rank_of(verdict.kpis);
    }

    v1::Scenario scenario;
    CalendarCache calendars;
    std::unique_ptr<const Problem> problem;
    TimedPlan timed;
    Plan plan;
};

struct SearchCase {
    const char* name;
    bool (*search)(OpenWork&, const Budget&);
    Layout layout;
    std::uint64_t seeds;
    double least_gains;
};

void PrintTo(const SearchCase& search, std::ostream* out) { *out << search.name; }  // NOLINT: GoogleTest's name

class EachSearch : public ::testing::TestWithParam<SearchCase> {};

/// The open work drops a worse plan, so a search that worsens shows as one that seldom gains.
TEST_P(EachSearch, GainsOnAPoorPlanWhatItSaysAndKeepsFrozenWork) {
    testing_support::Share gains;
    const auto [first, last] = testing_support::seed_range(GetParam().seeds);
    for (std::uint64_t seed = first; seed <= last; ++seed) {
        SCOPED_TRACE(seed);
        PoorPlan start(plant_of(GetParam().layout, seed));
        if (start.plan.choices.size() < 3) continue;
        double reported = start.plan.cost.objective;
        const auto frozen = std::span(start.plan.choices).first(seed % 3);
        const SearchRequest request{.budget = {.work = 20'000, .seed = seed},
                                    .frozen = {frozen.begin(), frozen.end()},
                                    .on_improvement = [&](double objective) { reported = objective; }};
        OpenWork open_work(*start.problem, start.plan, request);
        GetParam().search(open_work, request.budget);

        const Plan& found = open_work.best();
        const Rank before = start.checked_rank(start.plan);
        const Rank after = start.checked_rank(found);
        gains.count(after.better_than(before));
        EXPECT_FALSE(before.better_than(after));
        EXPECT_NEAR(found.cost.objective, after.objective, 1e-5);
        EXPECT_TRUE(std::equal(frozen.begin(), frozen.end(), found.choices.begin()));
        if (GetParam().layout != Layout::kAny) {
            EXPECT_NEAR(reported, after.objective, 1e-5);
        }
    }
    gains.expect_at_least(GetParam().least_gains, "plans that gained");
}

/// A clock that stands still, and throws on the calling thread or on one of the others.
class ThrowingClock {
public:
    explicit ThrowingClock(bool throws_on_caller) : throws_on_caller_(throws_on_caller) {}

    Budget budget() {
        return {.time_used = [this] { return read(); }, .threads = 3};
    }
    [[nodiscard]] bool ran_out() const { return ran_out_; }

private:
    double read() {
        const bool is_caller = std::this_thread::get_id() == caller_;
        if (!is_caller) has_other_threads_ = true;
        if (has_other_threads_ && is_caller == throws_on_caller_ && !has_thrown_.exchange(true))
            throw std::runtime_error("the clock broke");
        // Threads that nothing stops must fail the test rather than hang it.
        constexpr int kMostReadings = 300'000;
        if (has_thrown_ && ++readings_ > kMostReadings) ran_out_ = true;
        return ran_out_ ? 1 : 0;
    }

    bool throws_on_caller_;
    std::thread::id caller_ = std::this_thread::get_id();
    std::atomic<bool> has_other_threads_ = false;
    std::atomic<bool> has_thrown_ = false;
    std::atomic<bool> ran_out_ = false;
    std::atomic<int> readings_ = 0;
};

void expect_throw_from_any_thread(const v1::Scenario& scenario,
                                  const std::function<void(OpenWork&, const Budget&)>& search) {
    PoorPlan start(scenario);
    for (const bool throws_on_caller : {false, true}) {
        const SearchRequest request;
        OpenWork open_work(*start.problem, start.plan, request);
        ThrowingClock clock(throws_on_caller);
        EXPECT_THAT([&] { search(open_work, clock.budget()); },
                    ::testing::ThrowsMessage<std::runtime_error>("the clock broke"));
        EXPECT_FALSE(clock.ran_out());
    }
}

TEST_P(EachSearch, AThrowInOneThreadStopsTheOthersAndReachesTheCaller) {
    const Layout layout = GetParam().layout == Layout::kAny ? Layout::kJobShop : GetParam().layout;
    // An even seed brings setups, which keep a search from stopping at its bound.
    expect_throw_from_any_thread(plant_of(layout, 2, 30), GetParam().search);
}

INSTANTIATE_TEST_SUITE_P(, EachSearch,
                         ::testing::Values(SearchCase{"SingleMachine", search_single_machine, Layout::kOneMachine, 40,
                                                      0.9},
                                           SearchCase{"FlowLine", search_flow_line, Layout::kLine, 40, 0.8},
                                           SearchCase{"HybridShop", search_hybrid_shop, Layout::kStages, 40, 0.9},
                                           SearchCase{"JobShop", search_job_shop, Layout::kJobShop, 40, 0.9},
                                           SearchCase{"Project", search_project, Layout::kProject, 40, 0.9},
                                           SearchCase{"AnyPlant", search_any_plant, Layout::kAny, 200, 0.5}),
                         ::testing::PrintToStringParamName());

TEST(LotSearch, AThrowInOneThreadStopsTheOthersAndReachesTheCaller) {
    expect_throw_from_any_thread(plant_of(Layout::kJobShop, 2, 30, R"("min_lot": 1,)"),
                                 [](OpenWork& open_work, const Budget& budget) {
                                     const sizing::LotModel model(open_work, 200);
                                     anneal_runs(model, runs_of_plan(model), runs_of_plan(model), budget);
                                 });
}

TEST(ImprovePlan, NeverWorsensAPlanByTheCheckersFigures) {
    testing_support::Share gains;
    const auto [first, last] = testing_support::seed_range(200);
    for (std::uint64_t seed = first; seed <= last; ++seed) {
        SCOPED_TRACE(seed);
        PoorPlan start(plant_of(seed % 2 == 0 ? Layout::kAny : static_cast<Layout>(seed / 2 % 5), seed));
        const SearchRequest request{.budget = {.work = 5000, .threads = 2, .seed = seed}, .stability = seed % 3 * 0.01};
        const Rank before = start.checked_rank(start.plan);
        const Rank after = start.checked_rank(improve_plan(*start.problem, start.plan, request));
        EXPECT_FALSE(before.better_than(after));
        gains.count(after.better_than(before));
    }
    gains.expect_at_least(0.5, "plans that gained");
}

TEST(ImprovePlan, AWorsePlanThatClaimsToBeBetterIsAFault) {
    PoorPlan poor(plant_of(Layout::kJobShop, 1));
    const SearchRequest request{.budget = {.work = 20'000}};
    const Plan good = improve_plan(*poor.problem, poor.plan, request);
    ASSERT_TRUE(good.cost.better_than(poor.plan.cost));
    OpenWork open_work(*poor.problem, good, request);
    poor.plan.cost.objective = 0;
    EXPECT_THROW((open_work.offer(poor.plan), open_work.finish()), std::logic_error);
}

TEST(Invariant, ItsErrorNamesThePlaceAndTheFigures) {
    using ::testing::AllOf, ::testing::HasSubstr, ::testing::StartsWith, ::testing::ThrowsMessage;
    require_prediction(1e6, 1e6 + 1e-5, "a cost");
    EXPECT_THAT([] { require_prediction(3, 4, "a cost"); },
                ThrowsMessage<std::logic_error>(
                    AllOf(StartsWith("each_search_test.cpp:"), HasSubstr("a cost is 3 as predicted, but it is 4"))));
}

TEST(Features, OneThatASearchDoesNotNameMakesItDecline) {
    constexpr Features kDeclared = Features{Feature::kSetups} | Features{Feature::kBuffers};
    EXPECT_TRUE(Features{}.are_within(kDeclared));
    EXPECT_TRUE((Features{Feature::kSetups, Feature::kBuffers}.are_within(kDeclared)));
    // The next feature to be added will have this number.
    EXPECT_FALSE((Features{Feature::kSetups, Feature::kCount}.are_within(kDeclared)));
}

}  // namespace
}  // namespace takt
