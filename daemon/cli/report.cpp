#include <filesystem>
#include <fstream>
#include <iomanip>

#include "core/check/check.h"
#include "core/state/fold.h"
#include "daemon/cli/commands.h"
#include "daemon/cli/link/daemon_client.h"
#include "daemon/cli/search_arguments.h"
#include "daemon/cli/text/table.h"
#include "daemon/history/record_list.h"
#include "daemon/reports/report_sheet.h"
#include "daemon/reports/reports.h"
#include "daemon/service/replay.h"
#include "proto/json/json.h"
#include "proto/values/text.h"
#include "storage/database/backup.h"
#include "storage/files/file.h"
#include "storage/files/scenario_file.h"

namespace takt {
namespace {

struct ReportArguments {
    std::string name;
    std::string source;
    ReportParameters parameters;
    std::string schedule_path;
    std::chrono::milliseconds time = std::chrono::seconds(2);
    std::string format;
    std::string output = "-";
    DaemonAddress daemon;
};

Result<Report> report_from(const ReportKind& kind, const ReportArguments& arguments, const ReportSource& source) {
    const Result<ReportInput> input = input_for(kind, arguments.parameters, source);
    if (!input) return fail("--{}", input.error().message);
    return make_report(kind, *input);
}

Result<Report> report_from_daemon(const ReportKind& kind, const ReportArguments& arguments) {
    std::string path = fmt::format("/api/v1/reports/{}", kind.name);
    for (const auto& [name, text] : arguments.parameters) {
        path += fmt::format("{}{}=", path.find('?') == std::string::npos ? '?' : '&', name);
        for (const char byte : text) path += fmt::format("%{:02X}", static_cast<unsigned char>(byte));
    }
    DaemonAddress daemon = arguments.daemon;
    daemon.url = arguments.source;
    const Result<std::string> json = request_daemon(daemon, path);
    if (!json) return pass_on(json);
    Report report(kind.prototype().New());
    if (const Result<> read = read_daemon_json(*json, *report); !read) return pass_on(read);
    return report;
}

Result<std::unique_ptr<RecordSource>> records_of_state(const std::string& source, Past& past, bool are_stored) {
    if (are_stored) return open_records(source);
    return replay_records(past).map([](const HistoryRecords& records) -> std::unique_ptr<RecordSource> {
        return std::make_unique<RecordList>(records);
    });
}

Result<Report> report_from_state(const ReportKind& kind, const ReportArguments& arguments) {
    Result<StoredPlan> stored = read_stored_plan(arguments.source);
    if (!stored) return pass_on(stored);
    const Result<std::unique_ptr<Past>> past = open_past(arguments.source);
    if (!past) return pass_on(past);
    Result<Replayed> replayed = replay(**past);
    if (!replayed) return fail_in_file(arguments.source, replayed.error());
    v1::Scenario& state = replayed->state;
    advance(state, to_time(stored->plan.now()));
    Planner planner;
    Result<v1::Schedule> plan = std::move(stored->plan);
    const bool is_current = plan->version() > 0 && plan->sequence() == replayed->sequence;
    // A search needs a plan on the standards, which one on learnt times is not.
    if (kind.basis == ReportKind::Basis::kSearch || (kind.basis == ReportKind::Basis::kPlan && !is_current))
        plan = planner.repair(state, *plan);
    if (!plan) return pass_on(plan);
    const auto records = records_of_state(arguments.source, **past, stored->has_records);
    if (!records) return pass_on(records);
    return report_from(kind, arguments, {state, *plan, **records, planner, to_time(state.now())});
}

Result<v1::Schedule> plan_to_report(const v1::Scenario& state, const ReportArguments& arguments, Planner& planner) {
    if (arguments.schedule_path.empty()) {
        SolveOptions options;
        if (arguments.time.count() > 0) limit_search_time(options.budget, arguments.time, {}, state);
        return planner.solve(state, options);
    }
    Result<v1::Schedule> plan = read_schedule_file(arguments.schedule_path, zone_of(state.plant()));
    if (!plan) return plan;
    const Verdict verdict = check(state, *plan);
    if (!verdict.violations.empty())
        return fail("{}: it is no valid plan for this scenario: {}", arguments.schedule_path,
                    verdict.violations[0].message);
    plan->mutable_purchases()->Assign(verdict.purchases.begin(), verdict.purchases.end());
    return plan;
}

Result<Report> report_from_scenario(const ReportKind& kind, const ReportArguments& arguments) {
    const auto loaded = load_for_planning({.path = arguments.source, .keep_orphans = true});
    if (!loaded) return pass_on(loaded);
    const v1::Scenario& state = **loaded;
    Planner planner;
    const Result<v1::Schedule> plan =
        kind.basis == ReportKind::Basis::kHistory ? v1::Schedule() : plan_to_report(state, arguments, planner);
    if (!plan) return pass_on(plan);
    RecordList records(records_of(state));
    return report_from(kind, arguments, {state, *plan, records, planner, to_time(state.now())});
}

bool holds_a_state(const std::string& path) {
    std::error_code ignored;
    if (!std::filesystem::is_regular_file(path, ignored)) return std::filesystem::is_directory(path, ignored);
    std::string first_word;
    std::ifstream(path) >> std::setw(sizeof("SQLite")) >> first_word;
    return first_word == "SQLite";
}

std::string report_as_table(const ReportKind& kind, const google::protobuf::Message& report) {
    const sheets::Sheet sheet = sheet_of(report, std::string(kind.name));
    if (sheet.rows.size() == 1) return "Nothing to report.\n";
    std::vector<std::vector<std::string>> rows;
    for (const sheets::Row& row : sheet.rows) {
        std::vector<std::string>& texts = rows.emplace_back(sheet.rows.front().cells.size());
        for (const sheets::Cell& cell : row.cells) texts[cell.column] = cell.text;
    }
    return format_table(std::move(rows));
}

/// None for a table.
Result<std::optional<ReportFormat>> format_asked_for(const ReportArguments& arguments) {
    if (arguments.format.empty() && arguments.output == "-") return std::nullopt;
    const std::string ending = arguments.output.substr(arguments.output.rfind('.') + 1);
    const Result<ReportFormat> format = parse_report_format(arguments.format.empty() ? ending : arguments.format);
    if (format) return *format;
    if (!arguments.format.empty()) return fail("--{}", format.error().message);
    return fail("-o: {} has no known ending; expected .json, .csv or .xlsx, or --format", quote(arguments.output));
}

Result<ExitStatus> run_report(const ReportArguments& arguments) {
    const Result<const ReportKind*> kind = find_report(arguments.name);
    if (!kind) return pass_on(kind);
    const Result<std::optional<ReportFormat>> format = format_asked_for(arguments);
    if (!format) return pass_on(format);
    if (const Result<> writable = check_writable(arguments.output); !writable) return pass_on(writable);
    const bool is_daemon = is_http_url(arguments.source);
    const bool is_state = !is_daemon && holds_a_state(arguments.source);
    if ((is_daemon || is_state) && !arguments.schedule_path.empty())
        return fail("--schedule: {} has a plan of its own; expected it only with a scenario", quote(arguments.source));
    const auto make = is_daemon ? report_from_daemon : is_state ? report_from_state : report_from_scenario;
    const Result<Report> report = make(**kind, arguments);
    if (!report) return pass_on(report);
    for (const std::string& note : heading_of(**report).notes()) fmt::print(stderr, "Note: {}.\n", printable(note));
    Result<std::string> bytes = *format ? write_report(**kind, **report, **format) : report_as_table(**kind, **report);
    if (!bytes) return pass_on(bytes);
    if (*format == ReportFormat::kJson) *bytes += '\n';
    return write_file(arguments.output, *bytes).map([] { return ExitStatus::kDone; });
}

}  // namespace

Command report_command() {
    const auto given = std::make_shared<ReportArguments>();
    const auto parameter = [&parameters = given->parameters](const char* name) {
        return Binding{.assign = [&parameters, name](const std::string& text) -> Result<> {
            parameters[name] = text;
            return {};
        }};
    };
    std::string footer = "Reports:\n";
    for (const ReportKind& kind : report_kinds()) footer += fmt::format("  {:<12} {}\n", kind.name, kind.summary);
    Command command{
        .name = "report",
        .summary = "Report on load, delivery, true times, losses, or what would help most",
        .arguments = {{"NAME", "", "Which report", into(given->name), true},
                      {"SOURCE", "", "A daemon's address, a state directory, a backup or a scenario",
                       into(given->source), true},
                      {"--by", "day|week", "The periods of load (day) and on-time (week)", parameter("by")},
                      {"--from", "TIME", "Only from then on, in the plant's zone", parameter("from")},
                      {"--to", "TIME", "Only until then; a date counts to its end", parameter("to")},
                      {"--search", "DURATION", "How long remedies may take (20s)", parameter("search")},
                      {"--schedule", "FILE", "The scenario's plan, in place of a new one", into(given->schedule_path)},
                      {"--time", "DURATION", "How long to search for a scenario's plan (2s)", into(given->time)},
                      {"--format", "json|csv|xlsx", "In place of a table, or of what -o implies", into(given->format)},
                      {"-o,--output", "FILE", "Write a .json, .csv or .xlsx file", into(given->output)}},
        .run = [given] { return run_report(*given); },
        .footer = footer + "\nExample:\n  takt report load http://127.0.0.1:8258 --by week -o load.xlsx"};
    add_http_arguments(command, given->daemon);
    return command;
}

}  // namespace takt
