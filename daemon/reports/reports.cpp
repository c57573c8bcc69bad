#include "daemon/reports/reports.h"

#include <array>

#include "core/model/defaults.h"
#include "daemon/reports/report_sheet.h"
#include "proto/json/json.h"
#include "proto/values/parse.h"
#include "proto/values/text.h"
#include "storage/sheets/formats.h"
#include "storage/sheets/words.h"

namespace takt {
namespace {

/// The longest leaves time for the answer before a client of the daemon is given up.
constexpr Seconds kUsualSearch = 20;
constexpr Seconds kLongestSearch = 25;

template <auto Make>
constexpr ReportKind kind_of(std::string_view name, ReportKind::Basis basis, std::string_view parameters,
                             std::string_view summary) {
    using Made = typename decltype(Make(std::declval<const ReportInput&>()))::value_type;
    return {name,
            summary,
            basis,
            parameters,
            []() -> const google::protobuf::Message& { return Made::default_instance(); },
            [](const ReportInput& input) {
                return Make(input).map([](Made made) -> Report { return std::make_unique<Made>(std::move(made)); });
            }};
}

using enum ReportKind::Basis;
constexpr std::array kReportKinds{
    kind_of<report_plan>("plan", kPlan, "from/to", "The planned operations."),
    kind_of<report_orders>("orders", kPlan, "", "The open orders, when they will end and why."),
    kind_of<report_load>("load", kPlan, "by/from/to", "The load as planned, and as the due dates ask for it."),
    kind_of<report_purchases>("purchases", kPlan, "", "What the plan counts on being bought."),
    kind_of<report_delivery>("delivery", kHistory, "from/to", "The finished orders, against their dates."),
    kind_of<report_on_time>("on-time", kHistory, "by/from/to", "How many orders met their due dates and promises."),
    kind_of<report_times>("times", kHistory, "from/to", "Actual against standard times."),
    kind_of<report_corrections>("corrections", kHistory, "from/to", "The standards that the floor contradicts."),
    kind_of<report_downtime>("downtime", kHistory, "from/to", "Downtime by machine and reason."),
    kind_of<report_scrap>("scrap", kHistory, "from/to", "Scrap by machine and reason."),
    kind_of<report_remedies>("remedies", kSearch, "search", "What would help most against late orders."),
};

Result<> assign_parameter(const std::string& name, const std::string& text, ReportInput& input) {
    if (name == "by") {
        if (to_lower(text) != "day" && to_lower(text) != "week")
            return fail("{} is no period; expected day or week", quote(text));
        input.by = to_lower(text) == "day" ? PeriodLength::kDay : PeriodLength::kWeek;
        return {};
    }
    if (name == "search") {
        const Result<google::protobuf::Duration> span = parse_duration(text);
        if (!span) return pass_on(span);
        input.search_seconds = static_cast<double>(to_seconds(*span));
        if (to_seconds(*span) >= 1 && to_seconds(*span) <= kLongestSearch) return {};
        return fail("{} is out of range; expected 1s to {}s", quote(text), kLongestSearch);
    }
    const bool is_end = name == "to";
    return parse_instant(text, input.zone, is_end ? BareDate::kEndOfDay : BareDate::kStartOfDay).map([&](Time time) {
        (is_end ? input.period.end : input.period.start) = time;
    });
}

}  // namespace

std::span<const ReportKind> report_kinds() { return kReportKinds; }

Result<const ReportKind*> find_report(std::string_view name) {
    std::vector<std::string_view> names;
    for (const ReportKind& kind : kReportKinds) {
        if (kind.name == name) return &kind;
        names.push_back(kind.name);
    }
    return fail("no report {}; {}", quote(name), suggest(name, names));
}

Result<ReportInput> input_for(const ReportKind& kind, const ReportParameters& parameters, const ReportSource& source) {
    ReportInput input{source};
    input.zone = zone_of(source.state.plant());
    input.search_seconds = kUsualSearch;
    std::vector<std::string_view> known = sheets::split(kind.parameters, "/");
    known.emplace_back("format");
    for (const auto& [name, text] : parameters) {
        if (name.empty() || std::ranges::count(known, name) == 0)
            return fail("{}: the report {} does not take it; {}", printable(name), kind.name, suggest(name, known));
        if (name == "format") continue;
        if (const Result<> assigned = assign_parameter(name, text, input); !assigned)
            return fail("{}: {}", name, assigned.error().message);
    }
    if (input.period.end <= input.period.start)
        return fail("to: {} is not after from; expected a later time", quote(parameters.at("to")));
    return input;
}

Result<Report> make_report(const ReportKind& kind, const ReportInput& input) {
    Result<Report> report = kind.make(input);
    if (!report) return report;
    v1::ReportHeading& heading = heading_of(**report);
    const v1::Plant& plant = input.state.plant();
    heading.set_plant(plant.id());
    heading.set_time_zone(plant.time_zone().empty() ? "UTC" : plant.time_zone());
    *heading.mutable_now() = kind.basis == kHistory ? to_timestamp(input.now) : input.state.now();
    return report;
}

Result<ReportFormat> parse_report_format(std::string_view name) {
    if (to_lower(name) == "json") return ReportFormat::kJson;
    if (to_lower(name) == "csv") return ReportFormat::kCsv;
    if (to_lower(name) == "xlsx") return ReportFormat::kXlsx;
    return fail("format: {} is unknown; expected json, csv or xlsx", quote(name));
}

Result<std::string> write_report(const ReportKind& kind, const google::protobuf::Message& report, ReportFormat format) {
    if (format == ReportFormat::kJson) {
        std::string json = to_json(report);
        return json.starts_with(R"({"rows")") ? json : json.insert(1, R"("rows":[],)");
    }
    std::vector<sheets::Sheet> book;
    book.push_back(sheet_of(report, std::string(kind.name)));
    if (format == ReportFormat::kCsv) return sheets::write_csv(book.front());
    book.push_back(sheet_about(heading_of(report)));
    return sheets::write_xlsx(book);
}

}  // namespace takt
