#pragma once

#include <map>
#include <string>
#include <tuple>

#include "core/check/plant_index.h"
#include "core/state/lookup.h"

namespace takt {

/// Works out what a finished operation really took, while the calendars and the downtimes of its day are known.
class OperationMeter {
public:
    /// Before an event that may end work. The state drops a downtime together with the last work that it held up.
    void keep_downtimes(const v1::Scenario& state, Time now);
    void forget_downtimes() { downtimes_.clear(); }
    /// Before the plant is replaced.
    void forget_plant() { changeovers_.clear(); }

    /// A serialized OperationRecord. Unless its end `is_reported`, Takt has assumed it, and it says nothing of times.
    std::string record_of(const IndexedState& state, const IndexedOrder& order, const v1::Progress& fact,
                          bool is_reported);

private:
    [[nodiscard]] Seconds run_time_of(const IndexedState& state, const folding::Target& target) const;
    Seconds setup_time_of(const IndexedState& state, const folding::Target& target);
    Seconds changeover_between(const v1::Plant& plant, const v1::Machine& machine, const folding::Target& from,
                               const folding::Target& to);

    /// By machine, resource and start, to their ends.
    std::map<std::tuple<std::string, std::string, Time>, Time> downtimes_;
    std::map<std::string, checking::ChangeoverIndex> changeovers_;
};

}  // namespace takt
