#pragma once

#include "core/search/flow_line/lane_line.h"

/// The inner loops of the flow-line searches, with one job in each vector lane. Highway picks the instructions at run
/// time. No result depends on its choice.
namespace takt {

/// Finds the best other place for each job of a group, from heads and tails (Taillard 1990), in O(jobs x machines).
class InsertionPricer {
public:
    explicit InsertionPricer(const LaneLine& lanes);

    /// A job that `order` lacks is added, and any other is moved. Of equal gaps, the last before `pivot` wins, or else
    /// the first.
    void price(std::span<const std::int32_t> order, std::int32_t group, std::int32_t pivot);

    /// By lane: the makespan, and the position in `order` of the job before which it goes.
    std::array<std::int32_t, kGroupSize> makespans{};
    std::array<std::int32_t, kGroupSize> gaps{};

private:
    const LaneLine& lanes_;
    std::vector<LaneRow<std::int32_t>> scratch_;
};

/// For each job, how much later in sum the machines come `free` if it runs behind `before`. Skips the groups whose
/// word in `wanted` is zero.
void price_appending(const LaneLine& lanes, std::int32_t direction, const std::int32_t* free, std::int32_t before,
                     const std::uint32_t* wanted, std::int32_t* delays);

/// One end of a partial order on a line with buffers and no setups, and the jobs that may go there.
struct OpenEnd {
    /// By group and machine.
    std::span<const LaneRow<float>> work;
    std::int32_t machines = 0;
    const float* free = nullptr;
};

/// For each job, the largest sum of its start on a machine and that machine's `rest`.
void price_bounds(const OpenEnd& end, const float* rest, float* bounds);

/// For each job, the sum over the machines of the share of their time that they have idled once it has run.
void price_idle_shares(const OpenEnd& end, const float* idle, float* shares);

}  // namespace takt
