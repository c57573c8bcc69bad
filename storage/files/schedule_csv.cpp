#include "storage/files/schedule_csv.h"

#include <fmt/core.h>

#include <string_view>
#include <unordered_map>

#include "proto/values/text.h"
#include "proto/values/zone.h"

namespace takt {

std::string csv_text_cell(std::string_view text) {
    const bool is_formula = trim(text).find_first_of("=+-@") == 0 || text.find_first_of("\t\r\n") == 0;
    // Spreadsheets in many countries split at semicolons, so these are quoted too.
    if (!is_formula && text.find_first_of(",;\"\t\r\n") == std::string_view::npos) return std::string(text);
    std::string cell = is_formula ? "\"'" : "\"";
    for (const char c : text) cell.append(c == '"' ? 2 : 1, c);
    return cell += '"';
}

std::string schedule_to_csv(const v1::Scenario& scenario, const v1::Schedule& schedule) {
    const std::string zone_name = scenario.plant().time_zone().empty() ? "UTC" : scenario.plant().time_zone();
    const Zone zone = Zone::named(zone_name).value_or(Zone());
    const auto local = [&](const google::protobuf::Timestamp& stamp) {
        const cctz::civil_second time = zone.local(to_time(stamp));
        return fmt::format("{:04}-{:02}-{:02} {:02}:{:02}:{:02}", time.year(), time.month(), time.day(), time.hour(),
                           time.minute(), time.second());
    };
    std::unordered_map<std::string_view, const v1::Order*> orders;
    for (const v1::Order& order : scenario.orders()) orders.emplace(order.id(), &order);
    const auto order_named = [&](const std::string& id) -> const v1::Order& {
        const auto found = orders.find(id);
        return found == orders.end() ? v1::Order::default_instance() : *found->second;
    };
    const auto due_of = [&](const v1::Order& order) { return order.has_due() ? local(order.due()) : ""; };

    const auto turns_of = [&](const v1::Operation& row) {
        std::string turns;
        for (const v1::Assignment& turn : row.assignments()) {
            turns += fmt::format("{}{} {} to {}", turns.empty() ? "" : "; ", turn.resource(), local(turn.start()),
                                 local(turn.end()));
        }
        return turns;
    };

    std::string text = "\xEF\xBB\xBF";
    text +=
        "order,product,route,step,lot,machine,quantity,setup_start,setup_end,start,end,leave,auxiliary,due,time_zone,"
        "unplanned,option,part,load,cleaning,assignments\r\n";
    for (const v1::Operation& row : schedule.operations()) {
        const v1::Order& order = order_named(row.order());
        text += fmt::format("{},{},{},{},{},{},{},", csv_text_cell(row.order()), csv_text_cell(order.product()),
                            csv_text_cell(row.route()), csv_text_cell(row.step()), row.has_lot() ? row.lot() : 1,
                            csv_text_cell(row.machine()), row.has_quantity() ? row.quantity() : 1);
        text += fmt::format("{},{},{},{},{},{},{},{},,", local(row.setup_start()), local(row.setup_end()),
                            local(row.start()), local(row.end()), local(row.leave()), row.auxiliary(), due_of(order),
                            zone_name);
        text += fmt::format(
            "{},{},{},{},{}\r\n", csv_text_cell(row.option()), row.has_part() ? std::to_string(row.part()) : "",
            row.load() > 0 ? std::to_string(row.load()) : "", row.cleaning(), csv_text_cell(turns_of(row)));
    }
    for (const v1::Unplanned& row : schedule.unplanned()) {
        const v1::Order& order = order_named(row.order());
        text += fmt::format("{},{},,,,,,,,,,,,{},{},{},,,,,\r\n", csv_text_cell(row.order()),
                            csv_text_cell(order.product()), due_of(order), zone_name, csv_text_cell(row.reason()));
    }
    return text;
}

}  // namespace takt
