#include "core/planner/live_plan.h"

namespace takt {

struct LivePlan::Parts {
    v1::Scenario state;
    v1::Schedule published;
    Planner planner = Planner();
};

LivePlan::LivePlan(v1::Scenario state, const v1::Schedule& published)
    : parts_(std::make_unique<Parts>(Parts{std::move(state), published})) {}
LivePlan::~LivePlan() = default;

const v1::Scenario& LivePlan::state() const { return parts_->state; }

void LivePlan::apply(Change change) { apply_change(std::move(change), parts_->state); }

Result<v1::Schedule> LivePlan::repair(const Listeners& /*listeners*/, v1::Schedule spare) {
    Result<v1::Schedule> repaired = parts_->planner.repair(parts_->state, parts_->published, std::move(spare));
    if (repaired) parts_->published = *repaired;
    return repaired;
}

std::optional<v1::Schedule> LivePlan::adopt(const v1::Schedule& candidate) {
    return parts_->planner.adopt(parts_->state, parts_->published, candidate);
}

void LivePlan::take_up(const v1::Schedule& published) { parts_->published = published; }

std::vector<std::string> LivePlan::take_faults() { return parts_->planner.take_faults(); }

}  // namespace takt
