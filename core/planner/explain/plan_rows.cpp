#include "core/planner/explain/plan_rows.h"

#include <algorithm>
#include <unordered_map>

#include "core/check/plant_index.h"

namespace takt {
namespace {

constexpr auto kLotAndStep = [](const auto* entry) {
    return std::pair(lot_of(*entry), std::string_view(entry->step()));
};

template <typename Entry>
std::vector<const Entry*> sorted_by_operation(std::span<const Entry* const> entries) {
    std::vector<const Entry*> sorted(entries.begin(), entries.end());
    std::ranges::stable_sort(sorted, {}, kLotAndStep);
    return sorted;
}

/// Those of the entries that may name the operation: all of them, unless they are sorted.
template <typename Entry>
std::span<const Entry* const> narrowed_to(std::string_view step, std::uint32_t lot, std::span<const Entry* const> all,
                                          const std::vector<const Entry*>* sorted) {
    if (sorted == nullptr) return all;
    const auto found = std::ranges::equal_range(*sorted, std::pair(lot, step), {}, kLotAndStep);
    return {found.begin(), found.end()};
}

template <typename Entry>
const Entry* entry_for(const StepLotPart& operation, const google::protobuf::RepeatedPtrField<Entry>& all,
                       const std::vector<const Entry*>* sorted) {
    for (const Entry* entry : narrowed_to(operation.step, operation.lot, checking::elements_of(all), sorted)) {
        if (operation == *entry) return entry;
    }
    return nullptr;
}

template <typename Entry>
std::vector<const Entry*> entries_of_step(const std::string& step, std::uint32_t lot, std::span<const Entry* const> all,
                                          const std::vector<const Entry*>* sorted) {
    std::vector<const Entry*> found;
    for (const Entry* entry : narrowed_to(step, lot, all, sorted)) {
        if (lot_of(*entry) == lot && entry->step() == step) found.push_back(entry);
    }
    return found;
}

}  // namespace

const v1::Operation* OrderRows::find(const StepLotPart& operation) const {
    const Id wanted(operation.step);
    for (const v1::Operation* row :
         narrowed_to<v1::Operation>(operation.step, operation.lot, rows, sorted_ ? &sorted_->rows : nullptr)) {
        if (lot_of(*row) == operation.lot && wanted == row->step() && part_of(*row) == operation.part &&
            !row->auxiliary())
            return row;
    }
    return nullptr;
}

const v1::Progress* OrderRows::fact(const StepLotPart& operation) const {
    return order == nullptr ? nullptr : entry_for(operation, order->progress(), sorted_ ? &sorted_->facts : nullptr);
}

const v1::Pin* OrderRows::pin(const StepLotPart& operation) const {
    return order == nullptr ? nullptr : entry_for(operation, order->pins(), sorted_ ? &sorted_->pins : nullptr);
}

OperationRows OrderRows::of_lot(std::uint32_t lot) const {
    const auto lot_of_row = [](const v1::Operation* row) { return lot_of(*row); };
    if (sorted_) {
        const auto found = std::ranges::equal_range(sorted_->rows, lot, {}, lot_of_row);
        return {found.begin(), found.end()};
    }
    OperationRows found;
    std::ranges::copy_if(rows, std::back_inserter(found),
                         [&](const v1::Operation* row) { return lot_of(*row) == lot; });
    return found;
}

OperationRows OrderRows::of_step(const std::string& step, std::uint32_t lot) const {
    return entries_of_step<v1::Operation>(step, lot, rows, sorted_ ? &sorted_->rows : nullptr);
}

std::vector<const v1::Progress*> OrderRows::facts_of_step(const std::string& step, std::uint32_t lot) const {
    if (order == nullptr) return {};
    return entries_of_step(step, lot, checking::elements_of(order->progress()), sorted_ ? &sorted_->facts : nullptr);
}

void OrderRows::index() {
    constexpr std::int64_t kMostSearched = 64;
    const v1::Order& known = order != nullptr ? *order : v1::Order::default_instance();
    if (std::ssize(rows) + known.progress_size() + known.pins_size() <= kMostSearched) return;
    sorted_ = std::make_shared<const Sorted>(Sorted{sorted_by_operation<v1::Operation>(rows),
                                                    sorted_by_operation(checking::elements_of(known.progress())),
                                                    sorted_by_operation(checking::elements_of(known.pins()))});
}

PlanRows::PlanRows(const v1::Scenario& scenario, const v1::Schedule& schedule)
    : PlanRows(scenario, schedule, checking::elements_of(scenario.orders()),
               checking::elements_of(scenario.plant().routes())) {}

PlanRows::PlanRows(const Excerpt& excerpt) : PlanRows(excerpt.state, excerpt.rows, excerpt.orders, excerpt.routes) {}

PlanRows::PlanRows(const v1::Scenario& scenario, const v1::Schedule& schedule, std::span<const v1::Order* const> orders,
                   std::span<const v1::Route* const> routes)
    : scenario_(&scenario),
      schedule_(&schedule),
      known_orders_(orders.begin(), orders.end()),
      known_routes_(routes.begin(), routes.end()) {
    constexpr std::size_t kUsualRows = 8;
    orders_.reserve(orders.size());
    for (const v1::Order* order : orders) orders_[order->id()].order = order;
    for (const v1::Unplanned& entry : schedule.unplanned()) orders_[entry.order()].unplanned_reason = &entry.reason();
    for (const v1::Operation& row : schedule.operations()) {
        machines_[row.machine()].push_back(&row);
        OrderRows& order = orders_[row.order()];
        if (order.rows.empty()) order.rows.reserve(kUsualRows);
        order.rows.push_back(&row);
        if (row.auxiliary()) continue;
        if (order.last_ == nullptr || to_time(row.end()) >= to_time(order.last_->end())) order.last_ = &row;
    }
    for (auto order = orders_.begin(); order != orders_.end(); ++order) order.value().index();
}

const OrderRows& PlanRows::of_order(std::string_view id) const {
    const auto found = orders_.find(id);
    return found == orders_.end() ? no_order_ : found->second;
}

const OperationRows& PlanRows::on_machine(std::string_view id) const {
    const auto found = machines_.find(id);
    return found == machines_.end() ? no_rows_ : found->second;
}

std::span<const v1::Operation* const> PlanRows::load_of(const v1::Operation& row) const {
    if (row.machine().empty()) return {};
    const OperationRows& queue = on_machine(row.machine());
    // Only running work may leave out of order, and that stands first.
    const auto leave_of = [](const v1::Operation* listed) { return to_time(listed->leave()); };
    auto first = std::find(std::ranges::lower_bound(queue, leave_of(&row), {}, leave_of), queue.end(), &row);
    if (first == queue.end()) first = std::ranges::find(queue, &row);
    if (first == queue.end()) return {};
    auto end = first + 1;
    while (row.load() != 0 && first != queue.begin() && (*(first - 1))->load() == row.load()) --first;
    while (row.load() != 0 && end != queue.end() && (*end)->load() == row.load()) ++end;
    return {first, end};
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
            const v1::Operation* was = before.of_order(row->order()).find(*row);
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
