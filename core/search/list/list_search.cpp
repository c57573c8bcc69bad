#include "core/search/list/list_search.h"

#include <optional>

#include "core/plan/timed_plan.h"
#include "core/search/frame/meter.h"
#include "core/search/frame/prediction.h"
#include "core/search/frame/thermostat.h"
#include "core/search/list/idle_time.h"
#include "core/search/list/list_moves.h"
#include "core/search/list/reinsertion.h"

namespace takt {
namespace {

/// Ranks plans as Cost does, near enough to anneal on.
double energy_of(const Cost& cost) {
    constexpr double kPerHourBroken = 100.0 / kHour;
    return cost.objective + 1e6 * cost.missed_pins +
           kPerHourBroken * static_cast<double>(10 * cost.exceeded_waits + cost.past_deadline);
}

/// The moves for plants in which waiting pays.
struct WaitingMoves {
    WaitingMoves(const TimedPlan& facts, std::size_t fixed, Random& random)
        : targets(facts.problem(), facts.selection()),
          reinsertion(facts, targets, fixed, random),
          idle_time(facts.problem(), targets, fixed) {}

    Targets targets;
    Reinsertion reinsertion;
    IdleTime idle_time;
};

class ListAnnealer {
public:
    ListAnnealer(OpenWork& open_work, const Plan& start, const Budget& budget, unsigned thread)
        : open_work_(open_work),
          problem_(open_work.problem()),
          timed_(problem_),
          random_(budget.seed * 1000 + thread),
          moves_(problem_, open_work.frozen().size(), random_),
          meter_(budget),
          current_(start),
          best_(start),
          timings_(problem_.operations.size()) {
        current_.reasons = {};
        if (problem_.rewards_waiting()) {
            timed_.reset(start.selection);
            waiting_moves_.emplace(timed_, open_work.frozen().size(), random_);
        }
        timed_.load(start);
        remember_times();
        energy_ = energy_of(current_.cost) + slackness();
        constexpr int kMostDelaysInSearch = 300;
        timed_.limit_delays(kMostDelaysInSearch);
    }

    Plan run() {
        Thermostat thermostat(0.05, 0.002);
        Plan candidate;
        while (!meter_.is_spent()) {
            const std::uint64_t work_before = work_done();
            candidate = current_;
            if (change(candidate) && time(candidate)) {
                candidate.cost = open_work_.charged(timed_.cost(), timed_.choices());
                const double energy = energy_of(candidate.cost) + slackness();
                const double loss = energy - energy_;
                const bool is_accepted =
                    loss <= thermostat.tolerance(random_) || candidate.cost.better_than(best_.cost);
                if (loss > 1e-9) thermostat.observe(loss, is_accepted, meter_.progress());
                if (is_accepted) accept(candidate, energy);
            }
            meter_.spend(work_done() - work_before + candidate.choices.size() / 8 + 1);
        }
        return std::move(best_);
    }

private:
    [[nodiscard]] std::uint64_t work_done() const {
        return timed_.work_done() + (waiting_moves_ ? waiting_moves_->reinsertion.work_done() : 0);
    }

    /// The position of some operation that ends past its deadline.
    std::optional<std::size_t> overdue_position() {
        const std::size_t fixed = open_work_.frozen().size();
        const std::size_t count = current_.choices.size() - fixed;
        for (std::size_t offset = random_.below(count), left = count; left > 0; --left) {
            offset = (offset + 1) % count;
            const OperationIndex operation = current_.choices[fixed + offset].operation;
            if (timings_[operation].end > problem_.orders[problem_.operations[operation].order].deadline)
                return fixed + offset;
        }
        return std::nullopt;
    }

    bool change(Plan& candidate) {
        // Deadlines outrank the objective, and in a long list few moves would come near one.
        moves_.focus_on(current_.cost.past_deadline > 0 && random_.chance(0.6) ? overdue_position() : std::nullopt);
        if (!waiting_moves_) {
            moves_.change(candidate);
        } else if (random_.chance(0.2)) {
            return waiting_moves_->reinsertion.change(candidate.choices, timings_);
        } else if (random_.chance(0.25)) {
            moves_.change_idle_time(candidate.choices, timings_);
        } else {
            moves_.change(candidate);
            if (random_.chance(0.7)) waiting_moves_->idle_time.settle(candidate.choices, current_.choices, random_);
        }
        return true;
    }

