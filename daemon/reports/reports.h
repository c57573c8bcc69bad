#pragma once

#include <google/protobuf/message.h>

#include <map>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "daemon/reports/report_input.h"

/// The one door to the reports, for the HTTP API and for `takt report`.
namespace takt {

using Report = std::unique_ptr<google::protobuf::Message>;

struct ReportKind {
    /// What it is made from.
    enum class Basis { kPlan, kHistory, kSearch };

    std::string_view name;
    std::string_view summary;
    Basis basis;
    /// Which of `by`, `from`, `to` and `search` it takes, between slashes.
    std::string_view parameters;
    const google::protobuf::Message& (*prototype)();
    Result<Report> (*make)(const ReportInput&);
};

std::span<const ReportKind> report_kinds();
Result<const ReportKind*> find_report(std::string_view name);

/// The parameters as they were typed, by name.
using ReportParameters = std::map<std::string, std::string>;

/// An error begins with the parameter's name.
Result<ReportInput> input_for(const ReportKind& kind, const ReportParameters& parameters, const ReportSource& source);

/// Fails only if the history cannot be read.
Result<Report> make_report(const ReportKind& kind, const ReportInput& input);

enum class ReportFormat { kJson, kCsv, kXlsx };

Result<ReportFormat> parse_report_format(std::string_view name);

/// The bytes of the file. JSON has `rows` even if there are none.
Result<std::string> write_report(const ReportKind& kind, const google::protobuf::Message& report, ReportFormat format);

}  // namespace takt
