#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "core/mip/solver.h"
#include "core/model/told_ends.h"
#include "core/search/frame/budget.h"
#include "proto/values/result.h"
#include "takt/v1/scenario.pb.h"
#include "takt/v1/schedule.pb.h"

namespace takt {

class CalendarCache;

struct SolveOptions {
    std::string method = "auto";
    /// Order ids, for the method `given`.
    std::vector<std::string> sequence;
    /// A plan to start from. If it is valid, the result is no worse.
    std::optional<v1::Schedule> from;
    Budget budget;
    /// Hears the objective of each better plan, from any thread, one call at a time.
    std::function<void(double)> on_improvement;
    /// For the methods that solve a MIP. Empty for the default.
    std::string formulation;
    std::string partition;
    /// Hears the program of the method `mip`, as the text of an LP file.
    std::function<void(const std::string&)> on_program;
};

/// The one door to scheduling. Scenarios must have passed validation and have a `now`. Every schedule returned has
/// passed the checker and carries its figures; `version` and `sequence` are the caller's to set. An error means that
/// the method does not fit the plant, or that no plan passed the checker.
///
/// A Planner remembers only what makes compiling the next scenario cheap. Use one for each thread.
class Planner {
public:
    /// Without a solver, the methods that need one fail.
    explicit Planner(mip::Solver solver = {});
    ~Planner();
    Planner(const Planner&) = delete;
    Planner& operator=(const Planner&) = delete;
    Planner(Planner&&) noexcept;
    Planner& operator=(Planner&&) noexcept;

    /// Plans from scratch, with no frozen window. An empty budget gives the first plan, unimproved.
    Result<v1::Schedule> solve(const v1::Scenario& scenario, const SolveOptions& options = {});

    /// Keeps the machines and sequences of `published`, fits new work in and retimes; where a delay would spread, other
    /// work passes the work that is held up. It leaves no more orders unplanned than `solve` does. Repairing a result
    /// against the same scenario gives the same operations again. `spare` is any schedule, whose memory is used again.
    Result<v1::Schedule> repair(const v1::Scenario& scenario, const v1::Schedule& published, v1::Schedule spare = {});

    /// Keeps the frozen window of `published`, and plans all else by the method, with no search. Ids in the sequence
    /// that are no open order are ignored.
    Result<v1::Schedule> replan(const v1::Scenario& scenario, const v1::Schedule& published, SolveOptions options);

    /// Searches from `published`, outside the frozen window. Nothing if no better plan turned up. `earlier` is the plan
    /// of the last round: the products whose work has changed since then are the first to be sized again. It pays for
    /// ending an order later than `published` does, or than `told` says.
    std::optional<v1::Schedule> improve(const v1::Scenario& scenario, const v1::Schedule& published,
                                        const Budget& budget,
                                        const v1::Schedule& earlier = v1::Schedule::default_instance(),
                                        const ToldEnds& told = {});

    /// Carries `candidate`, which may stem from an earlier state, over to `scenario`. Nothing unless it then leaves
    /// the frozen window of `published` alone and gains more than its disturbance and its later ends cost.
    std::optional<v1::Schedule> adopt(const v1::Scenario& scenario, const v1::Schedule& published,
                                      const v1::Schedule& candidate, const ToldEnds& told = {});

    /// Each plan that the checker has refused since the last call: a fault in Takt, for the caller to report.
    std::vector<std::string> take_faults() { return std::exchange(faults_, {}); }

private:
    std::unique_ptr<CalendarCache> calendars_;
    mip::Solver solver_;
    std::vector<std::string> faults_;
};

/// The names that SolveOptions::method takes.
std::vector<std::string> method_names();

/// "J1, J2" as SolveOptions::sequence.
std::vector<std::string> split_sequence(std::string_view text);

}  // namespace takt
