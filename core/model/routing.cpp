#include "core/model/routing.h"

#include <algorithm>

#include "core/model/defaults.h"
#include "proto/values/decimal.h"

namespace takt {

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
    const auto found = std::find_if(steps.begin(), steps.end(), [&](const v1::Step& step) { return step.id() == id; });
    return found == steps.end() ? -1 : static_cast<int>(found - steps.begin());
}

std::vector<std::vector<int>> predecessors_of(const Steps& steps) {
    const bool is_chain = std::all_of(steps.begin(), steps.end(), [](const v1::Step& s) { return s.after().empty(); });
    std::vector<std::vector<int>> before(steps.size());
    for (int position = 0; position < steps.size(); ++position) {
        std::vector<int>& list = before[position];
        if (is_chain && position > 0) list.push_back(position - 1);
        for (const std::string& id : steps[position].after()) {
            const int earlier = find_step(steps, id);
            if (earlier >= 0 && std::ranges::find(list, earlier) == list.end()) list.push_back(earlier);
        }
    }
    return before;
}

const std::string& family_of(const v1::Order& order, const v1::Route& route, const v1::Step& step) {
    for (const std::string* family : {&step.family(), &order.family(), &route.family(), &order.product()}) {
        if (!family->empty()) return *family;
    }
    return order.id();
}

std::int64_t lot_count_of(const v1::Order& order, const v1::Route& route) {
    return route.batch_size() > 0 ? decimal::lot_count(quantity_of(order), route.batch_size()) : 1;
}

double lot_size_of(const v1::Order& order, const v1::Route& route, std::uint32_t lot) {
    if (route.batch_size() <= 0) return quantity_of(order);
    return std::min(route.batch_size(), decimal::remainder(quantity_of(order), lot - 1, route.batch_size()));
}

}  // namespace takt
