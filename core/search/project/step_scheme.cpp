#include <limits>

#include "core/search/project/serial_scheme.h"

namespace takt::project {
namespace {

class StepScheme final : public SerialScheme {
public:
    StepScheme(const Project& project, Direction direction)
        : project_(project),
          graph_(project, direction),
          width_(project.resource_count()),
          steps_{{0, 0}, {std::numeric_limits<std::int32_t>::max(), 0}},
          room_(project.capacities) {
        room_.resize((2 * (project.size() + project.fixed_loads.size()) + 1) * width_);
        if (direction == kForward) {
            for (const FixedLoad& load : project.fixed_loads)
                take({&load.need, 1}, step_at(load.start), load.start, load.end);
        }
        first_steps_ = steps_;
        first_room_.assign(room_.begin(), room_.begin() + (std::ssize(steps_) - 1) * width_);
    }

    std::int32_t schedule(std::span<const std::int32_t> list, std::span<std::int32_t> ends,
                          std::int32_t wanted) override {
        steps_ = first_steps_;
        std::ranges::copy(first_room_, room_.begin());
        ProjectGraph::Pass pass(graph_, ends.data());
        for (const std::int32_t operation : list) {
            pass.begin(operation,
                       book(project_.operations[operation].needs, pass.earliest(operation), pass.duration(operation)));
            if (pass.makespan() > wanted) break;
        }
        return pass.makespan();
    }

private:
    /// Lasts until the next one. The last only marks the end of time.
    struct Step {
        std::int32_t start;
        /// Where its row begins in `room_`.
        std::int32_t row;
    };

    std::int32_t book(std::span<const Need> needs, std::int32_t start, std::int32_t duration) {
        if (needs.empty() || duration == 0) return start;
        std::int32_t first = step_at(start);
        for (std::int32_t at = first; steps_[at].start < start + duration; ++at) {
            std::int32_t signs = 0;
            for (const auto [resource, amount] : needs) signs |= room_[steps_[at].row + resource] - amount;
            first = signs < 0 ? at + 1 : first;
            start = signs < 0 ? steps_[at + 1].start : start;
        }
        take(needs, first, start, start + duration);
        return start;
    }

    [[nodiscard]] std::int32_t step_at(std::int32_t time) const {
        std::int32_t at = 0;
        for (auto count = static_cast<std::int32_t>(steps_.size()); count > 1; count -= count / 2) {
            at += steps_[at + count / 2].start <= time ? count / 2 : 0;
        }
        return at;
    }

    /// `at` is the step that holds `start`.
    void take(std::span<const Need> needs, std::int32_t at, std::int32_t start, std::int32_t end) {
        if (steps_[at].start < start) split(at++, start);
        for (; steps_[at].start < end; ++at) {
            if (steps_[at + 1].start > end) split(at, end);
            for (const auto [resource, amount] : needs) room_[steps_[at].row + resource] -= amount;
        }
    }

    void split(std::int32_t at, std::int32_t time) {
        const std::int32_t row = (static_cast<std::int32_t>(steps_.size()) - 1) * width_;
        std::copy_n(room_.begin() + steps_[at].row, width_, room_.begin() + row);
        steps_.insert(steps_.begin() + at + 1, {time, row});
    }

    const Project& project_;
    ProjectGraph graph_;
    std::int32_t width_;
    std::vector<Step> steps_;
    /// What is left of each resource in each step.
    std::vector<std::int32_t> room_;
    /// The same two with the fixed loads alone.
    std::vector<Step> first_steps_;
    std::vector<std::int32_t> first_room_;
};

}  // namespace

std::unique_ptr<SerialScheme> make_step_scheme(const Project& project, Direction direction) {
    return std::make_unique<StepScheme>(project, direction);
}

}  // namespace takt::project
