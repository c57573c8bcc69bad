#pragma once

#include <optional>
#include <string>

#include "takt/v1/scenario.pb.h"
#include "takt/v1/schedule.pb.h"

/// Small shops and schedules for the checker's tests.
namespace takt::testing_support {

/// Rows of "order step machine setup_start setup_end start end leave", in minutes after now and split by ";".
/// "-" is no machine. A row may go on with "lot 2", "of 5" (its quantity), "aux", "option fast", "part 2", "load 1",
/// "cleaning", and for each turn "by use resource start end".
v1::Schedule rows(const std::string& text, const std::string& unplanned = "");

/// Orders A and B of product P, which has these steps, on machines M1 and M2.
struct Shop {
    std::string steps = R"({"id": "1", "options": [{"machine": "M1", "time": "10m"}]},
                           {"id": "2", "options": [{"machine": "M2", "time": "10m"}]})";
    std::string route;
    std::string plant;
    std::string m1;
    std::string a;
    /// Order B is left out unless this is set.
    std::optional<std::string> b;
    std::string rest;

    [[nodiscard]] v1::Scenario scenario() const;
    /// The distinct faults, as "rule:order", in order.
    [[nodiscard]] std::string faults(const v1::Schedule& schedule) const;
    [[nodiscard]] std::string faults(const std::string& text, const std::string& unplanned = "") const {
        return faults(rows(text, unplanned));
    }
    /// The same for the beginning of a plan.
    [[nodiscard]] std::string excerpt_faults(const std::string& text) const;
};

/// Step 1 on M1, with these fields.
std::string one_step(const std::string& fields, const std::string& option = R"("time": "10m")");
/// And then step 2, of ten minutes on M2.
std::string two_steps(const std::string& first);

}  // namespace takt::testing_support
