// Downtime and scrap, by machine and reason.
#include <map>
#include <unordered_map>

#include "core/state/work_clock.h"
#include "daemon/history/record_list.h"
#include "daemon/remedies/shop_hours.h"
#include "daemon/reports/report_input.h"

namespace takt {
namespace {

template <typename Report, typename Size>
void put_largest_first(Report& report, Size size_of) {
    std::stable_sort(report.mutable_rows()->pointer_begin(), report.mutable_rows()->pointer_end(),
                     [&](const auto* one, const auto* other) { return size_of(*one) > size_of(*other); });
}

struct MachineScrap {
    double made = 0;
    /// Operations and pieces.
    std::map<std::string, std::pair<std::uint32_t, double>> by_reason;

    void add(const v1::OperationRecord& record) {
        made += record.good() + record.scrap();
        if (record.scrap() <= 0) return;
        double explained = 0;
        for (const auto& [reason, pieces] : record.scrap_reasons()) explained += pieces;
        // A corrected count may be less than its reasons add up to.
        const double scale = explained > record.scrap() ? record.scrap() / explained : 1;
        for (const auto& [reason, pieces] : record.scrap_reasons()) add(reason, pieces * scale);
        add("", record.scrap() - explained);
    }

    void add(const std::string& reason, double pieces) {
        constexpr double kRounding = 1e-9;
        if (pieces < kRounding) return;
        ++by_reason[reason].first;
        by_reason[reason].second += pieces;
    }
};

}  // namespace

Result<v1::DowntimeReport> report_downtime(const ReportInput& input) {
    const Interval period{input.period.start, std::min(input.period.end, input.now)};
    // By machine, reason and whether they are breakdowns.
    std::map<std::tuple<std::string, std::string, bool>, Intervals> stops;
    Time first = period.end;
    const auto add = [&](const v1::Downtime& stop, Time end, bool is_breakdown) {
        const Interval within{std::max(to_time(stop.start()), period.start), std::min(end, period.end)};
        if (within.start >= within.end) return;
        stops[{stop.machine(), stop.reason(), is_breakdown}].push_back(within);
        first = std::min(first, within.start);
    };
    for (const RecordKind kind : {RecordKind::kBreakdown, RecordKind::kDowntime}) {
        const Result<> read = input.records.read(kind, period.start, kNever, [&](Time end, std::string_view bytes) {
            if (v1::Downtime stop; parse_record(bytes, stop)) add(stop, end, kind == RecordKind::kBreakdown);
        });
        if (!read) return pass_on(read);
    }
    for (const v1::Downtime& stop : input.state.downtimes()) {
        if (stop.breakdown()) add(stop, kNever, true);
    }
    v1::DowntimeReport report;
    if (stops.empty()) return report;
    ShopHours hours(input.state, {first, period.end});
    std::unordered_map<std::string, std::string> calendars;
    for (const v1::Machine& machine : input.state.plant().machines()) calendars[machine.id()] = machine.calendar();
    for (const auto& [name, periods] : stops) {
        const auto& [machine, reason, is_breakdown] = name;
        const Intervals down = merged(periods);
        v1::DowntimeRow& row = *report.add_rows();
        row.set_machine(machine);
        row.set_reason(reason);
        row.set_breakdown(is_breakdown);
        row.set_count(periods.size());
        *row.mutable_lost() = to_duration(total_length(intersection(down, hours.of_calendar(calendars[machine]))));
        *row.mutable_duration() = to_duration(total_length(down));
    }
    put_largest_first(report, [](const v1::DowntimeRow& row) { return row.lost().seconds(); });
    return report;
}

Result<v1::ScrapReport> report_scrap(const ReportInput& input) {
    std::map<std::string, MachineScrap> machines;
    v1::OperationRecord record;
    const Result<> read =
        input.records.read(RecordKind::kOperation, input.period.start, input.period.end - 1, [&](Time, auto bytes) {
            if (parse_record(bytes, record)) machines[record.machine()].add(record);
        });
    if (!read) return pass_on(read);
    // Sums of fractions would end in a tail of digits.
    const auto in_millionths = [](double pieces) { return std::round(pieces * 1e6) / 1e6; };
    v1::ScrapReport report;
    for (const auto& [machine, scrap] : machines) {
        for (const auto& [reason, total] : scrap.by_reason) {
            v1::ScrapRow& row = *report.add_rows();
            row.set_machine(machine);
            row.set_reason(reason);
            row.set_count(total.first);
            row.set_scrap(in_millionths(total.second));
            row.set_made(in_millionths(scrap.made));
            row.set_share(in_millionths(total.second / scrap.made));
        }
    }
    put_largest_first(report, [](const v1::ScrapRow& row) { return row.scrap(); });
    return report;
}

}  // namespace takt
