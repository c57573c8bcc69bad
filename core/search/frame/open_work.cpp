#include "core/search/frame/open_work.h"

#include "core/construct/build.h"
#include "core/plan/objective.h"
#include "core/search/frame/prediction.h"

namespace takt {

OpenWork::OpenWork(const Problem& problem, Plan start, const SearchRequest& request)
    : problem_(problem),
      request_(request),
      start_(std::move(start)),
      best_(start_),
      history_(problem),
      bench_(problem),
      disturbance_(problem, start_.choices),
      ready_(problem.operations.size()),
      reported_(start_.cost.objective) {
    put_frozen_first();
    survey();
}

void OpenWork::put_frozen_first() {
    Table<OperationIndex, std::uint8_t> flags(problem_.operations.size());
    for (const Choice& choice : request_.frozen) flags[choice.operation] = 1;
    const auto is_frozen = [&](const Choice& choice) { return flags[choice.operation] != 0; };
    std::size_t count = request_.frozen.size();
    if (count > 0) {
        std::ranges::stable_partition(best_.choices, is_frozen);
        if (bench_.load(best_)) {
            best_.cost = bench_.cost();
        } else {
            // Frozen work waits for other lots to make room, so all that is listed before it is frozen with it.
            best_ = start_;
            count =
                std::find_if(best_.choices.rbegin(), best_.choices.rend(), is_frozen).base() - best_.choices.begin();
        }
    }
    history_.reset(best_.selection);
    for (const Choice& choice : std::span(best_.choices).first(count)) history_.place(choice);
}

void OpenWork::survey() {
    for (const Choice& choice : open()) {
        const Operation& operation = problem_.operations[choice.operation];
        Time& ready = ready_[choice.operation] = operation.release;
        for (const OperationIndex index : operation.predecessors) {
            if (!history_.is_placed(index)) continue;
            const Operation& earlier = problem_.operations[index];
            ready = std::max(ready, history_.timing(index).end + earlier.min_wait + earlier.transfer_out);
            features_.add_if(earlier.sends_ahead, Feature::kOverlap);
            features_.add_if(binds_successors(problem_, earlier), Feature::kBoundByHistory);
        }
        for (const OrderIndex earlier : problem_.orders[operation.order].after) {
            ready = std::max(ready, history_.order_end(earlier));
            features_.add_if(!history_.is_complete(earlier), Feature::kOrderPrecedence);
        }
        survey_operation(operation);
    }
    features_.add_if(!never_closes() && (features_.has(Feature::kMinWaits) || features_.has(Feature::kMaxWaits) ||
                                         features_.has(Feature::kTransfers)),
                     Feature::kCalendars);
    // A crew that is partly away has hours of its own, though no working time shows them.
    const bool has_partial_absence = std::ranges::any_of(problem_.scenario->downtimes(), &v1::Downtime::has_amount);
    features_.add_if(has_partial_absence && features_.has(Feature::kResources), Feature::kCalendars);
    if (!features_.has(Feature::kMaterials)) return;
    // Each operation keeps its turn at the stock.
    bench_.reset(best_.selection);
    for (const Choice& choice : best_.choices) {
        ready_[choice.operation] =
            bench_.materials_ready(problem_.operations[choice.operation], ready_[choice.operation]);
        bench_.place(choice);
    }
}

void OpenWork::survey_operation(const Operation& operation) {
    const Order& order = problem_.orders[operation.order];
    features_.add_if(operation.options.size() > 1, Feature::kAlternativeMachines);
    features_.add_if(order.routings.size() > 1, Feature::kAlternativeRoutes);
    features_.add_if(operation.predecessors.size() > 1 || operation.successors.size() > 1, Feature::kBranches);
    features_.add_if(operation.min_wait > 0 && !operation.successors.empty(), Feature::kMinWaits);
    features_.add_if(operation.max_wait < kNever && !operation.successors.empty(), Feature::kMaxWaits);
    features_.add_if(operation.transfer_in > 0 || operation.transfer_out > 0, Feature::kTransfers);
    features_.add_if(!operation.uses.empty(), Feature::kResources);
    features_.add_if(!operation.draws.empty(), Feature::kMaterials);
    features_.add_if(static_cast<bool>(operation.run), Feature::kMinimumLots);
    features_.add_if(operation.pinned_start == operation.release, Feature::kPinnedStarts);
    features_.add_if(operation.sends_ahead, Feature::kOverlap);
    features_.add_if(operation.shelf_life < kNever && !operation.successors.empty(), Feature::kShelfLives);
    features_.add_if(operation.feeds_next && !operation.successors.empty(), Feature::kTanks);
    features_.add_if(!operation.step->produces().empty(), Feature::kMaterials);
    features_.add_if(order.deadline < kNever, Feature::kDeadlines);
    features_.add_if(has_end_charges(problem_.weights, order), Feature::kEndCharges);
    features_.add_if(operation.status == Status::kSettingUp, Feature::kBoundByHistory);
    for (const OptionIndex index : operation.options) {
        const Option& option = problem_.options[index];
        if (shared_time_ == nullptr) shared_time_ = option.run_time;
        features_.add_if(option.run_time != shared_time_ || option.setup_time != shared_time_ ||
                             (!operation.pausable && !never_closes()),
                         Feature::kCalendars);
        features_.add_if(!option.also.empty(), Feature::kAuxiliaries);
        features_.add_if(!option.machine, Feature::kWorkWithoutMachine);
        problem_.for_each_machine(option, [&](MachineIndex machine) {
            features_.add_if(problem_.machines[machine].source->has_cleaning(), Feature::kCleanings);
        });
        features_.add_if(option.needs_serving(), Feature::kPeople);
        features_.add_if(option.needs != nullptr && !option.needs->moulds.empty(), Feature::kMoulds);
        const v1::Option& source = *problem_.option_sources[index];
        features_.add_if(!source.uses().empty() || !source.id().empty(), Feature::kOptionUses);
        if (!option.machine) continue;
        const Machine& machine = problem_.machines[option.machine];
        const bool has_setup = option.setup > 0 || machine.changeovers != nullptr;
        features_.add_if(has_setup, Feature::kSetups);
        features_.add_if(has_setup && operation.attached_setup, Feature::kAttachedSetups);
        features_.add_if(machine.has_buffer && operation.may_block, Feature::kBuffers);
        features_.add_if(machine.takes_loads, Feature::kLoads);
        features_.add_if(!machine.lines.empty(), Feature::kLines);
    }
}

Seconds OpenWork::elapsed(Time time) const {
    if (never_closes() || time < problem_.now) return time - problem_.now;
    return shared_time_->worked_by(time) - shared_time_->worked_by(problem_.now);
}

Cost OpenWork::charged(Cost cost, const std::vector<Choice>& choices) const {
    if (request_.stability > 0) cost.objective += request_.stability * disturbance_.of(choices);
    return cost;
}

Cost OpenWork::offer(std::span<const Choice> open) {
    Plan plan{best_.selection, best_.reasons, {frozen().begin(), frozen().end()}};
    plan.choices.insert(plan.choices.end(), open.begin(), open.end());
    if (plan.choices.size() == best_.choices.size() && bench_.load(plan)) {
        plan.cost = bench_.cost();
    } else {
        plan = time_plan(bench_, std::move(plan), OrderFlags(problem_.orders.size()));
    }
    const Cost cost = plan.cost = charged(plan.cost, plan.choices);
    if (std::ranges::mismatch(frozen(), plan.choices).in1 == frozen().end()) keep_if_best(std::move(plan));
    return cost;
}

void OpenWork::offer(std::span<const Choice> open, double predicted) {
    if constexpr (kCheckedBuild) {
        Plan plan{best_.selection, best_.reasons, {frozen().begin(), frozen().end()}};
        plan.choices.insert(plan.choices.end(), open.begin(), open.end());
        // Where the list is in no order of time, the timed plan has to sort it.
        plan = time_plan(bench_, std::move(plan), OrderFlags(problem_.orders.size()));
        require_prediction(predicted, plan.cost.objective, "a search's objective");
    }
    offer(open);
}

void OpenWork::offer(Plan plan) {
    if (kCheckedBuild && plan.cost.better_than(best_.cost)) {
        require_invariant(static_cast<bool>(bench_.load(plan)), "the timed plan accepts a search's plan");
        const Cost real = charged(bench_.cost(), plan.choices);
        require_invariant(plan.cost.rank() == real.rank(), "a search's plan breaks just the limits that it says");
        require_prediction(plan.cost.objective, real.objective, "a search's objective");
    }
    keep_if_best(std::move(plan));
}

void OpenWork::keep_if_best(Plan plan) {
    if (!plan.cost.better_than(best_.cost)) return;
    best_ = std::move(plan);
    report(best_.cost.objective);
}

void OpenWork::raise_lower_bound(double objective) {
    lower_bound_ = std::max(objective, lower_bound_.value_or(objective));
}

bool OpenWork::is_proven_best() const {
    return lower_bound_ && best_.cost.rank() == Cost{.unplanned = best_.cost.unplanned}.rank() &&
           best_.cost.objective <= *lower_bound_ + 1e-7;
}

void OpenWork::report(double objective) {
    if (!request_.on_improvement) return;
    const std::scoped_lock lock(report_mutex_);
    if (objective >= reported_) return;
    reported_ = objective;
    request_.on_improvement(objective);
}

Plan OpenWork::finish() {
    const bool has_gained = best_.cost.better_than(start_.cost);
    if (has_gained) {
        require_invariant(bench_.load(best_) && !start_.cost.better_than(charged(bench_.cost(), best_.choices)),
                          "a search's plan is no worse than its start");
        require_invariant(std::ranges::mismatch(frozen(), best_.choices).in1 == frozen().end(),
                          "a search leaves the frozen work alone");
    }
    Plan plan = has_gained ? std::move(best_) : std::move(start_);
    if (request_.stability > 0) plan.cost.objective -= request_.stability * disturbance_.of(plan.choices);
    plan.lower_bound = lower_bound_;
    return plan;
}

}  // namespace takt
