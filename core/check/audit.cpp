#include "core/check/audit.h"

#include <algorithm>
#include <cmath>

#include "core/model/defaults.h"

namespace takt::checking {
namespace {

// The years 1 to 9999, which is what an instant can hold.
constexpr Time kFirstInstant = -62135596800;
constexpr Time kLastInstant = 253402300799;

std::string name_of_row(const v1::Operation& row) {
    return fmt::format("{}/{}#{}{} on {}", row.order(), row.step(), lot_of(row),
                       row.has_part() ? fmt::format(" part {}", row.part()) : "",
                       row.machine().empty() ? "no machine" : row.machine());
}

const RouteEntry* route_named(const OrderEntry& owner, const std::string& id) {
    for (const RouteEntry& entry : owner.routes) {
        if (owner.routes.size() == 1 || entry.route().id() == id) return &entry;
    }
    return nullptr;
}

bool is_reported_running(const v1::Order& order, const v1::Operation& listed) {
    return std::ranges::any_of(order.progress(), [&](const v1::Progress& fact) {
        return lot_of(fact) == lot_of(listed) && is_running(fact) && fact.step() == listed.step() &&
               fact.machine() == listed.machine();
    });
}

struct Misreading {
    int rule = 0;
    const char* problem = nullptr;
};

std::optional<Misreading> read_values(const v1::Operation& listed, Row& row) {
    row.listed = &listed;
    row.lot = lot_of(listed);
    row.quantity = quantity_of(listed);
    row.setup_start = to_time(listed.setup_start());
    row.setup_end = to_time(listed.setup_end());
    row.start = to_time(listed.start());
    row.end = to_time(listed.end());
    row.leave = to_time(listed.leave());
    row.auxiliary = listed.auxiliary();
    if (!std::isfinite(row.quantity) || row.quantity < 0) return Misreading{2, "its quantity is not zero or more"};
    const auto [first, last] = std::minmax({row.setup_start, row.setup_end, row.start, row.end, row.leave});
    if (first < kFirstInstant || last > kLastInstant) return Misreading{5, "has a time outside the years 1 to 9999"};
    if (last - first > kLongestOperation) return Misreading{5, "lasts more than a century"};
    return std::nullopt;
}

std::optional<Misreading> read_row(const Audit& audit, const v1::Operation& listed, Row& row) {
    OrderEntry* const* owner = find_in(audit.orders_by_id, listed.order());
    if (owner == nullptr) return Misreading{1, "there is no such order"};
    row.owner = *owner;
    row.order = row.owner->order;
    row.route = route_named(*row.owner, listed.route());
    if (row.route == nullptr) return Misreading{1, "the order has no such route"};
    row.position = row.route->find(listed.step());
    if (row.position < 0) return Misreading{1, "the route has no such step"};
    row.step = &row.route->steps()[row.position];
    if (const auto misreading = read_values(listed, row)) return misreading;

    const Id machine(listed.machine());
    row.machine = audit.plant.machine(machine);
    if (row.machine == nullptr && (row.auxiliary || !listed.machine().empty())) {
        return Misreading{row.auxiliary ? 9 : 3, "there is no such machine"};
    }
    if (row.auxiliary) return std::nullopt;
    for (const v1::Option& option : row.step->options()) {
        if (machine != option.machine() || listed.option() != option.id()) continue;
        row.option = &option;
        row.work = row.work_for(row.quantity);
        return std::nullopt;
    }
    if (is_reported_running(*row.order, listed)) return std::nullopt;
    return Misreading{3, "the step has no such option"};
}

}  // namespace

Audit::Audit(const v1::Scenario& judged_scenario, const v1::Schedule& judged_schedule)
    : scenario(judged_scenario),
      schedule(judged_schedule),
      now(to_time(scenario.has_now() ? scenario.now() : schedule.now())),
      plant(scenario),
      sequences(scenario.plant().machines_size()) {
    resolve(elements_of(scenario.orders()));
}

Audit::Audit(const Excerpt& excerpt)
    : scenario(excerpt.state),
      schedule(excerpt.rows),
      is_excerpt(true),
      now(to_time(scenario.has_now() ? scenario.now() : schedule.now())),
      plant(scenario, excerpt.routes),
      sequences(scenario.plant().machines_size()) {
    resolve(excerpt.orders);
}

void Audit::resolve(std::span<const v1::Order* const> judged_orders) {
    // Both vectors are pointed into, so neither may grow past what is reserved.
    orders.reserve(judged_orders.size());
    rows.reserve(schedule.operations_size());
    orders_by_id.reserve(judged_orders.size());
    for (const v1::Order* order : judged_orders) {
        if (!orders_by_id.emplace(order->id(), orders.data() + orders.size()).second) continue;
        orders.push_back({.order = order, .routes = plant.routes_of(*order)});
    }
    const auto note_uses = [&](const auto& uses, Row& row) {
        for (const v1::Use& use : uses) {
            if (!use.skill().empty()) has_people = row.has_changing_uses = true;
            if (!is_for_whole_phase(use) && plant.has_resource_hours()) row.has_changing_uses = true;
        }
    };
    for (const v1::Operation& listed : schedule.operations()) {
        Row& row = rows.emplace_back();
        if (const auto misreading = read_row(*this, listed, row)) {
            const std::string name = name_of_row(listed);
            violations.push_back(
                {misreading->rule, row.order != nullptr ? listed.order() : "", name + ": " + misreading->problem});
            rows.pop_back();
            continue;
        }
        if (row.machine != nullptr) sequences[row.machine->position].push_back(&row);
        has_auxiliaries = has_auxiliaries || row.auxiliary || !row.option->also().empty();
        note_uses(row.step->uses(), row);
        note_uses(row.option->uses(), row);
        has_people = has_people || !listed.assignments().empty();
        if (row.auxiliary) continue;
        has_free_lots = has_free_lots || row.route->route().min_lot() > 0;
        last_end = std::max(last_end, row.end);
        if (row.machine != nullptr) work_on_machines += static_cast<double>(row.work);
        if (row.owner->rows.empty()) row.owner->rows.reserve(row.route->steps().size());
        row.owner->rows.push_back(&row);
    }
}

void Audit::flag_row(int rule, const Row& row, fmt::string_view format, fmt::format_args args) {
    const std::string name = name_of_row(*row.listed);
    violations.push_back({rule, row.order->id(), name + ": " + fmt::vformat(format, args)});
}

void Audit::flag_order(int rule, const v1::Order& order, fmt::string_view format, fmt::format_args args) {
    violations.push_back({rule, order.id(), order.id() + ": " + fmt::vformat(format, args)});
}

}  // namespace takt::checking
