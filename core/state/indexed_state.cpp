#include "core/state/indexed_state.h"

#include <algorithm>
#include <ranges>
#include <tuple>
#include <utility>

#include "core/state/lookup.h"

namespace takt {
namespace {

template <typename Set>
void tally_in(Set& values, const typename Set::value_type& value, int sign) {
    if (sign > 0) {
        values.insert(value);
    } else {
        values.erase(values.find(value));
    }
}

std::vector<IndexedState::Entry> sorted_by_name(std::vector<IndexedState::Entry> entries) {
    std::ranges::sort(entries, {}, [](const IndexedState::Entry& entry) {
        return std::tuple<const std::string&, std::uint32_t, const std::string&, std::uint32_t>(
            entry.first->order().id(), lot_of(*entry.second), entry.second->step(), part_of(*entry.second));
    });
    return entries;
}

std::vector<IndexedState::Entry> entries_of(const std::map<const v1::Progress*, const IndexedOrder*>& facts) {
    std::vector<IndexedState::Entry> entries;
    entries.reserve(facts.size());
    for (const auto& [fact, order] : facts) entries.emplace_back(order, fact);
    return sorted_by_name(std::move(entries));
}

std::int64_t open_operations_of(const PlantIds& plant, const IndexedOrder& order) {
    return open_operations_of(plant, order.order(), order.done_count());
}

}  // namespace

Time paused_at(const v1::Progress& fact) {
    return to_time(fact.stints().empty() ? fact.start() : fact.stints().rbegin()->end());
}

std::pair<Time, Time> recency_of(const v1::Progress& fact) {
    if (is_paused(fact)) return {paused_at(fact), to_time(fact.start())};
    return {is_done(fact) ? to_time(fact.end()) : kNever, to_time(fact.start())};
}

std::int64_t open_operations_of(const PlantIds& plant, const v1::Order& order, std::int64_t done) {
    std::int64_t operations = 0;
    for (const Routing& routing : plant.routings_of(order)) {
        const std::int64_t lots = std::min(lot_count_of(order, *routing.route), limits::kOperations);
        operations = std::max(operations, lots * routing.steps->size());
    }
    return std::max<std::int64_t>(0, operations - done);
}

std::vector<IndexedState::Entry> IndexedState::MachineWork::last_in_it() const {
    std::vector<Entry> entries = setups;
    for (auto visit = visits.rbegin(); visit != visits.rend(); ++visit) {
        if (visit->first.first != visits.rbegin()->first.first) break;
        // So many at one instant say nothing of which is in the machine.
        constexpr std::size_t kMostAtOnce = 64;
        if (entries.size() == setups.size() + kMostAtOnce) return sorted_by_name(setups);
        entries.push_back(visit->second);
    }
    return sorted_by_name(std::move(entries));
}

std::vector<IndexedState::Entry> IndexedState::MachineWork::running_here() const {
    std::vector<Entry> entries;
    for (auto visit = visits.rbegin(); visit != visits.rend() && is_running(*visit->second.second); ++visit)
        entries.push_back(visit->second);
    return sorted_by_name(std::move(entries));
}

std::vector<IndexedState::Entry> IndexedState::MachineWork::lots_in(std::uint32_t load) const {
    std::vector<Entry> lots;
    for (const auto& [recency, lot] : std::views::reverse(visits)) {
        const v1::Progress& fact = *lot.second;
        if (fact.load() == load) {
            lots.push_back(lot);
        } else if (is_done(fact) && !lots.empty()) {
            break;
        }
    }
    return sorted_by_name(std::move(lots));
}

void IndexedState::reindex() {
    touched_ = {.whole = true};
    plant_ids_.emplace(scenario_.plant());
    machine_positions_.clear();
    for (int position = 0; const v1::Machine& machine : scenario_.plant().machines()) {
        machine_positions_.emplace(machine.id(), position++);
    }
    resource_positions_.clear();
    for (int position = 0; const v1::Resource& resource : scenario_.plant().resources()) {
        resource_positions_.emplace(resource.id(), position++);
    }
    material_positions_.clear();
    for (int position = 0; const v1::Material& material : scenario_.materials()) {
        material_positions_.emplace(material.id(), position++);
    }
    orders_.clear();
    order_ids_.reset();
    work_.clear();
    under_way_since_.clear();
    undated_counts_.clear();
    setups_.clear();
    open_operations_ = 0;
    index_cancellations();
    orders_.reserve(scenario_.orders_size());
    for (v1::Order& order : *scenario_.mutable_orders()) tally(add_slot(order).indexed, 1);
}

Change IndexedState::take_change() {
    Touched touched = std::exchange(touched_, {});
    if (touched.whole) return {.whole = scenario_};
    Change change{.removed_orders = std::move(touched.removed_orders)};
    v1::Scenario& parts = change.parts;
    for (const auto& [serial, order] : touched.orders) *parts.add_orders() = *order;
    for (const int position : touched.materials) *parts.add_materials() = scenario_.materials(position);
    for (const int position : touched.machines) {
        *parts.mutable_plant()->add_machines() = scenario_.plant().machines(position);
    }
    for (const int position : touched.resources) {
        *parts.mutable_plant()->add_resources() = scenario_.plant().resources(position);
    }
    change.has_cancellations = touched.cancellations;
    if (touched.cancellations) *parts.mutable_cancellations() = scenario_.cancellations();
    *parts.mutable_now() = scenario_.now();
    *parts.mutable_downtimes() = scenario_.downtimes();
    *parts.mutable_machine_states() = scenario_.machine_states();
    return change;
}

const IndexedOrder* IndexedState::order(const std::string& id) const {
    const auto found = orders_.find(id);
    return found == orders_.end() ? nullptr : &found->second.indexed;
}

const v1::Material* IndexedState::material(const std::string& id) const {
    const auto found = material_positions_.find(id);
    return found == material_positions_.end() ? nullptr : &scenario_.materials(found->second);
}

const v1::Machine* IndexedState::machine(const std::string& id) const {
    const auto found = machine_positions_.find(id);
    return found == machine_positions_.end() ? nullptr : &scenario_.plant().machines(found->second);
}

const v1::Resource* IndexedState::resource(const std::string& id) const {
    const auto found = resource_positions_.find(id);
    return found == resource_positions_.end() ? nullptr : &scenario_.plant().resources(found->second);
}

std::optional<Time> IndexedState::cancelled_at(const std::string& id) const {
    const auto found = cancelled_at_.find(id);
    return found == cancelled_at_.end() ? std::nullopt : std::optional(found->second);
}

const IndexedState::MachineWork& IndexedState::work_on(const std::string& machine) const {
    static const MachineWork none;
    const auto found = work_.find(machine);
    return found == work_.end() ? none : found->second;
}

std::string IndexedState::suggest_order(const std::string& unknown) const {
    if (!order_ids_) {
        order_ids_.emplace();
        for (const v1::Order& order : scenario_.orders()) order_ids_->add(order.id());
    }
    return order_ids_->suggest(unknown);
}

std::vector<IndexedState::Entry> IndexedState::undated_counts() const { return entries_of(undated_counts_); }

std::vector<IndexedState::Entry> IndexedState::setups() const { return entries_of(setups_); }

v1::Plant IndexedState::replace_plant(v1::Plant plant) {
    scenario_.mutable_plant()->Swap(&plant);
    reindex();
    return plant;
}

v1::Machine& IndexedState::change(const v1::Machine& machine) {
    const int position = machine_positions_.at(machine.id());
    effects_.note_machine(machine);
    touched_.machines.insert(position);
    return *scenario_.mutable_plant()->mutable_machines(position);
}

v1::Resource& IndexedState::change(const v1::Resource& resource) {
    const int position = resource_positions_.at(resource.id());
    effects_.note_mould(resource);
    touched_.resources.insert(position);
    return *scenario_.mutable_plant()->mutable_resources(position);
}

void IndexedState::put(v1::Material material) {
    const auto [known, is_new] = material_positions_.try_emplace(material.id(), scenario_.materials_size());
    *(is_new ? scenario_.add_materials() : scenario_.mutable_materials(known->second)) = std::move(material);
    touched_.materials.insert(known->second);
}

void IndexedState::set_stock(const std::string& material, double stock) {
    const int position = material_positions_.at(material);
    effects_.note_stock(scenario_.materials(position), stock);
    scenario_.mutable_materials(position)->set_stock(stock);
    touched_.materials.insert(position);
}

const IndexedOrder& IndexedState::put(v1::Order order) {
    const auto known = orders_.find(order.id());
    if (known == orders_.end()) {
        if (cancelled_at_.erase(order.id()) > 0) {
            folding::erase_where(*scenario_.mutable_cancellations(),
                                 [&](const v1::Cancellation& gone) { return gone.order() == order.id(); });
            touched_.cancellations = true;
        }
        const IndexedOrder& added = add_slot(*scenario_.add_orders() = std::move(order)).indexed;
        tally(added, 1);
        return touch(added);
    }
    IndexedOrder& indexed = touch(known->second.indexed);
    tally(indexed, -1);
    indexed = IndexedOrder(*indexed.order_ = std::move(order));
    tally(indexed, 1);
    return indexed;
}

void IndexedState::erase(const IndexedOrder& order) {
    const std::string id = order.order().id();
    tally(order, -1);
    auto& book = *scenario_.mutable_orders();
    const auto serial_of = [&](const v1::Order& listed) { return orders_.at(listed.id()).serial; };
    const std::uint64_t serial = serial_of(order.order());
    book.erase(std::ranges::lower_bound(book, serial, {}, serial_of));
    orders_.erase(id);
    if (order_ids_) order_ids_->remove(id);
    touched_.orders.erase(serial);
    // Where nobody takes the changes, this list must not grow for ever.
    if (!touched_.whole) touched_.removed_orders.push_back(id);
}

void IndexedState::note_cancellation(v1::Cancellation cancellation) {
    constexpr int kKept = 2000;
    auto& cancellations = *scenario_.mutable_cancellations();
    cancelled_at_[cancellation.order()] = to_time(cancellation.time());
    *cancellations.Add() = std::move(cancellation);
    touched_.cancellations = true;
    // A thousand at a time, since it takes a pass through the order book.
    if (cancellations.size() <= kKept || cancellations.size() % (kKept / 2) != 0) return;
    std::set<std::string_view> awaited;
    for (const v1::Order& order : scenario_.orders()) awaited.insert(order.after().begin(), order.after().end());
    int surplus = cancellations.size() - kKept;
    folding::erase_where(
        cancellations, [&](const v1::Cancellation& gone) { return surplus-- > 0 && !awaited.contains(gone.order()); });
    index_cancellations();
}

void IndexedState::index_cancellations() {
    cancelled_at_.clear();
    for (const v1::Cancellation& gone : scenario_.cancellations()) cancelled_at_[gone.order()] = to_time(gone.time());
}

void IndexedState::set_route(const IndexedOrder& order, const std::string& route) {
    effects_.note_route(order.order());
    tally(order, -1);
    touch(order).order_->set_route(route);
    tally(order, 1);
}

void IndexedState::put(const IndexedOrder& order, v1::Progress fact) {
    open_operations_ -= open_operations_of(plant_ids(), order);
    const v1::Progress* known = order.fact(fact.step(), lot_of(fact), part_of(fact));
    effects_.note_entry(order.order(), known, fact);
    if (known != nullptr) tally(order, *known, -1);
    tally(order, touch(order).put(std::move(fact)), 1);
    open_operations_ += open_operations_of(plant_ids(), order);
}

void IndexedState::erase(const IndexedOrder& order, const v1::Progress& fact) {
    open_operations_ -= open_operations_of(plant_ids(), order);
    effects_.note_removal(order.order(), fact);
    tally(order, fact, -1);
    touch(order).erase_fact(IndexedOrder::key_of(fact));
    open_operations_ += open_operations_of(plant_ids(), order);
}

void IndexedState::put(const IndexedOrder& order, v1::Pin pin) { touch(order).put(std::move(pin)); }

void IndexedState::erase(const IndexedOrder& order, const v1::Pin& pin) {
    effects_.note_removal(order.order(), pin);
    touch(order).erase_pin(IndexedOrder::key_of(pin));
}

IndexedState::OrderSlot& IndexedState::add_slot(v1::Order& order) {
    if (order_ids_) order_ids_->add(order.id());
    return orders_.emplace(order.id(), OrderSlot{IndexedOrder(order), next_serial_++}).first->second;
}

IndexedOrder& IndexedState::touch(const IndexedOrder& order) {
    OrderSlot& slot = orders_.at(order.order().id());
    touched_.orders.emplace(slot.serial, &order.order());
    return slot.indexed;
}

void IndexedState::tally(const IndexedOrder& order, int sign) {
    open_operations_ += sign * open_operations_of(plant_ids(), order);
    for (const v1::Progress& fact : order.order().progress()) tally(order, fact, sign);
}

void IndexedState::tally(const IndexedOrder& order, const v1::Progress& fact, int sign) {
    MachineWork& own = work_[fact.machine()];
    if (folding::has_begun(fact)) tally_in(own.visits, {recency_of(fact), {&order, &fact}}, sign);
    if (is_done(fact) || is_paused(fact)) return;
    const Time since = to_time(fact.has_start() ? fact.start() : fact.setup_start());
    tally_in(own.under_way_since, since, sign);
    tally_in(under_way_since_, since, sign);

    const std::optional<folding::Target> target = folding::target_of(plant_ids(), order, fact);
    const v1::Step& step = target ? target->step() : v1::Step::default_instance();
    for (const std::string& machine : folding::machines_held(step, fact)) {
        MachineWork& held = work_[machine];
        if (is_running(fact)) {
            held.running += sign;
        } else if (sign > 0) {
            held.setups.emplace_back(&order, &fact);
        } else {
            std::erase(held.setups, std::pair(&order, &fact));
        }
    }
    if (sign < 0) {
        undated_counts_.erase(&fact);
        setups_.erase(&fact);
    } else if (!is_running(fact)) {
        setups_.emplace(&fact, &order);
    } else if ((fact.has_good() || fact.has_scrap()) && !fact.has_reported()) {
        undated_counts_.emplace(&fact, &order);
    }
}

}  // namespace takt
