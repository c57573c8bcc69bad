#include "daemon/service/order_status_builder.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "core/model/defaults.h"
#include "core/model/quantities.h"
#include "core/model/routing.h"
#include "proto/values/decimal.h"

namespace takt {
namespace {

/// The good quantity of a step's parts, once they are all done and counted.
std::optional<double> good_of_step(const v1::Step& step, double input, const std::vector<const v1::Progress*>& facts) {
    constexpr double kTolerance = 1e-6;
    const std::vector<double> sizes = parts_of(step, input);
    double reported = 0;
    double good = 0;
    for (const v1::Progress* fact : facts) {
        const std::optional<double> counted = final_good_of(*fact);
        if (!counted) return std::nullopt;
        const bool is_sized = step.has_split() && fact->has_quantity();
        reported += is_sized ? fact->quantity() : sizes[std::min<std::size_t>(part_of(*fact), sizes.size()) - 1];
        good += *counted;
    }
    return !facts.empty() && reported + kTolerance >= input ? std::optional(good) : std::nullopt;
}

/// For a route with yields or parts. Scrap within the yield is no loss, and one lot's surplus makes up for another.
double shortfall_by_steps(const v1::Order& order, Routing routing) {
    const Steps& steps = *routing.steps;
    std::map<std::uint32_t, std::map<int, std::vector<const v1::Progress*>>> reports;
    for (const v1::Progress& fact : order.progress())
        reports[lot_of(fact)][find_step(steps, fact.step())].push_back(&fact);
    double wanted = 0;
    double made = 0;
    for (const auto& [lot, by_step] : reports) {
        if (is_given_up(order, lot)) continue;
        const double size = lot_size_of(order, *routing.route, lot);
        std::vector<std::optional<double>> good(steps.size());
        for (const auto& [position, facts] : by_step) {
            if (position < 0) continue;
            const double input =
                steps[position].has_split() ? quantities_of(order, routing, lot, good).inputs[position] : 0;
            good[position] = good_of_step(steps[position], input, facts);
        }
        wanted += size;
        made += quantities_of(order, routing, lot, good).output;
    }
    return made < wanted ? decimal::remainder(wanted, 1, made) : 0;
}

double shortfall_of(const v1::Plant& plant, const v1::Order& order) {
    const auto has_count = [](const v1::Progress& fact) { return final_good_of(fact).has_value(); };
    if (std::ranges::none_of(order.progress(), has_count)) return 0;
    const std::vector<Routing> routings = routings_of(plant, order);
    if (routings.empty()) return 0;
    const v1::Route& route = *routings.front().route;
    const Steps& steps = *routings.front().steps;
    if (has_yields(steps) || std::ranges::any_of(steps, &v1::Step::has_split))
        return shortfall_by_steps(order, routings.front());

    double shortfall = 0;
    const auto lose = [&](double input, double good) {
        if (good < input) shortfall = decimal::remainder(input + shortfall, 1, good);
    };
    std::map<std::uint32_t, double> least_good;
    for (const v1::Progress& fact : order.progress()) {
        if (!has_count(fact)) continue;
        if (route.has_min_lot()) {
            lose(fact.quantity(), fact.good());
        } else {
            const double good = final_good_of(fact).value_or(0);
            double& least = least_good.try_emplace(lot_of(fact), good).first->second;
            least = std::min(least, good);
        }
    }
    for (const auto& [lot, good] : least_good) lose(lot_size_of(order, route, lot), good);
    return shortfall;
}

/// Scrap, as far as that was reported, and else the step that counted fewest.
std::string cause_of_shortfall(const v1::Order& order, double shortfall) {
    double scrap = 0;
    const v1::Progress* fewest = nullptr;
    for (const v1::Progress& fact : order.progress()) {
        scrap += fact.scrap() + fact.rework().scrap();
        if (is_done(fact) && fact.has_good() && (fewest == nullptr || fact.good() < fewest->good())) fewest = &fact;
    }
    constexpr double kRounding = 1e-6;
    if (fewest == nullptr || scrap + kRounding >= shortfall) return " after scrap";
    return fmt::format(R"(: step "{}" ended with {:.12g} good, and {} was reported)", fewest->step(), fewest->good(),
                       scrap > 0 ? fmt::format("only {:.12g} scrap", scrap) : "no scrap");
}

}  // namespace

v1::OrderStatus OrderStatusBuilder::status_of(const v1::Order& order) const {
    v1::OrderStatus status = status_before_warnings(order);
    for (const v1::OrderWarning& found :
         std::ranges::equal_range(rows_.schedule().order_warnings(), order.id(), {}, &v1::OrderWarning::order)) {
        status.add_warnings(found.warning());
        status.set_reason(status.reason().empty() ? found.warning() : status.reason() + "; " + found.warning());
    }
    return status;
}

v1::OrderStatus OrderStatusBuilder::status_before_warnings(const v1::Order& order) const {
    const OrderRows& planned = rows_.of_order(order.id());
    v1::OrderStatus status;
    status.set_order(order.id());
    if (order.has_due()) *status.mutable_due() = order.due();
    if (order.has_deadline()) *status.mutable_deadline() = order.deadline();
    if (order.has_promised()) *status.mutable_promised() = order.promised();
    status.set_promise_at_risk(order.has_promised());
    if (const double shortfall = shortfall_of(rows_.scenario().plant(), order); shortfall > 0) {
        status.set_shortfall(shortfall);
        status.set_reason(fmt::format("short by {:.12g} of {:.12g}{}", shortfall, quantity_of(order),
                                      cause_of_shortfall(order, shortfall)));
    }
    if (order.hold()) {
        status.set_state(v1::OrderStatus::HELD);
        return status;
    }
    if (planned.unplanned_reason != nullptr) {
        status.set_state(v1::OrderStatus::UNPLANNED);
        status.set_reason(*planned.unplanned_reason);
        return status;
    }
    const v1::Operation* last = planned.last();
    Time end = last == nullptr ? kLongAgo : to_time(last->end());
    status.set_state(v1::OrderStatus::PLANNED);
    for (const v1::Progress& fact : order.progress()) {
        if (!is_setting_up(fact)) status.set_state(v1::OrderStatus::RUNNING);
        if (is_done(fact)) end = std::max(end, to_time(fact.end()));
    }
    if (last == nullptr) status.set_state(v1::OrderStatus::DONE);
    status.set_promise_at_risk(order.has_promised() && last != nullptr && end > to_time(order.promised()));
    if (end == kLongAgo) return status;
    *status.mutable_expected_end() = to_timestamp(end);
    if (const Time date = late_from(order); date < kNever)
        *status.mutable_late_by() = to_duration(std::max<Seconds>(0, end - date));
    return status;
}

Chain OrderStatusBuilder::explain(v1::OrderStatus& status) {
    if (status.state() != v1::OrderStatus::PLANNED && status.state() != v1::OrderStatus::RUNNING) return {};
    Explainer& explainer = explainer_ ? *explainer_ : explainer_.emplace(rows_);
    Chain chain = explainer.chain_of(status.order());
    std::string waits = wording_.describe(main_waits_of(chain));
    if (waits.empty() && (status.late_by().seconds() > 0 || status.promise_at_risk()))
        waits = "its own work takes longer than is left";
    if (!waits.empty()) status.set_reason(status.reason().empty() ? waits : status.reason() + "; " + waits);
    return chain;
}

}  // namespace takt
