#include "core/search/hybrid/hybrid_search.h"

#include "core/construct/shop_shape.h"
#include "core/search/hybrid/list_annealer.h"
#include "core/search/hybrid/stage_annealer.h"
#include "core/search/makespan/goal.h"

namespace takt {
namespace {

constexpr std::int32_t kMostHybridJobs = 30'000;
constexpr std::size_t kMostHybridSetups = 1 << 22;
constexpr Features kHybridShopFeatures{Feature::kAlternativeMachines, Feature::kSetups, Feature::kAttachedSetups};

/// The open work as a HybridShop, and the way back.
class HybridReading {
public:
    HybridReading(const OpenWork& open_work, const std::vector<std::vector<OperationIndex>>& stages)
        : open_work_(open_work),
          problem_(open_work.problem()),
          jobs_(problem_.lots.size(), -1),
          places_(problem_.machines.size()) {
        for (const Choice& choice : open_work.open()) {
            std::int32_t& job = jobs_[problem_.operations[choice.operation].lot];
            if (job >= 0) continue;
            job = shop.jobs++;
            first_releases_.push_back(instant(open_work.ready(choice.operation)));
        }
        for (const std::vector<OperationIndex>& operations : stages) {
            if (fits()) add_stage(operations);
        }
    }

    [[nodiscard]] bool fits() const {
        return shop.jobs <= kMostHybridJobs && setup_cells_ <= kMostHybridSetups &&
               latest_ + total_ <= kLongestSearchTime;
    }

    [[nodiscard]] HybridPlan plan_of(std::span<const Choice> choices) const {
        HybridPlan plan;
        for (const HybridShop::Stage& stage : shop.stages) plan.queues.emplace_back(stage.stations.size());
        for (const Choice& choice : choices) {
            const auto [stage, station] = places_[problem_.options[choice.option].machine];
            plan.queues[stage][station].push_back(job_of(choice.operation));
        }
        std::vector<std::int32_t> ends;
        plan.makespan = shop.makespan(plan.queues, ends);
        return plan;
    }

    [[nodiscard]] std::vector<Choice> choices_of(const HybridPlan& plan) const {
        std::vector<Choice> choices;
        for (std::size_t stage = 0; stage < plan.queues.size(); ++stage) {
            for (std::size_t station = 0; station < plan.queues[stage].size(); ++station) {
                for (const std::int32_t job : plan.queues[stage][station]) {
                    const OperationIndex operation = operations_[stage][job];
                    choices.push_back({operation, problem_.option_on(operation, machines_[stage][station])});
                }
            }
        }
        return choices;
    }

    HybridShop shop;

private:
    [[nodiscard]] std::int32_t job_of(OperationIndex operation) const {
        return jobs_[problem_.operations[operation].lot];
    }

    std::int32_t instant(Time time) {
        const Seconds elapsed = std::max<Seconds>(open_work_.elapsed(time), 0);
        latest_ = std::max(latest_, elapsed);
        return static_cast<std::int32_t>(elapsed);
    }

    void add_stage(const std::vector<OperationIndex>& operations) {
        HybridShop::Stage& stage = shop.stages.emplace_back();
        std::vector<MachineIndex>& machines = machines_.emplace_back();
        operations_.emplace_back(shop.jobs);
        for (const std::int32_t release : first_releases_) stage.visits.push_back({.release = release});
        bool has_setups = false;
        for (const OperationIndex index : operations) {
            const Operation& operation = problem_.operations[index];
            const std::int32_t job = job_of(index);
            operations_.back()[job] = index;
            HybridShop::Visit& visit = stage.visits[job] = {
                .least_work = static_cast<std::int32_t>(problem_.least_work(index)),
                .release = instant(open_work_.ready(index)),
                .is_attached = operation.attached_setup && !operation.predecessors.empty(),
            };
            if (visit.is_attached && open_work_.history().is_placed(operation.predecessors[0])) {
                visit.setup_release = instant(open_work_.history().timing(operation.predecessors[0]).end +
                                              problem_.operations[operation.predecessors[0]].min_wait);
            }
            Seconds longest = 0;
            for (const OptionIndex option_index : operation.options) {
                const Option& option = problem_.options[option_index];
                if (places_[option.machine].station < 0) {
                    places_[option.machine] = {std::ssize(shop.stages) - 1, std::ssize(machines)};
                    machines.push_back(option.machine);
                    stage.stations.push_back({instant(open_work_.history().free_at(option.machine)),
                                              std::vector<std::int32_t>(shop.jobs, -1)});
                }
                stage.stations[places_[option.machine].station].work[job] = static_cast<std::int32_t>(option.work);
                has_setups |= option.setup > 0 || problem_.machines[option.machine].changeovers != nullptr;
                longest = std::max(longest, option.work);
            }
            total_ += longest;
        }
        if (has_setups) return add_setups(operations);
        stage.setups.resize(shop.jobs);
        for (HybridShop::Station& station : stage.stations) station.first_row = shop.jobs;
    }

