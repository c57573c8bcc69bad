#pragma once

#include <deque>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "daemon/service/event_feed.h"
#include "daemon/service/learnt_times.h"
#include "daemon/service/ledger.h"
#include "daemon/service/ports.h"
#include "daemon/service/replanner.h"
#include "daemon/service/search_pace.h"
#include "daemon/service/status_hold.h"
#include "daemon/service/submission.h"
#include "daemon/service/timekeeper.h"
#include "daemon/service/trial.h"

namespace takt {

inline constexpr Seconds kDefaultLateAfter = 30;
/// How long a request waits for the plan that reflects the events before it.
inline constexpr std::chrono::seconds kLongestWaitForPlan{3};
/// A plan that has been in the making for this long is a problem.
inline constexpr std::chrono::seconds kLongestPlanning{60};
/// How long the health tells of a fault.
inline constexpr std::chrono::minutes kFaultShownFor{15};

struct ServiceOptions {
    WallClock clock;
    Uptime uptime = [] { return std::chrono::milliseconds(); };
    JobRunner run_job = run_at_once;
    Optimizer optimizer;
    ListsListener on_lists;
    /// How overdue a start or an end may be before the plan slides.
    Seconds late_after = kDefaultLateAfter;
    /// For how long at most an order's status may wait for the optimizer to mend it. Zero sends each at once.
    std::chrono::milliseconds status_hold{};
    SolveOptions method;
    /// Net the batch orders after each `material` event.
    bool netting = false;
    ApprovalSettings approval;
    Retention keep;
    /// As `run_job`, on a thread of its own. With one, the plan follows the times learnt from the floor.
    JobRunner run_learning;
};

/// What the optimizer has done since the start.
struct SearchRecord {
    std::uint64_t rounds = 0;
    std::uint64_t improvements = 0;
    /// The sum of what each improvement took off the objective.
    double gain = 0;
};

/// The daemon's decisions: what to store, answer, plan and publish. It has no thread, socket or clock of its own, so
/// the same calls always have the same effects. One thread makes all the calls, and none of them waits for a plan:
/// planning is handed to the Replanner, one job at a time, and what happens meanwhile goes into the next job.
///
/// A plan's version is reserved in the store before anything bears it, for events in their own transaction. Then the
/// lists go out, the plan is saved, and the summary goes out. So versions never go back, no large write delays the
/// lists, and whoever has seen a summary gets that plan again after a crash. Reserving a version covers the next one
/// too, which the plan takes if it has to correct a list that went out early.
class Service {
public:
    Service(Store& store, Publisher& publisher, ServiceOptions options);

    /// Takes up the stored state, or fills an empty store from the validated plant file, and has a plan published that
    /// reflects every stored event. Comes before all other calls.
    Result<> start(StoredState stored, const std::optional<v1::Scenario>& plant_file);

    /// Stores the payloads' events in one transaction, answers each payload, and has the plan repaired.
    void handle(const std::vector<Submission>& batch);

    struct Application {
        /// ACCEPTED, REJECTED or RETRY, as for an event.
        v1::Ack::Status status = v1::Ack::ACCEPTED;
        std::string error;
        /// What takes it back, if anything can.
        std::optional<Trial> undo;
    };
    /// Stores all of a trial's events or none, and has the next plan made from `carried`: the trial's own, carried
    /// over.
    Application apply(const Trial& trial, v1::Schedule carried);

    /// Applies as an event what has changed in the plant file since it was last loaded. False if that is rejected,
    /// which is logged. Fails only if it cannot be stored.
    Result<bool> apply_plant_file(const v1::Plant& plant);

    /// For every second or so. Costs nothing unless the plan has gone stale, the past is to be pruned or the store
    /// is failing.
    void tick();

    /// The optimizer's answer to its round.
    void finish_search(std::optional<v1::Schedule> candidate);

    /// The planner's answer to the proposal that waits. `answer` hears what came of it.
    void decide(const v1::Decision& decision, std::function<void(const Result<>&)> answer);

    /// Sends all that is retained again, the summary last. `before` runs just ahead of that, on the planning thread.
    void republish(std::function<void()> before = [] {});

    /// Runs `read` on the planning thread, between plans.
    void read_views(std::function<void(const Views&)> read);

    /// Runs `then` once all that has been asked for so far is published, which may be at once.
    void when_published(std::function<void()> then);
    /// The same, or else at the first tick after kLongestWaitForPlan.
    void when_published_or_overdue(std::function<void()> then);

    /// For a fault in Takt itself: it is logged, counted and shown in the health.
    void report_fault(const std::string& fault);

    /// Leaves nothing for the next start to replay.
    void stop();

