#include "core/search/list/reinsertion.h"

#include "core/batch/booked_rows.h"

namespace takt {

Reinsertion::Reinsertion(const TimedPlan& facts, const Targets& targets, std::size_t fixed, Random& random)
    : problem_(facts.problem()),
      targets_(targets),
      fixed_(fixed),
      random_(random),
      bookings_(facts),
      completer_(bookings_) {}

bool Reinsertion::change(std::vector<Choice>& list, const Table<OperationIndex, Timing>& timings) {
    pick_batches(list);
    const auto stays = [&](const Choice& choice) {
        const Operation& operation = problem_.operations[choice.operation];
        return static_cast<std::size_t>(&choice - list.data()) < fixed_ || operation.pinned_start < kNever ||
               std::ranges::none_of(taken_, [&](Batch batch) { return batch.contains(choice.operation); });
    };
    // What the last move booked stands as far as it still agrees with the list.
    std::size_t size = 0;
    for (const Choice& choice : list) {
        if (!stays(choice)) continue;
        const bool is_booked = size < bookings_.added().size() && bookings_.added()[size] == choice.operation &&
                               bookings_[choice.operation].option == choice.option &&
                               bookings_[choice.operation].timing.start == timings[choice.operation].start;
        if (!is_booked) {
            bookings_.rewind(size);
            bookings_.add(choice.operation, {choice.option, timings[choice.operation]});
            ++operations_booked_;
        }
        ++size;
    }
    bookings_.rewind(size);
    if (!std::ranges::all_of(taken_, [&](Batch batch) { return put_back(batch, timings); })) return false;

    list = booked_choices(bookings_, std::span(list).first(fixed_));
    return true;
}

/// One batch, and others that stand near it in the list, in any order.
void Reinsertion::pick_batches(const std::vector<Choice>& list) {
    const auto last = static_cast<std::int32_t>(list.size()) - 1;
    const std::int32_t middle = random_.between(static_cast<std::int32_t>(fixed_), last);
    taken_.assign(1, batch_of(problem_, list[middle].operation));
    const std::int32_t reach = 6 * taken_[0].size();
    for (auto count = static_cast<int>(3 * random_.exponential()); count > 0; --count) {
        const std::int32_t position = random_.between(std::max(static_cast<std::int32_t>(fixed_), middle - reach),
                                                      std::min(last, middle + reach));
        const Batch batch = batch_of(problem_, list[position].operation);
        if (std::ranges::count(taken_, batch.first, &Batch::first) == 0) taken_.push_back(batch);
    }
    random_.shuffle(taken_);
}

bool Reinsertion::put_back(Batch batch, const Table<OperationIndex, Timing>& timings) {
    const Time start = timings[batch[0]].start;
    const Time end = timings[batch[batch.size() - 1]].end;
    const auto shift = [&] {
        const auto span = static_cast<double>(std::max<Seconds>(end - start, 1));
        return static_cast<Seconds>(span * (random_.exponential() - random_.exponential()));
    };
    if (random_.chance(0.15)) {
        completer_.hold_back(batch[0], start - 2 * std::abs(shift()));
        return !completer_.book_earliest(batch);
    }
    const Time target =
        random_.chance(0.7) ? targets_.of(batch, &bookings_) : end + shift() / kMinute / 15 * 15 * kMinute;
    return !completer_.book_latest(batch, std::max(target, problem_.now - 1));
}

}  // namespace takt
