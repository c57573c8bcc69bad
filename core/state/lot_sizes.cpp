#include "core/state/lot_sizes.h"

#include <numeric>

#include "core/state/lots.h"
#include "proto/values/decimal.h"

namespace takt::folding {
namespace {

struct LotUnderWay {
    bool is_done = false;
    bool is_running = false;
    /// Its entries that have begun.
    int reports = 0;
    double begun_for = 0;
    /// The most that it can be asked for.
    double room = 0;
};

LotUnderWay survey_lot(const Target& lot) {
    const v1::Order& order = lot.order();
    const double size = lot_size_of(order, *lot.routing.route, lot.lot);
    LotUnderWay found{.is_done = is_lot_done(lot), .begun_for = size, .room = size};
    if (is_cut_down(order, lot.lot)) {
        found.begun_for = order.lots(static_cast<int>(lot.lot) - 1).begun_for();
        found.room = std::max(size, std::min(found.begun_for, most_from(lot, found.begun_for)));
    }
    for (const v1::Progress* fact : lot.owner->facts_of(lot.lot)) {
        found.reports += has_begun(*fact) ? 1 : 0;
        found.is_running = found.is_running || is_running(*fact);
    }
    return found;
}

/// Up to the last that has begun.
std::vector<LotUnderWay> lots_under_way(const PlantIds& plant, const IndexedOrder& owner) {
    const v1::Order& order = owner.order();
    std::optional<Routing> routing;
    std::uint32_t last = 0;
    for (const v1::Progress& fact : order.progress()) {
        if (!has_begun(fact) || lot_of(fact) <= last) continue;
        if (const std::optional<Target> target = target_of(plant, owner, fact)) {
            routing = target->routing;
            last = target->lot;
        }
    }
    if (!routing || has_free_lots(*routing)) return {};
    std::vector<LotUnderWay> lots;
    for (std::uint32_t lot = 1; lot <= std::max<std::uint32_t>(last, order.lots_size()); ++lot)
        lots.push_back(survey_lot({&owner, *routing, 0, lot}));
    return lots;
}

/// Whether the usual cut of the order's quantity gives the same lots.
bool is_usual_cut(const PlantIds& plant, const v1::Order& order) {
    v1::Order plain;
    plain.set_quantity(quantity_of(order));
    return std::ranges::all_of(plant.routings_of(order), [&](Routing routing) {
        std::uint32_t number = 0;
        return order.lots_size() <= lot_count_of(plain, *routing.route) &&
               std::ranges::all_of(order.lots(), [&](const v1::Order::Lot& lot) {
                   return !lot.has_begun_for() && lot.quantity() == lot_size_of(plain, *routing.route, ++number);
               });
    });
}

}  // namespace

void settle_lots(const PlantIds& plant, const IndexedOrder& before, v1::Order& order) {
    if (quantity_of(order) == quantity_of(before.order())) {
        *order.mutable_lots() = before.order().lots();
        return;
    }
    order.clear_lots();
    const std::vector<LotUnderWay> lots = lots_under_way(plant, before);
    std::vector<int> by_claim(lots.size());
    std::iota(by_claim.begin(), by_claim.end(), 0);
    std::ranges::stable_sort(by_claim, std::greater(), [&](int index) {
        return std::tuple(lots[index].is_done, lots[index].is_running, lots[index].reports);
    });
    while (order.lots_size() < std::ssize(lots)) order.add_lots();
    double left = quantity_of(order);
    for (const int index : by_claim) {
        const LotUnderWay& lot = lots[index];
        const double quantity = lot.is_done ? lot.room : std::min(lot.room, left);
        order.mutable_lots(index)->set_quantity(quantity);
        if (quantity < lot.begun_for) order.mutable_lots(index)->set_begun_for(lot.begun_for);
        left = decimal::less(left, quantity);
    }
    if (is_usual_cut(plant, order)) order.clear_lots();
}

}  // namespace takt::folding
