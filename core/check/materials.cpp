#include <algorithm>

#include "core/check/rules.h"
#include "core/check/stock_projection.h"

namespace takt::checking {
namespace {

void check_never_short(Audit& audit, const v1::Material& material, std::vector<StockEntry>& entries) {
    for (const auto& delivery : material.deliveries())
        entries.push_back({{to_time(delivery.time()), delivery.quantity()}});
    // What arrives at an instant can be drawn at that instant.
    std::ranges::stable_sort(
        entries, {}, [](const StockEntry& entry) { return std::pair(entry.change.time, entry.consumer != nullptr); });
    double level = material.stock();
    for (const auto& [change, consumer] : entries) {
        level += change.quantity;
        if (consumer != nullptr && change.quantity < 0 && level <= -kTolerance) {
            audit.flag(10, *consumer, "takes the stock of {} to {} at {}", material.id(), level,
                       format_instant(change.time));
            return;
        }
    }
}

}  // namespace

ById<std::vector<StockEntry>> stock_ledgers(const Audit& audit) {
    ById<std::vector<StockEntry>> ledgers;
    for (const Row* row : audit.last_rows) ledgers[row->order->product()].push_back({{row->end, row->quantity}});
    for (const Row& row : audit.rows) {
        if (row.auxiliary || row.running) continue;
        for (const v1::Consume& consume : row.step->consumes()) {
            const double drawn = consume.quantity() + row.quantity * consume.per_unit();
            ledgers[consume.material()].push_back({{row.start, -drawn}, &row});
        }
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
            if (auto* ledger = find_in(ledgers, material.id())) check_never_short(audit, material, *ledger);
        }
        return;
    }
    const Time horizon = stock_horizon(audit.scenario, audit.last_end);
    for (const v1::Material& material : audit.scenario.materials()) {
        std::vector<StockEntry>& ledger = ledgers[material.id()];
        if (material.holding_cost() != 0 || material.shortage_cost() != 0) {
            audit.cost += stock_cost(material, stock_levels(material, audit.now, ledger), horizon);
        }
        check_never_short(audit, material, ledger);
    }
}

}  // namespace takt::checking
