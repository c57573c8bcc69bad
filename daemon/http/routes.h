#pragma once

#include "daemon/http/server.h"
#include "daemon/mqtt/gateway.h"
#include "daemon/runtime/event_loop.h"
#include "daemon/runtime/inbox.h"
#include "daemon/service/service.h"

namespace takt {

/// The HTTP API. Requests come on the server's thread, and read the service only from tasks on the loop.
class Routes {
public:
    Routes(EventLoop& loop, Inbox& inbox, const Service& service, const MqttGateway& gateway)
        : loop_(loop), inbox_(inbox), service_(service), gateway_(gateway) {}

    void handle(HttpRequest request, const Responder& responder);

private:
    void post_events(HttpRequest& request, const Responder& responder);
    void get_schedule(HttpRequest& request, const Responder& responder);
    void get_scenario(HttpRequest& request, const Responder& responder);
    void get_dispatch_list(HttpRequest& request, const Responder& responder);
    void get_health(HttpRequest& request, const Responder& responder);

    EventLoop& loop_;
    Inbox& inbox_;
    const Service& service_;
    const MqttGateway& gateway_;
};

}  // namespace takt
