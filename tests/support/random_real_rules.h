#pragma once

#include "takt/v1/scenario.pb.h"
#include "tests/support/dice.h"

namespace takt::testing_support {

/// Scatters the fields of rules 13 to 20 over a valid scenario with no work begun, in whatever combinations validation
/// lets through. Its orders may become impossible.
void add_real_rules(v1::Scenario& scenario, Dice& dice);

}  // namespace takt::testing_support
