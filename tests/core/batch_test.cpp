// Netting, guided placement and latest-start on small plants and random ones. The published plant is a system test.
#include <fmt/core.h>
#include <gtest/gtest.h>

#include "core/batch/batch_mix.h"
#include "core/batch/netting.h"
#include "core/batch/projection.h"
#include "core/check/rank.h"
#include "core/placement/placement.h"
#include "core/planner/planner.h"
#include "core/planner/write_and_check.h"
#include "core/state/fold.h"
#include "proto/json/json.h"
#include "tests/support/from_json.h"
#include "tests/support/random_events.h"
#include "tests/support/random_plant.h"

namespace takt {
namespace {

using testing_support::kMonday;
using testing_support::scenario_from;

/// Paint comes in batches of 100 that take 10 hours and draw 40 of resin, which is made to measure.
v1::Scenario paint_works(std::string_view materials, std::string_view orders = "") {
    return scenario_from(fmt::format(R"({{"plant": {{"id": "p", "time_zone": "Europe/Berlin",
        "machines": [{{"id": "mixer"}}, {{"id": "kettle"}}], "routes": [
          {{"product": "paint", "batch_size": 100, "steps": [{{"id": "mix",
            "options": [{{"machine": "mixer", "time": "10h"}}], "consumes": [{{"material": "resin", "quantity": 40}}]}}]}},
          {{"product": "resin", "steps": [{{"id": "cook", "options": [{{"machine": "kettle", "time": "2h"}}]}}]}}]}},
        "materials": [{}], "orders": [{}]}})",
                                     materials, orders));
}

constexpr std::string_view kPaintSales = R"({"id": "paint", "stock": 60, "safety_stock": 50, "demands": [
    {"time": "2027-01-06 09:00", "quantity": 30}, {"time": "2027-01-08 09:00", "quantity": 150}]})";

/// Nets, folds the events in, and lists the orders with their local due times.
std::string net_and_list(v1::Scenario& scenario) {
    Netting netting = net(scenario).value();
    for (v1::Event& event : netting.events) {
        *event.mutable_time() = scenario.now();
        EXPECT_TRUE(fold(scenario, event));
    }
    EXPECT_TRUE(net(scenario).value().events.empty());
    std::string text;
    for (const v1::Order& order : scenario.orders()) {
        text += fmt::format("{} {} {}; ", order.id(), order.quantity(),
                            Zone::named("Europe/Berlin")->format(to_time(order.due()), "%a %H"));
    }
    return text;
}

TEST(Netting, ASafetyStockWaitsForTheEndOfTheDayAndAnEmptyStockDoesNot) {
    v1::Scenario scenario = paint_works(fmt::format(R"({}, {{"id": "resin", "stock": 10}})", kPaintSales));
    EXPECT_EQ(net_and_list(scenario),
              "net-paint-1 100 Thu 00; net-paint-2 100 Fri 09; net-resin-1 30 Wed 14; net-resin-2 40 Thu 23; ");
}

TEST(Netting, ItMovesAndCancelsOnlyItsOwnUntouchedBatches) {
    v1::Scenario scenario = paint_works(kPaintSales);
    net_and_list(scenario);
    scenario.mutable_materials(0)->set_stock(130);
    EXPECT_EQ(net_and_list(scenario), "net-paint-2 100 Fri 09; ");
    scenario.mutable_orders(0)->set_hold(true);
    scenario.mutable_materials(0)->set_stock(1000);
    EXPECT_EQ(net_and_list(scenario), "net-paint-2 100 Fri 09; ");
}

TEST(Netting, APlannersOrderCoversTheFirstNeedAndIsNamedIfItComesTooLate) {
    v1::Scenario scenario =
        paint_works(kPaintSales, R"({"id": "mine", "product": "paint", "quantity": 100, "due": "2027-01-10 12:00"})");
    const std::vector<std::string> warnings = net(scenario).value().warnings;
    ASSERT_EQ(warnings.size(), 1);
    EXPECT_NE(warnings[0].find("\"mine\""), std::string::npos);
    EXPECT_EQ(net_and_list(scenario), "mine 100 Sun 12; net-paint-1 100 Fri 09; ");
}

TEST(Netting, AnAbsurdDemandIsRefused) {
    EXPECT_FALSE(net(paint_works(R"({"id": "paint", "demands": [{"time": "2027-01-06", "quantity": 1e11}]})")));
}

TEST(Netting, TheMixHasTheLeastSurplusAndThenTheFewestBatches) {
    using Counts = std::vector<std::int64_t>;
    EXPECT_EQ(mix_batches({300, 240}, 520), (Counts{1, 1}));
    EXPECT_EQ(mix_batches({300, 100}, 600), (Counts{2, 0}));
    EXPECT_EQ(mix_batches({0.3}, 0.1 + 0.2), (Counts{1}));
    EXPECT_EQ(mix_batches({300, 240}, -5), (Counts{0, 0}));
}

TEST(Projection, ShortfallAndExcessAreByThePlantsDay) {
    v1::Scenario scenario = paint_works(kPaintSales, R"({"id": "A", "product": "paint", "quantity": 100})");
    scenario.mutable_materials(0)->set_max_stock(140);
    const v1::StockProjection projection = project_days(scenario, Planner().solve(scenario).value());
    std::string text;
    for (const auto& day : projection.materials(0).days()) {
        text += fmt::format("{} {} -{} +{}; ", day.date().substr(8), day.stock(), day.shortfall(), day.excess());
    }
    EXPECT_EQ(text, "04 160 -0 +20; 05 160 -0 +20; 06 130 -0 +0; 07 130 -0 +0; 08 -20 -70 +0; ");
}

