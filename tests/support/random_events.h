#pragma once

#include <cstdint>

#include "proto/values/time.h"
#include "takt/v1/event.pb.h"
#include "takt/v1/schedule.pb.h"
#include "tests/support/dice.h"

namespace takt::testing_support {

/// A floor and an MES that mostly follow the published plan. Now and then they ignore it, repeat themselves, report
/// late, set work aside, take a report back, or send something that has to be refused.
class RandomEvents {
public:
    explicit RandomEvents(std::uint64_t seed) : dice_(seed) {}

    /// The next event, which has a time. Advance the state to that time before folding it.
    v1::Event next(const v1::Scenario& state, const v1::Schedule& published);

private:
    void follow_plan(const v1::Scenario& state, const v1::Schedule& published, v1::Event& event);
    void ignore_plan(const v1::Scenario& state, const v1::Operation& row, v1::Event& event);
    void depart_from_row(const v1::Scenario& state, const v1::Operation& row, v1::Started& started);
    /// A pause, a rework, a cleaning or an undo.
    void interrupt(const v1::Scenario& state, v1::Event& event);
    void send_away(const v1::Scenario& state, v1::Event& event);
    void change_machine(const v1::Scenario& state, v1::Event& event);
    void change_orders(const v1::Scenario& state, v1::Event& event);
    void change_master_data(const v1::Scenario& state, v1::Event& event);

    Dice dice_;
    std::vector<v1::Event> sent_;
};

}  // namespace takt::testing_support
