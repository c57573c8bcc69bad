#include <algorithm>
#include <cmath>

#include "core/check/rules.h"
#include "core/model/defaults.h"

namespace takt::checking {
namespace {

/// One order's operations, by lot and step.
class LotTable {
public:
    struct Cell {
        Row* row = nullptr;
        const v1::Progress* done = nullptr;
        /// A later step of the lot has begun.
        bool moved_on = false;
        /// For a done step, the first row to take the lot on.
        const Row* next = nullptr;
        bool next_is_beyond = false;

        [[nodiscard]] bool is_missing() const { return row == nullptr && done == nullptr; }
    };

    LotTable(std::int64_t lots, int steps) : lots_(lots), steps_(steps), cells_(lots * steps) {}

    [[nodiscard]] std::uint32_t lots() const { return static_cast<std::uint32_t>(lots_); }
    [[nodiscard]] bool has(std::uint32_t lot, int step) const { return step >= 0 && lot >= 1 && lot <= lots_; }
    Cell& at(std::uint32_t lot, int step) { return cells_[(lot - 1) * steps_ + step]; }

private:
    std::int64_t lots_;
    std::int64_t steps_;
    std::vector<Cell> cells_;
};

/// Whether every operation is done or listed, and only once. An excerpt may leave some out.
bool fill_table(Audit& audit, const OrderEntry& owner, const RouteEntry& route, LotTable& table) {
    for (const v1::Progress& fact : owner.order->progress()) {
        const int step = route.find(fact.step());
        if (is_done(fact) && table.has(lot_of(fact), step)) table.at(lot_of(fact), step).done = &fact;
    }
    for (Row* row : owner.rows) {
        LotTable::Cell* cell = table.has(row->lot, row->position) ? &table.at(row->lot, row->position) : nullptr;
        if (cell == nullptr || cell->row != nullptr || cell->done != nullptr) {
            audit.flag(1, *row, "is done, is listed twice, or is no lot of the order");
            return false;
        }
        cell->row = row;
    }
    for (std::uint32_t lot = 1; lot <= table.lots(); ++lot) {
        for (int step = 0; step < route.steps().size(); ++step) {
            if (!table.at(lot, step).is_missing()) continue;
            if (!audit.is_excerpt) {
                audit.flag(1, *owner.order, "step {} of lot {} is missing", route.steps()[step].id(), lot);
                return false;
            }
            for (const int position : route.before(step)) {
                LotTable::Cell& earlier = table.at(lot, position);
                earlier.next_is_beyond = true;
                if (earlier.row != nullptr) earlier.row->next_is_beyond = true;
            }
        }
    }
    return true;
}

void check_lot_facts(Audit& audit, const OrderEntry& owner, const RouteEntry& route, LotTable& table) {
    const auto row_of = [&](const auto& naming) {
        const int step = route.find(naming.step());
        return table.has(lot_of(naming), step) ? table.at(lot_of(naming), step).row : nullptr;
    };
    for (const v1::Progress& fact : owner.order->progress()) {
        if (!is_running(fact) && !is_setting_up(fact)) continue;
        if (Row* row = row_of(fact)) {
            check_under_way(audit, *row, fact);
        } else if (is_running(fact)) {
            audit.flag(12, *owner.order, "its running step {} is not listed", fact.step());
        }
    }
    for (const v1::Pin& pin : owner.order->pins()) {
        if (Row* row = row_of(pin)) check_pin(audit, *row, pin);
    }
}

void check_quantities(Audit& audit, const OrderEntry& owner, const RouteEntry& route, std::uint32_t lots) {
    std::vector<std::optional<double>> least_good(owner.order->progress().empty() ? 0 : lots);
    for (const v1::Progress& fact : owner.order->progress()) {
        if (!is_done(fact) || !fact.has_good() || lot_of(fact) < 1 || lot_of(fact) > lots) continue;
        std::optional<double>& least = least_good[lot_of(fact) - 1];
        least = std::min(least.value_or(fact.good()), fact.good());
    }
    for (const Row* row : owner.rows) {
        const std::optional<double> good = least_good.empty() ? std::nullopt : least_good[row->lot - 1];
        const double wanted = good ? *good : lot_size_of(*owner.order, route.route(), row->lot);
        if (std::abs(row->quantity - wanted) >= kTolerance) {
            audit.flag(2, *row, "has quantity {}, and its lot is {}", row->quantity, wanted);
        }
    }
}

void check_link(Audit& audit, const v1::Step& step, LotTable::Cell& earlier, Row& row) {
    const Seconds transfer = to_seconds(step.transfer());
    row.transfer_in = std::max(row.transfer_in, transfer);
    if (row.running) {
        earlier.moved_on = true;
        return;
    }
    if (earlier.is_missing()) return audit.flag(7, row, "is listed without step {}, which it waits for", step.id());
    if (earlier.row != nullptr && (transfer > 0 || earlier.row->has_buffer())) earlier.row->next.push_back(&row);
    if (earlier.next == nullptr || row.start < earlier.next->start) earlier.next = &row;

    const Time end = earlier.row != nullptr ? earlier.row->end : to_time(earlier.done->end());
    const Seconds wait = row.start - transfer - end;
    const Seconds least = to_seconds(step.min_wait());
    if (wait < least) audit.flag(7, row, "starts {} too soon after step {}", format_span(least - wait), step.id());
    if (step.has_max_wait() && wait > step.max_wait().seconds()) {
        audit.exceeded_waits += wait - step.max_wait().seconds();
        if (earlier.row != nullptr && !earlier.row->running) {
            audit.flag(7, row, "waits {} after step {}, which is too long", format_span(wait), step.id());
        }
    }
    if (row.step->attached_setup() && !row.setting_up && row.setup_start < std::min(row.setup_end, end + least)) {
        audit.flag(6, row, "its setup needs the parts of step {}, which have not arrived", step.id());
    }
}

void note_waiting_lots(Audit& audit, const OrderEntry& owner, const RouteEntry& route, LotTable& table) {
    for (std::uint32_t lot = 1; lot <= table.lots(); ++lot) {
        for (int step = route.steps().size() - 1; step >= 0; --step) {
            if (table.at(lot, step).done == nullptr) continue;
            for (const int earlier : route.before(step)) table.at(lot, earlier).moved_on = true;
        }
        for (int step = 0; step < route.steps().size(); ++step) {
            const LotTable::Cell& cell = table.at(lot, step);
            if (cell.done == nullptr || cell.moved_on || (cell.next == nullptr && !cell.next_is_beyond)) continue;
            const MachineEntry* machine = audit.plant.machine(cell.done->machine());
            const bool by_transfer = to_seconds(route.steps()[step].transfer()) > 0;
            if (machine != nullptr && (by_transfer || machine->machine->has_buffer())) {
                audit.waiting_lots.push_back(
                    {owner.order, cell.done, machine, cell.next_is_beyond ? nullptr : cell.next, by_transfer});
            }
        }
    }
}

void note_ends(Audit& audit, OrderEntry& owner, const RouteEntry& route, LotTable& table) {
    Time end = kLongAgo;
    for (const v1::Progress& fact : owner.order->progress()) {
        if (is_done(fact)) end = std::max(end, to_time(fact.end()));
    }
    bool is_complete = true;
    for (std::uint32_t lot = 1; lot <= table.lots(); ++lot) {
        const Row* last = nullptr;
        bool has_every_step = true;
        for (int step = 0; step < route.steps().size(); ++step) {
            has_every_step = has_every_step && !table.at(lot, step).is_missing();
            const Row* row = table.at(lot, step).row;
            if (row != nullptr && (last == nullptr || row->end > last->end)) last = row;
        }
        is_complete = is_complete && has_every_step;
        if (last == nullptr || !has_every_step) continue;
        audit.last_rows.push_back(last);
        end = std::max(end, last->end);
    }
    if (is_complete) owner.end = end == kLongAgo ? audit.now : end;
}

}  // namespace

void check_fixed_lots(Audit& audit, OrderEntry& owner, const RouteEntry& route) {
    const std::int64_t lots = lot_count_of(*owner.order, route.route());
    // Comes first so that the table is never larger than the input. Validation bounds that of an excerpt.
    const std::int64_t accounted_for = std::ssize(owner.rows) + owner.order->progress_size();
    if (!audit.is_excerpt && lots > accounted_for / std::max(route.steps().size(), 1)) {
        audit.flag(1, *owner.order, "operations are missing: {} lots of {} steps are wanted, and {} rows are listed",
                   lots, route.steps().size(), owner.rows.size());
        return;
    }
    LotTable table(lots, route.steps().size());
    if (!fill_table(audit, owner, route, table)) return;
    check_lot_facts(audit, owner, route, table);
    check_quantities(audit, owner, route, table.lots());
    for (Row* row : owner.rows) {
        for (const int step : route.before(row->position)) {
            check_link(audit, route.steps()[step], table.at(row->lot, step), *row);
        }
    }
    if (!owner.order->progress().empty()) note_waiting_lots(audit, owner, route, table);
    note_ends(audit, owner, route, table);
}

}  // namespace takt::checking
