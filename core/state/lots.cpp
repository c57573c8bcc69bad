#include "core/state/lots.h"

#include <cmath>

namespace takt::folding {
namespace {

template <typename Counts>
double least_good_of(const Target& target, Counts counts) {
    std::optional<double> least;
    for (const v1::Progress* fact : target.owner->facts_of(target.lot)) {
        if (!is_done(*fact) || !fact->has_good() || !counts(*fact)) continue;
        least = std::min(least.value_or(fact->good()), fact->good());
    }
    return least ? *least : lot_size_of(target.order(), *target.routing.route, target.lot);
}

bool is_lot_done(const Target& target) {
    // From the back, where a lot that is not done shows it at once.
    for (int position = target.routing.steps->size() - 1; position >= 0; --position) {
        const v1::Progress* fact = target.at(position, target.lot).fact();
        if (fact == nullptr || !is_done(*fact)) return false;
    }
    return true;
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
    double wanted = quantity_of(target.order());
    for (int position = 0; position < target.position; ++position) {
        wanted -= target.owner->totals_at((*target.routing.steps)[position].id()).lost;
    }
    return std::max(0.0, wanted - begun_at(target));
}

double begun_at(const Target& target) { return target.owner->totals_at(target.step().id()).begun; }

double good_at(const Target& target) { return target.owner->totals_at(target.step().id()).good; }

double output_of(const Target& target) {
    if (has_free_lots(target.routing)) return good_at(target.at(target.routing.steps->size() - 1, target.lot));
    return is_lot_done(target) ? least_good_of(target, [](const v1::Progress&) { return true; }) : 0;
}

bool is_finished(const IndexedOrder& order, Routing routing) {
    if (order.done_count() == 0 || order.done_count() < order.order().progress_size()) return false;
    if (has_free_lots(routing)) {
        for (int position = 0; position < routing.steps->size(); ++position) {
            if (unstarted_at({&order, routing, position}) > 0) return false;
        }
        return true;
    }
    const std::int64_t lots = lot_count_of(order.order(), *routing.route);
    for (std::uint32_t lot = 1; lot <= lots; ++lot) {
        if (!is_lot_done({&order, routing, 0, lot})) return false;
    }
    return true;
}

bool is_finished_in(const PlantIds& plant, const IndexedOrder& order) {
    return std::ranges::any_of(plant.routings_of(order.order()),
                               [&](Routing routing) { return is_finished(order, routing); });
}

void draw_materials(IndexedState& state, const Target& target) {
    for (const v1::Consume& consume : target.step().consumes()) {
        add_to_stock(state, consume.material(), -consume.quantity() - consume.per_unit() * input_of(target));
    }
}

void add_to_stock(IndexedState& state, const std::string& material, double quantity) {
    const v1::Material* listed = quantity != 0 ? state.material(material) : nullptr;
    if (listed == nullptr) return;
    // Rounding keeps 0.3 less three times 0.1 at zero.
    constexpr double kPlaces = 1e9;
    state.set_stock(material, std::round((listed->stock() + quantity) * kPlaces) / kPlaces + 0.0);
}

}  // namespace takt::folding
