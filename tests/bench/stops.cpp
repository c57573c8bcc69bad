// What a short stop of each machine, or a pin, adds to the objective of a settled plan once it is repaired.
#include <chrono>
#include <numeric>

#include "core/model/defaults.h"
#include "core/model/validate.h"
#include "core/planner/live_plan.h"
#include "core/search/frame/random.h"
#include "daemon/command/command.h"
#include "storage/files/scenario_file.h"

namespace takt {
namespace {

struct StopArguments {
    std::string scenario;
    std::string schedule;
    std::chrono::milliseconds length = std::chrono::minutes(15);
    std::chrono::milliseconds after{0};
    unsigned pins = 0;
    bool lists_each = false;
};

struct Disruption {
    std::string name;
    Change change;
};

Change no_change(const v1::Scenario& scenario) {
    Change change;
    *change.parts.mutable_now() = scenario.now();
    *change.parts.mutable_downtimes() = scenario.downtimes();
    return change;
}

std::vector<Disruption> stops_of(const v1::Scenario& scenario, const StopArguments& arguments) {
    const Time start = to_time(scenario.now()) + arguments.after.count() / 1000;
    std::vector<Disruption> stops;
    for (const v1::Machine& machine : scenario.plant().machines()) {
        v1::Downtime& stop =
            *stops.emplace_back(Disruption{machine.id(), no_change(scenario)}).change.parts.add_downtimes();
        stop.set_machine(machine.id());
        *stop.mutable_start() = to_timestamp(start);
        *stop.mutable_end() = to_timestamp(start + arguments.length.count() / 1000);
    }
    return stops;
}

/// Each puts some operation of the first third of the plan up to a day later, at a time when its machine works.
std::vector<Disruption> pins_of(const v1::Scenario& scenario, const v1::Schedule& plan, unsigned count) {
    Random random(1);
    std::vector<Disruption> pins;
    while (pins.size() < count) {
        const v1::Operation& row = plan.operations(random.below(plan.operations_size() / 3 + 1));
        Time start = to_time(row.start());
        const Time until = start + random.below(kDay);
        for (const v1::Operation& other : plan.operations()) {
            if (other.machine() == row.machine() && to_time(other.start()) <= until)
                start = std::max(start, to_time(other.start()));
        }
        v1::Order& order = *pins.emplace_back(Disruption{row.order(), no_change(scenario)}).change.parts.add_orders();
        order = *std::ranges::find(scenario.orders(), row.order(), &v1::Order::id);
        v1::Pin& pin = *order.add_pins();
        pin.set_step(row.step());
        pin.set_lot(lot_of(row));
        pin.set_machine(row.machine());
        *pin.mutable_start() = to_timestamp(start);
    }
    return pins;
}

Result<ExitStatus> run_stops(const StopArguments& arguments) {
    const Result<v1::Scenario> scenario = read_scenario_file(arguments.scenario);
    if (!scenario) return pass_on(scenario);
    if (const Result<> valid = validate_scenario(*scenario); !valid) return pass_on(valid);
    const Result<v1::Schedule> settled = read_schedule_file(arguments.schedule, zone_of(scenario->plant()));
    if (!settled) return pass_on(settled);

    std::vector<double> rises;
    std::vector<double> milliseconds;
    const double before = settled->kpis().objective();
    for (Disruption& disruption :
         arguments.pins > 0 ? pins_of(*scenario, *settled, arguments.pins) : stops_of(*scenario, arguments)) {
        LivePlan live(*scenario, *settled);
        const std::clock_t began = std::clock();
        live.apply(std::move(disruption.change));
        const Result<v1::Schedule> repaired = live.repair();
        milliseconds.push_back(1e3 * static_cast<double>(std::clock() - began) / CLOCKS_PER_SEC);
        if (!repaired) return pass_on(repaired);
        if (repaired->unplanned_size() > settled->unplanned_size())
            return fail("{}: an order is unplanned", disruption.name);
        rises.push_back(100 * (repaired->kpis().objective() / before - 1));
        if (arguments.lists_each)
            fmt::print("{:12} {:6.1f}% {:7.1f} ms\n", disruption.name, rises.back(), milliseconds.back());
    }
    std::ranges::sort(milliseconds);
    fmt::print(
        "{} operations, objective {:.0f}: rise {:.1f}% on average, {:.1f}% at worst; processor time {:.1f} ms in the "
        "median, {:.1f} ms at most\n",
        settled->operations_size(), before, std::reduce(rises.begin(), rises.end()) / std::ssize(rises),
        std::ranges::max(rises), milliseconds[milliseconds.size() / 2], milliseconds.back());
    return ExitStatus::kDone;
}

}  // namespace
}  // namespace takt

int main(int argc, char** argv) {
    using takt::into;
    takt::StopArguments given;
    const takt::Command program{
        .name = "bench_stops",
        .summary = "Stops each machine of a plant in turn, and gives the rise of the objective in the repaired plan.",
        .arguments = {{"SCENARIO", "", "The plant and its orders", into(given.scenario)},
                      {"SCHEDULE", "", "Its plan, from takt solve", into(given.schedule)},
                      {"--length", "DURATION", "Of each stop (15m)", into(given.length)},
                      {"--after", "DURATION", "From now to each stop (0)", into(given.after)},
                      {"--pins", "N", "Try so many single pins instead", into(given.pins)},
                      {"--each", "", "Print a line for each", into(given.lists_each)}},
        .run = [&given] { return takt::run_stops(given); }};
    return takt::run_program(program, {}, argc, argv);
}
