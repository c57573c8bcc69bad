#include "core/lots/run_search.h"
#include "core/mip/matheuristics.h"
#include "core/search/frame/meter.h"

namespace takt::mip {
namespace {

/// Frees a product's lots, a period's, or all those of the steps that a machine has now.
struct Block {
    enum class Kind : std::uint8_t { kProduct, kPeriod, kMachine };

    Kind kind;
    std::int32_t number;
};

class BlockOptimizer {
public:
    BlockOptimizer(const Job& job, Runs start)
        : job_(job), model_(job.model), timer_(model_), best_(std::move(start)), score_(timer_.score(best_)) {}

    Finding run() {
        const std::vector<Block> blocks = list_blocks();
        std::size_t solved = 0;
        int gains = 0;
        for (std::size_t fruitless = 0; fruitless < blocks.size() && !is_over(); ++solved) {
            // Most blocks are solved long before their share is up.
            const double share = 1 / static_cast<double>(std::min<std::size_t>(blocks.size() - fruitless, 4));
            const bool gained = optimize(blocks[solved % blocks.size()], share_of(job_.budget, share));
            fruitless = gained ? 0 : fruitless + 1;
            gains += gained ? 1 : 0;
        }
        std::string report = fmt::format("fix-and-optimize: {} of {} blocks gained", gains, solved);
        if (meets_bound(model_, score_)) report += ", and the plan meets the bound";
        if (!failure_.empty()) report += "; " + failure_;
        return {std::move(best_), std::move(report)};
    }

private:
    /// A solver that has failed once gets no further block this time.
    [[nodiscard]] bool is_over() const {
        return meets_bound(model_, score_) || !failure_.empty() || Meter(job_.budget).is_spent();
    }

    std::vector<Block> list_blocks() {
        const auto wants = [&](std::string_view kind) { return job_.partition == kind || job_.partition == "all"; };
        const Periods periods(model_, best_, true);
        std::vector<Block> blocks;
        if (wants("product")) blocks = products_by_promise();
        for (std::int32_t period = 0; wants("period") && period < periods.count(); ++period)
            blocks.push_back({Block::Kind::kPeriod, period});
        for (const MachineIndex machine : model_.machines.indices()) {
            const auto is_there = [&](const PeriodLot& lot) { return machine_of(lot) == machine; };
            if (wants("machine") && std::ranges::any_of(periods.lots_of_plan(), is_there))
                blocks.push_back({Block::Kind::kMachine, machine.value});
        }
        return blocks;
    }

    /// The late ones first, then those furthest above their bound.
    std::vector<Block> products_by_promise() {
        std::vector<std::pair<bool, double>> promises(model_.product_count);
        for (const sizing::Run& run : best_) {
            const sizing::Queue& queue = model_.queues[run.queue];
            if (!queue.is_free) continue;
            auto& [is_late, excess] = promises[queue.product];
            const sizing::LotOption& option = queue.options[run.option];
            excess += model_.price(option.setup, option.work_before[run.until] - option.work_before[run.from]) -
                      (run.from == 0 ? model_.bound(queue) : 0);
            for (std::int32_t position = run.from; position < run.until; ++position) {
                const OrderIndex order = queue.parcels[position].order;
                is_late = is_late || timer_.end(queue, position) > model_.problem.orders[order].deadline;
            }
        }
        std::vector<Block> blocks;
        blocks.reserve(promises.size());
        for (std::int32_t product = 0; product < model_.product_count; ++product)
            blocks.push_back({Block::Kind::kProduct, product});
        std::ranges::stable_sort(blocks, std::greater(), [&](const Block& block) { return promises[block.number]; });
        return blocks;
    }

    [[nodiscard]] MachineIndex machine_of(const PeriodLot& lot) const {
        return model_.queues[lot.queue].options[lot.option].machine;
    }

    bool optimize(Block block, const Budget& budget) {
        const Periods periods(model_, best_, true);
        Table<QueueIndex, std::uint8_t> is_freed(model_.queues.size());
        for (const PeriodLot& lot : periods.lots_of_plan()) {
            if ((block.kind == Block::Kind::kProduct && model_.queues[lot.queue].product == block.number) ||
                (block.kind == Block::Kind::kMachine && machine_of(lot).value == block.number))
                is_freed[lot.queue] = 1;
        }
        const auto freedom = [&](QueueIndex queue, std::int32_t /*option*/, std::int32_t period) {
            const bool is_free = block.kind == Block::Kind::kPeriod ? period == block.number : is_freed[queue] != 0;
            return is_free ? Freedom::kFree : Freedom::kKept;
        };
        const Scope scope{.freedom = freedom,
                          .given = periods.lots_of_plan(),
                          .keeps_order = true,
                          .is_start = true,
                          .keeps_overlaps = true,
                          .allows_backlog = true};
        LotProgram program(periods, scope, LotProgram::Surplus::kForbidden);
        if (!program.is_tractable()) return false;
        formulate_compact(program);
        const std::optional<Solution> solution = program.solve(job_.solver, limits_of(budget), failure_);
        if (!solution) return false;
        Runs runs = periods.runs_of(solution->lots);
        const sizing::Score score = timer_.score(runs);
        if (!score.better_than(score_)) return false;
        best_ = std::move(runs);
        score_ = score;
        return true;
    }

    const Job& job_;
    const LotModel& model_;
    sizing::RunTimer timer_;
    Runs best_;
    sizing::Score score_;
    std::string failure_;
};

}  // namespace

Finding fix_and_optimize(const Job& job, Runs start) { return BlockOptimizer(job, std::move(start)).run(); }

}  // namespace takt::mip
