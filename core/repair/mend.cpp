#include "core/repair/mend.h"

#include <array>
#include <cmath>

#include "core/construct/units.h"
#include "core/model/defaults.h"
#include "core/plan/objective.h"
#include "core/repair/change_price.h"
#include "core/repair/detour.h"
#include "core/repair/expectations.h"
#include "core/repair/frozen.h"
#include "core/search/frame/disturbance.h"
#include "core/search/frame/random.h"
#include "core/search/improve.h"

namespace takt {
namespace {

/// A rise of the objective by the first share is left to the optimizer. Above the second, mending tries harder.
constexpr double kSlightRise = 0.02;
constexpr double kSeriousRise = 0.04;

/// What an order may lose, as shares of the mean order's cost.
constexpr std::array kAllowances{0.02, 0.08, 0.3, 1.0, 4.0};

constexpr double kEndlessPatience = 1e18;

class Mender {
public:
    Mender(TimedPlan& timed, const PlanAndTimes& published, Plan& plan)
        : timed_(timed),
          problem_(timed.problem()),
          published_(published),
          best_(plan),
          ends_(expected_ends(timed, published)) {
        const Cost at_expected_ends = cost_of_ends(problem_, best_.selection, ends_);
        expected_ = best_.cost;
        expected_.past_deadline = at_expected_ends.past_deadline;
        expected_.objective +=
            at_expected_ends.objective - cost_of_ends(problem_, best_.selection, timed.order_ends()).objective;
        scale_ = std::abs(expected_.objective);
    }

    void run(const OperationFlags& fresh, const InterimListener& on_interim) {
        if (!has_risen_by(kSlightRise)) return;
        prepare(fresh);
        // In operations timed: a few tenths of a second, and much less on a small plan, which has few detours.
        constexpr std::uint64_t kMostWork = 400'000;
        const std::uint64_t size = first_list_.size();
        const std::uint64_t work = std::max(8 * size, std::min(kMostWork, 10 * size * size));
        constexpr std::uint64_t kSmallPlan = 1000;
        if (size > kSmallPlan && on_interim) {
            try_detours(kSlightRise, 1);
            if (has_risen_by(kSlightRise)) on_interim(best_);
        }
        try_detours(kSlightRise, work);
        // Lots that move as a whole take several times the work for each try.
        if (size > kSmallPlan || has_bound_work_) try_detours(kSeriousRise, (has_bound_work_ ? 4 : 2) * work);
        if (size <= kSmallPlan && has_risen_by(kSeriousRise)) search(2 * work);
    }

private:
    /// The latest times of the first list at one allowance, and the positions of the operations that pass them.
    struct Level {
        Table<OperationIndex, LatestTimes> latest;
        std::vector<std::size_t> overdue;
    };

    [[nodiscard]] bool has_risen_by(double share) const {
        Cost bearable = expected_;
        bearable.objective += std::max(share * scale_, stability_of(problem_.scenario->plant().policy()));
        return bearable.better_than(best_.cost);
    }

    void prepare(const OperationFlags& fresh) {
        first_list_ = best_.choices;
        best_ends_ = timed_.order_ends();
        frozen_.assign(problem_.operations.size());
        for (const Choice& choice : frozen_choices(problem_, published_)) frozen_[choice.operation] = 1;
        first_starts_.assign(problem_.operations.size());
        OperationFlags is_fitted_in(problem_.operations.size());
        for (std::size_t position = 0; position < first_list_.size(); ++position) {
            const OperationIndex index = first_list_[position].operation;
            const Operation& operation = problem_.operations[index];
            first_starts_[index] = std::min(timed_.timing(index).start, published_.timings[index].start);
            if (timed_.timing(index).start > first_starts_[index]) first_delayed_ = std::min(first_delayed_, position);
            const auto binds = [&](OperationIndex one) { return binds_successors(problem_, problem_.operations[one]); };
            const bool is_bound = binds(index) || std::ranges::any_of(operation.predecessors, binds);
            has_bound_work_ = has_bound_work_ || is_bound;
            if (fresh[index] == 0 || is_bound || !may_move(index)) continue;
            is_fitted_in[index] = 1;
            first_fitted_in_ = std::min(first_fitted_in_, position);
            fitted_in_.push_back(index);
        }
        best_starts_ = first_starts_;
        for (const double share : kAllowances) levels_.push_back(level_at(share, is_fitted_in));
        disturbance_.emplace(problem_, first_list_);
        price_ = change_price(problem_, best_.selection, ends_);
        charged_ = best_.cost;
    }

