#pragma once

#include "core/timing/board.h"
#include "takt/v1/schedule.pb.h"

namespace takt {

void write_row(const Problem& problem, const Task& task, MachineIndex machine, const Timing& timing,
               v1::Operation& row);

/// The schedule of a board that holds the whole plan, without its figures. Running work comes first and the rest
/// follows in the order of the choices, so that reading the rows back gives the same plan.
v1::Schedule write_schedule(const Board& board, const Plan& plan);
/// The same into a message that may live on an arena.
void write_schedule(const Board& board, const Plan& plan, v1::Schedule& schedule);

}  // namespace takt
