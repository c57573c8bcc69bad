// Job shops in the layouts of OR-Library and of Taillard, and flexible job shops in that of Brandimarte.
#include <algorithm>
#include <vector>

#include "storage/benchmarks/numbers.h"
#include "storage/benchmarks/readers.h"
#include "storage/benchmarks/shop_tables.h"

namespace takt {
namespace {

// Taillard gives a table of durations and then one of machines, each row of which holds 1 to m in some order.
bool has_table_of_machines(const NumberStream& numbers, ShopSize size) {
    if (numbers.next_line_size() != size.machines) return false;
    return std::ranges::all_of(numbers.rest().subspan(size.operations()), [&](const NumberStream::Number& number) {
        return number.value >= 1 && static_cast<std::size_t>(number.value) <= size.machines;
    });
}

void read_durations_then_machines(NumberStream& numbers, ShopSize size, v1::Scenario& scenario) {
    const std::vector<Seconds> durations = read_durations(numbers, size.operations());
    for (std::size_t operation = 0; operation < size.operations(); ++operation) {
        if (operation % size.machines == 0) add_numbered_job(scenario);
        add_machine_option(add_numbered_step(*scenario.mutable_orders()->rbegin()), numbers.next("a machine") - 1,
                           durations[operation]);
    }
}

struct FlexibleOption {
    int job = 0;
    int step = 0;
    std::int64_t machine = 0;
    Seconds time = 0;
};

// The setups that follow the jobs: for each machine a matrix over the jobs, or over the operations.
void read_flexible_setups(NumberStream& numbers, const std::vector<FlexibleOption>& options, v1::Scenario& scenario) {
    const std::size_t machines = scenario.plant().machines_size();
    const std::size_t jobs = scenario.orders_size();
    std::vector<std::size_t> first_operation{0};
    for (const v1::Order& job : scenario.orders()) first_operation.push_back(first_operation.back() + job.steps_size());
    const std::size_t operations = first_operation.back();
    const bool by_job = numbers.left() == machines * jobs * jobs;
    if (!by_job && numbers.left() != machines * operations * operations) {
        return numbers.refuse(
            fmt::format("expected {} more numbers for setups between jobs, or {} between operations, found {}",
                        machines * jobs * jobs, machines * operations * operations, numbers.left()));
    }
    // A family keeps an empty name on the machines that cannot run it, whose setups are mere placeholders.
    std::vector<std::vector<std::string>> families(machines, std::vector<std::string>(by_job ? jobs : operations));
    for (const FlexibleOption& option : options) {
        v1::Order& job = *scenario.mutable_orders(option.job);
        v1::Step& step = *job.mutable_steps(option.step);
        if (!by_job) step.set_family(job.id() + "/" + step.id());
        families[option.machine][by_job ? option.job : first_operation[option.job] + option.step] =
            by_job ? job.id() : step.family();
    }
    for (std::size_t machine = 0; machine < machines; ++machine) {
        read_setup_matrix(numbers, families[machine],
                          add_machine_changeover(scenario, static_cast<std::int64_t>(machine)));
    }
}

Result<> read_flexible(BenchmarkText text, bool needs_setups, v1::Scenario& scenario) {
    NumberStream numbers(text.file, text.instance);
    const std::int64_t jobs = numbers.next_count("the number of jobs");
    const std::int64_t machines = numbers.next("the number of machines", 1, kMostBenchmarkMachines);
    // The average number of machines for an operation, which some files leave out.
    if (numbers.left_on_line() > 0) numbers.skip(1);
    std::vector<FlexibleOption> options;
    std::int64_t first_machine = 1;
    std::int64_t last_machine = 0;
    for (int job = 0; job < jobs && !numbers.failed(); ++job) {
        v1::Order& order = add_numbered_job(scenario);
        const std::int64_t steps = numbers.next_count("a job's number of operations");
        for (int step = 0; step < steps && !numbers.failed(); ++step) {
            add_numbered_step(order);
            for (std::int64_t left = numbers.next("an operation's number of machines", 1, machines); left > 0; --left) {
                // Machines count from 1, unless a 0 shows otherwise.
                const std::int64_t machine =
                    numbers.next("a machine", last_machine == machines ? 1 : 0, machines + first_machine - 1);
                first_machine = std::min(first_machine, machine);
                last_machine = std::max(last_machine, machine);
                options.push_back({job, step, machine, numbers.next("a duration")});
            }
        }
    }
    if (numbers.failed()) return numbers.finish();
    add_numbered_machines(scenario, machines);
    for (FlexibleOption& option : options) {
        option.machine -= first_machine;
        add_machine_option(*scenario.mutable_orders(option.job)->mutable_steps(option.step), option.machine,
                           option.time);
    }
    if (needs_setups || numbers.left() > 0) read_flexible_setups(numbers, options, scenario);
    return numbers.finish();
}

}  // namespace

Result<> read_job_shop(BenchmarkText text, v1::Scenario& scenario) {
    NumberStream numbers(text.file, text.instance);
    const ShopSize size = read_shop_size(numbers);
    if (!numbers.holds(2 * size.operations(), size.describe())) return numbers.finish();
    add_numbered_machines(scenario, static_cast<std::int64_t>(size.machines));
    if (has_table_of_machines(numbers, size)) {
        read_durations_then_machines(numbers, size, scenario);
    } else {
        read_machine_duration_pairs(numbers, size, Visits::kInAnyOrder, scenario);
    }
    return numbers.finish();
}

Result<> read_flexible_job_shop(BenchmarkText text, v1::Scenario& scenario) {
    return read_flexible(text, false, scenario);
}

Result<> read_flexible_job_shop_setups(BenchmarkText text, v1::Scenario& scenario) {
    return read_flexible(text, true, scenario);
}

}  // namespace takt
