#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "daemon/erp/erp_settings.h"
#include "daemon/http/access.h"
#include "daemon/mqtt/gateway.h"
#include "daemon/runtime/search_thread.h"
#include "daemon/service/log.h"
#include "daemon/service/service.h"
#include "daemon/tags/rule.h"

namespace takt {

enum class ClockKind { kWall, kEvents };

struct Settings {
    /// A plant or a scenario. Empty if the state alone is to be used.
    std::string plant;
    /// Of a plant that begins empty, with no file. Empty for the usual one.
    std::string plant_id;
    std::string state = "takt-state";
    ClockKind clock = ClockKind::kWall;
    Seconds late_after = kDefaultLateAfter;
    /// Only its name and its sequence are set.
    SolveOptions method;
    bool netting = false;
    bool learnt_times = false;
    Retention keep = kUsualRetention;
    MqttSettings mqtt;
    TagSettings tags;
    ErpSettings erp;
    HttpAddress http;
    AccessSettings http_access;
    OptimizerSettings optimizer;
    ApprovalSettings approval;
    LogLevel log_level = LogLevel::kInfo;
    /// The text of each key that was set, to tell what a reload changes.
    std::map<std::string, std::string> given;
};

/// Sets one key, such as "mqtt.broker", from text. Flags and the file share these names and checks. An error leaves
/// it to the caller to name the key or the flag.
Result<> assign_setting(Settings& settings, std::string_view key, const std::string& text);

/// Sets the keys of a TOML document. Its relative paths count from `folder`. An error names the line and the key.
Result<> read_settings(Settings& settings, std::string_view toml, const std::filesystem::path& folder);

/// Checks that the keys fit together, and that the files with passwords, certificates and tokens can be used.
Result<> check_settings(const Settings& settings);

/// The keys that differ, and that a reload cannot apply.
std::vector<std::string> keys_needing_restart(const Settings& running, const Settings& wanted);

}  // namespace takt
