#include "core/search/flow_line/sequencer.h"

#include "core/search/flow_line/beam_search.h"
#include "core/search/flow_line/iterated_greedy.h"
#include "core/search/flow_line/tour.h"

namespace takt {
namespace {

void sequence_no_wait_line(const FlowLine& line, Runners& runners, TimedOrder& best) {
    const TourMap map(line, runners.first().meter);
    runners.improve(best, [&](Runner& runner, TimedOrder& own) {
        runner.bound = std::max(runner.bound, map.base());
        evolve_tours(map, runner, own);
    });
}

/// Beams gain on iterated greedy as the jobs grow in number.
double share_for_beams(const FlowLine& line) { return std::clamp(line.jobs / 120.0, 0.1, 0.85); }

}  // namespace

void sequence_line(const FlowLine& line, Runners& runners, TimedOrder& best) {
    if (line.coupling == FlowLine::Coupling::kNoWait) return sequence_no_wait_line(line, runners, best);
    const LaneLine lanes(line, best.makespan);
    if (TimedOrder first = neh_order(lanes, &runners.first().meter); first.makespan < best.makespan) {
        best = std::move(first);
        runners.first().report(best.makespan);
    }
    const bool is_plain = line.coupling == FlowLine::Coupling::kBuffered && line.setups.empty();
    const double until = share_for_beams(line);
    runners.improve(best, [&](Runner& runner, TimedOrder& own) {
        IteratedGreedy greedy(lanes, runner);
        greedy.improve(own, 0.01);
        if (!line.has_releases()) (is_plain ? search_two_ended_beams : search_fitting_beams)(lanes, runner, own, until);
        greedy.improve(own, 0.93);
    });
    runners.improve(best, [&](Runner& runner, TimedOrder& own) { IteratedGreedy(lanes, runner).improve(own, 1); });
}

}  // namespace takt
