#include <algorithm>

#include "daemon/erp/erp_link.h"
#include "daemon/http/routes.h"
#include "daemon/service/sheet_import.h"
#include "proto/json/json.h"
#include "proto/values/text.h"
#include "storage/sheets/export.h"
#include "storage/sheets/templates.h"
#include "storage/sheets/words.h"

namespace takt {
namespace {

std::vector<std::pair<std::string, std::string>> sheet_query_of(const HttpRequest& request) {
    std::vector<std::pair<std::string, std::string>> parameters;
    for (const std::string_view parameter : sheets::split(request.query, "&")) {
        const std::string_view name = parameter.substr(0, parameter.find('='));
        std::string value(parameter.substr(std::min(name.size() + 1, parameter.size())));
        std::ranges::replace(value, '+', ' ');
        parameters.emplace_back(name, percent_decode(value).value_or(value));
    }
    return parameters;
}

struct PostedSheet {
    sheets::SheetFile file;
    ImportRequest request{.form = EventForm::kWhole};
    bool is_confirmed = false;

    Result<> assign(const std::string& name, const std::string& value) {
        if (name == "name") {
            file.name = value;
        } else if (name == "yes") {
            is_confirmed = value != "false" && value != "0";
        } else if (name != "events") {
            return request.options.assign(name, value);
        } else if (value == "changes" || value == "whole") {
            request.form = value == "whole" ? EventForm::kWhole : EventForm::kChanges;
        } else {
            return fail("events: {} is unknown; expected whole or changes", quote(value));
        }
        return {};
    }
};

HttpResponse workbook_response(const Result<std::string>& bytes, std::string_view name) {
    if (!bytes) return error_response(400, bytes.error().message);
    return {.body = *bytes,
            .content_type = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
            .headers = {{"Content-Disposition", fmt::format(R"(attachment; filename="{}.xlsx")", name)}}};
}

/// What is imported or exported may become the standards, and so must not carry learnt times.
v1::Scenario state_with_standards(const Snapshot& snapshot) {
    v1::Scenario state = *snapshot.state;
    if (snapshot.learnt) *state.mutable_plant() = snapshot.standards();
    return state;
}

}  // namespace

void Routes::post_import(HttpRequest& request, const Responder& responder) {
    if (request.body.size() > kLargestPayload) {
        return responder.send(error_response(413, fmt::format("the file is larger than {} MB", kLargestPayload >> 20)));
    }
    const auto posted = std::make_shared<PostedSheet>();
    posted->file.bytes = std::move(request.body);
    posted->request.files = {&posted->file, 1};
    for (const auto& [name, value] : sheet_query_of(request)) {
        if (const Result<> assigned = posted->assign(name, value); !assigned)
            return responder.send(error_response(400, "query: " + assigned.error().message));
    }
    answer_slowly(planning_, responder, [posted](const Snapshot& snapshot, Planner& /*planner*/) {
        v1::Scenario trial = state_with_standards(snapshot);
        v1::ImportResult result = import_sheets(trial, posted->request);
        if (result.question().empty() || posted->is_confirmed)
            return HttpResponse{.status = result.errors().empty() ? 200 : 400, .body = to_json(result)};
        result.clear_events();
        result.set_error(result.question() + " If that is right, ask again with yes=true.");
        return HttpResponse{.status = 409, .body = to_json(result)};
    });
}

void Routes::get_export(HttpRequest& request, const Responder& responder) {
    sheets::Language language = sheets::Language::kEnglish;
    std::optional<std::string> table;
    for (const auto& [name, value] : sheet_query_of(request)) {
        if (name == "template") {
            table = value;
        } else if (name != "language" || (value != "en" && value != "pt")) {
            return responder.send(error_response(
                400, fmt::format("query: {} is unknown; expected template=TABLE, language=en or language=pt",
                                 quote(fmt::format("{}={}", name, value)))));
        } else if (value == "pt") {
            language = sheets::Language::kPortuguese;
        }
    }
    answer_slowly(planning_, responder, [language, table](const Snapshot& snapshot, Planner& /*planner*/) {
        return table ? workbook_response(sheets::make_template(*table, language, sheets::FileFormat::kXlsx), "template")
                     : workbook_response(sheets::export_workbook(state_with_standards(snapshot), language), "plant");
    });
}

void Routes::get_erp(HttpRequest& request, const Responder& responder) {
    responder.send({.body = to_json(erp_.status(request.query != "brief"))});
}

void Routes::post_erp_approval(HttpRequest& request, const Responder& responder) {
    v1::ErpApproval approval;
    if (const Result<> read = read_json(request.body, approval); !read)
        return responder.send(error_response(400, read.error().message));
    if (const Result<> taken = erp_.approve(approval.id()); !taken)
        return responder.send(error_response(409, taken.error().message));
    responder.send({.body = to_json(approval)});
}

}  // namespace takt
