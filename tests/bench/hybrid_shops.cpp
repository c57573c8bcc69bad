// The experiment of Fuchigami (2005), chapter 4, on instances drawn afresh, and `auto` against its four methods.
#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>

#include "core/compile/compile.h"
#include "core/construct/selection.h"
#include "core/planner/methods.h"
#include "core/search/frame/random.h"
#include "daemon/command/command.h"

namespace takt {
namespace {

struct Relation {
    std::string_view name;
    std::pair<int, int> work;
    std::pair<int, int> setup;
};

constexpr auto kRelations = std::to_array<Relation>({{"I", {1, 99}, {1, 99}},
                                                     {"II", {1, 99}, {100, 120}},
                                                     {"III", {10, 99}, {1, 9}},
                                                     {"IV", {50, 99}, {1, 49}},
                                                     {"V", {1, 99}, {1, 120}},
                                                     {"VI", {1, 99}, {1, 20}}});
constexpr auto kFourMethods = std::to_array<std::string_view>({"lpt-stages", "total", "sct", "sct-lpst"});
using ByMethod = std::array<double, kFourMethods.size()>;
/// Table 4.9.
constexpr ByMethod kPublishedSuccess{17.9, 31.5, 49.5, 1.6};
constexpr double kMostPointsOff = 3;
constexpr double kLeastGainOfAuto = 13;

struct HybridArguments {
    bool runs_auto = false;
    std::optional<unsigned> instances;
    std::chrono::milliseconds time = std::chrono::seconds(1);
    unsigned threads = 2;
    std::uint64_t seed = 1;
};

/// Fills `shop` in place, which reuses the memory of its setup matrices.
void draw_hybrid_shop(v1::Scenario& shop, const Relation& relation, int jobs, int stages, Random& random) {
    v1::Plant& plant = *shop.mutable_plant();
    plant.clear_machines();
    shop.clear_orders();
    shop.mutable_now();
    plant.set_id("hybrid");
    plant.mutable_objective()->set_makespan(1);
    for (int job = 1; job <= jobs; ++job) shop.add_orders()->set_id(fmt::format("J{}", job));
    for (int stage = 0; stage < stages; ++stage) {
        const std::string id = std::to_string(stage + 1);
        const int first = plant.machines_size();
        for (int count = random.between(2, 5); count > 0; --count) {
            v1::Machine& machine = *plant.add_machines();
            machine.set_id(fmt::format("M{}", plant.machines_size()));
            machine.set_changeover(id);
        }
        for (v1::Order& order : *shop.mutable_orders()) {
            v1::Step& step = *order.add_steps();
            step.set_id(id);
            const Seconds work = random.between(relation.work.first, relation.work.second);
            for (int machine = first; machine < plant.machines_size(); ++machine) {
                v1::Option& option = *step.add_options();
                option.set_machine(plant.machines(machine).id());
                option.mutable_time()->set_seconds(work);
            }
        }
        if (stage == plant.changeovers_size()) {
            v1::Changeover& table = *plant.add_changeovers();
            table.set_id(id);
            for (int cell = 0; cell < jobs * jobs; ++cell) {
                if (cell / jobs == cell % jobs) continue;
                v1::Changeover::Entry& entry = *table.add_entries();
                entry.set_from(shop.orders(cell / jobs).id());
                entry.set_to(shop.orders(cell % jobs).id());
            }
        }
        for (v1::Changeover::Entry& entry : *plant.mutable_changeovers(stage)->mutable_entries())
            entry.mutable_time()->set_seconds(random.between(relation.setup.first, relation.setup.second));
    }
}

/// Compiles once for all four, and skips the checker, which would take most of the time.
ByMethod makespans_of(const v1::Scenario& shop) {
    CalendarCache calendars;
    const auto problem = compile(shop, calendars);
    TimedPlan timed(*problem);
    Plan start = empty_plan(*problem);
    select_orders(*problem, start);
    ByMethod makespans{};
    std::ranges::transform(kFourMethods, makespans.begin(), [&](std::string_view name) {
        return std::round(find_method(name).value()->plan(timed, start, {}).value().cost.objective * kHour);
    });
    return makespans;
}

bool is_confirmed(const v1::Scenario& shop, const ByMethod& makespans) {
    return std::ranges::equal(kFourMethods, makespans, [&](std::string_view name, double makespan) {
        const v1::Kpis checked = Planner().solve(shop, {.method = std::string(name)}).value().kpis();
        return checked.unplanned() == 0 && checked.makespan() == makespan;
    });
}

struct Tally {
    double instances = 0;
    ByMethod successes{};
    ByMethod deviations{};

    void add(const ByMethod& makespans) {
        const double best = std::ranges::min(makespans);
        ++instances;
        for (std::size_t method = 0; method < makespans.size(); ++method) {
            successes[method] += makespans[method] == best ? 1 : 0;
            deviations[method] += makespans[method] / best - 1;
        }
    }

