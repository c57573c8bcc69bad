#include "core/compile/compile.h"
#include "core/construct/selection.h"
#include "core/placement/placement.h"
#include "core/plan/read_plan.h"
#include "proto/values/text.h"

namespace takt {
namespace {

Plan orders_to_place(const Problem& problem, const v1::Schedule& published) {
    Plan plan = read_plan(problem, published).plan;
    select_orders(problem, plan);
    return plan;
}

Bookings started_work(const Problem& problem, const Selection& selection) {
    TimedPlan timed(problem);
    timed.reset(selection);
    return Bookings(timed);
}

}  // namespace

GuidedPlacement::GuidedPlacement(const v1::Scenario& scenario, const v1::Schedule& published)
    : scenario_(scenario),
      problem_(compile(scenario, calendars_, published)),
      plan_(orders_to_place(*problem_, published)),
      bookings_(started_work(*problem_, plan_.selection)),
      completer_(bookings_),
      validator_(bookings_, completer_),
      overridden_(problem_->operations.size()) {
    for (const OrderIndex order : problem_->orders.indices()) {
        if (plan_.reasons[order].empty()) continue;
        warnings_.push_back(fmt::format("order {} cannot be placed: {}", quote(problem_->orders[order].source->id()),
                                        plan_.reasons[order]));
    }
    excuse_lost_waits();
    book_begun_setups();
    book_pins();
    warn_of_untested_rules();
    given_ = bookings_.added().size();
}

void GuidedPlacement::excuse_lost_waits() {
    for (const Batch batch : begun_batches()) {
        for (Conflict conflict = conflict_of(batch);
             conflict.kind == Conflict::Kind::kMaxWait && bookings_.has(conflict.waiting);
             conflict = conflict_of(batch)) {
            warnings_.push_back(validator_.explain(conflict).reason());
            completer_.excuse_wait(conflict.waiting);
        }
    }
}

/// A machine that is being set up takes that work next, so there is nothing to choose.
void GuidedPlacement::book_begun_setups() {
    for (const OperationIndex operation : problem_->facts) {
        const Operation& begun = problem_->operations[operation];
        if (begun.status != Status::kSettingUp || !plan_.selection[begun.order] || test_turn(operation)) continue;
        const Time start = earliest_start(operation);
        if (start < kNever) try_booking(operation, begun.options[0], start, false);
    }
}

void GuidedPlacement::book_pins() {
    std::vector<OperationIndex> pinned;
    for (const OperationIndex index : problem_->operations.indices()) {
        const Operation& operation = problem_->operations[index];
        if (operation.pinned_start < kNever && plan_.selection[operation.order] == operation.routing)
            pinned.push_back(index);
    }
    std::ranges::stable_sort(pinned, {},
                             [&](OperationIndex operation) { return problem_->operations[operation].pinned_start; });
    for (const OperationIndex index : pinned) {
        const Operation& operation = problem_->operations[index];
        if (bookings_.has(index)) continue;
        const v1::PlacementVerdict verdict = try_booking(index, operation.options[0], operation.pinned_start, true);
        if (verdict.reason().empty()) continue;
        warnings_.push_back(fmt::format("the pin of {} {}: {}", operation_name(*problem_, index),
                                        verdict.accepted() ? "overloads a resource" : "cannot be kept",
                                        verdict.reason()));
    }
    // A pin's licence to overload is its own, and does not pass to the steps that the planner adds.
    overridden_.assign(problem_->operations.size());
}

void GuidedPlacement::warn_of_untested_rules() {
    const auto has_places = [](const Machine& machine) { return machine.has_buffer && machine.buffer > 0; };
    const auto is_cleaned = [](const Machine& machine) { return machine.source->has_cleaning(); };
    const auto spoils_or_feeds = [](const Operation& operation) {
        return operation.shelf_life < kNever || operation.feeds_next;
    };
    for (const auto& [applies, rule] :
         {std::pair(!problem_->lines.empty(), "the order on lines"),
          {!problem_->runs.empty(), "minimum lots"},
          {!problem_->storage.needs.empty(), "who is free, and where moulds are"},
          {std::ranges::any_of(problem_->machines, is_cleaned), "cleanings"},
          {std::ranges::any_of(problem_->operations, spoils_or_feeds), "shelf lives and tanks"},
          {std::ranges::any_of(problem_->machines, has_places), "the size of buffers"}}) {
        if (!applies) continue;
        warnings_.push_back(
            fmt::format("choices are not tested against {}; the plan warns of any pin that it has to move", rule));
    }
}

}  // namespace takt
