#pragma once

#include <optional>
#include <string>

#include "core/planner/explain/explainer.h"
#include "proto/values/zone.h"
#include "takt/v1/event.pb.h"

namespace takt {

/// The breakdown that the machine is in.
std::optional<v1::Cause> breakdown_of(const v1::Scenario& state, const std::string& machine);

/// What an accepted event says, read together with the state that it led to.
v1::Cause cause_of(const v1::Event& event, const v1::Scenario& state);

/// The few waits of a chain that matter most, in its order.
Chain main_waits_of(const Chain& chain);

/// Words causes in English, with the plant's local times. The pages word them in daemon/web/shared/causes.js.
class Wording {
public:
    explicit Wording(const v1::Scenario& scenario);

    /// Such as "k7 down until 14:00".
    [[nodiscard]] std::string describe(const v1::Cause& cause) const;

    /// Each with its length. Empty if there are none.
    [[nodiscard]] std::string describe(const Chain& waits) const;

private:
    /// With its date, unless that is today's.
    [[nodiscard]] std::string moment(Time time) const;

    Zone zone_;
    cctz::civil_day today_;
};

}  // namespace takt
