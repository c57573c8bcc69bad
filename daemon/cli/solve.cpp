#include <algorithm>
#include <chrono>
#include <cstdio>

#include "core/model/defaults.h"
#include "core/planner/planner.h"
#include "daemon/cli/commands.h"
#include "daemon/cli/scenario_source.h"
#include "daemon/cli/schedule_output.h"
#include "daemon/cli/search_arguments.h"
#include "daemon/cli/search_watch.h"
#include "daemon/solver/cbc_process.h"
#include "proto/values/text.h"
#include "storage/files/file.h"
#include "storage/files/scenario_file.h"

namespace takt {
namespace {

constexpr std::chrono::seconds kDefaultSolveTime(10);

struct SolveArguments {
    ScenarioSource source;
    std::string method;
    std::string sequence;
    std::string from;
    std::string formulation;
    std::string partition;
    std::string lp_file;
    std::optional<std::chrono::milliseconds> time;
    std::optional<std::uint64_t> work;
    unsigned threads = usable_cores();
    std::uint64_t seed = 1;
    std::string output;
};

Result<> set_program_options(const SolveArguments& arguments, SolveOptions& options) {
    const bool has_blocks = options.method == "relax-and-fix" || options.method == "fix-and-optimize";
    const auto refuse = [&](std::string_view flag, std::string_view expected) {
        return fail("{}: the method {} has no use for it; expected --method {}", flag, options.method, expected);
    };
    if (!arguments.partition.empty() && !has_blocks) return refuse("--partition", "relax-and-fix or fix-and-optimize");
    if (!arguments.formulation.empty() && !has_blocks && options.method != "mip")
        return refuse("--formulation", "mip or relax-and-fix");
    if (!arguments.lp_file.empty() && options.method != "mip") return refuse("--write-lp", "mip");
    options.formulation = arguments.formulation;
    options.partition = arguments.partition;
    return arguments.lp_file.empty() ? Result<>() : check_writable(arguments.lp_file);
}

Result<SolveOptions> solve_options_of(const SolveArguments& arguments) {
    SolveOptions options;
    if (!arguments.sequence.empty()) options.method = "given";
    if (!arguments.method.empty()) options.method = to_lower(arguments.method);
    if (const std::vector<std::string> methods = method_names(); std::ranges::count(methods, options.method) == 0) {
        return fail("--method: unknown method {}; {}", quote(options.method),
                    suggest(options.method, {methods.begin(), methods.end()}));
    }
    if (options.method != "given" && !arguments.sequence.empty()) {
        return fail("--sequence: the method {} makes its own; expected --method given", options.method);
    }
    if (const Result<> set = set_program_options(arguments, options); !set) return pass_on(set);
    options.sequence = split_sequence(arguments.sequence);
    const Result<Budget> budget = budget_of(arguments.threads, arguments.seed);
    if (!budget) return pass_on(budget);
    options.budget = *budget;
    options.budget.work = arguments.work.value_or(0);
    return options;
}

Result<v1::Schedule> solve_under_watch(const v1::Scenario& scenario, SolveOptions& options) {
    SearchWatch watch;
    options.budget.stop = watch.stop_token();
    options.on_improvement = [&watch](double objective) { watch.report(objective); };
    return Planner(cbc_solver()).solve(scenario, options);
}

// A plan that goes to a file is not read at once, so what it leaves out is said here.
void summarize_written_plan(const v1::Schedule& schedule, const std::string& path) {
    constexpr int kMostReasons = 10;
    fmt::print(stderr, "{}: {} operations, objective {:.8g}, makespan {:.0f} s, {} unplanned, {} warnings\n",
               printable(path), schedule.operations_size(), schedule.kpis().objective(), schedule.kpis().makespan(),
               schedule.unplanned_size(), schedule.warnings_size());
    for (int i = 0; i < std::min(schedule.unplanned_size(), kMostReasons); ++i) {
        fmt::print(stderr, "  {} is unplanned: {}\n", quote(schedule.unplanned(i).order()),
                   printable(schedule.unplanned(i).reason()));
    }
}

Result<ExitStatus> run_solve(const SolveArguments& arguments) {
    const SolveClock::time_point began = SolveClock::now();
    Result<SolveOptions> options = solve_options_of(arguments);
    if (!options) return pass_on(options);
    if (const Result<> writable = check_schedule_destination(arguments.output); !writable) return pass_on(writable);
    const auto loaded = load_for_planning(arguments.source);
    if (!loaded) return pass_on(loaded);
    const v1::Scenario& scenario = **loaded;
    if (!arguments.from.empty()) {
        Result<v1::Schedule> from = read_schedule_file(arguments.from, zone_of(scenario.plant()));
        if (!from) return pass_on(from);
        options->from = std::move(*from);
    }
    const SolveSpan reading = SolveClock::now() - began;
    if (arguments.time || !arguments.work)
        limit_search_time(options->budget, arguments.time.value_or(kDefaultSolveTime) - reading, reading, scenario);

    Result<> lp_written;
    if (!arguments.lp_file.empty())
        options->on_program = [&](const std::string& text) { lp_written = write_file(arguments.lp_file, text); };

    Result<v1::Schedule> schedule = solve_under_watch(scenario, *options);
    if (!schedule) return pass_on(schedule);
    if (!lp_written) return pass_on(lp_written);
    if (!options->sequence.empty() && std::ssize(options->sequence) < scenario.orders_size()) {
        schedule->add_warnings(
            fmt::format("the sequence names {} of the {} orders; the others follow in the file's order",
                        options->sequence.size(), scenario.orders_size()));
    }
    if (const Result<> written = write_schedule(arguments.output, scenario, *schedule); !written)
        return pass_on(written);
    if (!arguments.output.empty() && arguments.output != "-") summarize_written_plan(*schedule, arguments.output);
    return ExitStatus::kDone;
}

std::string method_help() {
    std::string help = "How to plan; auto, the default, picks by the plant's shape:";
    const std::vector<std::string> methods = method_names();
    for (std::size_t i = 0; i < methods.size(); ++i)
        help.append(i == 0 ? "" : ",").append(i % 4 == 0 ? "\n" : " ").append(methods[i]);
    return help;
}

}  // namespace

Command solve_command() {
    const auto given = std::make_shared<SolveArguments>();
    return {
        .name = "solve",
        .summary = "Plan a scenario or a benchmark file",
        .arguments = given->source.arguments_and({
            {"-o,--output", "OUT", "Write a .json, .csv or .html file, or - for JSON on standard output",
             into(given->output)},
            {"--time", "DURATION", "Limit for the whole command (10s); 0 gives the first plan", into(given->time)},
            {"--work", "N",
             "Limit in work units for each thread, in place of the clock:\nthe same seed and threads then give the "
             "same plan",
             into(given->work)},
            {"--threads", "N", "Search threads (all cores)", into(given->threads)},
            {"--seed", "N", "Seed of the search (1)", into(given->seed)},
            {"--from", "SCHEDULE", "Start from this plan; the result is no worse", into(given->from)},
            {"--method", "METHOD", method_help(), into(given->method)},
            {"--sequence", "J1,J2,..", "The sequence of the orders, for --method given", into(given->sequence)},
            {"--formulation", "NAME",
             "For mip: compact (the default), fjs-ls, tsp-fjs or glsp-fjs;\nfor relax-and-fix, the first two",
             into(given->formulation)},
            {"--partition", "NAME",
             "For relax-and-fix: HI1 (the default), HT1, HT2, HT3, HK1, HK2 or HJ1;\nfor fix-and-optimize: all (the "
             "default), product, period or machine",
             into(given->partition)},
            {"--write-lp", "FILE", "For mip: also write the program as an LP file", into(given->lp_file)},
        }),
        .run = [given] { return run_solve(*given); },
        .footer =
            "With no -o the plan is printed as a table. Ctrl-C ends the search and keeps the best plan.\n\n"
            "Examples:\n  takt solve plant.json --time 5s -o plan.json\n  takt solve ta01.txt --format job-shop"};
}

}  // namespace takt
