// The routes that try something on a copy of the state, and the one that applies what was tried.
#include "daemon/http/routes.h"
#include "daemon/service/pin_check.h"
#include "daemon/service/quote.h"
#include "daemon/service/what_if.h"
#include "proto/json/json.h"
#include "proto/values/parse.h"
#include "proto/values/text.h"

namespace takt {
namespace {

using SearchTime = std::chrono::duration<double>;

/// Within the time that the server gives a request.
constexpr SearchTime kLongestSearch{20};
constexpr SearchTime kUsualQuoteSearch{2};

template <typename Message>
HttpResponse answer_or_refusal(const Result<Message>& answer) {
    return answer ? HttpResponse{.body = to_json(*answer)} : error_response(400, answer.error().message);
}

Result<SearchTime> search_time_in(const HttpRequest& request, SearchTime usual) {
    const std::optional<std::string> text = query_value(request, "search");
    if (!text) return usual;
    const Result<google::protobuf::Duration> read = parse_duration(*text);
    const SearchTime time(read ? static_cast<double>(read->seconds()) + read->nanos() / 1e9 : -1);
    if (time >= SearchTime() && time <= kLongestSearch) return time;
    return fail("search: {} is no time to search for; expected a duration of up to {}s, such as 3s", quote(*text),
                kLongestSearch.count());
}

Result<bool> switch_in(const HttpRequest& request, std::string_view name) {
    const std::string text = query_value(request, name).value_or("false");
    if (text == "true" || text == "false") return text == "true";
    return fail("{}: {} is neither true nor false", name, quote(text));
}

/// It runs from the call.
Budget budget_for(SearchTime time, const Worker& worker) {
    if (time == SearchTime()) return {};
    const auto began = std::chrono::steady_clock::now();
    return {.time_used = [=] { return (std::chrono::steady_clock::now() - began) / time; },
            .stop = worker.stop_token()};
}

bool refuse_if_too_large(const HttpRequest& request, const Responder& responder) {
    if (request.body.size() <= kLargestPayload) return false;
    responder.send(error_response(413, fmt::format("the payload is larger than {} MiB", kLargestPayload >> 20)));
    return true;
}

HttpResponse conflict_response(const std::string& cause) {
    return error_response(409, fmt::format("nothing was applied: {}; try it again on the plan as it is now", cause));
}

}  // namespace

TrialKeeper Routes::trial_keeper() {
    return [this](Trial trial) { return trials_.keep(std::move(trial)); };
}

void Routes::post_what_if(HttpRequest& request, const Responder& responder) {
    if (refuse_if_too_large(request, responder)) return;
    const Result<SearchTime> time = search_time_in(request, {});
    const Result<bool> promises = switch_in(request, "promise");
    const Result<bool> draws_board = switch_in(request, "board");
    if (!time) return responder.send(error_response(400, time.error().message));
    if (!promises) return responder.send(error_response(400, promises.error().message));
    if (!draws_board) return responder.send(error_response(400, draws_board.error().message));
    const bool searches = *time > SearchTime();
    answer_slowly(searches ? searching_ : planning_, responder,
                  [=, this, events = std::move(request.body)](const Snapshot& snapshot, Planner& planner) {
                      WhatIfOptions options{.promises = *promises, .draws_board = *draws_board, .keep = trial_keeper()};
                      if (searches) options.search = budget_for(*time, searching_);
                      return answer_or_refusal(what_if(snapshot, events, planner, options));
                  });
}

void Routes::post_quote(HttpRequest& request, const Responder& responder) {
    if (refuse_if_too_large(request, responder)) return;
    const Result<SearchTime> time = search_time_in(request, kUsualQuoteSearch);
    if (!time) return responder.send(error_response(400, time.error().message));
    answer_slowly(searching_, responder,
                  [this, time, order = std::move(request.body)](const Snapshot& snapshot, Planner& planner) {
                      return answer_or_refusal(
                          quote_order(snapshot, order, planner, budget_for(*time, searching_), trial_keeper()));
                  });
}

void Routes::post_pin_check(HttpRequest& request, const Responder& responder) {
    answer_slowly(planning_, responder, [pin = std::move(request.body)](const Snapshot& snapshot, Planner& planner) {
        return answer_or_refusal(check_pin(snapshot, pin, planner));
    });
}

void Routes::post_apply(HttpRequest& request, const Responder& responder) {
    constexpr std::string_view kEnding = "/apply";
    std::string id = request.path.substr(kTrialPath.size());
    if (!id.ends_with(kEnding))
        return responder.send(error_response(
            404, fmt::format("no route {}; expected {}<id>{}", quote(request.path), kTrialPath, kEnding)));
    id.resize(id.size() - kEnding.size());
    const std::optional<TrialShelf::Entry> entry = trials_.find(id);
    if (!entry) {
        return responder.send(error_response(
            404, fmt::format("no what-if {}: each is kept for up to {} minutes, and until a restart; try it again",
                             quote(id), TrialShelf::kKeptFor.count())));
    }
    work_on_plan(
        planning_, responder, [this, responder, id, trial = entry->trial](const Snapshot& snapshot, Planner& planner) {
            loop_.post([this, responder, id, trial, carried = carry_over(*trial, snapshot, planner)]() mutable {
                apply_on_loop(id, *trial, std::move(carried), responder);
            });
        });
}

void Routes::apply_on_loop(const std::string& id, const Trial& trial, Result<v1::Schedule> carried,
                           const Responder& responder) {
    // A second click, or a request that is sent again, gets the answer of the first.
    std::optional<std::string> undo = trials_.find(id).value_or(TrialShelf::Entry()).undo;
    if (!undo) {
        if (!carried) return responder.send(conflict_response(carried.error().message));
        Service::Application applied = service_.apply(trial, std::move(*carried));
        if (applied.status == v1::Ack::REJECTED) return responder.send(conflict_response(applied.error));
        if (applied.status == v1::Ack::RETRY) return responder.send(error_response(503, applied.error));
        undo = applied.undo ? trials_.keep(std::move(*applied.undo)) : "";
        trials_.note_applied(id, *undo);
    }
    service_.when_published_or_overdue([this, responder, undo] {
        const v1::Schedule& plan = *service_.plan();
        v1::Applied answer;
        answer.set_version(plan.version());
        answer.set_sequence(plan.sequence());
        *answer.mutable_now() = plan.now();
        *answer.mutable_kpis() = plan.kpis();
        answer.set_undo(*undo);
        responder.send({.body = to_json(answer)});
    });
}

}  // namespace takt
