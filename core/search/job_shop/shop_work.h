#pragma once

#include <optional>
#include <vector>

#include "core/search/frame/open_work.h"
#include "core/search/job_shop/shop.h"

namespace takt::job_shop {

/// The open work as a shop in elapsed time, and the way back.
struct ShopWork {
    Shop shop;
    /// The order and options of the open work's best plan.
    ShopSolution start;
    /// By option.
    std::vector<Choice> choices;
    /// Even its worst solution is shorter than kLongest. Otherwise only a good one is, and it can only be dispatched.
    bool fits_any_order = true;

    [[nodiscard]] std::vector<Choice> choices_of(const ShopSolution& solution) const;
};

/// None if the work has rules that a shop lacks, or if its times or setup tables are too large.
std::optional<ShopWork> read_shop(const OpenWork& open_work);

}  // namespace takt::job_shop
