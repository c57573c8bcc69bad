#include "daemon/cli/search_arguments.h"

#include <sched.h>

#include <algorithm>
#include <unordered_map>

#include "core/model/routing.h"

namespace takt {
namespace {

constexpr unsigned kMostSolveThreads = 256;

// What checking and writing the best plan will take. The checker goes through the scenario much as reading it did.
SolveSpan time_to_finish(const v1::Scenario& scenario, SolveSpan reading) {
    constexpr SolveSpan kAnyPlan = std::chrono::milliseconds(30);
    constexpr SolveSpan kEachOperation = std::chrono::microseconds(10);
    std::unordered_map<std::string_view, const v1::Route*> routes;
    for (const v1::Route& route : scenario.plant().routes()) routes.emplace(route.product(), &route);
    std::int64_t operations = 0;
    for (const v1::Order& order : scenario.orders()) {
        const auto route = routes.find(order.product());
        const bool follows_route = order.steps().empty() && route != routes.end();
        operations +=
            follows_route ? lot_count_of(order, *route->second) * route->second->steps_size() : order.steps_size();
    }
    return kAnyPlan + reading + kEachOperation * operations;
}

}  // namespace

unsigned usable_cores() {
    cpu_set_t cores;
    if (sched_getaffinity(0, sizeof cores, &cores) != 0) return 1;
    return std::min(static_cast<unsigned>(CPU_COUNT(&cores)), kMostSolveThreads);
}

Result<Budget> budget_of(unsigned threads, std::uint64_t seed) {
    if (threads < 1 || threads > kMostSolveThreads) {
        return fail("--threads: {} is out of range; expected 1 to {}", threads, kMostSolveThreads);
    }
    return Budget{.threads = threads, .seed = seed};
}

Result<std::shared_ptr<v1::Scenario>> load_for_planning(const ScenarioSource& source) {
    auto loaded = source.load();
    if (loaded && !(*loaded)->has_now()) {
        *(*loaded)->mutable_now() =
            to_timestamp(std::chrono::system_clock::to_time_t(std::chrono::system_clock::now()));
    }
    return loaded;
}

void limit_search_time(Budget& budget, SolveSpan left, SolveSpan reading, const v1::Scenario& scenario) {
    const SolveClock::time_point now = SolveClock::now();
    const SolveSpan allowed = left - std::min(time_to_finish(scenario, reading), (left + reading) / 4);
    if (left > SolveSpan::zero() && allowed > SolveSpan::zero()) {
        budget.time_used = [now, allowed] { return (SolveClock::now() - now) / allowed; };
    } else {
        budget.work = 0;
    }
}

}  // namespace takt
