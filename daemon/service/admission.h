#pragma once

#include <cstdint>
#include <optional>

#include "proto/values/result.h"
#include "takt/v1/event.pb.h"
#include "takt/v1/scenario.pb.h"

namespace takt {

/// Keeps the sum of many valid events to a state that the daemon can still plan. It is no part of the fold, so that a
/// journal replays whatever the limits of the day.
class Admission {
public:
    static constexpr std::int64_t kOpenOperations = 100'000;
    static constexpr int kOrders = 20'000;
    static constexpr int kMaterials = 20'000;
    static constexpr int kDowntimes = 10'000;

    /// Before the event is folded. One that is invalid passes, since the fold has a better word for it.
    Result<> admit(const v1::Scenario& state, const v1::Event& event);

    /// The state has changed by other means than admitted events.
    void forget() { most_operations_.reset(); }

private:
    Result<> admit_order(const v1::Scenario& state, const v1::Order& order);

    /// No fewer than the state has. Counting them for every order would cost more than folding it.
    std::optional<std::int64_t> most_operations_;
};

}  // namespace takt
