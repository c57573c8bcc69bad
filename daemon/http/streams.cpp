#include "daemon/http/streams.h"

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include "daemon/http/routes.h"
#include "daemon/mqtt/topics.h"
#include "proto/json/json.h"
#include "proto/values/text.h"

namespace takt {
namespace {

/// Leaves a third of the server's connections to other requests.
constexpr std::size_t kMostListeners = 512;

/// In the order in which a new listener gets them.
constexpr auto kBulletinKinds = std::to_array<std::string_view>(
    {"plant", "clock", "machine", "dispatch", "absence", "person", "outside", "plan", "proposal", "feed"});

struct StreamFilter {
    /// The ListOwner's key.
    std::optional<std::string> list;
    /// Empty for all.
    std::vector<std::string> kinds;
};

/// Takes from `text` what stands before the separator, and the separator.
std::string_view take_until(std::string_view& text, char separator) {
    const std::string_view part = text.substr(0, text.find(separator));
    text.remove_prefix(std::min(text.size(), part.size() + 1));
    return part;
}

Result<StreamFilter> read_stream_filter(std::string_view query) {
    StreamFilter filter;
    while (!query.empty()) {
        std::string_view encoded = take_until(query, '&');
        const std::string_view name = take_until(encoded, '=');
        const std::string value = percent_decode(encoded).value_or(std::string(encoded));
        if (name == "machine") filter.list = ListOwner{ListOwner::Kind::kMachine, value}.key();
        if (name == "person") filter.list = ListOwner{ListOwner::Kind::kPerson, value}.key();
        if (name != "events") continue;
        for (std::string_view kinds = value; !kinds.empty();) {
            const std::string_view kind = take_until(kinds, ',');
            if (std::ranges::find(kBulletinKinds, kind) == kBulletinKinds.end()) {
                return fail("events: {} is unknown; {}", quote(kind),
                            suggest(kind, {kBulletinKinds.begin(), kBulletinKinds.end()}));
            }
            filter.kinds.emplace_back(kind);
        }
    }
    return filter;
}

}  // namespace

struct Streams::Frame {
    Bulletin bulletin;
    std::shared_ptr<std::string> serialized;

    const std::shared_ptr<std::string>& text() {
        if (!serialized) {
            serialized = std::make_shared<std::string>(
                fmt::format("event: {}\ndata: {}\n\n", bulletin.kind, to_json(*bulletin.message)));
        }
        return serialized;
    }
};

class Streams::Listener : public std::enable_shared_from_this<Listener> {
public:
    Listener(std::unique_ptr<Outlet> outlet, StreamFilter filter)
        : outlet_(std::move(outlet)), filter_(std::move(filter)) {}

    [[nodiscard]] bool is_gone() const { return is_gone_; }

    void offer(const std::shared_ptr<Frame>& frame) {
        const Bulletin& bulletin = frame->bulletin;
        if (filter_.list && !bulletin.list.empty() && bulletin.list != *filter_.list) return;
        if (!filter_.kinds.empty() && std::ranges::find(filter_.kinds, bulletin.kind) == filter_.kinds.end()) return;
        std::erase_if(waiting_, [&](const std::shared_ptr<Frame>& earlier) {
            const Bulletin& old = earlier->bulletin;
            return old.slot == bulletin.slot && old.list == bulletin.list && old.kind == bulletin.kind;
        });
        waiting_.push_back(frame);
    }

    /// With `even_if_empty` the response's header goes out although there is nothing to say yet.
    void flush(bool even_if_empty = false) {
        if (is_writing_ || is_gone_ || (waiting_.empty() && !even_if_empty)) return;
        std::vector<std::shared_ptr<std::string>> pieces;
        for (const std::shared_ptr<Frame>& frame : std::exchange(waiting_, {})) pieces.push_back(frame->text());
        is_writing_ = true;
        outlet_->write(pieces, [weak = weak_from_this()](bool went_out) {
            const std::shared_ptr<Listener> self = weak.lock();
            if (!self) return;
            self->is_writing_ = false;
            self->is_gone_ = !went_out;
            self->flush();
        });
    }

private:
    std::unique_ptr<Outlet> outlet_;
    StreamFilter filter_;
    std::vector<std::shared_ptr<Frame>> waiting_;
    bool is_writing_ = false;
    bool is_gone_ = false;
};

void Streams::listen(const HttpRequest& request, const Responder& responder) {
    constexpr const char* kType = "text/event-stream";
    Result<StreamFilter> filter = read_stream_filter(request.query);
    if (!filter) {
        responder.send(error_response(400, filter.error().message));
    } else if (request.method == "HEAD") {
        responder.send({.content_type = kType});
    } else if (listeners_.size() >= kMostListeners) {
        responder.send(error_response(503, fmt::format("{} streams are open, which is the most", kMostListeners)));
    } else {
        Listener& listener =
            *listeners_.emplace_back(std::make_shared<Listener>(responder.open_stream(kType), std::move(*filter)));
        for (const std::string_view kind : kBulletinKinds) {
            for (const auto& [key, frame] : kept_) {
                if (key.first == kind) listener.offer(frame);
            }
        }
        listener.flush(true);
    }
}

void Streams::broadcast(std::vector<Bulletin> bulletins) {
    std::erase_if(listeners_, [](const std::shared_ptr<Listener>& listener) { return listener->is_gone(); });
    for (Bulletin& bulletin : bulletins) {
        const std::pair key(bulletin.kind, bulletin.list);
        if (!bulletin.message) {
            kept_.erase(key);
            continue;
        }
        const auto frame = std::make_shared<Frame>(Frame{.bulletin = std::move(bulletin)});
        if (frame->bulletin.is_kept) kept_[key] = frame;
        for (const std::shared_ptr<Listener>& listener : listeners_) listener->offer(frame);
    }
    for (const std::shared_ptr<Listener>& listener : listeners_) listener->flush();
}

}  // namespace takt
