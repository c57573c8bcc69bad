// The part of pauses.h that sends pieces through their steps again.
#include "core/state/counts.h"
#include "core/state/entries.h"
#include "core/state/handlers.h"
#include "core/state/lots.h"
#include "core/state/pauses.h"
#include "core/state/setups.h"
#include "core/state/stock.h"
#include "proto/values/decimal.h"
#include "proto/values/text.h"

namespace takt::folding {
namespace {

double good_pieces_of(const Target& done) {
    return done.fact()->has_good() ? done.fact()->good() : assumed_good_of(done, done.fact()->scrap());
}

/// Done operations of one step, with their good pieces.
struct Source {
    Target target;
    double good = 0;
};
using Sources = std::vector<Source>;

Sources sources_at(const Target& step) {
    Sources sources;
    for (const v1::Progress* fact : step.parts()) {
        const Target part = step.in_part(part_of(*fact));
        if (is_done(*fact)) sources.push_back({part, good_pieces_of(part)});
    }
    return sources;
}

double good_in(const Sources& sources) {
    double sum = 0;
    for (const Source& source : sources) sum += source.good;
    return sum;
}

void reopen_entry(IndexedState& state, const Source& source, double quantity, double in_stock,
                  const std::string& reason, Time time) {
    v1::Progress fact = *source.target.fact();
    end_stint(state, source.target, to_time(fact.end()), reason, fact);
    v1::Progress::Rework& rework = *fact.mutable_rework();
    rework.set_quantity(quantity);
    rework.set_good(decimal::less(source.good, quantity));
    rework.set_scrap(fact.scrap());
    rework.set_in_stock(in_stock);
    fact.clear_good();
    fact.clear_scrap();
    fact.clear_counter();
    fact.clear_doubtful();
    *fact.mutable_reported() = to_timestamp(time);
    state.put(*source.target.owner, std::move(fact));
}

/// Makes a done free lot smaller, so that these pieces are planned as if they had not begun its step.
void take_out_of_free_lot(IndexedState& state, const Target& lot, double quantity) {
    v1::Progress fact = *lot.fact();
    fact.set_good(good_pieces_of(lot) - quantity);
    fact.set_quantity(std::max(0.0, quantity_of(fact) - quantity));
    state.put(*lot.owner, std::move(fact));
    return_materials(state, lot.step(), quantity);
    for (const v1::Consume& made : lot.step().produces())
        add_to_stock(state, made.material(), -made.quantity() - made.per_unit() * quantity);
}

/// Pieces have no lots of their own there, so each later step gives back what the one before it no longer covers.
void reopen_free_lots(IndexedState& state, const Target& target, double quantity) {
    take_out_of_free_lot(state, target, quantity);
    for (int position = target.position + 1; position < target.routing.steps->size(); ++position) {
        const Target step = target.at(position, 1);
        double left = quantity = std::min(quantity, begun_at(step) - good_at(target.at(position - 1, 1)));
        for (int index = target.order().progress_size() - 1; index >= 0 && left > 0; --index) {
            const v1::Progress& fact = target.order().progress(index);
            if (fact.step() != step.step().id() || !is_done(fact)) continue;
            const Target lot = step.at(position, lot_of(fact));
            const double taken = std::min(left, good_pieces_of(lot));
            if (taken > 0) take_out_of_free_lot(state, lot, taken);
            left -= taken;
        }
    }
}

/// The named step, and the done ones after it.
Result<std::vector<Sources>> steps_to_reopen(const Target& target, const v1::Reopened& reopened) {
    const bool is_one = reopened.has_part() || !target.step().has_split();
    if (is_one ? target.fact() == nullptr || !is_done(*target.fact()) : !is_step_done(target)) {
        return fail("reopened.step: {} of order {} is not finished; expected a step that is", quote(reopened.step()),
                    quote(reopened.order()));
    }
    std::vector<Sources> steps{is_one ? Sources{{target, good_pieces_of(target)}} : sources_at(target)};
    if (has_free_lots(target.routing)) return steps;
    for (const int position : descendants_of(*target.routing.steps, target.position)) {
        const Target later = target.at(position, target.lot);
        if (is_step_done(later)) steps.push_back(sources_at(later));
    }
    return steps;
}

}  // namespace

Result<> fold_reopened(IndexedState& state, const v1::Reopened& reopened, Time time) {
    const Result<Target> target = require_target(state, naming_of("reopened", reopened), RouteChoice::kOrders);
    if (!target) return pass_on(target);
    if (auto valid = require_reason("reopened", "reason", reopened.reason()); !valid) return valid;
    if (auto valid = require_count("reopened", "quantity", reopened.quantity(), *target); !valid) return valid;
    const Result<std::vector<Sources>> steps = steps_to_reopen(*target, reopened);
    if (!steps) return pass_on(steps);
    const double there = good_in(std::ranges::min(*steps, {}, good_in));
    const double quantity = reopened.has_quantity() ? reopened.quantity() : there;
    if (quantity <= 0 || quantity > there) {
        return fail("reopened.quantity: {}, and lot {} of order {} has {} good; expected more than 0, and at most that",
                    quantity, target->lot, quote(reopened.order()), there);
    }
    const double stocked = output_of(*target);
    if (has_free_lots(target->routing)) {
        reopen_free_lots(state, *target, quantity);
    } else {
        for (const Sources& sources : *steps) {
            double left = quantity;
            for (const Source& source : sources) {
                const double taken = std::min(left, source.good);
                if (taken > 0)
                    reopen_entry(state, source, taken, decimal::less(stocked, quantity), reopened.reason(), time);
                left = decimal::less(left, taken);
            }
        }
    }
    add_to_stock(state, target->order().product(), output_of(*target) - stocked);
    review_setups(state, *target->owner);
    return {};
}

void end_rework(IndexedState& state, const Target& target, v1::Progress& ended) {
    const v1::Progress::Rework rework = ended.rework();
    const double lost = decimal::less(rework.quantity(), ended.good());
    ended.set_good(rework.good() + ended.good());
    if (rework.scrap() > 0) ended.set_scrap(rework.scrap() + ended.scrap());
    ended.set_reworked(ended.reworked() + rework.quantity());
    ended.clear_rework();
    for (const int position : descendants_of(*target.routing.steps, target.position)) {
        double left = lost;
        for (const v1::Progress* later : target.at(position, target.lot).parts()) {
            if (!is_in_rework(*later) || left <= 0) continue;
            v1::Progress fewer = *later;
            fewer.mutable_rework()->set_quantity(decimal::less(later->rework().quantity(), left));
            left = decimal::less(left, later->rework().quantity());
            state.put(*target.owner, std::move(fewer));
        }
    }
}

}  // namespace takt::folding
