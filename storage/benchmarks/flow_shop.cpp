// Flow shops in the layouts of OR-Library, Taillard, Ruiz and Naderi.
#include <numeric>
#include <vector>

#include "storage/benchmarks/numbers.h"
#include "storage/benchmarks/readers.h"
#include "storage/benchmarks/shop_tables.h"

namespace takt {
namespace {

enum class DurationRows { kOnePerJob, kOnePerMachine };

void read_duration_table(NumberStream& numbers, ShopSize size, DurationRows rows, v1::Scenario& scenario) {
    const std::vector<Seconds> durations = read_durations(numbers, size.operations());
    for (std::size_t job = 0; job < size.jobs; ++job) {
        v1::Order& order = add_numbered_job(scenario);
        for (std::size_t machine = 0; machine < size.machines; ++machine) {
            const std::size_t cell =
                rows == DurationRows::kOnePerJob ? job * size.machines + machine : machine * size.jobs + job;
            add_machine_option(add_numbered_step(order), static_cast<std::int64_t>(machine), durations[cell]);
        }
    }
}

// The machines, their line and the jobs. How many numbers there are tells whether machine numbers are among them.
void read_flow_line(NumberStream& numbers, ShopSize size, std::size_t numbers_after, DurationRows rows,
                    v1::Scenario& scenario) {
    const std::size_t plain = size.operations() + numbers_after;
    const std::size_t paired = plain + size.operations();
    if (numbers.left() != plain && numbers.left() != paired) {
        numbers.refuse(fmt::format("expected {} more numbers for {}, or {} with machine numbers, found {}", plain,
                                   size.describe(), paired, numbers.left()));
    }
    if (numbers.failed()) return;
    add_numbered_machines(scenario, static_cast<std::int64_t>(size.machines));
    v1::Line& line = *scenario.mutable_plant()->add_lines();
    line.set_id("line");
    for (const v1::Machine& machine : scenario.plant().machines()) line.add_machines(machine.id());
    if (numbers.left() == paired) {
        read_machine_duration_pairs(numbers, size, Visits::kInMachineOrder, scenario);
    } else {
        read_duration_table(numbers, size, rows, scenario);
    }
}

}  // namespace

Result<> read_flow_shop(BenchmarkText text, v1::Scenario& scenario) {
    NumberStream numbers(text.file, text.instance);
    const ShopSize size = read_shop_size(numbers);
    // A square table is taken as Taillard's.
    const bool by_job = numbers.next_line_size() == size.machines && size.machines != size.jobs;
    // Or else a file of pairs that is cut in half would pass for a table of durations.
    if (numbers.next_line_size() == 2 * size.machines && size.jobs != 2 * size.machines)
        numbers.holds(2 * size.operations(), size.describe());
    read_flow_line(numbers, size, 0, by_job ? DurationRows::kOnePerJob : DurationRows::kOnePerMachine, scenario);
    return numbers.finish();
}

Result<> read_no_wait_flow_shop(BenchmarkText text, v1::Scenario& scenario) {
    Result<> read = read_flow_shop(text, scenario);
    for (v1::Order& job : *scenario.mutable_orders()) {
        for (int step = 0; step + 1 < job.steps_size(); ++step) job.mutable_steps(step)->mutable_max_wait();
    }
    return read;
}

Result<> read_blocking_flow_shop(BenchmarkText text, v1::Scenario& scenario) {
    Result<> read = read_flow_shop(text, scenario);
    v1::Plant& plant = *scenario.mutable_plant();
    for (int machine = 0; machine + 1 < plant.machines_size(); ++machine)
        plant.mutable_machines(machine)->set_buffer(0);
    return read;
}

Result<> read_flow_shop_setups(BenchmarkText text, v1::Scenario& scenario) {
    NumberStream numbers(text.file, text.instance);
    const ShopSize size = read_shop_size(numbers);
    if (size.jobs > numbers.left()) numbers.refuse(fmt::format("too few numbers for {}", size.describe()));
    read_flow_line(numbers, size, size.operations() * size.jobs, DurationRows::kOnePerJob, scenario);
    std::vector<std::string> families;
    for (const v1::Order& job : scenario.orders()) families.push_back(job.id());
    for (int machine = 0; machine < scenario.plant().machines_size(); ++machine) {
        read_setup_matrix(numbers, families, add_machine_changeover(scenario, machine));
    }
    return numbers.finish();
}

Result<> read_hybrid_flow_shop(BenchmarkText text, v1::Scenario& scenario) {
    constexpr std::int64_t kMostOptions = 5'000'000;
    NumberStream numbers(text.file, text.instance);
    const std::int64_t jobs = numbers.next_count("the number of jobs");
    std::vector<std::int64_t> stages(numbers.next_count("the number of stages"));
    for (std::int64_t& parallel : stages)
        parallel = numbers.next("a stage's number of machines", 1, kMostBenchmarkMachines);
    const std::int64_t machines = std::reduce(stages.begin(), stages.end());
    if (machines > kMostBenchmarkMachines || jobs * machines > kMostOptions) {
        numbers.refuse(
            fmt::format("{} jobs on {} machines are too many; expected at most {} machines and {} pairs of the two",
                        jobs, machines, kMostBenchmarkMachines, kMostOptions));
    }
    if (!numbers.holds(jobs * stages.size(), fmt::format("{} jobs in {} stages", jobs, stages.size())))
        return numbers.finish();
    add_numbered_machines(scenario, machines);
    for (std::int64_t job = 0; job < jobs; ++job) {
        v1::Order& order = add_numbered_job(scenario);
        std::int64_t machine = 0;
        for (const std::int64_t parallel : stages) {
            v1::Step& step = add_numbered_step(order);
            const Seconds time = numbers.next("a duration");
            for (const std::int64_t end = machine + parallel; machine < end; ++machine)
                add_machine_option(step, machine, time);
        }
    }
    return numbers.finish();
}

}  // namespace takt
