// Sizes at which a search for each event, row or link would take minutes.
#include <gtest/gtest.h>

#include "core/check/check.h"
#include "core/planner/explain/explainer.h"
#include "core/state/fold.h"
#include "tests/support/from_json.h"

namespace takt {
namespace {

using testing_support::kMonday;

/// One-step products that take a second a piece on the machine M.
v1::Scenario shop_of_products(int products) {
    v1::Scenario state;
    *state.mutable_now() = to_timestamp(kMonday);
    state.mutable_plant()->set_id("p");
    state.mutable_plant()->add_machines()->set_id("M");
    for (int number = 0; number < products; ++number) {
        v1::Route& route = *state.mutable_plant()->add_routes();
        route.set_product("P" + std::to_string(number));
        v1::Step& step = *route.add_steps();
        step.set_id("1");
        step.add_options()->set_machine("M");
        *step.mutable_options(0)->mutable_time_per_unit() = to_duration(1);
    }
    return state;
}

v1::Order numbered_order(int number, int quantity = 1) {
    v1::Order order;
    order.set_id("WO-" + std::to_string(number));
    order.set_product("P" + std::to_string(number));
    order.set_quantity(quantity);
    return order;
}

/// As the next second on the machine.
void append_row(v1::Schedule& plan, const std::string& order, const std::string& step, std::uint32_t lot) {
    const Time start = kMonday + plan.operations_size();
    *plan.mutable_now() = to_timestamp(kMonday);
    v1::Operation& row = *plan.add_operations();
    row.set_order(order);
    row.set_step(step);
    row.set_lot(lot);
    row.set_machine("M");
    *row.mutable_setup_start() = *row.mutable_setup_end() = *row.mutable_start() = to_timestamp(start);
    *row.mutable_end() = *row.mutable_leave() = to_timestamp(start + 1);
}

v1::Event finish_of(const std::string& order, const std::string& step, std::uint32_t lot) {
    v1::Event event;
    event.mutable_finished()->set_order(order);
    event.mutable_finished()->set_step(step);
    event.mutable_finished()->set_lot(lot);
    return event;
}

TEST(LargeEvents, OrdersAreEnteredMisnamedAndFinishedWithoutASearch) {
    constexpr int kOrders = 40'000;
    v1::Scenario state = shop_of_products(kOrders);
    IndexedState indexed(state);
    v1::Schedule plan;
    for (int number = 0; number < kOrders; ++number) {
        v1::Event event;
        *event.mutable_order() = numbered_order(number);
        ASSERT_TRUE(fold(indexed, event));
        append_row(plan, event.order().id(), "1", 1);
    }
    PublishedRows published(plan);
    for (int number = 0; number < kOrders; ++number) {
        const std::string digits = std::to_string(number);
        v1::Event misnamed = finish_of(number % 2 == 0 ? "W0-" + digits : "wo-" + digits, "1", 1);
        const Result<> refused = fold_at(kMonday + kDay, indexed, misnamed, published);
        ASSERT_FALSE(refused);
        ASSERT_TRUE(refused.error().message.ends_with("did you mean \"WO-" + digits + "\"?"))
            << refused.error().message;
        v1::Event finished = finish_of("WO-" + digits, "1", 1);
        ASSERT_TRUE(fold_at(kMonday + number, indexed, finished, published));
        ASSERT_EQ(finished.finished().machine(), "M");
    }
    EXPECT_EQ(indexed.open_operations(), 0);
}

TEST(LargeEvents, FreeLotsAreExplainedAndFinishedWithoutASearch) {
    constexpr int kLots = 60'000;
    v1::Scenario state = shop_of_products(1);
    v1::Route& route = *state.mutable_plant()->mutable_routes(0);
    route.set_min_lot(1);
    const v1::Step first = route.steps(0);
    (*route.add_steps() = first).set_id("2");
    *state.add_orders() = numbered_order(0, kLots);
    v1::Schedule plan;
    for (const char* step : {"1", "2"}) {
        for (int lot = 1; lot <= kLots; ++lot) append_row(plan, "WO-0", step, lot);
    }
    EXPECT_TRUE(check(state, plan).violations.empty());
    const PlanRows rows(state, plan);
    EXPECT_EQ(rows.of_order("WO-0").find(plan.operations(kLots + 6)), &plan.operations(kLots + 6));
    EXPECT_EQ(Explainer(rows).chain_of("WO-0").size(), 2 * kLots);

    IndexedState indexed(state);
    PublishedRows published(plan);
    for (int lot = 1; lot <= kLots; ++lot) {
        v1::Event event = finish_of("WO-0", "2", lot);
        ASSERT_TRUE(fold_at(kMonday, indexed, event, published));
    }
    EXPECT_EQ(state.orders(0).progress_size(), 2 * kLots);
}

TEST(LargeEvents, AChainOfOrdersThatMissTheirPinsIsCheckedAndExplained) {
    constexpr int kOrders = 60'000;
    v1::Scenario state = shop_of_products(kOrders);
    v1::Schedule plan;
    for (int number = 0; number < kOrders; ++number) {
        v1::Order& order = *state.add_orders() = numbered_order(number);
        if (number > 0) order.add_after(state.orders(number - 1).id());
        v1::Pin& pin = *order.add_pins();
        pin.set_step("1");
        pin.set_machine("M");
        *pin.mutable_start() = to_timestamp(kMonday - 1);
        append_row(plan, order.id(), "1", 1);
        plan.add_warnings("order \"" + order.id() + "\": its pinned start has passed");
    }
    const Verdict verdict = check(state, plan);
    EXPECT_TRUE(verdict.violations.empty());
    EXPECT_EQ(verdict.kpis.missed_pins(), kOrders);
    const PlanRows rows(state, plan);
    Explainer explainer(rows);
    for (int number = 1; number < kOrders; ++number) {
        ASSERT_EQ(explainer.chain_of(state.orders(number).id()).front().order, state.orders(number - 1).id());
    }
}

}  // namespace
}  // namespace takt
