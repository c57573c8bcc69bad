#include "daemon/service/named_method.h"

#include "core/planner/methods.h"
#include "daemon/service/log.h"

namespace takt {

NamedMethod::NamedMethod(SolveOptions options)
    : options_(std::move(options)), is_rule_(find_method(options_.method).value()->size_lots == nullptr) {}

std::optional<v1::Schedule> NamedMethod::replan(Planner& planner, const v1::Scenario& state,
                                                const v1::Schedule& published) {
    if (!is_rule_) return std::nullopt;
    Result<v1::Schedule> plan = planner.replan(state, published, options_);
    const bool did_fit = misfit_.empty();
    if (plan) {
        if (!did_fit) log(LogLevel::kInfo, "the plan follows the method {} again", options_.method);
        misfit_.clear();
        return std::move(*plan);
    }
    misfit_ = fmt::format("planned by auto, not by {}: {}", options_.method, plan.error().message);
    if (did_fit) log(LogLevel::kWarning, "{}", misfit_);
    return std::nullopt;
}

}  // namespace takt
