#pragma once

#include <cstdint>
#include <cstdlib>
#include <string>
#include <utility>

namespace takt::testing_support {

/// The first and last seed to try: from 1 to the usual count, or as TAKT_SEEDS says with "17" or "1-5000".
inline std::pair<std::uint64_t, std::uint64_t> seed_range(std::uint64_t usual_count) {
    const char* wanted = std::getenv("TAKT_SEEDS");
    if (wanted == nullptr) return {1, usual_count};
    const std::string range = wanted;
    return {std::stoull(range), std::stoull(range.substr(range.find('-') + 1))};
}

}  // namespace takt::testing_support
