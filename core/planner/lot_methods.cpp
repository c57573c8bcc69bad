#include "core/planner/lot_methods.h"

#include <cmath>
#include <set>

#include "core/compile/compile.h"
#include "core/construct/build.h"
#include "core/lots/draft.h"
#include "core/lots/first_runs.h"
#include "core/lots/run_search.h"
#include "core/mip/matheuristics.h"
#include "core/plan/read_plan.h"
#include "core/plan/schedule_writer.h"
#include "core/planner/write_and_check.h"
#include "core/search/frame/meter.h"
#include "proto/values/text.h"

namespace takt {
namespace {

using sizing::LotModel;
using sizing::Runs;

/// Annealing gains more from speed than from finer lots. A program counts single units.
constexpr std::int32_t kParcelsForAnnealing = 2000;
constexpr std::int32_t kParcelsForPrograms = 50'000;

/// A draft, compiled with its lots and timed under all the rules.
struct FollowedDraft {
    FollowedDraft(const v1::Scenario& scenario, CalendarCache& calendars, const v1::Schedule& draft)
        : problem(compile(scenario, calendars, draft)), timed(*problem), plan(read_plan(*problem, draft).plan) {
        select_orders(*problem, plan);
        std::erase_if(plan.choices, [&](const Choice& choice) {
            return plan.selection[problem->operations[choice.operation].order] !=
                   problem->operations[choice.operation].routing;
        });
        plan = time_plan(timed, std::move(plan), OrderFlags(problem->orders.size()));
        timed.load(plan);
    }

