#include <algorithm>

#include "core/check/rules.h"
#include "core/check/stock_projection.h"

namespace takt::checking {
namespace {

void check_never_short(Audit& audit, const v1::Material& material, std::vector<StockEntry> ledger) {
    double level = material.stock();
    for (const auto& [change, consumer] : in_time_order(material, std::move(ledger))) {
        level += change.quantity;
        // From here on, what is lacking is bought.
        if (material.has_lead_time() && change.time >= audit.now + to_seconds(material.lead_time())) return;
        if (consumer != nullptr && change.quantity < 0 && level <= -kTolerance) {
            audit.flag(10, *consumer, "takes the stock of {} to {} at {}", material.id(), level,
                       format_instant(change.time));
            return;
        }
    }
}

}  // namespace

std::vector<StockEntry> in_time_order(const v1::Material& material, std::vector<StockEntry> ledger) {
    for (const auto& delivery : material.deliveries())
        ledger.push_back({{to_time(delivery.time()), delivery.quantity()}});
    // What arrives at an instant can be drawn at that instant.
    std::ranges::stable_sort(
        ledger, {}, [](const StockEntry& entry) { return std::pair(entry.change.time, entry.consumer != nullptr); });
    return ledger;
}

ById<std::vector<StockEntry>> stock_ledgers(Audit& audit) {
    ById<std::vector<StockEntry>> ledgers;
    for (const auto& [last, quantity] : audit.outputs)
        ledgers[last->order->product()].push_back({{last->end, quantity}});
    for (const Row& row : audit.rows) {
        if (row.auxiliary || row.is_rework()) continue;
        const auto amount = [&](const v1::Consume& entry) {
            return entry.quantity() + (row.quantity + row.quantity_done) * entry.per_unit();
        };
        for (const v1::Consume& made : row.step->produces())
            ledgers[made.material()].push_back({{row.end, amount(made)}});
        if (row.running || row.interrupted != nullptr) continue;
        for (const v1::Consume& drawn : row.step->consumes())
            ledgers[drawn.material()].push_back({{row.start, -amount(drawn)}, &row});
    }
    audit.purchases.clear();
    for (const v1::Material& material : audit.scenario.materials()) {
        std::vector<StockEntry>* ledger = material.has_lead_time() ? find_in(ledgers, material.id()) : nullptr;
        if (ledger == nullptr) continue;
        const std::vector<StockChange> shortfalls = shortfalls_of(material, audit.now, *ledger);
        for (const StockChange& bought : shortfalls) ledger->push_back({bought});
        note_purchases(audit, material, shortfalls);
    }
    return ledgers;
}

std::vector<StockLevel> stock_levels(const v1::Material& material, Time now, const std::vector<StockEntry>& ledger) {
    std::vector<StockChange> changes(ledger.size());
    std::ranges::transform(ledger, changes.begin(), &StockEntry::change);
    return project_stock(material, now, std::move(changes));
}

void check_materials(Audit& audit) {
    if (audit.scenario.materials().empty()) return;
    ById<std::vector<StockEntry>> ledgers = stock_ledgers(audit);
    if (audit.is_excerpt) {
        for (const v1::Material& material : audit.scenario.materials()) {
            if (auto* ledger = find_in(ledgers, material.id())) check_never_short(audit, material, std::move(*ledger));
        }
        return;
    }
    const Time horizon = stock_horizon(audit.scenario, audit.last_end);
    for (const v1::Material& material : audit.scenario.materials()) {
        std::vector<StockEntry>& ledger = ledgers[material.id()];
        if (material.holding_cost() != 0 || material.shortage_cost() != 0) {
            audit.cost += stock_cost(material, stock_levels(material, audit.now, ledger), horizon);
        }
        check_never_short(audit, material, std::move(ledger));
    }
}

}  // namespace takt::checking
