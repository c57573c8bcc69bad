#include <algorithm>

#include "core/check/load.h"
#include "core/check/rules.h"
#include "core/model/defaults.h"

namespace takt::checking {
namespace {

/// For each machine, the done lot that may still be in it: the last to end, if nothing has begun there since.
std::vector<const v1::Progress*> last_done_by_machine(const Audit& audit) {
    std::vector<const v1::Progress*> last(audit.sequences.size());
    if (audit.waiting_lots.empty()) return last;
    std::vector<std::pair<Time, Time>> latest(last.size(), {kLongAgo, kLongAgo});
    for (const v1::Order& order : audit.scenario.orders()) {
        for (const v1::Progress& fact : order.progress()) {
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

void add_waiting_lot(Audit& audit, const WaitingLot& lot, bool in_machine, std::vector<Load>& places) {
    if (!in_machine) {
        if (!lot.by_transfer) places.push_back({{audit.now, lot.next->start}, 1, nullptr});
        return;
    }
    const std::vector<Row*>& sequence = audit.sequences[lot.machine->position];
    if (sequence.empty()) return;
    const Row& successor = *sequence.front();
    // A lot need not leave a machine to make room for itself.
    if (successor.order == lot.order && successor.step == lot.next->step && successor.lot == lot.next->lot) return;
    if (!lot.by_transfer) {
        places.push_back({{successor.setup_start, lot.next->start}, 1, successor.order});
    } else if (successor.setup_start < lot.next->start) {
        audit.flag(12, successor, "begins while the machine still holds {}/{}#{}", lot.order->id(), lot.fact->step(),
                   lot_of(*lot.fact));
    }
}

void add_listed_lots(Audit& audit, const std::vector<Row*>& sequence, std::vector<Load>& places) {
    for (std::size_t index = 0; index < sequence.size(); ++index) {
        const Row& row = *sequence[index];
        if (row.next.empty()) continue;
        const Time taken_on = (*std::ranges::min_element(row.next, {}, &Row::start))->start;
        if (row.leave > taken_on) audit.flag(8, row, "starts its next step before it leaves");
        const bool pushed_out = row.running && index + 1 < sequence.size() && sequence[index + 1]->is_fact();
        places.push_back({{row.leave, taken_on}, 1, pushed_out ? nullptr : row.order});
    }
}

}  // namespace

void check_buffers(Audit& audit) {
    const std::vector<const v1::Progress*> last_done = last_done_by_machine(audit);
    std::vector<std::vector<Load>> places(audit.sequences.size());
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

}  // namespace takt::checking
