#pragma once

#include "core/check/audit.h"
#include "core/check/claims.h"
#include "core/check/stock_projection.h"

/// The groups of rules, in the order in which they run: each may read what an earlier one wrote into the audit.
namespace takt::checking {

/// Each of the groups below.
void check_all(Audit& audit);

/// Rule 14: which rows go together, and then whether they may.
void find_loads(Audit& audit);
void check_loads(Audit& audit);

/// Rule 1, and rule 7 between orders. Hands each planned order to one of the two kinds of lot.
void check_orders(Audit& audit);
/// Rules 2 and 7.
void check_fixed_lots(Audit& audit, OrderEntry& owner, const RouteEntry& route);
/// Rule 11, within one order.
void check_free_lots(Audit& audit, OrderEntry& owner, const RouteEntry& route);

/// Rule 6: the parts of `earlier` are there from `arrival`.
void check_attached_setup(Audit& audit, const Row& row, const v1::Step& earlier, Time arrival);
/// Rule 16.
bool sends_ahead(const Row& row);
/// For running work, only the soonest that they can be done.
Time first_pieces_done(Audit& audit, const Row& sender);
void check_overlap(Audit& audit, const Row& sender, const Row& row);

/// Rule 19: `row` follows `step`, which ends at `end`. `earlier` is null if that is done.
void check_shelf_life(Audit& audit, const v1::Step& step, const Row* earlier, Time end, const Row& row);
/// Rule 19, for a row of a step with `feeds_next`. False if it has nothing to feed.
bool check_feeding(Audit& audit, const Row& row);
void check_cleanings(Audit& audit);

/// Rule 12: `row` is the operation that `fact` reports as running or being set up.
void check_under_way(Audit& audit, Row& row, const v1::Progress& fact);
/// Rule 12: `row` is the operation that `pin` names. Follows check_under_way.
void check_pin(Audit& audit, Row& row, const v1::Pin& pin);

/// Rules 3, 4 and 9.
void check_work(Audit& audit);
void check_auxiliaries(Audit& audit);

/// Rule 13.
void check_people(Audit& audit);
void find_moved_moulds(Audit& audit);
bool uses_mould(const Audit& audit, const Row& row);

struct SetupNeed {
    Seconds time = 0;
    double cost = 0;
};
/// Rules 6 and 18, and a cleaning. `previous` is null for a machine's first row.
SetupNeed setup_need_of(const Row* previous, const Row& row, bool mould_moved);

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
std::vector<std::vector<Claim>> resource_claims(Audit& audit);

struct StockEntry {
    StockChange change;
    /// The row that draws it. Null for what comes in.
    const Row* consumer = nullptr;
};

/// What the rows add to each material and draw from it, and what is bought for them, which is noted in the audit.
ById<std::vector<StockEntry>> stock_ledgers(Audit& audit);
/// With the material's deliveries.
std::vector<StockEntry> in_time_order(const v1::Material& material, std::vector<StockEntry> ledger);
/// Rule 20: what each draw lacks, of those that a purchase can reach.
std::vector<StockChange> shortfalls_of(const v1::Material& material, Time now, const std::vector<StockEntry>& ledger);
void note_purchases(Audit& audit, const v1::Material& material, const std::vector<StockChange>& shortfalls);
std::vector<StockLevel> stock_levels(const v1::Material& material, Time now, const std::vector<StockEntry>& ledger);

v1::Kpis figures_of(const Audit& audit);

}  // namespace takt::checking
