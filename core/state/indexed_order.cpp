#include "core/state/indexed_order.h"

#include <algorithm>
#include <cmath>

namespace takt {
namespace {

bool has_whole_counts(const v1::Progress& fact) {
    return fact.quantity() == std::floor(fact.quantity()) && fact.good() == std::floor(fact.good());
}

void add_to_totals(const v1::Progress& fact, int sign, IndexedOrder::Totals& totals) {
    if (is_running(fact) || is_done(fact)) totals.begun += sign * quantity_of(fact);
    if (!is_done(fact)) return;
    const double good = fact.has_good() ? fact.good() : quantity_of(fact);
    totals.good += sign * good;
    totals.lost += sign * (quantity_of(fact) - good);
}

/// The other elements keep their addresses.
template <typename Element>
void delete_element(google::protobuf::RepeatedPtrField<Element>& field, const Element* element) {
    const auto place = std::find(field.pointer_begin(), field.pointer_end(), element);
    field.DeleteSubrange(static_cast<int>(place - field.pointer_begin()), 1);
}

}  // namespace

IndexedOrder::IndexedOrder(v1::Order& order) : order_(&order) {
    for (v1::Progress& fact : *order.mutable_progress()) {
        tally(facts_[key_of(fact)] = {&fact, next_serial_++}, 1);
    }
    for (const v1::Pin& pin : order.pins()) pins_.emplace(key_of(pin), &pin);
}

const v1::Progress* IndexedOrder::fact(const std::string& step, std::uint32_t lot, std::uint32_t part) const {
    const auto found = facts_.find({lot, step, part});
    return found == facts_.end() ? nullptr : found->second.fact;
}

const v1::Pin* IndexedOrder::pin(const std::string& step, std::uint32_t lot, std::uint32_t part) const {
    const auto found = pins_.find({lot, step, part});
    return found == pins_.end() ? nullptr : found->second;
}

std::vector<const v1::Progress*> IndexedOrder::facts_of(std::uint32_t lot) const {
    std::vector<const v1::Progress*> facts;
    for (auto entry = facts_.lower_bound({lot, "", 0}); entry != facts_.end() && std::get<0>(entry->first) == lot;
         ++entry) {
        facts.push_back(entry->second.fact);
    }
    return facts;
}

std::vector<const v1::Progress*> IndexedOrder::facts_at(const std::string& step, std::uint32_t lot) const {
    std::vector<const v1::Progress*> facts;
    const auto end = facts_.upper_bound({lot, step, UINT32_MAX});
    for (auto entry = facts_.lower_bound({lot, step, 0}); entry != end; ++entry) facts.push_back(entry->second.fact);
    return facts;
}

IndexedOrder::Totals IndexedOrder::totals_at(const std::string& step) const {
    if (!totals_) {
        totals_.emplace();
        has_whole_totals_ = std::ranges::all_of(order_->progress(), has_whole_counts);
        for (const v1::Progress& fact : order_->progress()) add_to_totals(fact, 1, (*totals_)[fact.step()]);
    }
    const auto found = totals_->find(step);
    return found == totals_->end() ? Totals() : found->second;
}

std::uint32_t IndexedOrder::first_lot_not_begun(const std::string& step) const {
    for (std::uint32_t& lot = begun_up_to_[step];; ++lot) {
        const v1::Progress* next = fact(step, lot + 1);
        if (next == nullptr || is_setting_up(*next)) return lot + 1;
    }
}

std::vector<const v1::Progress*> IndexedOrder::setups() const { return listed(setups_); }

std::vector<const v1::Progress*> IndexedOrder::running() const { return listed(running_); }

std::vector<const v1::Progress*> IndexedOrder::running_at(const std::string& step) const {
    std::vector<const v1::Progress*> facts;
    for (auto entry = running_.lower_bound({step, 0}); entry != running_.end() && entry->first.first == step; ++entry)
        facts.push_back(entry->second);
    return facts;
}

std::vector<const v1::Progress*> IndexedOrder::listed(const OpenEntries& facts) {
    std::vector<const v1::Progress*> list;
    list.reserve(facts.size());
    for (const auto& [key, fact] : facts) list.push_back(fact);
    return list;
}

const v1::Progress& IndexedOrder::put(v1::Progress fact) {
    Entry& entry = facts_[key_of(fact)];
    if (entry.fact == nullptr) {
        entry = {order_->add_progress(), next_serial_++};
    } else {
        tally(entry, -1);
    }
    *entry.fact = std::move(fact);
    tally(entry, 1);
    return *entry.fact;
}

void IndexedOrder::erase_fact(const Key& key) {
    const Entry entry = facts_.extract(key).mapped();
    tally(entry, -1);
    delete_element(*order_->mutable_progress(), entry.fact);
}

void IndexedOrder::put(v1::Pin pin) {
    const Key key = key_of(pin);
    erase_pin(key);
    pins_[key] = &(*order_->add_pins() = std::move(pin));
}

void IndexedOrder::erase_pin(const Key& key) {
    if (const auto pin = pins_.extract(key)) delete_element(*order_->mutable_pins(), pin.mapped());
}

void IndexedOrder::tally(const Entry& entry, int sign) {
    const v1::Progress& fact = *entry.fact;
    if (is_done(fact)) {
        done_count_ += sign;
    } else if (is_paused(fact)) {
        paused_count_ += sign;
    } else if (OpenEntries& open = is_running(fact) ? running_ : setups_; sign > 0) {
        open.emplace(std::pair(fact.step(), entry.serial), &fact);
    } else {
        open.erase({fact.step(), entry.serial});
    }
    if (!has_whole_totals_ || !has_whole_counts(fact)) totals_.reset();
    if (totals_) add_to_totals(fact, sign, (*totals_)[fact.step()]);
}

}  // namespace takt
