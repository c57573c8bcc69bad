#pragma once

#include <vector>

#include "core/state/indexed_state.h"
#include "takt/v1/event.pb.h"

namespace takt::simulation {

/// Buys what the open orders lack of the materials that have a lead time. Without a buyer, such work would stay a lead
/// time away for ever. A purchase is entered with the material's stock, so the buyer keeps books of the floor's events.
class Buyer {
public:
    explicit Buyer(v1::Scenario scenario) : books_(std::move(scenario)) {}

    /// Takes the events of this instant, and adds one for each material that is now short.
    void follow(std::vector<v1::Event>& events, Time now);

private:
    /// What the work that has not begun will draw.
    [[nodiscard]] double need_of(const std::string& material) const;

    v1::Scenario books_;
    IndexedState indexed_{books_};
    bool has_looked_ = false;
};

}  // namespace takt::simulation
