#include "daemon/cli/schedule_output.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <unordered_map>
#include <unordered_set>

#include "core/model/defaults.h"
#include "daemon/cli/report/report.h"
#include "daemon/cli/text/plant_clock.h"
#include "daemon/cli/text/table.h"
#include "proto/json/json.h"
#include "proto/values/text.h"
#include "storage/files/file.h"
#include "storage/files/schedule_csv.h"

namespace takt {
namespace {

using TableRows = std::vector<std::vector<std::string>>;

struct ScheduleFormat {
    std::string_view ending;
    std::string (*render)(const v1::Scenario&, const v1::Schedule&);
};

std::string schedule_to_json(const v1::Scenario& /*scenario*/, const v1::Schedule& schedule) {
    return to_json(schedule, JsonLayout::kIndented) + '\n';
}

constexpr auto kScheduleFormats = std::to_array<ScheduleFormat>(
    {{".json", schedule_to_json}, {".csv", schedule_to_csv}, {".html", schedule_to_html}});

Result<ScheduleFormat> schedule_format_of(const std::string& path) {
    if (path.empty()) return ScheduleFormat{"", format_schedule};
    const std::string ending = to_lower(std::filesystem::path(path).extension().string());
    std::string endings;
    for (const ScheduleFormat& format : kScheduleFormats) {
        if (ending.empty() || format.ending == ending) return format;
        endings.append(endings.empty() ? "" : " or ").append(format.ending);
    }
    return fail_in_file(path, {fmt::format("unknown ending {}; expected {}", quote(ending), endings)});
}

/// Each once, in the order in which they come to the operation.
std::string people_at(const v1::Operation& operation,
                      const std::unordered_map<std::string_view, std::string_view>& names) {
    std::vector<const v1::Assignment*> turns(operation.assignments().pointer_begin(),
                                             operation.assignments().pointer_end());
    std::ranges::stable_sort(turns, {}, [](const v1::Assignment* turn) { return to_time(turn->start()); });
    std::unordered_set<std::string_view> named;
    std::string people;
    for (const v1::Assignment* turn : turns) {
        if (!named.insert(turn->resource()).second) continue;
        const auto name = names.find(turn->resource());
        people.append(people.empty() ? "" : ", ").append(name != names.end() ? name->second : turn->resource());
    }
    return people;
}

std::string operations_table(const v1::Scenario& scenario, const v1::Schedule& schedule, const PlantClock& clock) {
    std::unordered_map<std::string_view, std::vector<const v1::Operation*>> by_machine;
    for (const v1::Operation& operation : schedule.operations()) by_machine[operation.machine()].push_back(&operation);
    std::ranges::stable_sort(by_machine[""], {},
                             [](const v1::Operation* operation) { return to_time(operation->start()); });
    std::unordered_map<std::string_view, std::string_view> products;
    for (const v1::Order& order : scenario.orders()) products[order.id()] = order.product();
    std::unordered_map<std::string_view, std::string_view> names;
    for (const v1::Resource& resource : scenario.plant().resources()) {
        if (!resource.name().empty()) names[resource.id()] = resource.name();
    }
    TableRows rows{{"MACHINE", "LOAD", "ORDER", "PRODUCT", "STEP", "OPTION", "LOT", "PART", "QUANTITY", "SETUP FROM",
                    "TO", "START", "END", "LEAVES", "PEOPLE", "NOTE"}};
    const auto show_after = [&](const google::protobuf::Timestamp& earlier, const google::protobuf::Timestamp& stamp) {
        return clock.is_same_day(to_time(earlier), to_time(stamp)) ? clock.show(to_time(stamp), "%H:%M:%S")
                                                                   : clock.show(stamp);
    };
    const auto add_rows = [&](const std::string& machine) {
        for (const v1::Operation* operation : by_machine[machine]) {
            const bool has_setup = to_time(operation->setup_end()) > to_time(operation->setup_start());
            const char* note = operation->cleaning() ? "cleaning first" : "";
            rows.push_back(
                {machine, operation->load() > 0 ? std::to_string(operation->load()) : "", operation->order(),
                 std::string(products[operation->order()]), operation->step(), operation->option(),
                 std::to_string(lot_of(*operation)), operation->has_part() ? std::to_string(operation->part()) : "",
                 fmt::format("{}", quantity_of(*operation)), has_setup ? clock.show(operation->setup_start()) : "",
                 has_setup ? show_after(operation->setup_start(), operation->setup_end()) : "",
                 clock.show(operation->start()), clock.show(operation->end()),
                 show_after(operation->end(), operation->leave()), people_at(*operation, names),
                 operation->auxiliary() ? "auxiliary" : note});
        }
    };
    for (const v1::Machine& machine : scenario.plant().machines()) add_rows(machine.id());
    add_rows("");
    return rows.size() == 1 ? "Nothing is planned.\n" : format_table(std::move(rows));
}

std::string late_orders_table(const v1::Scenario& scenario, const v1::Schedule& schedule, const PlantClock& clock) {
    std::unordered_map<std::string_view, Time> ends;
    for (const v1::Operation& operation : schedule.operations()) {
        ends[operation.order()] = std::max(ends[operation.order()], to_time(operation.end()));
    }
    for (const v1::Unplanned& unplanned : schedule.unplanned()) ends.erase(unplanned.order());
    TableRows rows{{"LATE ORDER", "DUE", "END", "LATE BY"}};
    for (const v1::Order& order : scenario.orders()) {
        const auto end = ends.find(order.id());
        if (end == ends.end() || order.hold() || !order.has_due() || end->second <= to_time(order.due())) continue;
        rows.push_back({order.id(), clock.show(order.due()), clock.show(to_timestamp(end->second)),
                        format_span(end->second - to_time(order.due()))});
    }
    return rows.size() == 1 ? "" : format_table(std::move(rows)) + '\n';
}

std::string purchases_table(const v1::Schedule& schedule, const PlantClock& clock) {
    TableRows rows{{"TO BUY", "QUANTITY", "ORDER BY", "NEEDED"}};
    for (const v1::Purchase& purchase : schedule.purchases()) {
        rows.push_back({purchase.material(), fmt::format("{:.12g}", purchase.quantity()),
                        clock.show(purchase.order_by()), clock.show(purchase.needed())});
    }
    return rows.size() == 1 ? "" : format_table(std::move(rows)) + '\n';
}

}  // namespace

double planned_weight_of(const v1::Scenario& scenario, const v1::Schedule& schedule) {
    std::unordered_set<std::string_view> unplanned;
    for (const v1::Unplanned& entry : schedule.unplanned()) unplanned.insert(entry.order());
    double weight = 0;
    for (const v1::Order& order : scenario.orders()) {
        if (!order.hold() && !unplanned.contains(order.id())) weight += weight_of(order);
    }
    return weight;
}

std::string format_figures(const v1::Kpis& kpis, double planned_weight) {
    TableRows rows{{"FIGURE", "VALUE"}, {"objective", fmt::format("{:.8g}", kpis.objective())}};
    const auto add_count = [&](const char* name, double count) {
        rows.push_back({name, fmt::format("{:.10g}", count)});
    };
    const auto add_time = [&](const char* name, double seconds) {
        const bool has_larger_unit = std::abs(seconds) >= kMinute && std::abs(seconds) < static_cast<double>(kNever);
        rows.push_back(
            {name, fmt::format("{:.0f} s", seconds), has_larger_unit ? format_span(std::llround(seconds)) : ""});
    };
    add_count("unplanned", kpis.unplanned());
    add_time("past_deadline", kpis.past_deadline());
    add_time("tardiness", kpis.tardiness());
    add_count("late_orders", kpis.late_orders());
    if (kpis.late_orders() > 0 && planned_weight > 0) {
        add_time("mean tardiness", kpis.tardiness() / planned_weight);
        rows.push_back({"share late", fmt::format("{:.1f}%", 100 * kpis.late_orders() / planned_weight)});
    }
    if (kpis.broken_promises() > 0) add_count("broken_promises", kpis.broken_promises());
    add_time("max_lateness", kpis.max_lateness());
    add_time("earliness", kpis.earliness());
    add_time("flow_time", kpis.flow_time());
    add_time("makespan", kpis.makespan());
    add_time("setup_time", kpis.setup_time());
    add_time("machine_time", kpis.machine_time());
    add_count("cost", kpis.cost());
    if (kpis.has_discounted_completion()) add_count("discounted_completion", kpis.discounted_completion());
    if (kpis.has_lower_bound()) add_count("lower_bound", kpis.lower_bound());
    return format_table(std::move(rows));
}

std::string format_schedule(const v1::Scenario& scenario, const v1::Schedule& schedule) {
    const PlantClock clock(scenario);
    std::string text = fmt::format("Plan for {} from {}. Times are in {}.\n\n", printable(scenario.plant().id()),
                                   clock.show(scenario.now()), clock.name());
    text += operations_table(scenario, schedule, clock) + '\n' + late_orders_table(scenario, schedule, clock);
    text += purchases_table(schedule, clock);
    TableRows unplanned{{"UNPLANNED ORDER", "REASON"}};
    for (const v1::Unplanned& entry : schedule.unplanned()) unplanned.push_back({entry.order(), entry.reason()});
    if (unplanned.size() > 1) text += format_table(std::move(unplanned)) + '\n';
    for (const std::string& warning : schedule.warnings()) text += fmt::format("Warning: {}\n", printable(warning));
    if (!schedule.warnings().empty()) text += '\n';
    return text + format_figures(schedule.kpis(), planned_weight_of(scenario, schedule));
}

Result<> check_schedule_destination(const std::string& path) {
    if (const Result<ScheduleFormat> format = schedule_format_of(path); !format) return pass_on(format);
    return path.empty() ? Result<>() : check_writable(path);
}

Result<> write_schedule(const std::string& path, const v1::Scenario& scenario, const v1::Schedule& schedule) {
    const Result<ScheduleFormat> format = schedule_format_of(path);
    if (!format) return pass_on(format);
    return write_file(path.empty() ? "-" : path, format->render(scenario, schedule));
}

}  // namespace takt
