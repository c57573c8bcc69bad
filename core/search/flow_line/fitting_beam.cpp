#include <numeric>

#include "core/search/flow_line/beam.h"
#include "core/search/flow_line/beam_search.h"
#include "core/search/flow_line/iterated_greedy.h"

namespace takt {
namespace {

class FittingBeam {
public:
    FittingBeam(const LaneLine& lanes, Runner& runner)
        : lanes_(lanes),
          direction_(static_cast<std::int32_t>(runner.thread % 2)),
          line_(lanes.lines[direction_]),
          runner_(runner),
          beam_(line_.jobs),
          prizes_(line_.jobs),
          credits_(line_.jobs),
          delays_(line_.jobs + kGroupSize) {
        for (std::int32_t job = 0; job < line_.jobs; ++job) {
            const std::int32_t work = std::reduce(line_.work_of(job), line_.work_of(job) + line_.machines);
            prizes_[job] = work;
            total_work_ += work;
            job_keys_.push_back(runner.random.next());
        }
    }

    [[nodiscard]] std::int32_t most_width() const { return beam_.most_width(); }

    /// Nothing if the meter runs out.
    TimedOrder run(std::int32_t width) {
        beam_.start(width);
        nodes_.assign(1, {.last = line_.jobs});
        free_ = line_.ready;
        seen_.assign(std::bit_ceil(4U * width), 0);
        std::ranges::copy(prizes_, credits_.begin());
        for (std::int32_t level = 0; level < line_.jobs; ++level) {
            for (std::int32_t node = 0; node < beam_.size(); ++node) {
                branch(node);
                runner_.meter.spend(lanes_.groups() * (line_.machines + 16) / 12 + 12);
                if (runner_.meter.is_spent()) return {};
            }
            next_nodes_.clear();
            next_free_.resize(std::size_t{1} * width * line_.machines);
            beam_.descend([&](Beam::Child child, std::int32_t node) { return adopt(child, node, level); });
            nodes_.swap(next_nodes_);
            free_.swap(next_free_);
        }
        return best_order();
    }

    /// Raises the prizes of the jobs that came late in `order`, and lowers the others'.
    void learn(const TimedOrder& order, double rate) {
        const double waste = (1.0 * order.makespan * line_.machines - total_work_) / line_.jobs;
        for (std::int32_t position = 0; position < line_.jobs; ++position) {
            const double lateness = (position + 0.5) / line_.jobs - 0.5;
            prizes_[order.jobs[position]] += rate * waste * (direction_ == 0 ? lateness : -lateness);
        }
    }

private:
    /// Guides count from the best node of the level before, which stands at this value.
    static constexpr std::int64_t kLevelGuide = std::int64_t{1} << 31;

    struct Node {
        std::int64_t guide = kLevelGuide;
        /// Of the set of jobs.
        std::uint64_t key = 0;
        std::int32_t last = 0;
    };

    void branch(std::int32_t node) {
        price_appending(lanes_, direction_, &free_[std::size_t{1} * node * line_.machines], nodes_[node].last,
                        beam_.open(node), delays_.data());
        const std::int64_t guide = kLevelGuide + nodes_[node].guide - nodes_[0].guide;
        beam_.for_each_open_job(node, [&](std::int32_t job) {
            beam_.propose(std::min<std::int64_t>(guide + delays_[job] - credits_[job], UINT32_MAX - 1), node, job);
        });
    }

    /// Of the orders with the same jobs and the same last one, only the best goes on.
    bool adopt(Beam::Child child, std::int32_t node, std::int32_t level) {
        const Node& parent = nodes_[child.parent()];
        const std::uint64_t key = parent.key ^ job_keys_[child.job()];
        const std::uint64_t state = key + std::rotl(job_keys_[child.job()], 17);
        const bool is_last_level = level + 1 == line_.jobs;
        if (std::exchange(seen_[state & (seen_.size() - 1)], state) == state && node > 0 && !is_last_level)
            return false;
        std::int32_t* free = &next_free_[std::size_t{1} * node * line_.machines];
        std::copy_n(&free_[std::size_t{1} * child.parent() * line_.machines], line_.machines, free);
        line_.append(free, parent.last, child.job());
        next_nodes_.push_back({child.guide(), key, child.job()});
        return true;
    }

    [[nodiscard]] TimedOrder best_order() const {
        TimedOrder order;
        std::int32_t best = 0;
        for (std::int32_t node = 0; node < beam_.size(); ++node) {
            std::int32_t end = 0;
            for (std::int32_t machine = 0; machine < line_.machines; ++machine) {
                end = std::max(end, free_[node * line_.machines + machine] + line_.closing[machine] +
                                        line_.setup(nodes_[node].last, line_.jobs, machine));
            }
            if (end < order.makespan) std::tie(order.makespan, best) = std::pair(end, node);
        }
        for (const Beam::Child step : beam_.path_to(best)) order.jobs.push_back(step.job());
        if (direction_ == 1) std::ranges::reverse(order.jobs);
        return order;
    }

    const LaneLine& lanes_;
    std::int32_t direction_;
    const FlowLine& line_;
    Runner& runner_;
    Beam beam_;
    double total_work_ = 0;
    /// What each job may delay the machines by at no charge, and the same in whole numbers.
    std::vector<double> prizes_;
    std::vector<std::int32_t> credits_;
    std::vector<std::int32_t> delays_;
    std::vector<std::uint64_t> job_keys_;
    std::vector<std::uint64_t> seen_;
    std::vector<Node> nodes_;
    std::vector<Node> next_nodes_;
    std::vector<std::int32_t> free_;
    std::vector<std::int32_t> next_free_;
};

}  // namespace

void search_fitting_beams(const LaneLine& lanes, Runner& runner, TimedOrder& best, double until) {
    if (lanes.lines[0].jobs > Beam::kMostJobs) return;
    FittingBeam beam(lanes, runner);
    IteratedGreedy greedy(lanes, runner);
    const auto run = [&](std::int32_t width, double rate) {
        TimedOrder order = beam.run(width);
        if (order.jobs.empty()) return false;
        beam.learn(order, rate);
        // A good order is worth a descent, but not one so long that the lanes saturate.
        while (order.makespan < best.makespan * 1.01 && greedy.step_down(order)) {
        }
        if (order.makespan < best.makespan) {
            best = std::move(order);
            runner.report(best.makespan);
        }
        return runner.goes_on(best.makespan, until);
    };
    constexpr std::int32_t kLessons = 60;
    double width = 1;
    for (std::int32_t lesson = 0; lesson < kLessons && runner.meter.progress() < until / 2; ++lesson) {
        if (runner.meter.progress() < until * 0.25 * lesson / kLessons)
            width = std::min<double>(width * 1.2, beam.most_width());
        if (!run(static_cast<std::int32_t>(width), 0.3 / (1 + lesson * 0.15))) return;
    }
    widen_beams(runner, width, beam.most_width(), 4, until, [&](std::int32_t wide) { return run(wide, 0.02); });
}

}  // namespace takt
