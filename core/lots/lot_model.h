#pragma once

#include <vector>

#include "core/search/frame/open_work.h"

/// Lot sizing: which quantities of each step run together, where and in what order.
///
/// The open quantity of each step of a product is a queue of small parcels, the most urgent order first. A plan is a
/// list of runs, each of which takes the next parcels of one queue to one machine. Work whose size is given, such as
/// that of other routes, is a queue of one parcel.
namespace takt::sizing {

using QueueIndex = Index<struct QueueTag>;

/// A few units of one order at one step.
struct Parcel {
    OrderIndex order;
    double quantity = 0;
    /// Of the queue's parcels before it.
    double quantity_before = 0;
    /// The position after its order's last parcel.
    std::int32_t order_end = 0;
    /// How many parcels of the supplying queue must be made for it and for those before it.
    std::int32_t needs = 0;
    /// The parcel that it is made from, counted through all queues from 1. 0 if that is in stock or under way.
    std::int32_t source = 0;
    /// When releases and stock allow it to start, on the model's clock.
    Time ready = 0;
};

/// One of a queue's machines.
struct LotOption : Option {
    /// The part of the work that each lot takes, whatever its size.
    Seconds time_per_lot = 0;
    /// The work of the parcels before each position.
    std::vector<Seconds> work_before;
};

struct Queue {
    /// One of its operations, which stands for all.
    const Operation* operation = nullptr;
    /// False for the one operation of a queue whose size is given.
    bool is_free = false;
    /// Its orders end with it.
    bool is_last = false;
    /// Free queues of one route have the same number.
    std::int32_t product = -1;
    QueueIndex supplier;
    /// Queues that must be complete before it starts.
    std::vector<QueueIndex> after;
    /// Of its first parcel, counted as Parcel::source is.
    std::int32_t offset = 0;
    std::vector<Parcel> parcels;
    std::vector<LotOption> options;
    double minimum_run = 0;

    [[nodiscard]] std::int32_t size() const { return static_cast<std::int32_t>(parcels.size()); }
    [[nodiscard]] double quantity_before(std::int32_t position) const {
        return position < size() ? parcels[position].quantity_before
                                 : parcels.back().quantity_before + parcels.back().quantity;
    }
    [[nodiscard]] double quantity() const { return quantity_before(size()); }
    /// The fewest parcels that make up this quantity, or all.
    [[nodiscard]] std::int32_t parcels_for(double quantity) const;
};

/// Makes the queue's parcels from `from` to before `until`.
struct Run {
    QueueIndex queue;
    std::int32_t option = 0;
    std::int32_t until = 0;
    std::int32_t from = 0;
};

/// Each run after those that supply it. A machine takes its runs in this order.
using Runs = std::vector<Run>;

/// A machine once the started and frozen work is through.
struct MachineStart {
    Time free = 0;
    SetupState setup;
    /// The run under way, and what it lacks to reach its minimum.
    RunIndex run;
    double lacking = 0;
    /// Being set up, so it comes first.
    QueueIndex reserved;
};

/// The open work as queues of parcels. `work` must outlive it.
struct LotModel {
    /// `most_parcels` is a rough limit. With more, lots can be cut finer and take longer to time.
    LotModel(OpenWork& work, std::int32_t most_parcels);

    OpenWork& open_work;
    const Problem& problem;
    /// Each after those that it waits for.
    Table<QueueIndex, Queue> queues;
    Table<MachineIndex, MachineStart> machines;
    Table<OrderIndex, Time> deadlines;
    std::int32_t parcel_count = 1;
    std::int32_t product_count = 0;
    /// The queue of each open operation.
    Table<OperationIndex, QueueIndex> queue_of;
    /// The working time that all the work shares, if it does. The model's clock then counts only that.
    const WorkingTime* shared_time = nullptr;
    /// All the work has free lots, and the model knows every rule and term that bears on them.
    bool is_complete = true;

    [[nodiscard]] Time on_clock(Time time) const {
        return shared_time != nullptr ? shared_time->worked_by(time) : time;
    }
    /// The instant at which work that ends at this reading of the clock is through.
    [[nodiscard]] Time instant_of(Time end) const {
        return shared_time != nullptr ? std::max(problem.now, shared_time->start_at(end - 1) + 1) : end;
    }

    /// The objective's share for these seconds of setup and work.
    [[nodiscard]] double price(Seconds setup, Seconds work) const {
        return problem.weights.setup_time * static_cast<double>(setup) +
               problem.weights.machine_time * static_cast<double>(setup + work);
    }
    /// The least that the queue can cost: one run on its best machine.
    [[nodiscard]] double bound(const Queue& queue) const;
    /// No list of runs has a lower objective.
    [[nodiscard]] double bound() const;
};

}  // namespace takt::sizing
