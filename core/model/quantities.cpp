#include "core/model/quantities.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "core/model/defaults.h"
#include "core/model/limits.h"
#include "proto/values/decimal.h"

namespace takt {
namespace {

bool is_worth_a_part(const v1::Step& step, double quantity) {
    return quantity > 0 && quantity >= step.split().min_quantity() &&
           std::ranges::any_of(step.options(), [&](const v1::Option& option) {
               const Seconds fixed = to_seconds(option.time());
               const Seconds run = work_of(option, nullptr, quantity) - fixed;
               return run > 0 && run >= fixed + to_seconds(option.setup());
           });
}

}  // namespace

Seconds work_of(const v1::Option& option, const v1::Machine* machine, double quantity) {
    const double cycles =
        option.has_per_cycle() ? static_cast<double>(decimal::lot_count(quantity, option.per_cycle())) : quantity;
    if (machine == nullptr || !machine->has_efficiency())
        return decimal::work(option.time(), cycles, option.time_per_unit());
    return decimal::work(option.time(), cycles, option.time_per_unit(), machine->efficiency());
}

double size_in_load(const v1::Option& option, double quantity) {
    return option.has_size() || option.has_size_per_unit() ? option.size() + quantity * option.size_per_unit() : 1;
}

bool has_yields(const Steps& steps) { return std::ranges::any_of(steps, &v1::Step::has_yield); }

LotQuantities quantities_of(const Steps& steps, double wanted, std::span<const std::optional<double>> good,
                            bool is_cut_down) {
    if (!has_yields(steps)) {
        std::optional<double> least;
        for (const std::optional<double>& count : good) {
            if (count) least = std::min(*count, least.value_or(*count));
        }
        const double there = least.value_or(wanted);
        const double input = is_cut_down ? std::min(there, wanted) : there;
        return {std::vector<double>(steps.size(), input), !good.empty() && good.back() ? there : input};
    }
    std::vector<double> planned(steps.size() + 1, wanted);
    for (int step = steps.size(); step-- > 0;) {
        const bool loses = steps[step].has_yield() && steps[step].yield() != 1;
        planned[step] =
            loses ? static_cast<double>(decimal::lot_count(planned[step + 1], steps[step].yield())) : planned[step + 1];
    }
    LotQuantities lot{.output = planned.front()};
    for (int step = 0; step < steps.size(); ++step) {
        if (is_cut_down) lot.output = std::min(lot.output, planned[step]);
        lot.inputs.push_back(lot.output);
        const std::optional<double> counted = good.empty() ? std::nullopt : good[step];
        if (counted) {
            lot.output = *counted;
        } else if (lot.output == planned[step]) {
            lot.output = planned[step + 1];
        } else if (steps[step].has_yield()) {
            lot.output = decimal::whole_share(lot.output, steps[step].yield());
        }
    }
    return lot;
}

LotQuantities quantities_of(const v1::Order& order, Routing routing, std::uint32_t lot,
                            std::span<const std::optional<double>> good) {
    return quantities_of(*routing.steps, lot_size_of(order, *routing.route, lot), good, is_cut_down(order, lot));
}

double open_quantity_of(const v1::Progress& fact, double input) {
    const double whole = is_in_rework(fact) ? fact.rework().quantity() : input;
    return is_paused(fact) ? decimal::less(decimal::less(whole, fact.good()), fact.scrap()) : whole;
}

double in_stock_during_rework(const v1::Order& order, std::uint32_t lot) {
    std::optional<double> least;
    for (const v1::Progress& fact : order.progress()) {
        if (!is_in_rework(fact) || lot_of(fact) != lot) continue;
        least = std::min(fact.rework().in_stock(), least.value_or(fact.rework().in_stock()));
    }
    return least.value_or(0);
}

std::uint32_t fewest_parts(const v1::Step& step, double quantity) {
    const v1::Step::Split& split = step.split();
    if (!split.has_max_quantity()) return 1;
    // Parts of a whole quantity are whole.
    const bool is_whole = quantity == std::floor(quantity) && split.max_quantity() >= 1;
    const std::int64_t count =
        decimal::lot_count(quantity, is_whole ? std::floor(split.max_quantity()) : split.max_quantity());
    return static_cast<std::uint32_t>(std::clamp<std::int64_t>(count, 1, limits::kOperationsPerOrder + 1));
}

std::uint32_t most_parts(const v1::Step& step, double quantity) {
    return std::max(step.split().parts(), fewest_parts(step, quantity));
}

std::vector<double> parts_of(const v1::Step& step, double quantity) {
    if (!step.has_split()) return {quantity};
    std::set<std::string_view> machines;
    for (const v1::Option& option : step.options()) machines.insert(option.machine());
    const std::uint32_t useful = std::min<std::size_t>(step.split().parts(), machines.size());
    std::uint32_t count = fewest_parts(step, quantity);
    while (count < useful && is_worth_a_part(step, equal_parts(quantity, count + 1).back())) ++count;
    return equal_parts(quantity, count);
}

std::vector<double> equal_parts(double quantity, std::uint32_t count) {
    if (count == 1) return {quantity};
    const bool is_whole = quantity == std::floor(quantity);
    // Other quantities are cut in millionths, so that the parts add up in decimal.
    const double per_unit = is_whole ? 1 : 1e6;
    const double units = std::floor(quantity * per_unit + (is_whole ? 0 : 1e-3));
    const double least = std::floor(units / count);
    std::vector<double> parts;
    double left = quantity;
    for (std::uint32_t part = 0; part + 1 < count; ++part) {
        parts.push_back((least + (part < units - least * count ? 1 : 0)) / per_unit);
        left = decimal::remainder(left, 1, parts.back());
    }
    parts.push_back(left);
    return parts;
}

}  // namespace takt
