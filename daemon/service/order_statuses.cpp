#include "daemon/service/order_statuses.h"

#include <algorithm>

#include "daemon/service/order_status_builder.h"
#include "daemon/service/status_news.h"

namespace takt {

void OrderStatuses::update(const PlanRows& rows, std::uint64_t version, std::uint64_t released_version) {
    OrderStatusBuilder builder(rows);
    const auto& orders = rows.scenario().orders();
    held_version_ = 0;
    held_ends_.clear();
    for (int position = 0; position < orders.size(); ++position) {
        const v1::Order& order = orders[position];
        v1::OrderStatus current = builder.status_of(order);
        Sent& sent = sent_[order.id()];
        sent.position = position;
        const std::size_t row_count = rows.of_order(order.id()).rows.size();
        const StatusNews news =
            sent.plain_reason == current.reason() ? news_in(sent.status, current) : StatusNews::kOther;
        const std::uint64_t since = sent.held_since != 0 ? sent.held_since : version;
        sent.held_since = news == StatusNews::kSetback && since > released_version ? since : 0;
        held_version_ = std::max(held_version_, sent.held_since);
        if (sent.held_since != 0) held_ends_[order.id()] = to_time(sent.status.expected_end());
        if (sent.held_since != 0 || (sent.rows == row_count && news == StatusNews::kNone)) continue;
        std::string plain_reason = current.reason();
        builder.explain(current);
        if (news != StatusNews::kNone || current.reason() != sent.status.reason()) {
            publisher_.publish_order(current);
            sent.status = std::move(current);
        }
        sent.plain_reason = std::move(plain_reason);
        sent.rows = row_count;
    }
    if (std::ssize(sent_) == orders.size()) return;
    std::erase_if(sent_, [&](const auto& sent) {
        const bool gone = rows.of_order(sent.first).order == nullptr;
        if (gone) publisher_.clear_order(sent.first);
        return gone;
    });
}

void OrderStatuses::republish() const {
    for (const auto& [order, sent] : sent_) publisher_.publish_order(sent.status);
}

const v1::Order* OrderStatuses::find_order(const v1::Scenario& state, const std::string& id) const {
    const auto sent = sent_.find(id);
    if (sent == sent_.end()) return nullptr;
    // An order keeps its place in the book, or moves up when others leave.
    for (int position = std::min(sent->second.position, state.orders_size() - 1); position >= 0; --position) {
        if (state.orders(position).id() == id) return &state.orders(position);
    }
    return nullptr;
}

}  // namespace takt
