#include "core/model/validate.h"

#include <gtest/gtest.h>

#include "proto/json/json.h"

namespace takt {
namespace {

constexpr std::string_view kSoundPlant = R"({"id": "p", "machines": [{"id": "saw"}, {"id": "mill"}],
    "resources": [{"id": "crew", "capacity": 1}],
    "routes": [{"product": "pin", "batch_size": 1, "steps": [{"id": "cut", "options": [{"machine": "saw", "time": 1}]}]},
               {"product": "bar", "min_lot": 5, "steps": [{"id": "cut", "options": [{"machine": "saw", "time_per_unit": 60}]}]},
               {"product": "hub", "id": "a", "steps": [{"id": "cut", "options": [{"machine": "saw"}]}]},
               {"product": "hub", "id": "b", "steps": [{"id": "face", "options": [{"machine": "mill"}]}]}]})";

struct Flaw {
    std::string json;
    /// How the error begins.
    std::string error;
};

std::string fault_of(const Result<>& result) { return result ? "valid" : result.error().message; }

/// Validates the sound plant with these fields of a scenario merged into it.
std::string fault_with(const std::string& fields, Orphans orphans = Orphans::kRefuse) {
    v1::Scenario scenario;
    v1::Scenario addition;
    EXPECT_EQ(fault_of(read_json(kSoundPlant, *scenario.mutable_plant())), "valid");
    EXPECT_EQ(fault_of(read_json("{" + fields + "}", addition)), "valid");
    scenario.MergeFrom(addition);
    return fault_of(validate_scenario(scenario, orphans));
}

/// `frame` has a % where each flaw goes, and `path` is the way there.
void expect_flaws(const std::string& frame, const std::string& path, const std::vector<Flaw>& flaws) {
    for (const Flaw& flaw : flaws) {
        const std::string expected = flaw.error == "valid" ? flaw.error : path + flaw.error;
        const std::string fault = fault_with(std::string(frame).replace(frame.find('%'), 1, flaw.json));
        EXPECT_TRUE(fault.starts_with(expected)) << flaw.json << "\n" << fault << "\nshould begin " << expected;
    }
}

TEST(Validate, WordsAFaultForThePersonWhoMendsIt) {
    EXPECT_EQ(fault_with(R"("orders": [{"id": "A", "steps": [{"id": "1", "options": [{"machine": "mil"}]}]}])"),
              R"(orders[0].steps[0].options[0].machine: unknown machine "mil"; did you mean "mill"? (in "A"))");
    EXPECT_TRUE(fault_of(validate_scenario({})).starts_with("plant: missing"));
    EXPECT_TRUE(fault_of(validate_plant({})).starts_with("plant.id: missing"));
}

TEST(Validate, ChecksMasterData) {
    expect_flaws(
        R"("plant": {%})", "plant.",
        {
            {R"("calendars": [{"id": "never"}], "machines": [{"id": "idle", "calendar": "never"}])", "valid"},
            {R"("machines": [{"id": "saw"}])", R"(machines[2].id: "saw" is a duplicate)"},
            {R"("machines": [{"id": "x", "calendar": "c"}])", R"(machines[2].calendar: unknown calendar "c")"},
            {R"("machines": [{"id": "x", "changeover": "c"}])", "machines[2].changeover: unknown"},
            {R"("machines": [{"id": ")" + std::string(2000, 'x') + R"("}])", "machines[2].id: \"xxx"},
            {R"("calendars": [{"id": "c", "shifts": [{"start": "06:00", "end": "14:00"}]}])",
             "calendars[0].shifts[0].days: missing"},
            {R"("calendars": [{"id": "c", "shifts": [{"days": ["MON"], "start": "06:00", "end": "25:00"}]}])",
             R"(calendars[0].shifts[0].end: "25:00")"},
            {R"("calendars": [{"id": "c", "closed": [{"start": "2027-01-01", "end": "2027-01-01"}]}])",
             "calendars[0].closed[0].end:"},
            {R"("changeovers": [{"id": "c", "entries": [{"from": "a", "to": "b"}, {"from": "b", "to": "a"}, {"to": "b"}]}])",
             "valid"},
            {R"("changeovers": [{"id": "c", "entries": [{"to": "b"}, {"from": "b", "to": "b"}, {"to": "b"}]}])",
             "changeovers[0].entries[2]: from"},
            {R"("changeovers": [{"id": "c", "entries": [{"from": "*", "to": "*"}]}])",
             "changeovers[0].entries[0]: from"},
            {R"("resources": [{"id": "steam"}])", "valid"},
            {R"("lines": [{"id": "l", "machines": ["saw", "saw"]}])", R"(lines[0].machines[1]: "saw" is a duplicate)"},
            {R"("lines": [{"id": "l", "machines": ["oven"]}])", "lines[0].machines[0]: unknown machine"},
            {R"("objective": {"makespan": -1})", "objective.makespan: -1 is out of range"},
            {R"("policy": {"default_downtime": 0})", "policy.default_downtime: 0s"},
            {R"("policy": {"dispatch_length": 0})", "policy.dispatch_length: 0"},
        });
}

