#include "core/search/graph/machine_prices.h"

#include <cmath>
#include <ranges>

namespace takt::graph {
namespace {

// Times are in multiples of the mean work of an operation. The values were fitted on generated make-to-order plants.
constexpr float kPointSpacing = 1.5F;
/// A step takes this many times its work, and then queues.
constexpr float kStretch = 1.38F;
constexpr float kQueueing = 0.7F;
/// How far a lot's true end may be from the one foreseen.
constexpr float kEndSpread = 1.45F;
/// Prices, in multiples of what a lot's lateness costs.
constexpr float kFirstPrice = 9;
constexpr float kLeastPrice = 0.3F;
/// The share of a machine's time that good sequences can fill.
constexpr float kUtilization = 0.925F;
/// How a period's overload raises its price at once, and its multiplier after each sweep.
constexpr float kCongestion = 0.4F;
constexpr float kLearningRate = 0.42F;

/// Points are handled this many at a time, which the compiler turns into vector instructions.
constexpr std::int32_t kBlock = 8;

const Clock* busiest_clock(const OperationGraph& graph) {
    std::vector<std::pair<const Clock*, double>> loads;
    for (const GraphOperation& operation : graph.operations()) {
        for (const GraphOption& option : operation.options) {
            auto load = std::ranges::find(loads, option.clock, &std::pair<const Clock*, double>::first);
            if (load == loads.end()) load = loads.insert(load, {option.clock, 0});
            load->second += (option.machine ? 1.0 : 1e-6) * option.work / static_cast<double>(operation.options.size());
        }
    }
    return std::ranges::max(loads, {}, &std::pair<const Clock*, double>::second).first;
}

void lower_to(float* __restrict least, const float* __restrict prices, float amount, float fixed, std::int32_t count) {
    for (std::int32_t block = 0; block < count; block += kBlock) {
        for (std::int32_t at = 0; at < kBlock; ++at) {
            const float cost = prices[block + at] * amount + fixed;
            least[block + at] = cost < least[block + at] ? cost : least[block + at];
        }
    }
}

void add_between(float* __restrict sums, const float* __restrict values, float share, std::int32_t count) {
    for (std::int32_t block = 0; block < count; block += kBlock) {
        for (std::int32_t at = 0; at < kBlock; ++at)
            sums[block + at] += values[block + at] + share * (values[block + at + 1] - values[block + at]);
    }
}

}  // namespace

MachinePrices::MachinePrices(const OperationGraph& graph, Tick length, float usual_setup)
    : graph_(graph), axis_(busiest_clock(graph)), usual_setup_(usual_setup), bookings_(graph.operations().size()) {
    constexpr float kMostPoints = 400;
    const auto mean_work = static_cast<float>(graph.mean_work());
    const float span = 1.15F * static_cast<float>(axis_->worked_by(length)) + 20 * mean_work;
    step_ = std::max(kPointSpacing * mean_work, span / kMostPoints);
    points_ = (static_cast<std::int32_t>(span / step_) / kBlock + 1) * kBlock;
    periods_ = points_ / kPeriod + 1;
    for (const GraphOperation& operation : graph.operations()) {
        const auto work = static_cast<float>(std::ranges::min(operation.options, {}, &GraphOption::work).work);
        strides_.push_back(
            (kStretch * work + kQueueing * mean_work + static_cast<float>(operation.wait) * axis_->openness()) / step_);
    }
    cut_into_chains();
    costs_.resize(followers_.size() * points_);
    price_ends();
    machines_.assign(graph.origins().size(), std::vector<Period>(periods_, {.multiplier = usual_price_}));
    prices_.resize(static_cast<std::size_t>(machines_.size() + 1) * points_);
}

/// Where chains part or meet, the one with the most work goes on.
void MachinePrices::cut_into_chains() {
    const std::vector<GraphOperation>& operations = graph_.operations();
    followers_.assign(operations.size(), kNoOperation);
    leaders_.assign(operations.size(), kNoOperation);
    std::vector<float> lengths(strides_);
    const auto length_of = [&](GraphIndex id) { return lengths[id]; };
    for (auto id = static_cast<GraphIndex>(operations.size()) - 1; id >= 0; --id) {
        const GraphOperation& operation = operations[id];
        // An order with a due date of its own is worth more than the orders that wait for it say.
        if (operation.successors.empty() || (operation.ends && !operation.costs.hinges.empty())) continue;
        const GraphIndex next = std::ranges::max(operation.successors, {}, length_of);
        followers_[id] = operations[next].source ? next : followers_[next];
        if (followers_[id] != kNoOperation) lengths[id] += lengths[followers_[id]];
    }
    lengths = strides_;
    for (GraphIndex id = 0; id < std::ssize(operations); ++id) {
        patiences_.push_back(operations[id].patience);
        for (const GraphIndex earlier : operations[id].predecessors) {
            const auto holds = [](const GraphOption& option) { return option.hold != Hold::kNone; };
            if (std::ranges::any_of(operations[earlier].options, holds)) patiences_[id] = 0;
            if (followers_[earlier] != id || !operations[earlier].source) continue;
            if (leaders_[id] == kNoOperation || lengths[earlier] > lengths[leaders_[id]]) leaders_[id] = earlier;
        }
        if (leaders_[id] != kNoOperation) lengths[id] += lengths[leaders_[id]];
    }
}

/// A lot's end is not known to the hour, so each point takes the mean over a spread of ends.
void MachinePrices::price_ends() {
    end_costs_.resize(followers_.size());
    float slopes = 0;
    // A deadline's slope is no measure of what machine time is usually worth.
    const Weights& weights = graph_.problem().weights;
    const auto steepest = static_cast<float>(10 * (weights.tardiness + weights.flow_time + weights.late_orders / kDay));
    float lots = 0;
    const float spread = kEndSpread * static_cast<float>(graph_.mean_work()) / step_;
    for (std::size_t id = 0; id < followers_.size(); ++id) {
        const GraphOperation& operation = graph_.operations()[id];
        if (followers_[id] != kNoOperation || !operation.source) continue;
        const EndCosts costs = graph_.lot_costs(operation);
        for (std::int32_t point = 0; point < points_; ++point) {
            float cost = 0;
            for (const float offset : {-1.0F, -0.4F, 0.0F, 0.4F, 1.0F})
                cost += static_cast<float>(costs.at(time_at(static_cast<float>(point) + offset * spread))) / 5;
            end_costs_[id].push_back(cost);
        }
        slopes += costs.rate +
                  (costs.hinges.empty() ? 0 : std::min(costs.hinges[0].slope + costs.hinges[0].step / kDay, steepest));
        ++lots;
    }
    usual_price_ = kFirstPrice * slopes / lots + 1e-9F;
    least_price_ = usual_price_ * kLeastPrice / kFirstPrice;
}

void MachinePrices::set_capacities(const Table<MachineIndex, Tick>& free) {
    for (const MachineIndex machine : machines_.indices()) {
        const Clock& clock = *graph_.origins()[machine].clock;
        const auto worked_at = [&](float position) {
            return static_cast<float>(clock.worked_by(std::max(free[machine], time_at(position))));
        };
        std::vector<Period>& periods = machines_[machine];
        for (Period& period : periods) period.capacity = period.load = 0;
        // Capacity is shared between two periods just as load is.
        for (std::int32_t point = 0; point < points_; ++point) {
            const float capacity = worked_at(static_cast<float>(point + 1)) - worked_at(static_cast<float>(point));
            const float share = (static_cast<float>(point % kPeriod) + 0.5F) / kPeriod;
            periods[point / kPeriod].capacity += (1 - share) * capacity;
            periods[point / kPeriod + 1].capacity += share * capacity;
        }
    }
}

void MachinePrices::plan(std::span<const Lot> lots, const Table<MachineIndex, Tick>& free, int sweeps) {
    set_capacities(free);
    for (const Lot& lot : lots) {
        for (GraphIndex id = lot.next; id != kNoOperation; id = sequel(id)) book(id, 1);
    }
    for (int sweep = 0; sweep < sweeps; ++sweep) {
        for (const MachineIndex machine : machines_.indices()) {
            for (std::int32_t period = 0; period < periods_; ++period) reprice(machine, period);
        }
        for (const Lot& lot : lots) route(lot);
        adjust_multipliers();
    }
}

void MachinePrices::settle(std::span<const Lot> lots, Tick from) {
    for (const MachineIndex machine : machines_.indices()) {
        for (std::int32_t period = 0; period < periods_; ++period) {
            machines_[machine][period].load = kUtilization * machines_[machine][period].capacity;
            reprice(machine, period);
        }
    }
    for (const Lot& lot : lots) {
        chain_.clear();
        for (GraphIndex id = lot.next; id != kNoOperation; id = followers_[id]) chain_.push_back(id);
        for (const GraphIndex id : std::views::reverse(chain_))
            look_ahead(id, static_cast<std::int32_t>(position_of(from)));
    }
}

void MachinePrices::route(const Lot& lot) {
    chain_.clear();
    for (GraphIndex id = lot.next; id != kNoOperation; id = sequel(id)) book(id, -1);
    for (GraphIndex id = lot.next; id != kNoOperation; id = followers_[id]) chain_.push_back(id);
    float position = position_of(lot.ready);
    for (const GraphIndex id : std::views::reverse(chain_)) look_ahead(id, static_cast<std::int32_t>(position));
    for (GraphIndex id = lot.next; id != kNoOperation; id = sequel(id)) {
        const GraphOperation& operation = graph_.operations()[id];
        const float* costs = &costs_[static_cast<std::size_t>(id) * points_];
        position = std::max(position, position_of(operation.release));
        std::int32_t point = std::min(static_cast<std::int32_t>(position), points_ - 1);
        while (point + 1 < points_ && costs[point] >= costs[point + 1]) ++point;
        position = std::max(position, static_cast<float>(point));
        const auto cost_on = [&](const GraphOption& option) {
            return prices_[(option.machine.value + 1) * points_ + point] *
                   (static_cast<float>(option.work) + usual_setup_);
        };
        bookings_[id] = {&*std::ranges::min_element(operation.options, {}, cost_on), position};
        book(id, 1);
        position += strides_[id];
    }
}

/// Fills in the operation's costs to go from point `from` on. Those of its follower must be there.
void MachinePrices::look_ahead(GraphIndex id, std::int32_t from) {
    const GraphOperation& operation = graph_.operations()[id];
    from = std::min(from, points_ - 2) / kBlock * kBlock;
    float* costs = &costs_[static_cast<std::size_t>(id) * points_];
    std::fill(costs + from, costs + points_, HUGE_VALF);
    for (const GraphOption& option : operation.options) {
        const float amount = option.machine ? static_cast<float>(option.work) + usual_setup_ : 0;
        const float fixed = option.machine ? graph_.direct_cost(usual_setup_, static_cast<float>(option.work)) : 0;
        lower_to(costs + from, &prices_[(option.machine.value + 1) * points_ + from], amount, fixed, points_ - from);
    }
    const float* next = followers_[id] != kNoOperation ? &costs_[static_cast<std::size_t>(followers_[id]) * points_]
                                                       : end_costs_[id].data();
    const float stride = strides_[id];
    const auto whole = static_cast<std::int32_t>(std::min(stride, static_cast<float>(points_)));
    const std::int32_t inside = std::max(0, points_ - 1 - whole - from) / kBlock * kBlock;
    if (inside > 0) add_between(costs + from, next + from + whole, stride - static_cast<float>(whole), inside);
    for (std::int32_t point = from + inside; point < points_; ++point)
        costs[point] += interpolate(next, static_cast<float>(point) + stride);

    const auto released =
        static_cast<std::int32_t>(std::min(position_of(operation.release), static_cast<float>(points_ - 1)));
    float least = costs[points_ - 1];
    for (std::int32_t point = points_ - 2; point >= from; --point) {
        if (point >= released) least = std::min(least, costs[point]);
        costs[point] = least;
    }
}

void MachinePrices::book(GraphIndex id, float sign) {
    const auto [option, position] = bookings_[id];
    if (option == nullptr || !option->machine) return;
    const float amount = static_cast<float>(option->work) + usual_setup_;
    const float middle = (position + amount / (2 * step_)) / kPeriod;
    const auto period = static_cast<std::int32_t>(middle);
    if (period + 1 >= periods_) return;
    const float share = middle - static_cast<float>(period);
    machines_[option->machine][period].load += sign * amount * (1 - share);
    machines_[option->machine][period + 1].load += sign * amount * share;
    reprice(option->machine, period);
    reprice(option->machine, period + 1);
}

void MachinePrices::reprice(MachineIndex machine, std::int32_t period) {
    std::vector<Period>& periods = machines_[machine];
    Period& here = periods[period];
    const float excess = (here.load - kUtilization * here.capacity) / (kPeriod * step_);
    here.price = here.multiplier * std::max(0.3F, 1 + kCongestion * excess);
    float* prices = &prices_[static_cast<std::size_t>(machine.value + 1) * points_];
    for (std::int32_t offset = 0; offset < kPeriod; ++offset) {
        const float share = static_cast<float>(offset) / kPeriod;
        if (period > 0)
            prices[(period - 1) * kPeriod + offset] = std::lerp(periods[period - 1].price, here.price, share);
        if (period + 1 < periods_)
            prices[period * kPeriod + offset] = here.price + share * (periods[period + 1].price - here.price);
    }
}

void MachinePrices::adjust_multipliers() {
    for (std::vector<Period>& periods : machines_) {
        const auto excess = [&](std::int32_t at) {
            const Period& period = periods[std::clamp(at, 0, periods_ - 1)];
            return std::clamp((period.load - kUtilization * period.capacity) / (kPeriod * step_), -1.0F, 1.0F);
        };
        for (std::int32_t at = 0; at < periods_; ++at) {
            const float pressure = 0.5F * excess(at) + 0.25F * (excess(at - 1) + excess(at + 1));
            periods[at].multiplier =
                std::max(least_price_, periods[at].multiplier * std::exp(kLearningRate * pressure));
        }
    }
}

float MachinePrices::price(MachineIndex machine, Tick time) const {
    return prices_[static_cast<std::size_t>(machine.value + 1) * points_ +
                   std::min(static_cast<std::int32_t>(position_of(time)), points_ - 1)];
}

}  // namespace takt::graph
