#include "core/state/entries.h"

#include "core/state/handlers.h"
#include "core/state/lots.h"
#include "core/state/stock.h"

namespace takt::folding {
namespace {

/// Makes the entry of an operation that had not begun, and draws its materials.
void open_entry(IndexedState& state, const Target& target, const v1::Progress& begun, double size) {
    v1::Progress fact = target.fact() != nullptr ? *target.fact() : v1::Progress();
    target.write_to(fact);
    restart(fact, begun);
    if (target.has_own_size()) fact.set_quantity(size);
    state.put(*target.owner, std::move(fact));
    draw_materials(state, target);
    if (const v1::Pin* pin = target.pin()) state.erase(*target.owner, *pin);
}

/// Ends an operation whose own report is missing. A count so far says nothing about its yield, but its scrap does.
void close_unreported(IndexedState& state, const Target& target, Time time) {
    v1::Progress fact = *target.fact();
    // The counts of a step's parts are of use only if each has one.
    if (fact.has_good() || fact.has_scrap() || target.step().has_split()) {
        fact.set_good(std::max(fact.good(), assumed_good_of(target, fact.scrap())));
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

void close_step(IndexedState& state, const Target& step, Time time) {
    if (!step.step().has_split()) {
        if (!step.has_begun()) skip(state, step, 0, time);
        if (!is_done(*step.fact())) close_unreported(state, step, time);
        return;
    }
    for (const v1::Progress* fact : step.parts()) {
        if (is_setting_up(*fact)) {
            state.erase(*step.owner, *fact);
        } else if (is_running(*fact)) {
            close_unreported(state, step.in_part(part_of(*fact)), time);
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

/// The earlier steps that must be over when the target starts: all but those that send pieces ahead to work that runs.
std::vector<int> steps_over_before(const Target& target) {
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

void begin_work(IndexedState& state, const Target& target, const v1::Progress& begun, double size) {
    const Time time = to_time(begun.start());
    fix_route(state, target);
    if (!has_free_lots(target.routing)) {
        for (const int position : steps_over_before(target)) close_step(state, target.at(position, target.lot), time);
    }
    open_entry(state, target, begun, size);
    if (has_free_lots(target.routing)) skip_free_steps(state, target, time);
}

void end_work(IndexedState& state, const Target& target, v1::Progress ended) {
    if (!is_done(*target.fact())) add_co_products(state, target);
    state.put(*target.owner, std::move(ended));
}

void close_overlapped_steps(IndexedState& state, const Target& target, Time time) {
    if (std::ranges::none_of(*target.routing.steps, &v1::Step::has_send_ahead)) return;
    for (const int position : ancestors_of(*target.routing.steps, target.position)) {
        const Target earlier = target.at(position, target.lot);
        if (is_sending_ahead(earlier)) close_unreported(state, earlier, time);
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
            if (steps[position].has_split()) close_step(state, target.at(position, target.lot), time);
        }
    }
}

double assumed_good_of(const Target& target, double scrap) {
    const double input = input_of(target);
    return std::clamp(input - scrap, 0.0, StepYield(target).take(input));
}

}  // namespace takt::folding
