#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <random>
#include <vector>

namespace takt::testing_support {

/// Random choices that a seed repeats on every platform, which the standard distributions do not promise.
class Dice {
public:
    explicit Dice(std::uint64_t seed) : engine_(seed) {}

    /// Both ends included.
    int between(int least, int most) {
        return least + static_cast<int>(engine_() % static_cast<std::uint64_t>(most - least + 1));
    }
    bool percent(int chance) { return between(1, 100) <= chance; }

    template <typename Items>
    const auto& one_of(const Items& items) {
        return items[between(0, static_cast<int>(items.size()) - 1)];
    }

    /// Up to `count` different numbers below `limit`, in random order.
    std::vector<int> sample(int count, int limit) {
        std::vector<int> numbers(limit);
        std::iota(numbers.begin(), numbers.end(), 0);
        for (int index = 0; index < limit; ++index) std::swap(numbers[index], numbers[between(index, limit - 1)]);
        numbers.resize(std::min(count, limit));
        return numbers;
    }

private:
    std::mt19937_64 engine_;
};

}  // namespace takt::testing_support
