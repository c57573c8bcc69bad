#pragma once

#include <span>

#include "core/search/hybrid/hybrid_shop.h"

namespace takt {

/// A time above a job's number, so that keys sort by time.
using ArrivalKey = std::uint64_t;

/// Turns the order in which jobs enter the shop into a plan. Later stages take jobs as they arrive, on the station that
/// ends them first (Brah and Loo 1999), but let a near job pass if it saves a setup.
class EntryDecoder {
public:
    explicit EntryDecoder(const HybridShop& shop);

    [[nodiscard]] std::size_t stations() const { return stations_; }
    [[nodiscard]] std::uint64_t work() const {
        return (is_plain_ ? count_ * shop_.stages.size() / 8 : count_ * stations_ / 2) + stations_ / 4 + 2;
    }

    /// Writes when the stations end their work to `ends`, stage by stage, each stage's sorted. With `queues`, it fills
    /// them and leaves `ends` in the order of the stations.
    void decode(std::span<const std::int32_t> order, std::int32_t* ends, HybridShop::Queues* queues = nullptr);

private:
    struct Pick {
        std::int32_t delay = INT32_MAX;
        std::int32_t position = 0;
        std::int32_t station = 0;
        std::int32_t end = 0;
    };

    /// Of the `reach` jobs from `first` on, the one that can get going soonest, and where.
    [[nodiscard]] Pick pick(const HybridShop::Stage& stage, std::int32_t first, std::int32_t reach) const;
    void pass_stage(const HybridShop::Stage& stage, std::int32_t reach, std::vector<std::vector<std::int32_t>>* queues);

    const HybridShop& shop_;
    /// Twin stations, at rest and without setups, which have a faster way.
    bool is_plain_;
    std::size_t stations_ = 0;
    std::int32_t count_ = 0;
    std::vector<ArrivalKey> keys_;
    std::vector<std::int32_t> free_;
    std::vector<std::int32_t> rows_;
};

}  // namespace takt
