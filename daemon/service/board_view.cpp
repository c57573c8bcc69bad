#include "daemon/service/board_view.h"

#include <algorithm>
#include <set>

#include "core/check/profile.h"
#include "core/model/defaults.h"
#include "core/model/routing.h"
#include "daemon/service/order_status_builder.h"

namespace takt {
namespace {

/// The chart shows closed time this far past the plan, where a planner may want to drop work.
constexpr Seconds kShownPastPlan = 14 * kDay;

void write_lane(const v1::Machine& machine, const PlanRows& rows, checking::PlantIndex& plant, checking::Span period,
                v1::BoardView::MachineLane& lane) {
    lane.set_id(machine.id());
    lane.set_name(machine.name());
    lane.set_calendar(machine.calendar());
    for (const v1::Downtime& downtime : rows.scenario().downtimes()) {
        if (downtime.machine() == machine.id()) *lane.add_downtimes() = downtime;
    }
    const checking::MachineEntry* entry = plant.machine(machine.id());
    if (entry->hours != nullptr) {
        const checking::Span shown{period.start - kDay, period.end + kShownPastPlan};
        checking::Spans open;
        checking::Spans closed;
        entry->hours->append_within(shown, open);
        checking::append_outside(shown, open, closed);
        for (const auto [start, end] : closed) {
            v1::Period& gap = *lane.add_closed();
            gap.mutable_start()->set_seconds(start);
            gap.mutable_end()->set_seconds(end);
        }
    }
    const auto open_within = [&](Time start, Time end) {
        const checking::Span span{std::max(start, period.start), end};
        return static_cast<double>(
            checking::length_of(plant.working_time(entry, v1::Step::default_instance(), v1::Use::RUN, span)));
    };
    lane.set_open(open_within(period.start, period.end));
    for (const v1::Operation* row : rows.on_machine(machine.id())) {
        lane.set_setup(lane.setup() + open_within(to_time(row->setup_start()), to_time(row->setup_end())));
        lane.set_work(lane.work() + open_within(to_time(row->start()), to_time(row->end())));
    }
}

void write_steps(const v1::Plant& plant, const OrderRows& order, v1::BoardView::OrderLine& line) {
    for (const Routing routing : routings_of(plant, *order.order)) {
        if (order.rows.empty() || routing.route->id() != order.rows.front()->route()) continue;
        const Steps& steps = *routing.steps;
        const Predecessors predecessors(steps);
        for (int position = 0; position < steps.size(); ++position) {
            v1::BoardView::StepOutline& outline = *line.add_steps();
            outline.set_id(steps[position].id());
            outline.set_name(steps[position].name());
            for (const v1::Option& option : steps[position].options()) outline.add_machines(option.machine());
            for (const int before : predecessors[position]) outline.add_after(steps[before].id());
        }
        return;
    }
}

void write_order_line(const v1::Order& order, const PlanRows& rows, OrderStatusBuilder& statuses,
                      v1::BoardView::OrderLine& line) {
    *line.mutable_status() = statuses.status_of(order);
    const Chain chain = statuses.explain(*line.mutable_status());
    for (const ChainLink& link : chain) link.write(*line.add_why());
    for (const ChainLink& wait : main_waits_of(chain)) wait.write(*line.add_waits());
    line.set_product(order.product());
    line.set_quantity(quantity_of(order));
    *line.mutable_pins() = order.pins();
    for (const v1::Progress& fact : order.progress()) {
        if (is_running(fact)) *line.add_running() = fact;
    }
    write_steps(rows.scenario().plant(), rows.of_order(order.id()), line);
}

void write_curve(const std::string& id, const Profile::Curve& levels, double limit, v1::BoardView::Curve& curve) {
    curve.set_id(id);
    curve.set_limit(limit);
    for (const auto [time, quantity] : levels) {
        curve.add_times(time);
        curve.add_levels(quantity);
    }
}

}  // namespace

v1::BoardView board_view(const v1::Scenario& state, const v1::Schedule& plan) {
    v1::BoardView view;
    *view.mutable_schedule() = plan;
    view.mutable_frozen_until()->set_seconds(to_time(plan.now()) + frozen_of(state.plant().policy()));
    const PlanRows rows(state, plan);
    OrderStatusBuilder statuses(rows);
    const Profile profile = profile_of(state, plan);
    checking::PlantIndex plant(state);
    for (const v1::Machine& machine : state.plant().machines()) {
        write_lane(machine, rows, plant, profile.period, *view.add_machines());
    }
    for (const v1::Order& order : state.orders()) write_order_line(order, rows, statuses, *view.add_orders());
    for (int index = 0; index < std::ssize(profile.resources); ++index) {
        const v1::Resource& resource = state.plant().resources(index);
        write_curve(resource.id(), profile.resources[index], resource.capacity(), *view.add_resources());
    }
    for (int index = 0; index < std::ssize(profile.stocks); ++index) {
        const v1::Material& material = state.materials(index);
        write_curve(material.id(), profile.stocks[index], material.safety_stock(), *view.add_stocks());
    }
    std::set<std::string_view> products;
    for (const v1::Route& route : state.plant().routes()) {
        if (products.insert(route.product()).second) view.add_products(route.product());
    }
    return view;
}

}  // namespace takt
