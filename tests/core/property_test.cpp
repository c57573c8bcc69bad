// Random plants and random event streams always get valid plans.
// TAKT_SEEDS=1-5000 widens the range, and TAKT_SEEDS=17 replays one. A failure writes its input to a file.
#include <gtest/gtest.h>

#include <map>

#include "core/check/rank.h"
#include "proto/json/json.h"
#include "tests/support/random_plant.h"
#include "tests/support/trial.h"

namespace takt {
namespace {

using testing_support::after_each_event;
using testing_support::for_each_seed;
using testing_support::Share;
using testing_support::Trial;

/// The rows by machine, since only a machine's own rows have an order.
std::vector<std::string> rows_by_machine(const v1::Schedule& schedule) {
    std::vector<std::pair<std::string, std::string>> keyed;
    for (const v1::Operation& row : schedule.operations())
        keyed.emplace_back(row.machine().empty() ? to_json(row) : row.machine(), to_json(row));
    std::ranges::stable_sort(keyed, {}, &std::pair<std::string, std::string>::first);
    std::vector<std::string> sorted(keyed.size());
    std::ranges::transform(keyed, sorted.begin(), &std::pair<std::string, std::string>::second);
    return sorted;
}

Result<> require_settled(Trial& trial) {
    const Result<v1::Schedule> again = trial.planner.repair(trial.state, trial.published);
    if (auto valid = trial.require_valid("second repair", again); !valid) return valid;
    if (rows_by_machine(*again) != rows_by_machine(trial.published)) return fail("a second repair changed the plan");
    return {};
}

/// With no `from`, since a worse result would give way to that. each_search_test.cpp looks at the searches one by one.
TEST(Property, SearchKeepsAPlanValidAndNeverWorsensIt) {
    Share gains;
    for_each_seed(300, [&](Trial& trial) -> Result<> {
        const auto searched = trial.planner.solve(trial.state, {.budget = trial.budget()});
        if (auto valid = trial.require_valid("search", searched); !valid) return valid;
        const Rank first = rank_of(trial.published.kpis());
        if (first.better_than(rank_of(searched->kpis()))) return fail("search made the plan worse");
        gains.count(rank_of(searched->kpis()).better_than(first));
        return {};
    });
    gains.expect_at_least(0.2, "plans that gained");
}

TEST(Property, APlanToStartFromIsNeverLost) {
    for_each_seed(100, [](Trial& trial) -> Result<> {
        const v1::Schedule good = trial.planner.solve(trial.state, {.budget = trial.budget()}).value();
        const auto again = trial.planner.solve(trial.state, {.from = good});
        if (auto valid = trial.require_valid("solve", again); !valid) return valid;
        if (rank_of(good.kpis()).better_than(rank_of(again->kpis()))) return fail("the plan got worse");
        return {};
    });
}

TEST(Property, EveryEventIsFollowedByAValidPlan) {
    for_each_seed(100, [](Trial& trial) {
        return after_each_event(trial, [&] { return trial.require_valid("solve", Planner().solve(trial.state)); });
    });
}

/// A method may find that the plant does not fit it, but a plan that it makes is valid. A planner that cannot use the
/// method's plan keeps the published one, so only a changed plan shows that the method was followed.
Result<> follow_method(Trial& trial, const char* method, Share& followed) {
    const Result<v1::Schedule> plan = trial.planner.replan(trial.state, trial.published, {.method = method});
    followed.count(plan && rows_by_machine(*plan) != rows_by_machine(trial.published));
    if (!plan && plan.error().message.starts_with("the method needs")) return {};
    if (plan && plan->unplanned_size() > trial.published.unplanned_size()) return fail("{} dropped an order", method);
    return trial.publish(method, plan);
}

/// Each method must have been followed after this share of the events.
void follow_methods(const std::vector<const char*>& methods, double least_share,
                    const std::function<Result<>(Trial&)>& prepare) {
    std::map<std::string, Share> followed;
    for_each_seed(30, [&](Trial& trial) -> Result<> {
        if (auto prepared = prepare(trial); !prepared) return prepared;
        return after_each_event(trial, [&] {
            Result<> held;
            for (const char* name : methods) held = held ? follow_method(trial, name, followed[name]) : held;
            return held;
        });
    });
    for (const char* name : methods) followed[name].expect_at_least(least_share, name);
}

/// Few random plants have the shape that a published method needs, so this gives the trial one that has: each of four
/// products passes every stage.
Result<> rebuild_as_stages(Trial& trial, int stages, int machines_in_stage) {
    testing_support::Dice dice(trial.seed);
    v1::Plant& plant = *trial.state.mutable_plant();
    plant.Clear();
    plant.set_id("stages");
    for (int machine = 0; machine < stages * machines_in_stage; ++machine)
        plant.add_machines()->set_id(fmt::format("M{}", machine));
    for (int product = 0; product < 4; ++product) {
        v1::Route& route = *plant.add_routes();
        route.set_product(fmt::format("P{}", product));
        for (int machine = 0; machine < plant.machines_size(); ++machine) {
            if (machine % machines_in_stage == 0) route.add_steps()->set_id(std::to_string(machine));
            v1::Option& option = *route.mutable_steps()->rbegin()->add_options();
            option.set_machine(plant.machines(machine).id());
            option.mutable_setup()->set_seconds(dice.between(0, 60) * kMinute);
            option.mutable_time()->set_seconds(dice.between(1, 8) * kHour);
        }
    }
    trial.state.clear_orders();
    for (int order = 0; order < 10; ++order)
        *trial.state.add_orders() = testing_support::random_order(trial.state, fmt::format("O{}", order), dice);
    return trial.publish("solve", trial.planner.solve(trial.state));
}

TEST(Property, ANamedMethodGoesOnFromAnyLiveState) {
    follow_methods({"given", "mdd", "total", "sct-queue"}, 0.01, [](Trial&) { return Result<>(); });
}

TEST(Property, TheOneMachineMethodsGoOnFromAnyLiveState) {
    follow_methods({"given", "late-job-swap", "best-first-job", "mdd"}, 0.1,
                   [](Trial& trial) { return rebuild_as_stages(trial, 1, 1); });
}

TEST(Property, TheStageMethodsGoOnFromAnyLiveState) {
    follow_methods({"total", "sct-lpst", "sct-queue"}, 0.1,
                   [](Trial& trial) { return rebuild_as_stages(trial, 3, 2); });
}

TEST(Property, RepairingARepairChangesNothing) {
    for_each_seed(60, [](Trial& trial) { return after_each_event(trial, [&] { return require_settled(trial); }); });
}

TEST(Property, AnImprovementStaysValidWhenAdoptedAfterLaterEvents) {
    Share improvements;
    Share adoptions;
    for_each_seed(25, [&](Trial& trial) {
        std::optional<v1::Schedule> candidate;
        return after_each_event(trial, [&]() -> Result<> {
            const auto adopted =
                candidate ? trial.planner.adopt(trial.state, trial.published, *candidate) : std::nullopt;
            if (candidate) adoptions.count(adopted.has_value());
            if (adopted) {
                if (!rank_of(adopted->kpis()).better_than(rank_of(trial.published.kpis())))
                    return fail("adopt took a plan that is no better");
                if (auto valid = trial.publish("adopt", *adopted); !valid) return valid;
            }
            candidate = trial.planner.improve(trial.state, trial.published, trial.budget());
            improvements.count(candidate.has_value());
            return candidate ? trial.require_valid("improve", *candidate) : Result<>();
        });
    });
    improvements.expect_at_least(0.02, "rounds that found a better plan");
    adoptions.expect_at_least(0.2, "better plans that were adopted");
}

}  // namespace
}  // namespace takt
