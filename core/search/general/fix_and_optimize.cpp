#include "core/search/general/fix_and_optimize.h"

#include <deque>

#include "core/search/frame/bandit.h"
#include "core/search/frame/meter.h"
#include "core/search/frame/prediction.h"
#include "core/search/frame/thermostat.h"
#include "core/search/list/list_mover.h"
#include "core/search/list/list_timer.h"
#include "core/search/rebuild/rebuilder.h"

namespace takt {
namespace {

/// The kinds of step: each Ruin, and then this.
constexpr std::size_t kListMove = graph::kRuinCount;

/// Ranks plans as Cost does, near enough to anneal on.
double energy_of(const Cost& cost) {
    constexpr double kPerHourBroken = 100.0 / kHour;
    return cost.objective + 1e6 * cost.missed_pins +
           kPerHourBroken * static_cast<double>(10 * cost.exceeded_waits + cost.past_deadline);
}

/// One thread's walk from plan to plan.
class alignas(64) Walk {
public:
    Walk(OpenWork& open_work, const graph::OperationGraph* graph, const Budget& budget, Heat heat, unsigned thread)
        : open_work_(open_work),
          problem_(open_work.problem()),
          graph_(graph),
          heat_(heat),
          random_(budget.seed * 1000 + thread),
          meter_(budget),
          timed_(problem_),
          timer_(timed_),
          mover_(open_work, random_),
          best_(open_work.best()) {
        bandit_.add(kListMove, graph != nullptr ? 0.3 : 1);
        constexpr std::size_t kMostSlackCells = 1 << 22;
        if (graph != nullptr && graph->operations().size() * graph->costly_operations().size() < kMostSlackCells)
            rebuilder_.emplace(*graph, open_work.touched(), random_);
        if (rebuilder_) mover_.keep_routes();
        for (std::size_t kind = 0; rebuilder_ && kind < graph::kRuinCount; ++kind) {
            const auto ruin = static_cast<graph::Ruin>(kind);
            if (rebuilder_->offers(ruin)) bandit_.add(kind, ruin == graph::Ruin::kTouched ? 10 : 1);
        }
        go_to(best_);
    }

    [[nodiscard]] const Plan& best() const { return best_; }
    [[nodiscard]] const Plan& current() const { return current_; }
    [[nodiscard]] double energy() const { return energy_; }

    void go_to(const Plan& plan) {
        timed_.limit_delays(TimedPlan::kUsualDelays);
        timed_.load(plan);
        constexpr int kMostDelaysInSearch = 300;
        timed_.limit_delays(kMostDelaysInSearch);
        candidate_ = {plan.selection, {}, {}, plan.cost};
        accept(energy_of(plan.cost) + slackness());
        reload();
    }

    void run(double until) {
        while (meter_.progress() < until) {
            const std::uint64_t work_before = work_done();
            const std::size_t kind = bandit_.pick();
            const double loss = kind == kListMove ? move_in_list() : rebuild(static_cast<graph::Ruin>(kind));
            const std::uint64_t work = work_done() - work_before + 1;
            bandit_.reward(std::max(0.0, -loss), work);
            meter_.spend(work);
            ++steps_;
        }
        confirm(estimate_);
    }

private:
    [[nodiscard]] std::uint64_t work_done() const {
        return timed_.work_done() + mover_.work_done() + copied_ / 8 + (rebuilder_ ? rebuilder_->work_done() : 0);
    }

    /// The more often each order can be moved in the time, the further the plan can afford to be melted.
    [[nodiscard]] double temperature() const {
        const double progress = meter_.progress();
        const double steps = static_cast<double>(steps_) / std::max(progress, 1e-3);
        const double hottest =
            std::min(3.0, std::sqrt(steps / static_cast<double>(graph_->costly_operations().size()) / 300));
        return heat_.first * graph_->usual_loss() * hottest * std::pow(heat_.last_share, progress);
    }

    double tolerance() {
        return graph_ != nullptr ? temperature() * random_.exponential() : thermostat_.tolerance(random_);
    }

    /// These two give the change in energy.
    double move_in_list() {
        confirm(estimate_);
        candidate_ = current_;
        copied_ += candidate_.choices.size();
        if (!mover_.change(current_, candidate_)) return 0;
        const std::optional<double> energy = time_candidate();
        if (!energy) return 0;
        const double loss = *energy - energy_;
        const bool is_accepted = loss <= tolerance() || candidate_.cost.better_than(best_.cost);
        if (loss > 1e-9) thermostat_.observe(loss, is_accepted, meter_.progress());
        if (!is_accepted) return 0;
        accept(*energy);
        reload();
        return loss;
    }

    double rebuild(graph::Ruin ruin) {
        if (!is_loaded_) {
            copied_ += current_.choices.size();
            return 0;
        }
        const double before = estimate_;
        const double most_loss = tolerance();
        const std::optional<double> loss = rebuilder_->change(ruin, most_loss);
        if (!loss) return 0;
        estimate_ += *loss;
        if (++unconfirmed_ < trust_ && estimate_ >= best_energy_ - kSlight * graph_->usual_loss()) return *loss;
        return confirm(before + most_loss) ? estimate_ - before : 0;
    }

