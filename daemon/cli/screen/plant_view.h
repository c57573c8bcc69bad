#pragma once

#include <fmt/core.h>

#include <cstdint>
#include <deque>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "core/model/defaults.h"
#include "daemon/mqtt/client.h"
#include "daemon/mqtt/topics.h"
#include "proto/values/text.h"
#include "proto/values/zone.h"
#include "takt/v1/dispatch.pb.h"
#include "takt/v1/event.pb.h"

namespace takt {

/// Orders ids as people do: k2 before k10.
struct NaturalOrder {
    bool operator()(const std::string& left, const std::string& right) const;
};

/// An event in words.
struct News {
    Time time = 0;
    std::string text;
    /// A breakdown, scrap or a new order: what a plan has to absorb.
    bool disturbs = false;
};

/// What can be known of a plant from its topics.
struct PlantView {
    std::string plant;
    Zone zone;
    bool connected = false;
    bool online = false;
    std::optional<v1::PlanSummary> plan;
    std::map<std::string, v1::DispatchList, NaturalOrder> lists;
    /// Machines whose last status overheard was DOWN.
    std::set<std::string> down;
    /// The latest events overheard, oldest first. They are as sent: the daemon may yet reject one.
    std::deque<News> news;
    std::uint64_t news_count = 0;

    /// The plant's time when it was last planned.
    [[nodiscard]] Time now() const { return plan ? to_time(plan->now()) : 0; }

    /// Takes in a message on any of the plant's topics. One that cannot be read changes nothing.
    void hear(const Topics& topics, const MqttMessage& message);
};

/// "WO-1004 mill", with the lot's number if it is not the first, and with its part.
template <typename Message>
std::string operation_label(const Message& message) {
    std::string label = fmt::format("{} {}", message.order(), message.step());
    if (lot_of(message) > 1) label += fmt::format(" #{}", lot_of(message));
    if (message.has_part()) label += fmt::format(" part {}", message.part());
    return printable(label);
}

}  // namespace takt
