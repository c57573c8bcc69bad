#pragma once

#include <string>

namespace takt::testing_support {

/// Brackets are cut and drilled at a minute each, and `orders` is the list's content. Rails come in batches of 40, and
/// pins in free lots.
inline std::string bracket_shop(const std::string& orders) {
    const std::string steps = R"("steps": [
        {"id": "cut", "consumes": [{"material": "bar", "per_unit": 1}], "options": [{"machine": "saw", "time_per_unit": "1m"}]},
        {"id": "drill", "options": [{"machine": "drill", "time_per_unit": "1m"}]}])";
    return R"({"plant": {"id": "shop",
        "calendars": [{"id": "lunch", "shifts": [{"days": ["MON"], "start": "00:00", "end": "12:00"},
                                                 {"days": ["MON"], "start": "13:00", "end": "24:00"}]}],
        "machines": [{"id": "saw", "calendar": "lunch"}, {"id": "drill"},
                     {"id": "oven", "cleaning": {"every": "8h", "time": "1h"}}],
        "routes": [{"product": "bracket", )" +
           steps + R"(}, {"product": "rail", "batch_size": 40, )" + steps + R"(}, {"product": "pin", "min_lot": 10, )" +
           steps +
           R"(}, {"product": "cake", "steps": [{"id": "bake", "options": [{"machine": "oven", "time": "4h"}]}]}]},
        "materials": [{"id": "bar", "stock": 1000}, {"id": "bracket"}, {"id": "rail"}, {"id": "pin"}],
        "orders": [)" +
           orders + "]}";
}

/// An event's fields for a report on order A. `more` begins with a comma.
inline std::string report_of_a(const std::string& kind, const std::string& step, const std::string& more = "") {
    const std::string machine = step == "cut" ? "saw" : (step == "bake" ? "oven" : step);
    return '"' + kind + R"(": {"order": "A", "step": ")" + step + '"' +
           (kind == "started" ? R"(, "machine": ")" + machine + '"' : "") + more + "}";
}

}  // namespace takt::testing_support
