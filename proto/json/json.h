#pragma once

#include <google/protobuf/message.h>

#include <string>
#include <string_view>

#include "proto/values/result.h"
#include "proto/values/zone.h"

namespace takt {

/// Reads values as people type them. Local times are in `zone`, unless the text holds a plant with a zone of its own.
Result<> read_json(std::string_view text, google::protobuf::Message& message, const Zone& zone = {});

enum class JsonLayout { kCompact, kIndented };

/// The canonical form: snake_case names, short enum names, counters as numbers, instants in UTC.
std::string to_json(const google::protobuf::Message& message, JsonLayout layout = JsonLayout::kCompact);

}  // namespace takt
