#pragma once

#include <optional>
#include <vector>

#include "core/search/job_shop/shop.h"
#include "core/search/residual.h"

namespace takt::job_shop {

/// A residual's open work as a shop in elapsed time, and the way back.
struct ShopWork {
    Shop shop;
    /// The order and modes of the residual's best plan.
    Solution start;
    /// By mode.
    std::vector<Choice> choices;

    [[nodiscard]] std::vector<Choice> choices_of(const Solution& solution) const;
};

/// None if the work has rules that a shop lacks, or if its times or setup tables are too large.
std::optional<ShopWork> read_shop(const Residual& residual);

}  // namespace takt::job_shop
