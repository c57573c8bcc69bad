#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "proto/values/result.h"
#include "proto/values/zone.h"
#include "takt/v1/event.pb.h"

namespace takt {

struct IncomingEvent {
    /// For the ack: known even when the rest cannot be read. Always valid UTF-8; empty if there is none.
    std::string id;
    /// Has exactly one kind.
    Result<v1::Event> event;
};

/// What one payload held. One that cannot be parsed at all counts as a single event that failed.
struct IncomingEvents {
    /// An array is answered by an array, even of one ack or none.
    bool is_array = false;
    std::vector<IncomingEvent> events;
};

/// Reads one event or an array of them, each of which succeeds or fails by itself. Local times are in `zone`, or in
/// that of a `plant` event earlier in the array.
IncomingEvents read_json_events(std::string_view text, const Zone& zone);

/// The same for an Event or an EventBatch in binary Protobuf, with the strictness of `read_binary`.
IncomingEvents read_binary_events(std::string_view bytes);

}  // namespace takt
