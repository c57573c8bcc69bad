#include "daemon/service/deferred_state.h"

#include <atomic>
#include <mutex>
#include <vector>

namespace takt {

struct DeferredState::Parts {
    std::shared_ptr<const v1::Scenario> base;
    std::vector<std::shared_ptr<const Change>> changes;
    /// Only readers take it, so `after` never waits for a copy.
    std::mutex building;
    std::shared_ptr<const v1::Scenario> built;
    std::atomic<bool> is_built = false;
};

DeferredState::DeferredState(v1::Scenario state) : parts_(std::make_shared<Parts>()) {
    parts_->base = std::make_shared<const v1::Scenario>(std::move(state));
}

DeferredState DeferredState::after(std::shared_ptr<const Change> change) const {
    auto next = std::make_shared<Parts>();
    if (change->whole) {
        next->base = {change, &*change->whole};
        return DeferredState(std::move(next));
    }
    if (parts_->is_built) {
        next->base = parts_->built;
    } else {
        next->base = parts_->base;
        next->changes = parts_->changes;
    }
    next->changes.push_back(std::move(change));
    return DeferredState(std::move(next));
}

std::size_t DeferredState::backlog() const { return parts_->is_built ? 0 : parts_->changes.size(); }

const v1::Scenario& DeferredState::operator*() const {
    if (parts_->changes.empty()) return *parts_->base;
    const std::scoped_lock lock(parts_->building);
    if (!parts_->is_built) {
        auto state = std::make_shared<v1::Scenario>(*parts_->base);
        for (const std::shared_ptr<const Change>& change : parts_->changes) apply_change(*change, *state);
        parts_->built = std::move(state);
        parts_->is_built = true;
    }
    return *parts_->built;
}

}  // namespace takt
