#pragma once

#include <atomic>

#include "daemon/http/metrics.h"
#include "daemon/http/server.h"
#include "daemon/http/streams.h"
#include "daemon/http/trial_shelf.h"
#include "daemon/loop/event_loop.h"
#include "daemon/loop/inbox.h"
#include "daemon/loop/worker.h"
#include "daemon/mqtt/gateway.h"
#include "daemon/service/service.h"

namespace takt {

class ErpLink;

inline constexpr std::string_view kReportsPath = "/api/v1/reports/";
inline constexpr std::string_view kAssetsPath = "/assets/";
/// A service worker sees only the pages below its own address.
inline constexpr std::string_view kOfflineScriptPath = "/offline.js";
inline constexpr std::string_view kTrialPath = "/api/v1/what-if/";

/// The decoded value of a parameter in the query, if it is there.
std::optional<std::string> query_value(const HttpRequest& request, std::string_view name);

/// An answer with the body `{error}`.
HttpResponse error_response(int status, const std::string& error);

/// The HTTP API. Requests come on the server's thread, and read the service only from tasks on the loop.
class Routes {
public:
    Routes(EventLoop& loop, Inbox& inbox, Service& service, const MqttGateway& gateway, const Metrics& metrics,
           ErpLink& erp, const FaultReporter& report)
        : loop_(loop),
          inbox_(inbox),
          service_(service),
          gateway_(gateway),
          metrics_(metrics),
          erp_(erp),
          reporting_(report),
          trying_remedies_(report),
          drawing_(report),
          planning_(report),
          searching_(report) {}

    void handle(HttpRequest request, const Responder& responder);

    /// Only for the server's thread.
    Streams& streams() { return streams_; }

private:
    using SlowAnswer = std::function<HttpResponse(const Snapshot&, Planner&)>;

    /// Runs `answer` on the loop once the plan reflects the events stored so far, or has taken too long to. The answer
    /// is 503 if there is no plan at all by then.
    void answer_from_plan(const Responder& responder, std::function<void()> answer);

    /// Runs `work` on a worker's thread, so that no event waits. While the worker's queue is full the answer is 503.
    void work_on_plan(Worker& worker, const Responder& responder, std::function<void(const Snapshot&, Planner&)> work);
    /// The same for work that gives the answer.
    void answer_slowly(Worker& worker, const Responder& responder, SlowAnswer answer);

    void post_events(HttpRequest& request, const Responder& responder);
    void get_schedule(HttpRequest& request, const Responder& responder);
    void get_scenario(HttpRequest& request, const Responder& responder);
    void get_dispatch_list(HttpRequest& request, const Responder& responder);
    void get_person_list(HttpRequest& request, const Responder& responder);
    void get_outside_list(HttpRequest& request, const Responder& responder);
    void get_finished_jobs(HttpRequest& request, const Responder& responder);
    void answer_with_list(const ListOwner& owner, const Responder& responder);
    void get_health(HttpRequest& request, const Responder& responder);
    void get_metrics(HttpRequest& request, const Responder& responder);
    void get_page(HttpRequest& request, const Responder& responder);
    /// The page in the folder that is named as its path.
    void get_planner_page(HttpRequest& request, const Responder& responder);
    void get_stream(HttpRequest& request, const Responder& responder);
    void get_board(HttpRequest& request, const Responder& responder);
    void get_feed(HttpRequest& request, const Responder& responder);
    void get_history(HttpRequest& request, const Responder& responder);
    void post_decision(HttpRequest& request, const Responder& responder);

    // import_route.cpp
    void post_import(HttpRequest& request, const Responder& responder);
    void get_export(HttpRequest& request, const Responder& responder);
    void get_erp(HttpRequest& request, const Responder& responder);
    void post_erp_approval(HttpRequest& request, const Responder& responder);

    // trial_routes.cpp
    void post_what_if(HttpRequest& request, const Responder& responder);
    void post_quote(HttpRequest& request, const Responder& responder);
    void post_pin_check(HttpRequest& request, const Responder& responder);
    void post_apply(HttpRequest& request, const Responder& responder);
    void apply_on_loop(const std::string& id, const Trial& trial, Result<v1::Schedule> carried,
                       const Responder& responder);
    TrialKeeper trial_keeper();

    // batch_routes.cpp
    void post_placement(HttpRequest& request, const Responder& responder);
    void get_windows(HttpRequest& request, const Responder& responder);
    void get_stock(HttpRequest& request, const Responder& responder);

    // report_routes.cpp
    void get_report(HttpRequest& request, const Responder& responder);
    void post_corrections(HttpRequest& request, const Responder& responder);

    EventLoop& loop_;
    Inbox& inbox_;
    Service& service_;
    const MqttGateway& gateway_;
    const Metrics& metrics_;
    ErpLink& erp_;
    Streams streams_;
    /// True while remedies are tried. Only for the server's thread.
    std::weak_ptr<std::atomic<bool>> remedies_turn_;
    Worker reporting_;
    Worker trying_remedies_;
    /// The board's JSON as last drawn, which only `drawing_` touches.
    std::string board_;
    std::uint64_t board_version_ = 0;
    TrialShelf trials_;
    Worker drawing_;
    /// For requests that plan, and may take a second.
    Worker planning_;
    /// For those that search for longer, so that the others do not wait behind them.
    Worker searching_;
};

}  // namespace takt
