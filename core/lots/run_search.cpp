#include "core/lots/run_search.h"

#include <atomic>

#include "core/lots/run_moves.h"
#include "core/search/frame/meter.h"
#include "core/search/frame/prediction.h"

namespace takt::sizing {
namespace {

/// What Disturbance charges, as near as runs can tell: each queue's first run should keep its machine and the run
/// before it.
class RunDisturbance {
public:
    RunDisturbance(const LotModel& model, const Runs& published) : model_(model), places_(model.queues.size()) {
        if (model.open_work.stability() == 0) return;
        visit(published, [&](const Run& run, QueueIndex previous) { places_[run.queue] = {run.option, previous}; });
        for (const Choice& choice : model.open_work.open()) {
            const double charge =
                model.open_work.stability() * model.open_work.disturbance().place(choice.operation).weight;
            if (model.queue_of[choice.operation]) places_[model.queue_of[choice.operation]].charge += charge;
        }
    }

    double of(const Runs& runs) {
        if (model_.open_work.stability() == 0) return 0;
        double charge = 0;
        visit(runs, [&](const Run& run, QueueIndex previous) {
            const Place& place = places_[run.queue];
            if (place.option != run.option || place.previous != previous) charge += place.charge;
        });
        return charge;
    }

private:
    struct Place {
        std::int32_t option = 0;
        QueueIndex previous;
        double charge = 0;
    };

    template <typename Visit>
    void visit(const Runs& runs, Visit visit_first_run) {
        last_.assign(model_.machines.size());
        for (const Run& run : runs) {
            const MachineIndex machine = model_.queues[run.queue].options[run.option].machine;
            const QueueIndex previous = machine ? std::exchange(last_[machine], run.queue) : QueueIndex();
            if (run.from == 0) visit_first_run(run, previous);
        }
    }

    const LotModel& model_;
    Table<QueueIndex, Place> places_;
    Table<MachineIndex, QueueIndex> last_;
};

struct ScoredRuns {
    Runs runs;
    Score score;
};

/// What a second is worth, whichever term it counts for.
double price_of_a_second(const Weights& weights) {
    const double sum = weights.machine_time + weights.setup_time + weights.tardiness + weights.flow_time +
                       weights.makespan + weights.max_lateness + weights.late_orders / kHour;
    return sum > 0 ? sum : 1.0 / kHour;
}

/// The seconds that a move typically puts at stake.
double typical_stake(const LotModel& model) {
    double sum = 1;
    for (const Queue& queue : model.queues) {
        Seconds least = kNever;
        for (const LotOption& option : queue.options)
            least = std::min(least, option.setup + (option.time_per_lot + option.work_before.back()) / 10);
        sum += static_cast<double>(least);
    }
    return sum / model.queues.size();
}

/// Cools again and again, each time more slowly. Deadlines are soft, at a price that rises while they are missed.
class RunAnnealer {
public:
    RunAnnealer(const LotModel& model, const Runs& published, const Budget& budget, unsigned thread)
        : model_(model),
          random_(budget.seed * 1000 + thread),
          moves_(model, random_),
          timer_(model),
          disturbance_(model, published),
          meter_(budget),
          second_(price_of_a_second(model.problem.weights)),
          stake_(second_ * typical_stake(model)),
          overrun_price_(second_) {}

    /// `is_solved` ends the search, and is set when the bound is met.
    ScoredRuns run(const Runs& start, const Runs& published, std::atomic<bool>& is_solved) {
        best_ = {published, timer_.score(published)};
        current_ = {start, timer_.score(start)};
        current_.score.objective += disturbance_.of(start);
        if (current_.score.better_than(best_.score)) best_ = current_;
        current_ = best_;
        constexpr double kFirstMovesPerQueue = 200;
        constexpr double kMostMovesPerQueue = 2000;
        const double queues = model_.queues.size();
        for (double moves = kFirstMovesPerQueue * queues; !meter_.is_spent() && !is_solved;
             moves = std::min(2 * moves, kMostMovesPerQueue * queues)) {
            if (random_.chance(0.5)) current_ = best_;
            cool(moves, is_solved);
            if (model_.is_complete && best_.score.past_deadline == 0) model_.open_work.report(best_.score.objective);
        }
        return std::move(best_);
    }

private:
    void cool(double moves, std::atomic<bool>& is_solved) {
        constexpr double kHottest = 0.3;
        constexpr double kColdest = 0.02;
        constexpr int kMovesPerTemperature = 100;
        const double progress_at_start = meter_.progress();
        for (double tried = 0, phase = 0; phase < 1 && !is_solved; tried += kMovesPerTemperature) {
            temperature_ = stake_ * kHottest * std::pow(kColdest / kHottest, phase);
            const double best_objective = best_.score.objective;
            for (int move = 0; move < kMovesPerTemperature && !meter_.is_spent(); ++move) {
                const std::uint64_t work_before = timer_.work_done();
                if (moves_.change(current_.runs, candidate_.runs)) try_candidate();
                meter_.spend(timer_.work_done() - work_before + 1);
            }
            if ((tried == 0 || best_.score.objective != best_objective) && meets_bound(model_, best_.score))
                is_solved = true;
            steer_overrun_price();
            phase = std::max(tried / moves, (meter_.progress() - progress_at_start) / (1 - progress_at_start));
        }
    }

