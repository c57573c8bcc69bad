#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "core/planner/planner.h"

namespace takt::simulation {

/// The ways of planning that a simulation compares, the daemon's last.
std::vector<std::string> policy_names();

/// One way of answering the floor's events. It reads no clock, so the same calls give the same plans.
class Policy {
public:
    /// Returns true if the plan sets an order back.
    using Publish = std::function<bool(v1::Schedule)>;

    /// `name` is one of `policy_names()`. `work` is the budget of each search.
    Policy(std::string name, std::uint64_t work) : name_(std::move(name)), work_(work) {}

    /// Publishes the plans that follow a change of state: one, or a repair and then its improvement. `published` and
    /// `told` must follow the latest plan throughout. Searches run only if `is_news`, or after a repair that sets an
    /// order back.
    Result<> answer(const v1::Scenario& state, const v1::Schedule& published, const ToldEnds& told, bool is_news,
                    const Publish& publish);

    /// Whether it lets a status wait for the search that follows a repair.
    [[nodiscard]] bool holds_statuses() const { return name_ == "default"; }

    /// The plans that the checker has refused since the last call.
    std::vector<std::string> take_faults() { return planner_.take_faults(); }

private:
    Result<v1::Schedule> plan(const v1::Scenario& state, const v1::Schedule& published, bool is_news);
    Budget next_budget() { return {.work = work_, .seed = ++searches_}; }

    std::string name_;
    std::uint64_t work_;
    std::uint64_t searches_ = 0;
    Planner planner_;
};

}  // namespace takt::simulation
