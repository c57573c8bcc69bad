#pragma once

#include <google/protobuf/message.h>

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "daemon/http/server.h"

namespace takt {

/// One server-sent event.
struct Bulletin {
    /// The event's name.
    std::string kind;
    /// The ListOwner's key, if it concerns one list.
    std::string list;
    /// Bulletins that agree in all three supersede each other.
    std::uint64_t slot = 0;
    /// Null to forget the one that is kept.
    std::shared_ptr<const google::protobuf::Message> message;
    /// New listeners get the latest too.
    bool is_kept = true;
};

/// The listeners of GET /api/v1/stream. Only the server's thread may use it.
///
/// A bulletin is serialized once, when a listener first needs it. Each listener has one write under way, and behind it
/// only the latest bulletin of each slot. So one that stalls takes bounded memory and delays nobody.
class Streams {
public:
    /// The query may hold `machine=ID` or `person=ID`, to leave out all other lists, and `events=NAME,NAME`, to leave
    /// out other kinds.
    void listen(const HttpRequest& request, const Responder& responder);

    void broadcast(std::vector<Bulletin> bulletins);

private:
    struct Frame;
    class Listener;

    std::map<std::pair<std::string, std::string>, std::shared_ptr<Frame>> kept_;
    std::vector<std::shared_ptr<Listener>> listeners_;
};

}  // namespace takt
