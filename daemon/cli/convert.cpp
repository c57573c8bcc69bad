#include "daemon/cli/commands.h"
#include "daemon/cli/scenario_source.h"
#include "proto/json/json.h"
#include "storage/files/file.h"

namespace takt {
namespace {

struct ConvertArguments {
    ScenarioSource source;
    std::string output = "-";
};

Result<ExitStatus> run_convert(const ConvertArguments& arguments) {
    const auto loaded = arguments.source.load();
    if (!loaded) return pass_on(loaded);
    return write_file(arguments.output, to_json(**loaded, JsonLayout::kIndented) + "\n").map([] {
        return ExitStatus::kDone;
    });
}

}  // namespace

Command convert_command() {
    const auto given = std::make_shared<ConvertArguments>();
    return {.name = "convert",
            .summary = "Write a scenario or a benchmark file as canonical JSON",
            .arguments = given->source.arguments_and(
                {{"-o,--output", "SCENARIO", "Where to write it, in place of standard output", into(given->output)}}),
            .run = [given] { return run_convert(*given); },
            .footer = "Example:\n  takt convert ft10.txt --format job-shop -o ft10.json"};
}

}  // namespace takt
