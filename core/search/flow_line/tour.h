#pragma once

#include "core/search/flow_line/flow_line.h"
#include "core/search/makespan/runner.h"

namespace takt {

/// A no-wait line without releases as an asymmetric travelling salesman problem (Wismer 1972). The cities are the jobs
/// and the line's boundary, and a tour's length is the makespan.
class TourMap {
public:
    /// Solves the assignment relaxation, as far as the meter allows, and keeps the distances less its dual values.
    TourMap(const FlowLine& line, Meter& meter);

    [[nodiscard]] std::int32_t size() const { return size_; }
    /// Never negative.
    [[nodiscard]] std::int32_t distance(std::int32_t from, std::int32_t to) const {
        return distances_[from * size_ + to];
    }
    /// What every tour is longer than the sum of its distances, and so a lower bound.
    [[nodiscard]] std::int32_t base() const { return base_; }
    /// The cities that are nearest from this one, the nearest first.
    [[nodiscard]] std::span<const std::int32_t> nearest(std::int32_t from) const {
        return std::span(nearest_).subspan(std::size_t{1} * from * neighbours_, neighbours_);
    }

private:
    void reduce(Meter& meter);

    std::int32_t size_;
    std::int32_t neighbours_;
    std::int32_t base_ = 0;
    std::vector<std::int32_t> distances_;
    std::vector<std::int32_t> nearest_;
};

/// Shortens a list of all cities by swapping neighbouring stretches, the one 3-opt move that reverses nothing
/// (Kanellakis and Papadimitriou 1980), until no such move among near cities pays.
void shorten_tour(const TourMap& map, std::vector<std::int32_t>& cities, Meter& meter);

/// Evolves ever larger populations of tours by edge assembly crossover (Nagata and Soler 2012), and replaces `best`
/// with any shorter order.
void evolve_tours(const TourMap& map, Runner& runner, TimedOrder& best);

}  // namespace takt
