#pragma once

#include "core/search/flow_line/lane_line.h"
#include "core/search/makespan/runner.h"

/// Iterative beam searches for lines without releases. Each runs ever wider beams, sizes the last to end when the
/// meter's progress is at `until`, and replaces `best` with any shorter order.
namespace takt {

/// For lines with buffers and no setups. Builds the order from both ends, guided by a bound and by idle time
/// (Libralesso, Focke, Secardin and Jost 2022), towards a target makespan that adapts. A beam that drops no child
/// raises the runner's bound to the optimum.
void search_two_ended_beams(const LaneLine& lanes, Runner& runner, TimedOrder& best, double until);

/// For lines with setups or blocking. Appends the jobs that waste the least machine time, as profile fitting does
/// (McCormick, Pinedo, Shenker and Wolf 1989). Narrow beams first learn a prize for each job, so that the awkward ones
/// are not left to the end. Odd threads work on the mirrored line.
void search_fitting_beams(const LaneLine& lanes, Runner& runner, TimedOrder& best, double until);

/// Calls `run(width)`, each time `growth` times wider, for as long as the runner has time and `run` returns true.
template <typename Run>
void widen_beams(const Runner& runner, double width, double most_width, double growth, double until, Run run) {
    // A beam that dies early says little about the next one's cost, so the estimate falls slowly.
    for (double cost_of_width = 1e-12;;) {
        const double began = runner.meter.progress();
        if (!run(static_cast<std::int32_t>(width)) || width >= most_width) return;
        cost_of_width = std::max((runner.meter.progress() - began) / width, 0.8 * cost_of_width);
        const double room = (until - runner.meter.progress()) / (cost_of_width * width);
        if (room < 1) return;
        width = std::min(most_width, width * (room < growth * (1 + growth) ? room : growth));
    }
}

}  // namespace takt
