#include "core/model/validate.h"
#include "daemon/cli/commands.h"
#include "daemon/cli/link/live_floor.h"
#include "daemon/cli/offline/comparison.h"
#include "daemon/cli/screen/terminal.h"
#include "proto/values/text.h"
#include "storage/files/file.h"
#include "storage/files/scenario_file.h"

namespace takt {
namespace {

struct SimulateArguments {
    std::string file;
    PlantAddress address;
    std::optional<double> speed;
    std::chrono::milliseconds duration{0};
    std::optional<std::chrono::milliseconds> span;
    simulation::Disturbances disturbances{.overrun_share = 0.2, .scrap_share = 0.05};
    std::optional<std::chrono::milliseconds> arrival_gap;
    std::chrono::milliseconds breakdown_gap = std::chrono::hours(100);
    std::chrono::milliseconds repair_time = std::chrono::hours(2);
    std::chrono::milliseconds sick_gap = std::chrono::hours(40 * 24);
    bool offline = false;
    simulation::Comparison comparison;
};

Seconds whole_seconds(std::chrono::milliseconds span) { return std::chrono::ceil<std::chrono::seconds>(span).count(); }

Result<> check_simulation(const SimulateArguments& arguments) {
    if (arguments.speed && *arguments.speed < 0)
        return fail("--speed: {} is negative; expected 0 or more", *arguments.speed);
    if (!arguments.offline && arguments.comparison.is_asked_for()) {
        return fail(
            "--policy, --work, --stability, --frozen, --json and --samples need --offline; a daemon has its own "
            "settings");
    }
    if (arguments.offline && arguments.duration.count() > 0) {
        return fail("--for: an offline run reads no clock; expected --span, the plant time in which orders arrive");
    }
    if (arguments.offline && (arguments.speed || arguments.address.broker.address != kDefaultBroker)) {
        return fail("--speed and --broker need a daemon; --offline uses none, and runs as fast as it can");
    }
    for (const auto& [flag, share] : {std::pair("--overruns", arguments.disturbances.overrun_share),
                                      std::pair("--scrap", arguments.disturbances.scrap_share),
                                      std::pair("--pauses", arguments.disturbances.pause_share),
                                      std::pair("--rework", arguments.disturbances.rework_share),
                                      std::pair("--slips", arguments.disturbances.slip_share)}) {
        if (share < 0 || share > 1) return fail("{}: {} is no share; expected a number from 0 to 1", flag, share);
    }
    return {};
}

simulation::Disturbances disturbances_of(const SimulateArguments& arguments, const v1::Scenario& scenario, Time start) {
    simulation::Disturbances disturbances = arguments.disturbances;
    disturbances.arrival_gap =
        arguments.arrival_gap
            ? whole_seconds(*arguments.arrival_gap)
            : simulation::steady_arrival_gap(scenario, scenario.has_now() ? to_time(scenario.now()) : start);
    disturbances.breakdown_gap = whole_seconds(arguments.breakdown_gap);
    disturbances.repair_time = whole_seconds(arguments.repair_time);
    disturbances.sick_gap = whole_seconds(arguments.sick_gap);
    return disturbances;
}

void print_outcome(const simulation::SimulatedFloor& floor, const LiveFloor& live, Time start) {
    const auto late = std::ranges::count_if(floor.completions(), [](const simulation::Completion& completion) {
        return completion.order->has_due() && completion.time > to_time(completion.order->due());
    });
    fmt::print("Simulated {}. Events: {} accepted, {} rejected. Orders: {} completed, {} of them late.\n",
               format_span(floor.now() - start), live.accepted(), live.rejected(), floor.completions().size(), late);
}

/// An off-line run ends only when every order is done, which these would put off for good.
Result<> check_bearable(const simulation::Disturbances& disturbances, Seconds span) {
    constexpr Seconds kMostArrivals = 20'000;
    constexpr Seconds kMostRepairForEachGap = 10;
    if (const Seconds gap = disturbances.arrival_gap; gap > 0 && span / gap > kMostArrivals) {
        return fail("--arrival-gap: {} brings about {} orders in {}; expected at most {}", format_span(gap), span / gap,
                    format_span(span), kMostArrivals);
    }
    if (const Seconds gap = disturbances.breakdown_gap;
        gap > 0 && disturbances.repair_time > kMostRepairForEachGap * gap) {
        return fail(
            "--breakdown-gap: {} leaves the machines no time; expected at least a tenth of --repair, which is {}",
            format_span(gap), format_span(disturbances.repair_time));
    }
    if (const Seconds gap = disturbances.sick_gap; gap > 0 && gap < kDay) {
        return fail("--sick-gap: {} leaves the people no time; expected at least a day", format_span(gap));
    }
    return {};
}

Result<ExitStatus> simulate_offline(const SimulateArguments& arguments, const v1::Scenario& scenario) {
    if (!scenario.has_now()) {
        return fail_in_file(arguments.file, Error{"now: missing; expected the time at which the simulation begins"});
    }
    const Time start = to_time(scenario.now());
    simulation::Disturbances disturbances = disturbances_of(arguments, scenario, start);
    const Seconds span = arguments.span ? whole_seconds(*arguments.span) : 30 * kDay;
    if (const Result<> bearable = check_bearable(disturbances, span); !bearable) return pass_on(bearable);
    disturbances.last_arrival = start + span;
    return arguments.comparison.run(scenario, disturbances);
}

Result<ExitStatus> run_simulate(const SimulateArguments& arguments) {
    if (const Result<> usable = check_simulation(arguments); !usable) return pass_on(usable);
    const Result<v1::Scenario> scenario = read_scenario_file(arguments.file);
    if (!scenario) return pass_on(scenario);
    if (const Result<> valid = validate_scenario(*scenario, Orphans::kKeep); !valid) {
        return fail_in_file(arguments.file, valid.error());
    }
    if (arguments.offline) return simulate_offline(arguments, *scenario);

    PlantAddress address = arguments.address;
    address.plant = scenario->plant().id();
    const StopCondition stop(arguments.duration);
    LiveFloor live(address, stop);
    if (const Result<> opened = live.open(); !opened) return pass_on(opened);
    if (Terminal::available())
        fmt::print("Following plant {} on {}. Ctrl-C ends it.\n", quote(address.plant), address.broker.address);
    const std::optional<Time> start = live.await_daemon();
    if (!start) {
        fmt::print(stderr, "No daemon came online for plant {} on {}.\n", quote(address.plant), address.broker.address);
        return ExitStatus::kCheckFailed;
    }

    simulation::SimulatedFloor floor(*scenario, *start, disturbances_of(arguments, *scenario, *start));
    live.run(floor, arguments.speed.value_or(60), arguments.span ? *start + whole_seconds(*arguments.span) : kNever);
    print_outcome(floor, live, *start);
    return live.rejected() == 0 ? ExitStatus::kDone : ExitStatus::kCheckFailed;
}

}  // namespace

Command simulate_command() {
    auto arguments = std::make_shared<SimulateArguments>();
    simulation::Disturbances& disturbances = arguments->disturbances;
    Command command{
        .name = "simulate",
        .summary = "Simulate a plant floor that follows the daemon's dispatch lists, or compare policies offline.",
        .arguments =
            {{"FILE", "", "The scenario that the daemon runs", into(arguments->file), true},
             {"--speed", "N", "Plant seconds in each real second; 0 is as fast as the daemon answers (60)",
              into(arguments->speed)},
             {"--for", "DURATION", "End after this much real time", into(arguments->duration)},
             {"--span", "DURATION", "End after this much plant time; with --offline, end the arrivals (30d)",
              into(arguments->span)},
             {"--seed", "N", "Seed of the random disturbances (1)", into(disturbances.seed)},
             {"--arrival-gap", "DURATION", "Mean time between new orders; 0 for none (the scenario's own rate)",
              into(arguments->arrival_gap)},
             {"--overruns", "SHARE", "Share of operations that take too long (0.2)", into(disturbances.overrun_share)},
             {"--scrap", "SHARE", "Share of operations that scrap parts (0.05)", into(disturbances.scrap_share)},
             {"--pauses", "SHARE", "Share of jobs that are set aside half way (0)", into(disturbances.pause_share)},
             {"--rework", "SHARE", "Share of jobs that have to be done again (0)", into(disturbances.rework_share)},
             {"--slips", "SHARE", "Share of starts before which a wrong row is reported and taken back (0)",
              into(disturbances.slip_share)},
             {"--breakdown-gap", "DURATION", "Mean open time between a machine's breakdowns; 0 for none (100h)",
              into(arguments->breakdown_gap)},
             {"--repair", "DURATION", "Mean time to repair (2h)", into(arguments->repair_time)},
             {"--sick-gap", "DURATION", "Mean time between a person's sick days; 0 for none (40d)",
              into(arguments->sick_gap)},
             {"--offline", "", "Plan in this process, with no daemon or broker", into(arguments->offline)}},
        .run = [arguments] { return run_simulate(*arguments); },
        .footer = "A daemon stores these events like any others. Give it its own --state folder, and --clock events."};
    std::ranges::move(arguments->comparison.arguments(), std::back_inserter(command.arguments));
    add_broker_arguments(command, arguments->address);
    return command;
}

}  // namespace takt
