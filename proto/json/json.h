#pragma once

#include <google/protobuf/message.h>

#include <string>
#include <string_view>

#include "proto/values/result.h"
#include "proto/values/zone.h"

namespace takt {

/// Reads values as people type them. Local times are in `zone`, unless the text holds a plant with a zone of its own.
Result<> read_json(std::string_view text, google::protobuf::Message& message, const Zone& zone = {});

/// For what a daemon sends, which may be of a later release: fields that this one does not know are skipped.
Result<> read_daemon_json(std::string_view text, google::protobuf::Message& message);

/// kIndented keeps whatever is short, and each operation of a schedule, on one line.
enum class JsonLayout { kCompact, kIndented };

/// The canonical form: snake_case names, short enum names, counters as numbers, instants in UTC.
std::string to_json(const google::protobuf::Message& message, JsonLayout layout = JsonLayout::kCompact);

/// A compact array of any range of messages.
template <typename Messages>
std::string to_json_array(const Messages& messages) {
    std::string text = "[";
    for (const google::protobuf::Message& message : messages) {
        if (text.size() > 1) text += ',';
        text += to_json(message);
    }
    return text += ']';
}

}  // namespace takt
