// Lot sizing without a real solver. The formulations are solved in tests/system/test_lot_sizing.py.
#include <fmt/core.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "core/check/check.h"
#include "core/mip/program.h"
#include "core/planner/planner.h"
#include "core/planner/write_and_check.h"
#include "core/state/fold.h"
#include "tests/support/from_json.h"
#include "tests/support/random_events.h"
#include "tests/support/random_plant.h"
#include "tests/support/seeds.h"
#include "tests/support/trial.h"

namespace takt {
namespace {

using testing_support::kMonday;

constexpr std::uint64_t kLotWork = 200'000;

/// A and B are cut, then turned, at an hour a piece after an hour's setup. A is cut twice as slowly on the spare saw.
v1::Scenario lot_shop(std::string_view orders, int min_lot = 1, std::string_view policy = "") {
    const auto route = [&](std::string_view product, std::string_view spare) {
        return fmt::format(R"({{"product": "{}", "min_lot": {}, "steps": [
            {{"id": "cut", "options": [{{"machine": "saw", "setup": "1h", "time_per_unit": "1h"}}{}]}},
            {{"id": "turn", "options": [{{"machine": "lathe", "setup": "1h", "time_per_unit": "1h"}}]}}]}})",
                           product, min_lot, spare);
    };
    return testing_support::scenario_from(fmt::format(
        R"({{"plant": {{"id": "shop", "objective": {{"machine_time": 1}}, "policy": {{{}}},
            "machines": [{{"id": "saw"}}, {{"id": "spare"}}, {{"id": "lathe"}}], "routes": [{}, {}]}}, "orders": [{}]}})",
        policy, route("A", R"(, {"machine": "spare", "setup": "1h", "time_per_unit": "2h"})"), route("B", ""), orders));
}

std::string lot_order(std::string_view id, int quantity, int deadline_hours, std::string_view more = "") {
    return fmt::format(R"({{"id": "{}", "product": "{}", "quantity": {}, "deadline": "{}"{}}})", id, id.front(),
                       quantity, format_instant(kMonday + deadline_hours * kHour), more);
}

/// As "order/lot:quantity", in running order.
std::string lots_on(const v1::Schedule& plan, std::string_view machine) {
    std::string text;
    for (const v1::Operation& row : plan.operations()) {
        if (row.machine() != machine) continue;
        text += fmt::format("{}{}/{}:{}", text.empty() ? "" : " ", row.order(), row.lot(), row.quantity());
    }
    return text;
}

v1::Schedule sized(const v1::Scenario& scenario) {
    return Planner().solve(scenario, {.budget = {.work = kLotWork}}).value();
}

TEST(Lots, OneRunServesSeveralOrdersAndEachStaysOneLot) {
    const v1::Schedule plan =
        sized(lot_shop(lot_order("A1", 4, 50) + "," + lot_order("B1", 4, 60) + "," + lot_order("A2", 4, 200)));
    EXPECT_DOUBLE_EQ(plan.kpis().objective(), 28);
    EXPECT_EQ(plan.operations_size(), 6);
}

TEST(Lots, ALotIsCutOnlyAsFarAsItsDeadlineAsks) {
    // Whole, it ends at hour 21. In halves, it ends at 16.
    const v1::Schedule plan = sized(lot_shop(lot_order("B1", 10, 16)));
    EXPECT_EQ(plan.kpis().past_deadline(), 0);
    EXPECT_DOUBLE_EQ(plan.kpis().objective(), 22);
    EXPECT_LE(plan.operations_size(), 5);
}

TEST(Lots, ASmallUrgentOrderTakesPartOfTheNextAlongToReachTheMinimum) {
    // B must begin by hour 5 and take the saw until 16, so A runs twice, and its first run has three pieces at least.
    const v1::Schedule plan =
        sized(lot_shop(lot_order("A1", 1, 4) + "," + lot_order("B1", 10, 17) + "," + lot_order("A2", 9, 100), 3));
    EXPECT_EQ(plan.kpis().past_deadline(), 0);
    EXPECT_DOUBLE_EQ(plan.kpis().objective(), 46);
    EXPECT_TRUE(lots_on(plan, "saw").starts_with("A1/1:1 A2/1:")) << lots_on(plan, "saw");
}

TEST(Lots, StockBetweenStepsIsUsedAtOnceLessItsScrap) {
    const v1::Schedule plan = sized(lot_shop(lot_order("B1", 10, 10, R"(, "progress": [{"step": "cut", "lot": 1,
        "machine": "saw", "quantity": 6, "good": 5, "scrap": 1, "start": "2027-01-03 10:00", "end": "2027-01-03 16:00"}])")));
    EXPECT_EQ(plan.kpis().past_deadline(), 0);
    EXPECT_EQ(lots_on(plan, "saw"), "B1/2:4");
    EXPECT_EQ(lots_on(plan, "lathe"), "B1/1:5 B1/2:4");
}

TEST(Lots, OrdinaryWorkMakesRoomForLots) {
    const v1::Schedule plan =
        sized(lot_shop(lot_order("B1", 10, 12) +
                       R"(, {"id": "repair", "steps": [{"id": "1", "options": [{"machine": "saw", "time": "5h"}]}],
                                        "deadline": "2027-01-04 16:00"})"));
    EXPECT_EQ(plan.kpis().past_deadline(), 0);
    EXPECT_TRUE(lots_on(plan, "saw").ends_with("repair/1:1"));
}

