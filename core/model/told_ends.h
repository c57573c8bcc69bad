#pragma once

#include <map>
#include <string>

#include "proto/values/time.h"

namespace takt {

/// An order's expected end that has moved by less is not news.
inline constexpr Seconds kMaterialShift = 5 * kMinute;

/// By order: the end that people were last told, where the published plan has a later one that they do not know yet.
using ToldEnds = std::map<std::string, Time>;

}  // namespace takt
