#include "core/state/stock.h"

#include <cmath>

#include "core/state/lots.h"

namespace takt::folding {
namespace {

double quantity_moved(const v1::Consume& entry, const Target& target) {
    return entry.quantity() + entry.per_unit() * input_of(target);
}

/// Deliveries stay listed when their time has passed, and are not part of `stock`.
double on_hand(const v1::Material& material, Time now) {
    double level = material.stock();
    for (const v1::Material::Movement& delivery : material.deliveries()) {
        if (to_time(delivery.time()) <= now) level += delivery.quantity();
    }
    return std::max(0.0, level);
}

}  // namespace

void draw_materials(IndexedState& state, const Target& target) {
    for (const v1::Consume& consume : target.step().consumes()) {
        double drawn = quantity_moved(consume, target);
        const v1::Material* material = state.material(consume.material());
        if (material != nullptr && material->has_lead_time()) drawn = std::min(drawn, on_hand(*material, state.now()));
        add_to_stock(state, consume.material(), -drawn);
    }
}

void return_materials(IndexedState& state, const v1::Step& step, double quantity) {
    for (const v1::Consume& consume : step.consumes())
        add_to_stock(state, consume.material(), consume.quantity() + consume.per_unit() * quantity);
}

void add_co_products(IndexedState& state, const Target& target) {
    for (const v1::Consume& made : target.step().produces()) {
        add_to_stock(state, made.material(), quantity_moved(made, target));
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
