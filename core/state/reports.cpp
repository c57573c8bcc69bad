#include "core/model/limits.h"
#include "core/model/quantities.h"
#include "core/state/counts.h"
#include "core/state/crew.h"
#include "core/state/entries.h"
#include "core/state/equipment.h"
#include "core/state/handlers.h"
#include "core/state/loads.h"
#include "core/state/lots.h"
#include "core/state/pauses.h"
#include "core/state/setups.h"
#include "core/state/stock.h"
#include "proto/values/text.h"

namespace takt::folding {
namespace {

template <typename Report>
std::optional<double> stated_quantity(const Report& report) {
    return report.has_quantity() ? std::optional(report.quantity()) : std::nullopt;
}

/// The quantity that the operation has, or takes when it begins.
double size_at_start(const Target& target, std::optional<double> stated) {
    if (!target.has_own_size() || target.has_begun()) return input_of(target);
    return std::min(stated.value_or(input_of(target)), unstarted_at(target));
}

Result<> require_startable(std::string_view event, const Target& target, std::optional<double> stated) {
    if (!target.has_own_size() || target.has_begun()) return {};
    if (stated) {
        if (auto counted = require_count(event, "quantity", *stated, target); !counted) return counted;
        // A lot of which nothing is left still has to pass its steps.
        if (*stated == 0 && (has_free_lots(target.routing) || unstarted_at(target) > 0)) {
            return fail("{}.quantity: 0; expected a {}number above zero", event,
                        target.step().has_split() ? "" : "whole ");
        }
    }
    if (unstarted_at(target) > 0) return {};
    if (target.step().has_split()) {
        if (target.parts().empty()) return {};
        return fail(
            "{}.part: {} would be a new part, but all of lot {} of order {} has begun step {}; expected a part that "
            "has begun",
            event, target.part, target.lot, quote(target.order().id()), quote(target.step().id()));
    }
    return fail("{}.lot: {} would be a new lot, but all of order {} has begun step {}; expected a lot that has begun",
                event, target.lot, quote(target.order().id()), quote(target.step().id()));
}

/// Where and when the work of a report began, as a progress entry has it.
v1::Progress begun_on(const IndexedState& state, const std::string& machine, const std::string& option,
                      std::uint32_t load, Time time) {
    v1::Progress begun;
    begun.set_machine(machine);
    begun.set_option(option);
    *begun.mutable_start() = to_timestamp(time);
    join_load(state, load, begun);
    return begun;
}

void occupy_machines(IndexedState& state, const Target& target, bool cleaned, Time time) {
    const std::vector<std::string> held = machines_held(target.step(), *target.fact());
    drop_setups_on(state, held);
    if (state.scenario().plant().policy().start_pauses()) pause_other_work(state, target, time);
    for (const std::string& machine : held) note_machine_state(state, machine, v1::MachineState::RUNNING, time);
    note_start_on_equipment(state, target, cleaned);
    review_setups(state, *target.owner);
}

struct Place {
    std::string machine;
    std::string option;
};

/// Where an operation that has not begun must be, if that is beyond doubt. `option` is empty unless a report names it.
std::optional<Place> certain_place(const Target& target, const std::string& option) {
    const auto& options = target.step().options();
    if (!option.empty() && std::ranges::count(options, option, &v1::Option::id) == 1) {
        return Place{find_by_id(options, option)->machine(), option};
    }
    const auto at = [&](const auto& entry) { return Place{entry.machine(), option.empty() ? entry.option() : option}; };
    if (const v1::Progress* fact = target.fact()) return at(*fact);
    if (options.size() == 1) return Place{options[0].machine(), option};
    const v1::Pin* pin = target.pin();
    if (pin != nullptr && option_in(target.step(), *pin) != nullptr) return at(*pin);
    const auto is_on_first_machine = [&](const v1::Option& other) { return other.machine() == options[0].machine(); };
    if (std::ranges::all_of(options, is_on_first_machine)) return Place{options[0].machine(), option};
    return std::nullopt;
}

Place place_of(const Target& target, const v1::Finished& finished) {
    if (!finished.machine().empty()) return {finished.machine(), finished.option()};
    return certain_place(target, finished.option()).value_or(Place{"", finished.option()});
}

/// A start that arrives after the end fills in what the end had to assume.
void note_late_start(IndexedState& state, const Target& target, v1::Progress begun, bool cleaned, Time time) {
    v1::Progress fact = *target.fact();
    const Time end = to_time(fact.end());
    if (time > end || (fact.has_start() && to_time(fact.start()) < end)) return;
    if (!fact.stints().empty() && time < paused_at(fact)) return;
    *begun.mutable_start() = to_timestamp(time);
    restart(fact, begun);
    state.put(*target.owner, std::move(fact));
    note_start_on_equipment(state, target, cleaned);
}

/// Takes a further start of running work. False if it is out of date.
bool start_again(IndexedState& state, const Target& target, v1::Progress begun, Time time) {
    v1::Progress fact = *target.fact();
    const bool is_earlier = time < to_time(fact.start());
    if (!fact.stints().empty() && time < paused_at(fact)) return false;
    if (fact.machine() == begun.machine()) {
        // It began earlier than was known, or else only its option or its people can be news.
        *begun.mutable_start() = is_earlier ? to_timestamp(time) : fact.start();
        if (is_earlier) {
            fact.clear_setup_start();
            move_start_of_load(state, fact, time);
        }
    } else if (is_earlier) {
        return false;
    }
    restart(fact, begun);
    state.put(*target.owner, std::move(fact));
    return true;
}

/// The target's entry, with what the report says of its end.
v1::Progress ended(const IndexedState& state, const Target& target, const v1::Finished& finished, Time time) {
    v1::Progress fact = *target.fact();
    const bool was_done = is_done(fact);
    const bool is_latest_count = !was_done || !fact.has_reported() || time >= to_time(fact.reported());
    if (is_latest_count && (finished.has_good() || finished.has_scrap() || !was_done))
        take_final_counts(state, target, counts_of(finished), time, fact);
    if (was_done && time >= to_time(fact.end())) return fact;
    *fact.mutable_end() = to_timestamp(time);
    if (to_time(fact.start()) > time) *fact.mutable_start() = to_timestamp(time);
    if (to_time(fact.setup_start()) > time) fact.clear_setup_start();
    return fact;
}

/// How many pieces have certainly reached the operation that is being finished.
double pieces_counted(const Target& target, const v1::Finished& finished) {
    const v1::Progress& fact = *target.fact();
    const double good = finished.has_good() ? finished.good() : (has_true_count(fact) ? fact.good() : 0);
    return good + (finished.has_scrap() ? finished.scrap() : fact.scrap());
}

/// A counter is read from time to time, so its last pieces are reported after the finish that kept its count.
void count_after_finish(IndexedState& state, const Target& target, const v1::Progressed& progressed) {
    v1::Progress fact = *target.fact();
    if (!progressed.counter() || !fact.counter() || !progressed.has_good()) return;
    const double stocked = output_of(target);
    fact.set_good(progressed.good());
    if (progressed.has_scrap()) fact.set_scrap(progressed.scrap());
    state.put(*target.owner, std::move(fact));
    close_passed_parts(state, target);
    add_to_stock(state, target.order().product(), output_of(target) - stocked);
    review_setups(state, *target.owner);
}

}  // namespace

Result<> require_plannable_work(std::string_view event, const Target& target, const v1::Option* option,
                                double quantity) {
    if (option == nullptr || work_of(*option, nullptr, quantity) <= limits::kLongestSpan) return {};
    return fail("{}: a quantity of {} would keep step {} of order {} running for over ten years; expected less work",
                event, quantity, quote(target.step().id()), quote(target.order().id()));
}

Result<Target> check_report(const IndexedState& state, const v1::Started& started) {
    Result<Target> target = require_target(state, naming_of("started", started), RouteChoice::kFloors);
    if (!target) return target;
    Result<> valid;
    if (!started.machine().empty() || option_on(target->step(), "") == nullptr) {
        valid = require_machine(state, "started", started.machine());
    }
    if (valid) valid = require_option("started", *target, started.machine(), started.option());
    if (valid) valid = require_load(state, "started", started.machine(), started.load());
    for (int index = 0; valid && index < started.resources_size(); ++index) {
        valid = require_resource(state, fmt::format("started.resources[{}]", index), started.resources(index));
    }
    if (valid) valid = require_startable("started", *target, stated_quantity(started));
    if (valid) {
        valid = require_plannable_work("started", *target, option_in(target->step(), started),
                                       size_at_start(*target, stated_quantity(started)));
    }
    return valid ? target : pass_on(valid);
}

Result<Target> check_report(const IndexedState& state, const v1::Finished& finished) {
    Result<Target> target = require_target(state, naming_of("finished", finished), RouteChoice::kFloors);
    if (!target) return target;
    const Place place = place_of(*target, finished);
    Result<> valid;
    if (!finished.machine().empty()) valid = require_machine(state, "finished", finished.machine());
    if (valid) valid = require_option("finished", *target, place.machine, finished.option());
    if (valid) valid = require_load(state, "finished", place.machine, finished.load());
    if (valid) valid = require_startable("finished", *target, stated_quantity(finished));
    if (valid)
        valid =
            require_counts("finished", counts_of(finished), *target, size_at_start(*target, stated_quantity(finished)));
    return valid ? target : pass_on(valid);
}

Result<> fold_started(IndexedState& state, const v1::Started& started, Time time) {
    const Result<Target> target = check_report(state, started);
    if (!target) return pass_on(target);
    v1::Progress begun = begun_on(state, started.machine(), started.option(), started.load(), time);
    for (const std::string& id : crew_by_use(state, *target, started)) begun.add_resources(id);

    if (!target->has_begun()) {
        begin_work(state, *target, begun, size_at_start(*target, stated_quantity(started)));
    } else if (is_done(*target->fact())) {
        note_late_start(state, *target, std::move(begun), started.cleaned(), time);
        return {};
    } else if (target->is_paused()) {
        if (time < paused_at(*target->fact())) return {};
        resume(state, *target, begun);
    } else if (!start_again(state, *target, std::move(begun), time)) {
        return {};
    }
    occupy_machines(state, *target, started.cleaned(), time);
    return {};
}

Result<> fold_progress(IndexedState& state, const v1::Progressed& progressed, Time time) {
    const Result<Target> target = require_target(state, naming_of("progress", progressed), RouteChoice::kOrders);
    if (!target) return pass_on(target);
    const Counts counts = counts_of(progressed);
    if (!counts.good && !counts.scrap && progressed.readings().empty())
        return fail("progress.good: missing; expected the count so far");
    if (auto valid = require_readings(progressed); !valid) return valid;
    const double size = size_at_start(*target, std::nullopt);
    if (auto counted = require_counts("progress", counts, *target, size); !counted) return counted;

    if (!target->has_begun()) {
        const std::optional<Place> place = certain_place(*target, "");
        const bool is_sized = target->fact() != nullptr || !target->has_own_size();
        if (!place || !is_sized || size <= 0 || state.plant_ids().routings_of(target->order()).size() != 1) {
            return fail("progress.step: {} of order {} has not begun; expected a started event first",
                        quote(progressed.step()), quote(progressed.order()));
        }
        const v1::Progress begun = begun_on(state, place->machine, place->option, 0, time);
        const v1::Option* option = option_in(target->step(), begun);
        if (auto plannable = require_plannable_work("progress", *target, option, size); !plannable) return plannable;
        begin_work(state, *target, begun, size);
        occupy_machines(state, *target, false, time);
    }
    v1::Progress fact = *target->fact();
    if (fact.has_reported() && time < to_time(fact.reported())) return {};
    if (is_done(fact)) {
        count_after_finish(state, *target, progressed);
        return {};
    }
    take_counts(counts, fact);
    if (counts.good) fact.set_counter(progressed.counter());
    if (counts.good || counts.scrap) *fact.mutable_reported() = to_timestamp(std::max(time, to_time(fact.start())));
    if (!progressed.readings().empty() && is_running(fact)) *fact.mutable_readings() = progressed.readings();
    state.put(*target->owner, std::move(fact));
    return {};
}

Result<> fold_finished(IndexedState& state, const v1::Finished& finished, Time time) {
    const Result<Target> target = check_report(state, finished);
    if (!target) return pass_on(target);

    const double stocked = output_of(*target);
    const Place place = place_of(*target, finished);
    const v1::Progress begun = begun_on(state, place.machine, place.option, finished.load(), time);
    const bool was_begun = target->has_begun();
    const bool was_paused = target->is_paused();
    if (!was_begun) begin_work(state, *target, begun, size_at_start(*target, stated_quantity(finished)));
    close_steps_before_end(state, *target, pieces_counted(*target, finished), time);
    const bool was_done = is_done(*target->fact());
    const bool is_news = !was_done || target->fact()->machine().empty();
    const bool has_moved = is_news && target->fact()->machine() != place.machine;
    v1::Progress fact = ended(state, *target, finished, time);
    if (has_moved || was_paused) {
        fact.set_machine(place.machine);
        if (has_moved || !place.option.empty()) fact.set_option(place.option);
        fact.set_load(begun.load());
    }
    end_work(state, *target, std::move(fact));
    if (!was_begun || was_paused || has_moved) {
        note_start_on_equipment(state, *target, finished.cleaned());
    } else if (is_news) {
        note_end_on_equipment(state, *target, finished.cleaned());
    }
    if (was_done) close_passed_parts(state, *target);
    add_to_stock(state, target->order().product(), output_of(*target) - stocked);
    review_setups(state, *target->owner);
    return {};
}

}  // namespace takt::folding
