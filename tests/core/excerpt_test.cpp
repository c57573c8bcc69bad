// The checker passes every beginning of a valid plan, and refuses one that is damaged.
#include "core/model/excerpt.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <set>

#include "core/check/check.h"
#include "core/model/defaults.h"
#include "core/model/routing.h"
#include "core/planner/explain/plan_rows.h"
#include "tests/support/dice.h"
#include "tests/support/from_json.h"
#include "tests/support/trial.h"

namespace takt {
namespace {

using testing_support::Trial;

/// The last operation that was done on a machine may still be in it.
bool may_hold_a_machine(const v1::Order& order) { return !order.progress().empty(); }

/// The first `count` rows of a plan, with no more of the order book than they need.
class Beginning {
public:
    Beginning(const v1::Scenario& state, const v1::Schedule& plan, int count) : excerpt_{state, rows} {
        *rows.mutable_now() = plan.now();
        std::set<std::string> wanted;
        for (int position = 0; position < count; ++position) {
            wanted.insert((*rows.add_operations() = plan.operations(position)).order());
        }
        const std::set<std::string> with_rows = wanted;
        for (const v1::Order& order : state.orders()) {
            if (with_rows.contains(order.id())) wanted.insert(order.after().begin(), order.after().end());
            if (std::ranges::any_of(order.progress(), is_setting_up)) wanted.insert(order.id());
            if (count % 2 == 0 && may_hold_a_machine(order)) wanted.insert(order.id());
        }
        std::set<std::string> products;
        for (const v1::Order& order : state.orders()) {
            if (!wanted.contains(order.id())) continue;
            excerpt_.orders.push_back(&order);
            products.insert(order.product());
        }
        for (const v1::Route& route : state.plant().routes()) {
            if (products.contains(route.product())) excerpt_.routes.push_back(&route);
        }
        for (const v1::Unplanned& entry : plan.unplanned()) {
            if (wanted.contains(entry.order())) *rows.add_unplanned() = entry;
        }
    }

    [[nodiscard]] const Excerpt& excerpt() const { return excerpt_; }

