#include <map>
#include <set>

#include "core/mip/matheuristics.h"
#include "core/search/frame/meter.h"

namespace takt::mip {
namespace {

/// Gives each lot a key. Lots with one key are a block, and blocks are decided in the order of their keys.
using BlockKey = std::function<std::int64_t(QueueIndex queue, std::int32_t option, std::int32_t period)>;

/// HI1: products with the fewest machines at some step first, and among those the longest routes.
BlockKey by_product_group(const LotModel& model) {
    std::vector<std::int64_t> fewest(model.product_count, INT32_MAX);
    std::vector<std::int64_t> steps(model.product_count);
    for (const sizing::Queue& queue : model.queues) {
        if (!queue.is_free) continue;
        fewest[queue.product] = std::min<std::int64_t>(fewest[queue.product], std::ssize(queue.options));
        ++steps[queue.product];
    }
    return [&model, fewest, steps](QueueIndex queue, std::int32_t /*option*/, std::int32_t /*period*/) {
        const std::int32_t product = model.queues[queue].product;
        return fewest[product] * INT32_MAX - steps[product];
    };
}

/// HK2: machines are one group if each has at least half of its steps in common with another of the group. Groups that
/// mostly begin routes go first, then those that can do the most steps.
BlockKey by_machine_group(const LotModel& model) {
    const std::int32_t count = model.machines.size();
    std::vector<std::set<std::int32_t>> steps(count + 1);
    for (const QueueIndex index : model.queues.indices()) {
        if (!model.queues[index].is_free) continue;
        for (const sizing::LotOption& option : model.queues[index].options)
            steps[option.machine.value + 1].insert(index.value);
    }
    std::vector<std::int32_t> groups;
    for (std::int32_t machine = 0; machine <= count; ++machine) {
        groups.push_back(machine);
        for (std::int32_t other = 0; other < machine; ++other) {
            const auto shared =
                std::ranges::count_if(steps[machine], [&](auto step) { return steps[other].contains(step); });
            if (shared == 0 || 2 * shared < std::max(std::ssize(steps[machine]), std::ssize(steps[other]))) continue;
            std::ranges::replace(groups, std::int32_t{groups[machine]}, std::int32_t{groups[other]});
        }
    }
    std::map<std::int32_t, std::set<std::int32_t>> group_steps;
    for (std::int32_t machine = 0; machine <= count; ++machine) group_steps[groups[machine]].merge(steps[machine]);
    std::vector<std::int64_t> keys;
    for (const std::int32_t group : groups) {
        const std::set<std::int32_t>& own = group_steps[group];
        const auto firsts = std::ranges::count_if(own, [&](auto step) { return !model.queues[{step}].supplier; });
        const std::int64_t rank = (2 * firsts > std::ssize(own) ? 0 : model.queues.size() + 1) - std::ssize(own);
        keys.push_back(rank * (count + 1) + group);
    }
    return [&model, keys](QueueIndex queue, std::int32_t option, std::int32_t /*period*/) {
        return keys[model.queues[queue].options[option].machine.value + 1];
    };
}

BlockKey block_key_of(const LotModel& model, std::string_view partition) {
    if (partition == "HT1" || partition == "HT3") return [](QueueIndex, std::int32_t, std::int32_t at) { return at; };
    if (partition == "HT2") return [](QueueIndex, std::int32_t, std::int32_t at) { return -at; };
    if (partition == "HJ1") return [](QueueIndex queue, std::int32_t, std::int32_t) { return queue.value; };
    if (partition == "HK2") return by_machine_group(model);
    if (partition != "HK1") return by_product_group(model);
    return [&model](QueueIndex queue, std::int32_t option, std::int32_t) {
        return model.queues[queue].options[option].machine.value;
    };
}

/// One solve: a block, and what may be decided about it.
struct BlockStep {
    std::int64_t key;
    Freedom freedom;
};

std::vector<BlockStep> steps_of(const Periods& periods, const BlockKey& key_of, bool sizes_later) {
    std::set<std::int64_t> keys;
    for (const QueueIndex index : periods.model().queues.indices()) {
        const sizing::Queue& queue = periods.model().queues[index];
        for (std::int32_t option = 0; queue.is_free && option < std::ssize(queue.options); ++option) {
            for (std::int32_t period = 0; period < periods.count(); ++period)
                keys.insert(key_of(index, option, period));
        }
    }
    std::vector<BlockStep> steps;
    for (const std::int64_t key : keys) {
        steps.push_back({key, sizes_later ? Freedom::kFluid : Freedom::kFree});
        if (sizes_later) steps.push_back({key, Freedom::kKept});
    }
    return steps;
}

}  // namespace

Finding relax_and_fix(const Job& job, const Runs& start) {
    const Periods periods(job.model, start, false);
    const BlockKey key_of = block_key_of(job.model, job.partition);
    const std::vector<BlockStep> steps = steps_of(periods, key_of, job.partition == "HT3");
    Solution solution;
    for (std::size_t done = 0; done < steps.size(); ++done) {
        const auto freedom = [&](QueueIndex queue, std::int32_t option, std::int32_t period) {
            const std::int64_t key = key_of(queue, option, period);
            if (key == steps[done].key) return steps[done].freedom;
            return key < steps[done].key ? Freedom::kSized : Freedom::kRelaxed;
        };
        const Scope scope{.freedom = freedom,
                          .given = solution.lots,
                          .keeps_order = job.partition.starts_with("HT"),
                          .allows_backlog = periods.is_plan_late()};
        LotProgram program(periods, scope, job.formulation.surplus);
        std::string failure = "the solver found no solution within its limits";
        std::optional<Solution> found;
        if (!program.is_tractable()) {
            failure = "the block is too large";
        } else if (!Meter(job.budget).is_spent()) {
            job.formulation.formulate(program);
            // A step without a solution ends the run, so it may take more than its share.
            Limits limits = limits_of(share_of(job.budget, 1 / static_cast<double>(steps.size() - done)));
            limits.is_over = [share = limits.is_over, all = limits_of(job.budget).is_over](bool has_solution) {
                return has_solution ? share(true) : all(false);
            };
            found = program.solve(job.solver, limits, failure);
        }
        if (!found) {
            return {start, fmt::format("relax-and-fix: {} at step {} of {} of {}, so this is the heuristic's plan",
                                       failure, done + 1, steps.size(), job.partition)};
        }
        solution = std::move(*found);
    }
    return {periods.runs_of(solution.lots),
            fmt::format("relax-and-fix: the {} formulation has a solution of {:.2f} after the {} steps of {}",
                        job.formulation.name, solution.objective, steps.size(), job.partition)};
}

}  // namespace takt::mip
