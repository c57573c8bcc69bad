#include <algorithm>
#include <cmath>

#include "core/planner/planner.h"
#include "daemon/cli/commands.h"
#include "daemon/cli/schedule_output.h"
#include "daemon/cli/search_arguments.h"
#include "daemon/cli/search_watch.h"
#include "daemon/cli/text/plant_clock.h"
#include "daemon/cli/text/table.h"
#include "daemon/solver/cbc_process.h"
#include "proto/values/text.h"
#include "storage/files/file.h"

namespace takt {
namespace {

constexpr std::chrono::seconds kDefaultCompareTime(3);

struct CompareArguments {
    ScenarioSource source;
    std::string sequence;
    std::chrono::milliseconds time = kDefaultCompareTime;
    unsigned threads = usable_cores();
    std::uint64_t seed = 1;
    std::string output;
};

struct Contender {
    std::string method;
    v1::Kpis kpis;
    SolveSpan took;
    double planned_weight = 0;
};

struct Comparison {
    std::vector<Contender> contenders;
    /// Each reason, and the methods that gave it.
    std::vector<std::pair<std::string, std::string>> misfits;
    v1::Schedule best;
};

auto standing_of(const v1::Kpis& kpis) { return std::tuple(kpis.unplanned(), kpis.past_deadline(), kpis.objective()); }

void note_misfit(Comparison& comparison, const std::string& method, const std::string& reason) {
    for (auto& [known, methods] : comparison.misfits) {
        if (known != reason) continue;
        methods += ", " + method;
        return;
    }
    comparison.misfits.emplace_back(reason, method);
}

/// A method that searches may take a quarter of the time that is left. `auto` comes last, and takes all of it.
Result<Comparison> run_methods(const v1::Scenario& scenario, SolveOptions options, SolveClock::time_point began,
                               SolveSpan limit) {
    const SolveSpan reading = SolveClock::now() - began;
    const Budget unlimited = options.budget;
    std::vector<std::string> methods = method_names();
    std::ranges::stable_partition(methods, [](const std::string& name) { return name != "auto"; });
    SearchWatch watch;
    Planner planner(cbc_solver());
    Comparison comparison;
    for (const std::string& method : methods) {
        const SolveClock::time_point started = SolveClock::now();
        const SolveSpan left = limit - (started - began);
        options.method = method;
        options.budget = unlimited;
        options.budget.stop = watch.stop_token();
        limit_search_time(options.budget, method == "auto" ? left : left / 4, reading, scenario);
        Result<v1::Schedule> schedule = planner.solve(scenario, options);
        if (!schedule && method == "given" && !options.sequence.empty()) return pass_on(schedule);
        if (!schedule) {
            note_misfit(comparison, method, schedule.error().message);
            continue;
        }
        const auto standing = [](const Contender& contender) { return standing_of(contender.kpis); };
        const auto place = std::ranges::upper_bound(comparison.contenders, standing_of(schedule->kpis()), {}, standing);
        const bool is_best = place == comparison.contenders.begin();
        comparison.contenders.insert(
            place, {method, schedule->kpis(), SolveClock::now() - started, planned_weight_of(scenario, *schedule)});
        if (is_best) comparison.best = std::move(*schedule);
    }
    if (comparison.contenders.empty()) return fail("{}", comparison.misfits.back().first);
    return comparison;
}

struct TableUnit {
    std::string_view name;
    Seconds seconds = 1;
};

TableUnit unit_for(const v1::Scenario& scenario, const v1::Kpis& best) {
    if (PlantClock(scenario).counts_seconds() || best.makespan() < kHour) return {"seconds", 1};
    return best.makespan() < 10 * kDay ? TableUnit{"minutes", kMinute} : TableUnit{"hours", kHour};
}

/// A column that is zero for every method stays empty, and so is left out.
std::string comparison_table(const std::vector<Contender>& contenders, TableUnit unit) {
    const v1::Kpis& best = contenders.front().kpis;
    std::vector<std::vector<std::string>> rows{{"METHOD"}};
    for (const Contender& contender : contenders) rows.push_back({contender.method});
    const auto add_column = [&](const char* heading, const std::function<double(const Contender&)>& figure,
                                const std::function<std::string(double)>& show) {
        const bool is_used = std::ranges::any_of(contenders, [&](const Contender& one) { return figure(one) != 0; });
        rows.front().emplace_back(heading);
        for (std::size_t row = 1; row < rows.size(); ++row)
            rows[row].push_back(is_used ? show(figure(contenders[row - 1])) : "");
    };
    const auto number = [](double value) { return fmt::format("{:.8g}", value); };
    const auto span = [&](double seconds) {
        return fmt::format("{:.12g}", std::round(10 * seconds / static_cast<double>(unit.seconds)) / 10);
    };
    const auto mean = [](double sum, const Contender& one) { return sum == 0 ? 0 : sum / one.planned_weight; };
    const auto above_best = [&](const Contender& one) {
        return best.objective() > 0 ? one.kpis.objective() / best.objective() - 1 : 0;
    };
    using One = const Contender&;
    add_column(
        "UNPLANNED", [](One one) { return one.kpis.unplanned(); }, number);
    add_column(
        "PAST DEADLINE", [](One one) { return one.kpis.past_deadline(); }, span);
    add_column(
        "OBJECTIVE", [](One one) { return one.kpis.objective(); },
        [](double value) { return fmt::format("{:.6g}", value); });
    add_column("VS BEST", above_best, [](double share) { return fmt::format("{:+.1f}%", 100 * share); });
    add_column(
        "TARDINESS", [](One one) { return one.kpis.tardiness(); }, span);
    add_column(
        "MEAN", [&](One one) { return mean(one.kpis.tardiness(), one); }, span);
    add_column(
        "LATE", [](One one) { return one.kpis.late_orders(); }, number);
    add_column(
        "SHARE", [&](One one) { return mean(one.kpis.late_orders(), one); },
        [](double share) { return fmt::format("{:.0f}%", 100 * share); });
    add_column(
        "MAKESPAN", [](One one) { return one.kpis.makespan(); }, span);
    add_column(
        "FLOW TIME", [](One one) { return one.kpis.flow_time(); }, span);
    add_column(
        "SETUPS", [](One one) { return one.kpis.setup_time(); }, span);
    add_column(
        "COST", [](One one) { return one.kpis.cost(); }, number);
    add_column(
        "DISCOUNTED", [](One one) { return one.kpis.discounted_completion(); }, number);
    add_column(
        "TOOK", [](One one) { return one.took.count(); },
        [](double seconds) { return fmt::format("{:.1f} ms", 1000 * seconds); });
    return format_table(std::move(rows));
}

std::string comparison_report(const v1::Scenario& scenario, const Comparison& comparison) {
    const TableUnit unit = unit_for(scenario, comparison.best.kpis());
    std::string text =
        fmt::format("Methods for {}, best first. Times are in {}.\n\n{}", printable(scenario.plant().id()), unit.name,
                    comparison_table(comparison.contenders, unit));
    if (!comparison.misfits.empty()) text += "\nThese do not fit:\n";
    for (const auto& [reason, methods] : comparison.misfits)
        text += fmt::format("  {}\n    {}\n", methods, printable(reason));
    return text;
}

Result<ExitStatus> run_compare(const CompareArguments& arguments) {
    const SolveClock::time_point began = SolveClock::now();
    const Result<Budget> budget = budget_of(arguments.threads, arguments.seed);
    if (!budget) return pass_on(budget);
    if (arguments.output == "-") return fail("--output: standard output has the table; expected a file");
    if (const Result<> writable = check_schedule_destination(arguments.output); !writable) return pass_on(writable);
    const auto loaded = load_for_planning(arguments.source);
    if (!loaded) return pass_on(loaded);
    const v1::Scenario& scenario = **loaded;
    const Result<Comparison> comparison = run_methods(
        scenario, {.sequence = split_sequence(arguments.sequence), .budget = *budget}, began, arguments.time);
    if (!comparison) return pass_on(comparison);

    std::string report = comparison_report(scenario, *comparison);
    if (!arguments.output.empty()) {
        if (const Result<> written = write_schedule(arguments.output, scenario, comparison->best); !written)
            return pass_on(written);
        report += fmt::format("\nThe plan of {} is in {}.\n", comparison->contenders.front().method,
                              printable(arguments.output));
    }
    return write_file("-", report).map([] { return ExitStatus::kDone; });
}

}  // namespace

Command compare_command() {
    const auto given = std::make_shared<CompareArguments>();
    return {.name = "compare",
            .summary = "Run every method that fits, and print their figures, best first",
            .arguments = given->source.arguments_and({
                {"-o,--output", "OUT", "Write the best plan as a .html chart, .json or .csv", into(given->output)},
                {"--time", "DURATION", "Limit for the whole command (3s); first plans are always finished",
                 into(given->time)},
                {"--threads", "N", "Search threads (all cores)", into(given->threads)},
                {"--seed", "N", "Seed of the search (1)", into(given->seed)},
                {"--sequence", "J1,J2,..", "Your own sequence, for the row \"given\" (the file's order)",
                 into(given->sequence)},
            }),
            .run = [given] { return run_compare(*given); },
            .footer = "Example:\n  takt compare deploy/examples/calender-august.json -o plan.html"};
}

}  // namespace takt
