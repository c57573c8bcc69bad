#include "core/lots/draft.h"

#include <map>
#include <set>

#include "core/lots/run_timer.h"

namespace takt::sizing {
namespace {

/// Joins parcels into lots, as long as that misses no more deadlines and costs next to nothing.
class LotJoiner {
public:
    LotJoiner(const LotModel& model, const Runs& runs, RunTimer& timer)
        : model_(model), runs_(runs), timer_(timer), score_(timer.score(runs)) {
        constexpr double kShareOfObjective = 0.002;
        lot_price_ = kShareOfObjective * std::abs(score_.objective) / static_cast<double>(runs.size());
    }

    /// Later steps go first, since a small lot is of use only where the next step takes it at once.
    void join() {
        for (std::size_t position = runs_.size(); position-- > 0;) {
            const Run& run = runs_[position];
            const Queue& queue = model_.queues[run.queue];
            for (std::int32_t from = run.from; from < run.until;) {
                const std::int32_t until = std::min(run.until, queue.parcels[from].order_end);
                join_stretch(queue, from, until);
                from = until;
            }
        }
    }

private:
    /// Each lot is the longest that bisection finds.
    void join_stretch(const Queue& queue, std::int32_t from, std::int32_t until) {
        while (from < until) {
            std::int32_t good = from + 1;
            for (std::int32_t bad = until + 1, tried = until; tried > good; tried = (good + bad) / 2) {
                timer_.join(queue, from, tried);
                const Score score = timer_.score(runs_);
                const double allowed = score_.objective + lot_price_ * (tried - good);
                if (score.past_deadline <= score_.past_deadline && score.objective <= allowed) {
                    good = tried;
                    score_ = score;
                    continue;
                }
                bad = tried;
                timer_.join(queue, from, good);
                for (std::int32_t single = good; single < tried; ++single) timer_.join(queue, single, single + 1);
            }
            from = good;
        }
    }

    const LotModel& model_;
    const Runs& runs_;
    RunTimer& timer_;
    Score score_;
    double lot_price_ = 0;
};

class DraftWriter {
public:
    explicit DraftWriter(const LotModel& model) : model_(model), problem_(model.problem) {
        for (const OperationIndex index : problem_.operations.indices()) {
            const Operation& operation = problem_.operations[index];
            if (operation.run && !model.queue_of[index])
                taken_[{operation.order, operation.run}].insert(number_of(operation));
        }
    }

    void add_operation(const Operation& operation, MachineIndex machine) {
        add_row(operation.order, operation, number_of(operation), machine, operation.quantity);
    }

    /// Takes the lowest number that no started or frozen lot has.
    void add_lot(const Run& run, std::int32_t from, std::int32_t until) {
        const Queue& queue = model_.queues[run.queue];
        const OrderIndex order = queue.parcels[from].order;
        std::set<std::uint32_t>& taken = taken_[{order, queue.operation->run}];
        std::uint32_t number = 1;
        while (!taken.insert(number).second) ++number;
        add_row(order, *queue.operation, number, queue.options[run.option].machine,
                queue.quantity_before(until) - queue.quantity_before(from));
    }

    v1::Schedule finish() { return std::move(draft_); }

private:
    [[nodiscard]] std::uint32_t number_of(const Operation& operation) const {
        return problem_.lots[operation.lot].number;
    }

    void add_row(OrderIndex order, const Operation& like, std::uint32_t lot, MachineIndex machine, double quantity) {
        v1::Operation& row = *draft_.add_operations();
        row.set_order(problem_.orders[order].source->id());
        row.set_route(problem_.routings[like.routing].route->id());
        row.set_step(like.step->id());
        row.set_lot(lot);
        if (machine) row.set_machine(problem_.machines[machine].source->id());
        row.set_quantity(quantity);
    }

    const LotModel& model_;
    const Problem& problem_;
    std::map<std::pair<OrderIndex, RunIndex>, std::set<std::uint32_t>> taken_;
    v1::Schedule draft_;
};

}  // namespace

v1::Schedule draft_of(const LotModel& model, const Runs& runs) {
    RunTimer timer(model);
    LotJoiner(model, runs, timer).join();
    DraftWriter writer(model);
    for (const Choice& choice : model.open_work.frozen())
        writer.add_operation(model.problem.operations[choice.operation], model.problem.options[choice.option].machine);
    for (const Run& run : runs) {
        const Queue& queue = model.queues[run.queue];
        if (!queue.is_free) {
            writer.add_operation(*queue.operation, queue.options[run.option].machine);
            continue;
        }
        for (std::int32_t from = run.from; from < run.until; from = timer.lot_end(run, from))
            writer.add_lot(run, from, timer.lot_end(run, from));
    }
    return writer.finish();
}

}  // namespace takt::sizing
