// Writes the `ReportData` of daemon/web/messages.d.ts.
#include "daemon/cli/report/report.h"

#include <fmt/core.h>

#include "daemon/cli/report/single_file.h"
#include "daemon/cli/text/plant_clock.h"
#include "daemon/service/board_view.h"
#include "proto/json/json.h"

namespace takt {

std::string schedule_to_html(const v1::Scenario& scenario, const v1::Schedule& schedule) {
    v1::PlantOutline plant;
    plant.set_id(scenario.plant().id());
    plant.set_time_zone(scenario.plant().time_zone());
    return single_file_page("report/page.html", fmt::format(R"({{"board":{},"plant":{},"counts_seconds":{}}})",
                                                            to_json(board_view(scenario, schedule)), to_json(plant),
                                                            PlantClock(scenario).counts_seconds()));
}

}  // namespace takt
