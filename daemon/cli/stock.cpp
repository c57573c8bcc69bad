#include "core/batch/projection.h"
#include "core/model/defaults.h"
#include "daemon/cli/batch_output.h"
#include "daemon/cli/commands.h"
#include "daemon/cli/scenario_source.h"
#include "daemon/cli/search_arguments.h"
#include "proto/json/json.h"
#include "storage/files/file.h"
#include "storage/files/scenario_file.h"

namespace takt {
namespace {

struct StockArguments {
    ScenarioSource source;
    std::string schedule_path;
    bool json = false;
};

Result<ExitStatus> run_stock(const StockArguments& arguments) {
    const auto loaded = load_for_planning(arguments.source);
    if (!loaded) return pass_on(loaded);
    const Result<v1::Schedule> schedule = read_schedule_file(arguments.schedule_path, zone_of((*loaded)->plant()));
    if (!schedule) return pass_on(schedule);
    const v1::StockProjection projection = project_days(**loaded, *schedule);
    const std::string text =
        arguments.json ? to_json(projection, JsonLayout::kIndented) + "\n" : format_stock(projection);
    return write_file("-", text).map([] { return ExitStatus::kDone; });
}

}  // namespace

Command stock_command() {
    const auto given = std::make_shared<StockArguments>();
    return {.name = "stock",
            .summary = "Project each material's stock by day under a schedule",
            .arguments = given->source.arguments_and({
                {"SCHEDULE", "", "A schedule in JSON", into(given->schedule_path), true},
                {"--json", "", "Print JSON, with each day's movements", into(given->json)},
            }),
            .run = [given] { return run_stock(*given); },
            .footer = "Example:\n  takt stock batches.json plan.json"};
}

}  // namespace takt
