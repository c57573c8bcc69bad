#include <algorithm>

#include "core/check/rules.h"

namespace takt::checking {

void check_shelf_life(Audit& audit, const v1::Step& step, const Row* earlier, Time end, const Row& row) {
    const Seconds excess = row.end - end - step.shelf_life().seconds();
    if (excess <= 0) return;
    audit.exceeded_waits += excess;
    if (earlier != nullptr && !earlier->running)
        audit.flag(19, row, "ends {} past the shelf life of step {}", format_span(excess), step.id());
}

bool check_feeding(Audit& audit, const Row& row) {
    const auto fed = audit.fed_until.find(&row);
    const Time until = fed == audit.fed_until.end() ? row.end : std::max(row.end, fed->second);
    const bool may_feed_more = row.next_is_beyond || row.owner->unplanned || row.order->hold();
    if (fed == audit.fed_until.end() && !may_feed_more) return false;
    if (may_feed_more ? row.leave < until : row.leave != until)
        audit.flag(19, row, "must keep its machine until its next step ends");
    return true;
}

void check_cleanings(Audit& audit) {
    for (const std::vector<Row*>& sequence : audit.sequences) {
        if (sequence.empty() || !sequence.front()->machine->machine->has_cleaning()) continue;
        const v1::Machine& machine = *sequence.front()->machine->machine;
        Time soiled = machine.has_soiled_since() ? to_time(machine.soiled_since()) : kNever;
        for (const Row* row : sequence) {
            if (row->follower) continue;
            if (row->listed->cleaning() || soiled == kNever) {
                soiled = row->start;
            } else if (const Time due = soiled + machine.cleaning().every().seconds();
                       !row->running && row->end > due) {
                audit.flag(19, *row, "runs past the cleaning that is due at {}", format_instant(due));
            }
        }
    }
}

}  // namespace takt::checking
