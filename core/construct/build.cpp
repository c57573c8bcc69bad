#include "core/construct/build.h"

#include <optional>

#include "core/construct/pass.h"
#include "core/construct/pins.h"

namespace takt {
namespace {

/// From the most faithful to the safest.
enum class Manner : std::uint8_t { kAsAsked, kWholeLots, kOrderByOrder };

bool is_deadlock(const Outcome& outcome) { return outcome.is(Obstacle::Kind::kInTheWay); }

/// Of the stuck units, those whose orders should give way: the impossible ones, else one of a deadlock, else the rest.
std::vector<Outcome> blame(const Problem& problem, std::vector<Outcome> stuck, const OrderFlags& fresh) {
    const auto order_of = [&](const Outcome& outcome) { return problem.operations[outcome.choice.operation].order; };
    if (std::ranges::any_of(stuck, &Outcome::is_final)) {
        std::erase_if(stuck, [](const Outcome& outcome) { return !outcome.is_final(); });
        return stuck;
    }
    if (std::ranges::none_of(stuck, is_deadlock)) {
        const auto lacks_material = [](const Outcome& outcome) { return outcome.is(Obstacle::Kind::kShortage); };
        if (std::ranges::none_of(stuck, lacks_material)) return {stuck.back()};
        std::erase_if(stuck, std::not_fn(lacks_material));
        return stuck;
    }
    Table<OrderIndex, const Outcome*> outcomes(problem.orders.size());
    for (const Outcome& outcome : stuck) outcomes[order_of(outcome)] = &outcome;
    std::vector<const Outcome*> chain;
    const Outcome* link = &*std::ranges::find_if(stuck, is_deadlock);
    for (; std::ranges::count(chain, link) == 0; link = outcomes[link->culprit]) {
        chain.push_back(link);
        if (!link->culprit || outcomes[link->culprit] == nullptr) return {*link};
    }
    const auto gives_way_first = [&](const Outcome* outcome) {
        const OrderIndex order = order_of(*outcome);
        return std::pair(fresh[order], problem.orders[order].source->progress().empty());
    };
    return {**std::ranges::max_element(std::ranges::find(chain, link), chain.end(), {}, gives_way_first)};
}

/// Most lists are complete and in order, and then need no more than timing.
bool fits_as_listed(TimedPlan& timed, const Plan& draft) {
    const Problem& problem = timed.problem();
    const auto is_decided = [&](const Choice& choice) {
        const Operation& operation = problem.operations[choice.operation];
        return choice.option && draft.selection[operation.order] == operation.routing;
    };
    if (!std::ranges::all_of(draft.choices, is_decided) || !timed.load(draft)) return false;
    for (const OrderIndex order : problem.orders.indices()) {
        if (draft.selection[order] && !timed.is_complete(order)) return false;
    }
    return true;
}

class Builder {
public:
    Builder(TimedPlan& timed, Plan draft, OrderFlags fresh, std::optional<DispatchRule> rule)
        : timed_(timed),
          problem_(timed.problem()),
          plan_(std::move(draft)),
          wishes_(problem_, plan_.choices),
          fresh_(std::move(fresh)),
          everyone_(problem_.orders.size(), 1),
          rule_(rule) {}

    /// With `spares_plan`, a fresh order is left out rather than have the others rearranged for it.
    Plan build(bool spares_plan) {
        Manner manner = Manner::kAsAsked;
        for (std::vector<Outcome> stuck = attempt(manner); !stuck.empty(); stuck = attempt(manner)) {
            const std::vector<Outcome> victims = blame(problem_, std::move(stuck), fresh_);
            const bool may_help = !std::ranges::all_of(
                victims, [](const Outcome& victim) { return victim.is(Obstacle::Kind::kImpossible); });
            const bool all_fresh = std::ranges::all_of(victims, [&](const Outcome& victim) {
                return fresh_[problem_.operations[victim.choice.operation].order] != 0;
            });
            if (may_help && manner != Manner::kOrderByOrder && !(spares_plan && all_fresh)) {
                manner = manner == Manner::kAsAsked ? Manner::kWholeLots : Manner::kOrderByOrder;
                continue;
            }
            has_spared_ = has_spared_ || (may_help && manner != Manner::kOrderByOrder);
            const Selection before = plan_.selection;
            for (const Outcome& victim : victims) give_way(victim);
            // Only started work is to blame. What the timed plan holds is the most that can be done, and the checker
            // decides.
            if (plan_.selection == before) break;
            manner = Manner::kAsAsked;
        }
        plan_.choices = timed_.choices();
        plan_.cost = timed_.cost();
        if (plan_.cost.missed_pins > 0) keep_pins(timed_, plan_);
        return std::move(plan_);
    }

