#include <algorithm>

#include "core/check/row_time.h"
#include "core/check/rules.h"

namespace takt::checking {
namespace {

void check_time_order(Audit& audit, const Row& row) {
    if (!row.running && !row.setting_up && row.setup_start < audit.now) audit.flag(5, row, "begins before now");
    if (row.setup_start > row.setup_end || row.setup_end > row.start || row.start > row.end || row.end > row.leave) {
        audit.flag(5, row, "its times are out of order");
    }
}

void check_setup(Audit& audit, const Row* previous, Row& row) {
    const Seconds given = length_of(working_time_of(audit, row, v1::Use::SETUP, {row.setup_start, row.setup_end}));
    SetupNeed need = setup_need_of(previous, row, row.mould_moved);
    // A row beyond the excerpt may have had the mould.
    if (audit.is_excerpt && given > need.time && uses_mould(audit, row)) need = setup_need_of(previous, row, true);
    const Seconds needed = need.time;
    audit.setup_time += static_cast<double>(needed);
    audit.cost += need.cost;
    if (given < needed || (given > needed && !row.setting_up)) {
        audit.flag(6, row, "gets {} s of setup, and needs {} s", given, needed);
        row.mistimed = true;
    }
    if (row.transfer_in > 0 && row.setup_end > row.start - row.transfer_in) {
        audit.flag(9, row, "its setup ends after the transfer begins");
    }
}

void check_sequence(Audit& audit, const std::vector<Row*>& sequence) {
    const Row* previous = nullptr;
    const Row* holder = nullptr;
    bool only_facts = true;
    for (Row* row : sequence) {
        if (row->follower) continue;
        only_facts = only_facts && row->is_fact();
        // Facts may overlap, but the work after a reported setup is still the plan's to place.
        const Time held_from = only_facts ? row->start - row->transfer_in : row->setup_start;
        if (holder != nullptr && !(only_facts && row->running) && held_from < holder->leave) {
            const bool blame_holder = row->is_fact() && !holder->is_fact();
            const Row& other = blame_holder ? *row : *holder;
            audit.flag(5, blame_holder ? *holder : *row, "overlaps {}/{}#{}, or is listed on the wrong side of it",
                       other.order->id(), other.step->id(), other.lot);
        }
        if (!row->running) check_setup(audit, previous, *row);
        previous = row;
        if (holder == nullptr || row->leave >= holder->leave) holder = row;
    }
}

}  // namespace

void check_machines(Audit& audit) {
    for (const Row& row : audit.rows) check_time_order(audit, row);
    for (const std::vector<Row*>& sequence : audit.sequences) {
        if (!sequence.empty()) check_sequence(audit, sequence);
    }
}

}  // namespace takt::checking
