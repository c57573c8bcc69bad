#pragma once

#include <optional>

#include "takt/v1/event.pb.h"

/// The smallest events that turn one version of something into another.
namespace takt {

bool are_equal(const google::protobuf::Message& left, const google::protobuf::Message& right);

/// An `order_changed` if that can say it, and else the whole order. Empty if they are the same.
std::optional<v1::Event> event_between(const v1::Order& before, const v1::Order& after);

/// For a plant that has all the items of `before` in their places. Empty if they are the same.
v1::PlantChanged additions_and_changes(const v1::Plant& before, const v1::Plant& after);

}  // namespace takt
