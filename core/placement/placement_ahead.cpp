#include "core/batch/booked_rows.h"
#include "core/placement/placement.h"
#include "core/planner/planner.h"
#include "proto/values/text.h"

namespace takt {
namespace {

/// Enough to try every order of the few batches that a planner leaves half placed.
constexpr int kDeadEndTrials = 2000;

}  // namespace

std::vector<Batch> GuidedPlacement::begun_batches() const {
    std::vector<Batch> begun;
    const auto consider = [&](OperationIndex index) {
        const Operation& operation = problem_->operations[index];
        if (!bookings_.has(index) || !plan_.selection[operation.order]) return;
        const auto is_open = [&](OperationIndex other) { return !bookings_.has(other); };
        const bool binds = operation.max_wait < kNever || bookings_.blocks(index, bookings_[index].option);
        if (std::ranges::none_of(operation.predecessors, is_open) &&
            !(binds && std::ranges::any_of(operation.successors, is_open))) {
            return;
        }
        const Batch batch = batch_of(*problem_, index);
        if (std::ranges::count(begun, batch.first, &Batch::first) == 0) begun.push_back(batch);
    };
    std::ranges::for_each(problem_->facts, consider);
    std::ranges::for_each(bookings_.added(), consider);
    return begun;
}

Conflict GuidedPlacement::book_rest(Batch batch) {
    const Conflict conflict = completer_.book_earliest(batch);
    bool may_overload = false;
    for (const OperationIndex operation : batch)
        may_overload = may_overload || (overridden_[operation] != 0 && bookings_.has(operation));
    return conflict && may_overload ? completer_.book_earliest(batch, Firmness::kFixed) : conflict;
}

Conflict GuidedPlacement::conflict_of(Batch batch) {
    const std::size_t size = bookings_.added().size();
    const Conflict conflict = book_rest(batch);
    bookings_.rewind(size);
    return conflict;
}

/// Depth first: some batch takes its next step at its earliest, and all must still be able to finish.
// NOLINTNEXTLINE(misc-no-recursion): one level for each open step of the batches.
GuidedPlacement::Prospect GuidedPlacement::book_together(const std::vector<Batch>& batches, int& trials) {
    const std::size_t size = bookings_.added().size();
    std::vector<std::pair<OperationIndex, Booking>> next_steps;
    for (const Batch batch : batches) {
        if (book_rest(batch)) return Prospect::kDeadEnd;
        if (bookings_.added().size() == size) continue;
        next_steps.emplace_back(bookings_.added()[size], bookings_[bookings_.added()[size]]);
        bookings_.rewind(size);
    }
    if (next_steps.empty()) return Prospect::kCanFinish;
    std::ranges::stable_sort(next_steps, {}, [](const auto& step) { return step.second.timing.start; });
    for (const auto& [operation, booking] : next_steps) {
        if (--trials < 0) return Prospect::kUnknown;
        bookings_.add(operation, booking);
        const Prospect prospect = book_together(batches, trials);
        if (prospect == Prospect::kCanFinish) return prospect;
        bookings_.rewind(size);
        if (prospect == Prospect::kUnknown) return prospect;
    }
    return Prospect::kDeadEnd;
}

std::string GuidedPlacement::find_dead_end() {
    const std::vector<Batch> begun = begun_batches();
    std::string names;
    for (const Batch batch : begun) {
        if (const Conflict conflict = conflict_of(batch)) return validator_.explain(conflict).reason();
        names +=
            (names.empty() ? "" : ", ") + quote(problem_->orders[problem_->operations[batch[0]].order].source->id());
    }
    const std::size_t size = bookings_.added().size();
    int trials = kDeadEndTrials;
    const Prospect prospect = book_together(begun, trials);
    bookings_.rewind(size);
    if (prospect != Prospect::kDeadEnd) return {};
    return fmt::format("each of {} can be finished, but whichever goes first leaves another no way out", names);
}

Result<v1::Schedule> GuidedPlacement::finish(const Budget& budget) {
    const Result<v1::Scenario> pinned = pinned_scenario();
    if (!pinned) return pass_on(pinned);
    // The search starts from one way to finish that keeps every choice.
    const std::size_t size = bookings_.added().size();
    int trials = kDeadEndTrials;
    book_together(begun_batches(), trials);
    std::vector<Batch> batches = batches_of(*problem_, plan_.selection);
    std::ranges::stable_sort(
        batches, {}, [&](Batch batch) { return date_of(problem_->orders[problem_->operations[batch[0]].order]); });
    for (const Batch batch : batches) book_rest(batch);
    v1::Schedule start;
    *start.mutable_operations() = booked_rows(bookings_);
    bookings_.rewind(size);
    return Planner().solve(*pinned, {.from = std::move(start), .budget = budget});
}

}  // namespace takt
