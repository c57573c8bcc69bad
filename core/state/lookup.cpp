#include "core/state/lookup.h"

#include "core/model/limits.h"
#include "core/state/lots.h"
#include "proto/values/text.h"

namespace takt::folding {
namespace {

template <typename Field>
std::vector<std::string_view> ids_in(const Field& field) {
    std::vector<std::string_view> ids;
    for (const auto& item : field) ids.emplace_back(item.id());
    return ids;
}

std::vector<Routing> routings_open_to(const PlantIds& plant, const IndexedOrder& owner, RouteChoice choice) {
    const v1::Order& order = owner.order();
    if (choice == RouteChoice::kOrders || !order.steps().empty() || owner.has_begun()) return plant.routings_of(order);
    v1::Order unbound;
    unbound.set_product(order.product());
    return plant.routings_of(unbound);
}

/// How well a routing that has the named step matches the rest of what is known. Greater is better.
auto fit_of(const Target& target, const Naming& naming) {
    const v1::Order& order = target.order();
    const auto is_on_route = [&](const v1::Progress& fact) {
        return !has_begun(fact) || find_step(*target.routing.steps, fact.step()) >= 0;
    };
    return std::tuple(std::ranges::all_of(order.progress(), is_on_route), has_lot(order, target.routing, naming.lot),
                      find_option(target.step(), naming.machine, naming.option) != nullptr,
                      target.routing.route->id() == order.route());
}

Result<std::vector<Routing>> routings_named(const PlantIds& plant, const IndexedOrder& owner, const Naming& naming,
                                            RouteChoice choice) {
    std::vector<Routing> routings = routings_open_to(plant, owner, choice);
    if (routings.empty()) {
        return fail("{}.order: {} has no route in this plant; expected an order that can be made", naming.event,
                    quote(owner.order().id()));
    }
    if (naming.route.empty()) return routings;
    std::vector<std::string_view> known;
    for (const Routing routing : routings) {
        if (routing.route->id() == naming.route) return std::vector{routing};
        known.emplace_back(routing.route->id());
    }
    return unknown_id(fmt::format("{}.route", naming.event), "route open to this order", naming.route, known);
}

Result<Target> require_part(std::string_view event, const Target& target) {
    if (target.part == 1) return target;
    const std::uint32_t last = last_part_of(target);
    if (target.part >= 1 && target.part <= last) return target;
    return fail("{}.part: {} is no part of step {} of order {}; expected 1{}", event, target.part,
                quote(target.step().id()), quote(target.order().id()), last > 1 ? fmt::format(" to {}", last) : "");
}

}  // namespace

tl::unexpected<Error> unknown_id(std::string_view field, std::string_view kind, const std::string& id,
                                 const std::vector<std::string_view>& known) {
    if (id.empty()) return fail("{}: missing; expected the id of a known {}", field, kind);
    if (known.empty()) return fail("{}: {} is no {}; there are none", field, quote(id), kind);
    return fail("{}: {} is no {}; {}", field, quote(id), kind, suggest(id, known));
}

Result<const IndexedOrder*> require_order(const IndexedState& state, std::string_view event, const std::string& id) {
    if (const IndexedOrder* order = state.order(id)) return order;
    if (id.empty()) return unknown_id(fmt::format("{}.order", event), "order", id, {});
    return fail("{}.order: {} is no order; {}", event, quote(id), state.suggest_order(id));
}

Result<> require_machine(const IndexedState& state, std::string_view event, const std::string& id) {
    if (state.plant_ids().machines.contains(id)) return {};
    return unknown_id(fmt::format("{}.machine", event), "machine", id, ids_in(state.scenario().plant().machines()));
}

Result<> require_resource(const IndexedState& state, std::string_view field, const std::string& id) {
    if (state.resource(id) != nullptr) return {};
    return unknown_id(field, "resource", id, ids_in(state.scenario().plant().resources()));
}

Result<> require_instant(std::string_view field, const google::protobuf::Timestamp& stamp) {
    if (to_time(stamp) >= limits::kEarliest && to_time(stamp) <= limits::kLatest) return {};
    return fail("{}: {} is out of range; expected an instant from {} to {}", field, format_instant(to_time(stamp)),
                format_instant(limits::kEarliest), format_instant(limits::kLatest));
}

std::vector<std::string> machines_held(const v1::Option& option) {
    std::vector<std::string> held;
    if (!option.machine().empty()) held.push_back(option.machine());
    for (const v1::Option::Auxiliary& also : option.also()) held.push_back(also.machine());
    return held;
}

std::vector<std::string> machines_held(const v1::Step& step, const v1::Progress& fact) {
    if (const v1::Option* option = option_in(step, fact)) return machines_held(*option);
    return fact.machine().empty() ? std::vector<std::string>() : std::vector{fact.machine()};
}

std::vector<const v1::Use*> uses_of(const v1::Step& step, const v1::Option* option) {
    std::vector<const v1::Use*> uses(step.uses().pointer_begin(), step.uses().pointer_end());
    if (option != nullptr) uses.insert(uses.end(), option->uses().pointer_begin(), option->uses().pointer_end());
    return uses;
}

bool has_lot(const v1::Order& order, Routing routing, std::uint32_t lot) {
    return lot >= 1 &&
           (has_free_lots(routing) || (lot <= lot_count_of(order, *routing.route) && !is_given_up(order, lot)));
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

std::vector<int> descendants_of(const Steps& steps, int position) {
    const Predecessors before(steps);
    std::vector<bool> is_reached(steps.size());
    is_reached[position] = true;
    std::vector<int> found;
    // Steps are nearly always listed after those that they wait for, so that one pass finds them all.
    for (std::size_t known = SIZE_MAX; std::exchange(known, found.size()) != found.size();) {
        for (int later = 0; later < steps.size(); ++later) {
            if (is_reached[later] || std::ranges::none_of(before[later], [&](int step) { return is_reached[step]; }))
                continue;
            is_reached[later] = true;
            found.push_back(later);
        }
    }
    std::ranges::sort(found);
    return found;
}

Result<Target> require_target(const IndexedState& state, const Naming& naming, RouteChoice choice) {
    const Result<const IndexedOrder*> found = require_order(state, naming.event, naming.order);
    if (!found) return pass_on(found);
    const v1::Order& order = (*found)->order();
    const auto routings = routings_named(state.plant_ids(), **found, naming, choice);
    if (!routings) return pass_on(routings);

    std::optional<Target> best;
    for (const Routing routing : *routings) {
        const Target target{*found, routing, find_step(*routing.steps, naming.step), naming.lot, naming.part};
        if (target.position < 0) continue;
        if (!best || fit_of(target, naming) > fit_of(*best, naming)) best = target;
    }
    if (!best) {
        return unknown_id(fmt::format("{}.step", naming.event), "step of order " + quote(order.id()), naming.step,
                          ids_in(*routings->front().steps));
    }
    if (has_lot(order, best->routing, naming.lot)) return require_part(naming.event, *best);
    if (is_given_up(order, naming.lot)) {
        return fail("{}.lot: {} of order {} is no longer wanted, since its quantity was cut; expected another lot",
                    naming.event, naming.lot, quote(order.id()));
    }
    return fail(
        "{}.lot: {} is no lot of order {}; expected 1 {}", naming.event, naming.lot, quote(order.id()),
        has_free_lots(best->routing) ? "or more" : fmt::format("to {}", lot_count_of(order, *best->routing.route)));
}

Result<> require_option(std::string_view event, const Target& target, const std::string& machine,
                        const std::string& option) {
    if (option.empty() || find_option(target.step(), machine, option) != nullptr) return {};
    std::vector<std::string_view> known;
    for (const v1::Option& other : target.step().options()) {
        if (other.machine() == machine && !other.id().empty()) known.emplace_back(other.id());
    }
    const std::string place = machine.empty() ? "no machine" : quote(machine);
    return unknown_id(fmt::format("{}.option", event),
                      fmt::format("option of step {} on {}", quote(target.step().id()), place), option, known);
}

std::optional<Target> target_of(const PlantIds& plant, const IndexedOrder& order, const v1::Progress& fact) {
    std::optional<Target> found;
    for (const Routing routing : plant.routings_of(order.order())) {
        const Target target{&order, routing, find_step(*routing.steps, fact.step()), lot_of(fact), part_of(fact)};
        if (target.position < 0 || !has_lot(order.order(), routing, target.lot)) continue;
        if (target.part > 1 && !target.step().has_split()) continue;
        if (option_in(target.step(), fact) != nullptr) return target;
        if (!found) found = target;
    }
    return found;
}

}  // namespace takt::folding
