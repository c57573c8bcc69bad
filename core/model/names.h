#pragma once

#include <string_view>
#include <unordered_map>

namespace takt {

/// Numbers names in the order in which they are first seen. The text must outlive it.
template <typename Position>
class Names {
public:
    Position intern(std::string_view name) { return positions_.try_emplace(name, Position{size()}).first->second; }

    [[nodiscard]] Position find(std::string_view name) const {
        const auto found = positions_.find(name);
        return found == positions_.end() ? Position() : found->second;
    }

    [[nodiscard]] int size() const { return static_cast<int>(positions_.size()); }

private:
    std::unordered_map<std::string_view, Position> positions_;
};

}  // namespace takt
