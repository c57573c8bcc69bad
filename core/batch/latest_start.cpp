#include "core/batch/latest_start.h"

#include "core/batch/booked_rows.h"
#include "core/batch/completion.h"
#include "core/batch/targets.h"
#include "core/construct/build.h"

namespace takt {
namespace {

/// Slots to look for before the enumeration stops. The first order of the batches is always costed.
constexpr std::uint64_t kEnumerationWork = 150'000;

/// One order of the batches, booked forwards and then shifted late.
class LateTimetable {
public:
    /// `facts` has just been reset.
    LateTimetable(const TimedPlan& facts, const Targets& targets)
        : problem_(facts.problem()), targets_(targets), bookings_(facts), completer_(bookings_) {}

    /// Frozen work and pinned starts stand.
    void book_fixed(const std::vector<std::pair<OperationIndex, Booking>>& frozen) {
        for (const auto& [operation, booking] : frozen) bookings_.add(operation, booking);
        for (const Batch batch : targets_.batches()) {
            for (const OperationIndex index : batch) {
                const Operation& operation = problem_.operations[index];
                if (operation.pinned_start != operation.release || bookings_.has(index)) continue;
                const Booking pinned =
                    bookings_.earliest(index, operation.options[0], operation.release, Firmness::kFixed);
                if (pinned.timing.start == operation.release) bookings_.add(index, pinned);
            }
        }
    }

    void book(std::vector<Batch> sequence) {
        const auto others = std::ranges::stable_partition(sequence, [this](Batch batch) { return is_begun(batch); });
        const auto begun = others.begin() - sequence.begin();
        std::vector<std::vector<OperationIndex>> booked;
        for (const Batch batch : sequence) {
            const auto size = std::ssize(bookings_.added());
            if (completer_.book_earliest(batch)) book_spoiled(batch);
            booked.emplace_back(bookings_.added().begin() + size, bookings_.added().end());
        }
        booked.erase(booked.begin(), booked.begin() + begun);
        std::erase_if(booked, [](const std::vector<OperationIndex>& operations) { return operations.empty(); });
        std::ranges::stable_sort(booked, std::greater(), [this](const auto& operations) { return end_of(operations); });
        for (const std::vector<OperationIndex>& operations : booked) shift_late(operations);
    }

    [[nodiscard]] const Bookings& bookings() const { return bookings_; }

private:
    /// Such a batch goes first, and does not wait on purpose.
    [[nodiscard]] bool is_begun(Batch batch) const {
        for (const OperationIndex index : batch) {
            const Operation& operation = problem_.operations[index];
            if (operation.status == Status::kSettingUp ||
                (bookings_.has(index) && binds_successors(problem_, operation)))
                return true;
        }
        return false;
    }

    void book_spoiled(Batch batch) {
        for (const OperationIndex operation : batch) {
            if (problem_.operations[operation].has_started()) completer_.excuse_wait(operation);
        }
        completer_.book_earliest(batch);
    }

    [[nodiscard]] Time end_of(const std::vector<OperationIndex>& operations) const {
        Time end = kLongAgo;
        for (const OperationIndex operation : operations) end = std::max(end, bookings_[operation].timing.end);
        return end;
    }

    void shift_late(const std::vector<OperationIndex>& operations) {
        const Batch batch = batch_of(problem_, operations.front());
        const Time target = targets_.of(batch, &bookings_);
        if (target < end_of(operations)) return;
        for (const OperationIndex operation : operations) bookings_.remove(operation);
        completer_.book_latest(batch, target);
    }

    const Problem& problem_;
    const Targets& targets_;
    Bookings bookings_;
    Completer completer_;
};

class LatestStart {
public:
    LatestStart(TimedPlan& timed, const Plan& start)
        : timed_(timed), problem_(timed.problem()), start_(start), targets_(problem_, start.selection) {
        timed.reset(start.selection);
        for (const Choice& choice : start.choices) {
            const Seconds setup = timed.probe(choice).setup.time;
            if (!timed.place(choice)) continue;
            frozen_.push_back({choice.operation, {choice.option, timed.timing(choice.operation), setup}});
        }
        frozen_choices_ = timed.choices();
    }

    Plan run() {
        std::vector<Batch> best_sequence = targets_.batches();
        Plan best = plan_of(best_sequence);
        const auto size = std::ssize(best_sequence);
        for (bool has_gained = true; std::exchange(has_gained, false);) {
            // Near moves first, since the work may run out.
            for (std::ptrdiff_t distance = 1; distance < size; ++distance) {
                for (std::ptrdiff_t from = distance; from < size && work_done_ < kEnumerationWork; ++from) {
                    std::vector<Batch> sequence = best_sequence;
                    std::rotate(sequence.begin() + from - distance, sequence.begin() + from,
                                sequence.begin() + from + 1);
                    Plan plan = plan_of(sequence);
                    if (!plan.cost.better_than(best.cost)) continue;
                    best = std::move(plan);
                    best_sequence = std::move(sequence);
                    has_gained = true;
                }
            }
        }
        return best;
    }

private:
    Plan plan_of(const std::vector<Batch>& sequence) {
        timed_.reset(start_.selection);
        LateTimetable timetable(timed_, targets_);
        timetable.book_fixed(frozen_);
        timetable.book(sequence);
        const Bookings& bookings = timetable.bookings();
        work_done_ += bookings.work_done() + problem_.operations.size();
        Plan plan = time_plan(timed_, {start_.selection, start_.reasons, booked_choices(bookings, frozen_choices_)},
                              OrderFlags(problem_.orders.size()));
        if (problem_.weights.cost == 0 && problem_.weights.earliness == 0) plan.cost.objective = bookings.cost();
        return plan;
    }

    TimedPlan& timed_;
    const Problem& problem_;
    const Plan& start_;
    Targets targets_;
    std::vector<std::pair<OperationIndex, Booking>> frozen_;
    std::vector<Choice> frozen_choices_;
    std::uint64_t work_done_ = 0;
};

}  // namespace

Plan plan_latest_start(TimedPlan& timed, const Plan& start) {
    Plan plan = LatestStart(timed, start).run();
    timed.load(plan);
    plan.cost = timed.cost();
    return plan;
}

}  // namespace takt
