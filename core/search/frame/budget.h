#pragma once

#include <cstdint>
#include <functional>
#include <stop_token>

namespace takt {

/// How much a search may spend. It ends when any limit is reached; with none it returns its start.
struct Budget {
    /// The share of the caller's time that has gone, 1 or more when it is up. Called from several threads.
    std::function<double()> time_used;
    /// Work units for each thread, roughly one for each operation timed. With a seed and no clock, a result repeats.
    std::uint64_t work = 0;
    std::stop_token stop;
    unsigned threads = 1;
    std::uint64_t seed = 1;
};

}  // namespace takt
