#pragma once

#include <functional>
#include <optional>

#include "daemon/command/command.h"
#include "daemon/runtime/settings.h"

namespace takt {

/// The plant file that the settings name, read and validated.
Result<std::optional<v1::Scenario>> read_plant_file(const Settings& settings);

/// Gives the settings as they are now, checked.
using SettingsReader = std::function<Result<Settings>()>;

/// Serves until SIGTERM or SIGINT, and reloads at SIGHUP. An error means bad settings or a plant file that does not
/// fit; anything else that stops the daemon is logged, and gives kCheckFailed.
Result<ExitStatus> run_daemon(const Settings& settings, const SettingsReader& read_again);

}  // namespace takt
