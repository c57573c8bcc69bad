#pragma once

#include <cstdint>

#include "takt/v1/scenario.pb.h"

namespace takt::testing_support {

/// The defaults give about 6,000 operations.
struct PlantSize {
    int machines = 51;
    int orders = 828;
};

/// A make-to-order works for benchmarks: work centres of three machines, two and three shifts over a change of the
/// clocks, family changeovers and a crew of setters, with due dates spread over the time that its load takes.
v1::Scenario large_scenario(PlantSize size = {}, std::uint64_t seed = 1);

}  // namespace takt::testing_support
