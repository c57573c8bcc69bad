#pragma once

#include <chrono>
#include <memory>

#include "core/model/change.h"
#include "daemon/service/chronicle.h"

namespace takt {

/// The warning that a plan on learnt times bears.
inline constexpr std::string_view kOnLearntTimes =
    "the plan counts on times learnt from the floor in place of some standards; the report \"corrections\" lists them";

/// Has the plan follow the times that the floor really takes. The ledger's state keeps the standards, and the planning
/// thread is told of a state in which they are corrected.
class LearntTimes {
public:
    /// Learning reads the history, so `run_aside` does it away from the loop. If that is empty, nothing is ever learnt.
    LearntTimes(const Chronicle& chronicle, JobRunner run_aside, Uptime uptime)
        : chronicle_(chronicle), run_aside_(std::move(run_aside)), uptime_(std::move(uptime)) {}

    /// Learns at once, so that a restart does not plan on the standards first.
    void start(const v1::Scenario& state);

    /// After events, which may have finished work or changed a standard.
    void note_news() { has_news_ = true; }

    /// Learns again if there is news and it has rested. `replan` is called later, if the times have changed.
    void tick(const v1::Scenario& state, std::function<void()> replan);

    /// What the planning thread is to hear in place of a change that led to `state`.
    Change corrected(Change change, const v1::Scenario& state);

    [[nodiscard]] bool is_on() const { return static_cast<bool>(run_aside_); }
    [[nodiscard]] bool has_corrections() const { return in_force_ != nullptr; }
    /// Of the state that the planning thread last heard of. Null if that has the standards alone.
    [[nodiscard]] const std::shared_ptr<const LearntBasis>& basis() const { return basis_; }

private:
    /// True if they differ from those in force.
    bool take_up(Result<v1::CorrectionsReport> learnt);

    const Chronicle& chronicle_;
    JobRunner run_aside_;
    Uptime uptime_;
    std::shared_ptr<const v1::CorrectionsReport> in_force_;
    std::shared_ptr<const LearntBasis> basis_;
    /// The planning thread has yet to hear of `in_force_`.
    bool is_untold_ = false;
    bool has_news_ = false;
    bool is_learning_ = false;
    std::chrono::milliseconds rests_until_{};
};

}  // namespace takt
