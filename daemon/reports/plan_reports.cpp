// The reports that list what the plan says.
#include <chrono>
#include <unordered_map>

#include "daemon/remedies/remedies.h"
#include "daemon/reports/report_input.h"
#include "daemon/service/order_status_builder.h"

namespace takt {
namespace {

void copy_operation(const v1::Operation& operation, v1::PlanRow& row) {
    row.set_order(operation.order());
    row.set_route(operation.route());
    row.set_step(operation.step());
    row.set_lot(lot_of(operation));
    if (operation.has_part()) row.set_part(operation.part());
    row.set_machine(operation.machine());
    row.set_option(operation.option());
    row.set_quantity(quantity_of(operation));
    *row.mutable_setup_start() = operation.setup_start();
    *row.mutable_setup_end() = operation.setup_end();
    *row.mutable_start() = operation.start();
    *row.mutable_end() = operation.end();
    *row.mutable_leave() = operation.leave();
    row.set_auxiliary(operation.auxiliary());
    row.set_load(operation.load());
    row.set_cleaning(operation.cleaning());
    *row.mutable_assignments() = operation.assignments();
}

}  // namespace

Result<v1::PlanReport> report_plan(const ReportInput& input) {
    std::unordered_map<std::string, std::string> groups;
    for (const v1::Machine& machine : input.state.plant().machines()) groups[machine.id()] = machine.group();
    const PlanRows rows(input.state, input.plan);
    v1::PlanReport report;
    for (const v1::Operation& operation : input.plan.operations()) {
        if (to_time(operation.end()) < input.period.start || to_time(operation.setup_start()) >= input.period.end)
            continue;
        v1::PlanRow& row = *report.add_rows();
        copy_operation(operation, row);
        row.set_group(groups[operation.machine()]);
        const v1::Order* order = rows.of_order(operation.order()).order;
        if (order == nullptr) continue;
        row.set_product(order->product());
        if (order->has_due()) *row.mutable_due() = order->due();
        *row.mutable_labels() = order->labels();
    }
    if (const int count = input.plan.unplanned_size(); count > 0)
        report.mutable_heading()->add_notes(fmt::format(R"(the report "orders" has {} unplanned orders)", count));
    return report;
}

Result<v1::OrdersReport> report_orders(const ReportInput& input) {
    const PlanRows rows(input.state, input.plan);
    OrderStatusBuilder statuses(rows);
    v1::OrdersReport report;
    for (const v1::Order& order : input.state.orders()) {
        v1::OrderStatus status = statuses.status_of(order);
        if (status.state() == v1::OrderStatus::DONE) continue;
        statuses.explain(status);
        v1::OrderRow& row = *report.add_rows();
        row.set_order(order.id());
        row.set_product(order.product());
        row.set_quantity(quantity_of(order));
        row.set_state(v1::OrderStatus::State_Name(status.state()));
        if (order.has_due()) *row.mutable_due() = order.due();
        if (order.has_deadline()) *row.mutable_deadline() = order.deadline();
        if (order.has_promised()) *row.mutable_promised() = order.promised();
        row.set_reason(status.reason());
        *row.mutable_labels() = order.labels();
        if (!status.has_expected_end()) continue;
        *row.mutable_expected_end() = status.expected_end();
        set_lateness(row, to_time(status.expected_end()));
    }
    return report;
}

Result<v1::PurchasesReport> report_purchases(const ReportInput& input) {
    v1::PurchasesReport report;
    *report.mutable_rows() = input.plan.purchases();
    return report;
}

Result<v1::RemediesReport> report_remedies(const ReportInput& input) {
    const auto time_used = [&input, began = std::chrono::steady_clock::now()] {
        const std::chrono::duration<double> gone = std::chrono::steady_clock::now() - began;
        return input.stop.stop_requested() ? 1 : gone.count() / input.search_seconds;
    };
    return find_remedies({input.state, input.plan, input.standards, input.learnt, time_used}, input.planner);
}

}  // namespace takt
