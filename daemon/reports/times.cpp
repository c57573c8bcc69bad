#include <map>

#include "daemon/history/estimate.h"
#include "daemon/history/learning.h"
#include "daemon/reports/report_input.h"

namespace takt {
namespace {

/// An operation that is so many times slower or faster than the typical one was reported wrongly.
constexpr double kMostTimesTypical = 3;
/// With fewer, nothing tells which is the typical one.
constexpr std::size_t kFewestForTypical = 3;

struct TimeTotals {
    std::uint32_t count = 0;
    double standard = 0;
    double actual = 0;
};

void add_ratios(const std::vector<TimeTaken>& timings, std::vector<double>& ratios) {
    for (const TimeTaken& timing : timings) {
        if (timing.standard > 0) ratios.push_back(timing.actual / timing.standard);
    }
}

/// Zero if they are too few.
double typical_of(std::vector<double> ratios) {
    return ratios.size() < kFewestForTypical ? 0 : median_of(std::move(ratios));
}

/// The typical ratio of all the work on each machine.
std::map<std::string, double> typical_by_machine(const std::vector<OptionTimings>& all) {
    std::map<std::string, std::vector<double>> ratios;
    for (const OptionTimings& option : all) add_ratios(option.runs, ratios[option.machine]);
    std::map<std::string, double> typical;
    for (auto& [machine, own] : ratios) typical[machine] = typical_of(std::move(own));
    return typical;
}

/// `typical` is the ratio to go by if these are too few to have their own.
TimeTotals totals_of(const std::vector<TimeTaken>& timings, double typical = 0) {
    std::vector<double> ratios;
    add_ratios(timings, ratios);
    if (const double own = typical_of(std::move(ratios)); own > 0) typical = own;
    TimeTotals totals;
    for (const auto [standard, actual] : timings) {
        const double usual = typical * standard;
        if (usual > 0 && (actual > usual * kMostTimesTypical || actual < usual / kMostTimesTypical)) continue;
        totals = {totals.count + 1, totals.standard + standard, totals.actual + actual};
    }
    return totals;
}

void add_times_row(const OptionTimings& timings, double typical_of_machine, v1::TimesReport& report) {
    const TimeTotals runs = totals_of(timings.runs, typical_of_machine);
    const TimeTotals setups = totals_of(timings.setups);
    v1::TimesRow& row = *report.add_rows();
    row.set_product(timings.product);
    row.set_step(timings.step);
    row.set_machine(timings.machine);
    row.set_count(runs.count);
    *row.mutable_standard() = to_duration(std::llround(runs.standard));
    *row.mutable_actual() = to_duration(std::llround(runs.actual));
    if (runs.standard > 0) row.set_ratio(rounded_share(runs.actual, runs.standard));
    row.set_left_out(timings.untimed + timings.runs.size() - runs.count);
    if (setups.count == 0) return;
    row.set_setup_count(setups.count);
    *row.mutable_setup_standard() = to_duration(std::llround(setups.standard));
    *row.mutable_setup_actual() = to_duration(std::llround(setups.actual));
    if (setups.standard > 0) row.set_setup_ratio(rounded_share(setups.actual, setups.standard));
}

}  // namespace

Result<v1::TimesReport> report_times(const ReportInput& input) {
    Result<std::vector<OptionTimings>> all =
        read_timings(input.records, input.standards, {input.period.start, input.period.end - 1});
    if (!all) return pass_on(all);
    const std::map<std::string, double> typical = typical_by_machine(*all);
    v1::TimesReport report;
    for (auto next = all->begin(); next != all->end();) {
        // One row for all the routes and options that have this step on this machine.
        OptionTimings row = std::move(*next++);
        for (; next != all->end() &&
               std::tie(next->product, next->step, next->machine) == std::tie(row.product, row.step, row.machine);
             ++next) {
            std::ranges::copy(next->runs, std::back_inserter(row.runs));
            std::ranges::copy(next->setups, std::back_inserter(row.setups));
            row.untimed += next->untimed;
        }
        add_times_row(row, typical.at(row.machine), report);
    }
    return report;
}

Result<v1::CorrectionsReport> report_corrections(const ReportInput& input) {
    Interval period{input.period.start, std::min(input.period.end - 1, input.now)};
    if (period.start == kLongAgo) period.start = period.end - kLearntFrom;
    Result<v1::CorrectionsReport> report = learn_corrections(input.records, input.standards, period);
    if (report) report->set_in_use(input.plans_on_learnt_times);
    return report;
}

}  // namespace takt
