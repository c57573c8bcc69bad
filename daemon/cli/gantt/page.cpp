#include "daemon/cli/gantt/page.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "daemon/cli/gantt/lanes.h"
#include "daemon/cli/gantt/style.h"

namespace takt {
namespace {

using gantt::escape;

constexpr std::size_t kMostOrderLanes = 150;

struct LegendEntry {
    std::string_view mark;
    std::string_view meaning;
    std::string_view shape = "M.5 .5h25v13H.5z";
};

constexpr auto kLegend = std::to_array<LegendEntry>({
    {"work", "Work, coloured by family or product"},
    {"auxiliary", "Held for another machine's work"},
    {"setup", "Setup or cleaning"},
    {"idle", "Set up, waiting to start", "M0 6h26v2H0z"},
    {"waiting", "Waiting", "M0 6h26v2H0z"},
    {"transfer", "Transfer"},
    {"blocked", "Blocked: the lot waits in its machine"},
    {"queue", "Lots waiting for the machine", "M0 14V4h9v3h8v4h9v3z"},
    {"late", "Late order", "M0 0h26v4H0z"},
    {"due", "Due", "M8 0h10l-4 7v7h-2V7z"},
    {"closed", "Closed"},
    {"down", "Down"},
    {"breach", "Past a limit"},
});

std::string legend_of(const std::set<std::string_view>& marks, const std::vector<std::string_view>& kinds) {
    std::string text = R"(<ul class="legend">)";
    const auto add = [&](std::string_view classes, std::string_view shape, std::string_view meaning) {
        text += fmt::format(R"(<li><svg><path class="{}" d="{}"/></svg>{}</li>)", classes, shape, meaning);
    };
    const bool names_kinds = !kinds.empty() && kinds.size() <= gantt::kColours;
    for (const LegendEntry& entry : kLegend) {
        if (!marks.contains(entry.mark)) continue;
        if (entry.mark == "work" && names_kinds) {
            for (std::size_t kind = 0; kind < kinds.size(); ++kind)
                add(fmt::format("work c{}", kind), entry.shape, escape(kinds[kind]));
        } else {
            add(fmt::format("{}{}", entry.mark, entry.mark == "work" || entry.mark == "auxiliary" ? " c0" : ""),
                entry.shape, entry.meaning);
        }
    }
    return text + "</ul>\n";
}

std::string figure_tiles(const v1::Schedule& schedule, const PlantClock& clock, std::size_t planned,
                         const std::vector<Seconds>& tardiness) {
    const v1::Kpis& kpis = schedule.kpis();
    std::string text = "<dl>";
    const auto add = [&](std::string_view name, const std::string& value) {
        text += fmt::format("<div><dt>{}</dt><dd>{}</dd></div>", name, value);
    };
    const auto span = [&](double seconds) { return clock.show_span(std::llround(seconds)); };
    const auto late = std::ranges::count_if(tardiness, [](Seconds seconds) { return seconds > 0; });
    add("Orders planned", std::to_string(planned));
    add("Late orders", late > 0 ? fmt::format("<em>{}</em>", late) : "0");
    if (kpis.tardiness() > 0) add("Weighted tardiness", span(kpis.tardiness()));
    if (kpis.past_deadline() > 0) add("Past deadlines", fmt::format("<em>{}</em>", span(kpis.past_deadline())));
    add("Makespan", span(kpis.makespan()));
    if (kpis.setup_time() > 0) add("Setups", span(kpis.setup_time()));
    if (kpis.cost() != 0) add("Cost", fmt::format("{:.2f}", kpis.cost()));
    add("Objective", fmt::format("{:.6g}", kpis.objective()));
    return text + "</dl>\n";
}

std::string notices_of(const v1::Schedule& schedule) {
    constexpr std::size_t kMostUnfolded = 5;
    std::vector<std::string> lines;
    for (const v1::Unplanned& entry : schedule.unplanned())
        lines.push_back(
            fmt::format("<p><b>{} is not planned:</b> {}</p>", escape(entry.order()), escape(entry.reason())));
    for (const std::string& warning : schedule.warnings())
        lines.push_back(fmt::format("<p><b>Warning:</b> {}</p>", escape(warning)));
    if (lines.empty()) return {};
    std::string text = R"(<div class="notice">)";
    for (std::size_t line = 0; line < lines.size(); ++line) {
        if (line == kMostUnfolded) text += fmt::format("<details><summary>{} more</summary>", lines.size() - line);
        text += lines[line];
    }
    return text + (lines.size() > kMostUnfolded ? "</details></div>\n" : "</div>\n");
}

std::string zoom_rules(int levels) {
    std::string rules;
    for (int level = 0; level < levels; ++level) {
        rules += fmt::format("#zoom{0}:checked ~ .chart {{ --zoom: {1}; }}\n#zoom{0}:checked ~ .chart :is(.at{0}",
                             level, std::pow(gantt::kZoomStep, level));
        for (int lower = 0; lower <= level; ++lower) rules += fmt::format(", .from{}", lower);
        rules += ") { display: inline; }\n";
    }
    return rules;
}

std::string zoom_buttons(int levels) {
    std::string text = R"(<span class="zoom">Zoom</span>)";
    for (int level = 0; level < levels; ++level) {
        text += fmt::format(R"(<input type="radio" name="zoom" id="zoom{0}"{1}><label for="zoom{0}">{2}</label>)",
                            level, level == 0 ? " checked" : "",
                            level == 0 ? "Whole plan" : fmt::format("{}×", std::pow(gantt::kZoomStep, level)));
    }
    return text + '\n';
}

std::string chart_of(std::string_view title, const gantt::Axis& axis, const std::string& lanes) {
    return fmt::format(
        R"(<div class="chart" tabindex="0" role="group" aria-label="{}"><div class="sheet"><svg class="grid">{}</svg>{}{}</div></div>)"
        "\n",
        title, axis.grid(), gantt::lane("ruler", title, "", axis.ruler()), lanes);
}

/// The length that nine bars in ten exceed.
Seconds short_work_of(const v1::Schedule& schedule) {
    std::vector<Seconds> lengths;
    for (const v1::Operation& row : schedule.operations()) {
        if (to_time(row.end()) > to_time(row.start())) lengths.push_back(to_time(row.end()) - to_time(row.start()));
    }
    if (lengths.empty()) return kDay;
    std::ranges::nth_element(lengths, lengths.begin() + std::ssize(lengths) / 10);
    return lengths[lengths.size() / 10];
}

std::string late_orders_section(const v1::Scenario& scenario, const Profile& profile, const PlantClock& clock,
                                const std::vector<int>& orders, const std::vector<Seconds>& tardiness) {
    const std::string pattern = "%a %Y-%m-%d %H:%M";
    std::string rows;
    for (const int position : orders) {
        if (tardiness[position] == 0) continue;
        const v1::Order& order = scenario.orders(position);
        const Time end = profile.order_ends[position].value_or(0);
        rows += fmt::format("<tr><td>{}<td>{}<td>{}<td>{}<td><em>{}</em>\n", escape(order.id()),
                            escape(order.product().empty() ? order.family() : order.product()),
                            clock.show(end - tardiness[position], pattern), clock.show(end, pattern),
                            clock.show_span(tardiness[position]));
    }
    if (rows.empty()) return {};
    return "<h2>Late orders</h2><table><tr><th>Order<th>Product or family<th>Due<th>Ends<th>Late by\n" + rows +
           "</table>\n";
}

/// `orders` has the most late first.
std::string order_section(gantt::Lanes& lanes, const gantt::Axis& axis, const Profile& profile,
                          std::vector<int> orders) {
    if (orders.empty()) return {};
    std::string text = "<h2>By order</h2>";
    if (orders.size() > kMostOrderLanes) {
        text += fmt::format("<p>{} of {} orders: those most late, then those that end first.</p>", kMostOrderLanes,
                            orders.size());
        orders.resize(kMostOrderLanes);
    }
    std::ranges::stable_sort(orders, {}, [&](int order) { return profile.order_ends[order]; });
    const std::string drawing = lanes.orders(orders);
    return text + legend_of(lanes.take_marks(), lanes.kinds()) + chart_of("Order", axis, drawing);
}

}  // namespace

std::string schedule_to_html(const v1::Scenario& scenario, const v1::Schedule& schedule) {
    const PlantClock clock(scenario);
    const Profile profile = profile_of(scenario, schedule);
    const gantt::Axis axis(clock, profile.period, short_work_of(schedule));
    gantt::Lanes lanes(scenario, schedule, profile, clock, axis);
    std::vector<int> orders;
    std::vector<Seconds> tardiness;
    for (int order = 0; order < scenario.orders_size(); ++order) {
        if (profile.order_ends[order]) orders.push_back(order);
        tardiness.push_back(lanes.tardiness_of(order));
    }
    std::ranges::stable_sort(orders, {},
                             [&](int order) { return std::pair(-tardiness[order], profile.order_ends[order]); });

    const std::string title = "Plan for " + escape(scenario.plant().id());
    const std::string pattern = "%a %d %b %Y, %H:%M";
    std::string page = fmt::format(R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{0}</title><style>{1}{2}</style></head><body>{3}<h1>{0}</h1>
<p>From {4} to {5}. Times are in {6}. Point at a bar for its details.</p>
)",
                                   title, gantt::kStyle, zoom_rules(axis.zoom_levels()), gantt::kPatterns,
                                   clock.show(profile.period.start, pattern), clock.show(profile.period.end, pattern),
                                   escape(clock.name()));
    page += figure_tiles(schedule, clock, orders.size(), tardiness) + notices_of(schedule);
    if (schedule.operations().empty()) return page + "<p>Nothing is planned.</p></body></html>\n";

    page += zoom_buttons(axis.zoom_levels()) + "<h2>By machine</h2>";
    const std::string drawing = lanes.machines() + lanes.curves();
    page += legend_of(lanes.take_marks(), lanes.kinds()) + chart_of("Machine", axis, drawing);
    page += order_section(lanes, axis, profile, orders);
    return page + late_orders_section(scenario, profile, clock, orders, tardiness) + "</body></html>\n";
}

}  // namespace takt