    std::unique_ptr<const Problem> problem;
    TimedPlan timed;
    Plan plan;
};

bool has_open_lots(const OpenWork& open_work) {
    return std::ranges::any_of(open_work.open(), [&](const Choice& choice) {
        return static_cast<bool>(open_work.problem().operations[choice.operation].run);
    });
}

/// The share of a budget that lots get. The general search gets the rest.
double share_for_lots(const LotModel& model) {
    if (model.is_complete) return 1;
    const auto free = std::ranges::count_if(model.open_work.open(), [&](const Choice& choice) {
        return model.queues[model.queue_of[choice.operation]].is_free;
    });
    return model.product_count == 0 ? 0 : 0.2 + 0.5 * static_cast<double>(free) / std::ssize(model.open_work.open());
}

Result<std::string_view> choose_name(std::string_view field, const std::string& given,
                                     const std::vector<std::string_view>& known) {
    for (const std::string_view name : known) {
        if (given.empty() || to_lower(name) == to_lower(given)) return name;
    }
    return fail("{}: {} does not fit the method; {}", field, quote(given), suggest(given, known));
}

/// A named method's steps from the heuristic's runs to its own.
struct ProgramMethod {
    std::span<const std::string_view> partitions;
    bool (*takes)(const mip::Formulation& formulation);
    std::function<Result<mip::Finding>(const mip::Job& job, const Runs& start)> find;
    std::int32_t most_parcels = kParcelsForPrograms;
};

Result<v1::Schedule> solve_by_program(TimedPlan& timed, const Plan& first, const SolveOptions& options,
                                      const LotTools& tools, const ProgramMethod& method) {
    const Problem& problem = timed.problem();
    std::vector<std::string_view> formulations;
    for (const mip::Formulation& known : mip::kFormulations) {
        if (method.takes(known)) formulations.push_back(known.name);
    }
    const Result<std::string_view> formulation = choose_name("formulation", options.formulation, formulations);
    if (!formulation) return pass_on(formulation);
    const Result<std::string_view> partition =
        choose_name("partition", options.partition, {method.partitions.begin(), method.partitions.end()});
    if (!partition) return pass_on(partition);
    if (!tools.solver) return fail("method: {} needs a MIP solver, and there is none", options.method);

    const SearchRequest request{.on_improvement = options.on_improvement};
    OpenWork open_work(problem, first, request);
    const std::optional<LotModel> model = has_open_lots(open_work)
                                              ? std::optional<LotModel>(std::in_place, open_work, method.most_parcels)
                                              : std::nullopt;
    if (!model || model->product_count == 0) return nothing_to_size(options.method);
    const mip::Job job{*model, tools.solver, options.budget,
                       *std::ranges::find(mip::kFormulations, *formulation, &mip::Formulation::name), *partition};
    const Result<mip::Finding> finding = method.find(job, construct_runs(*model, runs_of_plan(*model)));
    if (!finding) return pass_on(finding);

    FollowedDraft followed(*problem.scenario, tools.calendars, draft_of(*model, finding->runs));
    // A program knows the machine time of free lots, and no other part of an objective.
    const Weights& weights = problem.weights;
    const double others = weights.tardiness + weights.late_orders + weights.flow_time + weights.makespan;
    if (finding->bound && model->is_complete && others == 0 && !model->open_work.features().has(Feature::kEndCharges) &&
        model->price(1, 0) > 0)
        followed.plan.lower_bound = std::min(*finding->bound, followed.plan.cost.objective);
    Result<v1::Schedule> schedule = write_and_check(followed.timed, std::move(followed.plan), tools.faults);
    if (schedule) schedule->add_warnings(finding->report);
    return schedule;
}

}  // namespace

tl::unexpected<Error> nothing_to_size(std::string_view method) {
    return fail("method: {} sizes lots, and there are none to size; expected an open order on a route with min_lot",
                method);
}

Result<v1::Schedule> size_lots_automatically(TimedPlan& timed, const Plan& first, const SolveOptions& options,
                                             const LotTools& tools) {
    const Problem& problem = timed.problem();
    SearchRequest request{.budget = options.budget, .on_improvement = options.on_improvement};
    OpenWork open_work(problem, first, request);
    if (has_open_lots(open_work)) {
        const LotModel model(open_work, kParcelsForAnnealing);
        const Runs given = runs_of_plan(model);
        const double share = share_for_lots(model);
        const Runs runs = anneal_runs(model, construct_runs(model, given), given, share_of(options.budget, share));
        request.budget = rest_of(options.budget, share);
        FollowedDraft followed(*problem.scenario, tools.calendars, draft_of(model, runs));
        if (followed.plan.cost.better_than(first.cost))
            return write_and_check(followed.timed, improve_plan(*followed.problem, std::move(followed.plan), request),
                                   tools.faults);
    }
    return write_and_check(timed, improve_plan(problem, first, request), tools.faults);
}

Result<v1::Schedule> size_lots_by_mip(TimedPlan& timed, const Plan& first, const SolveOptions& options,
                                      const LotTools& tools) {
    static constexpr std::array<std::string_view, 1> kWhole{"none"};
    const auto find = [&](const mip::Job& job, const Runs& start) {
        return solve_whole(job, start, [&](const mip::Program& program) {
            if (options.on_program) options.on_program(to_lp_text(program));
        });
    };
    return solve_by_program(timed, first, options, tools, {kWhole, [](const mip::Formulation&) { return true; }, find});
}

Result<v1::Schedule> size_lots_by_relax_and_fix(TimedPlan& timed, const Plan& first, const SolveOptions& options,
                                                const LotTools& tools) {
    const auto takes = [](const mip::Formulation& formulation) { return formulation.takes_blocks; };
    return solve_by_program(timed, first, options, tools, {mip::kRelaxAndFixPartitions, takes, mip::relax_and_fix});
}

Result<v1::Schedule> size_lots_by_fix_and_optimize(TimedPlan& timed, const Plan& first, const SolveOptions& options,
                                                   const LotTools& tools) {
    const auto takes = [](const mip::Formulation& formulation) {
        return formulation.formulate == mip::formulate_compact;
    };
    const auto find = [](const mip::Job& job, const Runs& start) {
        constexpr double kShareOfAnnealing = 0.3;
        return fix_and_optimize(job, anneal_runs(job.model, start, start, share_of(job.budget, kShareOfAnnealing)));
    };
    return solve_by_program(timed, first, options, tools,
                            {mip::kFixAndOptimizePartitions, takes, find, kParcelsForAnnealing});
}

LotRound improve_lots(const Problem& problem, const Plan& standing, const SearchRequest& request,
                      CalendarCache& calendars) {
    if (problem.runs.empty() || Meter(request.budget).is_spent()) return {.rest = request.budget};
    OpenWork open_work(problem, standing, request);
    if (!has_open_lots(open_work)) return {.rest = request.budget};
    const LotModel model(open_work, kParcelsForAnnealing);
    const double share = share_for_lots(model);
    const Runs given = runs_of_plan(model);
    const Runs runs = anneal_runs(model, construct_runs(model, given), given, share_of(request.budget, share));
    const FollowedDraft followed(*problem.scenario, calendars, draft_of(model, runs));
    return {write_schedule(followed.timed, followed.plan), rest_of(request.budget, share)};
}

std::vector<OrderIndex> orders_touched(const Problem& problem, const v1::Schedule& earlier, const v1::Schedule& later) {
    using Key = std::tuple<std::string_view, std::string_view, double, Time>;
    const auto key_of = [](const v1::Operation& row) {
        return Key(row.order(), row.machine(), row.quantity(), to_time(row.end()));
    };
    if (problem.runs.empty()) return {};
    std::set<Key> known;
    for (const v1::Operation& row : earlier.operations()) known.insert(key_of(row));
    std::set<OrderIndex> touched;
    for (const v1::Operation& row : later.operations()) {
        if (!known.contains(key_of(row))) touched.insert(problem.order_names.find(row.order()));
    }
    touched.erase(OrderIndex());
    return {touched.begin(), touched.end()};
}

}  // namespace takt
