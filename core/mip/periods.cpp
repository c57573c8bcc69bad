#include "core/mip/periods.h"

#include "core/lots/run_order.h"
#include "core/lots/run_timer.h"
#include "core/model/defaults.h"

namespace takt::mip {
namespace {

/// Work that lies further ahead is planned for the last period, or left over.
constexpr std::int32_t kMostPeriods = 26;

Seconds period_length_of(const Problem& problem) { return lot_period_of(problem.scenario->plant().policy()); }

Time wanted_by(const Problem& problem, const sizing::Parcel& parcel) {
    return std::min(problem.orders[parcel.order].deadline, problem.orders[parcel.order].due);
}

template <typename Counts>
double quantity_where(const sizing::Queue& queue, Counts counts) {
    double quantity = 0;
    for (const sizing::Parcel& parcel : queue.parcels) quantity += counts(parcel) ? parcel.quantity : 0;
    return quantity;
}

}  // namespace

Periods::Periods(const LotModel& model, const Runs& plan, bool covers_plan) : model_(model) {
    sizing::RunTimer timer(model);
    timer.score(plan);
    Time plan_end = model.problem.now;
    for (const sizing::Run& run : plan) {
        const sizing::Queue& queue = model.queues[run.queue];
        if (queue.is_free) plan_end = std::max(plan_end, timer.end(queue, run.until - 1));
    }
    set_clock(plan_end, covers_plan);

    std::vector<double> largest;
    for (const sizing::Run& run : plan) {
        const sizing::Queue& queue = model.queues[run.queue];
        const sizing::LotOption& option = queue.options[run.option];
        std::optional<PeriodLot> part;
        for (std::int32_t position = run.from; position < run.until; ++position) {
            const double end = hours_at(timer.end(queue, position));
            const double start = end - to_hours(option.work_before[position + 1] - option.work_before[position]);
            if (part && part->period != period_at(end)) add_lot(*std::exchange(part, std::nullopt), largest);
            if (!part) part = PeriodLot{run.queue, run.option, period_at(end), 0, start};
            part->quantity += queue.parcels[position].quantity;
            part->end = end;
            is_plan_late_ |=
                queue.is_free && timer.end(queue, position) > wanted_by(model.problem, queue.parcels[position]);
        }
        add_lot(*part, largest);
    }
}

void Periods::set_clock(Time plan_end, bool covers_plan) {
    const Problem& problem = model_.problem;
    const Seconds length = period_length_of(problem);
    Time last = covers_plan ? plan_end : problem.now;
    Intervals open;
    Table<MachineIndex, std::uint8_t> is_used(problem.machines.size());
    const Interval horizon{problem.now, problem.now + kMostPeriods * length};
    for (const sizing::Queue& queue : model_.queues) {
        if (!queue.is_free) continue;
        const Time date = wanted_by(problem, queue.parcels.back());
        last = std::max(last, date < kNever ? date : plan_end + length);
        for (const sizing::LotOption& option : queue.options) {
            if (!option.machine || std::exchange(is_used[option.machine], 1) != 0) continue;
            const Intervals own = problem.machines[option.machine].open->within(horizon);
            open.insert(open.end(), own.begin(), own.end());
        }
    }
    clock_.emplace(open.empty() ? Intervals{horizon} : merged(std::move(open)));
    const Seconds periods = std::clamp<Seconds>((last - problem.now + length - 1) / length, 1, kMostPeriods);
    for (Seconds period = 0; period <= periods; ++period) begins_.push_back(hours_at(problem.now + period * length));

    for (const MachineIndex machine : problem.machines.indices()) {
        const auto worked_by = [&](Seconds period) {
            const Time free = model_.open_work.history().free_at(machine);
            return problem.machines[machine].open->worked_by(std::max(free, problem.now + period * length));
        };
        std::vector<double>& capacities = capacities_[capacities_.add({})];
        for (Seconds period = 0; period < periods; ++period)
            capacities.push_back(to_hours(worked_by(period + 1) - worked_by(period)));
    }
}

double Periods::hours_at(Time time) const { return to_hours(clock_->worked_by(time)); }

/// Of work that ends at this reading.
std::int32_t Periods::period_at(double hours) const {
    return static_cast<std::int32_t>(std::lower_bound(begins_.begin() + 1, begins_.end() - 1, hours - 1e-9) -
                                     begins_.begin() - 1);
}

void Periods::add_lot(const PeriodLot& part, std::vector<double>& largest) {
    const sizing::Queue& queue = model_.queues[part.queue];
    if (!queue.is_free) {
        given_operations_.push_back(part);
        const Option& option = queue.options[part.option];
        if (!option.machine) return;
        for (std::int32_t period = 0; period < count(); ++period) {
            const double from = std::max(part.start - to_hours(option.setup), begin(period));
            double& capacity = capacities_[option.machine][period];
            capacity -= std::clamp(std::min(part.end, begin(period + 1)) - from, 0.0, capacity);
        }
        return;
    }
    const auto known = std::ranges::find_if(
        lots_, [&](const PeriodLot& lot) { return lot.queue == part.queue && lot.period == part.period; });
    if (known == lots_.end()) {
        lots_.push_back(part);
        largest.push_back(part.quantity);
        return;
    }
    const double quantity = known->quantity + part.quantity;
    if (double& most = largest[known - lots_.begin()]; part.quantity > most) {
        most = part.quantity;
        *known = part;
    }
    known->quantity = quantity;
}

double Periods::due_by(QueueIndex queue, std::int32_t period) const {
    return quantity_where(model_.queues[queue], [&](const sizing::Parcel& parcel) {
        const Time date = wanted_by(model_.problem, parcel);
        return period + 1 == count() || (date < kNever && hours_at(date) < begin(period + 2) - 1e-9);
    });
}

double Periods::ready_by(QueueIndex queue, std::int32_t period) const {
    const Time end = model_.on_clock(model_.problem.now + (period + 1) * period_length_of(model_.problem));
    return quantity_where(model_.queues[queue], [&](const sizing::Parcel& parcel) { return parcel.ready < end; });
}

double Periods::stock_for(QueueIndex queue) const {
    return quantity_where(model_.queues[queue], [](const sizing::Parcel& parcel) { return parcel.source == 0; });
}

Runs Periods::runs_of(PeriodLots lots) const {
    lots.insert(lots.end(), given_operations_.begin(), given_operations_.end());
    std::ranges::stable_sort(lots, {}, [](const PeriodLot& lot) { return std::pair(lot.start, lot.queue.value); });
    Table<QueueIndex, double> made(model_.queues.size());
    Table<QueueIndex, std::int32_t> last_options(model_.queues.size());
    for (const PeriodLot& lot : lots_) last_options[lot.queue] = lot.option;
    Runs runs;
    for (const PeriodLot& lot : lots) {
        const sizing::Queue& queue = model_.queues[lot.queue];
        runs.push_back({lot.queue, lot.option, queue.is_free ? queue.parcels_for(made[lot.queue] += lot.quantity) : 1});
        last_options[lot.queue] = lot.option;
    }
    for (const QueueIndex queue : model_.queues.indices())
        runs.push_back({queue, last_options[queue], model_.queues[queue].size()});
    return in_order(model_, runs);
}

}  // namespace takt::mip
