#include "core/state/entries.h"

#include "core/state/handlers.h"
#include "core/state/lots.h"
#include "core/state/pauses.h"
#include "core/state/stock.h"
#include "core/state/work_clock.h"

namespace takt::folding {
namespace {

/// Makes the entry of an operation that had not begun, and draws its materials.
void open_entry(IndexedState& state, const Target& target, const v1::Progress& begun, double size) {
    v1::Progress fact = target.fact() != nullptr ? *target.fact() : v1::Progress();
    target.write_to(fact);
    restart(fact, begun);
    fact.clear_fixes_route();
    if (target.has_own_size()) fact.set_quantity(size);
    state.put(*target.owner, std::move(fact));
    draw_materials(state, target);
    if (const v1::Pin* pin = target.pin()) state.erase(*target.owner, *pin);
}

/// Ends an operation whose own report is missing. It keeps its count, unless a later step has had more from it.
void close_unreported(IndexedState& state, const Target& target, Time time, std::optional<double> passed_on = {}) {
    v1::Progress fact = *target.fact();
    // The counts of a step's parts are of use only if each has one.
    if (fact.has_good() || fact.has_scrap() || fact.has_rework() || target.step().has_split()) {
        double least = assumed_good_of(target, fact.scrap());
        if (passed_on && has_true_count(fact) && !state.follows_release_1()) least = std::min(least, *passed_on);
        fact.set_good(std::max(fact.estimated() ? 0 : fact.good(), least));
    }
    *fact.mutable_end() = to_timestamp(std::max(time, to_time(fact.start())));
    end_work(state, target, std::move(fact));
}

/// A skipped operation is done at that time, with no machine and no start.
void skip(IndexedState& state, const Target& target, double size, Time time, std::optional<double> good = {}) {
    v1::Progress begun;
    *begun.mutable_start() = to_timestamp(time);
    open_entry(state, target, begun, size);
    v1::Progress fact = *target.fact();
    fact.clear_setup_start();
    fact.clear_start();
    if (good) fact.set_good(*good);
    *fact.mutable_end() = to_timestamp(time);
    end_work(state, target, std::move(fact));
}

void close_step(IndexedState& state, const Target& step, Time time, std::optional<double> passed_on = {}) {
    if (!step.step().has_split()) {
        if (!step.has_begun()) skip(state, step, 0, time);
        if (!is_done(*step.fact())) close_unreported(state, step, time, passed_on);
        return;
    }
    for (const v1::Progress* fact : step.parts()) {
        if (passed_on && is_done(*fact)) passed_on = std::max(0.0, *passed_on - fact->good());
    }
    for (const v1::Progress* fact : step.parts()) {
        if (is_setting_up(*fact)) {
            state.erase(*step.owner, *fact);
        } else if (!is_done(*fact)) {
            close_unreported(state, step.in_part(part_of(*fact)), time, passed_on);
            if (passed_on) passed_on = std::max(0.0, *passed_on - fact->good());
        }
    }
    const std::vector<OpenPart> open = open_parts_at(step);
    if (open.empty()) return;
    StepYield yield(step.in_part(open.front().number));
    for (const auto [number, quantity] : open) skip(state, step.in_part(number), quantity, time, yield.take(quantity));
}

bool is_sending_ahead(const Target& target) {
    return target.step().has_send_ahead() && target.fact() != nullptr && is_running(*target.fact());
}

bool is_counted_short(const Target& target) {
    const v1::Progress& fact = *target.fact();
    return is_running(fact) && fact.has_good() && fact.good() < assumed_good_of(target, fact.scrap());
}

/// Whether the floor has shown that the step has more to do, whatever begins after it.
bool goes_on(const Target& step) {
    return is_sending_ahead(step) || std::ranges::any_of(step.parts(), [&](const v1::Progress* fact) {
               return is_paused(*fact) || is_counted_short(step.in_part(part_of(*fact)));
           });
}

/// The earlier steps that release 1 took to be over: all but those that send pieces ahead to work that runs.
std::vector<int> steps_over_in_release_1(const Target& target) {
    const std::vector<int> earlier = ancestors_of(*target.routing.steps, target.position);
    std::vector<int> over;
    std::vector<bool> is_over(target.routing.steps->size());
    for (const int position : earlier) {
        is_over[position] = !is_sending_ahead(target.at(position, target.lot));
        if (is_over[position]) over.push_back(position);
    }
    if (over.size() == earlier.size()) return over;
    const Predecessors before(*target.routing.steps);
    for (std::size_t next = 0; next < over.size(); ++next) {
        for (const int position : before[over[next]]) {
            if (!is_over[position]) over.push_back(position);
            is_over[position] = true;
        }
    }
    std::ranges::sort(over);
    return over;
}

/// Each earlier step must have given what the next has taken: first from its running lots, then from a new one.
void skip_free_steps(IndexedState& state, const Target& target, Time time) {
    for (int position = target.position - 1; position >= 0; --position) {
        Target earlier = target.at(position, 1);
        double taken = begun_at(target.at(position + 1, 1));
        for (const v1::Progress* running : target.owner->running_at(earlier.step().id())) {
            if (good_at(earlier) >= taken) break;
            const Target lot = earlier.at(position, lot_of(*running));
            if (!state.follows_release_1() && is_counted_short(lot)) {
                taken -= input_of(lot);
            } else {
                close_unreported(state, lot, time);
            }
        }
        const double missing = std::min(taken - good_at(earlier), unstarted_at(earlier));
        if (missing <= 0) continue;
        earlier.lot = target.owner->first_lot_not_begun(earlier.step().id());
        skip(state, earlier, missing, time);
    }
}

}  // namespace

void restart(v1::Progress& fact, const v1::Progress& begun) {
    const bool has_moved = fact.machine() != begun.machine();
    if (has_moved || to_time(fact.setup_start()) > to_time(begun.start())) fact.clear_setup_start();
    if (has_moved || !begun.option().empty()) fact.set_option(begun.option());
    if (has_moved || !begun.resources().empty()) *fact.mutable_resources() = begun.resources();
    if (has_moved || fact.load() == 0) fact.set_load(begun.load());
    fact.set_machine(begun.machine());
    *fact.mutable_start() = begun.start();
}

void close_steps_before_start(IndexedState& state, const Target& target, Time time) {
    const bool is_old = state.follows_release_1();
    for (const int position :
         is_old ? steps_over_in_release_1(target) : ancestors_of(*target.routing.steps, target.position)) {
        const Target earlier = target.at(position, target.lot);
        if (is_old || !goes_on(earlier)) close_step(state, earlier, time);
    }
}

void begin_work(IndexedState& state, const Target& target, const v1::Progress& begun, double size) {
    const Time time = to_time(begun.start());
    fix_route(state, target);
    if (!has_free_lots(target.routing)) close_steps_before_start(state, target, time);
    open_entry(state, target, begun, size);
    if (has_free_lots(target.routing)) skip_free_steps(state, target, time);
}

void end_work(IndexedState& state, const Target& target, v1::Progress ended) {
    const v1::Progress& open = *target.fact();
    if (!is_done(open)) {
        // Nobody has said when it was taken up again.
        if (is_paused(open)) *ended.mutable_start() = ended.end();
        ended.clear_paused();
        ended.clear_estimated();
        ended.clear_readings();
        if (!state.follows_release_1()) note_stops(state.scenario(), ended);
        if (open.has_rework()) {
            end_rework(state, target, ended);
        } else {
            add_co_products(state, target);
        }
    }
    state.put(*target.owner, std::move(ended));
}

void close_steps_before_end(IndexedState& state, const Target& target, double counted, Time time) {
    if (has_free_lots(target.routing)) return;
    if (!state.follows_release_1()) {
        // A correction says nothing new of them, and nor does a part while others are to come.
        const auto is_to_come = [&](const v1::Progress* part) { return part != target.fact() && !is_done(*part); };
        if (is_done(*target.fact()) || std::ranges::any_of(target.parts(), is_to_come)) return;
        if (target.step().has_split() && unstarted_at(target) > 0) return;
        for (const v1::Progress* part : target.parts())
            counted += part != target.fact() ? part->good() + part->scrap() : 0;
    }
    const auto is_open = [](const v1::Progress* fact) { return is_running(*fact) || is_paused(*fact); };
    for (const int position : ancestors_of(*target.routing.steps, target.position)) {
        const Target earlier = target.at(position, target.lot);
        if (state.follows_release_1() ? is_sending_ahead(earlier) : std::ranges::any_of(earlier.parts(), is_open))
            close_step(state, earlier, time, counted);
    }
}

void close_passed_parts(IndexedState& state, const Target& target) {
    const Steps& steps = *target.routing.steps;
    if (std::ranges::none_of(steps, &v1::Step::has_split)) return;
    for (int later = 0; later < steps.size(); ++later) {
        const std::vector<const v1::Progress*> parts = target.at(later, target.lot).parts();
        const auto begun = std::ranges::find_if(parts, [](const v1::Progress* fact) { return has_begun(*fact); });
        if (begun == parts.end()) continue;
        const Time time = to_time((*begun)->has_start() ? (*begun)->start() : (*begun)->end());
        for (const int position : ancestors_of(steps, later)) {
            const Target earlier = target.at(position, target.lot);
            if (steps[position].has_split() && (state.follows_release_1() || !goes_on(earlier)))
                close_step(state, earlier, time);
        }
    }
}

double assumed_good_of(const Target& target, double scrap) {
    const double input = work_quantity_of(target);
    if (target.fact() != nullptr && is_in_rework(*target.fact())) return std::max(0.0, input - scrap);
    return std::clamp(input - scrap, 0.0, StepYield(target).take(input));
}

}  // namespace takt::folding