TEST(Validate, ChecksRoutes) {
    const std::string step = R"("steps": [{"id": "1", "options": [{}]}])";
    expect_flaws(
        R"("plant": {"routes": [{%}]})", "plant.routes[4].",
        {
            {R"("product": "x")", "steps: missing"},
            {R"("product": "hub", )" + step, "id: missing"},
            {R"("product": "hub", "id": "a", )" + step, R"(id: "a" is a duplicate)"},
            {R"("product": "x", "batch_size": 0, )" + step, "batch_size: 0 is not positive"},
            {R"("product": "x", "batch_size": 2, "min_lot": 1, )" + step,
             "batch_size: 2 cannot be combined with min_lot"},
            {R"("product": "x", "min_lot": 1, "steps": [{"id": "1", "max_wait": 0, "options": [{}]}])",
             "steps[0].max_wait: 0s cannot"},
            {R"("product": "x", "min_lot": 1, "steps": [{"id": "1", "transfer": 5, "options": [{}]}])",
             "steps[0].transfer: 5s cannot"},
            {R"("product": "x", "min_lot": 1, "steps": [{"id": "1", "after": ["2"], "options": [{}]}, {"id": "2", "options": [{}]}])",
             "steps[0].after:"},
        });
}

TEST(Validate, ChecksSteps) {
    expect_flaws(
        R"("orders": [{"id": "A", "steps": [{"id": "1", %}]}])", "orders[0].steps",
        {
            {R"("options": [])", "[0].options: missing"},
            {R"("options": [{"machine": "saw"}, {"machine": "saw"}])", "[0].options[1].machine:"},
            {R"("options": [{"machine": "saw", "also": [{"machine": "saw"}]}])", "[0].options[0].also[0].machine:"},
            {R"("options": [{"time": "4000d"}])", "[0].options[0].time: 4000d is out of range"},
            {R"("options": [{}], "min_wait": 60, "max_wait": 59)", "[0].max_wait: 59s is less than min_wait"},
            {R"("options": [{}], "min_wait": 60, "max_wait": 60, "uses": [{"resource": "crew", "amount": 9}])",
             "valid"},
            {R"("options": [{}], "uses": [{"resource": "crow"}])", "[0].uses[0].resource: unknown"},
            {R"("options": [{}], "consumes": [{"material": "steel", "per_unit": -1}])", "[0].consumes[0].per_unit: -1"},
            {R"("options": [{}]}, {"id": "1", "options": [{}])", R"([1].id: "1" is a duplicate)"},
            {R"("options": [{}], "after": ["9"])", R"([0].after[0]: unknown step "9")"},
            {R"("options": [{}], "after": ["2"]}, {"id": "2", "options": [{}], "after": ["1"])",
             R"(: the "after" lists form a cycle, "1" after "2" after "1")"},
            {R"("options": [{}], "transfer": 5}, {"id": "2", "options": [{}], "after": ["1"]}, {"id": "3", "options": [{}], "after": ["1"])",
             "[0].transfer:"},
        });
}

