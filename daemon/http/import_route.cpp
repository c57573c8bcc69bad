#include <algorithm>

#include "daemon/http/routes.h"
#include "daemon/service/sheet_import.h"
#include "proto/json/json.h"
#include "storage/sheets/words.h"

namespace takt {
namespace {

Result<sheets::ImportOptions> import_options_in(const std::string& query) {
    sheets::ImportOptions options;
    for (const std::string_view parameter : sheets::split(query, "&")) {
        const std::string_view name = parameter.substr(0, parameter.find('='));
        std::string value(parameter.substr(std::min(name.size() + 1, parameter.size())));
        std::ranges::replace(value, '+', ' ');
        const Result<> assigned = options.assign(name, percent_decode(value).value_or(value));
        if (!assigned) return fail("query: {}", assigned.error().message);
    }
    return options;
}

}  // namespace

void Routes::post_import(HttpRequest& request, const Responder& responder) {
    if (request.body.size() > kLargestPayload) {
        return responder.send(error_response(413, fmt::format("the file is larger than {} MB", kLargestPayload >> 20)));
    }
    const Result<sheets::ImportOptions> options = import_options_in(request.query);
    if (!options) return responder.send(error_response(400, options.error().message));
    const auto file = std::make_shared<sheets::SheetFile>(sheets::SheetFile{.bytes = std::move(request.body)});
    answer_slowly(planning_, responder, [file, options](const Snapshot& snapshot, Planner& /*planner*/) {
        v1::Scenario trial = *snapshot.state;
        const v1::ImportResult result = import_sheets(trial, {file.get(), 1}, *options);
        return HttpResponse{.status = result.errors().empty() ? 200 : 400, .body = to_json(result)};
    });
}

}  // namespace takt
