#pragma once

#include "core/state/lookup.h"

/// The quantities of an order's lots and of their parts.
namespace takt::folding {

/// What goes into an operation: the size of a free lot or of a part, else what the lot's done steps have left of it.
double input_of(const Target& target);

/// What the operation's counts go towards: its input or, while that is open, its rework.
double work_quantity_of(const Target& target);

/// What the target's fixed lot can still give, by its counts, if it is not cut down from `begun_for`.
double most_from(const Target& target, double begun_for);

/// Shares out what a step is planned to give, so that the parts of a lot add up to what the whole would give.
class StepYield {
public:
    /// Begins after the parts that are done, other than the target.
    explicit StepYield(const Target& target);

    /// What comes out of the next part, or of the whole lot.
    double take(double quantity);

private:
    /// Zero at a step with no yield.
    double input_ = 0;
    double output_ = 0;
    double taken_ = 0;
};

/// How much has yet to begin the target's step: of the order if its lots are free, and of the lot at a split step.
double unstarted_at(const Target& target);

struct OpenPart {
    std::uint32_t number = 1;
    double quantity = 0;
};

/// At a split step: the parts that have no entry, among which what the others leave is spread.
std::vector<OpenPart> open_parts_at(const Target& target);

/// The highest number that a part of the target's lot can have at its step.
std::uint32_t last_part_of(const Target& target);

/// For a fixed lot: whether all of it has begun the target's step, or is being set up for it, and whether it is done.
bool is_step_reported(const Target& target);
bool is_step_done(const Target& target);
bool is_lot_done(const Target& target);

/// For free lots: how much has begun the target's step, and how much has come out of it good.
double begun_at(const Target& target);
double good_at(const Target& target);

/// What the target's lot has put into stock: nothing until its last step has been done.
double output_of(const Target& target);

/// Whether every lot is done at every step.
bool is_finished(const IndexedOrder& order, Routing routing);
/// On any of its routes.
bool is_finished_in(const PlantIds& plant, const IndexedOrder& order);

}  // namespace takt::folding
