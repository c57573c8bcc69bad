#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "core/planner/planner.h"
#include "daemon/service/deferred_state.h"
#include "daemon/service/list_owner.h"
#include "proto/values/time.h"
#include "takt/v1/dispatch.pb.h"
#include "takt/v1/scenario.pb.h"
#include "takt/v1/schedule.pb.h"

/// What the service needs of the world, besides its Store. A simulation can stand in for all of it.
namespace takt {
namespace v1 {
class CorrectionsReport;
}

/// Empty when only the events' times move `now`.
using WallClock = std::function<Time()>;

/// Time that only runs forward, whatever the wall clock does.
using Uptime = std::function<std::chrono::milliseconds()>;

/// Runs `work` on the planning thread, and afterwards `finish` on the service's. No other job starts before that.
using JobRunner = std::function<void(std::function<void()> work, std::function<void()> finish)>;

inline void run_at_once(const std::function<void()>& work, const std::function<void()>& finish) {
    work();
    finish();
}

/// Hears of a fault in Takt itself, such as an exception or a plan that the checker refused. Any thread may call it.
using FaultReporter = std::function<void(std::string)>;

/// Keeps the latest of each message for whoever looks. One that may have lost any asks the service to republish.
/// The summary comes from the service's thread and all else from the planning thread, never both at once.
class Publisher {
public:
    Publisher() = default;
    virtual ~Publisher() = default;
    Publisher(const Publisher&) = delete;
    Publisher& operator=(const Publisher&) = delete;
    Publisher(Publisher&&) = delete;
    Publisher& operator=(Publisher&&) = delete;

    virtual void publish_list(const v1::DispatchList& list) = 0;
    virtual void publish_order(const v1::OrderStatus& status) = 0;
    virtual void publish_summary(const v1::PlanSummary& summary) = 0;
    virtual void clear_list(const std::string& machine) = 0;
    virtual void clear_order(const std::string& order) = 0;

    /// A person's list, or that of the work on no machine. A listener that follows only machines ignores them.
    virtual void publish_other_list(const v1::DispatchList& /*list*/) {}
    virtual void clear_other_list(const ListOwner& /*owner*/) {}
};

/// What a plant with learnt times was made from.
struct LearntBasis {
    std::shared_ptr<const v1::CorrectionsReport> corrections;
    /// What the daemon keeps of its machines and moulds may be out of date.
    v1::Plant standards;
};

/// The published plan, and the state that it was made for. Neither changes, so any thread can read them.
struct Snapshot {
    DeferredState state;
    std::shared_ptr<const v1::Schedule> plan;
    /// The time on the wall clock, which may be later than the state's `now`. Empty when events move `now`.
    std::optional<Time> wall_time;
    /// The named method that plans in place of the repair, if one does.
    std::optional<SolveOptions> method;
    /// Null unless `state` has learnt times in place of some standards.
    std::shared_ptr<const LearntBasis> learnt;

    /// The plant's master data as the planner has entered it.
    [[nodiscard]] const v1::Plant& standards() const { return learnt ? learnt->standards : state->plant(); }
};

/// One round of search. It shares nothing that changes, so any thread can work on it.
struct SearchJob {
    DeferredState state;
    std::shared_ptr<const v1::Schedule> plan;
    std::uint64_t seed = 0;
    /// In standard rounds.
    unsigned length = 1;
    ToldEnds told;
};

/// Starts a round and returns at once. Every round is answered later, through Service::finish_search, and no other
/// starts before that. Empty when the optimizer is off.
using Optimizer = std::function<void(SearchJob)>;

}  // namespace takt
