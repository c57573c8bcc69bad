#pragma once

#include <google/protobuf/message.h>

#include "proto/json/tree.h"
#include "proto/values/result.h"
#include "proto/values/zone.h"

namespace takt {

/// `read_json` for one value of a tree, for callers that look at the text's shape first.
Result<> read_json_value(const JsonTree& tree, const JsonValue& value, google::protobuf::Message& message,
                         const Zone& zone = {});

}  // namespace takt
