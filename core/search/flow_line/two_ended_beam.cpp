#include "core/search/flow_line/beam.h"
#include "core/search/flow_line/beam_search.h"
#include "core/search/flow_line/kernels.h"

namespace takt {
namespace {

/// Times are floats, which hold whole numbers up to this exactly.
constexpr std::int32_t kLongestInFloats = 1 << 23;

/// Puts the children that miss the target behind all that may meet it.
constexpr float kOffTarget = 1 << 20;

class TwoEndedBeam {
public:
    TwoEndedBeam(const LaneLine& lanes, Runner& runner)
        : lines_(lanes.lines),
          jobs_(lines_[0].jobs),
          machines_(lines_[0].machines),
          runner_(runner),
          beam_(jobs_),
          idle_weight_(runner.thread % 2 == 0 ? 1.0F : 0.1F),
          slots_(jobs_),
          rest_(machines_),
          shares_(jobs_ + kGroupSize),
          bounds_{shares_, shares_},
          in_play_(lanes.groups()) {}

    [[nodiscard]] std::int32_t most_width() const { return beam_.most_width(); }

    /// False if a wider beam would be of no use.
    bool run(std::int32_t width, TimedOrder& best) {
        start(width);
        // A beam tends to end just below its target, so the target aims further while that succeeds.
        const double room = std::max(1.0, ambition_ * (best.makespan - runner_.bound));
        target_ = std::ceil(static_cast<float>(best.makespan + 1 - room));
        limit_ = static_cast<float>(best.makespan);
        for (std::int32_t level = 0; level < jobs_ && beam_.size() > 0; ++level) {
            gather_jobs_in_play();
            level_starts_.push_back(sides_.size());
            for (std::int32_t node = 0; node < beam_.size(); ++node) {
                branch(node, level);
                runner_.meter.spend(work_[0].size() / 2 + 16);
                if (runner_.meter.is_spent()) return false;
            }
            next_nodes_.resize(std::size_t{1} * width * kRows * machines_);
            beam_.descend([&](Beam::Child child, std::int32_t node) { return adopt(child, node); });
            nodes_.swap(next_nodes_);
        }
        if (beam_.size() > 0) {
            best.jobs = best_order();
            best.makespan = lines_[0].makespan(best.jobs);
            runner_.report(best.makespan);
        }
        ambition_ = std::min(0.8, ambition_ * (static_cast<float>(best.makespan) < target_ ? 1.3 : 0.75));
        if (!beam_.has_dropped()) runner_.bound = best.makespan;
        return runner_.goes_on(best.makespan);
    }

private:
    /// A node has these rows, each with a value for each machine. Those of the back end are mirrored.
    static constexpr std::int32_t kFree = 0;
    static constexpr std::int32_t kIdle = 2;
    static constexpr std::int32_t kWorkLeft = 4;
    static constexpr std::int32_t kRows = 5;

    float* row(std::vector<float>& nodes, std::int32_t node, std::int32_t kind) const {
        return &nodes[(std::size_t{1} * node * kRows + kind) * machines_];
    }

    void start(std::int32_t width) {
        beam_.start(width);
        sides_.clear();
        level_starts_.clear();
        nodes_.assign(std::size_t{1} * kRows * machines_, 0);
        for (const std::int32_t side : {0, 1}) std::ranges::copy(lines_[side].ready, row(nodes_, 0, kFree + side));
        for (std::size_t cell = 0; cell < lines_[0].work.size(); ++cell) {
            row(nodes_, 0, kWorkLeft)[cell % machines_] += static_cast<float>(lines_[0].work[cell]);
        }
        slot_count_ = INT32_MAX;
    }

    /// Gives lanes only to the jobs that some node lacks.
    void gather_jobs_in_play() {
        std::ranges::fill(in_play_, 0);
        for (std::int32_t node = 0; node < beam_.size(); ++node) {
            std::transform(in_play_.begin(), in_play_.end(), beam_.open(node), in_play_.begin(), std::bit_or());
        }
        std::int32_t count = 0;
        for (const std::uint32_t word : in_play_) count += std::popcount(word);
        const std::int32_t groups = (count + kGroupSize - 1) / kGroupSize;
        if (groups * kGroupSize >= slot_count_) return;
        slot_count_ = groups * kGroupSize;
        for (auto& work : work_) work.assign(std::size_t{1} * groups * machines_, {});
        for (std::int32_t job = 0, slot = 0; job < jobs_; ++job) {
            if ((in_play_[job / kGroupSize] >> job % kGroupSize & 1) == 0) continue;
            for (const std::int32_t side : {0, 1}) {
                for (std::int32_t machine = 0; machine < machines_; ++machine) {
                    work_[side][slot / kGroupSize * machines_ + machine].lanes[slot % kGroupSize] =
                        static_cast<float>(lines_[side].work_of(job)[machine]);
                }
            }
            slots_[job] = slot++;
        }
    }

