#pragma once

#include <functional>

#include "core/planner/planner.h"
#include "takt/v1/report.pb.h"

namespace takt {

struct RemedyRequest {
    const v1::Scenario& state;
    const v1::Schedule& plan;
    /// The plant without the `learnt` times that `state` has.
    const v1::Plant& standards;
    const v1::CorrectionsReport& learnt;
    /// The share of the caller's time that has gone, 1 or more when it is up.
    std::function<double()> time_used;
};

/// What would help most, the best first.
///
/// The plan is first improved as it is, so that no remedy is credited with what a search finds anyway. Each candidate
/// is then timed with the same sequences, which is quick. The most promising are searched, each with the same amount of
/// work, and so is doing nothing, several times. A remedy must beat the best of those by more than they differ.
v1::RemediesReport find_remedies(const RemedyRequest& request, Planner& planner);

}  // namespace takt
