#include "daemon/service/happenings.h"

#include "core/planner/explain/wording.h"

namespace takt {

Happenings happenings_of(v1::Cause::Kind kind) {
    Happenings happenings(1);
    happenings.front().cause.set_kind(kind);
    return happenings;
}

Happenings happenings_of(const std::vector<JournalEntry>& events, const v1::Scenario& state) {
    Happenings happenings;
    for (const JournalEntry& entry : events) happenings.push_back({entry.event.id(), cause_of(entry.event, state)});
    return happenings;
}

Happenings happenings_of_time(const std::vector<std::string>& grown, const v1::Scenario& state) {
    Happenings happenings = happenings_of(v1::Cause::TIME_PASSED);
    for (const std::string& machine : grown) {
        if (std::optional<v1::Cause> cause = breakdown_of(state, machine))
            happenings.push_back({"", std::move(*cause)});
    }
    return happenings;
}

bool is_routine(const v1::Cause& cause) {
    const v1::Cause::Kind kind = cause.kind();
    return kind == v1::Cause::SETUP_BEGUN || kind == v1::Cause::STARTED || kind == v1::Cause::COUNTED ||
           kind == v1::Cause::FINISHED || kind == v1::Cause::TIME_PASSED || kind == v1::Cause::IMPROVED;
}

}  // namespace takt