GuidedPlacement::Pick pick_at(const std::string& order, const std::string& step, Seconds hours) {
    GuidedPlacement::Pick pick;
    pick.set_order(order);
    pick.set_step(step);
    *pick.mutable_start() = to_timestamp(kMonday + hours * kHour);
    return pick;
}

/// Each order goes from one vessel to the other, so with both begun neither can leave.
TEST(Placement, BatchesThatWaitForEachOtherAreADeadEndUntilOneIsUndone) {
    const v1::Scenario scenario = scenario_from(R"({"plant": {"id": "p", "machines": [{"id": "U"}, {"id": "V"}]},
        "orders": [
          {"id": "A", "steps": [{"id": "1", "transfer": "1h", "options": [{"machine": "U", "time": "2h"}]},
                                {"id": "2", "options": [{"machine": "V", "time": "2h"}]}]},
          {"id": "B", "steps": [{"id": "1", "transfer": "1h", "options": [{"machine": "V", "time": "2h"}]},
                                {"id": "2", "options": [{"machine": "U", "time": "2h"}]}]}]})");
    GuidedPlacement guide(scenario);
    EXPECT_EQ(guide.choose(pick_at("A", "2", 9)).reason(), R"(place step "1" of "A" first)");
    ASSERT_TRUE(guide.choose(pick_at("A", "1", 0)).accepted());
    ASSERT_TRUE(guide.choose(pick_at("B", "1", 0)).accepted());
    EXPECT_NE(guide.survey().dead_end(), "");
    const v1::PlacementVerdict held = guide.choose(pick_at("A", "2", 9));
    EXPECT_EQ(std::tuple(held.accepted(), held.rule(), held.machine()), std::tuple(false, 9, "V"));
    EXPECT_TRUE(guide.undo());
    EXPECT_EQ(guide.survey().dead_end(), "");
    EXPECT_EQ(guide.finish({}).value().kpis().makespan(), 10 * kHour);
    EXPECT_TRUE(guide.undo());
    EXPECT_FALSE(guide.undo());
}

/// A random plant, for odd seeds with work under way.
v1::Scenario plant_in_use(std::uint64_t seed) {
    v1::Scenario state = testing_support::random_scenario(seed);
    Planner planner;
    v1::Schedule plan = planner.solve(state).value();
    testing_support::RandomEvents events(seed);
    for (std::uint64_t count = 0; count < seed % 2 * 12; ++count) {
        v1::Event event = events.next(state, plan);
        advance(state, to_time(event.time()));
        complete_event(event, state, plan);
        if (fold(state, event)) plan = planner.repair(state, plan).value();
    }
    return state;
}

constexpr std::uint64_t kRandomBatchPlants = 80;

TEST(Placement, ThePlanKeepsEveryAcceptedChoice) {
    int kept = 0;
    for (std::uint64_t seed = 1; seed <= kRandomBatchPlants; ++seed) {
        const v1::Scenario scenario = plant_in_use(seed);
        GuidedPlacement guide(scenario);
        testing_support::Dice dice(seed);
        for (int count = 0; count < 8; ++count) {
            const v1::Placement placement = guide.survey();
            if (placement.candidates().empty()) break;
            const v1::Window& candidate = placement.candidates(dice.between(0, placement.candidates_size() - 1));
            GuidedPlacement::Pick pick = pick_at(candidate.order(), candidate.step(), 0);
            pick.set_lot(candidate.lot());
            *pick.mutable_start() = to_timestamp(to_time(candidate.earliest_start()) + dice.between(0, 1) * kHour);
            if (guide.choose(pick).accepted() && !guide.survey().dead_end().empty()) guide.undo();
        }
        const v1::Placement placement = guide.survey();
        const v1::Schedule plan = guide.finish({}).value();
        if (!placement.warnings().empty() || !placement.dead_end().empty()) continue;
        for (const v1::Event& event : placement.pins()) {
            const v1::Pinned& pin = event.pin();
            const bool is_kept = std::ranges::any_of(plan.operations(), [&](const v1::Operation& row) {
                return row.order() == pin.order() && row.step() == pin.step() && row.lot() == pin.lot() &&
                       row.machine() == pin.machine() && to_time(row.start()) == to_time(pin.start());
            });
            EXPECT_TRUE(is_kept) << "seed " << seed << ": " << to_json(pin);
            kept += is_kept ? 1 : 0;
        }
    }
    EXPECT_GT(kept, 100);
}

TEST(LatestStart, ItPlansAnyPlantAndAutoIsNoWorse) {
    for (std::uint64_t seed = 1; seed <= kRandomBatchPlants; seed += 3) {
        v1::Scenario scenario = plant_in_use(seed);
        scenario.mutable_plant()->mutable_objective()->set_earliness(1);
        scenario.mutable_plant()->mutable_objective()->set_tardiness(3);
        const v1::Schedule latest = Planner().solve(scenario, {.method = "latest-start"}).value();
        const v1::Schedule best = Planner().solve(scenario, {.budget = {.work = 20'000}}).value();
        for (const v1::Schedule* plan : {&latest, &best}) {
            for (const v1::Unplanned& entry : plan->unplanned()) {
                EXPECT_FALSE(entry.reason().starts_with(kRefusedByChecker))
                    << "seed " << seed << ": " << entry.reason();
            }
        }
        EXPECT_FALSE(rank_of(latest.kpis()).better_than(rank_of(best.kpis()))) << "seed " << seed;
    }
}

}  // namespace
}  // namespace takt
