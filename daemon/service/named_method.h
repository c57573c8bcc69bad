#pragma once

#include <optional>
#include <string>

#include "core/planner/planner.h"

namespace takt {

/// The method chosen in the settings, and whether the plant fits it at present.
class NamedMethod {
public:
    /// The method must be one of `method_names()`.
    explicit NamedMethod(SolveOptions options);

    /// The plan by the method, beyond the frozen window. Nothing if the daemon is to repair and search instead.
    std::optional<v1::Schedule> replan(Planner& planner, const v1::Scenario& state, const v1::Schedule& published);

    /// While it is, no search may change the plan.
    [[nodiscard]] bool is_in_force() const { return is_rule_ && misfit_.empty(); }
    /// A warning for the plan. Empty while the plant fits.
    [[nodiscard]] const std::string& misfit() const { return misfit_; }

private:
    SolveOptions options_;
    /// The other methods search, which in the daemon is the optimizer's work.
    bool is_rule_;
    std::string misfit_;
};

}  // namespace takt
