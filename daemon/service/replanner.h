#pragma once

#include <optional>

#include "core/planner/live_plan.h"
#include "daemon/service/approval.h"
#include "daemon/service/named_method.h"
#include "daemon/service/plan_job.h"
#include "daemon/service/plan_pool.h"

namespace takt {

/// All the work that grows with the plan: it repairs and improves the plan, sends the lists and statuses, and saves it.
/// It runs one job at a time, away from the loop, and shares nothing with it but the store and the publisher.
class Replanner {
public:
    /// `late_after` is how overdue a start or an end may be before the plan is stale.
    Replanner(Store& store, Publisher& publisher, ListsListener on_lists, SolveOptions method,
              ApprovalSettings approval, Seconds late_after);

    /// Before the first job, whose change must hold the whole state. A plan that is not `fit_to_serve` only guides the
    /// first repair.
    void start_from(std::shared_ptr<const v1::Schedule> stored, bool fit_to_serve);

    /// An exception becomes a fault in the outcome.
    PlanOutcome run(const PlanJob& job);

    /// Not while a job runs.
    [[nodiscard]] bool follows_named_method() const { return method_.is_in_force(); }

private:
    /// False if `work` threw. The live plan may be half changed then, and is made anew when next needed.
    bool attempt(std::string_view activity, const std::function<void()>& work);
    LivePlan& live_plan();
    void drop_live_plan();

    void repair(const Repair& repair, std::uint64_t version);
    void take_change(const Repair& repair);
    Result<v1::Schedule> make_plan(const ReplanCauses& causes);
    void improve(const Improvement& improvement, std::uint64_t version);
    /// Saves the planner's refusal with the plan, so that a restart does not offer the same again.
    void keep_refusal();
    void publish(v1::Schedule plan, std::uint64_t sequence);
    void update_views(const v1::Schedule& plan, const ListVersions& stored = {});
    void give_up(std::string_view cause);
    void do_chores(const Chores& chores);
    void save_plan();

    Store& store_;
    Seconds late_after_;
    Views views_;
    Planner planner_;
    NamedMethod method_;
    Approval approval_;
    PlanPool plans_;
    /// With every change taken in, unlike that of `published_` while no plan can be made.
    DeferredState state_;
    Time now_ = 0;
    /// What the next repair starts from.
    std::shared_ptr<const v1::Schedule> basis_ = std::make_shared<const v1::Schedule>();
    std::optional<LivePlan> live_plan_;
    /// The plan that was last made did not come from the live plan's own repair.
    bool needs_take_up_ = false;
    bool is_on_learnt_times_ = false;
    Publication published_;
    bool may_hold_statuses_ = false;
    std::uint64_t released_version_ = 0;
    /// Of the job under way.
    PlanOutcome outcome_;
};

}  // namespace takt