TEST(Validate, ChecksOrders) {
    expect_flaws(
        R"("orders": [{"id": "A", %}])", "orders[0].",
        {
            {R"("product": "hub", "after": ["A", "gone"], "due": "9999-12-31", "release": "0001-01-01")", "valid"},
            {R"("hold": true)", "product: missing"},
            {R"("product": "hubs")", R"(product: unknown product "hubs"; did you mean "hub"? (in "A"))"},
            {R"("product": "hub", "route": "c")", R"(route: unknown route "c")"},
            {R"("product": "hub", "quantity": 0)", "quantity: 0 is not positive"},
            {R"("product": "hub", "weight": -1)", "weight: -1"},
            {R"("product": "hub", "release": "3027-01-01")", "release: 3027-01-01T00:00:00Z is out of range"},
            {R"("product": "pin", "quantity": 1e12)", "quantity: 1000000000000 in batches of 1"},
            {R"("product": "bar", "quantity": 1e9)", R"(quantity: 1000000000 makes step "cut" too long)"},
            {R"("product": "bar", "quantity": 2.5)", "quantity: 2.5 is fractional"},
            {R"("product": "hub", "pins": [{"step": "face", "machine": "mill"}])", "valid"},
            {R"("product": "pin", "pins": [{"step": "cut", "machine": "mill"}])",
             R"(pins[0].machine: "mill" is not an option)"},
            {R"("product": "pin", "pins": [{"step": "cut", "lot": 2, "machine": "saw"}])",
             "pins[0].lot: 2 is not a lot"},
            {R"("product": "pin", "progress": [{"step": "cut", "machine": "mill", "start": "2027-01-01"}])", "valid"},
            {R"("product": "pin", "progress": [{"step": "cut", "start": "2027-01-01"}])",
             "progress[0].machine: missing"},
            {R"("product": "pin", "progress": [{"step": "cut"}])", "progress[0].start: missing"},
            {R"("product": "pin", "progress": [{"step": "x", "end": "2027-01-01"}])", "progress[0].step: unknown"},
            {R"("product": "pin", "progress": [{"step": "cut", "start": "2027-01-02", "end": "2027-01-01"}])",
             "progress[0].end:"},
            {R"("product": "bar", "progress": [{"step": "cut", "lot": 7, "end": "2027-01-01"}])",
             "progress[0].quantity: missing"},
            {R"("product": "pin", "pins": [{"step": "cut", "machine": "saw"}, {"step": "cut", "lot": 1, "machine": "saw"}])",
             "pins[1]: step"},
        });
}

TEST(Validate, ChecksTheRestOfAScenario) {
    const std::string day = R"("start": "2027-01-01", "end": "2027-01-02")";
    std::string many_lots;
    for (int order = 0; order < 51; ++order)
        many_lots +=
            fmt::format(R"({}{{"id": {}, "product": "pin", "quantity": 20000}})", order == 0 ? "" : ",", order);
    expect_flaws(
        "%", "",
        {
            {R"("orders": [{"id": "A", "product": "pin"}, {"id": "A", "product": "pin"}])",
             R"(orders[1].id: "A" is a duplicate)"},
            {R"("orders": [)" + many_lots + "]", "orders[50]: brings the scenario to 1020000 operations"},
            {R"("now": "1950-01-01")", "now: 1950"},
            {R"("materials": [{"id": "m", "stock": -3}])", "valid"},
            {R"("materials": [{"id": "m"}, {"id": "m"}])", "materials[1].id:"},
            {R"("materials": [{"id": "m", "deliveries": [{"quantity": 1}]}])",
             "materials[0].deliveries[0].time: missing"},
            {R"("downtimes": [{"machine": "oven", )" + day + "}]", "downtimes[0].machine: unknown"},
            {R"("downtimes": [{"machine": "saw", "start": "2027-01-01"}])", "downtimes[0].end: missing"},
            {R"("downtimes": [{"machine": "saw", "cancelled": true, )" + day + "}]", "downtimes[0].cancelled:"},
        });
}

TEST(Validate, KeepsWhatANewPlantOrphaned) {
    for (const char* order :
         {R"("product": "gone")", R"("product": "hub", "route": "gone")",
          R"("steps": [{"id": "1", "options": [{"machine": "gone"}], "uses": [{"resource": "gone"}]}])",
          R"("product": "pin", "pins": [{"step": "cut", "machine": "gone"}])",
          R"("product": "pin", "progress": [{"step": "gone", "lot": 9, "machine": "gone", "end": "2027-01-01"}])"}) {
        const std::string fields = fmt::format(R"("orders": [{{"id": "A", {}}}])", order);
        EXPECT_NE(fault_with(fields), "valid") << order;
        EXPECT_EQ(fault_with(fields, Orphans::kKeep), "valid");
    }
    EXPECT_NE(fault_with(R"("orders": [{"id": "A", "product": "pin", "quantity": 1e9}])", Orphans::kKeep), "valid");
}

}  // namespace
}  // namespace takt
