#include <cmath>

#include "core/model/limits.h"
#include "core/state/handlers.h"
#include "core/state/lots.h"
#include "core/state/setups.h"
#include "proto/values/decimal.h"
#include "proto/values/text.h"

namespace takt::folding {
namespace {

template <typename Report>
std::optional<double> stated_quantity(const Report& report) {
    return report.has_quantity() ? std::optional(report.quantity()) : std::nullopt;
}

bool is_begun(const Target& target) { return target.fact() != nullptr && has_begun(*target.fact()); }

/// The quantity that the operation has, or takes when it begins.
double size_at_start(const Target& target, std::optional<double> stated) {
    if (!has_free_lots(target.routing) || is_begun(target)) return input_of(target);
    return std::min(stated.value_or(input_of(target)), unstarted_at(target));
}

Result<> require_startable(std::string_view event, const Target& target, std::optional<double> stated) {
    if (!has_free_lots(target.routing) || is_begun(target)) return {};
    if (stated) {
        if (auto counted = require_count(event, "quantity", *stated, target); !counted) return counted;
        if (*stated == 0) return fail("{}.quantity: 0; expected a whole number above zero", event);
    }
    if (unstarted_at(target) > 0) return {};
    return fail("{}.lot: {} would be a new lot, but all of order {} has begun step {}; expected a lot that has begun",
                event, target.lot, quote(target.order().id()), quote(target.step().id()));
}

template <typename Report>
Result<> require_counts(std::string_view event, const Report& report, const Target& target, double size) {
    // A lot may yield more than was ordered, but a count far beyond it is a slip that later steps would inherit.
    constexpr double kMostYield = 10;
    const double ordered = lot_size_of(target.order(), *target.routing.route, target.lot);
    const double most = std::min(kMostYield * ordered, limits::kLargestNumber);
    for (const auto& [field, count] : {std::pair("good", report.good()), std::pair("scrap", report.scrap())}) {
        if (auto counted = require_count(event, field, count, target); !counted) return counted;
        if (count > most)
            return fail("{}.{}: {} is far more than the lot of {}; expected at most {}", event, field, count, size,
                        most);
    }
    return {};
}

/// Makes the entry of an operation that had not begun, and draws its materials.
void open_entry(IndexedState& state, const Target& target, const std::string& machine, double size, Time time) {
    v1::Progress fact = target.fact() != nullptr ? *target.fact() : v1::Progress();
    if (fact.machine() != machine || to_time(fact.setup_start()) > time) fact.clear_setup_start();
    fact.set_step(target.step().id());
    fact.set_lot(target.lot);
    fact.set_machine(machine);
    if (has_free_lots(target.routing)) fact.set_quantity(size);
    *fact.mutable_start() = to_timestamp(time);
    state.put(*target.owner, std::move(fact));
    draw_materials(state, target);
    if (const v1::Pin* pin = target.pin()) state.erase(*target.owner, *pin);
}

/// Ends an operation whose own report is missing. A count so far says nothing about its yield, but its scrap does.
void close_unreported(IndexedState& state, const Target& target, Time time) {
    v1::Progress fact = *target.fact();
    if (fact.has_good() || fact.has_scrap()) fact.set_good(std::max(fact.good(), input_of(target) - fact.scrap()));
    *fact.mutable_end() = to_timestamp(std::max(time, to_time(fact.start())));
    state.put(*target.owner, std::move(fact));
}

/// A skipped operation is done at that time, with no machine and no start.
void skip(IndexedState& state, const Target& target, double size, Time time) {
    open_entry(state, target, "", size, time);
    v1::Progress fact = *target.fact();
    fact.clear_setup_start();
    fact.clear_start();
    *fact.mutable_end() = to_timestamp(time);
    state.put(*target.owner, std::move(fact));
}

void skip_fixed_steps(IndexedState& state, const Target& target, Time time) {
    for (const int position : ancestors_of(*target.routing.steps, target.position)) {
        const Target earlier = target.at(position, target.lot);
        if (!is_begun(earlier)) skip(state, earlier, 0, time);
        if (!is_done(*earlier.fact())) close_unreported(state, earlier, time);
    }
}

/// Each earlier step must have given what the next has taken: first from its running lots, then from a new one.
void skip_free_steps(IndexedState& state, const Target& target, Time time) {
    for (int position = target.position - 1; position >= 0; --position) {
        Target earlier = target.at(position, 1);
        const double taken = begun_at(target.at(position + 1, 1));
        while (good_at(earlier) < taken) {
            const v1::Progress* running = target.owner->first_running_at(earlier.step().id());
            if (running == nullptr) break;
            close_unreported(state, earlier.at(position, lot_of(*running)), time);
        }
        const double missing = std::min(taken - good_at(earlier), unstarted_at(earlier));
        if (missing <= 0) continue;
        earlier.lot = target.owner->first_lot_not_begun(earlier.step().id());
        skip(state, earlier, missing, time);
    }
}

void begin_work(IndexedState& state, const Target& target, const std::string& machine, double size, Time time) {
    fix_route(state, target);
    if (!has_free_lots(target.routing)) skip_fixed_steps(state, target, time);
    open_entry(state, target, machine, size, time);
    if (has_free_lots(target.routing)) skip_free_steps(state, target, time);
}

void occupy_machines(IndexedState& state, const Target& target, Time time) {
    const std::vector<std::string> held = machines_held(target.step(), target.fact()->machine());
    drop_setups_on(state, held);
    for (const std::string& machine : held) note_machine_state(state, machine, v1::MachineState::RUNNING, time);
    note_set_up_for(state, target);
}

/// The machine on which an operation that has not begun must be, where that is beyond doubt.
std::optional<std::string> certain_machine(const Target& target) {
    if (const v1::Progress* fact = target.fact()) return fact->machine();
    if (target.step().options_size() == 1) return target.step().options(0).machine();
    const v1::Pin* pin = target.pin();
    if (pin != nullptr && option_on(target.step(), pin->machine()) != nullptr) return pin->machine();
    return std::nullopt;
}

/// A start that arrives after the end fills in what the end had to assume.
void note_late_start(IndexedState& state, const Target& target, const std::string& machine, Time time) {
    v1::Progress fact = *target.fact();
    const Time end = to_time(fact.end());
    if (time > end || (fact.has_start() && to_time(fact.start()) < end)) return;
    if (fact.machine() != machine || to_time(fact.setup_start()) > time) fact.clear_setup_start();
    fact.set_machine(machine);
    *fact.mutable_start() = to_timestamp(time);
    state.put(*target.owner, std::move(fact));
    note_set_up_for(state, target);
}

/// The target's entry, with what the report says of its end.
v1::Progress ended(const Target& target, const v1::Finished& finished, Time time) {
    v1::Progress fact = *target.fact();
    const bool was_done = is_done(fact);
    const bool is_latest_count = !was_done || !fact.has_reported() || time >= to_time(fact.reported());
    if (is_latest_count && (finished.has_good() || finished.has_scrap() || !was_done)) {
        if (finished.has_scrap()) fact.set_scrap(finished.scrap());
        fact.set_good(finished.has_good() ? finished.good() : std::max(0.0, input_of(target) - fact.scrap()));
        *fact.mutable_reported() = to_timestamp(time);
    }
    if (was_done && time >= to_time(fact.end())) return fact;
    *fact.mutable_end() = to_timestamp(time);
    if (to_time(fact.start()) > time) *fact.mutable_start() = to_timestamp(time);
    if (to_time(fact.setup_start()) > time) fact.clear_setup_start();
    return fact;
}

}  // namespace

Result<> require_count(std::string_view event, std::string_view field, double count, const Target& target) {
    if (!std::isfinite(count) || count < 0)
        return fail("{}.{}: {}; expected a number, zero or more", event, field, count);
    if (has_free_lots(target.routing) && count != std::floor(count)) {
        return fail("{}.{}: {}; expected a whole number, as the route has a min_lot", event, field, count);
    }
    return {};
}

Result<> require_plannable_work(std::string_view event, const Target& target, const std::string& machine,
                                double quantity) {
    const v1::Option* option = option_on(target.step(), machine);
    if (option == nullptr || decimal::work(option->time(), quantity, option->time_per_unit()) <= limits::kLongestSpan)
        return {};
    return fail("{}: a quantity of {} would keep step {} of order {} running for over ten years; expected less work",
                event, quantity, quote(target.step().id()), quote(target.order().id()));
}

Result<> fold_started(IndexedState& state, const v1::Started& started, Time time) {
    const std::string& machine = started.machine();
    const Result<Target> target =
        require_target(state, {"started", started.order(), started.route(), started.step(), lot_of(started), machine},
                       RouteChoice::kFloors);
    if (!target) return pass_on(target);
    if (!machine.empty() || option_on(target->step(), "") == nullptr) {
        if (auto known = require_machine(state, "started", machine); !known) return known;
    }
    if (auto possible = require_startable("started", *target, stated_quantity(started)); !possible) return possible;
    const double size = size_at_start(*target, stated_quantity(started));
    if (auto plannable = require_plannable_work("started", *target, machine, size); !plannable) return plannable;

    if (!is_begun(*target)) {
        begin_work(state, *target, machine, size, time);
    } else if (v1::Progress fact = *target->fact(); is_done(fact)) {
        note_late_start(state, *target, machine, time);
        return {};
    } else if (const bool moved = fact.machine() != machine; moved == (time >= to_time(fact.start()))) {
        // The lot has gone to another machine, or began on this one earlier than was known.
        fact.clear_setup_start();
        fact.set_machine(machine);
        *fact.mutable_start() = to_timestamp(time);
        state.put(*target->owner, std::move(fact));
    } else if (moved) {
        return {};
    }
    occupy_machines(state, *target, time);
    review_setups(state, *target->owner);
    return {};
}

Result<> fold_progress(IndexedState& state, const v1::Progressed& progressed, Time time) {
    const Result<Target> target = require_target(
        state, {"progress", progressed.order(), "", progressed.step(), lot_of(progressed)}, RouteChoice::kOrders);
    if (!target) return pass_on(target);
    if (!progressed.has_good() && !progressed.has_scrap())
        return fail("progress.good: missing; expected the count so far");
    const double size = size_at_start(*target, std::nullopt);
    if (auto counted = require_counts("progress", progressed, *target, size); !counted) return counted;

    if (!is_begun(*target)) {
        const std::optional<std::string> machine = certain_machine(*target);
        const bool is_sized = target->fact() != nullptr || !has_free_lots(target->routing);
        if (!machine || !is_sized || size <= 0 || state.plant_ids().routings_of(target->order()).size() != 1) {
            return fail("progress.step: {} of order {} has not begun; expected a started event first",
                        quote(progressed.step()), quote(progressed.order()));
        }
        if (auto plannable = require_plannable_work("progress", *target, *machine, size); !plannable) return plannable;
        begin_work(state, *target, *machine, size, time);
        occupy_machines(state, *target, time);
        review_setups(state, *target->owner);
    }
    v1::Progress fact = *target->fact();
    if (is_done(fact) || (fact.has_reported() && time < to_time(fact.reported()))) return {};
    if (progressed.has_good()) fact.set_good(progressed.good());
    if (progressed.has_scrap()) fact.set_scrap(progressed.scrap());
    *fact.mutable_reported() = to_timestamp(std::max(time, to_time(fact.start())));
    state.put(*target->owner, std::move(fact));
    return {};
}

Result<> fold_finished(IndexedState& state, const v1::Finished& finished, Time time) {
    const Result<Target> target = require_target(
        state, {"finished", finished.order(), finished.route(), finished.step(), lot_of(finished), finished.machine()},
        RouteChoice::kFloors);
    if (!target) return pass_on(target);
    if (!finished.machine().empty()) {
        if (auto known = require_machine(state, "finished", finished.machine()); !known) return known;
    }
    if (auto possible = require_startable("finished", *target, stated_quantity(finished)); !possible) return possible;
    const double size = size_at_start(*target, stated_quantity(finished));
    if (auto counted = require_counts("finished", finished, *target, size); !counted) return counted;

    const double stocked = output_of(*target);
    const std::string machine = finished.machine().empty() ? certain_machine(*target).value_or("") : finished.machine();
    if (!is_begun(*target)) begin_work(state, *target, machine, size, time);
    const bool is_news = !is_done(*target->fact()) || target->fact()->machine().empty();
    v1::Progress fact = ended(*target, finished, time);
    if (is_news) fact.set_machine(machine);
    state.put(*target->owner, std::move(fact));
    if (is_news) note_set_up_for(state, *target);
    add_to_stock(state, target->order().product(), output_of(*target) - stocked);
    review_setups(state, *target->owner);
    return {};
}

}  // namespace takt::folding
