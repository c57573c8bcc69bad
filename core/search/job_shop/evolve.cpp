#include "core/search/job_shop/evolve.h"

#include <cmath>
#include <deque>

#include "core/search/frame/population.h"
#include "core/search/job_shop/job_loader.h"
#include "core/search/job_shop/relink.h"
#include "core/search/job_shop/tabu_search.h"

namespace takt::job_shop {
namespace {

struct alignas(64) ShopWorker {
    ShopWorker(const Shop& shop, std::int32_t bound, const Budget& budget, unsigned thread)
        : meter(budget), random(budget.seed * 1000 + thread), search(shop, bound, meter, random) {}

    Meter meter;
    Random random;
    TabuSearch search;
    ShopSolution child;
};

class ShopEvolution {
public:
    ShopEvolution(const Shop& shop, std::int32_t bound, const Budget& budget,
                  const std::function<void(const ShopSolution&)>& on_better)
        : shop_(shop), bound_(bound), on_better_(on_better) {
        for (unsigned thread = 0; thread < std::max(1U, budget.threads); ++thread) {
            workers_.emplace_back(shop, bound, budget, thread);
        }
    }

    void run(const ShopSolution& start) {
        descend_from(start);
        found_population();
        const double first_spacing = population_.mean_distance() * kFirstSpacing;
        const double first_progress = progress();
        while (!is_over()) {
            const std::uint64_t work = child_work();
            round([&](ShopWorker& worker) {
                worker.child = breed(worker.random);
                worker.search.improve(worker.child, work);
            });
            const double left = (1 - progress()) / (1 - first_progress);
            for (const ShopWorker& worker : workers_) population_.admit(worker.child, first_spacing * left, capacity_);
        }
    }

private:
    /// Searches of growing length. Their results are near the start, and they show how fast the budget goes.
    void descend_from(const ShopSolution& start) {
        best_ = start;
        best_.makespan = kLongest;
        constexpr double kShare = 0.005;
        std::uint64_t work = shop_.size() / 4 + 1;
        do {
            round([&](ShopWorker& worker) {
                worker.child = best_;
                worker.search.improve(worker.child, work);
            });
            work *= 2;
        } while (!is_over() && progress() < kShare && work < kMostChildWork);
    }

    /// The best solution so far is one of the founders, unless a short search from a fresh start beats it.
    void found_population() {
        const double size = shop_.size();
        capacity_ = static_cast<std::int32_t>(std::clamp(std::sqrt(total_work()) / (5 * size), 2.0, 40.0));
        while (!is_over() && population_.size() < capacity_) {
            const std::uint64_t work = child_work();
            const bool is_first = population_.size() == 0;
            round([&](ShopWorker& worker) {
                worker.child = load_jobs(shop_, worker.random);
                if (is_first && &worker == &workers_.front()) {
                    worker.search.improve(worker.child, work / 4);
                    if (best_.makespan < worker.child.makespan) worker.child = best_;
                }
                worker.search.improve(worker.child, work);
            });
            for (const ShopWorker& worker : workers_) population_.add(worker.child);
        }
    }

    ShopSolution breed(Random& random) const {
        const auto [one, other] = population_.pick_two(random);
        if (distance(one, other) < kAlike) return relink(shop_, one, random_solution(shop_, random), 0.2, random);
        return relink(shop_, one, other, 0.3 + 0.2 * random.share(), random);
    }

    template <typename MakeChild>
    void round(const MakeChild& make_child) {
        on_threads(workers_.size(), [&](unsigned thread) { make_child(workers_[thread]); });
        for (const ShopWorker& worker : workers_) {
            if (worker.child.makespan >= best_.makespan) continue;
            best_ = worker.child;
            on_better_(best_);
        }
    }

    [[nodiscard]] double progress() const { return workers_.front().meter.progress(); }
    [[nodiscard]] bool is_over() const { return progress() >= 1 || best_.makespan <= bound_; }

    /// What all threads will have done by the end, at the pace so far.
    [[nodiscard]] double total_work() const {
        return workers_.front().meter.projected_work() * static_cast<double>(workers_.size());
    }

    /// A large shop gets fewer generations, since a search needs moves in proportion to its size to get anywhere.
    [[nodiscard]] std::uint64_t child_work() const {
        const double size = shop_.size();
        const double work =
            std::max(total_work() / (capacity_ * kGenerations), std::min(total_work() / 8, size * size * 10));
        return static_cast<std::uint64_t>(std::clamp<double>(work, shop_.size(), kMostChildWork));
    }

    static constexpr double kGenerations = 16;
    /// As a share of the distance between the founders.
    static constexpr double kFirstSpacing = 0.3;
    /// Between parents as near as this there is nothing new to find.
    static constexpr double kAlike = 8;
    static constexpr std::uint64_t kMostChildWork = 200'000'000;

    const Shop& shop_;
    std::int32_t bound_;
    const std::function<void(const ShopSolution&)>& on_better_;
    std::deque<ShopWorker> workers_;
    Population<ShopSolution> population_;
    std::int32_t capacity_ = 2;
    ShopSolution best_;
};

}  // namespace

void evolve(const Shop& shop, const ShopSolution& start, std::int32_t bound, const Budget& budget,
            const std::function<void(const ShopSolution&)>& on_better) {
    ShopEvolution(shop, bound, budget, on_better).run(start);
}

}  // namespace takt::job_shop
