#pragma once

#include "core/model/by_id.h"

namespace takt {

/// Numbers names in the order in which they are first seen. The text must outlive it.
template <typename Position>
class Names {
public:
    Position intern(const Id& name) { return positions_.try_emplace(name, Position{size()}).first->second; }

    /// For a table whose rows may be given up, so that its names are fewer than its positions.
    void set(const Id& name, Position position) { positions_.insert_or_assign(name, position); }
    void erase(const Id& name) { positions_.erase(name); }

    [[nodiscard]] Position find(const Id& name) const {
        const auto found = positions_.find(name);
        return found == positions_.end() ? Position() : found->second;
    }

    [[nodiscard]] int size() const { return static_cast<int>(positions_.size()); }

private:
    ById<Position> positions_;
};

}  // namespace takt
