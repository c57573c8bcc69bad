#include "daemon/service/event_feed.h"

#include <algorithm>

#include "proto/values/time.h"

namespace takt {
namespace {

constexpr std::size_t kMostFeedItems = 200;
/// A flood of events gets a few items and a count.
constexpr std::size_t kMostItemsPerBatch = 10;
constexpr int kMostFigures = 400;

}  // namespace

v1::FeedItem& EventFeed::add_item(const std::string& event, Time now) {
    const auto item = std::make_shared<v1::FeedItem>();
    item->set_number(++item_count_);
    item->mutable_time()->set_seconds(now);
    item->set_event(event);
    items_.push_back(item);
    if (items_.size() > kMostFeedItems) items_.pop_front();
    return *item;
}

void EventFeed::note_rejections(const std::vector<Reply>& replies, Time now) {
    std::size_t count = 0;
    v1::FeedItem* last = nullptr;
    for (const Reply& reply : replies) {
        for (const v1::Ack& ack : reply.batch.acks()) {
            if (ack.status() != v1::Ack::REJECTED || ++count > kMostItemsPerBatch) continue;
            last = &add_item(ack.event(), now);
            last->set_error(ack.error());
        }
    }
    if (last != nullptr && count > kMostItemsPerBatch) last->set_more(count - kMostItemsPerBatch);
}

void EventFeed::note_plan(const ReplanCauses& causes, const v1::Schedule& before, const v1::Schedule& after,
                          std::uint32_t lists) {
    std::size_t count = 0;
    v1::FeedItem* last = nullptr;
    for (const auto& [event, cause] : causes) {
        if (cause.kind() == v1::Cause::TIME_PASSED || ++count > kMostItemsPerBatch) continue;
        last = &add_item(event, to_time(after.now()));
        *last->mutable_cause() = cause;
    }
    if (last == nullptr) return;
    last->set_more(count - std::min(count, kMostItemsPerBatch));
    v1::FeedItem::Effect& effect = *last->mutable_effect();
    effect.set_version(after.version());
    effect.set_lists(lists);
    effect.set_tardiness(after.kpis().tardiness() - before.kpis().tardiness());
    effect.set_late_orders(after.kpis().late_orders() - before.kpis().late_orders());
    const auto more = [&](auto figure) {
        return static_cast<double>((after.kpis().*figure)()) - static_cast<double>((before.kpis().*figure)());
    };
    effect.set_late_order_count(more(&v1::Kpis::late_order_count));
    effect.set_time_late(more(&v1::Kpis::time_late));
    effect.set_broken_promise_count(more(&v1::Kpis::broken_promise_count));
}

void EventFeed::note_figures(const v1::PlanSummary& summary) {
    auto& plans = *history_.mutable_plans();
    if (!plans.empty() && plans.rbegin()->version() == summary.version()) return;
    *plans.Add() = summary;
    if (plans.size() <= kMostFigures) return;
    // Dropping the point whose neighbours are closest keeps the rest spread evenly over the whole time.
    const auto gap_around = [&](int at) { return to_time(plans[at + 1].now()) - to_time(plans[at - 1].now()); };
    int densest = 1;
    for (int at = 2; at + 1 < plans.size(); ++at) {
        if (gap_around(at) < gap_around(densest)) densest = at;
    }
    plans.DeleteSubrange(densest, 1);
}

}  // namespace takt