    [[nodiscard]] ByMethod percent(ByMethod sums) const {
        for (double& sum : sums) sum *= 100 / instances;
        return sums;
    }
};

void print_percentages(std::string_view name, const ByMethod& figures) {
    fmt::print("{:22}{:12.1f}{:12.1f}{:12.1f}{:12.1f}\n", name, figures[0], figures[1], figures[2], figures[3]);
}

Result<ExitStatus> rerun_experiment(unsigned replicates, Random random) {
    fmt::print("{:22}{:>12}{:>12}{:>12}{:>12}\n", "success, %", kFourMethods[0], kFourMethods[1], kFourMethods[2],
               kFourMethods[3]);
    Tally overall;
    for (const Relation& relation : kRelations) {
        Tally tally;
        for (const int stages : {4, 7}) {
            for (int jobs = 10; jobs <= 120; jobs += 10) {
                v1::Scenario shop;
                for (unsigned replicate = 0; replicate < replicates; ++replicate) {
                    draw_hybrid_shop(shop, relation, jobs, stages, random);
                    const ByMethod makespans = makespans_of(shop);
                    if (replicate == 0 && !is_confirmed(shop, makespans))
                        return fail("the checker has other makespans");
                    tally.add(makespans);
                    overall.add(makespans);
                }
            }
        }
        print_percentages(fmt::format("relation {}", relation.name), tally.percent(tally.successes));
    }
    const ByMethod success = overall.percent(overall.successes);
    print_percentages(fmt::format("all {}", overall.instances), success);
    print_percentages("published", kPublishedSuccess);
    print_percentages("mean above the best, %", overall.percent(overall.deviations));
    // The published rates are so far apart that being near them all implies their ranking.
    const bool agrees = std::ranges::equal(success, kPublishedSuccess, [](double found, double published) {
        return std::abs(found - published) <= kMostPointsOff;
    });
    fmt::print("Ranked as published, each within {} points: {}\n", kMostPointsOff, agrees ? "yes" : "no");
    return agrees ? ExitStatus::kDone : ExitStatus::kCheckFailed;
}

Result<ExitStatus> compare_auto(const HybridArguments& arguments, unsigned replicates, Random random) {
    fmt::print("50 jobs, 4 stages{:>20}{:>12}{:>14}\n", "best of the four", "auto", "shorter by, %");
    double mean_gain = 0;
    for (const Relation& relation : kRelations) {
        double published = 0;
        double searched = 0;
        double gain = 0;
        for (unsigned replicate = 0; replicate < replicates; ++replicate) {
            v1::Scenario shop;
            draw_hybrid_shop(shop, relation, 50, 4, random);
            const double best = std::ranges::min(makespans_of(shop));
            const auto began = std::chrono::steady_clock::now();
            // As in takt solve, some of the time is kept for checking and writing.
            const std::chrono::duration<double> length = 0.95 * arguments.time;
            const Budget budget{.time_used = [&] { return (std::chrono::steady_clock::now() - began) / length; },
                                .threads = arguments.threads};
            const Result<v1::Schedule> plan = Planner().solve(shop, {.budget = budget});
            if (!plan) return pass_on(plan);
            if (plan->unplanned_size() > 0) return fail("{}", plan->unplanned(0).reason());
            published += best / replicates;
            searched += plan->kpis().makespan() / replicates;
            gain += 100 * (1 - plan->kpis().makespan() / best) / replicates;
        }
        fmt::print("relation {:8}{:20.0f}{:12.0f}{:14.1f}\n", relation.name, published, searched, gain);
        mean_gain += gain / kRelations.size();
    }
    fmt::print("{:49}{:14.1f}\n", fmt::format("all {}", replicates * kRelations.size()), mean_gain);
    return mean_gain >= kLeastGainOfAuto ? ExitStatus::kDone : ExitStatus::kCheckFailed;
}

Result<ExitStatus> run_hybrid_benchmark(const HybridArguments& arguments) {
    const unsigned replicates = arguments.instances.value_or(arguments.runs_auto ? 10 : 100);
    if (replicates == 0 || arguments.threads == 0) return fail("--instances, --threads: expected 1 or more");
    const Random random(arguments.seed);
    return arguments.runs_auto ? compare_auto(arguments, replicates, random) : rerun_experiment(replicates, random);
}

}  // namespace
}  // namespace takt

int main(int argc, char** argv) {
    using takt::into;
    takt::HybridArguments given;
    const takt::Command program{
        .name = "bench_hybrid_shops",
        .summary = "Reruns Fuchigami's 14,400 hybrid flow shops, or sets auto against the best of the four methods.",
        .arguments = {{"--auto", "", "Measure auto, on 50 jobs and 4 stages", into(given.runs_auto)},
                      {"--instances", "N", "Of each class (100; with --auto 10)", into(given.instances)},
                      {"--time", "DURATION", "For each run of auto (1s)", into(given.time)},
                      {"--threads", "N", "For auto (2)", into(given.threads)},
                      {"--seed", "N", "Of the instances (1)", into(given.seed)}},
        .run = [&given] { return takt::run_hybrid_benchmark(given); },
        .footer = "Exit status 1: a success rate is more than 3 points off, or auto gains less than 13%."};
    return takt::run_program(program, {}, argc, argv);
}
