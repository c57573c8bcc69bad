#include "core/check/profile.h"

#include <algorithm>
#include <cmath>

#include "core/check/rules.h"

namespace takt {
namespace {

using checking::Audit;
using checking::Row;

Profile::Curve curve_of(const std::vector<checking::Claim>& claims, Time from) {
    std::vector<StockChange> changes;
    for (const checking::Claim& claim : claims) {
        if (claim.span.start >= claim.span.end) continue;
        changes.push_back({claim.span.start, claim.amount});
        changes.push_back({claim.span.end, -claim.amount});
    }
    Profile::Curve curve = project_stock(v1::Material::default_instance(), from, std::move(changes));
    // Fractions that are added and taken away again leave a trace.
    for (StockLevel& level : curve)
        level.quantity = std::abs(std::round(level.quantity / checking::kTolerance)) / (1 / checking::kTolerance);
    const auto repeats = std::ranges::unique(curve, {}, &StockLevel::quantity);
    curve.erase(repeats.begin(), repeats.end());
    return curve;
}

/// Free lots have no number in common from step to step, so they wait from when the step before ends its first.
Time ready_time_of(Audit& audit, const Row& row, const std::vector<const Row*>& lot) {
    Time ready = std::max({audit.now, to_time(row.order->release()), to_time(row.step->release())});
    for (const std::string& id : row.order->after()) {
        if (const auto* earlier = find_in(audit.orders_by_id, id))
            ready = std::max(ready, (*earlier)->end.value_or(ready));
    }
    for (const int position : row.route->before(row.position)) {
        const auto earlier = std::ranges::lower_bound(lot, position, {}, &Row::position);
        if (earlier == lot.end() || (*earlier)->position != position) continue;
        const Row* awaited = *earlier;
        if (awaited->step->has_split()) awaited = *(std::ranges::upper_bound(lot, position, {}, &Row::position) - 1);
        const Time done = sends_ahead(*awaited) ? first_pieces_done(audit, *awaited) : awaited->end;
        ready = std::max(ready, done + to_seconds(awaited->step->min_wait()));
    }
    return std::min(ready, row.start - row.transfer_in);
}

std::vector<Profile::Operation> profile_operations(Audit& audit) {
    std::vector<Profile::Operation> operations;
    operations.reserve(audit.rows.size());
    for (const Row& row : audit.rows) {
        operations.push_back({.ready = row.start,
                              .transfer_in = row.transfer_in,
                              .transfer_out = std::min(to_seconds(row.step->transfer()), row.leave - row.end)});
    }
    for (const checking::OrderEntry& owner : audit.orders) {
        std::unordered_map<std::uint32_t, std::vector<const Row*>> lots;
        for (const Row* row : owner.rows) lots[row->route->route().min_lot() > 0 ? 0 : row->lot].push_back(row);
        for (auto& [number, lot] : lots) {
            std::ranges::sort(lot, {}, [](const Row* row) { return std::pair(row->position, row->end); });
            for (const Row* row : lot) operations[row - audit.rows.data()].ready = ready_time_of(audit, *row, lot);
        }
    }
    return operations;
}

Profile::Machine profile_machine(const Audit& audit, const checking::MachineEntry& entry, const Profile& profile) {
    Profile::Machine machine;
    if (entry.hours != nullptr && profile.period.start < profile.period.end) {
        checking::Spans open;
        entry.hours->append_within(profile.period, open);
        checking::append_outside(profile.period, open, machine.closed);
    }
    for (const checking::Span down : entry.down) {
        const checking::Span part{std::max(down.start, profile.period.start), std::min(down.end, profile.period.end)};
        if (part.start < part.end) machine.down.push_back(part);
    }
    std::vector<checking::Claim> waits;
    for (const Row* row : audit.sequences[entry.position])
        waits.push_back({{profile.operations[row - audit.rows.data()].ready, row->start - row->transfer_in}, 1});
    machine.queue = curve_of(waits, audit.now);
    return machine;
}

}  // namespace

Profile profile_of(const v1::Scenario& scenario, const v1::Schedule& schedule) {
    Audit audit(scenario, schedule);
    checking::check_all(audit);
    Profile profile{.period = {audit.now, audit.now}, .operations = profile_operations(audit)};
    for (const Row& row : audit.rows) profile.period.end = std::max(profile.period.end, row.leave);
    for (const v1::Machine& machine : scenario.plant().machines())
        profile.machines.push_back(profile_machine(audit, *audit.plant.machine(machine.id()), profile));
    if (std::ssize(audit.rows) != schedule.operations_size()) profile.operations.clear();
    for (const checking::OrderEntry& owner : audit.orders) profile.order_ends.push_back(owner.end);
    for (const std::vector<checking::Claim>& claims : checking::resource_claims(audit))
        profile.resources.push_back(curve_of(claims, audit.now));
    ById<std::vector<checking::StockEntry>> ledgers = checking::stock_ledgers(audit);
    for (const v1::Material& material : scenario.materials())
        profile.stocks.push_back(checking::stock_levels(material, audit.now, ledgers[material.id()]));
    return profile;
}

}  // namespace takt
