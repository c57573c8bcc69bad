#include "daemon/simulator/buyer.h"

#include <cmath>

#include "core/model/quantities.h"
#include "core/state/fold.h"
#include "core/state/lots.h"

namespace takt::simulation {
namespace {

double still_to_draw(const folding::Target& target, const v1::Consume& consume) {
    if (!target.has_own_size()) {
        return target.has_begun() ? 0 : consume.quantity() + consume.per_unit() * folding::input_of(target);
    }
    const double quantity = folding::unstarted_at(target);
    if (quantity <= 0) return 0;
    const double most_starts = target.step().has_split() ? most_parts(target.step(), quantity)
                                                         : std::ceil(quantity / target.routing.route->min_lot());
    return consume.quantity() * most_starts + consume.per_unit() * quantity;
}

double need_on_route(const IndexedOrder& order, Routing routing, const std::string& material) {
    double need = 0;
    for (int position = 0; position < routing.steps->size(); ++position) {
        for (const v1::Consume& consume : (*routing.steps)[position].consumes()) {
            if (consume.material() != material) continue;
            for (std::uint32_t lot = 1; lot <= lot_count_of(order.order(), *routing.route); ++lot) {
                need += still_to_draw({&order, routing, position, lot}, consume);
            }
        }
    }
    return need;
}

}  // namespace

double Buyer::need_of(const std::string& material) const {
    double need = 0;
    for (const v1::Order& order : books_.orders()) {
        double most = 0;
        for (const Routing routing : indexed_.plant_ids().routings_of(order)) {
            most = std::max(most, need_on_route(*indexed_.order(order.id()), routing, material));
        }
        if (!order.hold()) need += most;
    }
    return need;
}

void Buyer::follow(std::vector<v1::Event>& events, Time now) {
    PublishedRows no_plan(v1::Schedule::default_instance());
    bool must_look = !std::exchange(has_looked_, true);
    for (v1::Event event : events) {
        // Reports on an order that came from elsewhere are not for these books.
        if (!fold_at(now, indexed_, event, no_plan)) continue;
        must_look = must_look || event.has_order() || event.finished().has_scrap();
    }
    if (!must_look) return;
    for (v1::Material material : books_.materials()) {
        if (!material.has_lead_time()) continue;
        double missing = need_of(material.id()) - material.stock();
        for (const v1::Material::Movement& delivery : material.deliveries()) missing -= delivery.quantity();
        constexpr double kRounding = 1e-6;
        if (missing < kRounding) continue;
        v1::Material::Movement& bought = *material.add_deliveries();
        *bought.mutable_time() = to_timestamp(now + to_seconds(material.lead_time()));
        bought.set_quantity(std::ceil(missing));
        *events.emplace_back().mutable_material() = material;
        indexed_.put(std::move(material));
    }
}

}  // namespace takt::simulation
