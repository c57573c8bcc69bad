#include "core/construct/vogel.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace takt {
namespace {

class VogelTable {
public:
    explicit VogelTable(const std::vector<std::vector<Seconds>>& costs)
        : costs_(costs), jobs_(static_cast<std::int32_t>(costs.size())), next_(jobs_, -1), has_previous_(jobs_) {
        other_end_.resize(jobs_);
        std::iota(other_end_.begin(), other_end_.end(), 0);
        cells_.assign(2 * costs.size(), other_end_);
        for (std::int32_t line = 0; line < 2 * jobs_; ++line) {
            std::ranges::sort(cells_[line], std::greater(),
                              [&](std::int32_t other) { return std::pair(cost(arc_of(line, other)), other); });
        }
    }

    void join_two_chains() {
        Seconds greatest = -1;
        Arc chosen;
        for (std::int32_t line = 0; line < 2 * jobs_; ++line) {
            if (!has_open_cell(line)) continue;
            std::vector<std::int32_t>& cells = cells_[line];
            const std::int32_t cheapest = cells.back();
            const Arc arc = arc_of(line, cheapest);
            cells.pop_back();
            const Seconds penalty = has_open_cell(line) ? cost(arc_of(line, cells.back())) - cost(arc) : cost(arc);
            cells.push_back(cheapest);
            if (penalty <= greatest) continue;
            greatest = penalty;
            chosen = arc;
        }
        const std::int32_t head = other_end_[chosen.from];
        const std::int32_t tail = other_end_[chosen.to];
        next_[chosen.from] = chosen.to;
        has_previous_[chosen.to] = 1;
        other_end_[head] = tail;
        other_end_[tail] = head;
    }

    /// Once one chain is left.
    [[nodiscard]] std::vector<std::int32_t> path() const {
        std::vector<std::int32_t> jobs;
        auto job = static_cast<std::int32_t>(std::ranges::find(has_previous_, 0) - has_previous_.begin());
        for (; std::ssize(jobs) < jobs_; job = next_[job]) jobs.push_back(job);
        return jobs;
    }

private:
    struct Arc {
        std::int32_t from = 0;
        std::int32_t to = 0;
    };

    /// Lines count the rows, and then the columns.
    [[nodiscard]] Arc arc_of(std::int32_t line, std::int32_t other) const {
        return line < jobs_ ? Arc{line, other} : Arc{other, line - jobs_};
    }

    [[nodiscard]] Seconds cost(Arc arc) const { return costs_[arc.from][arc.to]; }

    /// Drops the closed cells from the cheap end. A cell never opens again.
    bool has_open_cell(std::int32_t line) {
        for (std::vector<std::int32_t>& cells = cells_[line]; !cells.empty(); cells.pop_back()) {
            const Arc arc = arc_of(line, cells.back());
            if (next_[arc.from] < 0 && has_previous_[arc.to] == 0 && other_end_[arc.from] != arc.to) return true;
        }
        return false;
    }

    const std::vector<std::vector<Seconds>>& costs_;
    std::int32_t jobs_;
    std::vector<std::int32_t> next_;
    std::vector<std::uint8_t> has_previous_;
    /// For the head of a chain its tail, and the reverse.
    std::vector<std::int32_t> other_end_;
    /// For each line the other jobs, the cheapest last.
    std::vector<std::vector<std::int32_t>> cells_;
};

}  // namespace

std::vector<std::int32_t> vogel_path(const std::vector<std::vector<Seconds>>& costs) {
    VogelTable table(costs);
    for (std::size_t chains = costs.size(); chains > 1; --chains) table.join_two_chains();
    return table.path();
}

}  // namespace takt
