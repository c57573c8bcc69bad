#include "core/check/check.h"

#include "core/model/defaults.h"
#include "core/model/limits.h"
#include "daemon/cli/commands.h"
#include "daemon/cli/scenario_source.h"
#include "daemon/cli/schedule_output.h"
#include "proto/values/text.h"
#include "storage/files/file.h"
#include "storage/files/scenario_file.h"

namespace takt {
namespace {

struct CheckArguments {
    ScenarioSource source;
    std::string schedule_path;
};

Result<ExitStatus> run_check(const CheckArguments& arguments) {
    const auto loaded = arguments.source.load();
    if (!loaded) return pass_on(loaded);
    v1::Scenario& scenario = **loaded;
    const Result<v1::Schedule> schedule = read_schedule_file(arguments.schedule_path, zone_of(scenario.plant()));
    if (!schedule) return pass_on(schedule);
    if (!scenario.has_now()) {
        const Time now = to_time(schedule->now());
        if (!schedule->has_now() || now < limits::kEarliest || now > limits::kLatest) {
            return fail_in_file(arguments.schedule_path,
                                {"now: expected an instant from 1970 to 2199, since the scenario has none"});
        }
        *scenario.mutable_now() = schedule->now();
    }

    const Verdict verdict = check(scenario, *schedule);
    std::string report;
    for (const Violation& violation : verdict.violations)
        report += fmt::format("rule {}: {}\n", violation.rule, printable(violation.message));
    const std::size_t count = verdict.violations.size();
    if (count == 0) {
        report += fmt::format("The schedule is valid.\n\n{}",
                              format_figures(verdict.kpis, planned_weight_of(scenario, *schedule)));
    } else {
        report += fmt::format("The schedule has {} violation{}.\n", count, count == 1 ? "" : "s");
    }
    return write_file("-", report).map([count] { return count == 0 ? ExitStatus::kDone : ExitStatus::kCheckFailed; });
}

}  // namespace

Command check_command() {
    const auto given = std::make_shared<CheckArguments>();
    return {
        .name = "check",
        .summary = "Check a schedule against the rules, and recompute its figures",
        .arguments =
            given->source.arguments_and({{"SCHEDULE", "", "A schedule in JSON", into(given->schedule_path), true}}),
        .run = [given] { return run_check(*given); },
        .footer =
            "Exit status: 0 valid, 1 a rule is broken, 2 bad input.\n\nExample:\n  takt check plant.json plan.json"};
}

}  // namespace takt
