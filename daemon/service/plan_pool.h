#pragma once

#include <memory>
#include <mutex>
#include <utility>

#include "takt/v1/schedule.pb.h"

namespace takt {

/// Keeps the last plan that nobody reads any more. Writing over its rows spares each event some fifty thousand
/// allocations.
class PlanPool {
public:
    /// The plan comes back when its last reader, on whichever thread, lets go of it.
    std::shared_ptr<const v1::Schedule> share(v1::Schedule plan) {
        const auto give_back = [spare = spare_](v1::Schedule* unread) {
            const std::unique_ptr<v1::Schedule> owned(unread);
            const std::scoped_lock lock(spare->mutex);
            spare->plan.Swap(unread);
        };
        return {new v1::Schedule(std::move(plan)), give_back};
    }

    /// Empty if none has come back.
    v1::Schedule take() {
        const std::scoped_lock lock(spare_->mutex);
        return std::exchange(spare_->plan, {});
    }

private:
    struct Spare {
        std::mutex mutex;
        v1::Schedule plan;
    };

    std::shared_ptr<Spare> spare_ = std::make_shared<Spare>();
};

}  // namespace takt
