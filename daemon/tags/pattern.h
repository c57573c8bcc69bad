#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "proto/values/result.h"

/// Topic patterns, such as "acme/+/{machine}/#", and text with places to fill, such as "WO-{number}".
namespace takt {

/// The levels that stood where a pattern has a name.
using Captures = std::map<std::string, std::string, std::less<>>;

std::vector<std::string_view> topic_levels(std::string_view topic);

/// A level is plain text, `+`, `{name}` or, at the end, `#`.
Result<> check_pattern(std::string_view pattern);

/// What to subscribe to.
std::string filter_of(std::string_view pattern);

std::optional<Captures> match_pattern(std::string_view pattern, std::string_view topic);

using PlaceLookup = std::function<std::optional<std::string>(std::string_view name)>;

/// Replaces each `{name}`. An error names the first that `look_up` does not know.
Result<std::string> fill_places(std::string_view text, const PlaceLookup& look_up);
Result<std::string> fill_places(std::string_view text, const Captures& captures);

}  // namespace takt
