#include "core/batch/netting.h"
#include "core/model/defaults.h"
#include "core/state/fold.h"
#include "daemon/cli/commands.h"
#include "daemon/cli/scenario_source.h"
#include "daemon/cli/search_arguments.h"
#include "daemon/cli/text/table.h"
#include "proto/json/json.h"
#include "proto/values/text.h"
#include "storage/files/file.h"

namespace takt {
namespace {

struct NetArguments {
    ScenarioSource source;
    std::string output;
};

std::string format_netting(const v1::Scenario& before, const Netting& netting) {
    if (netting.events.empty()) return "The orders need no change.\n";
    const Zone zone = zone_of(before.plant());
    std::vector<std::vector<std::string>> rows{{"change", "order", "product", "route", "quantity", "release", "due"}};
    for (const v1::Event& event : netting.events) {
        if (event.has_order_cancelled()) {
            rows.push_back({"cancel", event.order_cancelled().order(), "", "", "", "", ""});
            continue;
        }
        const v1::Order& order = event.order();
        const bool is_new = std::ranges::count(before.orders(), order.id(), &v1::Order::id) == 0;
        rows.push_back({is_new ? "add" : "replace", order.id(), order.product(), order.route(),
                        fmt::format("{:.10g}", order.quantity()), zone.format(to_time(order.release())),
                        order.has_due() ? zone.format(to_time(order.due())) : ""});
    }
    return format_table(std::move(rows));
}

Result<ExitStatus> run_net(const NetArguments& arguments) {
    const auto loaded = load_for_planning(arguments.source);
    if (!loaded) return pass_on(loaded);
    v1::Scenario& scenario = **loaded;
    Result<Netting> netting = net(scenario);
    if (!netting) return fail_in_file(arguments.source.path, netting.error());
    const std::string table = format_netting(scenario, *netting);
    IndexedState indexed(scenario);
    for (v1::Event& event : netting->events) {
        *event.mutable_time() = scenario.now();
        if (const Result<> folded = fold(indexed, event); !folded)
            return fail_in_file(arguments.source.path, folded.error());
    }
    for (const std::string& warning : netting->warnings) fmt::print(stderr, "warning: {}\n", printable(warning));
    Result<> written;
    if (!arguments.output.empty())
        written = write_file(arguments.output, to_json(scenario, JsonLayout::kIndented) + "\n");
    if (written && arguments.output != "-") written = write_file("-", table);
    return written.map([] { return ExitStatus::kDone; });
}

}  // namespace

Command net_command() {
    const auto given = std::make_shared<NetArguments>();
    return {.name = "net",
            .summary = "Turn demands and stock targets into batch orders",
            .arguments = given->source.arguments_and(
                {{"-o,--output", "SCENARIO", "Write the scenario with its batches, or - for standard output",
                  into(given->output)}}),
            .run = [given] { return run_net(*given); },
            .footer = "With no -o it only lists the changes.\n\nExample:\n  takt net demand.json -o batches.json"};
}

}  // namespace takt
