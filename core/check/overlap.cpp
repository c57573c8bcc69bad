#include <algorithm>

#include "core/check/row_time.h"
#include "core/check/rules.h"
#include "proto/values/decimal.h"

namespace takt::checking {
namespace {

bool has_count(const Row& row) {
    return std::ranges::any_of(row.order->progress(), [&](const v1::Progress& fact) {
        return fact.step() == row.step->id() && lot_of(fact) == row.lot && (fact.has_good() || fact.has_scrap());
    });
}

}  // namespace

Time first_pieces_done(Audit& audit, const Row& sender) {
    const Seconds work = sender.work_for(sender.step->send_ahead());
    if (sender.running) return has_count(sender) ? kLongAgo : sender.start + work;
    const Spans first = stretch_of(working_time_of(audit, sender, v1::Use::RUN, {sender.start, sender.end}), 0, work);
    return first.empty() ? sender.start : first.back().end;
}

bool sends_ahead(const Row& row) { return row.step->has_send_ahead() && row.step->send_ahead() < row.quantity; }

void check_overlap(Audit& audit, const Row& sender, const Row& row) {
    const std::string& step = sender.step->id();
    const Seconds wait = to_seconds(sender.step->min_wait());
    const Time last_pieces = sender.end + wait;
    if (row.running) {
        if (sender.running && row.end < last_pieces)
            audit.flag(16, row, "ends before the last pieces of step {} come", step);
        return;
    }
    const Time first_pieces = first_pieces_done(audit, sender) + wait;
    if (row.start < first_pieces) audit.flag(16, row, "starts before the first pieces of step {} come", step);
    check_attached_setup(audit, row, *sender.step, first_pieces);

    const Seconds tail =
        row.work - row.work_for(std::max(0.0, decimal::remainder(row.quantity, 1, sender.step->send_ahead())));
    const Spans& worked = working_time_of(audit, row, v1::Use::RUN, {row.start, row.end});
    if (row.end < last_pieces || length_of(common_to({{last_pieces, kNever}}, worked)) < tail)
        audit.flag(16, row, "works on the last pieces of step {} before they come", step);
}

}  // namespace takt::checking
