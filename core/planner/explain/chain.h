#pragma once

#include <string_view>
#include <vector>

#include "proto/values/time.h"
#include "takt/v1/cause.pb.h"

namespace takt {

/// One link of a chain: a v1::Cause that points into the scenario and the schedule, and so costs no allocation.
struct ChainLink {
    v1::Cause::Kind kind = v1::Cause::UNSPECIFIED;
    Seconds duration = 0;
    std::string_view machine;
    std::string_view order;
    std::string_view step;
    std::string_view item;
    std::string_view name;
    std::string_view skill;
    std::string_view note;
    Time until = kNever;
    std::uint32_t count = 0;
    std::uint32_t load = 0;
    double quantity = 0;

    void write(v1::Cause& cause) const;
};
using Chain = std::vector<ChainLink>;

}  // namespace takt
