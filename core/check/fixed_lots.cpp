#include <algorithm>
#include <cmath>

#include "core/check/lot_table.h"
#include "core/check/rules.h"
#include "core/model/defaults.h"

namespace takt::checking {
namespace {

/// Whether no operation is there twice.
bool fill_table(Audit& audit, const OrderEntry& owner, const RouteEntry& route, LotTable& table) {
    for (const v1::Progress& fact : owner.order->progress()) {
        const int step = route.find(fact.step());
        if (!table.has(lot_of(fact), step)) continue;
        if (is_paused(fact)) {
            table.at(lot_of(fact), step).has_paused_part = true;
            for (const int earlier : route.before(step)) table.at(lot_of(fact), earlier).moved_on = true;
        }
        if (!is_done(fact)) continue;
        LotTable::Cell& cell = table.at(lot_of(fact), step);
        if (route.steps()[step].has_split()) table.parts_in(cell).done.push_back(&fact);
        if (cell.done == nullptr || to_time(fact.end()) > to_time(cell.done->end())) cell.done = &fact;
        for (const int earlier : route.before(step)) table.at(lot_of(fact), earlier).moved_on = true;
    }
    for (Row* row : owner.rows) {
        const bool is_lot = table.has(row->lot, row->position) && !is_given_up(*owner.order, row->lot);
        LotTable::Cell* cell = is_lot ? &table.at(row->lot, row->position) : nullptr;
        if (cell != nullptr && row->step->has_split()) {
            table.parts_in(*cell).rows.push_back(row);
            cell->parts->has_buffers = cell->parts->has_buffers || row->has_buffer();
            if (cell->row == nullptr || row->end > cell->row->end) cell->row = row;
        } else if (row->part() != 1 && !row->step->has_split()) {
            audit.flag(15, *row, "is a part of a step that has no split");
            return false;
        } else if (cell == nullptr || cell->row != nullptr || cell->done != nullptr) {
            audit.flag(1, *row, "is done, is listed twice, or is no lot of the order");
            return false;
        } else {
            cell->row = row;
        }
    }
    return true;
}

/// Whether every operation is done or listed. An excerpt may leave some out.
bool check_complete(Audit& audit, const OrderEntry& owner, const RouteEntry& route, LotTable& table) {
    for (std::uint32_t lot = 1; lot <= table.lots(); ++lot) {
        for (int step = 0; step < route.steps().size(); ++step) {
            if (!table.at(lot, step).is_missing() || is_given_up(*owner.order, lot)) continue;
            if (!audit.is_excerpt) {
                audit.flag(1, *owner.order, "{}step {} of lot {} is missing",
                           table.at(lot, step).lacks_parts ? "a part of " : "", route.steps()[step].id(), lot);
                return false;
            }
            for (const int position : route.before(step)) {
                LotTable::Cell& earlier = table.at(lot, position);
                earlier.next_is_beyond = true;
                for (Row* row : earlier.rows()) row->next_is_beyond = true;
            }
        }
    }
    return true;
}

void check_lot_facts(Audit& audit, const OrderEntry& owner, const RouteEntry& route, LotTable& table) {
    const auto row_of = [&](const auto& naming) -> Row* {
        const int step = route.find(naming.step());
        if (!table.has(lot_of(naming), step)) return nullptr;
        const auto rows = table.at(lot_of(naming), step).rows();
        const auto found = std::ranges::find(rows, part_of(naming), &Row::part);
        return found == rows.end() ? nullptr : *found;
    };
    for (const v1::Progress& fact : owner.order->progress()) {
        if (is_done(fact)) continue;
        Row* row = row_of(fact);
        if (row != nullptr && (fact.paused() || fact.has_rework())) row->interrupted = &fact;
        if (row != nullptr) check_under_way(audit, *row, fact);
        if (!is_running(fact)) continue;
        if (row == nullptr) {
            audit.flag(12, *owner.order, "its running step {} is not listed", fact.step());
            continue;
        }
        for (const int earlier : route.before(row->position)) table.at(row->lot, earlier).moved_on = true;
        if (row->step->has_split() && fact.has_quantity() && !fact.has_rework() &&
            std::abs(row->quantity - fact.quantity()) >= kTolerance)
            audit.flag(15, *row, "has quantity {}, and was started with {}", row->quantity, fact.quantity());
    }
    for (const v1::Pin& pin : owner.order->pins()) {
        if (Row* row = row_of(pin)) check_pin(audit, *row, pin);
    }
}

/// `row` follows an operation of `step` that ends at `end`. `earlier` is null if that is done.
void check_wait(Audit& audit, const v1::Step& step, Row* earlier, Time end, const Row& row) {
    const Seconds transfer = to_seconds(step.transfer());
    if (earlier != nullptr && (transfer > 0 || earlier->has_buffer())) earlier->next.push_back(&row);
    if (step.has_shelf_life()) check_shelf_life(audit, step, earlier, end, row);
    if (earlier != nullptr && step.has_send_ahead() && sends_ahead(*earlier))
        return check_overlap(audit, *earlier, row);

    const Seconds wait = row.start - transfer - end;
    const Seconds least = to_seconds(step.min_wait());
    if (wait < least) audit.flag(7, row, "starts {} too soon after step {}", format_span(least - wait), step.id());
    if (step.has_max_wait() && wait > step.max_wait().seconds()) {
        audit.exceeded_waits += wait - step.max_wait().seconds();
        if (earlier != nullptr && !earlier->running) {
            audit.flag(7, row, "waits {} after step {}, which is too long", format_span(wait), step.id());
        }
    }
    check_attached_setup(audit, row, step, end + least);
}

void check_link(Audit& audit, const v1::Step& step, LotTable::Cell& earlier, Row& row) {
    row.transfer_in = std::max(row.transfer_in, to_seconds(step.transfer()));
    if (step.feeds_next()) {
        if (earlier.next == nullptr || row.end > earlier.next->end) earlier.next = &row;
        if (earlier.row != nullptr) audit.fed_until[earlier.row] = earlier.next->end;
    }
    if (row.running) {
        if (earlier.row != nullptr && sends_ahead(*earlier.row)) check_overlap(audit, *earlier.row, row);
        return;
    }
    if (earlier.is_missing()) return audit.flag(7, row, "is listed without step {}, which it waits for", step.id());
    if (!step.feeds_next() && (earlier.next == nullptr || row.start < earlier.next->start)) earlier.next = &row;

    // Of several parts only the last to end can matter, unless waiting has a limit or takes a place.
    if (earlier.parts != nullptr && (step.has_max_wait() || step.has_shelf_life() || earlier.parts->has_buffers)) {
        for (Row* part : earlier.parts->rows) check_wait(audit, step, part, part->end, row);
        for (const v1::Progress* part : earlier.parts->done)
            check_wait(audit, step, nullptr, to_time(part->end()), row);
        return;
    }
    if (earlier.row != nullptr) check_wait(audit, step, earlier.row, earlier.row->end, row);
    if (earlier.done != nullptr) check_wait(audit, step, nullptr, to_time(earlier.done->end()), row);
}

void note_waiting_lot(Audit& audit, const v1::Order& order, const v1::Step& step, const LotTable::Cell& cell) {
    const bool is_waiting =
        step.feeds_next() ? cell.next != nullptr : !cell.moved_on && (cell.next != nullptr || cell.next_is_beyond);
    if (!is_waiting) return;
    const bool by_transfer = to_seconds(step.transfer()) > 0;
    const Row* next = cell.next_is_beyond && !step.feeds_next() ? nullptr : cell.next;
    for (const v1::Progress* fact : cell.done_facts()) {
        const MachineEntry* machine = audit.plant.machine(fact->machine());
        if (machine != nullptr && (by_transfer || step.feeds_next() || machine->machine->has_buffer()))
            audit.waiting_lots.push_back({&order, fact, machine, next, by_transfer, step.feeds_next()});
    }
}

void note_waiting_lots(Audit& audit, const OrderEntry& owner, const RouteEntry& route, LotTable& table) {
    for (std::uint32_t lot = 1; lot <= table.lots(); ++lot) {
        for (int step = 0; step < route.steps().size(); ++step) {
            if (table.at(lot, step).done != nullptr)
                note_waiting_lot(audit, *owner.order, route.steps()[step], table.at(lot, step));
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
        if (is_given_up(*owner.order, lot)) continue;
        const Row* last = nullptr;
        bool has_rework = false;
        bool has_every_step = true;
        for (int step = 0; step < route.steps().size(); ++step) {
            has_every_step = has_every_step && !table.at(lot, step).is_missing();
            const Row* row = table.at(lot, step).row;
            if (row != nullptr && (last == nullptr || row->end > last->end)) last = row;
            for (const Row* part : table.at(lot, step).rows()) has_rework = has_rework || part->is_rework();
        }
        is_complete = is_complete && has_every_step;
        if (last == nullptr || !has_every_step) continue;
        const double output = table.outputs.empty() ? last->quantity : table.outputs[lot - 1];
        const double in_stock = has_rework ? in_stock_during_rework(*owner.order, lot) : 0;
        audit.outputs.push_back({last, std::max(0.0, output - in_stock)});
        end = std::max(end, last->end);
    }
    if (is_complete) owner.end = end == kLongAgo ? audit.now : end;
}

}  // namespace

void check_attached_setup(Audit& audit, const Row& row, const v1::Step& earlier, Time arrival) {
    if (row.step->attached_setup() && !row.setting_up && row.setup_start < std::min(row.setup_end, arrival))
        audit.flag(6, row, "its setup needs the parts of step {}, which have not arrived", earlier.id());
}

void check_fixed_lots(Audit& audit, OrderEntry& owner, const RouteEntry& route) {
    const std::int64_t lots = lot_count_of(*owner.order, route.route());
    // Comes first so that the table is never larger than the input. Validation bounds that of an excerpt.
    const std::int64_t accounted_for = std::ssize(owner.rows) + owner.order->progress_size();
    if (!audit.is_excerpt && lots - owner.order->lots_size() > accounted_for / std::max(route.steps().size(), 1)) {
        audit.flag(1, *owner.order, "operations are missing: {} lots of {} steps are wanted, and {} rows are listed",
                   lots, route.steps().size(), owner.rows.size());
        return;
    }
    LotTable table(lots, route.steps().size());
    if (!fill_table(audit, owner, route, table)) return;
    check_lot_facts(audit, owner, route, table);
    check_quantities(audit, owner, route, table);
    if (!check_complete(audit, owner, route, table)) return;
    for (Row* row : owner.rows) {
        for (const int step : route.before(row->position)) {
            check_link(audit, route.steps()[step], table.at(row->lot, step), *row);
        }
    }
    if (!owner.order->progress().empty()) note_waiting_lots(audit, owner, route, table);
    note_ends(audit, owner, route, table);
}

}  // namespace takt::checking
