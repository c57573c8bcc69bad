#include "core/lots/run_timer.h"

#include "core/plan/objective.h"

namespace takt::sizing {

RunTimer::RunTimer(const LotModel& model) : model_(model), ends_(model.parcel_count, kLongAgo), lot_ends_(1) {
    for (const Queue& queue : model.queues) {
        for (std::int32_t position = 1; position <= queue.size(); ++position) lot_ends_.push_back(position);
    }
    const Weights& weights = model.problem.weights;
    prices_ends_ = weights.tardiness + weights.late_orders + weights.flow_time + weights.max_lateness > 0 ||
                   model.open_work.features().has(Feature::kEndCharges);
}

Score RunTimer::price(const Runs& runs) {
    constexpr double kNothing = 1e-9;
    machines_ = model_.machines;
    setups_.clear();
    Score score;
    Seconds setup = 0;
    Seconds work = 0;
    double changeover_cost = 0;
    for (const Run& run : runs) {
        const Queue& queue = model_.queues[run.queue];
        const LotOption& option = queue.options[run.option];
        if (!option.machine) {
            setups_.push_back(0);
            continue;
        }
        MachineStart& machine = machines_[option.machine];
        const auto change =
            model_.problem.setup(option.machine, option.setup, machine.setup, queue.operation->setup_state);
        setups_.push_back(change.time);
        setup += change.time;
        changeover_cost += change.cost;
        work += option.work_before[run.until] - option.work_before[run.from];
        for (std::int32_t from = run.from; option.time_per_lot > 0 && from < run.until; from = lot_end(run, from))
            work += option.time_per_lot;

        if (machine.reserved && std::exchange(machine.reserved, {}) != run.queue) ++score.faults;
        if (machine.run != queue.operation->run) {
            score.faults += machine.lacking > kNothing ? 1 : 0;
            machine.run = queue.operation->run;
            machine.lacking = queue.minimum_run;
        }
        machine.lacking -= queue.quantity_before(run.until) - queue.parcels[run.from].quantity_before;
        machine.setup = queue.operation->setup_state;
    }
    for (const MachineStart& machine : machines_) score.faults += machine.lacking > kNothing ? 1 : 0;
    score.objective = model_.price(setup, work) + model_.problem.weights.cost * changeover_cost;
    work_done_ += runs.size() / 4 + 1;
    return score;
}

bool RunTimer::time(const Runs& runs, Score& score, double overrun_price, double limit) {
    const Features& features = model_.open_work.features();
    const bool has_plain_clock =
        model_.shared_time != nullptr || (!features.has(Feature::kCalendars) && !features.has(Feature::kMinWaits));
    Time last_end = model_.on_clock(model_.problem.now);
    auto setup = setups_.begin();
    for (const Run& run : runs) {
        const Queue& queue = model_.queues[run.queue];
        const LotOption& option = queue.options[run.option];
        const MachineIndex machine = option.machine;
        const Time free = machine ? machines_[machine].free : kLongAgo;
        const bool flows = has_plain_clock && machine && queue.is_free && option.time_per_lot == 0 && !has_joined_lots_;
        const Time end = flows ? time_parcels(run, *setup, free) : time_lots(run, *setup, free);
        ++setup;
        if (machine) machines_[machine].free = end;
        last_end = std::max(last_end, end);
        work_done_ += (run.until - run.from) / 16 + 1;

        // An order's parcels are drawn on in their order, even where another machine makes the later ones sooner.
        if (run.from > 0) {
            Time* ends = &ends_[queue.offset];
            const std::int32_t until = std::min(run.until, queue.parcels[run.from - 1].order_end);
            for (std::int32_t next = run.from; next < until && ends[next] < ends[next - 1]; ++next)
                ends[next] = ends[next - 1];
        }
        if (queue.operation->pinned_start < kNever) {
            const Seconds delay = std::max<Seconds>(0, end - option.work - queue.parcels[0].ready);
            score.overrun += delay;
            score.past_deadline += delay;
        }
        if (!queue.is_last) continue;
        finish_orders(run, score);
        if (score.objective + overrun_price * static_cast<double>(score.overrun) > limit) return false;
    }
    if (const double weight = model_.problem.weights.makespan; weight > 0)
        score.objective += weight * static_cast<double>(model_.instant_of(last_end) - model_.problem.now);
    return score.objective + overrun_price * static_cast<double>(score.overrun) <= limit;
}

Score RunTimer::score(const Runs& runs) {
    Score score = price(runs);
    time(runs, score);
    return score;
}

/// The inner loop of the search: every parcel is a lot, and work never pauses on the model's clock.
Time RunTimer::time_parcels(const Run& run, Seconds setup, Time free) {
    const Queue& queue = model_.queues[run.queue];
    const Parcel* parcels = queue.parcels.data();
    const Seconds* work_before = queue.options[run.option].work_before.data();
    const Time* sources = ends_.data();
    Time* ends = &ends_[queue.offset];
    if (queue.operation->attached_setup)
        free = std::max({free, parcels[run.from].ready, sources[parcels[run.from].source]});
    free += setup;
    for (std::int32_t position = run.from, until = run.until; position < until; ++position) {
        const Time ready = std::max(parcels[position].ready, sources[parcels[position].source]);
        ends[position] = free = std::max(free, ready) + (work_before[position + 1] - work_before[position]);
    }
    return free;
}

Time RunTimer::time_lots(const Run& run, Seconds setup, Time free) {
    const Queue& queue = model_.queues[run.queue];
    const LotOption& option = queue.options[run.option];
    const auto end_of = [&](const WorkingTime& time, Time from, Seconds work, bool pausable) {
        if (model_.shared_time != nullptr) return from + work;
        const Time end = pausable ? time.run(from, work).end : time.fit(from, 0, work) + work;
        // Far enough to lose against any plan that fits, and near enough to add up.
        constexpr Seconds kHopeless = 3650 * kDay;
        return end < kNever ? end : from + work + kHopeless;
    };
    const Seconds wait = queue.supplier ? model_.queues[queue.supplier].operation->min_wait : 0;
    for (std::int32_t from = run.from; from < run.until;) {
        const std::int32_t until = lot_end(run, from);
        const Parcel& last = queue.parcels[until - 1];
        Time ready = std::max(last.ready, ends_[last.source] + wait);
        for (const QueueIndex index : queue.after) {
            const Queue& earlier = model_.queues[index];
            ready =
                std::max(ready, ends_[earlier.offset] + earlier.operation->min_wait + earlier.operation->transfer_out);
        }
        if (from == run.from && setup > 0)
            free =
                end_of(*option.setup_time, queue.operation->attached_setup ? std::max(free, ready) : free, setup, true);
        const Seconds work = option.time_per_lot + option.work_before[until] - option.work_before[from];
        const Time start = option.machine ? std::max(free, ready) : ready;
        free = std::max(free, end_of(*option.run_time, start, work, queue.operation->pausable));
        for (; from < until; ++from) ends_[queue.offset + from] = free;
    }
    return free;
}

void RunTimer::finish_orders(const Run& run, Score& score) const {
    const Queue& queue = model_.queues[run.queue];
    const Weights& weights = model_.problem.weights;
    for (std::int32_t from = run.from; from < run.until && queue.parcels[from].order_end <= run.until;) {
        const Parcel& parcel = queue.parcels[from];
        from = parcel.order_end;
        const Time reading = ends_[queue.offset + from - 1];
        const Seconds overrun = reading - model_.deadlines[parcel.order];
        if (overrun <= 0 && !prices_ends_) continue;
        const Order& order = model_.problem.orders[parcel.order];
        const Time end = model_.instant_of(reading);
        score.overrun += std::max<Seconds>(0, overrun);
        score.past_deadline += time_past_deadline(order, end);
        // Each order's lateness stands in for the greatest.
        score.objective += order_cost(weights, order, end) +
                           weights.max_lateness * static_cast<double>(std::max<Seconds>(0, end - order.due));
    }
}

void RunTimer::join(const Queue& queue, std::int32_t from, std::int32_t until) {
    has_joined_lots_ = true;
    std::fill(lot_ends_.begin() + queue.offset + from, lot_ends_.begin() + queue.offset + until, until);
}

std::int32_t RunTimer::lot_end(const Run& run, std::int32_t from) const {
    const Queue& queue = model_.queues[run.queue];
    // Where each lot costs time, cutting is left to the runs.
    const bool is_whole = queue.options[run.option].time_per_lot > 0;
    return std::min(run.until, is_whole ? queue.parcels[from].order_end : lot_ends_[queue.offset + from]);
}

}  // namespace takt::sizing
