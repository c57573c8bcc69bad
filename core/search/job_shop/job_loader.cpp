#include "core/search/job_shop/job_loader.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace takt::job_shop {
namespace {

/// By machine: from -0.5 if it always comes first in a job to 0.5 if always last.
std::vector<double> machine_positions(const Shop& shop) {
    std::vector<double> positions(shop.machine_count());
    std::vector<double> counts(shop.machine_count());
    for (std::int32_t at = 0; at < shop.size(); ++at) {
        const ShopOperation& operation = shop.operations[at];
        const std::int32_t first = shop.job_starts[operation.job];
        const double position = (at - first + 0.5) / (shop.job_starts[operation.job + 1] - first) - 0.5;
        for (const ShopOption& option : shop.options_of(operation)) {
            positions[option.machine] += (position - positions[option.machine]) / ++counts[option.machine];
        }
    }
    return positions;
}

std::vector<std::int32_t> johnson_order(const Shop& shop, Random& random) {
    const std::vector<double> positions = machine_positions(shop);
    std::vector<double> early(shop.job_count(), 1e-3);
    std::vector<double> late(shop.job_count(), 1e-3);
    for (const ShopOperation& operation : shop.operations) {
        const ShopOption& option = shop.options[operation.first_option];
        const double position = positions[option.machine];
        (position < 0 ? early : late)[operation.job] += std::abs(position) * option.duration;
    }
    const auto noise = [&] { return 1 + 0.2 * random.share(); };
    std::vector<double> keys(shop.job_count());
    for (std::int32_t job = 0; job < shop.job_count(); ++job) {
        keys[job] = noise() / late[job];
        keys[job] -= noise() / early[job];
    }
    std::vector<std::int32_t> jobs(shop.job_count());
    std::iota(jobs.begin(), jobs.end(), 0);
    std::ranges::stable_sort(jobs, {}, [&](std::int32_t job) { return keys[job]; });
    return jobs;
}

class JobLoader {
public:
    explicit JobLoader(const Shop& shop) : shop_(shop), starts_(shop.size()), options_(shop.size()) {
        for (const auto [ready, row] : shop.machines) bookings_.push_back({{0, ready, row, 0}, {4 * kLongest}});
    }

    void load(std::int32_t job) {
        // A slower machine must be free much sooner to be worth the capacity that it wastes.
        constexpr std::int32_t kPriceOfDuration = 6;
        std::int32_t end = 0;
        for (std::int32_t at = shop_.job_starts[job]; at < shop_.job_starts[job + 1]; ++at) {
            const ShopOperation& operation = shop_.operations[at];
            const std::int32_t ready = std::max(operation.release, end + operation.lag);
            Gap best;
            std::int32_t best_score = std::numeric_limits<std::int32_t>::max();
            for (std::int32_t index = operation.first_option; index < operation.last_option; ++index) {
                const std::int32_t price = shop_.options[index].duration * kPriceOfDuration;
                if (ready + price >= best_score) break;
                const Gap gap = first_gap(shop_.options[index], ready);
                if (gap.start + price >= best_score) continue;
                best_score = gap.start + price;
                best = gap;
                options_[at] = index;
            }
            const ShopOption& option = shop_.options[options_[at]];
            starts_[at] = best.start;
            end = best.start + option.duration;
            std::vector<Booking>& bookings = bookings_[option.machine];
            bookings.insert(bookings.begin() + best.position, {best.start, end, option.row, option.column});
        }
    }

    [[nodiscard]] ShopSolution solution() const {
        ShopSolution loaded{std::vector<std::int32_t>(shop_.size()), options_};
        std::iota(loaded.order.begin(), loaded.order.end(), 0);
        std::ranges::stable_sort(loaded.order, {}, [&](std::int32_t operation) { return starts_[operation]; });
        return loaded;
    }

private:
    struct Booking {
        std::int32_t start = 0;
        std::int32_t end = 0;
        std::int32_t row = 0;
        std::int32_t column = 0;
    };

    struct Gap {
        std::int32_t start = 0;
        std::ptrdiff_t position = 0;
    };

    [[nodiscard]] Gap first_gap(const ShopOption& option, std::int32_t ready) const {
        const std::vector<Booking>& bookings = bookings_[option.machine];
        auto after = std::ranges::lower_bound(bookings.begin() + 1, bookings.end(), ready + option.duration, {},
                                              &Booking::start);
        for (;; ++after) {
            const Booking& before = after[-1];
            const std::int32_t start = std::max(ready, before.end + shop_.setups[before.row + option.column]);
            if (start + option.duration + shop_.setups[option.row + after->column] <= after->start) {
                return {start, after - bookings.begin()};
            }
        }
    }

    const Shop& shop_;
    /// By machine, in the order of time, between one for the past and one for the far future.
    std::vector<std::vector<Booking>> bookings_;
    std::vector<std::int32_t> starts_;
    std::vector<std::int32_t> options_;
};

}  // namespace

ShopSolution load_jobs(const Shop& shop, Random& random) {
    JobLoader loader(shop);
    for (const std::int32_t job : johnson_order(shop, random)) loader.load(job);
    return loader.solution();
}

ShopSolution random_solution(const Shop& shop, Random& random) {
    ShopSolution solution;
    for (const ShopOperation& operation : shop.operations) {
        solution.order.push_back(operation.job);
        solution.options.push_back(random.between(operation.first_option, operation.last_option - 1));
    }
    random.shuffle(solution.order);
    std::vector<std::int32_t> next = shop.job_starts;
    for (std::int32_t& job : solution.order) job = next[job]++;
    return solution;
}

}  // namespace takt::job_shop
