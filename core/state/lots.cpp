#include "core/state/lots.h"

#include <cmath>

#include "core/model/limits.h"
#include "core/model/quantities.h"
#include "proto/values/decimal.h"

namespace takt::folding {
namespace {

/// For each step of a lot, its good quantity once all of it is done and counted.
using GoodCounts = std::vector<std::optional<double>>;

bool is_counted(const v1::Progress* fact) { return final_good_of(*fact).has_value(); }

bool has_plain_counts(Routing routing) {
    return std::ranges::none_of(*routing.steps,
                                [](const v1::Step& step) { return step.has_yield() || step.has_split(); });
}

double ordered_size_of(const Target& target) { return lot_size_of(target.order(), *target.routing.route, target.lot); }

/// For a route with plain counts. Steps that the route has lost since they were done count too.
template <typename Counts>
double least_good_of(const Target& target, Counts counts) {
    std::optional<double> least;
    for (const v1::Progress* fact : target.owner->facts_of(target.lot)) {
        if (!is_counted(fact) || !counts(*fact)) continue;
        least = std::min(least.value_or(limits::kLargestNumber), final_good_of(*fact).value_or(0));
    }
    return least ? *least : ordered_size_of(target);
}

double without_surplus(const Target& target, double quantity) {
    return is_cut_down(target.order(), target.lot) ? std::min(quantity, ordered_size_of(target)) : quantity;
}

LotQuantities lot_quantities(const Target& target, const GoodCounts& good) {
    return quantities_of(target.order(), target.routing, target.lot, good);
}

/// `planned` is what `parts_of` gives for its lot.
double size_of_part(const v1::Progress& fact, const std::vector<double>& planned) {
    if (fact.has_quantity()) return fact.quantity();
    return part_of(fact) <= planned.size() ? planned[part_of(fact) - 1] : 0;
}

/// What is left of `whole` without the parts for which `counts` holds.
template <typename Counts>
double left_by_parts(const Target& target, double whole, Counts counts) {
    std::vector<double> planned;
    double left = whole;
    for (const v1::Progress* fact : target.parts()) {
        if (!counts(*fact)) continue;
        if (!fact->has_quantity() && planned.empty()) planned = parts_of(target.step(), whole);
        const double size = size_of_part(*fact, planned);
        const bool is_exact = left == std::floor(left) && size == std::floor(size);
        left = std::max(0.0, is_exact ? left - size : decimal::remainder(left, 1, size));
    }
    return left;
}

GoodCounts good_counts_of(const Target& target) {
    const Steps& steps = *target.routing.steps;
    GoodCounts good(steps.size());
    std::vector<Target> split;
    for (int position = 0; position < steps.size(); ++position) {
        const Target step = target.at(position, target.lot);
        const std::vector<const v1::Progress*> parts = step.parts();
        if (parts.empty() || !std::ranges::all_of(parts, is_counted)) continue;
        if (steps[position].has_split()) {
            split.push_back(step);
            continue;
        }
        for (const v1::Progress* part : parts)
            good[position] = good[position].value_or(0) + final_good_of(*part).value_or(0);
    }
    // Whether its parts cover a step depends on what the other steps have lost.
    const auto count_if_covered = [&](const Target& step) {
        const double whole = lot_quantities(target, good).inputs[step.position];
        if (left_by_parts(step, whole, has_been_done) > 0) return false;
        double sum = 0;
        for (const v1::Progress* part : step.parts()) sum += final_good_of(*part).value_or(0);
        good[step.position] = sum;
        return true;
    };
    while (std::erase_if(split, count_if_covered) > 0) {
    }
    return good;
}

/// What goes into the target's step of a fixed lot, over all its parts.
double step_input_of(const Target& target) {
    const Steps& steps = *target.routing.steps;
    // Later steps may be done too, and what they lost had still gone into this one.
    if (has_plain_counts(target.routing)) {
        const v1::Progress* own = target.fact();
        if (own == nullptr || !has_been_done(*own))
            return without_surplus(target, least_good_of(target, [](const v1::Progress&) { return true; }));
        const std::vector<int> earlier = ancestors_of(steps, target.position);
        const auto is_earlier = [&](const v1::Progress& fact) {
            return std::ranges::binary_search(earlier, find_step(steps, fact.step()));
        };
        return without_surplus(target, least_good_of(target, is_earlier));
    }
    GoodCounts good = good_counts_of(target);
    if (good[target.position]) {
        GoodCounts before(good.size());
        for (const int position : ancestors_of(steps, target.position)) before[position] = good[position];
        good = std::move(before);
    }
    return lot_quantities(target, good).inputs[target.position];
}

}  // namespace

bool is_lot_done(const Target& target) {
    // From the back, where a lot that is not done shows it at once.
    for (int position = target.routing.steps->size() - 1; position >= 0; --position) {
        if (!is_step_done(target.at(position, target.lot))) return false;
    }
    return true;
}

double work_quantity_of(const Target& target) {
    const v1::Progress* own = target.fact();
    return own != nullptr && is_in_rework(*own) ? own->rework().quantity() : input_of(target);
}

double most_from(const Target& target, double begun_for) {
    return quantities_of(*target.routing.steps, begun_for, good_counts_of(target)).output;
}

double input_of(const Target& target) {
    const v1::Progress* own = target.fact();
    if (has_free_lots(target.routing)) return own != nullptr ? quantity_of(*own) : unstarted_at(target);
    if (!target.step().has_split()) return step_input_of(target);
    if (own != nullptr && own->has_quantity()) return own->quantity();
    if (own != nullptr) return size_of_part(*own, parts_of(target.step(), step_input_of(target)));
    const std::vector<OpenPart> open = open_parts_at(target);
    const auto found = std::ranges::find(open, target.part, &OpenPart::number);
    return found != open.end() ? found->quantity : equal_parts(unstarted_at(target), open.size() + 1).front();
}

StepYield::StepYield(const Target& target) {
    if (!target.step().has_yield()) return;
    const Steps& steps = *target.routing.steps;
    GoodCounts good = good_counts_of(target);
    good[target.position].reset();
    const LotQuantities lot = lot_quantities(target, good);
    input_ = lot.inputs[target.position];
    output_ = target.position + 1 < steps.size() ? lot.inputs[target.position + 1] : lot.output;
    const auto is_other_done = [&](const v1::Progress& fact) { return is_done(fact) && part_of(fact) != target.part; };
    if (target.step().has_split()) taken_ = input_ - left_by_parts(target, input_, is_other_done);
}

double StepYield::take(double quantity) {
    if (input_ <= 0) return quantity;
    const auto output_so_far = [&] { return taken_ >= input_ ? output_ : std::floor(output_ * taken_ / input_); };
    const double before = output_so_far();
    taken_ += quantity;
    return std::min(quantity, output_so_far() - before);
}

double unstarted_at(const Target& target) {
    if (!has_free_lots(target.routing)) {
        return good_counts_of(target)[target.position] ? 0 : left_by_parts(target, step_input_of(target), has_begun);
    }
    double wanted = quantity_of(target.order());
    for (int position = 0; position < target.position; ++position) {
        wanted -= target.owner->totals_at((*target.routing.steps)[position].id()).lost;
    }
    return std::max(0.0, wanted - begun_at(target));
}

std::vector<OpenPart> open_parts_at(const Target& target) {
    const double whole = step_input_of(target);
    const std::vector<const v1::Progress*> reported = target.parts();
    const double left = left_by_parts(target, whole, [](const v1::Progress&) { return true; });
    if (!reported.empty() && (left <= 0 || unstarted_at(target) <= 0)) return {};
    const std::int64_t planned = std::ssize(parts_of(target.step(), whole));
    const auto is_planned = [&](const v1::Progress* fact) { return part_of(*fact) <= planned; };
    std::int64_t count = planned - std::ranges::count_if(reported, is_planned);
    if (const v1::Step::Split& split = target.step().split(); split.has_max_quantity()) {
        count = std::max(count, std::min(decimal::lot_count(left, split.max_quantity()), planned));
    }
    std::vector<OpenPart> open;
    std::uint32_t number = 0;
    for (const double quantity : equal_parts(left, std::max<std::int64_t>(count, 1))) {
        while (target.in_part(++number).fact() != nullptr) {
        }
        if (quantity > 0 || open.empty()) open.push_back({number, quantity});
    }
    return open;
}

std::uint32_t last_part_of(const Target& target) {
    if (!target.step().has_split()) return 1;
    // Parts that the floor made smaller than planned leave work for further ones.
    const std::vector<const v1::Progress*> reported = target.parts();
    const std::int64_t highest = reported.empty() ? 0 : part_of(*reported.back());
    return std::min<std::int64_t>(highest + most_parts(target.step(), step_input_of(target)),
                                  limits::kOperationsPerOrder);
}

bool is_step_reported(const Target& target) {
    if (!target.step().has_split()) return target.fact() != nullptr && !target.is_paused();
    const auto is_set_aside = [](const v1::Progress* fact) { return is_paused(*fact); };
    return std::ranges::none_of(target.parts(), is_set_aside) && open_parts_at(target).empty();
}

bool is_step_done(const Target& target) {
    if (!target.step().has_split()) return target.fact() != nullptr && is_done(*target.fact());
    const std::vector<const v1::Progress*> parts = target.parts();
    const auto is_part_done = [](const v1::Progress* fact) { return is_done(*fact); };
    return !parts.empty() && std::ranges::all_of(parts, is_part_done) && unstarted_at(target) <= 0;
}

double begun_at(const Target& target) { return target.owner->totals_at(target.step().id()).begun; }

double good_at(const Target& target) { return target.owner->totals_at(target.step().id()).good; }

double output_of(const Target& target) {
    if (has_free_lots(target.routing)) return good_at(target.at(target.routing.steps->size() - 1, target.lot));
    if (!is_lot_done(target)) {
        const auto is_reworked = [](const v1::Progress* fact) { return is_in_rework(*fact); };
        if (std::ranges::none_of(target.owner->facts_of(target.lot), is_reworked)) return 0;
        return in_stock_during_rework(target.order(), target.lot);
    }
    if (has_plain_counts(target.routing) && !is_cut_down(target.order(), target.lot))
        return least_good_of(target, [](const v1::Progress&) { return true; });
    return lot_quantities(target, good_counts_of(target)).output;
}

bool is_finished(const IndexedOrder& order, Routing routing) {
    if (order.done_count() == 0 || order.done_count() + order.paused_count() < order.order().progress_size())
        return false;
    if (has_free_lots(routing)) {
        for (int position = 0; position < routing.steps->size(); ++position) {
            if (unstarted_at({&order, routing, position}) > 0) return false;
        }
        return true;
    }
    const std::int64_t lots = lot_count_of(order.order(), *routing.route);
    for (std::uint32_t lot = 1; lot <= lots; ++lot) {
        if (!is_given_up(order.order(), lot) && !is_lot_done({&order, routing, 0, lot})) return false;
    }
    return true;
}

bool is_finished_in(const PlantIds& plant, const IndexedOrder& order) {
    return std::ranges::any_of(plant.routings_of(order.order()),
                               [&](Routing routing) { return is_finished(order, routing); });
}

}  // namespace takt::folding
