#pragma once

#include <vector>

#include "core/search/frame/random.h"

namespace takt {

/// Shares a search's work among kinds of move by what each has lately gained for its work, as adaptive large
/// neighbourhood search does (Ropke and Pisinger 2006). Each keeps a small share, so that it can come back.
class Bandit {
public:
    /// An arm with a greater `favour` gets more of the work until the gains are known.
    void add(std::size_t kind, double favour) { arms_.push_back({kind, favour}); }

    /// The kind that is furthest behind its share.
    std::size_t pick() {
        picked_ = std::ranges::min_element(arms_, {}, &Arm::turn) - arms_.begin();
        return arms_[picked_].kind;
    }

    /// For the kind that was picked last.
    void reward(double gain, std::uint64_t work) {
        Arm& arm = arms_[picked_];
        arm.gain += gain;
        arm.work += static_cast<double>(work);
        arm.turn += static_cast<double>(work) / arm.share;
        if (++pulls_ % kPullsBetweenReviews == 0) review();
    }

private:
    static constexpr std::uint64_t kPullsBetweenReviews = 200;

    struct Arm {
        std::size_t kind = 0;
        double share = 1;
        double gain = 0;
        double work = 1;
        double turn = 0;
    };

    void review() {
        constexpr double kMemory = 0.9;
        constexpr double kLeastShare = 0.03;
        double best = 0;
        for (const Arm& arm : arms_) best = std::max(best, arm.gain / arm.work);
        for (Arm& arm : arms_) {
            if (best > 0) arm.share = std::max(kLeastShare, arm.gain / arm.work / best);
            arm.gain *= kMemory;
            arm.work = 1 + arm.work * kMemory;
        }
    }

    std::vector<Arm> arms_;
    std::size_t picked_ = 0;
    std::uint64_t pulls_ = 0;
};

}  // namespace takt
