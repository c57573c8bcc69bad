#pragma once

#include "core/state/lookup.h"

/// The quantities of an order's lots, and the books that follow them.
namespace takt::folding {

/// What goes into an operation: a free lot's own size, else what the lot's done steps have left of it.
double input_of(const Target& target);

/// For free lots: how much of the order has yet to begin the target's step.
double unstarted_at(const Target& target);

/// For free lots: how much has begun the target's step, and how much has come out of it good.
double begun_at(const Target& target);
double good_at(const Target& target);

/// What the target's lot has put into stock: nothing until its last step is done.
double output_of(const Target& target);

/// Whether every lot is done at every step.
bool is_finished(const IndexedOrder& order, Routing routing);
/// On any of its routes.
bool is_finished_in(const PlantIds& plant, const IndexedOrder& order);

/// Takes what the operation consumes out of stock.
void draw_materials(IndexedState& state, const Target& target);
void add_to_stock(IndexedState& state, const std::string& material, double quantity);

}  // namespace takt::folding
