#pragma once

#include <google/protobuf/message.h>

#include <string>
#include <string_view>

#include "proto/values/result.h"

namespace takt {

/// Reads binary Protobuf as strictly as `read_json` reads text: unknown fields and enum numbers, numbers that are not
/// finite, and instants and durations out of range are refused. Instants lose their fraction of a second.
Result<> read_binary(std::string_view bytes, google::protobuf::Message& message);

/// Binary Protobuf that is the same for equal messages. `SerializeAsString` writes a map's entries in any order.
std::string canonical_bytes(const google::protobuf::Message& message);

}  // namespace takt
