#pragma once

#include <string>

#include "proto/values/result.h"

namespace takt {

/// Drops a byte-order mark, and turns UTF-16 and UTF-32 into UTF-8. Other bytes stay as they are.
Result<std::string> decode_unicode(std::string bytes);

/// From any encoding that iconv knows by this name.
Result<std::string> convert_to_utf8(std::string bytes, const std::string& encoding);

}  // namespace takt
