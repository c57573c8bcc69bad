#include "daemon/history/record_list.h"
#include "daemon/reports/report_input.h"

namespace takt {
namespace {

Result<> read_deliveries(const ReportInput& input, const std::function<void(const v1::DeliveryRow&)>& reader) {
    v1::DeliveryRow row;
    return input.records.read(RecordKind::kOrder, input.period.start, input.period.end - 1, [&](Time end, auto bytes) {
        if (!parse_record(bytes, row)) return;
        *row.mutable_end() = to_timestamp(end);
        set_lateness(row, end);
        reader(row);
    });
}

void count_delivery(const v1::DeliveryRow& order, v1::OnTimeRow& row) {
    row.set_finished(row.finished() + 1);
    row.set_dated(row.dated() + (order.has_late_by() ? 1 : 0));
    row.set_on_time(row.on_time() + (order.has_late_by() && order.late_by().seconds() == 0 ? 1 : 0));
    row.set_promised(row.promised() + (order.has_promised() ? 1 : 0));
    row.set_kept(row.kept() + (order.has_promised() && order.past_promise().seconds() == 0 ? 1 : 0));
    *row.mutable_time_late() = to_duration(row.time_late().seconds() + order.late_by().seconds());
    if (row.dated() > 0) row.set_on_time_share(rounded_share(row.on_time(), row.dated()));
    if (row.promised() > 0) row.set_kept_share(rounded_share(row.kept(), row.promised()));
}

}  // namespace

Result<v1::DeliveryReport> report_delivery(const ReportInput& input) {
    v1::DeliveryReport report;
    if (const Result<> read = read_deliveries(input, [&](const auto& row) { *report.add_rows() = row; }); !read)
        return pass_on(read);
    return report;
}

Result<v1::OnTimeReport> report_on_time(const ReportInput& input) {
    const PeriodLength length = input.by.value_or(PeriodLength::kWeek);
    v1::OnTimeReport report;
    Time next_start = kLongAgo;
    const Result<> read = read_deliveries(input, [&](const v1::DeliveryRow& order) {
        if (const Time end = to_time(order.end()); end >= next_start) {
            *report.add_rows()->mutable_start() = to_timestamp(start_of_period(input.zone, length, end));
            next_start = start_of_period(input.zone, length, end, 1);
        }
        count_delivery(order, *report.mutable_rows()->rbegin());
    });
    if (!read) return pass_on(read);
    return report;
}

}  // namespace takt
