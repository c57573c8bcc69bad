#pragma once

#include <vector>

#include "core/batch/completion.h"
#include "core/batch/targets.h"
#include "core/search/frame/random.h"

namespace takt {

/// A move that takes a few batches out of a plan, and fits them into the gaps that the others leave, early or late.
/// Every operation of the new list asks for its start, so it suits plants in which waiting pays.
class Reinsertion {
public:
    /// `facts` has just been reset. The first `fixed` choices of every plan stay as they are.
    Reinsertion(const TimedPlan& facts, const Targets& targets, std::size_t fixed, Random& random);

    /// Changes `list`, whose times are `timings`. False if a batch finds no place.
    bool change(std::vector<Choice>& list, const Table<OperationIndex, Timing>& timings);

    [[nodiscard]] std::uint64_t work_done() const { return bookings_.work_done() + operations_booked_; }

private:
    void pick_batches(const std::vector<Choice>& list);
    bool put_back(Batch batch, const Table<OperationIndex, Timing>& timings);

    const Problem& problem_;
    const Targets& targets_;
    std::size_t fixed_;
    Random& random_;
    Bookings bookings_;
    Completer completer_;
    std::vector<Batch> taken_;
    std::uint64_t operations_booked_ = 0;
};

}  // namespace takt
