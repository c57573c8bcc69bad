#include "daemon/cli/batch_output.h"

#include <fmt/core.h>

#include <algorithm>

#include "daemon/cli/text/table.h"
#include "proto/values/text.h"

namespace takt {
namespace {

using ProjectedDay = v1::StockProjection::Day;

/// A line for each unbroken run of days on which `amount` is above zero.
std::string format_runs(const v1::StockProjection::Material& material, double (ProjectedDay::*amount)() const,
                        std::string_view what) {
    std::string text;
    const auto is_off = [&](const ProjectedDay& day) { return (day.*amount)() > 0; };
    const auto end = material.days().end();
    for (auto first = std::find_if(material.days().begin(), end, is_off); first != end;) {
        const auto last = std::find_if_not(first, end, is_off);
        const ProjectedDay& worst = *std::ranges::max_element(first, last, {}, amount);
        text += fmt::format("{} is up to {:.10g} {} from {} to {}\n", quote(material.id()), (worst.*amount)(), what,
                            first->date(), (last - 1)->date());
        first = std::find_if(last, end, is_off);
    }
    return text;
}

}  // namespace

std::string format_windows(const google::protobuf::RepeatedPtrField<v1::Window>& windows, const Zone& zone,
                           bool numbered) {
    const auto when = [&](bool known, const google::protobuf::Timestamp& time) {
        return known ? zone.format(to_time(time)) : "";
    };
    const bool has_lots = std::ranges::any_of(windows, [](const v1::Window& window) { return window.lot() != 1; });
    std::vector<std::vector<std::string>> rows{{"#", "order", "step", "lot", "machine", "earliest start",
                                                "earliest end", "latest start", "latest finish", "note"}};
    for (const v1::Window& window : windows) {
        std::string note = window.placed() ? "placed" : "";
        if (window.late()) note = window.placed() ? "placed late" : "late";
        if (!window.has_earliest_start()) note = "no way to finish";
        rows.push_back({numbered ? std::to_string(rows.size()) : "", window.order(), window.step(),
                        has_lots ? std::to_string(window.lot()) : "", window.machine(),
                        when(window.has_earliest_start(), window.earliest_start()),
                        when(window.has_earliest_end(), window.earliest_end()),
                        when(window.has_latest_start(), window.latest_start()),
                        when(window.has_latest_finish(), window.latest_finish()), note});
    }
    return format_table(std::move(rows));
}

std::string format_stock(const v1::StockProjection& projection) {
    if (projection.materials().empty()) return "The scenario lists no materials.\n";
    std::vector<std::vector<std::string>> rows{{"end of"}};
    for (const ProjectedDay& day : projection.materials(0).days()) rows.push_back({day.date()});
    std::string findings;
    for (const v1::StockProjection::Material& material : projection.materials()) {
        auto row = rows.begin();
        row->push_back(material.id());
        for (const ProjectedDay& day : material.days()) {
            (++row)->push_back(fmt::format("{:.10g}{}{}", day.stock(), day.shortfall() > 0 ? " low" : "",
                                           day.excess() > 0 ? " high" : ""));
        }
        findings += format_runs(material, &ProjectedDay::shortfall, "below its safety stock");
        findings += format_runs(material, &ProjectedDay::excess, "above its maximum");
        if (material.final_shortfall() > 0) {
            findings += fmt::format("{} ends {:.10g} below its final stock\n", quote(material.id()),
                                    material.final_shortfall());
        }
    }
    return format_table(std::move(rows)) + "\n" +
           (findings.empty() ? "Every stock stays within its limits.\n" : findings);
}

}  // namespace takt
