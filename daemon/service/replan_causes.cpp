#include "daemon/service/replan_causes.h"

#include "core/planner/explain/wording.h"

namespace takt {

ReplanCauses causes_of(v1::Cause::Kind kind) {
    ReplanCauses causes(1);
    causes.front().cause.set_kind(kind);
    return causes;
}

ReplanCauses causes_of(const std::vector<JournalEntry>& events, const v1::Scenario& state) {
    ReplanCauses causes;
    for (const JournalEntry& entry : events) causes.push_back({entry.event.id(), cause_of(entry.event, state)});
    return causes;
}

ReplanCauses causes_of_time(const std::vector<std::string>& grown, const v1::Scenario& state) {
    ReplanCauses causes = causes_of(v1::Cause::TIME_PASSED);
    for (const std::string& machine : grown) {
        if (std::optional<v1::Cause> cause = breakdown_of(state, machine)) causes.push_back({"", std::move(*cause)});
    }
    return causes;
}

std::vector<std::string> machines_named_by(const ReplanCauses& causes) {
    std::vector<std::string> machines;
    ById<bool> is_named;
    for (const auto& [event, cause] : causes) {
        if (!cause.machine().empty() && is_named.emplace(cause.machine(), true).second) {
            machines.push_back(cause.machine());
        }
    }
    return machines;
}

bool is_routine(const v1::Cause& cause) {
    const v1::Cause::Kind kind = cause.kind();
    return kind == v1::Cause::SETUP_BEGUN || kind == v1::Cause::STARTED || kind == v1::Cause::COUNTED ||
           kind == v1::Cause::FINISHED || kind == v1::Cause::TIME_PASSED || kind == v1::Cause::IMPROVED;
}

}  // namespace takt