    [[nodiscard]] bool may_move(OperationIndex index) const {
        const Operation& operation = problem_.operations[index];
        return operation.status == Status::kPlanned && frozen_[index] == 0 && operation.pinned_start >= kNever;
    }

    [[nodiscard]] Level level_at(double share, const OperationFlags& loose) const {
        Level level{latest_times(timed_, limits_beyond(problem_, ends_, scale_, share), loose)};
        for (std::size_t position = 0; position < first_list_.size(); ++position) {
            const OperationIndex operation = first_list_[position].operation;
            Time& latest_end = level.latest[operation].end;
            // Work that the delay has not reached is not to blame.
            if (published_.has_row(operation)) latest_end = std::max(latest_end, published_.timings[operation].end);
            if (timed_.timing(operation).end > latest_end && may_move(operation)) level.overdue.push_back(position);
        }
        return level;
    }

    void try_detours(double rise, std::uint64_t work) {
        constexpr int kMostDelays = 30;
        constexpr int kMostFailures = 150;
        constexpr int kRoundsOnFirstList = 6;
        const std::uint64_t limit = timed_.work_done() + work;
        timed_.limit_delays(kMostDelays);
        for (int failures = 0; has_risen_by(rise) && timed_.work_done() < limit && failures < kMostFailures; ++round_) {
            const bool is_placed = round_ < kRoundsOnFirstList || random_.chance(0.5) ? confine() : rescue();
            failures = is_placed && keep_if_best() ? 0 : failures + 1;
        }
        timed_.limit_delays(TimedPlan::kUsualDelays);
    }

    /// On a small plan the general search finds what detours do not, such as another order of work for a scarce crew.
    void search(std::uint64_t work) {
        const SearchRequest request{.budget = {.work = work}, .frozen = frozen_in_best(), .stability = price_};
        const Plan found = improve_plan(problem_, best_, request);
        if (found.selection == best_.selection && timed_.load(found)) keep_if_best();
        timed_.load(best_);
    }

    /// With whatever new work they wait for.
    std::vector<Choice> frozen_in_best() {
        PlanAndTimes standing = read_plan(timed_, best_);
        for (const Choice& choice : best_.choices)
            standing.timings[choice.operation].setup_start = frozen_[choice.operation] != 0 ? kLongAgo : kNever;
        return frozen_choices(problem_, standing);
    }

    /// Work that goes ahead by force often sets off a chain, so half of the tries never do.
    double some_patience() {
        return random_.chance(0.5) ? kEndlessPatience : 0.002 * scale_ * std::pow(100.0, random_.share());
    }

    /// None, or from an hour to two days.
    Seconds some_slack() {
        return random_.chance(0.25) ? 0 : static_cast<Seconds>(kHour * std::pow(48.0, random_.share()));
    }

    /// More often than not: those that lose least if they go to the end of the plan, from a twentieth to half of all.
    const OrderFlags* some_expendable_orders() {
        if (!random_.chance(0.65)) return nullptr;
        const Time last = std::ranges::max(ends_);
        std::vector<std::pair<double, std::int32_t>> stakes;
        for (const OrderIndex index : problem_.orders.indices()) {
            const Order& order = problem_.orders[index];
            if (!best_.selection[index] || order.deadline < last) continue;
            stakes.emplace_back(
                order_cost(problem_.weights, order, last) - order_cost(problem_.weights, order, ends_[index]),
                index.value);
        }
        const auto count = static_cast<std::ptrdiff_t>(0.05 * std::pow(10.0, random_.share()) * std::ssize(stakes));
        std::ranges::nth_element(stakes, stakes.begin() + count);
        expendable_.assign(problem_.orders.size());
        for (const auto& [stake, order] : std::span(stakes).first(count)) expendable_[{order}] = 1;
        return &expendable_;
    }

