#pragma once

#include "core/batch/batches.h"
#include "core/batch/bookings.h"

namespace takt {

/// When each batch should end: on its order's date, or sooner if its product would run short before that. Batches of
/// one product meet its needs in the order of their dates.
class Targets {
public:
    Targets(const Problem& problem, const Selection& selection);

    /// The most urgent first.
    [[nodiscard]] const std::vector<Batch>& batches() const { return batches_; }

    /// An ingredient is needed when its booked consumers draw it, and the others would. kLongAgo if nothing is gained
    /// by waiting.
    [[nodiscard]] Time of(Batch batch, const Bookings* bookings) const;

private:
    [[nodiscard]] MaterialIndex product_of(Batch batch) const;

    const Problem& problem_;
    std::vector<Batch> batches_;
    Table<OperationIndex, Seconds> leads_;
    Table<MaterialIndex, std::vector<std::pair<OperationIndex, double>>> draws_;
    /// At a batch's first operation: what the batches before it add to its product, and its target with nothing booked.
    Table<OperationIndex, double> supplies_;
    Table<OperationIndex, Time> first_targets_;
};

}  // namespace takt
