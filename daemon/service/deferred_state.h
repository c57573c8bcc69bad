#pragma once

#include <memory>

#include "core/model/change.h"

namespace takt {

/// The state at one moment, held as an earlier state and the changes since. The first reader makes the copy, on its own
/// thread, so handing a state to a search or a request delays no event. Any thread can read it.
class DeferredState {
public:
    DeferredState() : DeferredState(v1::Scenario()) {}
    explicit DeferredState(v1::Scenario state);

    /// The state after the change. This one stays as it is.
    [[nodiscard]] DeferredState after(std::shared_ptr<const Change> change) const;

    /// How many changes the first reader has to apply.
    [[nodiscard]] std::size_t backlog() const;

    const v1::Scenario& operator*() const;
    const v1::Scenario* operator->() const { return &**this; }

private:
    struct Parts;
    explicit DeferredState(std::shared_ptr<Parts> parts) : parts_(std::move(parts)) {}

    std::shared_ptr<Parts> parts_;
};

}  // namespace takt
