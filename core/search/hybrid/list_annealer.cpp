#include "core/search/hybrid/list_annealer.h"

#include <array>
#include <numeric>
#include <span>

#include "core/search/hybrid/entry_decoder.h"

namespace takt {
namespace {

/// The first jobs are decoded forwards, and the last ones backwards on the mirrored shop, so that a change at one end
/// does not scramble the other.
class EntryAnnealer {
public:
    /// The first `front` jobs of the order go forwards.
    EntryAnnealer(const HybridShop& shop, std::int32_t front, Runner& runner)
        : shop_(shop),
          mirror_(front < shop.jobs ? shop.mirrored() : HybridShop()),
          front_(front),
          runner_(runner),
          decoders_{EntryDecoder(shop), EntryDecoder(mirror_)},
          mean_work_(shop.mean_work()),
          levels_(shop.stages.size()) {
        // Jobs that are quick to reach the later stages come first (Palmer 1965).
        std::vector<std::pair<std::int32_t, double>> ranks(shop.jobs);
        for (std::size_t at = shop.stages.size(); at-- > 0;) {
            for (std::int32_t job = 0; job < shop.jobs; ++job) {
                const HybridShop::Visit& visit = shop.stages[at].visits[job];
                if (visit.least_work < 0) continue;
                ranks[job] = {visit.release,
                              ranks[job].second + (shop.stages.size() - 1 - 2.0 * at) * visit.least_work};
            }
        }
        current_.order.resize(shop.jobs);
        std::iota(current_.order.begin(), current_.order.end(), 0);
        std::ranges::stable_sort(current_.order, {}, [&](std::int32_t job) { return ranks[job]; });
        for (std::vector<std::int32_t>& ends : current_.ends) ends.resize(decoders_[0].stations());
        for (std::vector<double>& loads : current_.loads) loads.resize(shop.stages.size());
        loads_.resize(shop.stages.size());
        for (std::int32_t job = 0; job < shop.jobs; ++job) {
            for (auto load = loads_.begin(); const HybridShop::Stage& stage : shop.stages) {
                *load++ += job_loads_.emplace_back(std::max(stage.visits[job].least_work, 0));
            }
        }
        depths_ = {front_, shop.jobs - front_};
    }

    /// Settles the two ends first, and works inwards. Until a job is reached, only its work counts.
    void anneal(double until) {
        constexpr std::int32_t kFirstDepth = 12;
        constexpr std::int32_t kDepthStep = 4;
        const double began = runner_.meter.progress();
        const std::array full = depths_;
        const std::int32_t steps = front_ < shop_.jobs ? std::max<int>(0, (full[1] - kFirstDepth) / kDepthStep) : 0;
        const double inwards = (until - began) * (runner_.thread % 2 == 0 ? 0.8 : 0.55);
        for (std::int32_t step = 0; step < steps; ++step) {
            depths_.fill(kFirstDepth + step * kDepthStep);
            anneal_depths(began + inwards * (step + 1) / steps);
        }
        depths_ = full;
        anneal_depths(until);
    }

    /// Joins the queues that end latest to those that begin latest.
    HybridPlan best_plan() {
        HybridPlan plan;
        for (const HybridShop::Stage& stage : shop_.stages) plan.queues.emplace_back(stage.stations.size());
        HybridShop::Queues backs(plan.queues.rbegin(), plan.queues.rend());
        decode(best_, 0, &plan.queues);
        decode(best_, 1, &backs);
        const std::int32_t* front_ends = best_.ends[0].data();
        const std::int32_t* back_ends = best_.ends[1].data() + best_.ends[1].size();
        for (auto back = backs.rbegin(); auto& queues : plan.queues) {
            back_ends -= queues.size();
            std::vector<std::int32_t> fronts(queues.size());
            std::iota(fronts.begin(), fronts.end(), 0);
            std::vector<std::int32_t> partners = fronts;
            std::ranges::stable_sort(fronts, {}, [&](std::int32_t station) { return front_ends[station]; });
            std::ranges::stable_sort(partners, {}, [&](std::int32_t station) { return -back_ends[station]; });
            for (auto partner = partners.begin(); const std::int32_t station : fronts) {
                const std::vector<std::int32_t>& rest = (*back)[*partner++];
                queues[station].insert(queues[station].end(), rest.rbegin(), rest.rend());
            }
            front_ends += queues.size();
            ++back;
        }
        plan.makespan = shop_.makespan(plan.queues, reversed_);
        return plan;
    }

private:
    struct State {
        std::vector<std::int32_t> order;
        /// Of the stations, from the front and from the back.
        std::array<std::vector<std::int32_t>, 2> ends;
        /// The work that each side takes from each stage.
        std::array<std::vector<double>, 2> loads;
        std::int32_t makespan = 0;
        double energy = 0;
    };

    void anneal_depths(double until) {
        const double began = runner_.meter.progress();
        evaluate(current_, 0, shop_.jobs - 1);
        best_ = current_;
        while (runner_.goes_on(is_whole() ? best_.makespan : INT32_MAX, until)) {
            candidate_ = current_;
            const auto [from, to] = change(candidate_.order);
            if (from == to) continue;
            evaluate(candidate_, std::min(from, to), std::max(from, to));
            const double cooled = (runner_.meter.progress() - began) / (until - began);
            const double temperature = mean_work_ * std::lerp(0.012, 0.002, cooled);
            if (candidate_.energy < best_.energy) best_ = candidate_;
            if (candidate_.energy <= current_.energy + temperature * runner_.random.exponential()) {
                std::swap(current_, candidate_);
            }
        }
        current_ = best_;
    }

