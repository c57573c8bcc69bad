#include "core/model/validate.h"

#include <gtest/gtest.h>

#include "proto/json/json.h"

namespace takt {
namespace {

constexpr std::string_view kSoundPlant = R"({"id": "p", "machines": [{"id": "saw"}, {"id": "mill"}],
    "resources": [{"id": "crew", "skills": ["weld"]}],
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

TEST(Validate, ChecksTheMachinesPeopleAndCalendarsOfRealPlants) {
    const auto cycle = [](const std::string& fields) {
        return R"("calendars": [{"id": "c", "shifts": [{"start": "06:00", "end": "14:00", )" + fields + "}]}]";
    };
    expect_flaws(
        R"("plant": {%})", "plant.",
        {
            {R"("machines": [{"id": "x", "efficiency": 0}])", "machines[2].efficiency: 0 is not positive"},
            {R"("machines": [{"id": "x", "load": {}}])", "machines[2].load.capacity: missing"},
            {R"("machines": [{"id": "x", "load": {"capacity": 0}}])", "machines[2].load.capacity: 0"},
            {R"("machines": [{"id": "x", "last_load": 4000000000}])", "machines[2].last_load: 4000000000"},
            {R"("machines": [{"id": "x", "cleaning": {"time": 5}}])", "machines[2].cleaning.every: missing"},
            {R"("machines": [{"id": "x", "cleaning": {"every": 0, "time": 5}}])", "machines[2].cleaning.every: 0s"},
            {R"("machines": [{"id": "x", "cleaning": {"every": 5}}])", "machines[2].cleaning.time: missing"},
            {R"("machines": [{"id": "x", "soiled_since": "1950-01-01"}])", "machines[2].soiled_since: 1950"},
            {R"("machines": [{"id": "x", "changeovers": ["c"]}])", "machines[2].changeovers[0]: unknown"},
            {R"("changeovers": [{"id": "c"}], "machines": [{"id": "x", "changeover": "c", "changeovers": ["c"]}])",
             R"(machines[2].changeovers[0]: "c" is a duplicate)"},
            {R"("machines": [{"id": "x", "load": {"capacity": 2}}], "lines": [{"id": "l", "machines": ["x"]}])",
             R"(lines[0].machines[0]: "x" has a load, which cannot be combined with a line)"},
            {R"("resources": [{"id": "die", "mounted": true, "mounted_on": "saw"}])", "valid"},
            {R"("resources": [{"id": "die", "mounted": true, "capacity": 2}])", "resources[1].capacity: 2 cannot"},
            {R"("resources": [{"id": "die", "mounted_on": "saw"}])", R"(resources[1].mounted_on: "saw" is for)"},
            {R"("resources": [{"id": "die", "mounted": true, "mounted_on": "x"}])", "resources[1].mounted_on: unknown"},
            {R"("resources": [{"id": "Bo", "skills": ["a", "a"]}])", R"(resources[1].skills[1]: "a" is a duplicate)"},
            {R"("holidays": [{"first": "2028-02-29"}, {"first": "2027-05-01", "last": "2027-05-01"}])", "valid"},
            {R"("holidays": [{"first": "2027-02-29"}])", R"(holidays[0].first: "2027-02-29" is not a date)"},
            {R"("holidays": [{"first": "2027-02-02", "last": "2027-02-01"}])",
             R"(holidays[0].last: "2027-02-01" is before)"},
            {R"("calendars": [{"id": "c", "holidays": [{}]}])", "calendars[0].holidays[0].first: missing"},
            {cycle(R"("cycle": {"first": "2027-01-04", "length": 8, "on": [1, 8]})"), "valid"},
            {cycle(R"("cycle": {"first": "2027-01-04", "length": 8, "on": [9]})"),
             "calendars[0].shifts[0].cycle.on[0]: 9"},
            {cycle(R"("cycle": {"first": "2027-01-04", "length": 8})"), "calendars[0].shifts[0].cycle.on: missing"},
            {cycle(R"("cycle": {"first": "2027-01-04", "on": [1]})"), "calendars[0].shifts[0].cycle.length: 0"},
            {cycle(R"("cycle": {}, "days": ["MON"])"), "calendars[0].shifts[0].cycle: cannot stand beside days"},
        });
}

TEST(Validate, ChecksTheStepsOfRealPlants) {
    expect_flaws(
        R"("plant": {"calendars": [{"id": "c"}]}, "orders": [{"id": "A", "steps": [{"id": "1", %}]}])",
        "orders[0].steps[0].",
        {
            {R"("options": [{"id": "a", "machine": "saw"}, {"id": "b", "machine": "saw"}, {"id": "a", "machine": "mill"}])",
             "valid"},
            {R"("options": [{"id": "a", "machine": "saw"}, {"id": "a", "machine": "saw"}])",
             R"(options[1].id: "a" is a duplicate)"},
            {R"("options": [{"id": "a", "machine": "saw"}, {"machine": "saw"}])", "options[1].machine:"},
            {R"("options": [{"machine": "saw"}, {"id": "a", "machine": "saw"}])", "options[1].machine:"},
            {R"("options": [{"per_cycle": 0}])", "options[0].per_cycle: 0"},
            {R"("options": [{"size_per_unit": -1}])", "options[0].size_per_unit: -1"},
            {R"("options": [{"calendar": "c", "uses": [{"skill": "weld"}]}])", "valid"},
            {R"("options": [{"calendar": "d"}])", "options[0].calendar: unknown"},
            {R"("options": [{"calendar": "c", "machine": "saw"}])",
             R"(options[0].calendar: "c" cannot be combined with machine)"},
            {R"("options": [{"uses": [{"resource": "crew", "phase": "TRANSFER"}]}])",
             "options[0].uses[0].phase: TRANSFER"},
            {R"("options": [{}], "uses": [{"skill": "weld", "phase": "TRANSFER"}])",
             "uses[0].phase: TRANSFER cannot be combined with skill"},
            {R"("options": [{}], "uses": [{"skill": "welt"}])",
             R"(uses[0].skill: unknown skill "welt"; did you mean "weld"?)"},
            {R"("options": [{}], "uses": [{"skill": "weld", "resource": "crew"}])",
             R"(uses[0].skill: "weld" cannot stand beside)"},
            {R"("options": [{}], "uses": [{}])", "uses[0].resource: missing"},
            {R"("options": [{}], "yield": 95)", "yield: 95 is out of range"},
            {R"("options": [{}], "yield": 0)", "yield: 0 is out of range"},
            {R"("options": [{}], "send_ahead": 0)", "send_ahead: 0"},
            {R"("options": [{}], "split": {"parts": 0})", "split.parts: 0"},
            {R"("options": [{}], "split": {"min_quantity": 5, "max_quantity": 4})", "split.max_quantity: 4 is less"},
            {R"("options": [{}], "shelf_life": 5, "min_wait": 6)", "shelf_life: 5s is less than min_wait"},
            {R"("options": [{}], "produces": [{"quantity": 1}])", "produces[0].material: missing"},
            {R"("options": [{}], "attributes": {"": "red"})", R"(attributes: the value "red" has no name)"},
        });
}

TEST(Validate, RefusesPairsOfRulesOnOneStepOrOnNeighbours) {
    const auto steps = [](const std::vector<std::string>& fields) {
        std::string text;
        for (std::size_t step = 0; step < fields.size(); ++step) {
            text += fmt::format(R"({}{{"id": {}, {}{}}})", step == 0 ? "" : ",", step + 1, fields[step],
                                fields[step].starts_with(R"("options")") ? "" : R"(, "options": [{"machine": "saw"}])");
        }
        return R"("steps": [)" + text + "]";
    };
    const std::string plain = R"("name": "plain")";
    const std::string oven = R"("options": [{"machine": "oven"}])";
    const std::string split = R"("split": {"parts": 2})";
    const std::string ahead = R"("send_ahead": 5)";
    const std::string free = R"("min_lot": 2, )";
    expect_flaws(
        R"("plant": {"machines": [{"id": "oven", "load": {"capacity": 9}}, {"id": "old", "efficiency": 0.5}],
                     "lines": [{"id": "l", "machines": ["mill"]}], "routes": [{"product": "x", %}]})",
        "plant.routes[4].steps",
        {
            {steps({oven + ", " + split, ahead, ahead, plain, split, R"("feeds_next": true)", plain}), "valid"},
            {steps({ahead, split}), R"([1]: the send_ahead of step "1" cannot be combined with the split of step "2")"},
            {steps({ahead, oven}),
             R"([1]: the send_ahead of step "1" cannot be combined with the load of a machine of step "2")"},
            {steps({R"("max_wait": 5)", ahead, plain}),
             R"([1]: the send_ahead of step "2" cannot be combined with the max_wait)"},
            {steps({R"("transfer": 5)", oven}), R"([1]: the transfer of step "1" cannot be combined with the load)"},
            {steps({split + R"(, "transfer": 5)", plain}), "[0]: the transfer"},
            {steps({R"("feeds_next": true)", split}), "[1]: the feeds_next"},
            {steps({R"("options": [{"machine": "saw", "also": [{"machine": "oven"}]}])"}), "[0]: the also"},
            {steps({R"("options": [{"machine": "mill"}], )" + split}),
             R"([0]: the split of step "1" cannot be combined with the line)"},
            {steps({R"("yield": 0.9)", R"("after": ["1"])"}), "valid"},
            {steps({R"("yield": 0.9)", plain, R"("after": ["1", "2"])"}),
             "[0].yield: 0.9 cannot be combined with the after"},
            {free + steps({oven}), "[0].options: a machine with a load cannot be combined with min_lot"},
            {free + steps({split}), "[0].split:"},
            {free + steps({ahead}), "[0].send_ahead: 5 cannot"},
            {free + steps({R"("yield": 0.9)"}), "[0].yield: 0.9 cannot"},
            {free + steps({R"("shelf_life": 9)"}), "[0].shelf_life: 9s cannot"},
            {free + steps({R"("feeds_next": true)"}), "[0].feeds_next: true cannot"},
            {free + steps({R"("options": [{"per_cycle": 2}])"}), "[0].options[0].per_cycle: 2 cannot"},
            {free + steps({R"("options": [{"machine": "old"}])"}), "[0].options[0].machine: the efficiency 0.5"},
        });
}

