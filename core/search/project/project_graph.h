#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "core/search/project/project.h"

namespace takt::project {

/// A project's precedence relations in one direction, laid out for the serial scheme.
class ProjectGraph {
public:
    /// Most operations wait for no more than this, so reading just as many needs no branch.
    static constexpr std::int32_t kNearLinks = 3;

    struct DirectedOperation {
        std::int32_t duration = 0;
        std::int32_t release = 0;
        std::int32_t lag_before = 0;
        std::int32_t lag_after = 0;
        /// The least time from its end to the project's: the longest path, releases included.
        std::int32_t delivery = 0;
        /// Filled up with the number of operations.
        std::array<std::int32_t, kNearLinks> near{};
        std::vector<std::int32_t> far;
    };

    ProjectGraph(const Project& project, Direction direction);

    [[nodiscard]] std::span<const std::int32_t> waits_for(std::int32_t operation) const { return links_[operation]; }

    /// The precedence side of one run of the serial scheme.
    class Pass {
    public:
        Pass(ProjectGraph& graph, std::int32_t* ends)
            : operations_(graph.operations_.data()), cleared_(graph.cleared_.data()), ends_(ends) {}

        [[nodiscard]] std::int32_t duration(std::int32_t operation) const { return operations_[operation].duration; }
        /// A lower bound until the last operation has begun.
        [[nodiscard]] std::int32_t makespan() const { return makespan_; }

        /// All that it waits for must have begun.
        [[nodiscard, gnu::always_inline]] std::int32_t earliest(std::int32_t operation) const {
            const DirectedOperation& directed = operations_[operation];
            std::int32_t ready =
                std::max(std::max(cleared_[directed.near[0]], cleared_[directed.near[1]]), cleared_[directed.near[2]]);
            for (const std::int32_t other : directed.far) ready = std::max(ready, cleared_[other]);
            return std::max(directed.release, ready + directed.lag_before);
        }

        [[gnu::always_inline]] void begin(std::int32_t operation, std::int32_t start) {
            const DirectedOperation& directed = operations_[operation];
            const std::int32_t end = start + directed.duration;
            ends_[operation] = end;
            cleared_[operation] = end + directed.lag_after;
            makespan_ = std::max(makespan_, end + directed.delivery);
        }

    private:
        const DirectedOperation* operations_;
        std::int32_t* cleared_;
        std::int32_t* ends_;
        std::int32_t makespan_ = 0;
    };

private:
    std::vector<DirectedOperation> operations_;
    std::vector<std::vector<std::int32_t>> links_;
    /// When each operation lets those go that wait for it, and a last 0.
    std::vector<std::int32_t> cleared_;
};

}  // namespace takt::project
