#include "core/state/lookup.h"

#include "core/model/limits.h"
#include "proto/values/text.h"

namespace takt::folding {
namespace {

template <typename Field>
std::vector<std::string_view> ids_in(const Field& field) {
    std::vector<std::string_view> ids;
    for (const auto& item : field) ids.emplace_back(item.id());
    return ids;
}

std::vector<Routing> routings_open_to(const v1::Plant& plant, const v1::Order& order, RouteChoice choice) {
    if (choice == RouteChoice::kOrders || !order.steps().empty() || std::ranges::any_of(order.progress(), has_begun)) {
        return routings_of(plant, order);
    }
    v1::Order unbound;
    unbound.set_product(order.product());
    return routings_of(plant, unbound);
}

/// How well a routing that has the named step matches the rest of what is known. Greater is better.
auto fit_of(const v1::Order& order, Routing routing, const v1::Step& step, const Naming& naming) {
    const auto is_on_route = [&](const v1::Progress& fact) {
        return !has_begun(fact) || find_step(*routing.steps, fact.step()) >= 0;
    };
    return std::tuple(std::ranges::all_of(order.progress(), is_on_route), has_lot(order, routing, naming.lot),
                      option_on(step, naming.machine) != nullptr, routing.route->id() == order.route());
}

Result<std::vector<Routing>> routings_named(const v1::Plant& plant, const v1::Order& order, const Naming& naming,
                                            RouteChoice choice) {
    std::vector<Routing> routings = routings_open_to(plant, order, choice);
    if (routings.empty()) {
        return fail("{}.order: {} has no route in this plant; expected an order that can be made", naming.event,
                    quote(order.id()));
    }
    if (naming.route.empty()) return routings;
    std::vector<std::string_view> known;
    for (const Routing routing : routings) {
        if (routing.route->id() == naming.route) return std::vector{routing};
        known.emplace_back(routing.route->id());
    }
    return unknown_id(fmt::format("{}.route", naming.event), "route open to this order", naming.route, known);
}

}  // namespace

tl::unexpected<Error> unknown_id(std::string_view field, std::string_view kind, const std::string& id,
                                 const std::vector<std::string_view>& known) {
    if (id.empty()) return fail("{}: missing; expected the id of a known {}", field, kind);
    if (known.empty()) return fail("{}: {} is no {}; there are none", field, quote(id), kind);
    return fail("{}: {} is no {}; {}", field, quote(id), kind, suggest(id, known));
}

Result<v1::Order*> require_order(v1::Scenario& state, std::string_view event, const std::string& id) {
    if (v1::Order* order = find_by_id(*state.mutable_orders(), id)) return order;
    return unknown_id(fmt::format("{}.order", event), "order", id, ids_in(state.orders()));
}

Result<> require_machine(const v1::Plant& plant, std::string_view event, const std::string& id) {
    if (find_by_id(plant.machines(), id) != nullptr) return {};
    return unknown_id(fmt::format("{}.machine", event), "machine", id, ids_in(plant.machines()));
}

Result<> require_instant(std::string_view field, const google::protobuf::Timestamp& stamp) {
    if (to_time(stamp) >= limits::kEarliest && to_time(stamp) <= limits::kLatest) return {};
    return fail("{}: {} is out of range; expected an instant from {} to {}", field, format_instant(to_time(stamp)),
                format_instant(limits::kEarliest), format_instant(limits::kLatest));
}

const v1::Option* option_on(const v1::Step& step, const std::string& machine) {
    const auto found = std::ranges::find(step.options(), machine, &v1::Option::machine);
    return found == step.options().end() ? nullptr : &*found;
}

std::vector<std::string> machines_held(const v1::Step& step, const std::string& machine) {
    std::vector<std::string> held;
    if (!machine.empty()) held.push_back(machine);
    if (const v1::Option* option = option_on(step, machine)) {
        for (const v1::Option::Auxiliary& also : option->also()) held.push_back(also.machine());
    }
    return held;
}

bool has_lot(const v1::Order& order, Routing routing, std::uint32_t lot) {
    return lot >= 1 && (has_free_lots(routing) || lot <= lot_count_of(order, *routing.route));
}

std::vector<int> ancestors_of(const Steps& steps, int position) {
    const Predecessors before(steps);
    std::vector<bool> seen(steps.size());
    std::vector<int> found{position};
    seen[position] = true;
    for (std::size_t next = 0; next < found.size(); ++next) {
        for (const int earlier : before[found[next]]) {
            if (!seen[earlier]) found.push_back(earlier);
            seen[earlier] = true;
        }
    }
    found.erase(found.begin());
    std::ranges::sort(found);
    return found;
}

Result<Target> require_target(v1::Scenario& state, const Naming& naming, RouteChoice choice) {
    const Result<v1::Order*> found = require_order(state, naming.event, naming.order);
    if (!found) return pass_on(found);
    v1::Order& order = **found;
    const auto routings = routings_named(state.plant(), order, naming, choice);
    if (!routings) return pass_on(routings);

    std::optional<Target> best;
    for (const Routing routing : *routings) {
        const Target target{&order, routing, find_step(*routing.steps, naming.step), naming.lot};
        if (target.position < 0) continue;
        if (!best ||
            fit_of(order, routing, target.step(), naming) > fit_of(order, best->routing, best->step(), naming)) {
            best = target;
        }
    }
    if (!best) {
        return unknown_id(fmt::format("{}.step", naming.event), "step of order " + quote(order.id()), naming.step,
                          ids_in(*routings->front().steps));
    }
    if (has_lot(order, best->routing, naming.lot)) return *best;
    return fail(
        "{}.lot: {} is no lot of order {}; expected 1 {}", naming.event, naming.lot, quote(order.id()),
        has_free_lots(best->routing) ? "or more" : fmt::format("to {}", lot_count_of(order, *best->routing.route)));
}

std::optional<Target> target_of(const v1::Plant& plant, v1::Order& order, const v1::Progress& fact) {
    std::optional<Target> found;
    for (const Routing routing : routings_of(plant, order)) {
        const Target target{&order, routing, find_step(*routing.steps, fact.step()), lot_of(fact)};
        if (target.position < 0 || !has_lot(order, routing, target.lot)) continue;
        if (option_on(target.step(), fact.machine()) != nullptr) return target;
        if (!found) found = target;
    }
    return found;
}

}  // namespace takt::folding
