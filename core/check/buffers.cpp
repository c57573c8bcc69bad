#include <algorithm>

#include "core/check/claims.h"
#include "core/check/rules.h"
#include "core/model/defaults.h"

namespace takt::checking {
namespace {

/// For each machine, the done lot that may still be in it: the last to end, if nothing has begun there since.
std::vector<const v1::Progress*> last_done_by_machine(const Audit& audit, std::span<const v1::Order* const> orders) {
    std::vector<const v1::Progress*> last(audit.sequences.size());
    if (audit.waiting_lots.empty()) return last;
    std::vector<std::pair<Time, Time>> latest(last.size(), {kLongAgo, kLongAgo});
    for (const v1::Order* order : orders) {
        for (const v1::Progress& fact : order->progress()) {
            const MachineEntry* machine = is_done(fact) ? audit.plant.machine(fact.machine()) : nullptr;
            if (machine == nullptr) continue;
            const std::pair times(to_time(fact.end()), to_time(fact.has_start() ? fact.start() : fact.end()));
            // Of two lots with the same times, neither is known to be the last.
            if (times >= latest[machine->position]) {
                last[machine->position] = times == latest[machine->position] ? nullptr : &fact;
                latest[machine->position] = times;
            }
        }
    }
    for (std::size_t machine = 0; machine < last.size(); ++machine) {
        const std::vector<Row*>& sequence = audit.sequences[machine];
        if (!sequence.empty() && sequence.front()->is_fact()) last[machine] = nullptr;
    }
    return last;
}

void add_waiting_lot(Audit& audit, const WaitingLot& lot, bool in_machine, std::vector<Claim>& places) {
    const std::vector<Row*>& sequence = audit.sequences[lot.machine->position];
    const auto flag_holding = [&] {
        audit.flag(12, *sequence.front(), "begins while the machine still holds {}/{}#{}", lot.order->id(),
                   lot.fact->step(), lot_of(*lot.fact));
    };
    if (lot.feeds_next) {
        const bool is_in_the_way = in_machine && !sequence.empty() && sequence.front() != lot.next;
        if (is_in_the_way && sequence.front()->setup_start < lot.next->end) flag_holding();
        return;
    }
    if (lot.next == nullptr) {
        if (in_machine && lot.by_transfer && !sequence.empty()) flag_holding();
        return;
    }
    if (!in_machine) {
        if (!lot.by_transfer) places.push_back({{audit.now, lot.next->start}, 1, nullptr});
        return;
    }
    if (sequence.empty()) return;
    const Row& successor = *sequence.front();
    // A lot need not leave a machine to make room for itself.
    if (successor.order == lot.order && successor.step == lot.next->step && successor.lot == lot.next->lot) return;
    if (!lot.by_transfer) {
        places.push_back({{successor.setup_start, lot.next->start}, 1, successor.order});
    } else if (successor.setup_start < lot.next->start) {
        flag_holding();
    }
}

void add_listed_lots(Audit& audit, const std::vector<Row*>& sequence, std::vector<Claim>& places) {
    for (std::size_t index = 0; index < sequence.size(); ++index) {
        const Row& row = *sequence[index];
        if (row.next.empty() || row.step->feeds_next()) continue;
        const Time taken_on = (*std::ranges::min_element(row.next, {}, &Row::start))->start;
        if (row.leave > taken_on) audit.flag(8, row, "starts its next step before it leaves");
        if (row.next_is_beyond) continue;
        const bool pushed_out =
            row.running && (index + 1 < sequence.size() ? sequence[index + 1]->is_fact() : audit.is_excerpt);
        places.push_back({{row.leave, taken_on}, 1, pushed_out ? nullptr : row.order});
    }
}

void check_places(Audit& audit, std::span<const v1::Order* const> orders) {
    const std::vector<const v1::Progress*> last_done = last_done_by_machine(audit, orders);
    std::vector<std::vector<Claim>> places(audit.sequences.size());
    for (const WaitingLot& lot : audit.waiting_lots) {
        add_waiting_lot(audit, lot, last_done[lot.machine->position] == lot.fact, places[lot.machine->position]);
    }
    for (const v1::Machine& machine : audit.scenario.plant().machines()) {
        if (!machine.has_buffer()) continue;
        const std::size_t position = audit.plant.machine(machine.id())->position;
        add_listed_lots(audit, audit.sequences[position], places[position]);
        if (const auto overload = first_overload(places[position], machine.buffer())) {
            audit.flag(8, *overload->order, "{} lots wait behind {} at {}, and its buffer holds {}", overload->level,
                       machine.id(), format_instant(overload->time), machine.buffer());
        }
    }
}

}  // namespace

void check_buffers(Audit& audit) {
    if (audit.is_excerpt) {
        std::vector<const v1::Order*> orders(audit.orders.size());
        std::ranges::transform(audit.orders, orders.begin(), &OrderEntry::order);
        const std::size_t known = audit.violations.size();
        check_places(audit, orders);
        if (audit.violations.size() == known) return;
        // A lot of any other order may have been through the machine since, so a refusal takes the whole order book.
        audit.violations.resize(known);
    }
    check_places(audit, elements_of(audit.scenario.orders()));
}

}  // namespace takt::checking
