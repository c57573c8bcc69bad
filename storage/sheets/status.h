#pragma once

#include <string_view>

namespace takt::sheets {

/// The label of an order that its status holds, so that a later status releases it and never a planner's hold.
constexpr const char* kHoldLabel = "held by status";

/// What a business system's status means for planning.
enum class Standing { kOpen, kHeld, kClosed, kUnknown };

/// "In progress", "On hold", "Cancelada", or SAP's "REL PRT TECO". A status with a word that is not known is not taken
/// as closed: "Setup complete" ends no order.
Standing standing_of(std::string_view status);

}  // namespace takt::sheets
