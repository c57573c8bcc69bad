#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <iostream>
#include <memory>

#include "daemon/cli/commands.h"
#include "daemon/cli/link/daemon_client.h"
#include "daemon/cli/link/outgoing.h"
#include "daemon/service/sheet_import.h"
#include "daemon/service/submission.h"
#include "proto/json/json.h"
#include "proto/values/text.h"
#include "storage/files/file.h"
#include "storage/files/scenario_file.h"
#include "storage/sheets/differences.h"
#include "storage/sheets/export.h"
#include "storage/sheets/templates.h"
#include "storage/sheets/words.h"

namespace takt {
namespace {

struct ImportArguments {
    /// Its URL is PLANT, which may be a file instead.
    DaemonAddress plant;
    std::vector<std::string> files;
    std::string output;
    sheets::ImportOptions options;
    std::string template_kind;
    sheets::Language language = sheets::Language::kEnglish;
    bool dry_run = false;
    bool yes = false;
};

Binding into_language(sheets::Language& language) {
    return {Binding::Arity::kOne, [&language](const std::string& text) -> Result<> {
                if (text != "en" && text != "pt") return fail("{} is unknown; expected en or pt", quote(text));
                language = text == "en" ? sheets::Language::kEnglish : sheets::Language::kPortuguese;
                return {};
            }};
}

Binding into_import_option(sheets::ImportOptions& options, const char* name,
                           Binding::Arity arity = Binding::Arity::kOne) {
    return {arity, [&options, name](const std::string& text) { return options.assign(name, text); }};
}

Result<> read_mapping_file(const std::string& path, sheets::ImportOptions& options) {
    const Result<std::string> text = read_text_file(path);
    if (!text) return pass_on(text);
    for (const std::string_view line : sheets::split(*text, "\r\n")) {
        if (line.starts_with("# ") || line == "#") continue;
        if (const Result<> added = options.assign("map", std::string(line)); !added)
            return fail_in_file(path, added.error());
    }
    return {};
}

Result<ExitStatus> write_template(const ImportArguments& arguments) {
    if (!arguments.plant.url.empty()) return fail("--template reads no files; expected only -o and --language with it");
    const Result<std::string> bytes = sheets::make_template(
        arguments.template_kind, arguments.language,
        to_lower(arguments.output).ends_with(".xlsx") ? sheets::FileFormat::kXlsx : sheets::FileFormat::kCsv);
    if (!bytes) return fail("--template: {}", bytes.error().message);
    if (const Result<> written = write_file(arguments.output.empty() ? "-" : arguments.output, *bytes); !written) {
        return pass_on(written);
    }
    return ExitStatus::kDone;
}

Result<v1::Scenario> load_import_base(const DaemonAddress& plant) {
    if (!is_http_url(plant.url)) return read_scenario_file(plant.url);
    const Result<std::string> text = request_daemon(plant, "/api/v1/scenario");
    if (!text) return pass_on(text);
    v1::Scenario scenario;
    if (const Result<> read = read_json(*text, scenario); !read) return fail_in_file(plant.url, read.error());
    return scenario;
}

/// All in one request, which the daemon stores in one transaction.
Result<ExitStatus> post_imported_events(const DaemonAddress& daemon, v1::ImportResult& result) {
    if (result.events().empty()) return ExitStatus::kDone;
    EventIds ids("import");
    for (v1::Event& event : *result.mutable_events()) event.set_id(ids.next());
    const std::string payload = to_json_array(result.events());
    if (payload.size() > kLargestPayload) {
        return fail("the events take more than the {} MB that the daemon stores at once; import fewer rows",
                    kLargestPayload >> 20);
    }
    const Result<std::string> answer = request_daemon(daemon, "/api/v1/events", payload);
    if (!answer) return fail("{}; importing the same files again does no harm", answer.error().message);
    v1::AckBatch batch;
    if (!read_daemon_json(fmt::format(R"({{"acks":{}}})", *answer), batch) ||
        batch.acks_size() != result.events_size()) {
        return fail("{}: {} is not an ack for each event", printable(daemon.url), quote(*answer));
    }
    const auto accepted = std::ranges::count(batch.acks(), v1::Ack::ACCEPTED, &v1::Ack::status);
    if (accepted == batch.acks_size()) return ExitStatus::kDone;
    for (const v1::Ack& ack : batch.acks()) {
        if (ack.status() != v1::Ack::ACCEPTED) fmt::print(stderr, "{}\n", printable(ack.error()));
    }
    fmt::print(stderr, "The daemon took {} of {} events. Import the same files again.\n", accepted, batch.acks_size());
    return ExitStatus::kCheckFailed;
}

void print_order_ids(std::FILE* out, std::string_view heading,
                     const google::protobuf::RepeatedPtrField<std::string>& ids) {
    std::vector<std::string> names;
    for (const std::string& id : ids) names.push_back(quote(id));
    if (!names.empty()) fmt::print(out, "{}: {}\n", heading, fmt::join(names, ", "));
}

void print_import_changes(std::FILE* out, const v1::ImportResult& result) {
    for (const v1::RecordChange& change : result.changes()) fmt::print(out, "{}\n", sheets::describe(change));
    print_order_ids(out, "Open orders that the sheets lack, and that stay", result.absent());
    print_order_ids(out, "Not cancelled, since they have begun", result.begun());
    std::fflush(out);
}

Result<> ask_about_import(const std::string& question) {
    if (isatty(STDIN_FILENO) == 0) return fail("{} Nothing was imported; if that is right, add --yes", question);
    fmt::print(stderr, "{} Go on? [y/N] ", question);
    std::string answer;
    std::getline(std::cin, answer);
    if (!sheets::is_among(to_lower(trim(answer)), "y|yes")) return fail("nothing was imported");
    return {};
}

Result<ExitStatus> deliver_import(const ImportArguments& arguments, const v1::Scenario& scenario,
                                  v1::ImportResult& result) {
    if (!result.question().empty() && !arguments.yes) {
        if (const Result<> agreed = ask_about_import(result.question()); !agreed) return pass_on(agreed);
    }
    if (is_http_url(arguments.plant.url) && arguments.output.empty())
        return post_imported_events(arguments.plant, result);
    const std::string text = to_json(scenario, JsonLayout::kIndented);
    return write_file(arguments.output.empty() ? "-" : arguments.output, text.ends_with('\n') ? text : text + '\n')
        .map([] { return ExitStatus::kDone; });
}

Result<ExitStatus> run_export(const ImportArguments& arguments) {
    if (!to_lower(arguments.output).ends_with(".xlsx"))
        return fail("-o: {} would hold a workbook; expected a name such as plant.xlsx", quote(arguments.output));
    return load_import_base(arguments.plant)
        .and_then([&](const v1::Scenario& scenario) { return sheets::export_workbook(scenario, arguments.language); })
        .and_then([&](const std::string& bytes) { return write_file(arguments.output, bytes); })
        .map([] { return ExitStatus::kDone; });
}

Result<ExitStatus> run_import(const ImportArguments& arguments) {
    if (!arguments.template_kind.empty()) return write_template(arguments);
    if (arguments.files.empty()) return fail("expected PLANT and at least one SHEET\nSee \"takt import --help\".");
    if (const std::string name = to_lower(arguments.output); name.ends_with(".csv") || name.ends_with(".xlsx")) {
        return fail("-o: {} would hold JSON; expected a name such as scenario.json", quote(arguments.output));
    }
    Result<v1::Scenario> scenario = load_import_base(arguments.plant);
    if (!scenario) return pass_on(scenario);
    std::vector<sheets::SheetFile> files;
    for (const std::string& path : arguments.files) {
        Result<std::string> bytes = read_file(path);
        if (!bytes) return pass_on(bytes);
        files.push_back({path, std::move(*bytes)});
    }

    v1::ImportResult result = import_sheets(*scenario, {.files = files, .options = arguments.options});
    for (const v1::SheetProblem& warning : result.warnings())
        fmt::print(stderr, "warning: {}\n", sheets::describe(warning));
    for (const v1::SheetProblem& error : result.skipped()) fmt::print(stderr, "skipped: {}\n", sheets::describe(error));
    for (const v1::SheetProblem& error : result.errors()) fmt::print(stderr, "{}\n", sheets::describe(error));
    if (!result.errors().empty()) return fail("{}", result.error());

    const bool prints_scenario =
        arguments.output == "-" || (arguments.output.empty() && !is_http_url(arguments.plant.url));
    print_import_changes(prints_scenario && !arguments.dry_run ? stderr : stdout, result);
    if (arguments.dry_run) {
        fmt::print(stderr, "{}{}\nThis was a dry run: nothing was changed.\n",
                   sheets::summarize(result, "Would import"), result.question().empty() ? "" : " " + result.question());
        return ExitStatus::kDone;
    }
    Result<ExitStatus> delivered = deliver_import(arguments, *scenario, result);
    if (delivered == ExitStatus::kDone) fmt::print(stderr, "{}\n", sheets::summarize(result, "Imported"));
    return delivered;
}

}  // namespace

Command import_command() {
    auto arguments = std::make_shared<ImportArguments>();
    sheets::ImportOptions& options = arguments->options;
    const Binding mapping_file{Binding::Arity::kMany,
                               [&options](const std::string& path) { return read_mapping_file(path, options); }};
    Command command{
        .name = "import",
        .summary = "Read orders and master data from spreadsheets, into a scenario or the daemon.",
        .arguments =
            {
                {"PLANT", "", "A plant or a scenario in JSON, or a daemon's http://HOST:PORT",
                 into(arguments->plant.url)},
                {"SHEET", "", "CSV or xlsx files of orders or master data", into(arguments->files)},
                {"-o,--output", "FILE", "Where the scenario goes (standard output); with it, a daemon is not changed",
                 into(arguments->output)},
                {"--sync", "", "The sheets are the whole order book: cancel the open orders that they lack",
                 into(options.sync)},
                {"--yes", "", "Do not ask before cancelling most of the orders", into(arguments->yes)},
                {"--skip-bad", "", "Take the good rows, and list the others", into(options.skip_bad)},
                {"--merge", "", "Change only the steps that the rows name, and keep the others", into(options.merge)},
                {"--dry-run", "", "Print the changes, and make none", into(arguments->dry_run)},
                {"--labels", "", "Keep unknown columns as the orders' labels", into(options.labels)},
                {"--dates", "day-first|month-first", "How to read 03/04/2027 (as the file shows)",
                 into_import_option(options, "dates")},
                {"--decimal", "point|comma", "The decimal mark (as the file shows)",
                 into_import_option(options, "decimal")},
                {"--encoding", "NAME", "Encoding of a file that is not Unicode (windows-1252)",
                 into_import_option(options, "encoding")},
                {"--sheet", "NAME", "A tab of the workbook to read (all)",
                 into_import_option(options, "sheet", Binding::Arity::kMany)},
                {"--map", "HEADER=FIELD", "Read the column HEADER as FIELD; with no FIELD, skip it",
                 into_import_option(options, "map", Binding::Arity::kMany)},
                {"--mapping", "FILE", "A file with one HEADER=FIELD on each line", mapping_file},
                {"--table", "TABLE", "What kind of table the sheets hold (as their headers tell)",
                 into_import_option(options, "table")},
                {"--closed", "STATUS", "A status that means an order is closed",
                 into_import_option(options, "closed", Binding::Arity::kMany)},
                {"--open", "STATUS", "A status that means it is open",
                 into_import_option(options, "open", Binding::Arity::kMany)},
                {"--template", "TABLE", "Write a file to fill in: one table, such as orders or people, or all",
                 into(arguments->template_kind)},
                {"--language", "en|pt", "Of the template's headers (en)", into_language(arguments->language)},
            },
        .run = [arguments] { return run_import(*arguments); },
        .footer = R"(Orders have the columns id and product, and may have quantity, release, due, deadline and weight.
All errors are listed at once, and with any error nothing is imported. Every change is printed.

  takt import plant.json orders.csv -o scenario.json
  takt import http://127.0.0.1:8258 orders.xlsx --map "Menge=quantity"
  takt import http://127.0.0.1:8258 open-orders.csv --sync --dry-run
  takt import --template all -o plant.xlsx)"};
    add_http_arguments(command, arguments->plant);
    return command;
}

Command export_command() {
    auto arguments = std::make_shared<ImportArguments>();
    Command command{.name = "export",
                    .summary = "Write a plant and its orders as a workbook that import reads.",
                    .arguments =
                        {
                            {"PLANT", "", "A plant or a scenario in JSON, or a daemon's http://HOST:PORT",
                             into(arguments->plant.url), true},
                            {"-o,--output", "FILE", "The workbook", into(arguments->output), true},
                            {"--language", "en|pt", "Of the headers (en)", into_language(arguments->language)},
                        },
                    .run = [arguments] { return run_export(*arguments); },
                    .footer = "  takt export http://127.0.0.1:8258 -o plant.xlsx"};
    add_http_arguments(command, arguments->plant);
    return command;
}

}  // namespace takt
