#pragma once

#include <cmath>
#include <cstdint>
#include <iterator>
#include <utility>

namespace takt {

/// SplitMix64 (Steele, Lea and Flood 2014). The standard's distributions differ between libraries, so a seed would
/// not give the same plan everywhere.
class Random {
public:
    explicit Random(std::uint64_t seed) : state_(seed) { state_ = next(); }

    std::uint64_t next() {
        std::uint64_t bits = state_ += 0x9e3779b97f4a7c15;
        bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
        bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
        return bits ^ (bits >> 31);
    }

    /// From 0 to `count - 1`.
    template <typename Count>
    std::int32_t below(Count count) {
        return static_cast<std::int32_t>(((next() >> 32) * static_cast<std::uint64_t>(count)) >> 32);
    }

    /// Both ends included.
    std::int32_t between(std::int32_t low, std::int32_t high) { return low + below(high - low + 1); }

    /// Above 0, and at most 1.
    double share() { return static_cast<double>((next() >> 11) + 1) * 0x1p-53; }

    bool chance(double probability) { return share() <= probability; }

    /// With a mean of 1.
    double exponential() { return -std::log(share()); }

    template <typename Items>
    auto pick(const Items& items) {
        return items[below(std::size(items))];
    }

    template <typename Items>
    void shuffle(Items& items) {
        for (auto count = std::ssize(items); count > 1; --count) std::swap(items[count - 1], items[below(count)]);
    }

private:
    std::uint64_t state_;
};

}  // namespace takt
