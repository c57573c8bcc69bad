#pragma once

#include "core/state/lookup.h"

/// Keeps each listed material's stock in step with the floor's reports.
namespace takt::folding {

/// Takes what the operation consumes out of stock. What is lacking of a material with a lead time was bought.
void draw_materials(IndexedState& state, const Target& target);

/// For so many pieces of a free lot that will be drawn for again, as a new lot.
void return_materials(IndexedState& state, const v1::Step& step, double quantity);

/// Adds what the operation `produces`.
void add_co_products(IndexedState& state, const Target& target);

void add_to_stock(IndexedState& state, const std::string& material, double quantity);

}  // namespace takt::folding