TEST(Validate, ChecksTheOrdersAndAbsencesOfRealPlants) {
    const std::string cut =
        R"("steps": [{"id": "1", "split": {"max_quantity": 1}, "options": [{"machine": "saw", "id": "a"}]}], )";
    expect_flaws(
        R"("plant": {"machines": [{"id": "old", "efficiency": 0.001}]}, "orders": [{"id": "A", %}])", "orders[0].",
        {
            {cut + R"("quantity": 100000)", "valid"},
            {cut + R"("quantity": 100001)", "quantity: 100001 makes too many parts"},
            {R"("steps": [{"id": "1", "split": {"max_quantity": 0.5}, "options": [{}]}])",
             "quantity: 1 is cut into whole parts"},
            {R"("steps": [{"id": "1", "options": [{"machine": "old", "time": "4d"}]}])",
             R"(quantity: 1 makes step "1" too long)"},
            {R"("quantity": 1e9, "steps": [{"id": "1", "yield": 1e-9, "options": [{}]}])",
             "quantity: 1000000000 needs"},
            {cut +
                 R"("quantity": 2, "pins": [{"step": "1", "machine": "saw"}, {"step": "1", "part": 2, "machine": "saw", "option": "a"}])",
             "valid"},
            {cut + R"("pins": [{"step": "1", "machine": "saw", "option": "b"}])",
             R"(pins[0].option: "b" is not an option)"},
            {cut + R"("pins": [{"step": "1", "machine": "saw", "part": 0}])", "pins[0].part: 0"},
            {R"("product": "pin", "pins": [{"step": "cut", "machine": "saw", "part": 2}])",
             "pins[0].part: 2 is not a part"},
            {R"("product": "pin", "progress": [{"step": "cut", "machine": "saw", "start": "2027-01-01", "resources": ["Bo"]}])",
             "progress[0].resources[0]: unknown resource"},
        });
    expect_flaws(R"("downtimes": [{"start": "2027-01-01", "end": "2027-01-02", %}])", "downtimes[0].",
                 {
                     {R"("resource": "crew", "amount": 0.5)", "valid"},
                     {R"("reason": "flu")", "machine: missing"},
                     {R"("resource": "crow")", "resource: unknown"},
                     {R"("resource": "crew", "machine": "saw")", R"(resource: "crew" cannot stand beside machine)"},
                     {R"("resource": "crew", "amount": 0)", "amount: 0 is not positive"},
                     {R"("machine": "saw", "amount": 1)", "amount: 1 is for an absence"},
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
