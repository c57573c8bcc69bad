// Writes the `ReportData` of daemon/web/messages.d.ts: the board's view, and what only the report shows.
#include "daemon/cli/report/report.h"

#include <fmt/core.h>

#include <vector>

#include "core/check/profile.h"
#include "daemon/cli/report/single_file.h"
#include "daemon/cli/text/plant_clock.h"
#include "daemon/service/board_view.h"
#include "proto/json/json.h"

namespace takt {
namespace {

std::string operation_details_json(const Profile& profile) {
    std::string rows;
    for (const Profile::Operation& operation : profile.operations) {
        rows += fmt::format("{}[{},{},{}]", rows.empty() ? "" : ",", operation.ready, operation.transfer_in,
                            operation.transfer_out);
    }
    return '[' + rows + ']';
}

std::string machine_queues_json(const Profile& profile) {
    std::vector<v1::BoardView::Curve> queues;
    for (const Profile::Machine& machine : profile.machines) {
        v1::BoardView::Curve& queue = queues.emplace_back();
        for (const auto [time, quantity] : machine.queue) {
            queue.add_times(time);
            queue.add_levels(quantity);
        }
    }
    return to_json_array(queues);
}

/// A report gets passed on, so it holds no field that it does not show.
v1::Scenario shown_fields_of(const v1::Scenario& scenario) {
    v1::Scenario shown;
    shown.mutable_plant()->set_id(scenario.plant().id());
    shown.mutable_plant()->set_time_zone(scenario.plant().time_zone());
    for (const v1::Order& order : scenario.orders()) {
        v1::Order& copy = *shown.add_orders();
        copy.set_family(order.family());
        if (order.has_deadline()) *copy.mutable_deadline() = order.deadline();
    }
    for (const v1::Material& material : scenario.materials()) {
        v1::Material& copy = *shown.add_materials();
        if (material.has_max_stock()) copy.set_max_stock(material.max_stock());
    }
    return shown;
}

}  // namespace

std::string schedule_to_html(const v1::Scenario& scenario, const v1::Schedule& schedule) {
    const Profile profile = profile_of(scenario, schedule);
    return single_file_page(
        "report/page.html",
        fmt::format(R"({{"board":{},"scenario":{},"counts_seconds":{},"operations":{},"queues":{}}})",
                    to_json(board_view(scenario, schedule)), to_json(shown_fields_of(scenario)),
                    PlantClock(scenario).counts_seconds(), operation_details_json(profile),
                    machine_queues_json(profile)));
}

}  // namespace takt
