#include "core/search/single_machine/single_machine.h"

#include <utility>

namespace takt {

double SingleMachine::cost(std::span<const std::int32_t> order) const {
    MachineProgress state = no_progress(*this);
    for (std::int32_t last = size(); const std::int32_t job : order) {
        state = run_behind(*this, state, link(std::exchange(last, job), job), job);
    }
    return final_cost(*this, state);
}

double SingleMachine::lower_bound() const {
    MachineProgress all = no_progress(*this);
    for (std::int32_t job = 0; job < size(); ++job) {
        Link least = link(size(), job);
        for (std::int32_t before = 0; before < size(); ++before) {
            if (before == job) continue;
            least.time = std::min(least.time, link(before, job).time);
            least.cost = std::min(least.cost, link(before, job).cost);
        }
        const MachineProgress alone = run_behind(*this, no_progress(*this), least, job);
        all = {all.end + least.time, std::max(all.max_lateness, alone.max_lateness), all.cost + alone.cost};
    }
    return final_cost(*this, all);
}

}  // namespace takt
