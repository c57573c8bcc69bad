#include "core/search/flow_line/iterated_greedy.h"

#include <numeric>

#include "core/search/frame/prediction.h"

namespace takt {
namespace {

/// A group takes about as long to price as the timed plan takes for this share of the operations.
std::uint64_t pricing_work(const FlowLine& line, std::size_t size) { return size * (line.machines + 2) / 8 + 4; }

std::int32_t best_no_wait_gap(const FlowLine& line, const JobOrder& order, std::int32_t job) {
    std::pair best(INT32_MAX, 0);
    for (std::int32_t gap = 0; gap <= std::ssize(order); ++gap) {
        const std::int32_t before = gap > 0 ? order[gap - 1] : line.jobs;
        const std::int32_t after = gap < std::ssize(order) ? order[gap] : line.jobs;
        best = std::min(best, {line.delay(before, job) + line.delay(job, after) - line.delay(before, after), gap});
    }
    return best.second;
}

[[maybe_unused]] void check_makespan(const FlowLine& line, const JobOrder& order, std::int32_t predicted) {
    const std::int32_t real = line.makespan(order);
    const bool overflows_lane = predicted == UINT16_MAX && real > predicted;
    if (!overflows_lane) require_prediction(predicted, real, "the makespan after a move");
}

}  // namespace

TimedOrder neh_order(const LaneLine& lanes, Meter* meter) {
    const FlowLine& line = lanes.lines[0];
    JobOrder jobs(line.jobs);
    std::iota(jobs.begin(), jobs.end(), 0);
    std::ranges::stable_sort(jobs, std::greater(), [&](std::int32_t job) {
        return std::reduce(line.work_of(job), line.work_of(job) + line.machines);
    });
    InsertionPricer pricer(lanes);
    TimedOrder order;
    for (const std::int32_t job : jobs) {
        const bool is_no_wait = line.coupling == FlowLine::Coupling::kNoWait;
        if (!is_no_wait) pricer.price(order.jobs, job / kGroupSize, 0);
        const std::int32_t gap = is_no_wait ? best_no_wait_gap(line, order.jobs, job) : pricer.gaps[job % kGroupSize];
        order.jobs.insert(order.jobs.begin() + gap, job);
        if (meter == nullptr) continue;
        meter->spend(pricing_work(line, order.jobs.size()));
        if (meter->is_spent()) return {};
    }
    order.makespan = line.makespan(order.jobs);
    return order;
}

IteratedGreedy::IteratedGreedy(const LaneLine& lanes, Runner& runner)
    : lanes_(lanes), line_(lanes.lines[0]), runner_(runner), pricer_(lanes) {}

void IteratedGreedy::price(const JobOrder& order, std::int32_t group) {
    pricer_.price(order, group, runner_.random.below(order.size() + 1));
    runner_.meter.spend(pricing_work(line_, order.size()));
}

/// Also makes a move that changes nothing, to cross the plateaus of the makespan.
bool IteratedGreedy::move_within_group(TimedOrder& order) {
    group_ = (group_ + 1) % lanes_.groups();
    price(order.jobs, group_);
    const std::int32_t count = std::min(kGroupSize, line_.jobs - group_ * kGroupSize);
    const std::int32_t least = *std::min_element(pricer_.makespans.begin(), pricer_.makespans.begin() + count);
    if (least > order.makespan) return false;
    std::int32_t lane = runner_.random.below(count);
    while (pricer_.makespans[lane] != least) lane = lane + 1 == count ? 0 : lane + 1;
    const auto from = std::ranges::find(order.jobs, group_ * kGroupSize + lane);
    const auto to = order.jobs.begin() + pricer_.gaps[lane];
    from < to ? std::rotate(from, from + 1, to) : std::rotate(to, from, from + 1);
    if constexpr (kCheckedBuild) check_makespan(line_, order.jobs, least);
    return least < std::exchange(order.makespan, least);
}

bool IteratedGreedy::step_down(TimedOrder& order) {
    for (std::int32_t tried = 0; tried < lanes_.groups() && !runner_.meter.is_spent(); ++tried) {
        if (move_within_group(order)) return true;
    }
    return false;
}

void IteratedGreedy::rebuild(TimedOrder& order) {
    Random& random = runner_.random;
    const std::int32_t count = std::min(random.between(2, 6), line_.jobs);
    // Neighbours that fit together can only move together.
    const bool takes_neighbours = random.chance(0.5);
    const std::int32_t first = random.below(line_.jobs - count + 1);
    removed_.clear();
    for (std::int32_t taken = 0; taken < count; ++taken) {
        const auto job = order.jobs.begin() + (takes_neighbours ? first : random.below(order.jobs.size()));
        removed_.push_back(*job);
        order.jobs.erase(job);
    }
    random.shuffle(removed_);
    for (const std::int32_t job : removed_) {
        price(order.jobs, job / kGroupSize);
        order.jobs.insert(order.jobs.begin() + pricer_.gaps[job % kGroupSize], job);
        order.makespan = pricer_.makespans[job % kGroupSize];
    }
    if constexpr (kCheckedBuild) check_makespan(line_, order.jobs, order.makespan);
}

void IteratedGreedy::improve(TimedOrder& best, double until) {
    const double mean_work = std::reduce(line_.work.begin(), line_.work.end(), 0.0) / line_.jobs / line_.machines;
    TimedOrder current = best;
    TimedOrder candidate = best;
    while (runner_.goes_on(best.makespan, until)) {
        while (step_down(candidate)) {
        }
        const double temperature = mean_work * std::lerp(0.08, 0.02, runner_.meter.progress());
        if (candidate.makespan <= current.makespan + temperature * runner_.random.exponential()) current = candidate;
        if (current.makespan < best.makespan) {
            best = current;
            runner_.report(best.makespan);
        }
        candidate = current;
        rebuild(candidate);
    }
}

}  // namespace takt
