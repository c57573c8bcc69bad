#include "core/state/lots.h"

#include <cmath>

namespace takt::folding {
namespace {

double good_of(const v1::Progress& fact) { return fact.has_good() ? fact.good() : quantity_of(fact); }

template <typename Counts>
double least_good_of(const Target& target, Counts counts) {
    std::optional<double> least;
    for (const v1::Progress& fact : target.order->progress()) {
        if (lot_of(fact) != target.lot || !is_done(fact) || !fact.has_good() || !counts(fact)) continue;
        least = std::min(least.value_or(fact.good()), fact.good());
    }
    return least ? *least : lot_size_of(*target.order, *target.routing.route, target.lot);
}

/// The done entries that are on the route, of one lot or, given none, of all.
std::int64_t count_done(const v1::Order& order, Routing routing, std::optional<std::uint32_t> lot) {
    return std::ranges::count_if(order.progress(), [&](const v1::Progress& fact) {
        return is_done(fact) && (lot ? lot_of(fact) == *lot : has_lot(order, routing, lot_of(fact))) &&
               find_step(*routing.steps, fact.step()) >= 0;
    });
}

}  // namespace

double input_of(const Target& target) {
    const v1::Progress* own = target.fact();
    if (has_free_lots(target.routing)) return own != nullptr ? quantity_of(*own) : unstarted_at(target);
    if (own == nullptr || !is_done(*own)) return least_good_of(target, [](const v1::Progress&) { return true; });
    // Later steps may be done too, and what they lost had still gone into this one.
    const std::vector<int> earlier = ancestors_of(*target.routing.steps, target.position);
    return least_good_of(target, [&](const v1::Progress& fact) {
        return std::ranges::binary_search(earlier, find_step(*target.routing.steps, fact.step()));
    });
}

double unstarted_at(const Target& target) {
    double wanted = quantity_of(*target.order);
    for (const v1::Progress& fact : target.order->progress()) {
        const int position = find_step(*target.routing.steps, fact.step());
        if (is_done(fact) && position >= 0 && position < target.position) wanted -= quantity_of(fact) - good_of(fact);
    }
    return std::max(0.0, wanted - begun_at(target));
}

double begun_at(const Target& target) {
    double total = 0;
    for (const v1::Progress& fact : target.order->progress()) {
        if (has_begun(fact) && fact.step() == target.step().id()) total += quantity_of(fact);
    }
    return total;
}

double good_at(const Target& target) {
    double total = 0;
    for (const v1::Progress& fact : target.order->progress()) {
        if (is_done(fact) && fact.step() == target.step().id()) total += good_of(fact);
    }
    return total;
}

double output_of(const Target& target) {
    const int steps = target.routing.steps->size();
    if (has_free_lots(target.routing)) return good_at(target.at(steps - 1, target.lot));
    if (count_done(*target.order, target.routing, target.lot) < steps) return 0;
    return least_good_of(target, [](const v1::Progress&) { return true; });
}

bool is_finished(v1::Order& order, Routing routing) {
    if (order.progress().empty() || !std::ranges::all_of(order.progress(), is_done)) return false;
    const int steps = routing.steps->size();
    if (!has_free_lots(routing)) return count_done(order, routing, {}) / steps >= lot_count_of(order, *routing.route);
    for (int position = 0; position < steps; ++position) {
        if (unstarted_at({&order, routing, position}) > 0) return false;
    }
    return true;
}

void draw_materials(v1::Scenario& state, const Target& target) {
    for (const v1::Consume& consume : target.step().consumes()) {
        add_to_stock(state, consume.material(), -consume.quantity() - consume.per_unit() * input_of(target));
    }
}

void add_to_stock(v1::Scenario& state, const std::string& material, double quantity) {
    v1::Material* listed = quantity != 0 ? find_by_id(*state.mutable_materials(), material) : nullptr;
    if (listed == nullptr) return;
    // Rounding keeps 0.3 less three times 0.1 at zero.
    constexpr double kPlaces = 1e9;
    listed->set_stock(std::round((listed->stock() + quantity) * kPlaces) / kPlaces + 0.0);
}

}  // namespace takt::folding
