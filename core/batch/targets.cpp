#include "core/batch/targets.h"

#include "core/batch/needs.h"
#include "core/construct/units.h"

namespace takt {

Targets::Targets(const Problem& problem, const Selection& selection)
    : problem_(problem),
      batches_(batches_of(problem, selection)),
      leads_(lead_times(problem)),
      draws_(problem.materials.size()),
      supplies_(problem.operations.size()),
      first_targets_(problem.operations.size(), kLongAgo) {
    const auto order_of = [&](Batch batch) -> const Order& {
        return problem.orders[problem.operations[batch[0]].order];
    };
    std::ranges::stable_sort(batches_, {}, [&](Batch batch) {
        const Operation& first = problem.operations[batch[0]];
        return std::pair(first.status == Status::kPlanned, std::min(first.pinned_start, date_of(order_of(batch))));
    });
    Table<MaterialIndex, double> supplies(problem.materials.size());
    for (const Batch batch : batches_) {
        OutputIndex counted;
        if (const MaterialIndex product = product_of(batch)) supplies_[batch[0]] = supplies[product];
        for (const OperationIndex index : batch) {
            const Operation& operation = problem.operations[index];
            for (const Draw& draw : operation.draws) draws_[draw.material].emplace_back(index, draw.quantity);
            if (!operation.output || std::exchange(counted, operation.output) == operation.output) continue;
            supplies[problem.outputs[operation.output].material] += problem.outputs[operation.output].quantity;
        }
    }
    const std::unordered_map<std::string, int> depths = recipe_depths(*problem.scenario);
    const auto depth_of = [&](Batch batch) {
        const MaterialIndex product = product_of(batch);
        return product ? depths.at(problem.materials[product]->id()) : 0;
    };
    std::ranges::stable_sort(batches_, {}, depth_of);
    for (const Batch batch : batches_) first_targets_[batch[0]] = of(batch, nullptr);
    std::ranges::stable_sort(batches_, {}, [&](Batch batch) {
        return first_targets_[batch[0]] > kLongAgo ? first_targets_[batch[0]] : date_of(order_of(batch));
    });
}

MaterialIndex Targets::product_of(Batch batch) const {
    const OutputIndex output = problem_.operations[batch[batch.size() - 1]].output;
    return output ? problem_.outputs[output].material : MaterialIndex();
}

Time Targets::of(Batch batch, const Bookings* bookings) const {
    const MaterialIndex product = product_of(batch);
    if (bookings != nullptr && (!product || draws_[product].empty())) return first_targets_[batch[0]];
    const Order& order = problem_.orders[problem_.operations[batch[0]].order];
    Time target = date_of(order);
    // A batch that stands in a vessel should not wait on purpose.
    const Operation& first = problem_.operations[batch[0]];
    if (first.status != Status::kPlanned && binds_successors(problem_, first)) return kLongAgo;
    if (!product) return target < kNever ? target : kLongAgo;

    std::vector<StockChange> draws;
    for (const auto& [operation, quantity] : draws_[product]) {
        const bool is_booked = bookings != nullptr && bookings->has(operation);
        const Time expected = first_targets_[batch_of(problem_, operation)[0]] - leads_[operation];
        draws.push_back({is_booked ? (*bookings)[operation].timing.start
                                   : std::max(problem_.operations[operation].release, expected),
                         -quantity});
    }
    const MaterialNeeds needs(*problem_.scenario, *problem_.materials[product], std::move(draws),
                              MaterialNeeds::Review::kAtEachChange);
    target = std::min(target, needs.first_beyond(supplies_[batch[0]]).time);
    return target < kNever ? target : stock_horizon(*problem_.scenario, kLongAgo);
}

}  // namespace takt
