#pragma once

#include <optional>
#include <vector>

#include "core/lots/lot_model.h"

namespace takt::mip {

using sizing::LotModel;
using sizing::QueueIndex;
using sizing::Runs;

/// What a queue makes on one machine in one period. Times are hours on the plant's clock, which runs while any machine
/// is open.
struct PeriodLot {
    QueueIndex queue;
    std::int32_t option = 0;
    std::int32_t period = 0;
    double quantity = 0;
    double start = 0;
    double end = 0;
};

using PeriodLots = std::vector<PeriodLot>;

/// The free lots of a model in periods of `lot_period` from now, in hours. Work whose size is given stays where a
/// plan has it, and takes that much capacity away.
class Periods {
public:
    /// They reach to the last date, or to the end of `plan` if an order has none or if `covers_plan`.
    Periods(const LotModel& model, const Runs& plan, bool covers_plan);

    [[nodiscard]] const LotModel& model() const { return model_; }
    [[nodiscard]] std::int32_t count() const { return static_cast<std::int32_t>(begins_.size()) - 1; }
    /// Also takes count(), for the end of the last.
    [[nodiscard]] double begin(std::int32_t period) const { return begins_[period]; }
    [[nodiscard]] double length(std::int32_t period) const { return begins_[period + 1] - begins_[period]; }
    [[nodiscard]] double capacity(MachineIndex machine, std::int32_t period) const {
        return machine ? capacities_[machine][period] : length(period);
    }

    /// How much of the queue its orders want by the end of the period. A date inside a period counts for the one
    /// before, if there is one.
    [[nodiscard]] double due_by(QueueIndex queue, std::int32_t period) const;
    /// How much of the queue releases and lots under way allow by the end of the period.
    [[nodiscard]] double ready_by(QueueIndex queue, std::int32_t period) const;
    /// How much of the queue needs nothing from its supplier.
    [[nodiscard]] double stock_for(QueueIndex queue) const;

    /// The plan misses a date, so perhaps every plan does.
    [[nodiscard]] bool is_plan_late() const { return is_plan_late_; }
    /// The plan, cut at the periods' ends. Where a queue uses several machines in a period, the busiest gets it all.
    [[nodiscard]] const PeriodLots& lots_of_plan() const { return lots_; }
    /// What the lots leave unmade comes last, and what they make too much is dropped.
    [[nodiscard]] Runs runs_of(PeriodLots lots) const;

private:
    void set_clock(Time plan_end, bool covers_plan);
    [[nodiscard]] double hours_at(Time time) const;
    [[nodiscard]] std::int32_t period_at(double hours) const;
    void add_lot(const PeriodLot& part, std::vector<double>& largest);

    const LotModel& model_;
    std::optional<WorkingTime> clock_;
    std::vector<double> begins_;
    Table<MachineIndex, std::vector<double>> capacities_;
    PeriodLots lots_;
    PeriodLots given_operations_;
    bool is_plan_late_ = false;
};

inline double to_hours(Seconds seconds) { return static_cast<double>(seconds) / kHour; }

}  // namespace takt::mip
