#pragma once

#include <cstdint>

#include "core/state/indexed_state.h"
#include "proto/values/result.h"
#include "takt/v1/event.pb.h"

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
    static Result<> admit(const IndexedState& state, const v1::Event& event);
};

}  // namespace takt
