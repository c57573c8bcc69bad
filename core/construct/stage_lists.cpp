#include "core/construct/stage_lists.h"

#include "core/construct/shop_shape.h"
#include "core/construct/stage_pairs.h"
#include "core/construct/vogel.h"

namespace takt {
namespace {

/// TOTAL keeps 16 bytes for each pair of lots.
constexpr std::size_t kMostLotsInTotal = 3000;

/// A lot's open operation at each stage, or none.
using StagedLot = std::vector<OperationIndex>;

std::vector<StagedLot> staged_lots(const Problem& problem, const std::vector<std::vector<OperationIndex>>& stages) {
    // A chain is named by its last operation, as a lot may have several that are independent.
    Table<OperationIndex, StagedLot> chains(problem.operations.size());
    for (std::size_t stage = 0; stage < stages.size(); ++stage) {
        for (const OperationIndex operation : stages[stage]) {
            OperationIndex last = operation;
            while (!problem.operations[last].successors.empty()) last = problem.operations[last].successors[0];
            chains[last].resize(stages.size());
            chains[last][stage] = operation;
        }
    }
    std::vector<StagedLot> lots;
    for (StagedLot& chain : chains) {
        if (!chain.empty()) lots.push_back(std::move(chain));
    }
    return lots;
}

Seconds open_work_of(const Problem& problem, const StagedLot& lot) {
    Seconds work = 0;
    for (const OperationIndex operation : lot) work += operation ? problem.least_work(operation) : 0;
    return work;
}

/// The work of `lot` and its setups after `before`, on the first machine that each step lists.
Seconds total_after(const Problem& problem, const StagedLot& before, const StagedLot& lot, Seconds work) {
    for (std::size_t stage = 0; stage < lot.size(); ++stage) {
        if (!lot[stage]) continue;
        const Operation& operation = problem.operations[lot[stage]];
        const Option& option = problem.options[operation.options[0]];
        const SetupState state = before[stage] ? problem.operations[before[stage]].setup_state : SetupState();
        work += problem.setup(option.machine, option.setup, state, operation.setup_state).time;
    }
    return work;
}

std::vector<StagedLot> in_total_order(const Problem& problem, std::vector<StagedLot> lots) {
    std::vector<std::vector<Seconds>> totals(lots.size(), std::vector<Seconds>(lots.size()));
    for (std::size_t to = 0; to < lots.size(); ++to) {
        const Seconds work = open_work_of(problem, lots[to]);
        for (std::size_t from = 0; from < lots.size(); ++from)
            totals[from][to] = total_after(problem, lots[from], lots[to], work);
    }
    std::vector<StagedLot> list;
    for (const std::int32_t lot : vogel_path(totals)) list.push_back(std::move(lots[lot]));
    return list;
}

/// Leaves the lots that visit the stage in the order in which they took it, which breaks the ties at the next.
void pass_stage(TimedPlan& timed, std::vector<StagedLot>& list, std::size_t stage) {
    std::ranges::stable_sort(list, {},
                             [&](const StagedLot& lot) { return lot[stage] ? arrival_of(timed, lot[stage]) : kNever; });
    for (const StagedLot& lot : list) {
        if (!lot[stage]) continue;
        if (const Finish finish = earliest_finish(timed, lot[stage]); finish.end < kNever) timed.place(finish.choice);
    }
}

}  // namespace

Result<Plan> plan_stages_by_list(TimedPlan& timed, const Plan& draft, StageList kind) {
    const Problem& problem = timed.problem();
    const auto stages = stages_of(problem, lay_history(timed, draft));
    if (!stages) return pass_on(stages);
    std::vector<StagedLot> list = staged_lots(problem, *stages);
    if (kind == StageList::kLongestWork) {
        std::ranges::stable_sort(list, {}, [&](const StagedLot& lot) { return -open_work_of(problem, lot); });
    } else if (list.size() <= kMostLotsInTotal) {
        list = in_total_order(problem, std::move(list));
    } else {
        return fail("the method takes at most {} lots, but {} are open", kMostLotsInTotal, list.size());
    }
    for (std::size_t stage = 0; stage < stages->size(); ++stage) pass_stage(timed, list, stage);
    return complete_from(timed, draft);
}

}  // namespace takt
