#pragma once

#include <mutex>
#include <span>
#include <vector>

#include "core/plan/timed_plan.h"
#include "core/search/frame/disturbance.h"
#include "core/search/frame/features.h"
#include "core/search/frame/request.h"

namespace takt {

/// What is left to decide once the facts and the frozen choices are in the timed plan, and the best answer so far.
/// Every search reads its problem from here, and hands in its result to be timed under all the rules.
class OpenWork {
public:
    OpenWork(const Problem& problem, Plan start, const SearchRequest& request);

    [[nodiscard]] const Problem& problem() const { return problem_; }
    [[nodiscard]] const Features& features() const { return features_; }
    /// Holds the frozen choices alone: ask it when each machine is free, and what it is set up for.
    [[nodiscard]] const TimedPlan& history() const { return history_; }
    [[nodiscard]] std::span<const Choice> frozen() const { return history_.choices(); }
    /// The best plan's other choices, each after its predecessors.
    [[nodiscard]] std::span<const Choice> open() const { return std::span(best_.choices).subspan(frozen().size()); }
    /// The earliest start that releases, history and materials allow an open operation.
    [[nodiscard]] Time ready(OperationIndex operation) const { return ready_[operation]; }
    /// The working time from now to `time`, on a plant without Feature::kCalendars. Negative for the past.
    [[nodiscard]] Seconds elapsed(Time time) const;
    /// True if work never pauses, so that elapsed time is the clock's.
    [[nodiscard]] bool never_closes() const { return shared_time_ == nullptr || shared_time_->never_closes(); }

    [[nodiscard]] std::span<const OrderIndex> touched() const { return request_.touched; }
    [[nodiscard]] double stability() const { return request_.stability; }
    [[nodiscard]] const Disturbance& disturbance() const { return disturbance_; }
    /// With the price of the disturbance added to the objective.
    [[nodiscard]] Cost charged(Cost cost, const std::vector<Choice>& choices) const;

    /// Its cost is the charged one.
    [[nodiscard]] const Plan& best() const { return best_; }

    /// Times these open choices behind the frozen ones, and keeps the plan if it is the best. Returns its charged cost.
    /// A choice that comes too early in the list waits its turn. Not for inner loops, nor for several threads at once.
    Cost offer(std::span<const Choice> open);
    /// The same, with the objective that the search expects before any charge. A checked build holds it to that.
    void offer(std::span<const Choice> open, double predicted);
    /// A whole plan that the timed plan accepts, frozen choices first, with its charged cost.
    void offer(Plan plan);
    void raise_lower_bound(double objective);
    [[nodiscard]] bool is_proven_best() const;

    /// Tells whoever watches of an objective that a search has reached. Any thread may call it.
    void report(double objective);

    /// The best plan with its plain cost. Throws if, timed afresh, it is worse than the start or has moved frozen work.
    Plan finish();

private:
    void put_frozen_first();
    void keep_if_best(Plan plan);
    void survey();
    void survey_operation(const Operation& operation);

    const Problem& problem_;
    const SearchRequest& request_;
    Plan start_;
    Plan best_;
    TimedPlan history_;
    TimedPlan bench_;
    Disturbance disturbance_;
    Features features_;
    Table<OperationIndex, Time> ready_;
    const WorkingTime* shared_time_ = nullptr;
    std::optional<double> lower_bound_;
    std::mutex report_mutex_;
    double reported_;
};

}  // namespace takt
