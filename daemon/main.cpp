#include <fmt/core.h>

#include <cstdlib>
#include <map>

#include "daemon/http/openapi.h"
#include "daemon/runtime/daemon.h"
#include "daemon/runtime/heap.h"
#include "storage/files/file.h"

namespace takt {
namespace {

struct DaemonFlags {
    std::string config;
    bool check_config = false;
    bool openapi = false;
    /// By the key that they override.
    std::map<std::string, std::string> overrides;
};

/// Checks the value at once, so that an error names the flag, and keeps it until the file has been read.
Binding overriding(DaemonFlags& flags, const std::string& key) {
    return {.assign = [&flags, key](const std::string& text) {
        flags.overrides[key] = text;
        Settings scratch;
        return assign_setting(scratch, key, text);
    }};
}

Result<Settings> gather_settings(const DaemonFlags& flags) {
    Settings settings;
    if (const char* from_systemd = std::getenv("STATE_DIRECTORY")) settings.state = from_systemd;
    if (!flags.config.empty()) {
        const Result<std::string> text = read_text_file(flags.config);
        if (!text) return pass_on(text);
        const Result<> read = read_settings(settings, *text, std::filesystem::path(flags.config).parent_path());
        if (!read) return fail_in_file(flags.config, read.error());
    }
    for (const auto& [key, text] : flags.overrides) {
        if (const Result<> assigned = assign_setting(settings, key, text); !assigned) return pass_on(assigned);
    }
    if (!settings.method.sequence.empty() && settings.method.method != "given") {
        return fail("sequence: the method {} makes its own; expected method = \"given\"", settings.method.method);
    }
    if (const Result<> valid = check_settings(settings); !valid) return pass_on(valid);
    return settings;
}

Result<ExitStatus> run_with_flags(const DaemonFlags& flags) {
    if (flags.openapi) {
        fmt::print("{}", describe_api());
        return ExitStatus::kDone;
    }
    const Result<Settings> settings = gather_settings(flags);
    if (!settings) return pass_on(settings);
    if (!flags.check_config) return run_daemon(*settings, [&flags] { return gather_settings(flags); });
    const Result<std::optional<v1::Scenario>> plant_file = read_plant_file(*settings);
    if (!plant_file) return pass_on(plant_file);
    fmt::print("The settings {} valid.\n", plant_file->has_value() ? "and the plant file are" : "are");
    return ExitStatus::kDone;
}

}  // namespace
}  // namespace takt

int main(int argc, char** argv) {
    takt::prepare_heap();
    using takt::into;
    using takt::overriding;
    takt::DaemonFlags flags;
    const takt::Command program{
        .name = "taktd",
        .summary = "Takes a plant's events over MQTT and HTTP, keeps its plan current and publishes dispatch lists.",
        .arguments =
            {
                {"--config", "FILE", "Settings in TOML; the other flags override them", into(flags.config)},
                {"--plant", "FILE", "A plant, or a scenario with first orders (none: begin empty)",
                 overriding(flags, "plant")},
                {"--plant-id", "ID", "With no plant file: the id of the empty plant (plant)",
                 overriding(flags, "plant_id")},
                {"--state", "DIR", "Where the database lives (takt-state)", overriding(flags, "state")},
                {"--broker", "tcp://HOST:PORT", "The MQTT broker; ssl:// for TLS (none: HTTP alone)",
                 overriding(flags, "mqtt.broker")},
                {"--http", "HOST:PORT", "Where to serve HTTP (127.0.0.1:8258)", overriding(flags, "http.listen")},
                {"--clock", "wall|events", "What moves now (wall)", overriding(flags, "clock")},
                {"--method", "METHOD", "Plan by this method of takt solve (auto)", overriding(flags, "method")},
                {"--check-config", "", "Check the settings and the plant file, and exit", into(flags.check_config)},
                {"--openapi", "", "Describe the HTTP API, and exit", into(flags.openapi)},
            },
        .run = [&flags] { return takt::run_with_flags(flags); },
        .footer = "Example:\n  taktd --plant plant.json --state state --broker tcp://127.0.0.1:1883",
    };
    return takt::run_program(program, {}, argc, argv);
}
