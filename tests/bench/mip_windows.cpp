// Asks whether MIP blocks pay on plain sequencing. On random job shops, the search's plan is given the same processor
// time twice: for more search, and for windows of consecutive operations that CBC puts in their best order.
// Usage: bench_mip_windows [SECONDS [SHOPS]]
#include <fmt/core.h>
#include <sys/resource.h>

#include <array>
#include <numeric>

#include "core/compile/compile.h"
#include "core/mip/program.h"
#include "core/plan/read_plan.h"
#include "core/plan/timed_plan.h"
#include "core/planner/planner.h"
#include "core/search/frame/random.h"
#include "daemon/solver/cbc_process.h"

namespace takt {
namespace {

/// Of this process and of the solvers that have ended.
double processor_seconds() {
    double seconds = 0;
    for (const int who : {RUSAGE_SELF, RUSAGE_CHILDREN}) {
        rusage usage{};
        getrusage(who, &usage);
        for (const timeval& time : {usage.ru_utime, usage.ru_stime}) seconds += time.tv_sec + 1e-6 * time.tv_usec;
    }
    return seconds;
}

Budget processor_budget(double seconds) {
    return {.time_used = [seconds, began = processor_seconds()] { return (processor_seconds() - began) / seconds; }};
}

v1::Scenario random_job_shop(int jobs, int machines, Random& random) {
    v1::Scenario shop;
    shop.mutable_now();
    shop.mutable_plant()->mutable_objective()->set_makespan(1);
    std::vector<int> route(machines);
    std::iota(route.begin(), route.end(), 1);
    for (const int machine : route) shop.mutable_plant()->add_machines()->set_id(fmt::format("M{}", machine));
    for (int job = 1; job <= jobs; ++job) {
        v1::Order& order = *shop.add_orders();
        order.set_id(fmt::format("J{}", job));
        random.shuffle(route);
        for (const int machine : route) {
            v1::Step& step = *order.add_steps();
            step.set_id(fmt::format("{}", order.steps_size()));
            v1::Option& option = *step.add_options();
            option.set_machine(fmt::format("M{}", machine));
            option.mutable_time()->set_seconds(random.between(1, 99));
        }
    }
    return shop;
}

/// Orders the choices from `first` on anew, between the heads of those before and the tails of those after.
void resequence_window(TimedPlan& timed, Plan& plan, std::size_t first, std::size_t size) {
    const Problem& problem = timed.problem();
    const auto option = [&](const Choice& choice) { return problem.options[choice.option]; };
    const auto order = [&](const Choice& choice) { return problem.operations[choice.operation].order; };
    Table<MachineIndex, Time> machine_heads(problem.machines.size());
    Table<OrderIndex, Time> order_heads(problem.orders.size());
    auto machine_tails = machine_heads;
    auto order_tails = order_heads;
    for (const Choice& choice : std::span(plan.choices).first(first))
        machine_heads[option(choice).machine] = order_heads[order(choice)] = timed.timing(choice.operation).end;
    for (std::size_t position = plan.choices.size(); position-- > first + size;) {
        const Choice& choice = plan.choices[position];
        Time& tail = machine_tails[option(choice).machine];
        order_tails[order(choice)] = tail = option(choice).work + std::max(tail, order_tails[order(choice)]);
    }
    const std::span<Choice> window = std::span(plan.choices).subspan(first, size);
    const double horizon = plan.cost.objective * kHour + 1;
    mip::Program program;
    const mip::Sum makespan = program.add_column("makespan", horizon, false);
    program.charge(makespan);
    Table<OperationIndex, mip::Sum> starts(problem.operations.size());
    const auto end_of = [&](const Choice& choice) { return starts[choice.operation] + option(choice).work; };
    for (const Choice& choice : window) {
        const MachineIndex machine = option(choice).machine;
        const mip::Sum& start = starts[choice.operation] = program.add_column("", horizon, false);
        program.require(start >= std::max(machine_heads[machine], order_heads[order(choice)]));
        program.require(makespan >= end_of(choice) + std::max(machine_tails[machine], order_tails[order(choice)]));
        for (const Choice& earlier : window.first(&choice - window.data())) {
            if (order(earlier) == order(choice)) program.require(start >= end_of(earlier));
            if (option(earlier).machine != machine) continue;
            const mip::Sum swapped = program.add_column("", 1, true);
            program.start_from(swapped, 0);
            program.require(start >= end_of(earlier) - horizon * swapped);
            program.require(starts[earlier.operation] >= end_of(choice) - horizon * (1 - swapped));
        }
    }
    const mip::Answer answer = cbc_solver()(program, {.nodes = 200});
    if (!program.is_solved_by(answer.values)) return;
    std::ranges::stable_sort(window, {},
                             [&](const Choice& choice) { return starts[choice.operation].value(answer.values); });
}

double makespan_after_windows(const v1::Scenario& shop, const v1::Schedule& start, std::size_t size, double seconds) {
    CalendarCache calendars;
    const auto problem = compile(shop, calendars);
    TimedPlan timed(*problem);
    Plan plan = read_plan(*problem, start).plan;
    Random random(1);
    double best = start.kpis().makespan();
    for (const Budget budget = processor_budget(seconds); timed.load(plan);) {
        plan.cost = timed.cost();
        best = std::min(best, plan.cost.objective * kHour);
        if (budget.time_used() >= 1) break;
        std::ranges::stable_sort(plan.choices, {},
                                 [&](const Choice& choice) { return timed.timing(choice.operation).start; });
        resequence_window(timed, plan, random.below(plan.choices.size() - size + 1), size);
    }
    return best;
}

void compare_windows_with_search(double seconds, long shops) {
    fmt::print("mean makespan{:>10}{:>13}{:>15}{:>15}\n", "start", "more search", "windows of 30", "windows of 60");
    Random random(1);
    for (const int jobs : {15, 30}) {
        std::array<double, 4> means{};
        for (long count = 0; count < shops; ++count) {
            const v1::Scenario shop = random_job_shop(jobs, 15, random);
            const v1::Schedule start = Planner().solve(shop, {.budget = processor_budget(seconds / 10)}).value();
            const auto searched = Planner().solve(shop, {.from = start, .budget = processor_budget(seconds)}).value();
            means[0] += start.kpis().makespan() / shops;
            means[1] += searched.kpis().makespan() / shops;
            means[2] += makespan_after_windows(shop, start, 30, seconds) / shops;
            means[3] += makespan_after_windows(shop, start, 60, seconds) / shops;
        }
        fmt::print("{} jobs x 15 {:10.1f}{:13.1f}{:15.1f}{:15.1f}\n", jobs, means[0], means[1], means[2], means[3]);
    }
}

}  // namespace
}  // namespace takt

int main(int argc, char** argv) {
    takt::compare_windows_with_search(argc > 1 ? std::strtod(argv[1], nullptr) : 1,
                                      argc > 2 ? std::strtol(argv[2], nullptr, 10) : 2);
    return 0;
}
