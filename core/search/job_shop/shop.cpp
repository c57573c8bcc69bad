#include "core/search/job_shop/shop.h"

#include <algorithm>
#include <cstdlib>
#include <map>
#include <numeric>

namespace takt::job_shop {
namespace {

/// The least time before, in and after an operation.
struct LeastTimes {
    std::int32_t head = 0;
    std::int32_t duration = 0;
    std::int32_t tail = 0;
};

std::vector<LeastTimes> least_times(const Shop& shop) {
    std::vector<LeastTimes> times(shop.size());
    for (std::int32_t job = 0; job < shop.job_count(); ++job) {
        std::int32_t end = 0;
        for (std::int32_t at = shop.job_starts[job]; at < shop.job_starts[job + 1]; ++at) {
            const ShopOperation& operation = shop.operations[at];
            std::int32_t ready = kLongest;
            for (const ShopOption& option : shop.options_of(operation))
                ready = std::min(ready, shop.machines[option.machine].ready);
            times[at] = {std::max({ready, operation.release, end + operation.lag}),
                         shop.options[operation.first_option].duration};
            end = times[at].head + times[at].duration;
        }
        for (std::int32_t at = shop.job_starts[job + 1] - 1; at > shop.job_starts[job]; --at) {
            times[at - 1].tail = shop.operations[at].lag + times[at].duration + times[at].tail;
        }
    }
    return times;
}

/// Each machine that takes part has a first operation with its head, and a last with its tail.
std::int32_t shared_work_bound(const std::vector<LeastTimes>& work, std::size_t machines) {
    std::vector<std::int32_t> heads;
    std::vector<std::int32_t> tails;
    std::int64_t total = 0;
    for (const LeastTimes& times : work) {
        heads.push_back(times.head);
        tails.push_back(times.tail);
        total += times.duration;
    }
    std::ranges::sort(heads);
    std::ranges::sort(tails);
    std::int64_t bound = kLongest;
    for (std::int64_t used = 1; used <= std::min<std::int64_t>(machines, std::ssize(work)); ++used) {
        total += heads[used - 1] + tails[used - 1];
        bound = std::min(bound, (total + used - 1) / used);
    }
    return static_cast<std::int32_t>(bound);
}

/// The optimum of one machine if work may be interrupted (Jackson 1955).
std::int32_t preemptive_bound(std::vector<LeastTimes> work) {
    std::ranges::sort(work, {}, &LeastTimes::head);
    std::vector<LeastTimes> waiting;
    std::int32_t bound = 0;
    std::int32_t time = 0;
    for (std::size_t next = 0; next < work.size() || !waiting.empty();) {
        if (waiting.empty()) time = std::max(time, work[next].head);
        for (; next < work.size() && work[next].head <= time; ++next) {
            waiting.push_back(work[next]);
            std::ranges::push_heap(waiting, {}, &LeastTimes::tail);
        }
        LeastTimes& urgent = waiting.front();
        const std::int32_t run =
            next < work.size() ? std::min(urgent.duration, work[next].head - time) : urgent.duration;
        time += run;
        urgent.duration -= run;
        if (urgent.duration > 0) continue;
        bound = std::max(bound, time + urgent.tail);
        std::ranges::pop_heap(waiting, {}, &LeastTimes::tail);
        waiting.pop_back();
    }
    return bound;
}

}  // namespace

double distance(const ShopSolution& one, const ShopSolution& other) {
    constexpr std::int32_t kChangeOfMachine = 4;
    std::int64_t sum = 0;
    for (std::size_t at = 0; at < one.options.size(); ++at) {
        sum += one.options[at] == other.options[at] ? std::abs(one.places[at] - other.places[at]) : kChangeOfMachine;
    }
    return static_cast<double>(sum);
}

std::int32_t makespan_bound(const Shop& shop) {
    const std::vector<LeastTimes> times = least_times(shop);
    std::int32_t bound = shared_work_bound(times, shop.machines.size());
    std::map<std::vector<std::int32_t>, std::vector<LeastTimes>> work_by_machines;
    for (std::int32_t at = 0; at < shop.size(); ++at) {
        bound = std::max(bound, times[at].head + times[at].duration + times[at].tail);
        std::vector<std::int32_t> machines;
        for (const ShopOption& option : shop.options_of(shop.operations[at])) machines.push_back(option.machine);
        std::ranges::sort(machines);
        work_by_machines[machines].push_back(times[at]);
    }
    for (const auto& [machines, work] : work_by_machines) {
        bound =
            std::max(bound, machines.size() == 1 ? preemptive_bound(work) : shared_work_bound(work, machines.size()));
    }
    return bound;
}

}  // namespace takt::job_shop
