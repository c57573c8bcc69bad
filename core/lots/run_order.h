#pragma once

#include "core/lots/lot_model.h"

namespace takt::sizing {

/// Turns a rough list, in which some run of each queue reaches the queue's end, into one that can be timed. A run that
/// an earlier one has overtaken is dropped, and `from` is filled in.
class RunOrder {
public:
    /// Whether a run that has to move is cut, so that only the part in question does.
    enum class Cutting : std::uint8_t { kWhole, kInPart };

    explicit RunOrder(const LotModel& model) : model_(model) {}

    /// A run that lacks parts pulls those that make them ahead of itself.
    void pull(const Runs& rough, Cutting cutting, Runs& ordered);
    /// A run that lacks parts waits for them.
    void defer(const Runs& rough, Cutting cutting, Runs& ordered);

private:
    void pull_run(std::span<const Run> rest, Run run, Cutting cutting, Runs& ordered);
    void pull_queue(std::span<const Run> rest, QueueIndex queue, std::int32_t until, Cutting cutting, Runs& ordered);
    /// True if nothing is left of the run.
    bool take_supplied(Run run, Cutting cutting, Runs& ordered);
    void take(Run run, Runs& ordered);

    const LotModel& model_;
    Table<QueueIndex, std::int32_t> made_;
    Runs waiting_;
};

/// The same for a list that is put in order only once, by pulling whole runs.
Runs in_order(const LotModel& model, const Runs& rough);

}  // namespace takt::sizing
