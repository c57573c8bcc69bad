#include "core/state/pauses.h"

#include <cmath>

#include "core/model/quantities.h"
#include "core/state/counts.h"
#include "core/state/entries.h"
#include "core/state/handlers.h"
#include "core/state/loads.h"
#include "core/state/lots.h"
#include "core/state/setups.h"
#include "core/state/stock.h"
#include "core/state/work_clock.h"
#include "proto/values/decimal.h"
#include "proto/values/text.h"

namespace takt::folding {
namespace {

/// The last count, and what the standard rate adds in the working time since. It leaves something to be done.
double count_by_clock(const IndexedState& state, const Target& target, const v1::Progress& fact, Time time) {
    const v1::Option* option = option_in(target.step(), fact);
    if (option == nullptr) option = &target.step().options(0);
    const double quantity = work_quantity_of(target);
    const Seconds work = work_of(*option, state.machine(fact.machine()), quantity);
    const Time since = std::max(to_time(fact.start()), to_time(fact.reported()));
    const Seconds worked = total_length(working_periods(state.scenario(), target.step(), fact, {since, time}));
    if (work == 0 || worked == 0) return fact.good();
    // In a small lot, the piece that is in the machine is too much of the work to be forgotten.
    constexpr double kFewPieces = 10;
    const bool is_whole = target.has_own_size() || quantity >= kFewPieces;
    const double per_piece = is_whole ? 1 : 100;
    const double made = fact.good() + quantity * static_cast<double>(worked) / static_cast<double>(work);
    const double most = std::ceil(decimal::less(quantity, fact.scrap()) * per_piece) - 1;
    return std::max(fact.good(), std::min(std::floor(made * per_piece + 1e-6), most) / per_piece);
}

/// The lot's number stays with the rest, under which the floor will start it again.
void pause_free_lot(IndexedState& state, const Target& target, v1::Progress fact, Time time) {
    const double stocked = output_of(target);
    const double made = fact.good() + fact.scrap();
    if (const double rest = quantity_of(fact) - made; rest > 0) {
        return_materials(state, target.step(), rest);
        state.erase(*target.owner, *target.fact());
        if (made == 0) return;
        std::uint32_t last = target.lot;
        for (const v1::Progress& other : target.order().progress()) last = std::max(last, lot_of(other));
        for (const v1::Pin& pin : target.order().pins()) last = std::max(last, lot_of(pin));
        fact.set_lot(last + 1);
        fact.set_quantity(made);
        state.put(*target.owner, fact);
    }
    *fact.mutable_end() = to_timestamp(time);
    fact.set_good(fact.good());
    const Target done = target.at(target.position, lot_of(fact));
    end_work(state, done, std::move(fact));
    add_to_stock(state, target.order().product(), output_of(target) - stocked);
}

/// For running work.
void set_aside(IndexedState& state, const Target& target, const Counts& counts, const std::string& reason, Time time) {
    v1::Progress fact = *target.fact();
    time = std::max(time, to_time(fact.start()));
    if (time >= to_time(fact.reported())) {
        take_counts(counts, fact);
        if (const double good = counts.good || fact.counter() ? fact.good() : count_by_clock(state, target, fact, time);
            good != fact.good() || !fact.has_good()) {
            fact.set_good(good);
            fact.set_estimated(true);
        }
        *fact.mutable_reported() = to_timestamp(time);
    }
    if (has_free_lots(target.routing)) {
        pause_free_lot(state, target, std::move(fact), time);
    } else {
        end_stint(state, target, time, reason, fact);
        state.put(*target.owner, std::move(fact));
    }
    review_setups(state, *target.owner);
}

void set_all_aside(IndexedState& state, const std::vector<IndexedState::Entry>& entries, const std::string& reason,
                   Time time) {
    for (const auto& [order, fact] : entries) {
        const std::optional<Target> target = target_of(state.plant_ids(), *order, *fact);
        if (target && is_running(*fact)) set_aside(state, *target, {}, reason, time);
    }
}

Result<> pause_load(IndexedState& state, const v1::Paused& paused, Time time) {
    if (auto known = require_machine(state, "paused", paused.machine()); !known) return known;
    if (auto valid = require_load(state, "paused", paused.machine(), paused.load()); !valid) return valid;
    if (paused.has_good() || paused.has_scrap()) {
        return fail("paused.{}: given for a whole load; expected it only with the order that it is about",
                    paused.has_good() ? "good" : "scrap");
    }
    const std::vector<IndexedState::Entry> lots = state.work_on(paused.machine()).lots_in(paused.load());
    if (std::ranges::none_of(lots, [](const IndexedState::Entry& lot) { return is_running(*lot.second); })) {
        return fail("paused.load: {} is not running on machine {}; expected a load that is", paused.load(),
                    quote(paused.machine()));
    }
    set_all_aside(state, lots, paused.reason(), time);
    return {};
}

/// A second pause, such as the operator's after a hold, brings the true counts and the reason.
void pause_again(IndexedState& state, const Target& target, const v1::Paused& paused, Time time) {
    v1::Progress fact = *target.fact();
    if (time < to_time(fact.reported()) && !fact.estimated()) return;
    take_counts(counts_of(paused), fact);
    if (!paused.reason().empty() && !fact.stints().empty())
        fact.mutable_stints()->rbegin()->set_reason(paused.reason());
    state.put(*target.owner, std::move(fact));
}

}  // namespace

void end_stint(const IndexedState& state, const Target& target, Time end, const std::string& reason,
               v1::Progress& fact) {
    if (!fact.has_start()) *fact.mutable_start() = to_timestamp(end);
    const Seconds worked =
        total_length(working_periods(state.scenario(), target.step(), fact, {to_time(fact.start()), end}));
    v1::Progress::Stint& stint = *fact.add_stints();
    stint.set_machine(fact.machine());
    *stint.mutable_start() = fact.start();
    *stint.mutable_end() = to_timestamp(end);
    *stint.mutable_worked() = to_duration(worked);
    stint.set_reason(reason);
    fact.set_paused(true);
    fact.clear_end();
    fact.clear_setup_start();
    fact.clear_resources();
    fact.clear_load();
    fact.clear_readings();
    fact.clear_stops();
}

void resume(IndexedState& state, const Target& target, const v1::Progress& begun) {
    close_steps_before_start(state, target, to_time(begun.start()));
    v1::Progress fact = *target.fact();
    restart(fact, begun);
    fact.clear_paused();
    if (fact.has_good() || fact.has_scrap()) *fact.mutable_reported() = begun.start();
    state.put(*target.owner, std::move(fact));
    if (const v1::Pin* pin = target.pin()) state.erase(*target.owner, *pin);
}

void pause_other_work(IndexedState& state, const Target& target, Time time) {
    const v1::Progress& own = *target.fact();
    if (own.machine().empty()) return;
    std::vector<IndexedState::Entry> others = state.work_on(own.machine()).running_here();
    std::erase_if(others, [&](const IndexedState::Entry& other) {
        const v1::Progress& fact = *other.second;
        return &fact == &own || to_time(fact.start()) > time || (own.load() != 0 && fact.load() == own.load());
    });
    set_all_aside(state, others, "", time);
}

void pause_order(IndexedState& state, const IndexedOrder& order, Time time) {
    std::vector<IndexedState::Entry> running;
    for (const v1::Progress* fact : order.running()) running.emplace_back(&order, fact);
    set_all_aside(state, running, "hold", time);
}

void review_pauses(IndexedState& state, const IndexedOrder& order) {
    for (int index = order.paused_count() > 0 ? order.order().progress_size() - 1 : -1; index >= 0; --index) {
        const v1::Progress& fact = order.order().progress(index);
        if (!is_paused(fact)) continue;
        const std::optional<Target> target = target_of(state.plant_ids(), order, fact);
        const bool has_lost_parts = !target && part_of(fact) > 1 && !is_given_up(order.order(), lot_of(fact));
        if (has_lost_parts || (target && has_free_lots(target->routing))) state.erase(order, fact);
    }
}

Result<> fold_paused(IndexedState& state, const v1::Paused& paused, Time time) {
    if (auto valid = require_reason("paused", "reason", paused.reason()); !valid) return valid;
    if (paused.order().empty() && paused.load() != 0) return pause_load(state, paused, time);
    const Result<Target> target = require_target(state, naming_of("paused", paused), RouteChoice::kOrders);
    if (!target) return pass_on(target);
    const v1::Progress* fact = target->fact();
    if (fact == nullptr) {
        return fail("paused.step: {} of order {} has not begun; expected a step that is running", quote(paused.step()),
                    quote(paused.order()));
    }
    if (is_done(*fact) && time > to_time(fact->end())) {
        return fail("paused.step: {} of order {} is finished; expected a step that is running, or a reopened event",
                    quote(paused.step()), quote(paused.order()));
    }
    if (auto valid = require_counts("paused", counts_of(paused), *target, input_of(*target)); !valid) return valid;
    if (is_setting_up(*fact)) {
        drop_setup(state, *target->owner, *fact);
    } else if (is_paused(*fact)) {
        pause_again(state, *target, paused, time);
    } else if (is_running(*fact) && time >= to_time(fact->start())) {
        set_aside(state, *target, counts_of(paused), paused.reason(), time);
    }
    return {};
}

}  // namespace takt::folding
