#pragma once

#include <cstdint>
#include <string>

#include "takt/v1/scenario.pb.h"
#include "tests/support/dice.h"

namespace takt::testing_support {

/// A small, valid scenario with no work begun. The seed switches each feature of rules 1 to 12 on or off, so that
/// a few hundred seeds meet them in most combinations. Some orders are impossible.
v1::Scenario random_basic_scenario(std::uint64_t seed);

/// The same, and for every eighth seed with some of rules 13 to 20 as well.
v1::Scenario random_scenario(std::uint64_t seed);

/// A plain order for one of the plant's products, due within days of the scenario's now.
v1::Order random_order(const v1::Scenario& scenario, const std::string& id, Dice& dice);

}  // namespace takt::testing_support
