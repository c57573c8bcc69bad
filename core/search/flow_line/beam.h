#pragma once

#include <algorithm>
#include <bit>

#include "core/search/flow_line/lane_line.h"

namespace takt {

/// What the beam searches share: the jobs that each partial order lacks, the best children of a level, and the way
/// back.
class Beam {
public:
    static constexpr std::int32_t kMostJobs = 1 << 12;

    struct Child {
        /// The guide, then the parent, then the job.
        std::uint64_t bits;

        [[nodiscard]] std::uint32_t guide() const { return bits >> 32; }
        [[nodiscard]] std::int32_t parent() const { return static_cast<std::uint32_t>(bits) / kMostJobs; }
        [[nodiscard]] std::int32_t job() const { return static_cast<std::int32_t>(bits % kMostJobs); }
    };

    explicit Beam(std::int32_t jobs) : jobs_(jobs), words_((jobs + kGroupSize - 1) / kGroupSize) {}

    /// The way back stays within 16 MB.
    [[nodiscard]] std::int32_t most_width() const { return std::min(1 << 16, (1 << 22) / jobs_); }

    /// Begins with the empty order alone.
    void start(std::int32_t width);

    [[nodiscard]] std::int32_t size() const { return static_cast<std::int32_t>(open_.size()) / words_; }
    /// A bit for each job that the node lacks, in a word for each group.
    [[nodiscard]] const std::uint32_t* open(std::int32_t node) const { return &open_[std::size_t{1} * node * words_]; }

    template <typename Visit>
    void for_each_open_job(std::int32_t node, Visit visit) const {
        const std::uint32_t* words = open(node);
        for (std::int32_t word = 0, count = words_; word < count; ++word) {
            for (std::uint32_t bits = words[word]; bits != 0; bits &= bits - 1) {
                visit(word * kGroupSize + std::countr_zero(bits));
            }
        }
    }

    /// A lower guide is better.
    void propose(std::uint32_t guide, std::int32_t parent, std::int32_t job) {
        if (guide >= cutoff_) return;
        proposed_.push_back({std::uint64_t{guide} << 32 | static_cast<std::uint32_t>(parent * kMostJobs + job)});
        if (proposed_.size() >= 2 * width_) trim();
    }

    /// Makes the next level of the best children, best first. `adopt(child, node)` may refuse one.
    template <typename Adopt>
    void descend(Adopt adopt) {
        trim();
        std::ranges::sort(proposed_, {}, &Child::bits);
        level_starts_.push_back(steps_.size());
        next_open_.clear();
        std::int32_t node = 0;
        for (const Child child : proposed_) {
            if (!adopt(child, node)) continue;
            next_open_.insert(next_open_.end(), open(child.parent()), open(child.parent()) + words_);
            next_open_[node++ * words_ + child.job() / kGroupSize] ^= 1U << child.job() % kGroupSize;
            steps_.push_back(static_cast<std::uint32_t>(child.bits));
        }
        open_.swap(next_open_);
        proposed_.clear();
        cutoff_ = UINT32_MAX;
    }

    /// False if every child proposed since the start was kept.
    [[nodiscard]] bool has_dropped() const { return has_dropped_; }
    /// The steps that led to a node of the last level, from the first on. They have no guides.
    [[nodiscard]] std::vector<Child> path_to(std::int32_t node) const;

private:
    void trim();

    std::int32_t jobs_;
    std::int32_t words_;
    std::size_t width_ = 1;
    std::uint32_t cutoff_ = UINT32_MAX;
    bool has_dropped_ = false;
    std::vector<Child> proposed_;
    std::vector<std::uint32_t> open_;
    std::vector<std::uint32_t> next_open_;
    std::vector<std::uint32_t> steps_;
    std::vector<std::size_t> level_starts_;
};

}  // namespace takt
