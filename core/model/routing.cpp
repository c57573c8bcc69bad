#include "core/model/routing.h"

#include <cctz/time_zone.h>

#include <algorithm>

#include "core/model/by_id.h"
#include "core/model/defaults.h"
#include "proto/values/decimal.h"

namespace takt {
namespace {

double quantity_beyond_settled_lots(const v1::Order& order) {
    double rest = quantity_of(order);
    for (const v1::Order::Lot& lot : order.lots()) rest = decimal::less(rest, lot.quantity());
    return rest;
}

}  // namespace

std::vector<Routing> routings_of(const v1::Plant& plant, const v1::Order& order) {
    if (!order.steps().empty()) return {{&v1::Route::default_instance(), &order.steps()}};
    std::vector<Routing> found;
    for (const v1::Route& route : plant.routes()) {
        if (route.product() == order.product() && (order.route().empty() || route.id() == order.route())) {
            found.push_back({&route, &route.steps()});
        }
    }
    return found;
}

int find_step(const Steps& steps, const std::string& id) {
    const auto found =
        std::ranges::find_if(steps, [wanted = Id(id)](const v1::Step& step) { return wanted == step.id(); });
    return found == steps.end() ? -1 : static_cast<int>(found - steps.begin());
}

Predecessors::Predecessors(const Steps& steps)
    : is_chain_(std::ranges::all_of(steps, [](const v1::Step& step) { return step.after().empty(); })) {
    cells_.reserve(2 * steps.size() + 1);
    cells_.assign(steps.size() + 1, steps.size() + 1);
    for (int position = 0; position < steps.size(); ++position) {
        if (is_chain_ && position > 0) cells_.push_back(position - 1);
        for (const std::string& id : steps[position].after()) {
            const int earlier = find_step(steps, id);
            const bool is_new = std::find(cells_.begin() + cells_[position], cells_.end(), earlier) == cells_.end();
            if (earlier >= 0 && is_new) cells_.push_back(earlier);
        }
        cells_[position + 1] = static_cast<int>(cells_.size());
    }
}

const std::string& family_of(const v1::Order& order, const v1::Route& route, const v1::Step& step) {
    for (const std::string* family : {&step.family(), &order.family(), &route.family(), &order.product()}) {
        if (!family->empty()) return *family;
    }
    return order.id();
}

const std::string& attribute_of(const v1::Order& order, const v1::Route& route, const v1::Step& step,
                                const std::string& name) {
    for (const auto* attributes : {&step.attributes(), &order.attributes(), &route.attributes()}) {
        if (const auto found = attributes->find(name); found != attributes->end()) return found->second;
    }
    return v1::Step::default_instance().id();
}

const v1::Option* find_option(const v1::Step& step, const std::string& machine, const std::string& id) {
    const auto found = std::ranges::find_if(step.options(), [&](const v1::Option& option) {
        return option.machine() == machine && (id.empty() || option.id() == id);
    });
    return found == step.options().end() ? nullptr : &*found;
}

std::optional<cctz::civil_day> parse_day(const std::string& text) {
    cctz::time_point<cctz::seconds> midnight;
    constexpr std::size_t kLength = sizeof("2027-03-26") - 1;
    if (text.size() != kLength || !cctz::parse("%Y-%m-%d", text, cctz::utc_time_zone(), &midnight)) return std::nullopt;
    return cctz::civil_day(cctz::convert(midnight, cctz::utc_time_zone()));
}

std::int64_t lot_count_of(const v1::Order& order, const v1::Route& route) {
    const double rest = quantity_beyond_settled_lots(order);
    if (rest <= 0 && !order.lots().empty()) return order.lots_size();
    const std::int64_t further = route.batch_size() > 0 ? decimal::lot_count(rest, route.batch_size()) : 1;
    return std::min(further, INT64_MAX - order.lots_size()) + order.lots_size();
}

double lot_size_of(const v1::Order& order, const v1::Route& route, std::uint32_t lot) {
    const auto settled = static_cast<std::uint32_t>(order.lots_size());
    if (lot >= 1 && lot <= settled) return order.lots(static_cast<int>(lot) - 1).quantity();
    const double rest = quantity_beyond_settled_lots(order);
    if (route.batch_size() <= 0) return rest;
    return std::min(route.batch_size(), decimal::remainder(rest, lot - settled - 1, route.batch_size()));
}

}  // namespace takt
