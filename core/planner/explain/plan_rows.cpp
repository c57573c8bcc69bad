#include "core/planner/explain/plan_rows.h"

#include <algorithm>
#include <unordered_map>

#include "core/state/lookup.h"

namespace takt {

const v1::Operation* OrderRows::last() const {
    const v1::Operation* latest = nullptr;
    for (const v1::Operation* row : rows) {
        if (row->auxiliary()) continue;
        if (latest == nullptr || to_time(row->end()) >= to_time(latest->end())) latest = row;
    }
    return latest;
}

const v1::Operation* OrderRows::find(const std::string& step, std::uint32_t lot) const {
    const Id wanted(step);
    const auto found = std::ranges::find_if(rows, [&](const v1::Operation* row) {
        return lot_of(*row) == lot && wanted == row->step() && !row->auxiliary();
    });
    return found == rows.end() ? nullptr : *found;
}

const v1::Progress* OrderRows::fact(const std::string& step, std::uint32_t lot) const {
    return order == nullptr ? nullptr : folding::find_for(order->progress(), step, lot);
}

PlanRows::PlanRows(const v1::Scenario& scenario, const v1::Schedule& schedule)
    : scenario_(&scenario), schedule_(&schedule) {
    constexpr std::size_t kUsualRows = 8;
    orders_.reserve(scenario.orders().size());
    for (const v1::Order& order : scenario.orders()) orders_[order.id()].order = &order;
    for (const v1::Unplanned& entry : schedule.unplanned()) orders_[entry.order()].unplanned_reason = &entry.reason();
    for (const v1::Operation& row : schedule.operations()) {
        if (!row.machine().empty()) machines_[row.machine()].push_back(&row);
        OrderRows& order = orders_[row.order()];
        if (order.rows.empty()) order.rows.reserve(kUsualRows);
        order.rows.push_back(&row);
    }
}

const OrderRows& PlanRows::of_order(std::string_view id) const {
    const auto found = orders_.find(id);
    return found == orders_.end() ? no_order_ : found->second;
}

const OperationRows& PlanRows::on_machine(std::string_view id) const {
    const auto found = machines_.find(id);
    return found == machines_.end() ? no_rows_ : found->second;
}

std::vector<bool> kept_in_place(const std::vector<std::size_t>& ranks) {
    const std::size_t none = ranks.size();
    // run_ends[n] is the position that ends the lowest rising run of length n + 1.
    std::vector<std::size_t> run_ends;
    std::vector<std::size_t> previous(ranks.size(), none);
    for (std::size_t position = 0; position < ranks.size(); ++position) {
        const auto place =
            std::ranges::lower_bound(run_ends, ranks[position], {}, [&](std::size_t end) { return ranks[end]; });
        if (place != run_ends.begin()) previous[position] = *(place - 1);
        if (place == run_ends.end()) {
            run_ends.push_back(position);
        } else {
            *place = position;
        }
    }
    std::vector<bool> kept(ranks.size());
    for (std::size_t at = run_ends.empty() ? none : run_ends.back(); at != none; at = previous[at]) kept[at] = true;
    return kept;
}

std::uint32_t count_moved(const PlanRows& before, const PlanRows& after) {
    std::uint32_t moved = 0;
    for (const v1::Machine& machine : after.scenario().plant().machines()) {
        std::unordered_map<const v1::Operation*, std::size_t> places;
        for (const v1::Operation* row : before.on_machine(machine.id())) places.emplace(row, places.size());
        std::vector<std::size_t> ranks;
        for (const v1::Operation* row : after.on_machine(machine.id())) {
            const v1::Operation* was = before.of_order(row->order()).find(row->step(), lot_of(*row));
            if (was == nullptr || row->auxiliary()) continue;
            if (const auto place = places.find(was); place != places.end()) {
                ranks.push_back(place->second);
            } else {
                ++moved;
            }
        }
        const std::vector<bool> kept = kept_in_place(ranks);
        moved += static_cast<std::uint32_t>(std::count(kept.begin(), kept.end(), false));
    }
    return moved;
}

}  // namespace takt
