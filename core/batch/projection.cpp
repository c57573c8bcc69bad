#include "core/batch/projection.h"

#include <cmath>
#include <map>

#include "core/batch/batches.h"
#include "core/batch/needs.h"
#include "core/compile/compile.h"
#include "core/plan/read_plan.h"

namespace takt {
namespace {

/// What the schedule's rows add to each material and draw from it.
Table<MaterialIndex, std::vector<StockChange>> planned_changes(const Problem& problem, const v1::Schedule& schedule) {
    const PlanAndTimes read = read_plan(problem, schedule);
    Table<MaterialIndex, std::vector<StockChange>> changes(problem.materials.size());
    Table<OutputIndex, std::pair<std::int32_t, Time>> finished(problem.outputs.size(), {0, kLongAgo});
    for (const OperationIndex index : problem.operations.indices()) {
        const Operation& operation = problem.operations[index];
        if (!read.has_row(index) && operation.status != Status::kRunning) continue;
        for (const Draw& draw : operation.draws) {
            changes[draw.material].push_back({read.timings[index].start, -draw.quantity});
        }
        if (!operation.output || problem.orders[operation.order].source->hold()) continue;
        auto& [operations, end] = finished[operation.output];
        end = std::max(end, operation.has_started() ? operation.fact.end : read.timings[index].end);
        const Output& output = problem.outputs[operation.output];
        if (++operations == output.operations) changes[output.material].push_back({end, output.quantity});
    }
    return changes;
}

/// Without the noise that sums of decimal fractions gather.
double tidy_quantity(double quantity) { return std::round(quantity * 1e6) / 1e6 + 0.0; }

void project_material(const v1::Scenario& scenario, const v1::Material& material,
                      const std::vector<StockChange>& changes, const std::map<Time, std::string>& days,
                      v1::StockProjection::Material& projected) {
    const std::vector<StockLevel> levels = project_stock(material, to_time(scenario.now()), changes);
    projected.set_id(material.id());
    std::map<Time, v1::StockProjection::Day*> by_end;
    for (const auto& [end, date] : days) {
        v1::StockProjection::Day& day = *(by_end[end] = projected.add_days());
        const double stock = level_at(levels, end);
        day.set_date(date);
        day.set_stock(tidy_quantity(stock));
        day.set_shortfall(tidy_quantity(std::max(0.0, material.safety_stock() - stock)));
        if (material.has_max_stock()) day.set_excess(tidy_quantity(std::max(0.0, stock - material.max_stock())));
    }
    v1::StockProjection::Day beyond;
    const auto day_of = [&](Time time) -> v1::StockProjection::Day& {
        const auto day = by_end.lower_bound(time);
        return day == by_end.end() ? beyond : *day->second;
    };
    for (const auto& [time, quantity] : changes) {
        v1::StockProjection::Day& day = day_of(time);
        day.set_produced(tidy_quantity(day.produced() + std::max(0.0, quantity)));
        day.set_consumed(tidy_quantity(day.consumed() + std::max(0.0, -quantity)));
    }
    for (const auto& delivery : material.deliveries()) {
        v1::StockProjection::Day& day = day_of(to_time(delivery.time()));
        day.set_delivered(tidy_quantity(day.delivered() + delivery.quantity()));
    }
    for (const auto& demand : material.demands()) {
        v1::StockProjection::Day& day = day_of(to_time(demand.time()));
        day.set_demanded(tidy_quantity(day.demanded() + demand.quantity()));
    }
    if (!material.has_final_stock()) return;
    const double final_level = level_at(levels, final_time(scenario, material));
    projected.set_final_shortfall(tidy_quantity(std::max(0.0, material.final_stock() - final_level)));
}

}  // namespace

v1::StockProjection project_days(const v1::Scenario& scenario, const v1::Schedule& schedule) {
    constexpr Seconds kLongestProjection = 1096 * kDay;
    const Time now = to_time(scenario.now());
    Time last = stock_horizon(scenario, now);
    for (const v1::Operation& row : schedule.operations()) last = std::max(last, to_time(row.end()));
    last = std::clamp(last, now + 1, now + kLongestProjection);
    const Zone zone = Zone::named(scenario.plant().time_zone()).value_or(Zone());
    std::map<Time, std::string> days;
    for (Time end = now; end < last;) {
        end = std::max(end + 1, end_of_day(zone, end + 1));
        days[end] = zone.format(end - 1, "%Y-%m-%d");
    }

    CalendarCache calendars;
    const auto problem = compile(scenario, calendars, schedule);
    const Table<MaterialIndex, std::vector<StockChange>> changes = planned_changes(*problem, schedule);
    v1::StockProjection projection;
    for (const MaterialIndex material : problem->materials.indices()) {
        project_material(scenario, *problem->materials[material], changes[material], days, *projection.add_materials());
    }
    return projection;
}

}  // namespace takt
