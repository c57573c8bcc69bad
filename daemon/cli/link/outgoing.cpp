#include "daemon/cli/link/outgoing.h"

#include <rapidjson/document.h>
#include <rapidjson/error/en.h>

#include <algorithm>
#include <random>

#include "proto/json/events.h"

namespace takt {
namespace {

class EventSplitter {
public:
    EventSplitter(const std::string& text, EventIds& ids) : text_(text), stream_(text.c_str()), ids_(ids) {}

    Result<std::vector<OutgoingEvent>> split() {
        do {
            if (const Result<> taken = skip('[') ? take_array() : take_event(); !taken) return pass_on(taken);
            rapidjson::SkipWhitespace(stream_);
        } while (stream_.Tell() < text_.size());
        return std::move(events_);
    }

private:
    bool skip(char expected) {
        rapidjson::SkipWhitespace(stream_);
        if (stream_.Peek() != expected) return false;
        stream_.Take();
        return true;
    }

    [[nodiscard]] tl::unexpected<Error> fail_at(std::size_t offset, std::string_view what) const {
        const std::string_view before = text_.substr(0, offset);
        const std::size_t line_start = before.rfind('\n') + 1;
        return fail("line {}, column {}: {}", std::ranges::count(before, '\n') + 1, offset - line_start + 1, what);
    }

    Result<> take_array() {
        if (skip(']')) return {};
        do {
            if (Result<> taken = take_event(); !taken) return taken;
        } while (skip(','));
        if (!skip(']')) return fail_at(stream_.Tell(), "expected , or ] after an event");
        return {};
    }

    Result<> take_event() {
        rapidjson::SkipWhitespace(stream_);
        const std::size_t begin = stream_.Tell();
        if (stream_.Peek() != '{') return fail_at(begin, "expected an event, which is a JSON object");

        rapidjson::Document event;
        event.ParseStream<rapidjson::kParseStopWhenDoneFlag | rapidjson::kParseIterativeFlag |
                          rapidjson::kParseValidateEncodingFlag>(stream_);
        if (event.HasParseError()) {
            return fail_at(event.GetErrorOffset(), rapidjson::GetParseError_En(event.GetParseError()));
        }

        std::string json(text_.substr(begin, stream_.Tell() - begin));
        std::string id;
        if (event.HasMember("id")) {
            id = read_json_events(json, {}).events.front().id;
            if (id.empty()) return fail_at(begin, "the event's id is empty or no text; give it one, or leave it out");
        } else {
            id = ids_.next();
            json.insert(1, fmt::format(R"("id":"{}"{})", id, event.ObjectEmpty() ? "" : ","));
        }
        events_.push_back({std::move(id), std::move(json)});
        return {};
    }

    std::string_view text_;
    rapidjson::StringStream stream_;
    EventIds& ids_;
    std::vector<OutgoingEvent> events_;
};

}  // namespace

EventIds::EventIds(std::string_view program) {
    std::random_device entropy;
    name_ = fmt::format("{}-{:08x}{:08x}", program, entropy(), entropy());
}

Result<std::vector<OutgoingEvent>> split_events(const std::string& text, EventIds& ids) {
    return EventSplitter(text, ids).split();
}

}  // namespace takt
