#pragma once

#include <string>

namespace takt {

/// The HTTP API in OpenAPI 3.0, as JSON. Its schemas are made from the Protobuf messages, so they cannot fall behind.
std::string describe_api();

}  // namespace takt
