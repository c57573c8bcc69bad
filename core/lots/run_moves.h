#pragma once

#include "core/lots/run_order.h"
#include "core/search/frame/random.h"

namespace takt::sizing {

/// Random changes to a list of runs: of a run's place, machine or size, by cutting it in two or by merging two.
class RunMoves {
public:
    RunMoves(const LotModel& model, Random& random) : model_(model), random_(random), order_(model) {}

    /// False if the move that was drawn changes nothing.
    bool change(const Runs& current, Runs& changed);

private:
    /// How the rest of the list gives way to a move.
    enum class Sequel : std::uint8_t { kNoChange, kPull, kDefer };

    Sequel shift(std::int32_t position);
    Sequel reassign(std::int32_t position);
    Sequel exchange_machines(std::int32_t position);
    Sequel split(std::int32_t position);
    Sequel merge(std::int32_t position);
    Sequel resize(std::int32_t position);

    /// Favours the cheaper ones.
    std::int32_t other_option(const Run& run);
    void set_option(std::int32_t position, std::int32_t option);
    std::int32_t place_near(std::int32_t position, std::int32_t direction);
    [[nodiscard]] MachineIndex machine_of(const Run& run) const {
        return model_.queues[run.queue].options[run.option].machine;
    }

    const LotModel& model_;
    Random& random_;
    RunOrder order_;
    Runs rough_;
};

}  // namespace takt::sizing
