#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "daemon/http/server.h"
#include "daemon/mqtt/gateway.h"
#include "daemon/runtime/search_thread.h"
#include "daemon/service/log.h"
#include "daemon/service/service.h"

namespace takt {

enum class ClockKind { kWall, kEvents };

struct Settings {
    /// A plant or a scenario. Empty if the state alone is to be used.
    std::string plant;
    std::string state = "takt-state";
    ClockKind clock = ClockKind::kWall;
    Seconds late_after = kDefaultLateAfter;
    /// Only its name and its sequence are set.
    SolveOptions method;
    bool netting = false;
    MqttSettings mqtt;
    HttpAddress http;
    OptimizerSettings optimizer;
    ApprovalSettings approval;
    LogLevel log_level = LogLevel::kInfo;
};

/// Sets one key, such as "mqtt.broker", from text. Flags and the file share these names and checks. An error leaves
/// it to the caller to name the key or the flag.
Result<> assign_setting(Settings& settings, std::string_view key, const std::string& text);

/// Sets the keys of a TOML document. Its relative paths count from `folder`. An error names the line and the key.
Result<> read_settings(Settings& settings, std::string_view toml, const std::filesystem::path& folder);

}  // namespace takt
