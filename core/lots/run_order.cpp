#include "core/lots/run_order.h"

namespace takt::sizing {

void RunOrder::pull(const Runs& rough, Cutting cutting, Runs& ordered) {
    made_.assign(model_.queues.size());
    ordered.clear();
    for (std::span<const Run> rest = rough; !rest.empty(); rest = rest.subspan(1))
        pull_run(rest, rest.front(), cutting, ordered);
}

void RunOrder::pull_run(std::span<const Run> rest, Run run, Cutting cutting, Runs& ordered) {
    if (run.until <= made_[run.queue]) return;
    const Queue& queue = model_.queues[run.queue];
    const std::int32_t needs = queue.parcels[run.until - 1].needs;
    if (needs > 0 && made_[queue.supplier] < needs) pull_queue(rest, queue.supplier, needs, cutting, ordered);
    for (const QueueIndex earlier : queue.after) pull_queue(rest, earlier, 1, cutting, ordered);
    take(run, ordered);
}

void RunOrder::pull_queue(std::span<const Run> rest, QueueIndex queue, std::int32_t until, Cutting cutting,
                          Runs& ordered) {
    for (Run run : rest) {
        if (made_[queue] >= until) return;
        if (run.queue != queue) continue;
        if (cutting == Cutting::kInPart) run.until = std::min(run.until, until);
        pull_run(rest, run, cutting, ordered);
    }
}

void RunOrder::defer(const Runs& rough, Cutting cutting, Runs& ordered) {
    made_.assign(model_.queues.size());
    ordered.clear();
    waiting_.clear();
    for (const Run& run : rough) {
        if (!take_supplied(run, cutting, ordered)) {
            waiting_.push_back(run);
            continue;
        }
        for (auto waiting = waiting_.begin(); waiting != waiting_.end();) {
            if (!take_supplied(*waiting, Cutting::kWhole, ordered)) {
                ++waiting;
                continue;
            }
            waiting_.erase(waiting);
            waiting = waiting_.begin();
        }
    }
}

bool RunOrder::take_supplied(Run run, Cutting cutting, Runs& ordered) {
    if (run.until <= made_[run.queue]) return true;
    const Queue& queue = model_.queues[run.queue];
    for (const QueueIndex earlier : queue.after) {
        if (made_[earlier] == 0) return false;
    }
    const std::int32_t supplied = queue.supplier ? made_[queue.supplier] : 0;
    if (queue.parcels[run.until - 1].needs <= supplied) {
        take(run, ordered);
        return true;
    }
    if (cutting == Cutting::kInPart) {
        run.until = std::ranges::upper_bound(queue.parcels, supplied, {}, &Parcel::needs) - queue.parcels.begin();
        if (run.until > made_[run.queue]) take(run, ordered);
    }
    return false;
}

void RunOrder::take(Run run, Runs& ordered) {
    run.from = std::exchange(made_[run.queue], run.until);
    ordered.push_back(run);
}

Runs in_order(const LotModel& model, const Runs& rough) {
    Runs ordered;
    RunOrder(model).pull(rough, RunOrder::Cutting::kWhole, ordered);
    return ordered;
}

}  // namespace takt::sizing
