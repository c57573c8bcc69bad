#pragma once

#include "core/check/audit.h"
#include "core/check/load.h"
#include "core/check/stock_projection.h"

/// The groups of rules, in the order in which they run: each may read what an earlier one wrote into the audit.
namespace takt::checking {

/// Each of the groups below.
void check_all(Audit& audit);

/// Rule 1, and rule 7 between orders. Hands each planned order to one of the two kinds of lot.
void check_orders(Audit& audit);
/// Rules 2 and 7.
void check_fixed_lots(Audit& audit, OrderEntry& owner, const RouteEntry& route);
/// Rule 11, within one order.
void check_free_lots(Audit& audit, OrderEntry& owner, const RouteEntry& route);

/// Rule 12: `row` is the operation that `fact` reports as running or being set up.
void check_under_way(Audit& audit, Row& row, const v1::Progress& fact);
/// Rule 12: `row` is the operation that `pin` names. Follows check_under_way.
void check_pin(Audit& audit, Row& row, const v1::Pin& pin);

/// Rules 3, 4 and 9.
void check_work(Audit& audit);
void check_auxiliaries(Audit& audit);

/// Rules 5 and 6.
void check_machines(Audit& audit);
/// Rule 11, on each machine.
void check_minimum_lots(Audit& audit);

/// Rule 8, and the done lots of rule 12.
void check_buffers(Audit& audit);
void check_lines(Audit& audit);

/// Rule 10.
void check_resources(Audit& audit);
void check_materials(Audit& audit);

/// What the rows hold of each resource, by its position.
std::vector<std::vector<Load>> resource_loads(Audit& audit);

struct StockEntry {
    StockChange change;
    /// The row that draws it. Null for what comes in.
    const Row* consumer = nullptr;
};

/// What the rows add to each material, and draw from it.
ById<std::vector<StockEntry>> stock_ledgers(const Audit& audit);
std::vector<StockLevel> stock_levels(const v1::Material& material, Time now, const std::vector<StockEntry>& ledger);

v1::Kpis figures_of(const Audit& audit);

}  // namespace takt::checking
