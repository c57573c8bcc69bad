#pragma once

#include "core/search/frame/open_work.h"

namespace takt {

/// The general search, for plants in which no lot blocks a machine or spoils: any calendars, changeovers, choices of
/// machine, precedences, crews, materials and pins, under any objective that never rewards waiting.
bool search_graph(OpenWork& open_work, const Budget& budget);

}  // namespace takt
