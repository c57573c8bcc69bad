#include "storage/benchmarks/shop_tables.h"

#include "storage/benchmarks/readers.h"

namespace takt {

ShopSize read_shop_size(NumberStream& numbers) {
    constexpr std::size_t kMostSeedsAndBounds = 4;
    ShopSize size;
    size.jobs = numbers.next("the number of jobs", 1);
    size.machines = numbers.next("the number of machines", 1, kMostBenchmarkMachines);
    const std::size_t beside = numbers.left_on_line();
    if (beside <= kMostSeedsAndBounds && beside < numbers.left()) numbers.skip(beside);
    return size;
}

std::vector<Seconds> read_durations(NumberStream& numbers, std::size_t count) {
    std::vector<Seconds> durations(count);
    for (Seconds& duration : durations) duration = numbers.next("a duration");
    return durations;
}

void read_machine_duration_pairs(NumberStream& numbers, ShopSize size, Visits visits, v1::Scenario& scenario) {
    std::int64_t first = 1;
    for (std::size_t operation = 0; operation < size.operations(); ++operation) {
        if (numbers.rest()[2 * operation].value == 0) first = 0;
    }
    const auto machines = static_cast<std::int64_t>(size.machines);
    for (std::size_t job = 0; job < size.jobs; ++job) {
        v1::Order& order = add_numbered_job(scenario);
        for (std::int64_t step = 0; step < machines; ++step) {
            const std::int64_t machine = numbers.next("a machine", first, first + machines - 1);
            if (visits == Visits::kInMachineOrder && machine != first + step) {
                numbers.refuse(
                    fmt::format("expected machine {}, found {}; a flow shop's jobs visit the machines in order",
                                first + step, machine));
            }
            add_machine_option(add_numbered_step(order), machine - first, numbers.next("a duration"));
        }
    }
}

void read_setup_matrix(NumberStream& numbers, const std::vector<std::string>& families, v1::Changeover& changeover) {
    for (const std::string& from : families) {
        for (const std::string& to : families) {
            const Seconds time = numbers.next("a setup time");
            if (&from != &to && !from.empty() && !to.empty()) add_changeover_entry(changeover, from, to, time);
        }
    }
}

}  // namespace takt
