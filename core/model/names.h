#pragma once

#include "core/model/by_id.h"

namespace takt {

/// Numbers names in the order in which they are first seen. The text must outlive it.
template <typename Position>
class Names {
public:
    Position intern(const Id& name) { return positions_.try_emplace(name, Position{size()}).first->second; }

    [[nodiscard]] Position find(const Id& name) const {
        const auto found = positions_.find(name);
        return found == positions_.end() ? Position() : found->second;
    }

    [[nodiscard]] int size() const { return static_cast<int>(positions_.size()); }

private:
    ById<Position> positions_;
};

}  // namespace takt