    /// With every stored event, so it may be ahead of the plan.
    [[nodiscard]] const v1::Scenario& state() const { return ledger_.state(); }
    /// The plan that `start` asked for is published, or could not be made.
    [[nodiscard]] bool has_started() const { return has_started_; }
    /// A repair is under way, or waits.
    [[nodiscard]] bool is_plan_behind() const { return repair_ || (job_ && job_->repair); }
    [[nodiscard]] const std::shared_ptr<const v1::Schedule>& plan() const { return published_.plan; }
    [[nodiscard]] const DispatchLists& lists() const { return published_.lists; }
    [[nodiscard]] const std::shared_ptr<const v1::Proposal>& proposal() const { return published_.proposal; }
    [[nodiscard]] const EventFeed& event_feed() const { return event_feed_; }
    [[nodiscard]] const Chronicle& chronicle() const { return chronicle_; }
    [[nodiscard]] bool plans_on_learnt_times() const { return learnt_times_.is_on(); }
    [[nodiscard]] v1::PlanSummary summary() const;
    [[nodiscard]] v1::Heartbeat heartbeat() const;
    [[nodiscard]] const SearchRecord& search_record() const { return search_record_; }
    [[nodiscard]] std::uint64_t fault_count() const { return fault_count_; }
    /// For how long the job under way has run. Zero if there is none.
    [[nodiscard]] std::chrono::milliseconds planning_time() const;
    [[nodiscard]] Snapshot snapshot() const;

    /// All but the broker's state.
    [[nodiscard]] v1::Health health() const;

private:
    struct Waiter {
        /// It waits until this many repairs, and this many jobs, have finished.
        std::uint64_t repairs = 0;
        std::uint64_t jobs = 0;
        std::optional<std::chrono::milliseconds> deadline;
        std::function<void()> then;
    };
    struct WaitingImprovement {
        Improvement improvement;
        /// Empty for a round of search.
        std::function<void(const Result<>&)> answer;
    };

    // service.cpp
    Result<> resume_plan(StoredState& stored);
    bool passes_checker(const v1::Schedule& stored);
    Reply take(const Submission& submission);
    /// Stores the ledger's pending events, and asks for the repair that must follow them.
    Result<> commit(ReplanCauses causes, std::optional<v1::Plant> loaded_plant = std::nullopt);
    Result<> note_write(Result<> written);
    /// Why events cannot be stored or planned. Empty if they can.
    [[nodiscard]] std::string problem() const;
    [[nodiscard]] std::optional<Time> wall_time() const { return timekeeper_.read(); }

    // service_jobs.cpp
    /// The version of the repair that waits, or that a new one would have.
    [[nodiscard]] std::uint64_t next_version() const;
    Result<> reserve(std::uint64_t version);
    /// `next_version()` must have been reserved.
    Repair& ask_for_repair(ReplanCauses causes);
    /// Does nothing while a job is under way, or if there is no work.
    void start_job();
    void finish_job();
    void announce_plan(const PlanJob& job, const v1::Schedule& replaced, std::uint32_t changed_lists);
    void add_waiter(Waiter waiter);
    void release_waiters();

    // service_search.cpp
    /// Puts the first improvement that waits into the job, unless a repair should go first.
    void choose_improvement(PlanJob& job);
    void finish_improvement(const v1::Schedule& replaced, const PlanOutcome& outcome);
    void search();

    // service_upkeep.cpp
    /// True if the clock has undone a leap, so that a repair has been asked for.
    bool watch_clock();
    /// Catches up with the clock when no event has come.
    Result<> slide();
    void prune_events();
    void learn_times();
    void prune_orders(std::vector<std::string> finished, Time cutoff);

    Store& store_;
    Publisher& publisher_;
    ServiceOptions options_;
    Ledger ledger_;
    Timekeeper timekeeper_;
    EventFeed event_feed_;
    Chronicle chronicle_{store_};
    LearntTimes learnt_times_{chronicle_, options_.run_learning, options_.uptime};
    SearchPace pace_;
    StatusHold status_hold_{options_.status_hold};
    Publication published_;
    bool has_started_ = false;
    /// That is reserved, or that anything bears.
    std::uint64_t highest_version_ = 0;

    /// While there is a job, these three belong to the planning thread, though the loop may read the job.
    Replanner replanner_;
    std::optional<PlanJob> job_;
    PlanOutcome outcome_;
    std::chrono::milliseconds job_began_{};
    std::uint64_t finished_jobs_ = 0;
    std::uint64_t finished_repairs_ = 0;

    /// What waits for the next job.
    std::optional<Repair> repair_;
    std::uint64_t repair_version_ = 0;
    Chores chores_;
    std::deque<WaitingImprovement> improvements_;
    /// How many repairs have gone ahead of the first of these.
    unsigned repairs_let_pass_ = 0;
    std::vector<Waiter> waiters_;

    std::uint64_t rounds_ = 0;
    /// Of the plan that the latest round began from.
    std::uint64_t searched_version_ = 0;
    SearchRecord search_record_;
    /// Serialized, since it is seldom needed.
    std::string loaded_plant_;
    /// Empty while all is well.
    std::string storage_problem_;
    std::uint64_t fault_count_ = 0;
    std::string last_fault_;
    std::chrono::milliseconds last_fault_at_{};
};

}  // namespace takt
