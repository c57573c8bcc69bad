#include "core/lots/first_runs.h"

#include "core/lots/run_order.h"
#include "core/lots/run_timer.h"
#include "core/model/defaults.h"

namespace takt::sizing {
namespace {

Time date_of(const LotModel& model, const Parcel& parcel) {
    const Order& order = model.problem.orders[parcel.order];
    return std::min(order.deadline, order.due);
}

/// One run for the orders whose dates lie within `stretch` of the first, and more if the minimum lot asks for it.
Runs gather_orders(const LotModel& model, Seconds stretch) {
    Runs runs;
    for (const QueueIndex index : model.queues.indices()) {
        const Queue& queue = model.queues[index];
        for (std::int32_t from = 0; from < queue.size(); from = runs.back().until) {
            std::int32_t until = from;
            const Time last_date = date_of(model, queue.parcels[from]) + stretch;
            while (until < queue.size() && date_of(model, queue.parcels[until]) <= last_date) ++until;
            until = std::max(until, queue.parcels_for(queue.quantity_before(from) + queue.minimum_run));
            if (queue.quantity() - queue.quantity_before(until) < queue.minimum_run) until = queue.size();
            runs.push_back({.queue = index, .until = until, .from = from});
        }
    }
    std::ranges::stable_sort(runs, {}, [&](const Run& run) {
        const Queue& queue = model.queues[run.queue];
        return queue.operation->status == Status::kSettingUp ? kLongAgo : date_of(model, queue.parcels[run.from]);
    });
    return in_order(model, runs);
}

/// `haste` is what a second of waiting for the machine counts, beside a second of its time.
void choose_machines(const LotModel& model, double haste, Runs& runs) {
    Table<MachineIndex, MachineStart> machines = model.machines;
    const Time now = model.on_clock(model.problem.now);
    for (Run& run : runs) {
        const Queue& queue = model.queues[run.queue];
        const auto seconds_on = [&](const LotOption& option) {
            const Seconds work = option.time_per_lot + option.work_before[run.until] - option.work_before[run.from];
            const MachineIndex machine = option.machine;
            if (!machine) return work;
            return work +
                   model.problem.setup(machine, option.setup, machines[machine].setup, queue.operation->setup_state)
                       .time;
        };
        const auto end_on = [&](const LotOption& option) {
            const Time free = option.machine ? machines[option.machine].free : now;
            return model.shared_time != nullptr ? free + seconds_on(option)
                                                : option.run_time->run(free, seconds_on(option)).end;
        };
        const auto best = std::ranges::min_element(queue.options, {}, [&](const LotOption& option) {
            return static_cast<double>(seconds_on(option)) + haste * static_cast<double>(end_on(option) - now);
        });
        run.option = static_cast<std::int32_t>(best - queue.options.begin());
        if (best->machine) machines[best->machine] = {end_on(*best), queue.operation->setup_state};
    }
}

}  // namespace

Runs runs_of_plan(const LotModel& model) {
    Table<QueueIndex, double> planned(model.queues.size());
    Runs runs;
    for (const Choice& choice : model.open_work.open()) {
        const Operation& operation = model.problem.operations[choice.operation];
        const QueueIndex index = model.queue_of[choice.operation];
        const Queue& queue = model.queues[index];
        const std::int32_t until = queue.is_free ? queue.parcels_for(planned[index] += operation.quantity) : 1;
        const Run run{index, choice.option.value - operation.options.first, until};
        // Lots that follow each other in the list and on a machine are one run.
        if (!runs.empty() && runs.back().queue == index && runs.back().option == run.option) runs.pop_back();
        runs.push_back(run);
    }
    return in_order(model, runs);
}

Runs construct_runs(const LotModel& model, Runs rival) {
    RunTimer timer(model);
    Score best = timer.score(rival);
    const Seconds period = lot_period_of(model.problem.scenario->plant().policy());
    for (const Seconds stretch : {kNever, 2 * period, period, Seconds{0}}) {
        Runs runs = gather_orders(model, stretch);
        for (const double haste : {0.0, 0.05, 0.2, 1.0}) {
            choose_machines(model, haste, runs);
            const Score score = timer.score(runs);
            if (!score.better_than(best)) continue;
            best = score;
            rival = runs;
        }
    }
    return rival;
}

}  // namespace takt::sizing
