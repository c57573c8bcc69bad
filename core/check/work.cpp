#include <algorithm>
#include <map>
#include <tuple>

#include "core/check/row_time.h"
#include "core/check/rules.h"
#include "core/model/defaults.h"

namespace takt::checking {
namespace {

Seconds transfer_out_of(const Row& row) { return row.goes_on() ? to_seconds(row.step->transfer()) : 0; }

bool is_open_throughout(Audit& audit, const Row& row, Span span) {
    const v1::Step& step = row.auxiliary ? v1::Step::default_instance() : *row.step;
    const Seconds length = span.end - span.start;
    return length <= kLongestOperation &&
           length_of(audit.plant.working_time(row.machine, step, *row.option, v1::Use::RUN, span)) == length;
}

void check_leave(Audit& audit, const Row& row) {
    if (row.step->feeds_next() && check_feeding(audit, row)) return;
    const bool may_be_blocked = row.has_buffer() && (row.running || row.goes_on());
    if (transfer_out_of(row) > 0) {
        const Time soonest = row.end + to_seconds(row.step->min_wait()) + transfer_out_of(row);
        if (row.next.empty() ? row.leave < soonest : row.leave != row.next.front()->start) {
            audit.flag(9, row, "must leave as its next step starts");
        }
    } else if (row.leave != row.end && !may_be_blocked) {
        audit.flag(8, row, "does not leave when it ends, with nothing to block it");
    }
}

void check_release(Audit& audit, const Row& row) {
    const Time release = std::max(row.order->has_release() ? to_time(row.order->release()) : kLongAgo,
                                  row.step->has_release() ? to_time(row.step->release()) : kLongAgo);
    if (row.start < release) audit.flag(7, row, "starts before its release at {}", format_instant(release));
}

void check_working_time(Audit& audit, Row& row) {
    const Spans& worked = working_time_of(audit, row, v1::Use::RUN, {row.start, row.end});
    if (length_of(worked) != row.work) {
        audit.flag(3, row, "gets {} s of work, and needs {} s", length_of(worked), row.work);
        row.mistimed = true;
    }
    if (!worked.empty() && (worked.front().start != row.start || worked.back().end != row.end)) {
        audit.flag(4, row, "starts or ends in closed time");
    }
    const Seconds transfer_out = transfer_out_of(row);
    if (row.transfer_in == 0 && transfer_out == 0 && row.option->also().empty() && is_pausable(*row.step)) return;
    if (length_of(worked) != row.end - row.start ||
        !is_open_throughout(audit, row, {row.start - row.transfer_in, row.end + transfer_out})) {
        audit.flag(4, row, "may not pause, and does not fit in one open interval");
    }
}

void check_helper(Audit& audit, const Row& row, const v1::Option::Auxiliary& also, Row& helper) {
    helper.transfer_in = row.transfer_in;
    helper.running = row.running;
    helper.setting_up = row.setting_up;
    const Span needed{row.start - row.transfer_in, std::min(row.end, helper.leave)};
    if (!row.running && !is_open_throughout(audit, helper, needed)) {
        audit.flag(9, helper, "is closed or down while it is needed");
    }
    const Time until = also.has_duration() ? row.start + to_seconds(also.duration()) : row.leave;
    if (helper.start != row.start || helper.leave != until) audit.flag(9, helper, "is not held with its operation");
}

}  // namespace

void check_work(Audit& audit) {
    for (Row& row : audit.rows) {
        if (row.auxiliary) continue;
        check_leave(audit, row);
        if (row.running) continue;
        check_release(audit, row);
        if (!row.follower) check_working_time(audit, row);
    }
}

void check_auxiliaries(Audit& audit) {
    if (!audit.has_auxiliaries) return;
    // Positions rather than pointers, so that violations come out in the same order on every run.
    using Key = std::tuple<std::ptrdiff_t, int, std::uint32_t, std::string_view>;
    const auto key_of = [&](const Row& row, std::string_view machine) {
        return Key(row.owner - audit.orders.data(), row.position, row.lot, machine);
    };
    std::multimap<Key, Row*> helpers;
    for (Row& row : audit.rows) {
        if (row.auxiliary) helpers.emplace(key_of(row, row.machine_id()), &row);
    }
    for (const Row& row : audit.rows) {
        for (const v1::Option::Auxiliary& also : row.option->also()) {
            const auto found = helpers.find(key_of(row, also.machine()));
            if (found != helpers.end()) {
                check_helper(audit, row, also, *found->second);
                helpers.erase(found);
            } else if (!row.running || audit.plant.machine(also.machine()) != nullptr) {
                audit.flag(9, row, "has no auxiliary row on {}", also.machine());
            }
        }
    }
    for (const auto& [key, helper] : helpers) audit.flag(9, *helper, "is an auxiliary row that no option asks for");
}

}  // namespace takt::checking