    void steer_overrun_price() {
        constexpr double kRise = 1.01;
        constexpr double kFall = 0.99;
        constexpr double kLeast = 0.05;
        constexpr double kMost = 100;
        overrun_price_ *= current_.score.overrun > 0 ? kRise : kFall;
        overrun_price_ = std::clamp(overrun_price_, kLeast * second_, kMost * second_);
    }

    /// What steers the search besides the objective. Idle cuts would pile up if runs cost nothing.
    [[nodiscard]] double surcharge(const ScoredRuns& list) const {
        constexpr double kPerFault = 1e4;
        constexpr double kPerRun = 0.2;
        return kPerFault * stake_ * list.score.faults + kPerRun * temperature_ * static_cast<double>(list.runs.size());
    }

    /// The tolerance is drawn first, so most candidates fail on their price and are never timed.
    void try_candidate() {
        const double energy = current_.score.objective + surcharge(current_) +
                              overrun_price_ * static_cast<double>(current_.score.overrun);
        candidate_.score = timer_.price(candidate_.runs);
        candidate_.score.objective += disturbance_.of(candidate_.runs);
        const double limit = energy + temperature_ * random_.exponential() - surcharge(candidate_);
        if (candidate_.score.objective > limit ||
            !timer_.time(candidate_.runs, candidate_.score, overrun_price_, limit))
            return;
        std::swap(current_, candidate_);
        if constexpr (kCheckedBuild) check_current();
        if (current_.score.better_than(best_.score)) best_ = current_;
    }

    /// The timer keeps times from one list to the next, and gives some lists up half way.
    void check_current() {
        const Score real = RunTimer(model_).score(current_.runs);
        require_invariant(current_.score.faults == real.faults && current_.score.past_deadline == real.past_deadline,
                          "changed runs break the same limits when timed afresh");
        require_prediction(current_.score.objective, real.objective + disturbance_.of(current_.runs),
                           "the runs' objective");
    }

    const LotModel& model_;
    Random random_;
    RunMoves moves_;
    RunTimer timer_;
    RunDisturbance disturbance_;
    Meter meter_;
    double second_;
    double stake_;
    double overrun_price_;
    double temperature_ = 0;
    ScoredRuns current_;
    ScoredRuns candidate_;
    ScoredRuns best_;
};

}  // namespace

bool meets_bound(const LotModel& model, const Score& score) {
    return score.faults == 0 && score.past_deadline == 0 && score.objective <= model.bound() + 1e-6;
}

Runs anneal_runs(const LotModel& model, const Runs& start, const Runs& published, const Budget& budget) {
    std::vector<ScoredRuns> results(std::max(1U, budget.threads));
    std::atomic<bool> any_is_solved = false;
    on_threads(results.size(), [&](unsigned thread) {
        // Without a clock the result must repeat, so no thread may cut another short.
        std::atomic<bool> is_solved = false;
        results[thread] = RunAnnealer(model, published, budget, thread)
                              .run(start, published, budget.time_used ? any_is_solved : is_solved);
    });
    const auto is_better = [](const Score& left, const Score& right) { return left.better_than(right); };
    const Runs& best = std::ranges::min_element(results, is_better, &ScoredRuns::score)->runs;
    RunTimer timer(model);
    require_invariant(!timer.score(published).better_than(timer.score(best)), "sized lots are no worse than the start");
    return best;
}

}  // namespace takt::sizing
