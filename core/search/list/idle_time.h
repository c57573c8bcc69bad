#pragma once

#include <span>
#include <vector>

#include "core/batch/targets.h"
#include "core/search/frame/random.h"

namespace takt {

/// Sets the idle time of a list that a move has changed, in one pass from the end. The orders that the move touched
/// aim at their targets, the work before them makes room, and all other work keeps the start that it asked for. The
/// pass does not see resources and materials: where they bind, the timed plan starts the work later.
class IdleTime {
public:
    IdleTime(const Problem& problem, const Targets& targets, std::size_t fixed);

    void settle(std::vector<Choice>& list, std::span<const Choice> before, Random& random);

private:
    /// The next operation on a machine, and the start that it asks for.
    struct Next {
        OperationIndex operation;
        Seconds own_setup = 0;
        const WorkingTime* setup_time = nullptr;
        Time begin = kNever;
    };

    /// When the machine must be clear of a lot in this state.
    [[nodiscard]] Time clear_by(MachineIndex machine, SetupState state) const;
    [[nodiscard]] Time latest_start(const Choice& choice, Time target) const;
    void note_start(const Choice& choice);

    const Problem& problem_;
    std::size_t fixed_;
    Table<OperationIndex, Time> targets_;
    Table<OperationIndex, OptionIndex> options_;
    Table<OperationIndex, Time> starts_;
    Table<MachineIndex, Next> next_;
    Table<LotIndex, std::uint8_t> touched_;
};

}  // namespace takt
