#include "proto/values/suggester.h"

#include <algorithm>
#include <vector>

#include "proto/values/text.h"

namespace takt {
namespace {

/// On each side, in each direction of reading.
constexpr std::size_t kNeighbours = 16;

std::string lower_backwards(std::string_view name) {
    std::string key = to_lower(name);
    std::ranges::reverse(key);
    return key;
}

}  // namespace

void Suggester::add(std::string_view name) {
    forwards_.emplace(to_lower(name), name);
    backwards_.emplace(lower_backwards(name), name);
}

void Suggester::remove(std::string_view name) {
    forwards_.erase({to_lower(name), std::string(name)});
    backwards_.erase({lower_backwards(name), std::string(name)});
}

std::string Suggester::suggest(std::string_view unknown) const {
    std::vector<std::string_view> near;
    const auto add_neighbours = [&](const Sorted& names, const std::string& key) {
        const auto place = names.lower_bound({key, ""});
        const auto last = std::ranges::next(place, kNeighbours, names.end());
        for (auto name = std::ranges::prev(place, kNeighbours, names.begin()); name != last; ++name) {
            near.emplace_back(name->second);
        }
    };
    if (forwards_.size() <= 4 * kNeighbours) {
        for (const auto& [key, name] : forwards_) near.emplace_back(name);
    } else {
        add_neighbours(forwards_, to_lower(unknown));
        add_neighbours(backwards_, lower_backwards(unknown));
    }
    std::ranges::sort(near);
    near.erase(std::unique(near.begin(), near.end()), near.end());
    return takt::suggest(unknown, near, forwards_.size() - near.size());
}

}  // namespace takt
