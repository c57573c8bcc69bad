#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "core/planner/planner.h"
#include "takt/v1/event.pb.h"

/// The frame of a property test. TAKT_SEEDS=1-5000 widens the range of seeds, and TAKT_SEEDS=17 replays one.
namespace takt::testing_support {

/// A random plant in use. After a failure it holds the input that failed.
struct Trial {
    std::uint64_t seed = 0;
    v1::Scenario state;
    v1::Schedule published;
    Planner planner = Planner();
    /// The events that were accepted.
    std::vector<v1::Event> journal = {};

    /// For a short search whose result repeats.
    [[nodiscard]] Budget budget() const { return {.work = 3000, .seed = seed}; }

    /// The checker passes the plan and agrees with its figures. `source` names its maker in the error.
    [[nodiscard]] Result<> require_valid(const char* source, const Result<v1::Schedule>& plan) const;
    /// Makes it the published plan if it is valid.
    Result<> publish(const char* source, const Result<v1::Schedule>& plan);
    /// Folds the event in, and publishes the repaired plan.
    Result<> take(v1::Event event);
};

/// Asks `property` of each seed's plant, with its first plan published. A failure fails the running test, and writes
/// the trial's scenario and plan to files.
void for_each_seed(std::uint64_t usual_count, const std::function<Result<>(Trial&)>& property);

/// Runs a stream of random events, and asks `property` after each.
Result<> after_each_event(Trial& trial, const std::function<Result<>()>& property);

/// Counts the cases that a test could judge, so that it cannot pass because the code declined them all.
class Share {
public:
    void count(bool is_judged) {
        judged_ += is_judged ? 1 : 0;
        ++all_;
    }

    /// Fails the running test if less than this share was judged. A few seeds picked by TAKT_SEEDS are let off.
    void expect_at_least(double share, const char* what) const;

private:
    int judged_ = 0;
    int all_ = 0;
};

}  // namespace takt::testing_support