    v1::Schedule rows;

private:
    Excerpt excerpt_;
};

/// Each number of rows that has all the running work, and parts no auxiliary row from its operation.
std::vector<int> lengths_of_beginnings(const Trial& trial) {
    const PlanRows plan(trial.state, trial.published);
    std::vector<int> lengths{0};
    for (int count = 1; const v1::Operation& row : trial.published.operations()) {
        const v1::Progress* fact = plan.of_order(row.order()).fact(row);
        if (fact != nullptr && is_running(*fact)) lengths.clear();
        if (row.auxiliary() && !lengths.empty()) lengths.pop_back();
        lengths.push_back(count++);
    }
    return lengths;
}

Result<> require_beginnings_pass(const Trial& trial) {
    for (const int count : lengths_of_beginnings(trial)) {
        const std::vector<Violation> violations = check(Beginning(trial.state, trial.published, count).excerpt());
        if (!violations.empty()) return fail("the first {} rows: {}", count, violations.front().message);
    }
    return {};
}

TEST(Excerpt, EveryBeginningOfAValidPlanPasses) {
    testing_support::for_each_seed(120, [](Trial& trial) {
        if (Result<> passed = require_beginnings_pass(trial); !passed) return passed;
        return testing_support::after_each_event(trial, [&] { return require_beginnings_pass(trial); });
    });
}

void shift_row(v1::Operation& row, Seconds shift) {
    for (auto* stamp : {row.mutable_setup_start(), row.mutable_setup_end(), row.mutable_start(), row.mutable_end(),
                        row.mutable_leave()}) {
        stamp->set_seconds(stamp->seconds() + shift);
    }
}

TEST(Excerpt, WithEveryRowItIsRefusedWheneverTheWholePlanIs) {
    testing_support::Share refused;
    testing_support::for_each_seed(120, [&](Trial& trial) {
        testing_support::Dice dice(trial.seed);
        return testing_support::after_each_event(trial, [&]() -> Result<> {
            const int count = trial.published.operations_size();
            if (count == 0) return {};
            v1::Schedule damaged = trial.published;
            shift_row(*damaged.mutable_operations(dice.between(0, count - 1)), -dice.between(1, 90) * kMinute);
            std::vector<Violation> whole = check(trial.state, damaged).violations;
            const bool is_caught = !check(Beginning(trial.state, damaged, count).excerpt()).empty();
            // These rules also rest on orders that have no row, which the excerpt may lack.
            std::erase_if(whole, [](const Violation& violation) { return violation.rule == 8; });
            refused.count(!whole.empty());
            return whole.empty() || is_caught ? Result<>() : fail("not caught: {}", whole.front().message);
        });
    });
    refused.expect_at_least(0.7, "damaged");
}

TEST(Excerpt, ARowThatBeginsTooEarlyOrWorksTooLittleIsRefused) {
    testing_support::Share judged;
    testing_support::for_each_seed(120, [&](Trial& trial) -> Result<> {
        for (const int count : lengths_of_beginnings(trial)) {
            judged.count(count > 0);
            if (count == 0) continue;
            Beginning early(trial.state, trial.published, count);
            v1::Operation& moved = *early.rows.mutable_operations(count - 1);
            shift_row(moved, to_time(trial.state.now()) - to_time(moved.setup_start()) - 1);
            if (check(early.excerpt()).empty()) return fail("row {} may begin in the past", count);

            Beginning hasty(trial.state, trial.published, count);
            v1::Operation& cut = *hasty.rows.mutable_operations(count - 1);
            if (cut.auxiliary()) continue;
            cut.mutable_end()->set_seconds(cut.end().seconds() - 1);
            if (check(hasty.excerpt()).empty()) return fail("row {} may end early", count);
        }
        return {};
    });
    judged.expect_at_least(0.7, "beginnings");
}

/// The rules that the first rows of the plan for these orders break, once the row at `dropped` is taken out.
std::set<int> rules_broken_without(const std::string& orders, int dropped, int count) {
    const v1::Scenario state = testing_support::scenario_from(R"({"now": "2027-01-04 00:00", "plant": {"id": "p",
        "machines": [{"id": "M1"}, {"id": "M2"}], "routes": [
        {"product": "part", "steps": [{"id": "1", "options": [{"machine": "M1", "time": "10m"}]}]},
        {"product": "fixed", "steps": [{"id": "1", "options": [{"machine": "M1", "time": "10m"}]},
                                       {"id": "2", "options": [{"machine": "M2", "time": "10m"}]}]},
        {"product": "free", "min_lot": 1, "steps": [{"id": "1", "options": [{"machine": "M1", "time": "10m"}]},
                                                    {"id": "2", "options": [{"machine": "M2", "time": "10m"}]}]},
        {"product": "kit", "steps": [{"id": "1", "consumes": [{"material": "part", "quantity": 1}],
                                      "options": [{"machine": "M2", "time": "10m"}]}]},
        {"product": "box", "steps": [{"id": "1", "options": [{"machine": "M2", "time": "10m"}]}]}]},
        "materials": [{"id": "part"}], "orders": [)" + orders +
                                                              "]}");
    Beginning beginning(state, Planner().solve(state).value(), count);
    beginning.rows.mutable_operations()->DeleteSubrange(dropped, 1);
    std::set<int> rules;
    for (const Violation& violation : check(beginning.excerpt())) rules.insert(violation.rule);
    return rules;
}

TEST(Excerpt, MayLackALaterRowButNotOneThatIsWaitedFor) {
    const std::vector<std::pair<std::string, int>> cases{
        {R"({"id": "A", "product": "fixed"})", 7},
        {R"({"id": "A", "product": "free"})", 11},
        {R"({"id": "A", "product": "part"}, {"id": "B", "product": "kit"})", 10},
        {R"({"id": "A", "product": "part"}, {"id": "B", "product": "box", "after": ["A"]})", 7}};
    for (const auto& [orders, rule] : cases) {
        EXPECT_EQ(rules_broken_without(orders, 0, 2), std::set{rule}) << orders;
        EXPECT_EQ(rules_broken_without(orders, 1, 2), std::set<int>()) << orders;
    }
    const std::string running =
        R"({"id": "A", "product": "fixed", "progress": [{"step": "1", "machine": "M1", "start": "2027-01-04 00:00"}]})";
    EXPECT_EQ(rules_broken_without(running, 0, 1), std::set{12});
}

TEST(Excerpt, ItsPlanRowsKnowOnlyItsOrders) {
    const v1::Scenario state = testing_support::scenario_from(R"({"now": "2027-01-04 00:00", "plant": {"id": "p",
        "machines": [{"id": "M"}], "routes": [{"product": "P", "steps": [{"id": "1", "options": [{"machine": "M", "time": "1h"}]}]}]},
        "orders": [{"id": "A", "product": "P"}, {"id": "B", "product": "P", "after": ["A"]}]})");
    const Beginning beginning(state, Planner().solve(state).value(), 1);
    const PlanRows rows(beginning.excerpt());
    EXPECT_EQ(rows.of_order("A").order, &state.orders(0));
    EXPECT_EQ(rows.of_order("A").find(beginning.rows.operations(0)), &beginning.rows.operations(0));
    EXPECT_EQ(rows.on_machine("M").size(), 1);
    EXPECT_EQ(rows.of_order("B").order, nullptr);
}

}  // namespace
}  // namespace takt
