#include "core/batch/latest_start.h"

#include "core/batch/booked_rows.h"
#include "core/batch/completion.h"
#include "core/batch/targets.h"
#include "core/construct/build.h"

namespace takt {
namespace {

/// Slots to look for before the enumeration stops. The first order of the batches is always costed.
constexpr std::uint64_t kEnumerationWork = 150'000;

class LatestStart {
public:
    LatestStart(Board& board, const Plan& start)
        : board_(board),
          problem_(board.problem()),
          start_(start),
          bookings_(board),
          completer_(bookings_),
          targets_(problem_, start.selection) {
        book_fixed_work();
    }

    Plan run() {
        Plan best = plan_of(sequence_);
        for (bool has_gained = true; std::exchange(has_gained, false);) {
            // Near moves first, since the work may run out.
            for (std::size_t distance = 1; distance < sequence_.size(); ++distance) {
                for (std::size_t from = distance; from < sequence_.size(); ++from) {
                    if (bookings_.work_done() > kEnumerationWork) return best;
                    has_gained = try_earlier_turn(from, from - distance, best) || has_gained;
                }
            }
        }
        return best;
    }

private:
    /// Frozen choices and pinned starts stand, and batches that are under way or pinned go before the others.
    void book_fixed_work() {
        for (const Choice& frozen : start_.choices) {
            const Seconds setup = board_.probe(frozen).setup.time;
            if (!board_.place(frozen)) continue;
            bookings_.add(frozen.task, {frozen.option, board_.timing(frozen.task), setup});
            frozen_.push_back(frozen);
        }
        for (const Batch batch : targets_.batches()) {
            for (const TaskIndex index : batch) {
                const Task& task = problem_.tasks[index];
                if (task.pinned_start != task.release || bookings_.has(index)) continue;
                const Booking pinned = bookings_.earliest(index, task.options[0], task.release, Firmness::kFixed);
                if (pinned.timing.start == task.release) bookings_.add(index, pinned);
            }
        }
        for (const Batch batch : targets_.batches()) {
            bool is_begun = false;
            for (const TaskIndex index : batch) {
                const Task& task = problem_.tasks[index];
                is_begun |=
                    task.stage == Stage::kSettingUp || (bookings_.has(index) && binds_successors(problem_, task));
            }
            if (!is_begun) {
                sequence_.push_back(batch);
                continue;
            }
            if (!completer_.book_earliest(batch)) continue;
            for (const TaskIndex index : batch) {
                if (problem_.tasks[index].has_started()) completer_.excuse_wait(index);
            }
            completer_.book_earliest(batch);
        }
        marks_.push_back(bookings_.added().size());
    }

    bool try_earlier_turn(std::size_t from, std::size_t to, Plan& best) {
        std::vector<Batch> sequence = sequence_;
        const auto at = [&](std::size_t position) { return sequence.begin() + static_cast<std::ptrdiff_t>(position); };
        std::rotate(at(to), at(from), at(from + 1));
        Plan plan = plan_of(sequence);
        if (!plan.cost.better_than(best.cost)) return false;
        best = std::move(plan);
        sequence_ = std::move(sequence);
        return true;
    }

    Plan plan_of(const std::vector<Batch>& sequence) {
        const auto same = std::ranges::mismatch(sequence, booked_, {}, &Batch::first, &Batch::first).in1;
        marks_.resize(same - sequence.begin() + 1);
        bookings_.rewind(marks_.back());
        for (auto batch = same; batch != sequence.end(); ++batch) {
            const Time target = targets_.of(*batch, &bookings_);
            completer_.book_latest(*batch, std::max(target, problem_.now - 1));
            marks_.push_back(bookings_.added().size());
        }
        booked_ = sequence;
        Plan draft{start_.selection, start_.reasons, frozen_};
        std::ranges::copy(booked_choices(bookings_, frozen_.size()), std::back_inserter(draft.choices));
        Plan plan = follow(board_, std::move(draft), OrderFlags(problem_.orders.size()));
        if (problem_.weights.cost == 0 && problem_.weights.earliness == 0) plan.cost.objective = bookings_.cost();
        return plan;
    }

    Board& board_;
    const Problem& problem_;
    const Plan& start_;
    Bookings bookings_;
    Completer completer_;
    Targets targets_;
    std::vector<Choice> frozen_;
    /// The best order so far in which the batches choose their times, and the order that is booked.
    std::vector<Batch> sequence_;
    std::vector<Batch> booked_;
    /// The bookings before each batch of `booked_`, and after the last.
    std::vector<std::size_t> marks_;
};

}  // namespace

Plan plan_latest_start(Board& board, const Plan& start) {
    board.reset(start.selection);
    Plan plan = LatestStart(board, start).run();
    board.load(plan);
    plan.cost = board.cost();
    return plan;
}

}  // namespace takt
