#pragma once

#include <string>
#include <vector>

#include "core/model/excerpt.h"
#include "takt/v1/scenario.pb.h"
#include "takt/v1/schedule.pb.h"

namespace takt {

struct Violation {
    /// The rule's number, 1 to 20.
    int rule = 0;
    /// The order to blame, where there is one.
    std::string order;
    /// Names the operation, machine, resource or material, and what is wrong.
    std::string message;
};

struct Verdict {
    std::vector<Violation> violations;
    /// Recomputed from the operations.
    v1::Kpis kpis;
    /// What the operations count on being bought: one entry for each material and day.
    std::vector<v1::Purchase> purchases;
};

/// Judges a schedule against a validated scenario by the twenty rules. Shares no code with timing or search.
Verdict check(const v1::Scenario& scenario, const v1::Schedule& schedule);

/// Judges the beginning of a plan by the same rules, in time that grows with the excerpt and not with the order book.
/// Later steps may be missing, but nothing that a row waits for. What depends on rows beyond it gets the benefit of the
/// doubt, so the beginning of a valid schedule always passes. An order that is being set up counts as holding a
/// machine. Warnings are not asked for.
std::vector<Violation> check(const Excerpt& excerpt);

}  // namespace takt