    [[nodiscard]] bool is_whole() const { return depths_[0] + depths_[1] == shop_.jobs; }

    void decode(State& state, std::size_t side, HybridShop::Queues* queues = nullptr) {
        if (side == 1) reversed_.assign(state.order.rbegin(), state.order.rbegin() + depths_[1]);
        const std::span<const std::int32_t> jobs = side == 0 ? std::span(state.order).first(depths_[0]) : reversed_;
        if (!is_whole()) {
            std::vector<double>& loads = state.loads[side];
            std::ranges::fill(loads, 0);
            for (const std::size_t job : jobs) {
                std::transform(loads.begin(), loads.end(), &job_loads_[job * loads.size()], loads.begin(), std::plus());
            }
        }
        decoders_[side].decode(jobs, state.ends[side].data(), queues);
        runner_.meter.spend(decoders_[side].work());
    }

    /// After a change from position `first` to `last`. The energy leans towards a soft maximum of the stages' mean
    /// spans, since exchanges between stations can level the rest.
    void evaluate(State& state, std::int32_t first, std::int32_t last) {
        if (first < depths_[0]) decode(state, 0);
        if (last >= shop_.jobs - depths_[1]) decode(state, 1);
        auto front = state.ends[0].begin();
        auto back = state.ends[1].rbegin();
        state.makespan = 0;
        for (std::size_t at = 0; at < levels_.size(); ++at) {
            const HybridShop::Stage& stage = shop_.stages[at];
            double sum = is_whole() ? 0 : loads_[at] - state.loads[0][at] - state.loads[1][at];
            for (std::size_t station = 0; station < stage.stations.size(); ++station) {
                const std::int32_t span = *front++ + *back++;
                sum += span;
                state.makespan = std::max(state.makespan, span);
            }
            levels_[at] = sum / static_cast<double>(stage.stations.size());
        }
        const double highest = std::ranges::max(levels_);
        const double softness = mean_work_ * (0.15 + 0.04 * std::sqrt(shop_.jobs - depths_[0] - depths_[1]));
        double weight = 0;
        for (const double level : levels_) weight += std::exp((level - highest) / softness);
        state.energy = std::lerp(state.makespan, highest + softness * std::log(weight), is_whole() ? 0.8 : 1);
    }

    /// Mostly among the jobs that were reached last. Returns the two positions concerned.
    std::pair<std::int32_t, std::int32_t> change(std::vector<std::int32_t>& order) {
        Random& random = runner_.random;
        const std::int32_t last = shop_.jobs - 1;
        const std::size_t side = depths_[1] > 0 ? random.below(2) : 0;
        const std::int32_t depth = depths_[side];
        std::int32_t from = depth - 1 - random.below(random.chance(0.7) ? std::min(depth, 16) : depth);
        if (depths_[1] == 0) from = random.below(depth);
        if (side == 1) from = last - from;
        const std::int32_t reach = random.chance(0.5) ? 8 : last;
        std::int32_t to = random.between(std::max(0, from - reach), std::min(last, from + reach));
        if (random.chance(0.5)) std::swap(from, to);
        const auto at = [&](std::int32_t position) { return order.begin() + position; };
        if (random.chance(0.5)) {
            std::swap(order[from], order[to]);
        } else {
            from < to ? std::rotate(at(from), at(from + 1), at(to + 1)) : std::rotate(at(to), at(from), at(from + 1));
        }
        runner_.meter.spend(1);
        return {from, to};
    }

    const HybridShop& shop_;
    HybridShop mirror_;
    std::int32_t front_;
    Runner& runner_;
    std::array<EntryDecoder, 2> decoders_;
    double mean_work_;
    State current_;
    State candidate_;
    State best_;
    std::vector<std::int32_t> reversed_;
    std::vector<double> levels_;
    /// How many jobs are decoded from each end.
    std::array<std::int32_t, 2> depths_{};
    /// By stage, and by job and stage.
    std::vector<double> loads_;
    std::vector<double> job_loads_;
};

/// The mirrored shop knows no releases and no attached setups, and any of its queues must suit any station.
bool can_end_backwards(const HybridShop& shop, std::int32_t bound) {
    const auto is_free = [&](const HybridShop::Visit& visit) {
        return !visit.is_attached && visit.release <= bound / 4;
    };
    return std::ranges::all_of(shop.stages, [&](const HybridShop::Stage& stage) {
        return stage.has_twin_stations() && std::ranges::all_of(stage.visits, is_free);
    });
}

}  // namespace

HybridPlan anneal_entry_order(const HybridShop& shop, Runner& runner, double until) {
    EntryAnnealer annealer(shop, can_end_backwards(shop, runner.bound) ? (shop.jobs + 1) / 2 : shop.jobs, runner);
    annealer.anneal(until);
    return annealer.best_plan();
}

}  // namespace takt
