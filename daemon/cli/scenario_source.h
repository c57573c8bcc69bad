#pragma once

#include <memory>
#include <string>
#include <vector>

#include "daemon/command/command.h"
#include "proto/values/result.h"
#include "takt/v1/scenario.pb.h"

namespace takt {

/// The scenario or benchmark file that a command works on.
struct ScenarioSource {
    std::string path;
    std::string format;
    unsigned instance = 0;
    bool keep_orphans = false;

    /// FILE and the options on how to read it, followed by a command's own arguments.
    std::vector<Argument> arguments_and(const std::vector<Argument>& others);

    /// The scenario, validated. It may lack a `now`.
    [[nodiscard]] Result<std::shared_ptr<v1::Scenario>> load() const;
};

}  // namespace takt
