#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/planner/planner.h"
#include "daemon/service/approval.h"
#include "daemon/service/event_feed.h"
#include "daemon/service/ledger.h"
#include "daemon/service/named_method.h"
#include "daemon/service/plan_pool.h"
#include "daemon/service/ports.h"
#include "daemon/service/search_pace.h"
#include "daemon/service/submission.h"
#include "daemon/service/timekeeper.h"
#include "daemon/service/views.h"

namespace takt {

inline constexpr Seconds kDefaultLateAfter = 30;

struct ServiceOptions {
    WallClock clock;
    Optimizer optimizer;
    /// How overdue a start or an end may be before the plan slides.
    Seconds late_after = kDefaultLateAfter;
    SolveOptions method;
    /// Net the batch orders after each `material` event.
    bool netting = false;
    ApprovalSettings approval;
    Retention keep;
};

/// What the optimizer has done since the start.
struct SearchRecord {
    std::uint64_t rounds = 0;
    std::uint64_t improvements = 0;
    /// The sum of what each improvement took off the objective.
    double gain = 0;
};

/// The daemon's decisions: what to store, answer, plan and publish. It has no thread, socket or clock of its own, so
/// the same calls always have the same effects. One thread makes all the calls.
///
/// A plan's version is reserved in the store before anything bears it, for events in their own transaction. Then the
/// lists go out, the plan is saved, and the summary goes out. So versions never go back, no large write delays the
/// lists, and whoever has seen a summary gets that plan again after a crash.
class Service {
public:
    Service(Store& store, Publisher& publisher, ServiceOptions options);

    /// Takes up the stored state, or fills an empty store from the validated plant file, and publishes a plan that
    /// reflects every stored event. Comes before all other calls.
    Result<> start(StoredState stored, const std::optional<v1::Scenario>& plant_file);

    /// Stores the payloads' events in one transaction, answers each payload, and then repairs the plan.
    void handle(const std::vector<Submission>& batch);

    /// Applies the plant file's plant as an event, if it differs from the one last loaded. False if that is rejected,
    /// which is logged. Fails only if it cannot be stored.
    Result<bool> apply_plant_file(const v1::Plant& plant);

    /// For every second or so. Costs nothing unless the plan has gone stale, the past is to be pruned or the store
    /// is failing.
    void tick();

    /// The optimizer's answer to its round.
    void finish_search(const std::optional<v1::Schedule>& candidate);

    /// The planner's answer to the proposal that waits.
    Result<> decide(const v1::Decision& decision);

    /// Sends all that is retained again, the summary last.
    void republish();

    /// Leaves nothing for the next start to replay.
    void stop();

    [[nodiscard]] const v1::Scenario& state() const { return ledger_.state(); }
    [[nodiscard]] const std::shared_ptr<const v1::Schedule>& plan() const { return plan_; }
    [[nodiscard]] const Views& views() const { return views_; }
    [[nodiscard]] const EventFeed& event_feed() const { return event_feed_; }
    [[nodiscard]] const std::shared_ptr<const v1::Proposal>& proposal() const { return approval_.proposal(); }
    [[nodiscard]] v1::PlanSummary summary() const;
    [[nodiscard]] v1::Heartbeat heartbeat() const;
    [[nodiscard]] const SearchRecord& search_record() const { return search_record_; }

    /// Copies the state, unless an earlier snapshot of it is still in use.
    [[nodiscard]] Snapshot snapshot() const;

    /// All but the broker's state.
    [[nodiscard]] v1::Health health() const;

private:
    Result<> resume_plan(StoredState& stored);
    Reply take(const Submission& submission);
    Result<> commit(std::optional<v1::Plant> loaded_plant = std::nullopt);
    Result<> reserve_version();
    /// True if the clock has undone a leap, so that a new plan has gone out.
    bool watch_clock();
    void prune();
    /// Catches up with the clock when no event has come.
    Result<> slide();
    /// A plan with nothing due soon can be hours old, and a candidate may have put work into those hours.
    [[nodiscard]] bool is_ready_for_candidate();
    void replan(const ReplanCauses& causes);
    Result<> publish_improvement(v1::Schedule plan);
    void publish(v1::Schedule plan, const ReplanCauses& causes);
    void update_views(const ReplanCauses& causes, const ListVersions& earlier = {});
    void publish_summary();
    void save_plan();
    void search();
    Result<> note_write(Result<> written);
    [[nodiscard]] std::optional<Time> wall_time() const;

    Store& store_;
    Publisher& publisher_;
    ServiceOptions options_;
    Ledger ledger_;
    Timekeeper timekeeper_;
    Views views_;
    Planner planner_;
    NamedMethod method_;
    Approval approval_;
    EventFeed event_feed_;
    SearchPace pace_;
    PlanPool plans_;
    std::shared_ptr<const v1::Schedule> plan_;
    mutable std::weak_ptr<const v1::Scenario> shared_state_;
    mutable std::uint64_t shared_sequence_ = 0;
    std::uint64_t reserved_version_ = 0;
    std::uint64_t rounds_ = 0;
    SearchRecord search_record_;
    /// Serialized, for comparing.
    std::string loaded_plant_;
    Time stale_at_ = kNever;
    /// Empty while all is well.
    std::string storage_problem_;
    std::string planning_problem_;
};

}  // namespace takt
