// Random plants and random event streams always get valid plans.
// TAKT_SEEDS=1-5000 widens the range, and TAKT_SEEDS=17 replays one. A failure writes its input to a file.
#include <fmt/core.h>
#include <gtest/gtest.h>

#include <array>
#include <fstream>
#include <tuple>

#include "core/check/check.h"
#include "core/model/validate.h"
#include "core/planner/planner.h"
#include "core/planner/write_and_check.h"
#include "core/state/fold.h"
#include "proto/json/json.h"
#include "tests/support/random_events.h"
#include "tests/support/random_plant.h"
#include "tests/support/seeds.h"

namespace takt {
namespace {

using testing_support::random_scenario;
using testing_support::RandomEvents;

constexpr int kEventsPerStream = 40;
constexpr std::uint64_t kSearchWork = 3000;

/// A plant in use. After a failure it holds the input that failed.
struct Trial {
    std::uint64_t seed = 0;
    v1::Scenario state;
    v1::Schedule published;
    Planner planner = Planner();

    [[nodiscard]] Budget budget() const { return {.work = kSearchWork, .seed = seed}; }

    [[nodiscard]] Result<> require_valid(const char* source, const Result<v1::Schedule>& plan) const {
        if (!plan) return fail("{}: {}", source, plan.error().message);
        // The planner's last resort makes any plan valid, so it counts as a failure here.
        for (const v1::Unplanned& entry : plan->unplanned()) {
            if (entry.reason().starts_with(kRefusedByChecker)) return fail("{}: {}", source, entry.reason());
        }
        const Verdict verdict = check(state, *plan);
        if (!verdict.violations.empty()) return fail("{}: {}", source, verdict.violations.front().message);
        v1::Kpis figures = plan->kpis();
        if (figures.lower_bound() > figures.objective() + 1e-6 && figures.has_lower_bound()) {
            return fail("{}: it is below its own lower bound", source);
        }
        figures.clear_lower_bound();
        if (to_json(verdict.kpis) != to_json(figures)) return fail("{}: its figures are not the checker's", source);
        return {};
    }

    Result<> publish(const char* source, const Result<v1::Schedule>& plan) {
        Result<> valid = require_valid(source, plan);
        if (valid) published = *plan;
        return valid;
    }

    Result<> take(v1::Event event) {
        advance(state, to_time(event.time()));
        complete_event(event, state, published);
        const std::string before = state.SerializeAsString();
        if (!fold(state, event) && state.SerializeAsString() != before) {
            return fail("a rejected event changed the state: {}", to_json(event));
        }
        if (auto valid = validate_scenario(state, Orphans::kKeep); !valid) return valid;
        return publish("repair", planner.repair(state, published));
    }
};

std::string save(const Trial& trial, const char* part, const google::protobuf::Message& message) {
    std::string path = fmt::format("{}takt-{}-{}-{}.json", ::testing::TempDir(),
                                   ::testing::UnitTest::GetInstance()->current_test_info()->name(), trial.seed, part);
    std::ofstream(path) << to_json(message, JsonLayout::kIndented);
    return path;
}

void for_each_seed(std::uint64_t usual_count, const std::function<Result<>(Trial&)>& property) {
    const auto [first, last] = testing_support::seed_range(usual_count);
    for (std::uint64_t seed = first; seed <= last; ++seed) {
        Trial trial{.seed = seed, .state = random_scenario(seed)};
        Result<> held = validate_scenario(trial.state);
        if (held) held = trial.publish("solve", trial.planner.solve(trial.state));
        if (held) held = property(trial);
        if (held) continue;
        ADD_FAILURE() << "seed " << seed << ": " << held.error().message << "\n  "
                      << save(trial, "scenario", trial.state) << "\n  " << save(trial, "published", trial.published);
    }
}

/// Runs a stream of events, and asks `property` after each.
Result<> after_each_event(Trial& trial, const std::function<Result<>()>& property) {
    RandomEvents events(trial.seed);
    for (int count = 1; count <= kEventsPerStream; ++count) {
        Result<> held = trial.take(events.next(trial.state, trial.published));
        if (held) held = property();
        if (!held) return fail("event {}: {}", count, held.error().message);
    }
    return {};
}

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
