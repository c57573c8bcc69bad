#include <algorithm>

#include "core/check/row_time.h"
#include "core/check/rules.h"
#include "core/model/defaults.h"
#include "proto/values/decimal.h"

namespace takt::checking {
namespace {

void check_remaining_work(Audit& audit, const Row& row, const v1::Progress& fact) {
    Time from = row.start;
    Seconds needed = row.work;
    if (fact.has_good() || fact.has_scrap()) {
        from = std::max(from, fact.has_reported() ? to_time(fact.reported()) : audit.now);
        const double unreported = std::max(0.0, row.quantity - fact.good() - fact.scrap());
        const double cycles = row.option->has_per_cycle() ? unreported / row.option->per_cycle() : unreported;
        const double efficiency = row.machine != nullptr ? efficiency_of(*row.machine->machine) : 1;
        // One second allows for the rounding of a share.
        needed = decimal::work({}, cycles, row.option->time_per_unit(), efficiency) - 1;
    }
    const auto worked_until = [&](Time until) {
        return length_of(working_time_of(audit, row, v1::Use::RUN, {from, until}, Servers::kAnybody));
    };
    if (worked_until(row.end) >= needed) return;
    // Running work has to be listed even where its calendar has no room left for it.
    constexpr Seconds kYear = 365 * kDay;
    if (row.end - from < needed || worked_until(row.end + kYear) >= needed) {
        audit.flag(12, row, "ends before its remaining work can");
    }
}

/// A fact or a pin that names no option leaves the choice open.
bool is_other_option(const Row& row, const std::string& id) {
    return !id.empty() && row.option->id() != id && find_option(*row.step, row.machine_id(), id) != nullptr;
}

/// Ids usually stand in quotes, and those are found without reading every warning for every pin.
bool is_warned_of(Audit& audit, const std::string& order) {
    const auto& warnings = audit.schedule.warnings();
    if (!audit.quoted_in_warnings) {
        audit.quoted_in_warnings.emplace();
        for (std::string_view rest : warnings) {
            for (std::size_t quote = rest.find('"'); quote != std::string_view::npos; quote = rest.find('"')) {
                audit.quoted_in_warnings->insert(rest.substr(0, quote));
                rest.remove_prefix(quote + 1);
            }
        }
    }
    const auto names_order = [&](const std::string& text) { return text.find(order) != std::string::npos; };
    return audit.quoted_in_warnings->contains(order) || std::ranges::any_of(warnings, names_order);
}

}  // namespace

void check_under_way(Audit& audit, Row& row, const v1::Progress& fact) {
    const bool same_machine = row.machine_id() == fact.machine() && !is_other_option(row, fact.option());
    if (is_running(fact)) {
        row.running = true;
        if (!same_machine || row.start != to_time(fact.start())) audit.flag(12, row, "is running, and was moved");
        if (row.end < audit.now) audit.flag(12, row, "is running, and ends in the past");
        check_remaining_work(audit, row, fact);
    } else if (is_setting_up(fact)) {
        row.setting_up = true;
        if (!same_machine || row.setup_start != to_time(fact.setup_start())) {
            audit.flag(12, row, "is being set up, and was moved");
        }
        if (row.setup_end < audit.now) audit.flag(12, row, "is being set up, and its setup ends in the past");
    }
}

void check_pin(Audit& audit, Row& row, const v1::Pin& pin) {
    if (row.running) return;
    if (pin.has_start() && row.start != to_time(pin.start())) ++audit.missed_pins;
    if (row.setting_up) return;
    if (row.machine_id() != pin.machine()) audit.flag(12, row, "is pinned to {}", pin.machine());
    if (is_other_option(row, pin.option())) audit.flag(12, row, "is pinned to option {}", pin.option());
    if (!pin.has_start()) return;
    const Time start = to_time(pin.start());
    row.pinned = row.start == start;
    if (row.start < start) audit.flag(12, row, "starts before its pin at {}", format_instant(start));
    if (row.start > start && !audit.is_excerpt && !is_warned_of(audit, row.order->id())) {
        audit.flag(12, row, "starts after its pin at {}, and no warning says so", format_instant(start));
    }
}

}  // namespace takt::checking
