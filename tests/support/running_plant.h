#pragma once

#include <string>
#include <vector>

#include "core/planner/planner.h"
#include "core/state/indexed_state.h"
#include "takt/v1/event.pb.h"

namespace takt::testing_support {

/// A scenario that takes events as the daemon does, on the Monday of `from_json.h`. It fails the running test if a plan
/// is refused by the checker, a rejection changes the state, or its journal does not replay to its state.
class RunningPlant {
public:
    explicit RunningPlant(const std::string& scenario);
    ~RunningPlant();
    RunningPlant(const RunningPlant&) = delete;
    RunningPlant& operator=(const RunningPlant&) = delete;
    RunningPlant(RunningPlant&&) = delete;
    RunningPlant& operator=(RunningPlant&&) = delete;

    /// `fields` are an event's, without the braces, and `clock` is such as "06:00". Gives the rejection.
    std::string send(const std::string& clock, const std::string& fields);
    void accept(const std::string& clock, const std::string& fields);

    [[nodiscard]] const v1::Scenario& state() const { return state_; }
    [[nodiscard]] const v1::Schedule& plan() const { return plan_; }
    [[nodiscard]] const v1::Order& order(const std::string& id) const;
    [[nodiscard]] const v1::Progress& entry(const std::string& order, const std::string& step, int lot = 1) const;
    [[nodiscard]] double stock(const std::string& material) const;
    /// Such as "cut#1 120 saw 06:00-08:00", by lot and start.
    [[nodiscard]] std::vector<std::string> rows(const std::string& order) const;
    /// Those that show in its status, joined.
    [[nodiscard]] std::string warnings(const std::string& order) const;

private:
    void replan();

    v1::Scenario first_state_;
    v1::Scenario state_;
    IndexedState indexed_{state_};
    Planner planner_;
    v1::Schedule plan_;
    std::vector<v1::Event> journal_;
    std::vector<Time> folded_at_;
};

}  // namespace takt::testing_support