    /// In a long plan of batches, the time that one move gains is mostly lost again by waiting for the next shift, so
    /// the makespan stays the same. The mean end of the orders shows the gain, so the search steers by both.
    [[nodiscard]] double slackness() const {
        if (problem_.weights.makespan == 0 || !open_work_.features().has(Feature::kTransfers) || waiting_moves_)
            return 0;
        Seconds total = 0;
        for (const OrderIndex order : problem_.orders.indices()) {
            if (timed_.selection()[order]) total += std::max<Seconds>(0, timed_.order_end(order) - problem_.now);
        }
        return problem_.weights.makespan * static_cast<double>(total) / problem_.orders.size();
    }

    void accept(Plan& candidate, double energy) {
        energy_ = energy;
        std::swap(current_, candidate);
        current_.choices = timed_.choices();
        if constexpr (kCheckedBuild) check_current();
        remember_times();
        if (!current_.cost.better_than(best_.cost)) return;
        best_.selection = current_.selection;
        best_.choices = current_.choices;
        best_.cost = current_.cost;
        open_work_.report(best_.cost.objective);
    }

    /// It was timed only from its first change on.
    void check_current() const {
        TimedPlan fresh(problem_);
        require_invariant(static_cast<bool>(fresh.load(current_)), "a changed list can be timed afresh");
        const Cost real = open_work_.charged(fresh.cost(), current_.choices);
        require_invariant(current_.cost.rank() == real.rank(),
                          "a changed list breaks the same limits when timed afresh");
        require_prediction(current_.cost.objective, real.objective, "a changed list's objective");
    }

    void remember_times() {
        for (const Choice& choice : timed_.choices()) timings_[choice.operation] = timed_.timing(choice.operation);
    }

    /// Puts the candidate in the timed plan. A choice that comes too early waits, unless many do.
    bool time(const Plan& candidate) {
        constexpr std::size_t kMostWaiting = 24;
        if (timed_.selection() != candidate.selection) timed_.reset(candidate.selection);
        const auto changed = std::ranges::mismatch(candidate.choices, timed_.choices()).in1;
        timed_.rewind(changed - candidate.choices.begin());
        waiting_.clear();
        for (auto choice = changed; choice != candidate.choices.end(); ++choice) {
            const Outcome outcome = place(*choice);
            if (outcome.is_final() || waiting_.size() > kMostWaiting) return false;
            if (!outcome) {
                waiting_.push_back(*choice);
                continue;
            }
            for (auto waiting = waiting_.begin(); waiting != waiting_.end();) {
                const Outcome retried = place(*waiting);
                if (retried.is_final()) return false;
                if (retried) waiting_.erase(waiting);
                waiting = retried ? waiting_.begin() : waiting + 1;
            }
        }
        return waiting_.empty() && timed_.unfinished_run();
    }

    Outcome place(Choice choice) {
        if (!choice.option) {
            const Range<OptionIndex> options = problem_.operations[choice.operation].options;
            choice.option = options[0];
            Time earliest = kNever;
            for (const OptionIndex option : options.size() > 1 ? options : Range<OptionIndex>()) {
                const TimedPlan::Probe probe = timed_.probe({choice.operation, option, choice.not_before});
                if (!probe.outcome || probe.timing.end >= earliest) continue;
                earliest = probe.timing.end;
                choice.option = option;
            }
        }
        return timed_.place(choice);
    }

    OpenWork& open_work_;
    const Problem& problem_;
    TimedPlan timed_;
    Random random_;
    ListMoves moves_;
    std::optional<WaitingMoves> waiting_moves_;
    Meter meter_;
    Plan current_;
    double energy_ = 0;
    Plan best_;
    Table<OperationIndex, Timing> timings_;
    std::vector<Choice> waiting_;
};

}  // namespace

bool search_list(OpenWork& open_work, const Budget& budget) {
    const Plan start = open_work.best();
    std::vector<Plan> results(std::max(1U, budget.threads));
    on_threads(results.size(),
               [&](unsigned thread) { results[thread] = ListAnnealer(open_work, start, budget, thread).run(); });
    for (Plan& result : results) open_work.offer(std::move(result));
    return true;
}

}  // namespace takt
