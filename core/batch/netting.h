#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "proto/values/result.h"
#include "takt/v1/event.pb.h"

namespace takt {

struct Netting {
    /// The `order` and `order_cancelled` events that bring the orders in line. None if they are.
    std::vector<v1::Event> events;
    /// The needs that netting cannot meet by itself.
    std::vector<std::string> warnings;
};

/// Turns demands and stock targets into batch orders (Medeiros 1995, sections 3.3 and 4.2), products before their
/// ingredients. An order named `net-<product>-<number>` is netting's own to change or cancel, until it has progress,
/// a pin or a hold. Every other order stays, and covers the first needs. New numbers are at least `first_number`.
/// The scenario must be valid and have a `now`. Fails if a product would need an absurd number of batches.
Result<Netting> net(const v1::Scenario& scenario, std::uint64_t first_number = 1);

}  // namespace takt
