#include "core/batch/batch_mix.h"

#include <cmath>
#include <limits>
#include <numeric>

#include "core/batch/needs.h"

namespace takt {
namespace {

class MixSearch {
public:
    explicit MixSearch(const std::vector<double>& sizes) : sizes_(sizes), counts_(sizes.size()) {}

    // NOLINTNEXTLINE(misc-no-recursion): one level for each size.
    void cover(std::size_t position, double quantity) {
        const auto most =
            static_cast<std::int64_t>(std::max(0.0, std::ceil((quantity - kQuantityTolerance) / sizes_[position])));
        if (position + 1 == sizes_.size()) {
            counts_[position] = most;
            consider(static_cast<double>(most) * sizes_[position] - quantity);
            return;
        }
        constexpr std::int64_t kMostExchanged = 30;
        for (std::int64_t count = most; count >= std::max<std::int64_t>(0, most - kMostExchanged); --count) {
            counts_[position] = count;
            cover(position + 1, quantity - static_cast<double>(count) * sizes_[position]);
            if (mixes_left_ <= 0) return;
        }
    }

    [[nodiscard]] const std::vector<std::int64_t>& best() const { return best_; }

private:
    void consider(double surplus) {
        --mixes_left_;
        const std::int64_t batches = std::reduce(counts_.begin(), counts_.end());
        const bool is_tied = std::abs(surplus - best_surplus_) <= kQuantityTolerance;
        if (is_tied ? batches >= std::reduce(best_.begin(), best_.end()) : surplus > best_surplus_) return;
        best_ = counts_;
        best_surplus_ = surplus;
    }

    const std::vector<double>& sizes_;
    std::vector<std::int64_t> counts_;
    std::vector<std::int64_t> best_;
    double best_surplus_ = std::numeric_limits<double>::max();
    int mixes_left_ = 100'000;
};

}  // namespace

std::vector<std::int64_t> mix_batches(const std::vector<double>& sizes, double quantity) {
    MixSearch search(sizes);
    search.cover(0, quantity);
    return search.best();
}

}  // namespace takt