    /// Two allowances: for making room, and one no smaller for coming loose.
    std::pair<std::size_t, std::size_t> some_levels() {
        const std::size_t tight = random_.below(kAllowances.size() - 1);
        return {tight, std::min(kAllowances.size() - 1, tight + random_.below(3))};
    }

    /// A try that sets off a chain of loose operations is slow, and seldom good.
    [[nodiscard]] std::uint64_t work_limit() const {
        const std::uint64_t passes = (has_gained_ ? 2 : 6) * (has_bound_work_ ? 10 : 1);
        return timed_.work_done() + passes * first_list_.size() + 3000 + 100 * fitted_in_.size();
    }

    /// Lets the delay run some way down the first list, and confines it from there on.
    bool confine() {
        const bool is_plain = round_ < 2;
        const auto [tight, wide] = is_plain ? std::pair<std::size_t, std::size_t>(round_, round_ + 1) : some_levels();
        const std::vector<std::size_t>& overdue = levels_[wide].overdue;
        if (overdue.empty()) return false;
        constexpr double kMostSkipped = 40;
        const auto skipped = is_plain ? 0 : static_cast<std::size_t>(std::pow(kMostSkipped, random_.share())) - 1;
        DetourRequest request{first_list_, first_starts_, levels_[tight].latest, levels_[wide].latest, frozen_};
        request.from = std::min(first_fitted_in_, overdue[std::min(skipped, overdue.size() - 1)]);
        request.loose = fitted_in_;
        if (is_plain || random_.chance(0.6)) request.gives_way_from = first_delayed_;
        request.least_slack = round_ == 0 ? 4 * kHour : some_slack();
        if (!is_plain) request.expendable = some_expendable_orders();
        request.patience = is_plain ? kEndlessPatience : some_patience();
        request.patience_of_loose = round_ == 0 ? kEndlessPatience : some_patience();
        request.loosens_whole_lots = has_bound_work_ && random_.chance(0.6);
        request.work_limit = work_limit();
        return follow_with_detours(timed_, request);
    }

    /// An order, the more likely the more it has lost.
    OrderIndex some_loser() {
        OrderIndex chosen;
        double total = 0;
        const Time last = std::ranges::max(ends_);
        for (const OrderIndex index : problem_.orders.indices()) {
            if (!best_.selection[index] || best_ends_[index] <= ends_[index]) continue;
            const Order& order = problem_.orders[index];
            const Time end = best_ends_[index];
            const double loss =
                order_cost(problem_.weights, order, end) - order_cost(problem_.weights, order, ends_[index]) +
                problem_.weights.makespan * static_cast<double>(std::max<Seconds>(0, end - last)) +
                static_cast<double>(time_past_deadline(order, end) - time_past_deadline(order, ends_[index]));
            if (loss <= 0) continue;
            total += loss;
            if (random_.chance(loss / total)) chosen = index;
        }
        return chosen;
    }

    /// Mostly those that are delayed, with all that follows them.
    OperationFlags some_steps_of(OrderIndex order) {
        OperationFlags chosen(problem_.operations.size());
        for (const OperationIndex index : problem_.routings[best_.selection[order]].operations) {
            if (!may_move(index)) continue;
            const Operation& operation = problem_.operations[index];
            const auto is_chosen = [&](OperationIndex earlier) { return chosen[earlier] != 0; };
            const bool is_delayed = timed_.timing(index).end > published_.timings[index].end;
            const bool goes = std::ranges::any_of(operation.predecessors, is_chosen) ||
                              binds_successors(problem_, operation) || random_.chance(is_delayed ? 0.7 : 0.1);
            chosen[index] = goes ? 1 : 0;
        }
        return chosen;
    }

