// Random plants and random event streams always get valid plans.
// TAKT_SEEDS=1-5000 widens the range, and TAKT_SEEDS=17 replays one. A failure writes its input to a file.
#include <gtest/gtest.h>

#include <array>
#include <tuple>

#include "proto/json/json.h"
#include "tests/support/trial.h"

namespace takt {
namespace {

using testing_support::after_each_event;
using testing_support::for_each_seed;
using testing_support::Trial;

bool ranks_below(const v1::Kpis& plan, const v1::Kpis& other) {
    return std::tuple(plan.unplanned(), plan.past_deadline(), plan.objective() - 1e-6) >
           std::tuple(other.unplanned(), other.past_deadline(), other.objective());
}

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

TEST(Property, SearchKeepsAPlanValidAndNeverWorsensIt) {
    for_each_seed(300, [](Trial& trial) -> Result<> {
        const auto searched = trial.planner.solve(trial.state, {.from = trial.published, .budget = trial.budget()});
        if (auto valid = trial.require_valid("search", searched); !valid) return valid;
        if (ranks_below(searched->kpis(), trial.published.kpis())) return fail("search made the plan worse");
        return {};
    });
}

TEST(Property, EveryEventIsFollowedByAValidPlan) {
    for_each_seed(100, [](Trial& trial) {
        return after_each_event(trial, [&] { return trial.require_valid("solve", Planner().solve(trial.state)); });
    });
}

/// A method may find that the plant does not fit it, but a plan that it makes is valid.
Result<> follow_method(Trial& trial, const char* method) {
    const Result<v1::Schedule> plan = trial.planner.replan(trial.state, trial.published, {.method = method});
    if (!plan && plan.error().message.starts_with("the method needs")) return {};
    if (plan && plan->unplanned_size() > trial.published.unplanned_size()) return fail("{} dropped an order", method);
    return trial.publish(method, plan);
}

TEST(Property, ANamedMethodGoesOnFromAnyLiveState) {
    constexpr std::array kNames{"given", "mdd", "late-job-swap", "total", "sct-lpst", "sct-queue"};
    for_each_seed(30, [&](Trial& trial) {
        return after_each_event(trial, [&] {
            Result<> held;
            for (const char* name : kNames) held = held ? follow_method(trial, name) : held;
            return held;
        });
    });
}

TEST(Property, RepairingARepairChangesNothing) {
    for_each_seed(60, [](Trial& trial) { return after_each_event(trial, [&] { return require_settled(trial); }); });
}

TEST(Property, AnImprovementStaysValidWhenAdoptedAfterLaterEvents) {
    for_each_seed(25, [](Trial& trial) {
        std::optional<v1::Schedule> candidate;
        return after_each_event(trial, [&]() -> Result<> {
            if (const auto adopted =
                    candidate ? trial.planner.adopt(trial.state, trial.published, *candidate) : std::nullopt) {
                if (adopted->unplanned_size() > trial.published.unplanned_size()) return fail("adopt dropped an order");
                if (auto valid = trial.publish("adopt", *adopted); !valid) return valid;
            }
            candidate = trial.planner.improve(trial.state, trial.published, trial.budget());
            return candidate ? trial.require_valid("improve", *candidate) : Result<>();
        });
    });
}

}  // namespace
}  // namespace takt