TEST(Lots, AFrozenLotKeepsItsNumberAndSize) {
    const auto shop = [](std::string_view frozen) {
        return lot_shop(lot_order("B1", 10, 12), 1, fmt::format(R"("frozen": "{}")", frozen));
    };
    Planner planner;
    const v1::Schedule whole = planner.solve(shop("0s"), {.method = "edd"}).value();
    ASSERT_EQ(lots_on(whole, "saw"), "B1/1:10");
    const std::optional<v1::Schedule> cut = planner.improve(shop("0s"), whole, {.work = kLotWork});
    ASSERT_TRUE(cut);
    EXPECT_EQ(cut->kpis().past_deadline(), 0);
    EXPECT_TRUE(planner.adopt(shop("0s"), whole, *cut));

    EXPECT_FALSE(planner.adopt(shop("30m"), whole, *cut));
    EXPECT_FALSE(planner.improve(shop("30m"), whole, {.work = kLotWork}));
}

TEST(Lots, TheSameSeedAndWorkGiveTheSamePlan) {
    const v1::Scenario shop =
        lot_shop(lot_order("A1", 7, 14) + "," + lot_order("B1", 9, 19) + "," + lot_order("A2", 9, 26));
    const SolveOptions options{.budget = {.work = kLotWork, .threads = 2}};
    EXPECT_EQ(Planner().solve(shop, options)->SerializeAsString(), Planner().solve(shop, options)->SerializeAsString());
}

TEST(Lots, ASolverThatLiesChangesNothing) {
    const v1::Scenario shop =
        lot_shop(lot_order("A1", 4, 7) + "," + lot_order("B1", 4, 11) + "," + lot_order("A2", 4, 400));
    const mip::Solver finds_nothing = [](const mip::Program&, const mip::Limits&) { return mip::Answer(); };
    const mip::Solver breaks_rows = [](const mip::Program& program, const mip::Limits&) {
        return mip::Answer{std::vector<double>(program.columns().size(), 1), 1e6};
    };
    const double heuristic = Planner().solve(shop)->kpis().objective();
    for (const mip::Solver& solver : {finds_nothing, breaks_rows}) {
        for (const char* method : {"mip", "relax-and-fix", "fix-and-optimize"}) {
            const v1::Schedule plan = Planner(solver).solve(shop, {.method = method, .budget = {.work = 1}}).value();
            EXPECT_DOUBLE_EQ(plan.kpis().objective(), heuristic) << method;
            EXPECT_EQ(plan.kpis().past_deadline(), 0) << method;
            EXPECT_FALSE(plan.kpis().has_lower_bound()) << method;
        }
    }
}

TEST(Lots, TheDaemonsSearchStartsNoSolver) {
    const v1::Scenario shop = lot_shop(lot_order("A1", 4, 1) + "," + lot_order("B1", 4, 1), 1, R"("frozen": "0s")");
    int calls = 0;
    Planner planner([&](const mip::Program& /*program*/, const mip::Limits& /*limits*/) {
        ++calls;
        return mip::Answer();
    });
    planner.improve(shop, sized(shop), {.work = 1000});
    EXPECT_EQ(calls, 0);
    ASSERT_TRUE(planner.solve(shop, {.method = "mip", .budget = {.work = 1000}}));
    EXPECT_GT(calls, 0);
}

void expect_sound(const v1::Scenario& state, const v1::Schedule& plan) {
    EXPECT_TRUE(check(state, plan).violations.empty());
    for (const v1::Unplanned& entry : plan.unplanned())
        EXPECT_FALSE(entry.reason().starts_with(kRefusedByChecker)) << entry.reason();
}

TEST(Lots, AnyLiveStateOfARandomPlantCanBeSizedAndFormulated) {
    constexpr std::array kFormulations{"compact", "fjs-ls", "tsp-fjs", "glsp-fjs"};
    Planner planner([](const mip::Program&, const mip::Limits&) { return mip::Answer(); });
    testing_support::Share gains;
    std::array<testing_support::Share, kFormulations.size()> formulated;
    const auto [first, last] = testing_support::seed_range(200);
    for (std::uint64_t seed = first; seed <= last; ++seed) {
        SCOPED_TRACE(seed);
        v1::Scenario state = testing_support::random_scenario(seed);
        if (std::ranges::none_of(state.plant().routes(), &v1::Route::has_min_lot)) continue;
        v1::Schedule published = planner.solve(state).value();
        testing_support::RandomEvents events(seed);
        for (std::size_t count = 0; count < 12; ++count) {
            v1::Event event = events.next(state, published);
            advance(state, to_time(event.time()));
            complete_event(event, state, published);
            if (!fold(state, event)) continue;
            published = planner.repair(state, published).value();
            std::optional<v1::Schedule> better = planner.improve(state, published, {.work = 3000, .seed = seed});
            gains.count(better.has_value());
            if (better) published = std::move(*better);
            expect_sound(state, published);
            const SolveOptions options{.method = "mip", .budget = {.work = 1}, .formulation = kFormulations[count % 4]};
            const Result<v1::Schedule> plan = planner.solve(state, options);
            formulated[count % 4].count(plan.has_value());
            if (plan) {
                expect_sound(state, *plan);
            } else {
                EXPECT_THAT(plan.error().message, ::testing::HasSubstr("there are none to size"));
            }
        }
    }
    gains.expect_at_least(0.03, "rounds that found a better plan");
    for (std::size_t at = 0; at < kFormulations.size(); ++at) formulated[at].expect_at_least(0.4, kFormulations[at]);
}

}  // namespace
}  // namespace takt