    /// Takes steps of an order that has lost off their machines, and brings them back sooner.
    bool rescue() {
        const OrderIndex order = some_loser();
        if (!order || !timed_.load(best_)) return false;
        const OperationFlags loose = some_steps_of(order);
        OrderEnds aims = best_ends_;
        for (const OrderIndex other : aims.indices())
            aims[other] = other == order ? ends_[other] : std::max(aims[other], ends_[other]);
        const auto [tight, wide] = some_levels();
        const auto latest = latest_times(timed_, limits_beyond(problem_, aims, scale_, kAllowances[tight]), loose);
        const auto overdue = latest_times(timed_, limits_beyond(problem_, aims, scale_, kAllowances[wide]), loose);
        DetourRequest request{best_.choices, best_starts_, latest, overdue, frozen_};
        Time ready = kNever;
        for (const OperationIndex index : problem_.routings[best_.selection[order]].operations) {
            if (loose[index] == 0) continue;
            request.loose.push_back(index);
            Time arrives = problem_.operations[index].release;
            for (const OperationIndex earlier : problem_.operations[index].predecessors)
                arrives = std::max(arrives, timed_.timing(earlier).start);
            ready = std::min(ready, arrives);
        }
        if (request.loose.empty()) return false;
        const auto is_reached = [&](const Choice& choice) {
            return loose[choice.operation] != 0 || timed_.timing(choice.operation).start >= ready;
        };
        request.from = std::ranges::find_if(best_.choices, is_reached) - best_.choices.begin();
        request.least_slack = some_slack();
        request.expendable = some_expendable_orders();
        request.patience = some_patience();
        request.patience_of_loose = random_.chance(0.5) ? 0 : some_patience();
        request.loosens_whole_lots = has_bound_work_ && random_.chance(0.6);
        request.work_limit = work_limit();
        return follow_with_detours(timed_, request);
    }

    [[nodiscard]] bool gives_up_a_promise() const {
        for (const OrderIndex order : problem_.orders.indices()) {
            const Time promised = problem_.orders[order].promised;
            if (promised < kNever && best_ends_[order] <= promised && timed_.order_end(order) > promised) return true;
        }
        return false;
    }

    bool keep_if_best() {
        const Cost cost = timed_.cost();
        if (!cost.better_than(charged_)) return false;
        if (cost.rank() == charged_.rank() && problem_.weights.broken_promises > 0 && gives_up_a_promise())
            return false;
        Cost charged = cost;
        charged.objective += price_ * disturbance_->of(timed_.choices());
        if (!charged.better_than(charged_) || !keeps_frozen(problem_, first_list_, frozen_, timed_.choices()))
            return false;
        has_gained_ = true;
        charged_ = charged;
        best_.choices = timed_.choices();
        best_.cost = cost;
        best_ends_ = timed_.order_ends();
        for (const Choice& choice : best_.choices)
            best_starts_[choice.operation] = timed_.timing(choice.operation).start;
        return true;
    }

    TimedPlan& timed_;
    const Problem& problem_;
    const PlanAndTimes& published_;
    Plan& best_;
    /// What is expected, its cost, and the size of its objective.
    OrderEnds ends_;
    Cost expected_;
    double scale_ = 0;

    Random random_{1};
    int round_ = 0;
    OperationFlags frozen_;
    bool has_bound_work_ = false;
    std::optional<Disturbance> disturbance_;
    double price_ = 0;

    /// The list as it came, in the published sequences.
    std::vector<Choice> first_list_;
    Table<OperationIndex, Time> first_starts_;
    /// The work in it that has a new place, and the position of the first.
    std::vector<OperationIndex> fitted_in_;
    std::size_t first_fitted_in_ = SIZE_MAX;
    std::size_t first_delayed_ = SIZE_MAX;
    std::vector<Level> levels_;

    OrderFlags expendable_;
    bool has_gained_ = false;
    /// Of the best plan: its cost with the price of its disturbance, and its times.
    Cost charged_;
    OrderEnds best_ends_;
    Table<OperationIndex, Time> best_starts_;
};

}  // namespace

Plan mend(TimedPlan& timed, const PlanAndTimes& published, const OperationFlags& fresh, Plan plan,
          const InterimListener& on_interim) {
    if (!published.plan.choices.empty() && !plan.choices.empty() && timed.load(plan))
        Mender(timed, published, plan).run(fresh, on_interim);
    return plan;
}

}  // namespace takt
