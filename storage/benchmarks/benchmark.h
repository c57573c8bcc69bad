#pragma once

#include <string_view>
#include <vector>

#include "proto/values/result.h"
#include "takt/v1/scenario.pb.h"

namespace takt {

/// The names that `read_benchmark` takes.
std::vector<std::string_view> benchmark_formats();

/// Reads a public benchmark file into an empty scenario, which is best made on an arena: the setups of a large flow
/// shop are close to a million messages. Orders are J1.., steps 1.. and machines M1.. in file order, `now` is 0 and one
/// unit is one second. `instance`, counted from 1, picks from a file that holds several; 0 expects a single one.
Result<> read_benchmark(std::string_view text, std::string_view format, v1::Scenario& scenario, unsigned instance = 0);

}  // namespace takt