    /// A station shares the rows of the one before it if they are the same.
    void add_setups(const std::vector<OperationIndex>& operations) {
        HybridShop::Stage& stage = shop.stages.back();
        const std::size_t jobs = stage.stride = shop.jobs;
        std::vector<std::int32_t> table;
        std::vector<std::int32_t> last_table;
        Seconds longest = 0;
        for (std::size_t at = 0; at < stage.stations.size(); ++at) {
            setup_cells_ += jobs * jobs;
            if (!fits()) return;
            const MachineIndex machine = machines_.back()[at];
            const auto first_row = static_cast<std::int32_t>(stage.setups.size() / jobs);
            stage.setups.resize(stage.setups.size() + jobs);
            table.assign(jobs * jobs, 0);
            for (const OperationIndex operation : operations) {
                const OptionIndex option = problem_.option_on(operation, machine);
                if (!option) continue;
                const auto behind = [&](SetupState before) {
                    const Seconds time = problem_
                                             .setup(machine, problem_.options[option].setup, before,
                                                    problem_.operations[operation].setup_state)
                                             .time;
                    longest = std::max(longest, time);
                    return static_cast<std::int32_t>(time);
                };
                stage.setups[first_row * jobs + job_of(operation)] = behind(open_work_.history().setup_state(machine));
                for (const OperationIndex before : operations) {
                    table[job_of(before) * jobs + job_of(operation)] = behind(problem_.operations[before].setup_state);
                }
            }
            const bool is_new = table != last_table;
            stage.stations[at].first_row = first_row;
            stage.stations[at].rows = is_new ? first_row + 1 : stage.stations[at - 1].rows;
            if (is_new) stage.setups.insert(stage.setups.end(), table.begin(), table.end());
            if (!is_new) setup_cells_ -= jobs * jobs;
            table.swap(last_table);
        }
        total_ += longest * std::ssize(operations);
    }

    struct Place {
        std::ptrdiff_t stage = -1;
        std::ptrdiff_t station = -1;
    };

    const OpenWork& open_work_;
    const Problem& problem_;
    Table<LotIndex, std::int32_t> jobs_;
    Table<MachineIndex, Place> places_;
    std::vector<std::int32_t> first_releases_;
    /// By stage and job, and by stage and station.
    std::vector<std::vector<OperationIndex>> operations_;
    std::vector<std::vector<MachineIndex>> machines_;
    Seconds latest_ = 0;
    Seconds total_ = 0;
    std::size_t setup_cells_ = 0;
};

}  // namespace

bool search_hybrid_shop(OpenWork& open_work, const Budget& budget) {
    if (!open_work.features().are_within(kHybridShopFeatures)) return false;
    std::vector<OperationIndex> open;
    for (const Choice& choice : open_work.open()) open.push_back(choice.operation);
    std::ranges::sort(open, std::less());
    const Result<std::vector<std::vector<OperationIndex>>> stages = stages_of(open_work.problem(), open);
    if (!stages) return false;
    const std::optional<MakespanGoal> goal = MakespanGoal::of(open_work);
    if (!goal) return false;
    const HybridReading reading(open_work, *stages);
    if (!reading.fits()) return false;

    const bool is_stable = open_work.stability() > 0;
    const Budget own_budget = share_of(budget, is_stable ? 0.5 : 1);
    Runners runners(own_budget, reading.shop.lower_bound(), [&](std::int32_t makespan) {
        if (!is_stable) open_work.report(goal->objective(makespan));
    });
    open_work.raise_lower_bound(goal->objective(runners.bound()));
    HybridPlan best = reading.plan_of(open_work.open());
    runners.improve(best, [&](Runner& runner, HybridPlan& own) {
        HybridPlan listed = anneal_entry_order(reading.shop, runner, 0.6);
        if (listed.makespan < own.makespan) own = std::move(listed);
        runner.report(own.makespan);
        anneal_stages(reading.shop, runner, own, 1);
    });
    open_work.offer(reading.choices_of(best), goal->objective(best.makespan));
    return !is_stable || open_work.is_proven_best();
}

}  // namespace takt
