#include "core/search/project/evolve.h"

#include <cmath>
#include <deque>

#include "core/search/frame/meter.h"
#include "core/search/frame/population.h"
#include "core/search/project/breeder.h"
#include "core/search/project/justifier.h"

namespace takt::project {
namespace {

/// One thread's copy of the population, and its tools.
class alignas(64) Island {
public:
    Island(const Project& project, std::int32_t bound, const Budget& budget, unsigned thread)
        : bound_(bound),
          meter_(budget),
          random_(budget.seed * 1000 + thread),
          justifier_(project),
          breeder_(project, random_) {}

    [[nodiscard]] const Meter& meter() const { return meter_; }
    [[nodiscard]] const ProjectTimes& best() const { return best_; }
    [[nodiscard]] const Population<ProjectTimes>& population() const { return population_; }

    /// Small changes to the best list so far, which at first is `start`.
    void descend(const OperationList& start, std::uint64_t work) {
        if (best_.starts.empty()) {
            child_.lists[kForward] = start;
            justify(kForward, kLongest);
        }
        for (const std::uint64_t limit = meter_.spent() + work; goes_on(limit);) {
            child_.lists[kForward] = best_.lists[kForward];
            breeder_.shift(kForward, child_.lists[kForward]);
            justify(kForward, best_.makespan);
        }
    }

    void settle(std::int32_t capacity) {
        capacity_ = capacity;
        population_.add(best_);
        while (population_.size() < capacity && !meter_.is_spent()) {
            const Direction direction = any_direction();
            breeder_.sample(direction, child_.lists[direction]);
            justify(direction, kLongest);
            population_.add(child_);
        }
    }

    void breed(const Population<ProjectTimes>& migrants, double spacing, std::uint64_t work) {
        for (const ProjectTimes& migrant : migrants.members()) population_.admit(migrant, spacing, capacity_);
        std::int32_t worst = population_.worst_makespan();
        for (const std::uint64_t limit = meter_.spent() + work; goes_on(limit);) {
            const Direction direction = any_direction();
            const auto [mother, father] = population_.pick_two(random_);
            breeder_.cross(mother.lists[direction], father.lists[direction], child_.lists[direction]);
            for (std::int32_t count = random_.between(0, 2); count > 0; --count) {
                breeder_.shift(direction, child_.lists[direction]);
            }
            if (!justify(direction, worst)) continue;
            population_.admit(child_, spacing, capacity_);
            worst = population_.worst_makespan();
        }
    }

private:
    [[nodiscard]] bool goes_on(std::uint64_t limit) const {
        return meter_.spent() < limit && !meter_.is_spent() && best_.makespan > bound_;
    }

    Direction any_direction() { return random_.below(2) == 0 ? kForward : kBackward; }

    bool justify(Direction direction, std::int32_t wanted) {
        const bool is_wanted = justifier_.justify(child_, direction, wanted);
        meter_.spend(justifier_.take_work());
        if (is_wanted && child_.makespan < best_.makespan) best_ = child_;
        return is_wanted;
    }

    std::int32_t bound_;
    Meter meter_;
    Random random_;
    Justifier justifier_;
    Breeder breeder_;
    Population<ProjectTimes> population_;
    std::int32_t capacity_ = 0;
    ProjectTimes child_;
    ProjectTimes best_;
};

}  // namespace

void evolve(const Project& project, const OperationList& start, std::int32_t bound, const Budget& budget,
            const std::function<void(const ProjectTimes&)>& on_better) {
    std::deque<Island> islands;
    for (unsigned thread = 0; thread < std::max(1U, budget.threads); ++thread)
        islands.emplace_back(project, bound, budget, thread);
    const Meter& meter = islands.front().meter();
    std::int32_t best = kLongest;
    const auto round = [&](const auto& work) {
        on_threads(islands.size(), work);
        for (const Island& island : islands) {
            if (island.best().makespan >= best) continue;
            best = island.best().makespan;
            on_better(island.best());
        }
        return best > bound && !meter.is_spent();
    };

    // These rounds also show how fast the budget goes.
    constexpr std::uint64_t kMostRoundWork = 2'000'000;
    for (std::uint64_t work = project.size(); meter.progress() < 0.005 && work < kMostRoundWork; work *= 2) {
        if (!round([&](unsigned thread) { islands[thread].descend(start, work); })) return;
    }
    const double schedules = meter.projected_work() * static_cast<double>(islands.size()) / project.size();
    const auto capacity = static_cast<std::int32_t>(std::clamp(std::sqrt(schedules) / 4, 4.0, 400.0));
    if (!round([&](unsigned thread) { islands[thread].settle(capacity); })) return;

    const double first_spacing = islands.front().population().mean_distance() * 0.3;
    std::vector<Population<ProjectTimes>> migrants(islands.size());
    for (bool goes_on = true; goes_on;) {
        const double spacing = first_spacing * (1 - meter.progress());
        const auto work =
            static_cast<std::uint64_t>(std::clamp<double>(meter.projected_work() / 80, 1, kMostRoundWork));
        for (std::size_t at = 0; at < islands.size() && islands.size() > 1; ++at) {
            migrants[at] = islands[(at + 1) % islands.size()].population();
        }
        goes_on = round([&](unsigned thread) { islands[thread].breed(migrants[thread], spacing, work); });
    }
}

}  // namespace takt::project
