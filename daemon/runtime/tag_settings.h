#pragma once

#include <string>

#include "daemon/tags/rule.h"

namespace takt {

/// Sets one key of a rule, such as "topic", "states.18" or "fields.order". Each "state" adds to the list.
Result<> assign_rule_key(TagRule& rule, const std::string& key, const std::string& text);

}  // namespace takt