    /// The end with fewer children that may beat `limit`, or else with the higher bounds.
    std::int32_t choose_side(std::int32_t node, std::int32_t level, float limit) {
        const float* left = row(nodes_, node, kWorkLeft);
        for (const std::int32_t side : {0, 1}) {
            const float* opposite = row(nodes_, node, kFree + 1 - side);
            for (std::int32_t machine = 0, mirror = machines_ - 1; machine < machines_; ++machine, --mirror) {
                rest_[machine] = left[side == 0 ? machine : mirror] + opposite[mirror];
            }
            price_bounds({work_[side], machines_, row(nodes_, node, kFree + side)}, rest_.data(), bounds_[side].data());
        }
        std::int32_t more_in_front = 0;
        std::int64_t higher_in_front = 0;
        beam_.for_each_open_job(node, [&](std::int32_t job) {
            const float front = std::min(bounds_[0][slots_[job]], limit);
            const float back = std::min(bounds_[1][slots_[job]], limit);
            more_in_front += static_cast<int>(front < limit) - static_cast<int>(back < limit);
            higher_in_front += static_cast<std::int32_t>(front - back);
        });
        if (level < 2 || (more_in_front == 0 && higher_in_front == 0)) return (level + runner_.thread) % 2;
        return (more_in_front != 0 ? more_in_front > 0 : higher_in_front < 0) ? 1 : 0;
    }

    void branch(std::int32_t node, std::int32_t level) {
        const std::int32_t side = choose_side(node, level, target_);
        sides_.push_back(side);
        price_idle_shares({work_[side], machines_, row(nodes_, node, kFree + side)}, row(nodes_, node, kIdle + side),
                          shares_.data());
        const float* free = row(nodes_, node, kFree + 1 - side);
        const float* idle = row(nodes_, node, kIdle + 1 - side);
        float opposite = 0;
        for (std::int32_t machine = 0; machine < machines_; ++machine) {
            opposite += idle[machine] / std::max(free[machine], 1.0F);
        }
        // The bound says more as the order fills.
        const float filled = static_cast<float>(level + 1) / static_cast<float>(jobs_);
        const float weight = (1 - filled) * idle_weight_;
        const float* bounds = bounds_[side].data();
        beam_.for_each_open_job(node, [&](std::int32_t job) {
            const float bound = bounds[slots_[job]];
            const float guide = bound < target_
                                    ? bound * (filled + weight * (opposite + shares_[slots_[job]]))
                                    : kOffTarget * (bound + (1 - filled) * (opposite + shares_[slots_[job]]));
            beam_.propose(bound < limit_ ? std::bit_cast<std::uint32_t>(guide) : UINT32_MAX, node, job);
        });
    }

    bool adopt(Beam::Child child, std::int32_t node) {
        const std::int32_t side = sides_[level_starts_.back() + child.parent()];
        std::copy_n(row(nodes_, child.parent(), 0), kRows * machines_, row(next_nodes_, node, 0));
        float* free = row(next_nodes_, node, kFree + side);
        float* idle = row(next_nodes_, node, kIdle + side);
        float* left = row(next_nodes_, node, kWorkLeft);
        const std::int32_t* work = lines_[side].work_of(child.job());
        float end = 0;
        for (std::int32_t machine = 0; machine < machines_; ++machine) {
            const float start = std::max(end, free[machine]);
            idle[machine] += start - free[machine];
            free[machine] = end = start + static_cast<float>(work[machine]);
            left[side == 0 ? machine : machines_ - 1 - machine] -= static_cast<float>(work[machine]);
        }
        return true;
    }

    /// On the last level the guide is the makespan.
    [[nodiscard]] JobOrder best_order() const {
        JobOrder order(jobs_);
        std::int32_t front = 0;
        std::int32_t back = jobs_;
        auto level_start = level_starts_.begin();
        for (const Beam::Child step : beam_.path_to(0)) {
            order[sides_[*level_start++ + step.parent()] == 0 ? front++ : --back] = step.job();
        }
        return order;
    }

    const std::array<FlowLine, 2>& lines_;
    std::int32_t jobs_;
    std::int32_t machines_;
    Runner& runner_;
    Beam beam_;
    float idle_weight_;
    /// The share of the way from the best makespan to the bound at which the next target lies.
    double ambition_ = 0.5;
    float target_ = 0;
    /// The makespan to beat.
    float limit_ = 0;
    std::vector<float> nodes_;
    std::vector<float> next_nodes_;
    /// The end at which each node of each level branched.
    std::vector<std::uint8_t> sides_;
    std::vector<std::size_t> level_starts_;
    /// Each job's lane in `work_`, `shares_` and `bounds_`.
    std::vector<std::int32_t> slots_;
    std::int32_t slot_count_ = 0;
    std::array<std::vector<LaneRow<float>>, 2> work_;
    std::vector<float> rest_;
    std::vector<float> shares_;
    std::array<std::vector<float>, 2> bounds_;
    std::vector<std::uint32_t> in_play_;
};

}  // namespace

void search_two_ended_beams(const LaneLine& lanes, Runner& runner, TimedOrder& best, double until) {
    if (lanes.lines[0].jobs > Beam::kMostJobs || best.makespan > kLongestInFloats) return;
    TwoEndedBeam beam(lanes, runner);
    widen_beams(runner, 2, beam.most_width(), 1.7, until, [&](std::int32_t width) { return beam.run(width, best); });
}

}  // namespace takt
