#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "takt/v1/event.pb.h"
#include "takt/v1/scenario.pb.h"

namespace takt {

/// How the things that some events would change stand in a state, so that nobody overwrites what they have not seen.
/// What the floor reports, and what the daemon keeps, is no part of it.
class Footprint {
public:
    Footprint() = default;
    /// `standards` is the plant as people have entered it, where the state's has learnt times.
    Footprint(const std::vector<v1::Event>& events, const v1::Scenario& state, const v1::Plant& standards);
    Footprint(const std::vector<v1::Event>& events, const v1::Scenario& state)
        : Footprint(events, state, state.plant()) {}

    /// The first thing that differs in a later footprint of the same events, such as `order "A"`.
    [[nodiscard]] std::optional<std::string> difference_from(const Footprint& later) const;

private:
    /// By kind and name, a hash of the thing. Zero for one that is not there.
    std::map<std::pair<std::string, std::string>, std::size_t> marks_;
};

/// The events that would take these back, once they are folded into `state`. Nothing if no event can do that, as for a
/// report from the floor.
std::optional<std::vector<v1::Event>> events_back_to(const v1::Scenario& state, const std::vector<v1::Event>& events);

}  // namespace takt
