#include "daemon/service/status_news.h"

#include <cstdlib>

#include "core/model/told_ends.h"

namespace takt {

StatusNews news_in(const v1::OrderStatus& sent, const v1::OrderStatus& current) {
    const auto facts_of = [](const v1::OrderStatus& status) {
        return std::tuple(status.state(), status.shortfall(), to_time(status.due()), to_time(status.deadline()),
                          to_time(status.promised()));
    };
    if (facts_of(sent) != facts_of(current)) return StatusNews::kOther;
    const Seconds shift = to_time(current.expected_end()) - to_time(sent.expected_end());
    const bool has_turned = is_late(sent) != is_late(current) || sent.promise_at_risk() != current.promise_at_risk();
    if (!has_turned && std::abs(shift) < kMaterialShift) return StatusNews::kNone;
    return shift > 0 && current.state() != v1::OrderStatus::DONE ? StatusNews::kSetback : StatusNews::kOther;
}

}  // namespace takt
