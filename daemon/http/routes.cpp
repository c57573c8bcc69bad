#include "daemon/http/routes.h"

#include <array>

#include "proto/json/json.h"
#include "proto/values/text.h"
#include "storage/sheets/words.h"

namespace takt {
namespace {

constexpr std::string_view kDispatchPath = "/api/v1/dispatch/";
constexpr std::string_view kPeoplePath = "/api/v1/people/";
constexpr const char* kProtobufType = "application/x-protobuf";

/// The events of an array stand alone, so only a single event's answer shows in the status.
HttpResponse ack_response(const Reply& reply, Encoding encoding) {
    HttpResponse response{.body = encode(reply, encoding)};
    if (encoding == Encoding::kBinary) response.content_type = kProtobufType;
    const v1::Ack::Status status = reply.is_array ? v1::Ack::ACCEPTED : reply.batch.acks(0).status();
    if (status == v1::Ack::REJECTED) response.status = 400;
    if (status == v1::Ack::RETRY) {
        response.status = 503;
        response.headers["Retry-After"] = "1";
    }
    return response;
}

void send_as_json(const Responder& responder, std::shared_ptr<const google::protobuf::Message> message) {
    responder.send_built([kept = std::move(message)] { return HttpResponse{.body = to_json(*kept)}; });
}

std::string id_in_path(const HttpRequest& request, std::string_view parent) {
    const std::string encoded = request.path.substr(parent.size());
    return percent_decode(encoded).value_or(encoded);
}

}  // namespace

std::optional<std::string> query_value(const HttpRequest& request, std::string_view name) {
    for (const std::string_view parameter : sheets::split(request.query, "&")) {
        if (parameter.substr(0, parameter.find('=')) != name) continue;
        const std::string value(parameter.substr(std::min(name.size() + 1, parameter.size())));
        return percent_decode(value).value_or(value);
    }
    return std::nullopt;
}

HttpResponse error_response(int status, const std::string& error) {
    v1::RequestError body;
    body.set_error(error);
    return {.status = status, .body = to_json(body)};
}

void Routes::handle(HttpRequest request, const Responder& responder) {
    struct Route {
        std::string_view method;
        /// One that ends in a slash, other than the root, is followed by an id.
        std::string_view path;
        void (Routes::*serve)(HttpRequest&, const Responder&);
    };
    static constexpr std::array kRoutes = std::to_array<Route>({
        {"POST", "/api/v1/events", &Routes::post_events},
        {"POST", "/api/v1/import", &Routes::post_import},
        {"GET", "/api/v1/export", &Routes::get_export},
        {"GET", "/api/v1/erp", &Routes::get_erp},
        {"POST", "/api/v1/erp/approval", &Routes::post_erp_approval},
        {"GET", "/api/v1/schedule", &Routes::get_schedule},
        {"GET", "/api/v1/scenario", &Routes::get_scenario},
        {"GET", kDispatchPath, &Routes::get_dispatch_list},
        {"GET", kPeoplePath, &Routes::get_person_list},
        {"GET", "/api/v1/outside", &Routes::get_outside_list},
        {"GET", "/api/v1/finished", &Routes::get_finished_jobs},
        {"POST", "/api/v1/placement", &Routes::post_placement},
        {"GET", "/api/v1/windows", &Routes::get_windows},
        {"GET", "/api/v1/stock", &Routes::get_stock},
        {"GET", kReportsPath, &Routes::get_report},
        {"POST", "/api/v1/corrections", &Routes::post_corrections},
        {"GET", "/api/v1/stream", &Routes::get_stream},
        {"GET", "/api/v1/board", &Routes::get_board},
        {"GET", "/api/v1/feed", &Routes::get_feed},
        {"GET", "/api/v1/history", &Routes::get_history},
        {"POST", "/api/v1/what-if", &Routes::post_what_if},
        {"POST", kTrialPath, &Routes::post_apply},
        {"POST", "/api/v1/quote", &Routes::post_quote},
        {"POST", "/api/v1/pin-check", &Routes::post_pin_check},
        {"POST", "/api/v1/proposal", &Routes::post_decision},
        {"GET", "/", &Routes::get_planner_page},
        {"GET", "/orders", &Routes::get_planner_page},
        {"GET", "/plant", &Routes::get_planner_page},
        {"GET", "/reports", &Routes::get_planner_page},
        {"GET", "/terminal", &Routes::get_page},
        {"GET", "/terminal/", &Routes::get_page},
        {"GET", "/person/", &Routes::get_page},
        {"GET", "/outside", &Routes::get_page},
        {"GET", kOfflineScriptPath, &Routes::get_page},
        {"GET", kAssetsPath, &Routes::get_page},
        {"GET", "/healthz", &Routes::get_health},
        {"GET", "/metrics", &Routes::get_metrics},
    });
    std::vector<std::string_view> paths;
    for (const Route& route : kRoutes) {
        paths.push_back(route.path);
        const bool takes_id = route.path.size() > 1 && route.path.ends_with('/');
        if (takes_id ? !request.path.starts_with(route.path) : request.path != route.path) continue;
        if (route.method == (request.method == "HEAD" ? "GET" : request.method)) {
            (this->*route.serve)(request, responder);
            return;
        }
        HttpResponse response =
            error_response(405, fmt::format("{} takes {}, not {}", route.path, route.method, request.method));
        response.headers["Allow"] = route.method;
        responder.send(std::move(response));
        return;
    }
    responder.send(
        error_response(404, fmt::format("no route {}; {}", quote(request.path), suggest(request.path, paths))));
}

void Routes::answer_from_plan(const Responder& responder, std::function<void()> answer) {
    loop_.post([this, responder, reply = std::move(answer)]() mutable {
        service_.when_published_or_overdue([this, responder, send = std::move(reply)] {
            if (!service_.has_started()) {
                responder.send(error_response(503, "the first plan is being made; try again shortly"));
            } else {
                send();
            }
        });
    });
}

void Routes::work_on_plan(Worker& worker, const Responder& responder,
                          std::function<void(const Snapshot&, Planner&)> work) {
    answer_from_plan(responder, [this, &worker, responder, run = std::move(work)] {
        const bool is_queued = worker.post([responder, run, snapshot = service_.snapshot()](Planner& planner) {
            try {
                run(snapshot, planner);
            } catch (const std::exception& error) {
                responder.send(error_response(500, error.what()));
                throw;
            }
        });
        if (!is_queued) responder.send(error_response(503, "too many requests are waiting; try again shortly"));
    });
}

void Routes::answer_slowly(Worker& worker, const Responder& responder, SlowAnswer answer) {
    work_on_plan(worker, responder, [responder, build = std::move(answer)](const Snapshot& snapshot, Planner& planner) {
        responder.send(build(snapshot, planner));
    });
}

void Routes::post_events(HttpRequest& request, const Responder& responder) {
    const Encoding encoding =
        request.headers["content-type"].starts_with(kProtobufType) ? Encoding::kBinary : Encoding::kJson;
    const bool too_large = request.body.size() > kLargestPayload;
    const auto answer = [responder, encoding, too_large](const Reply& reply) {
        HttpResponse response = ack_response(reply, encoding);
        if (too_large && response.status == 400) response.status = 413;
        responder.send(std::move(response));
    };
    if (!inbox_.push({.payload = std::move(request.body),
                      .encoding = encoding,
                      .answer = answer,
                      .floor_only = request.floor_only})) {
        answer(refusal(v1::Ack::RETRY, "the daemon's queue is full"));
    }
}

void Routes::get_schedule(HttpRequest& /*request*/, const Responder& responder) {
    answer_from_plan(responder, [this, responder] { send_as_json(responder, service_.plan()); });
}

void Routes::get_scenario(HttpRequest& /*request*/, const Responder& responder) {
    loop_.post([this, responder] { send_as_json(responder, std::make_shared<v1::Scenario>(service_.state())); });
}

void Routes::get_dispatch_list(HttpRequest& request, const Responder& responder) {
    answer_with_list({ListOwner::Kind::kMachine, id_in_path(request, kDispatchPath)}, responder);
}

void Routes::get_person_list(HttpRequest& request, const Responder& responder) {
    answer_with_list({ListOwner::Kind::kPerson, id_in_path(request, kPeoplePath)}, responder);
}

void Routes::get_outside_list(HttpRequest& /*request*/, const Responder& responder) {
    answer_with_list({ListOwner::Kind::kOutside}, responder);
}

void Routes::answer_with_list(const ListOwner& owner, const Responder& responder) {
    answer_from_plan(responder, [this, responder, owner] {
        if (const auto list = service_.lists().find(owner.key()); list != service_.lists().end()) {
            send_as_json(responder, list->second);
            return;
        }
        if (owner.kind == ListOwner::Kind::kOutside) {
            responder.send(error_response(404, "all work has been planned on machines, so there is no such list"));
            return;
        }
        const bool is_machine = owner.kind == ListOwner::Kind::kMachine;
        std::vector<std::string_view> ids;
        for (const auto& [key, list] : service_.lists()) {
            if (const std::string& id = is_machine ? list->machine() : list->person(); !id.empty())
                ids.emplace_back(id);
        }
        responder.send(error_response(404, fmt::format("no {} {}; {}", is_machine ? "machine" : "resource with skills",
                                                       quote(owner.id), suggest(owner.id, ids))));
    });
}

void Routes::get_metrics(HttpRequest& /*request*/, const Responder& responder) {
    loop_.post([this, responder] {
        responder.send({.body = metrics_.report(), .content_type = "text/plain; version=0.0.4; charset=utf-8"});
    });
}

void Routes::get_health(HttpRequest& /*request*/, const Responder& responder) {
    loop_.post([this, responder] {
        v1::Health health = service_.health();
        health.set_broker(gateway_.broker_state());
        responder.send({.status = health.online() ? 200 : 503, .body = to_json(health)});
    });
}

}  // namespace takt
