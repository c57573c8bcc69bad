#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "daemon/command/command.h"
#include "daemon/simulator/disturbances.h"

namespace takt::simulation {

/// What `takt simulate --offline` adds to the command.
struct Comparison {
    /// All of them when empty.
    std::vector<std::string> policies;
    std::optional<std::uint64_t> work;
    std::optional<double> stability;
    std::optional<double> steady_ends;
    std::optional<std::chrono::milliseconds> frozen;
    bool json = false;
    /// The folder for samples of the plans. Empty for none.
    std::string samples;

    std::vector<Argument> arguments();
    [[nodiscard]] bool is_asked_for() const {
        return !policies.empty() || work || stability || steady_ends || frozen || json || !samples.empty();
    }

    /// Runs each policy under the same disturbances, and prints what came of it. The scenario has a `now`.
    [[nodiscard]] Result<ExitStatus> run(v1::Scenario scenario, const Disturbances& disturbances) const;
};

}  // namespace takt::simulation
