#pragma once

#include "core/model/defaults.h"
#include "core/rules/frame/rule.h"

namespace takt {

/// Rule 4. Each option has its working time from the CalendarCache, and `earliest_slot` keeps to it.
class Calendars : public Rule {
public:
    using Rule::Rule;

    static void compile_step(Problem& /*problem*/, const v1::Step& step, Operation& pattern, std::string& /*fault*/) {
        pattern.pausable = is_pausable(step);
    }
};

}  // namespace takt
