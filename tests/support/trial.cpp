#include "tests/support/trial.h"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <fstream>

#include "core/check/check.h"
#include "core/model/validate.h"
#include "core/planner/write_and_check.h"
#include "core/state/fold.h"
#include "proto/json/binary.h"
#include "proto/json/json.h"
#include "tests/support/random_events.h"
#include "tests/support/random_plant.h"
#include "tests/support/seeds.h"

namespace takt::testing_support {
namespace {

constexpr int kEventsPerStream = 40;
constexpr std::uint64_t kSeedsForAShare = 100;

std::string save(const Trial& trial, const char* part, const google::protobuf::Message& message) {
    std::string path = fmt::format("{}takt-{}-{}-{}.json", ::testing::TempDir(),
                                   ::testing::UnitTest::GetInstance()->current_test_info()->name(), trial.seed, part);
    std::ofstream(path) << to_json(message, JsonLayout::kIndented);
    return path;
}

}  // namespace

Result<> Trial::require_valid(const char* source, const Result<v1::Schedule>& plan) const {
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

Result<> Trial::publish(const char* source, const Result<v1::Schedule>& plan) {
    Result<> valid = require_valid(source, plan);
    if (valid) published = *plan;
    return valid;
}

Result<> Trial::take(v1::Event event) {
    advance(state, to_time(event.time()));
    const std::string before = canonical_bytes(state);
    IndexedState indexed(state);
    PublishedRows rows(published);
    if (fold_at(indexed.now(), indexed, event, rows, journal_of(journal))) {
        journal.push_back(event);
    } else if (canonical_bytes(state) != before) {
        return fail("a rejected event changed the state: {}", to_json(event));
    }
    if (auto valid = validate_scenario(state, Orphans::kKeep); !valid) return valid;
    return publish("repair", planner.repair(state, published));
}

void for_each_seed(std::uint64_t usual_count, const std::function<Result<>(Trial&)>& property) {
    const auto [first, last] = seed_range(usual_count);
    for (std::uint64_t seed = first; seed <= last; ++seed) {
        Trial trial{.seed = seed, .state = random_scenario(seed)};
        Result<> held = validate_scenario(trial.state);
        try {
            if (held) held = trial.publish("solve", trial.planner.solve(trial.state));
            if (held) held = property(trial);
        } catch (const std::logic_error& broken) {
            held = fail("{}", broken.what());
        }
        if (held) continue;
        ADD_FAILURE() << "seed " << seed << ": " << held.error().message << "\n  "
                      << save(trial, "scenario", trial.state) << "\n  " << save(trial, "published", trial.published);
    }
}

Result<> after_each_event(Trial& trial, const std::function<Result<>()>& property) {
    RandomEvents events(trial.seed);
    for (int count = 1; count <= kEventsPerStream; ++count) {
        Result<> held = trial.take(events.next(trial.state, trial.published));
        if (held) held = property();
        if (!held) return fail("event {}: {}", count, held.error().message);
    }
    return {};
}

void Share::expect_at_least(double share, const char* what) const {
    ::testing::Test::RecordProperty(what, fmt::format("{} of {}", judged_, all_));
    if (const auto [first, last] = seed_range(kSeedsForAShare); last - first + 1 < kSeedsForAShare) return;
    EXPECT_GE(judged_, std::max(1.0, share * all_)) << what << ": only " << judged_ << " of " << all_;
}

}  // namespace takt::testing_support
