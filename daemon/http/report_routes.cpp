// The reports, and the acceptance of the corrections that one of them proposes.
#include "daemon/history/corrections.h"
#include "daemon/http/routes.h"
#include "daemon/reports/reports.h"
#include "proto/json/json.h"
#include "storage/sheets/words.h"

namespace takt {
namespace {

ReportParameters report_parameters_in(const std::string& query) {
    ReportParameters parameters;
    for (const std::string_view parameter : sheets::split(query, "&")) {
        const std::string name(parameter.substr(0, parameter.find('=')));
        const std::string_view value = parameter.substr(std::min(name.size() + 1, parameter.size()));
        std::string text(value);
        // A plus stands for a space only between a date and its time. Later it begins an offset.
        if (constexpr std::size_t kDateLength = 10; text.find('+') == kDateLength) text[kDateLength] = ' ';
        if (!name.empty()) parameters[name] = percent_decode(text).value_or(text);
    }
    return parameters;
}

HttpResponse report_response(const ReportKind& kind, const ReportParameters& parameters, const ReportSource& source) {
    const auto named = parameters.find("format");
    const Result<ReportFormat> format = parse_report_format(named == parameters.end() ? "json" : named->second);
    if (!format) return error_response(400, format.error().message);
    const Result<ReportInput> input = input_for(kind, parameters, source);
    if (!input) return error_response(400, input.error().message);
    Result<std::string> body =
        make_report(kind, *input).and_then([&](const Report& report) { return write_report(kind, *report, *format); });
    if (!body) return error_response(500, body.error().message);
    HttpResponse response{.body = std::move(*body)};
    if (*format == ReportFormat::kJson) return response;
    const bool is_csv = *format == ReportFormat::kCsv;
    response.content_type =
        is_csv ? "text/csv; charset=utf-8" : "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";
    response.headers["Content-Disposition"] =
        fmt::format(R"(attachment; filename="{}-{}.{}")", kind.name, input->zone.format(source.now, "%Y-%m-%d"),
                    is_csv ? "csv" : "xlsx");
    return response;
}

}  // namespace

void Routes::get_report(HttpRequest& request, const Responder& responder) {
    const Result<const ReportKind*> found = find_report(request.path.substr(kReportsPath.size()));
    if (!found) return responder.send(error_response(404, found.error().message));
    const ReportKind* kind = *found;
    const bool searches = kind->basis == ReportKind::Basis::kSearch;
    // A second search would have to wait for longer than its client does.
    const auto turn = std::make_shared<std::atomic<bool>>(true);
    if (searches) {
        if (const auto other = remedies_turn_.lock(); other && *other)
            return responder.send(error_response(503, "remedies are being tried for somebody else; try again shortly"));
        remedies_turn_ = turn;
    }
    Worker& worker = searches ? trying_remedies_ : reporting_;
    const ReportParameters parameters = report_parameters_in(request.query);
    answer_slowly(worker, responder, [=, this, stop = worker.stop_token()](const Snapshot& snapshot, Planner& planner) {
        const auto records = service_.chronicle().open_records();
        if (!records) return error_response(500, records.error().message);
        const v1::Scenario& state = *snapshot.state;
        const Time now = std::max(to_time(state.now()), snapshot.wall_time.value_or(kLongAgo));
        HttpResponse response = report_response(
            *kind, parameters,
            {state, *snapshot.plan, **records, planner, now, snapshot.standards(),
             snapshot.learnt ? *snapshot.learnt->corrections : v1::CorrectionsReport::default_instance(),
             service_.plans_on_learnt_times(), stop});
        *turn = false;
        return response;
    });
}

void Routes::post_corrections(HttpRequest& request, const Responder& responder) {
    v1::CorrectionsReport corrections;
    Result<> read = read_json(request.body, corrections);
    const auto has_edits = [](const v1::Correction& row) { return !row.edits().empty(); };
    if (read && std::ranges::none_of(corrections.rows(), has_edits))
        read = fail("rows: none has edits; expected rows of the report \"corrections\"");
    if (!read) return responder.send(error_response(400, read.error().message));
    // On the loop, so that no other change comes between reading the plant and storing this one.
    loop_.post([this, responder, accepted = std::move(corrections)] {
        Result<v1::PlantChanged> change = change_for(accepted, service_.state().plant());
        if (!change) return responder.send(error_response(409, change.error().message));
        v1::Event event;
        *event.mutable_plant_changed() = std::move(*change);
        const auto answer = [responder](const Reply& reply) {
            const v1::Ack& ack = reply.batch.acks(0);
            if (ack.status() == v1::Ack::ACCEPTED) return responder.send({.body = to_json(ack)});
            responder.send(error_response(ack.status() == v1::Ack::RETRY ? 503 : 400, ack.error()));
        };
        service_.handle({{.payload = event.SerializeAsString(), .encoding = Encoding::kBinary, .answer = answer}});
    });
}

}  // namespace takt