    [[nodiscard]] bool has_spared() const { return has_spared_; }

private:
    std::vector<Outcome> attempt(Manner manner) {
        timed_.reset(plan_.selection);
        const bool as_asked = manner == Manner::kAsAsked;
        if (rule_ && as_asked) {
            for (const Choice& choice : plan_.choices) {
                const Operation& operation = problem_.operations[choice.operation];
                if (plan_.selection[operation.order] == operation.routing) timed_.place(choice);
            }
        }
        wishes_.keeps_machines = as_asked;
        const Table<OperationIndex, std::int32_t> ranks =
            manner == Manner::kOrderByOrder ? ranks_by_order() : wishes_.ranks;
        Units units(timed_, as_asked && !rule_ ? fresh_ : everyone_, ranks);
        Pass pass(timed_, units, wishes_);
        if (rule_ && manner != Manner::kOrderByOrder) {
            Dispatcher dispatcher(timed_, units, *rule_);
            return pass.run(dispatcher);
        }
        RankPicker picker(units, ranks);
        return pass.run(picker);
    }

    /// All of an order's operations rank with its first, and orders that have begun come before the others.
    [[nodiscard]] Table<OperationIndex, std::int32_t> ranks_by_order() const {
        Table<OperationIndex, std::int32_t> ranks = wishes_.ranks;
        for (const OrderRouting& routing : problem_.routings) {
            std::int32_t first = INT32_MAX;
            for (const OperationIndex operation : routing.operations) {
                first =
                    std::min(first, problem_.operations[operation].status == Status::kPlanned ? ranks[operation] : 0);
            }
            for (const OperationIndex operation : routing.operations) ranks[operation] = first;
        }
        return ranks;
    }

    void give_way(const Outcome& victim) {
        const Operation& operation = problem_.operations[victim.choice.operation];
        if (plan_.selection[operation.order] != operation.routing) return;
        failed_routings_.push_back(operation.routing);
        plan_.selection[operation.order] = quickest_routing(problem_, operation.order, failed_routings_);
        if (!plan_.selection[operation.order]) leave_out(problem_, plan_, operation.order, describe(problem_, victim));
    }

    TimedPlan& timed_;
    const Problem& problem_;
    Plan plan_;
    Wishes wishes_;
    OrderFlags fresh_;
    OrderFlags everyone_;
    std::optional<DispatchRule> rule_;
    std::vector<RoutingIndex> failed_routings_;
    bool has_spared_ = false;
};

}  // namespace

Plan time_plan(TimedPlan& timed, Plan draft, const OrderFlags& fresh) {
    if (fits_as_listed(timed, draft)) {
        draft.cost = timed.cost();
        if (draft.cost.missed_pins > 0) keep_pins(timed, draft);
        return draft;
    }
    Builder sparing(timed, draft, fresh, std::nullopt);
    Plan plan = sparing.build(true);
    if (!sparing.has_spared()) return plan;
    Plan rearranged = Builder(timed, std::move(draft), fresh, std::nullopt).build(false);
    return rearranged.cost.unplanned < plan.cost.unplanned ? rearranged : plan;
}

Plan dispatch(TimedPlan& timed, Plan draft, DispatchRule rule) {
    return Builder(timed, std::move(draft), OrderFlags(timed.problem().orders.size()), rule).build(false);
}

}  // namespace takt
