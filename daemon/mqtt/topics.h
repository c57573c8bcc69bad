#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "daemon/service/list_owner.h"

namespace takt {

inline constexpr std::string_view kDefaultTopicPrefix = "takt";

/// An id as one topic level: `%`, `/`, `+`, `#` and the characters that MQTT forbids are percent-encoded.
std::string percent_encode(std::string_view id);

/// Empty if a `%` is not followed by two hexadecimal digits.
std::optional<std::string> percent_decode(std::string_view text);

/// The topics of one plant. Ids and sources are given plain, and encoded here.
class Topics {
public:
    Topics(std::string_view prefix, std::string_view plant);

    /// The same topics under `pb/`, where payloads are binary Protobuf.
    [[nodiscard]] Topics binary() const;

    [[nodiscard]] std::string events(std::string_view source = {}) const;
    [[nodiscard]] std::string acks(std::string_view source = {}) const;
    [[nodiscard]] std::string dispatch(std::string_view machine) const;
    [[nodiscard]] std::string person(std::string_view resource) const;
    [[nodiscard]] std::string outside() const { return root_ + "outside"; }
    [[nodiscard]] std::string list(const ListOwner& owner) const;
    [[nodiscard]] std::string order(std::string_view order) const;
    [[nodiscard]] std::string plan() const { return root_ + "plan"; }
    [[nodiscard]] std::string status() const { return root_ + "status"; }

    /// Filters to subscribe to.
    [[nodiscard]] std::string all_events() const { return root_ + "events/#"; }
    [[nodiscard]] std::string all_dispatch_lists() const { return root_ + "dispatch/+"; }
    [[nodiscard]] std::string all_people() const { return root_ + "people/+"; }
    [[nodiscard]] std::string all_orders() const { return root_ + "orders/+"; }

    /// Where to answer a message that came on `topic`. Empty unless that is an events topic.
    [[nodiscard]] std::optional<std::string> acks_for(std::string_view topic) const;

    /// Whether a sender may have its answer on this topic: any that can be published to and means nothing else.
    [[nodiscard]] bool is_fit_for_answers(std::string_view topic) const;

    /// The id in a dispatch or order topic. Empty for any other topic.
    [[nodiscard]] std::optional<std::string> machine_in(std::string_view topic) const;
    [[nodiscard]] std::optional<std::string> order_in(std::string_view topic) const;
    /// Whose list a topic holds. Empty for any other topic.
    [[nodiscard]] std::optional<ListOwner> owner_in(std::string_view topic) const;

private:
    /// Ends in a slash.
    std::string root_;
};

}  // namespace takt
