#include <algorithm>
#include <cmath>

#include "core/check/lot_table.h"

namespace takt::checking {
namespace {

using Counts = std::vector<std::optional<double>>;

void check_quantity(Audit& audit, int rule, Row& row, double input) {
    const double wanted = row.interrupted != nullptr ? open_quantity_of(*row.interrupted, input) : input;
    row.quantity_done = std::max(0.0, input - wanted);
    if (std::abs(row.quantity - wanted) >= kTolerance)
        audit.flag(rule, row, "has quantity {}, and its lot is {}", row.quantity, wanted);
}

/// By lot, the least that a done step gave, of the facts that `counts`.
template <typename Filter>
Counts least_good_of(const v1::Order& order, std::uint32_t lots, const Filter& counts) {
    Counts least_good(order.progress().empty() ? 0 : lots);
    for (const v1::Progress& fact : order.progress()) {
        const std::optional<double> good = final_good_of(fact);
        if (!good || lot_of(fact) < 1 || lot_of(fact) > lots || !counts(fact)) continue;
        std::optional<double>& least = least_good[lot_of(fact) - 1];
        least = std::min(least.value_or(*good), *good);
    }
    return least_good;
}

std::optional<double> good_of(const LotTable::Cell& cell) {
    if (cell.is_missing()) return std::nullopt;
    double sum = 0;
    for (const Row* row : cell.rows()) {
        if (!row->is_rework()) return std::nullopt;
        sum += final_good_of(*row->interrupted).value_or(0);
    }
    for (const v1::Progress* fact : cell.done_facts()) {
        if (!fact->has_good()) return std::nullopt;
        sum += fact->good();
    }
    return sum;
}

/// The `good` of each step of a lot. A step with parts is done once they make up what the steps before it gave.
Counts counts_of(const RouteEntry& route, LotTable& table, std::uint32_t lot, double size, bool is_cut) {
    Counts good(route.steps().size());
    for (int step = 0; step < route.steps().size(); ++step) {
        if (table.at(lot, step).parts == nullptr) good[step] = good_of(table.at(lot, step));
    }
    // Scrap on a branch that is listed later can leave a step with nothing more to do.
    for (Counts known; std::exchange(known, good) != good;) {
        for (int step = 0; step < route.steps().size(); ++step) {
            LotTable::Cell& cell = table.at(lot, step);
            if (cell.parts == nullptr || good[step]) continue;
            if (cell.row == nullptr) {
                const double input = quantities_of(route.steps(), size, good, is_cut).inputs[step];
                const bool is_short = quantity_done(route.steps()[step], *cell.parts, input) < input - kTolerance;
                cell.lacks_parts = cell.has_paused_part || (is_short && !cell.moved_on);
            }
            good[step] = good_of(cell);
        }
    }
    return good;
}

void check_lot_quantities(Audit& audit, const RouteEntry& route, LotTable& table, std::uint32_t lot, double size,
                          bool is_cut) {
    const LotQuantities wanted = quantities_of(route.steps(), size, counts_of(route, table, lot, size, is_cut), is_cut);
    table.outputs.push_back(wanted.output);
    const int rule = has_yields(route.steps()) ? 17 : 2;
    for (int step = 0; step < route.steps().size(); ++step) {
        LotTable::Cell& cell = table.at(lot, step);
        if (cell.row == nullptr) continue;
        if (cell.parts == nullptr) {
            check_quantity(audit, rule, *cell.row, wanted.inputs[step]);
        } else {
            cell.lacks_parts = !check_parts(audit, *cell.parts, wanted.inputs[step]);
        }
    }
}

}  // namespace

void check_quantities(Audit& audit, const OrderEntry& owner, const RouteEntry& route, LotTable& table) {
    const v1::Order& order = *owner.order;
    // A step that a new plant has dropped still gave what it gave.
    const Counts least_good = least_good_of(order, table.lots(), [&](const v1::Progress& fact) {
        return !route.has_own_quantities() || (route.find(fact.step()) < 0 && !has_yields(route.steps()));
    });
    const auto size_of = [&](std::uint32_t lot) {
        const std::optional<double> good = least_good.empty() ? std::nullopt : least_good[lot - 1];
        if (good && !is_cut_down(order, lot)) return *good;
        const double ordered = lot_size_of(order, route.route(), lot);
        return std::min(good.value_or(ordered), ordered);
    };
    if (route.has_own_quantities()) {
        for (std::uint32_t lot = 1; lot <= table.lots(); ++lot)
            check_lot_quantities(audit, route, table, lot, size_of(lot), is_cut_down(order, lot));
        return;
    }
    for (Row* row : owner.rows) check_quantity(audit, 2, *row, size_of(row->lot));
    if (std::ranges::none_of(owner.rows, &Row::interrupted)) return;
    for (std::uint32_t lot = 1; lot <= table.lots(); ++lot) table.outputs.push_back(size_of(lot));
}

}  // namespace takt::checking
