#pragma once

#include "core/search/residual.h"

namespace takt {

/// The general search, for plants in which no lot blocks a machine or spoils: any calendars, changeovers, choices of
/// machine, precedences, crews, materials and pins, under any objective that never rewards waiting.
bool search_graph(Residual& residual, const Budget& budget);

}  // namespace takt
