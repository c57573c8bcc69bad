#pragma once

#include <functional>
#include <optional>

#include "core/model/working_time.h"
#include "core/planner/planner.h"
#include "daemon/reports/periods.h"
#include "storage/database/records.h"
#include "takt/v1/report.pb.h"

namespace takt {

/// What reports are made from.
struct ReportSource {
    /// The state that `plan` is for.
    const v1::Scenario& state;
    const v1::Schedule& plan;
    RecordSource& records;
    Planner& planner;
    /// On the wall clock this may be later than the state's.
    Time now = 0;
    /// The plant without the `learnt` times that `state` has.
    const v1::Plant& standards = state.plant();
    const v1::CorrectionsReport& learnt = v1::CorrectionsReport::default_instance();
    bool plans_on_learnt_times = false;
    /// Cuts a search short.
    std::stop_token stop;
};

/// What one report is asked for.
struct ReportInput : ReportSource {
    Zone zone;
    std::optional<PeriodLength> by;
    /// It has no bounds unless some were given.
    Interval period{kLongAgo, kNever};
    double search_seconds = 0;
};

// plan_reports.cpp
Result<v1::PlanReport> report_plan(const ReportInput& input);
Result<v1::OrdersReport> report_orders(const ReportInput& input);
Result<v1::PurchasesReport> report_purchases(const ReportInput& input);
Result<v1::RemediesReport> report_remedies(const ReportInput& input);

// load.cpp
Result<v1::LoadReport> report_load(const ReportInput& input);

// delivery.cpp
Result<v1::DeliveryReport> report_delivery(const ReportInput& input);
Result<v1::OnTimeReport> report_on_time(const ReportInput& input);

// times.cpp
Result<v1::TimesReport> report_times(const ReportInput& input);
Result<v1::CorrectionsReport> report_corrections(const ReportInput& input);

// losses.cpp
Result<v1::DowntimeReport> report_downtime(const ReportInput& input);
Result<v1::ScrapReport> report_scrap(const ReportInput& input);

/// Gives a row its `late_by` and `past_promise`, as far as it has the dates for them.
template <typename Row>
void set_lateness(Row& row, Time end) {
    const Time due =
        std::min(row.has_due() ? to_time(row.due()) : kNever, row.has_deadline() ? to_time(row.deadline()) : kNever);
    if (due != kNever) *row.mutable_late_by() = to_duration(std::max<Seconds>(0, end - due));
    if (row.has_promised())
        *row.mutable_past_promise() = to_duration(std::max<Seconds>(0, end - to_time(row.promised())));
}

}  // namespace takt
