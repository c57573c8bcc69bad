#include "core/search/flow_line/due_date_sequencer.h"

#include <deque>
#include <numeric>

#include "core/search/flow_line/due_date_kernel.h"
#include "core/search/frame/meter.h"
#include "core/search/frame/random.h"

namespace takt {
namespace {

std::vector<graph::EndCosts> job_costs(const OpenWork& open_work, const graph::OperationGraph& graph,
                                       const LineReading& reading) {
    std::vector<graph::EndCosts> all;
    const auto tick = static_cast<float>(reading.tick);
    for (std::ptrdiff_t job = 1; job <= reading.line.jobs; ++job) {
        const OperationIndex last = reading.steps[job * reading.line.machines - 1].operation;
        graph::EndCosts& costs = all.emplace_back(graph.lot_costs(graph.operations()[graph.index_of(last)]));
        costs.rate *= tick;
        for (graph::Hinge& hinge : costs.hinges) {
            hinge.at = static_cast<graph::Tick>(open_work.elapsed(open_work.problem().now + hinge.at) / reading.tick);
            hinge.slope *= tick;
        }
    }
    return all;
}

constexpr double kFirstHeat = 50;
constexpr double kCooling = 0.08;

class alignas(64) LineAnnealer {
public:
    LineAnnealer(CostedOrder start, double usual_loss, const Budget& budget, unsigned thread)
        : line_(*start.line),
          order_(std::move(start)),
          usual_loss_(usual_loss),
          meter_(budget),
          random_(budget.seed * 1000 + thread) {
        order_.fronts.resize((line_.jobs + std::size_t{1}) * line_.machines);
        std::ranges::copy(line_.ready, order_.fronts.begin());
        order_.costs_before.resize(line_.jobs + 1);
        order_.rates_after.assign(line_.jobs + 1, order_.makespan_rate);
        for (float& draw : draws_) draw = static_cast<float>(random_.exponential());
        retime(0);
    }

    [[nodiscard]] double cost() const {
        return order_.costs_before.back() + static_cast<double>(order_.makespan_rate) * order_.fronts.back();
    }
    [[nodiscard]] double least_cost() const { return least_cost_; }
    [[nodiscard]] const JobOrder& best() const { return best_; }

    void follow(const LineAnnealer& leader) { order_ = leader.order_; }

    void run(double until) {
        while (meter_.progress() < until) {
            // A long order gets fewer moves for each job, and cannot afford to be melted as far.
            const double temperature =
                kFirstHeat * usual_loss_ / std::sqrt(line_.jobs) * std::pow(kCooling, meter_.progress());
            for (int move = 0; move < 16; ++move) try_move(static_cast<float>(temperature));
        }
    }

private:
    void try_move(float temperature) {
        const std::int32_t from = moves_.from = random_.below(line_.jobs);
        const std::int32_t stride = random_.chance(0.5) ? 1 + random_.below(line_.jobs / kGapsAtOnce + 1) : 1;
        const std::int32_t span = (kGapsAtOnce - 1) * stride;
        const std::int32_t first = std::max(0, std::min(from - random_.below(span + 1), line_.jobs - 2 - span));
        const std::int32_t draw = random_.below(draws_.size() - kGapsAtOnce);
        for (std::int32_t lane = 0; lane < kGapsAtOnce; ++lane) {
            const std::int32_t other = std::min(first + lane * stride, line_.jobs - 2);
            moves_.gaps[lane] = other + (other >= from ? 1 : 0);
            moves_.tolerances[lane] = temperature * draws_[draw + lane];
        }
        meter_.spend(1 + price_job_moves(order_, moves_, scratch_) * line_.machines / 32);
        std::int32_t best = 0;
        const auto excess = [&](std::int32_t lane) { return moves_.losses[lane] - moves_.tolerances[lane]; };
        for (std::int32_t lane = 1; lane < kGapsAtOnce; ++lane) best = excess(lane) < excess(best) ? lane : best;
        if (excess(best) > 0) return;
        const std::int32_t to = moves_.gaps[best];
        const auto jobs = order_.jobs.begin();
        to < from ? std::rotate(jobs + to, jobs + from, jobs + from + 1)
                  : std::rotate(jobs + from, jobs + from + 1, jobs + to + 1);
        retime(std::min(from, to));
    }

    void retime(std::int32_t first) {
        const std::ptrdiff_t machines = line_.machines;
        for (std::int32_t at = first; at < line_.jobs; ++at) {
            std::int32_t* front = &order_.fronts[(at + 1) * machines];
            std::copy_n(front - machines, machines, front);
            line_.append(front, at > 0 ? order_.jobs[at - 1] : line_.jobs, order_.jobs[at]);
            order_.costs_before[at + 1] =
                order_.costs_before[at] + order_.costs[order_.jobs[at]].at(front[machines - 1]);
        }
        for (std::int32_t at = line_.jobs - 1; at >= 0; --at) {
            const graph::EndCosts& costs = order_.costs[order_.jobs[at]];
            float& rate = order_.rates_after[at] = order_.rates_after[at + 1] + costs.rate;
            for (const graph::Hinge& hinge : costs.hinges)
                rate += order_.fronts[(at + 2) * machines - 1] > hinge.at ? hinge.slope : 0;
        }
        meter_.spend((line_.jobs - first) * machines / 32);
        if (cost() >= least_cost_) return;
        least_cost_ = cost();
        best_ = order_.jobs;
    }

    const FlowLine& line_;
    CostedOrder order_;
    double usual_loss_;
    Meter meter_;
    Random random_;
    JobMoves moves_;
    std::vector<std::int32_t> scratch_;
    /// From the exponential distribution.
    std::array<float, 4096> draws_{};
    JobOrder best_;
    double least_cost_ = HUGE_VAL;
};

}  // namespace

void sequence_for_due_dates(OpenWork& open_work, const LineReading& reading, const Budget& budget) {
    const graph::OperationGraph graph(open_work);
    const std::vector<graph::EndCosts> costs = job_costs(open_work, graph, reading);
    const double makespan_rate = open_work.problem().weights.makespan * static_cast<double>(reading.tick);
    CostedOrder start{&reading.line, costs, static_cast<float>(makespan_rate), JobOrder(reading.line.jobs)};
    std::iota(start.jobs.begin(), start.jobs.end(), 0);
    std::deque<LineAnnealer> annealers;
    for (unsigned thread = 0; thread < std::max(1U, budget.threads); ++thread)
        annealers.emplace_back(start, graph.usual_loss(), budget, thread);
    constexpr int kRounds = 20;
    for (int round = 1; round <= kRounds; ++round) {
        on_threads(annealers.size(),
                   [&](unsigned thread) { annealers[thread].run(static_cast<double>(round) / kRounds); });
        const LineAnnealer& leader = *std::ranges::min_element(annealers, {}, &LineAnnealer::cost);
        for (LineAnnealer& annealer : annealers) {
            if (&annealer != &leader) annealer.follow(leader);
        }
    }
    open_work.offer(reading.choices(std::ranges::min_element(annealers, {}, &LineAnnealer::least_cost)->best()));
}

}  // namespace takt
