#pragma once

#include <vector>

#include "core/check/stock_projection.h"

namespace takt {

/// When a material runs short, for any supply that is added to it.
class MaterialNeeds {
public:
    /// When the stock is held against its safety stock. It may never be negative, and `final_stock` is wanted at the
    /// last demand.
    enum class Review : std::uint8_t { kAtEachChange, kAtEachDaysEnd };

    /// `draws` are negative. Of the scenario it reads the time, the zone and the last demand.
    MaterialNeeds(const v1::Scenario& scenario, const v1::Material& material, std::vector<StockChange> draws,
                  Review review);

    /// The supply that meets every need.
    [[nodiscard]] double total() const { return shortages_.empty() ? 0 : shortages_.back().quantity; }
    /// The first shortage that this supply leaves, with all that is missing by then. Its time is kNever if none.
    [[nodiscard]] StockChange first_beyond(double supply) const;

private:
    /// By time, each greater than the one before.
    std::vector<StockChange> shortages_;
};

/// When `final_stock` is wanted: at the material's last demand, or else at that of any material. kNever with none.
Time final_time(const v1::Scenario& scenario, const v1::Material& material);

/// The level at `time`, or the first if that is later.
double level_at(const std::vector<StockLevel>& levels, Time time);

/// Quantities that differ by less count as equal.
constexpr double kQuantityTolerance = 1e-6;

}  // namespace takt