    /// Times the rebuilder's changes under all the rules, and keeps them if the energy is within the limit.
    bool confirm(double limit) {
        if (std::exchange(unconfirmed_, 0) == 0) return true;
        candidate_.selection = current_.selection;
        candidate_.choices.assign(open_work_.frozen().begin(), open_work_.frozen().end());
        rebuilder_->append_choices(candidate_.choices);
        const std::optional<double> energy = time_candidate();
        const double slight = kSlight * graph_->usual_loss();
        constexpr int kMostTrust = 100;
        trust_ = energy && *energy <= estimate_ + slight ? std::min(kMostTrust, trust_ + 1) : (trust_ + 1) / 2;
        if (!energy || (*energy > limit + slight && !candidate_.cost.better_than(best_.cost))) {
            rebuilder_->revert();
            estimate_ = energy_;
            return false;
        }
        const bool was_foreseen = std::abs(*energy - estimate_) <= slight;
        accept(*energy);
        was_foreseen ? rebuilder_->confirm() : reload();
        return true;
    }

    std::optional<double> time_candidate() {
        if (!timer_.time(candidate_)) return std::nullopt;
        candidate_.cost = open_work_.charged(timed_.cost(), timed_.choices());
        return energy_of(candidate_.cost) + slackness();
    }

    /// In a long plan of batches, the time that one move gains is mostly lost again by waiting for the next shift, so
    /// the makespan stays the same. The mean end of the orders shows the gain, so the search steers by both.
    [[nodiscard]] double slackness() const {
        if (problem_.weights.makespan == 0 || !open_work_.features().has(Feature::kTransfers) || rewards_waiting_)
            return 0;
        Seconds total = 0;
        for (const OrderIndex order : problem_.orders.indices()) {
            if (timed_.selection()[order]) total += std::max<Seconds>(0, timed_.order_end(order) - problem_.now);
        }
        return problem_.weights.makespan * static_cast<double>(total) / problem_.orders.size();
    }

    /// The candidate, which the timed plan holds.
    void accept(double energy) {
        estimate_ = energy_ = energy;
        std::swap(current_, candidate_);
        current_.choices = timed_.choices();
        if constexpr (kCheckedBuild) check_current();
        mover_.follow(timed_);
        best_energy_ = std::min(best_energy_, energy);
        if (!current_.cost.better_than(best_.cost)) return;
        best_.selection = current_.selection;
        best_.choices = current_.choices;
        best_.cost = current_.cost;
        open_work_.report(best_.cost.objective);
    }

    void reload() { is_loaded_ = rebuilder_ && graph_->has_routes(current_.selection) && rebuilder_->load(timed_); }

    /// It was timed only from its first change on.
    void check_current() const {
        TimedPlan fresh(problem_);
        require_invariant(static_cast<bool>(fresh.load(current_)), "a changed list can be timed afresh");
        const Cost real = open_work_.charged(fresh.cost(), current_.choices);
        require_invariant(current_.cost.rank() == real.rank(),
                          "a changed list breaks the same limits when timed afresh");
        require_prediction(current_.cost.objective, real.objective, "a changed list's objective");
    }

    /// Of a usual loss: what rounding may come to.
    static constexpr double kSlight = 1e-3;

    OpenWork& open_work_;
    const Problem& problem_;
    const graph::OperationGraph* graph_;
    bool rewards_waiting_ = problem_.rewards_waiting();
    Heat heat_;
    Random random_;
    Meter meter_;
    Bandit bandit_;
    /// Where there is no graph to give the scale of costs.
    Thermostat thermostat_{0.05, 0.002};
    TimedPlan timed_;
    ListTimer timer_;
    ListMover mover_;
    std::optional<graph::Rebuilder> rebuilder_;
    bool is_loaded_ = false;
    /// How many of the rebuilder's changes may go by between two timings. It grows while the estimates hold.
    int trust_ = 1;
    int unconfirmed_ = 0;
    Plan current_;
    Plan candidate_;
    Plan best_;
    /// Of the current plan, of that with the unconfirmed changes, and the least so far.
    double energy_ = 0;
    double estimate_ = 0;
    double best_energy_ = HUGE_VAL;
    std::uint64_t steps_ = 0;
    std::uint64_t copied_ = 0;
};

}  // namespace

void fix_and_optimize(OpenWork& open_work, const graph::OperationGraph* graph, const Budget& budget, Heat heat) {
    if (Meter(budget).is_spent()) return;
    std::deque<Walk> walks;
    for (unsigned thread = 0; thread < std::max(1U, budget.threads); ++thread)
        walks.emplace_back(open_work, graph, budget, heat, thread);
    // Threads meet only between rounds, so that a work budget repeats its result.
    constexpr int kRounds = 8;
    constexpr int kRoundsApart = 3;
    for (int round = 1; round <= kRounds; ++round) {
        on_threads(walks.size(), [&](unsigned thread) { walks[thread].run(static_cast<double>(round) / kRounds); });
        if (budget.stop.stop_requested()) break;
        const Walk& leader = *std::ranges::min_element(walks, {}, &Walk::energy);
        for (Walk& walk : walks) {
            if (&walk != &leader && round < kRounds && round >= kRoundsApart) walk.go_to(leader.current());
        }
    }
    for (const Walk& walk : walks) open_work.offer(walk.best());
}

}  // namespace takt
