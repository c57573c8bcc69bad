// The routes that serve the pages, and those that the pages call.
#include <algorithm>

#include "daemon/http/routes.h"
#include "daemon/http/web_files.h"
#include "daemon/service/board_view.h"
#include "daemon/service/finished_jobs.h"
#include "proto/json/json.h"
#include "proto/values/text.h"

namespace takt {
namespace {

/// Nothing but the daemon's own files may load or run, and no other site may frame a page.
constexpr const char* kPagePolicy =
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'";

const char* web_type_of(std::string_view path) {
    if (path.ends_with(".js")) return "text/javascript; charset=utf-8";
    if (path.ends_with(".css")) return "text/css; charset=utf-8";
    return path.ends_with(".svg") ? "image/svg+xml" : "text/html; charset=utf-8";
}

HttpResponse web_file_response(std::string_view path) {
    const std::span<const WebFile> files = web_files();
    const auto file = std::ranges::find(files, path, &WebFile::path);
    if (file == files.end()) return error_response(404, fmt::format("the pages have no file {}", quote(path)));
    return {.body = std::string(file->contents),
            .content_type = web_type_of(path),
            .headers = {{"Content-Security-Policy", kPagePolicy}, {"Referrer-Policy", "no-referrer"}}};
}

/// Such as "v-12ab/". The terminal's files have it in their addresses, so that a browser can keep them for an outage
/// and yet never mixes those of two releases.
const std::string& files_version() {
    static const std::string version = [] {
        std::size_t hash = 0;
        for (const WebFile& file : web_files()) hash = hash * 31 + std::hash<std::string_view>()(file.contents);
        return fmt::format("v-{:x}/", hash);
    }();
    return version;
}

HttpResponse asset_response(std::string_view path) {
    if (!path.starts_with("v-")) return web_file_response(path);
    HttpResponse response = web_file_response(path.substr(path.find('/') + 1));
    if (response.status == 200 && path.starts_with(files_version()))
        response.headers["Cache-Control"] = "max-age=31536000, immutable";
    return response;
}

/// The page fetches itself afresh whenever it is opened, so the copy is one release behind at most.
HttpResponse terminal_response() {
    HttpResponse response = web_file_response("terminal/page.html");
    for (std::size_t at = 0; (at = response.body.find(kAssetsPath, at)) != std::string::npos;)
        response.body.insert(at += kAssetsPath.size(), files_version());
    response.headers["Cache-Control"] = "max-age=2592000";
    return response;
}

}  // namespace

// The table of routes holds member functions.
// NOLINTNEXTLINE(readability-convert-member-functions-to-static)
void Routes::get_page(HttpRequest& request, const Responder& responder) {
    if (request.path.starts_with(kAssetsPath)) {
        responder.send(asset_response(std::string_view(request.path).substr(kAssetsPath.size())));
    } else if (request.path == kOfflineScriptPath) {
        responder.send(web_file_response("terminal/offline_worker.js"));
    } else {
        responder.send(terminal_response());
    }
}

// NOLINTNEXTLINE(readability-convert-member-functions-to-static)
void Routes::get_planner_page(HttpRequest& request, const Responder& responder) {
    responder.send(web_file_response(request.path == "/" ? "board/page.html" : request.path.substr(1) + "/page.html"));
}

void Routes::get_stream(HttpRequest& request, const Responder& responder) { streams_.listen(request, responder); }

void Routes::get_board(HttpRequest& /*request*/, const Responder& responder) {
    answer_slowly(drawing_, responder, [this](const Snapshot& snapshot, Planner& /*planner*/) {
        if (board_.empty() || board_version_ != snapshot.plan->version()) {
            board_ = to_json(board_view(*snapshot.state, *snapshot.plan));
            board_version_ = snapshot.plan->version();
        }
        return HttpResponse{.body = board_};
    });
}

void Routes::get_finished_jobs(HttpRequest& /*request*/, const Responder& responder) {
    answer_slowly(drawing_, responder, [](const Snapshot& snapshot, Planner& /*planner*/) {
        return HttpResponse{.body = to_json(finished_jobs(*snapshot.state))};
    });
}

void Routes::get_feed(HttpRequest& /*request*/, const Responder& responder) {
    answer_from_plan(responder, [this, responder] {
        responder.send_built([items = service_.event_feed().items()] {
            v1::Feed feed;
            for (const std::shared_ptr<const v1::FeedItem>& item : items) *feed.add_items() = *item;
            return HttpResponse{.body = to_json(feed)};
        });
    });
}

void Routes::get_history(HttpRequest& /*request*/, const Responder& responder) {
    answer_from_plan(responder, [this, responder] {
        responder.send_built(
            [history = service_.event_feed().history()] { return HttpResponse{.body = to_json(history)}; });
    });
}

void Routes::post_decision(HttpRequest& request, const Responder& responder) {
    v1::Decision decision;
    Result<> read = read_json(request.body, decision);
    if (read && !decision.has_approve()) read = fail("approve: missing; expected true or false");
    if (!read) {
        responder.send(error_response(400, read.error().message));
        return;
    }
    loop_.post([this, responder, decision] {
        service_.decide(decision, [this, responder](const Result<>& decided) {
            responder.send(decided ? HttpResponse{.body = to_json(service_.summary())}
                                   : error_response(409, decided.error().message));
        });
    });
}

}  // namespace takt
