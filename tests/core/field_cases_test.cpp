// Situations that trip schedulers up in real plants, each run through fold and the planner.
#include <fmt/core.h>
#include <gtest/gtest.h>

#include "core/model/defaults.h"
#include "core/planner/planner.h"
#include "core/state/fold.h"
#include "proto/json/json.h"
#include "tests/support/from_json.h"
#include "tests/support/large_plant.h"

namespace takt {
namespace {

using testing_support::event_from;
using testing_support::instant_from;
using testing_support::kMonday;
using testing_support::large_scenario;
using testing_support::scenario_from;

constexpr const char* kLunchBreak = R"("calendars": [{"id": "day", "shifts": [
    {"days": ["MON", "TUE", "WED", "THU", "FRI"], "start": "09:00", "end": "13:00"},
    {"days": ["MON", "TUE", "WED", "THU", "FRI"], "start": "14:00", "end": "18:00"}]}])";

class FieldCase : public ::testing::Test {
protected:
    void open(const std::string& plant, const std::string& orders, const std::string& now = "2027-01-04 00:00") {
        state_ = scenario_from(fmt::format(R"({{"plant": {{{}}}, "now": "{}", "orders": [{}]}})", plant, now, orders));
        publish(planner_.solve(state_));
    }
    /// Machine M1 works the calendar "day", and M2 is always open.
    void open_with_lunch(const std::string& orders, const std::string& now = "2027-01-04 00:00") {
        open(std::string(R"("machines": [{"id": "M1", "calendar": "day"}, {"id": "M2"}], )") + kLunchBreak, orders,
             now);
    }
    /// Order A: two steps of a minute for each unit, on M1 and then M2.
    void open_two_steps(int quantity, const std::string& more = "") {
        open(R"("machines": [{"id": "M1"}, {"id": "M2"}], "routes": [{"product": "P", "steps": [
                    {"id": "1", "options": [{"machine": "M1", "time_per_unit": "1m"}]},
                    {"id": "2", "options": [{"machine": "M2", "time_per_unit": "1m"}]}]}])",
             fmt::format(R"({{"id": "A", "product": "P", "quantity": {}{}}})", quantity, more));
    }

    void publish(const Result<v1::Schedule>& result) {
        ASSERT_TRUE(result.has_value()) << result.error().message;
        plan_ = *result;
        EXPECT_EQ(plan_.unplanned_size(), 0) << to_json(plan_);
    }
    void replan_at(const std::string& clock) {
        advance(state_, instant_from("2027-01-04 " + clock));
        publish(planner_.repair(state_, plan_));
    }
    void send(const std::string& clock, const std::string& fields) {
        advance(state_, instant_from("2027-01-04 " + clock));
        v1::Event event = event_from("{" + fields + "}");
        complete_event(event, state_, plan_);
        const Result<> folded = fold(state_, event);
        ASSERT_TRUE(folded.has_value()) << folded.error().message;
        replan_at(clock);
    }

    [[nodiscard]] const v1::Operation& row(const std::string& order, const std::string& step = "1") const {
        for (const v1::Operation& listed : plan_.operations()) {
            if (listed.order() == order && listed.step() == step) return listed;
        }
        ADD_FAILURE() << order << "/" << step << " is not in " << to_json(plan_);
        return v1::Operation::default_instance();
    }
    /// The start and end in the plant's time: "Mon 09:00-Mon 16:00".
    [[nodiscard]] std::string when(const std::string& order, const std::string& step = "1") const {
        const Zone zone = Zone::named(state_.plant().time_zone()).value_or(Zone());
        const v1::Operation& found = row(order, step);
        return zone.format(to_time(found.start()), "%a %H:%M-") + zone.format(to_time(found.end()), "%a %H:%M");
    }
    [[nodiscard]] Seconds setup_of(const std::string& order) const {
        return to_time(row(order).setup_end()) - to_time(row(order).setup_start());
    }
    [[nodiscard]] bool warns_of(const std::string& order) const {
        return std::ranges::any_of(plan_.warnings(),
                                   [&](const std::string& text) { return text.find(order) != std::string::npos; });
    }

    Planner planner_;
    v1::Scenario state_;
    v1::Schedule plan_;
};

/// An order of one step, on M1 unless `machine` says otherwise.
std::string job(const std::string& id, const std::string& time, const std::string& more = "",
                const std::string& machine = "M1") {
    return fmt::format(R"({{"id": "{}", "steps": [{{"id": "1", "options": [{{"machine": "{}", "time": "{}"}}]}}]{}}})",
                       id, machine, time, more);
}

std::string one_shift(const std::string& zone, const std::string& start, const std::string& end) {
    return fmt::format(
        R"("time_zone": "{}", "machines": [{{"id": "M1", "calendar": "c"}}], "calendars": [{{"id": "c", "shifts": [
        {{"days": ["MON", "TUE", "WED", "THU", "FRI", "SAT", "SUN"], "start": "{}", "end": "{}"}}]}}])",
        zone, start, end);
}

constexpr const char* kStartFirst = R"("started": {"order": "A", "step": "1", "machine": "M1"})";

TEST_F(FieldCase, WorkPausesOverABreakAndKeepsItsMachine) {
    open_with_lunch(job("A", "6h"));
    EXPECT_EQ(when("A"), "Mon 09:00-Mon 16:00");
    open_with_lunch(job("A", "5h"));
    send("09:00", kStartFirst);
    send("12:00", R"("order": )" + job("B", "10m", R"(, "due": "2027-01-04 12:00", "weight": 100)"));
    EXPECT_EQ(when("A"), "Mon 09:00-Mon 15:00");
    EXPECT_EQ(when("B"), "Mon 15:00-Mon 15:10");
}

TEST_F(FieldCase, WorkReleasedOnASaturdayStartsOnMonday) {
    open_with_lunch(job("A", "1h", R"(, "release": "2027-01-09 10:00")"));
    EXPECT_EQ(to_time(row("A").start()), instant_from("2027-01-11 09:00"));
}

TEST_F(FieldCase, AWholeDayHasNoGapAtMidnight) {
    open(one_shift("Africa/Johannesburg", "00:00", "24:00"), job("A", "7h"), "2027-01-04 20:00");
    EXPECT_EQ(when("A"), "Mon 20:00-Tue 03:00");
}

TEST_F(FieldCase, TheNightShiftIsShorterWhenTheClocksGoForward) {
    open(one_shift("Europe/Berlin", "22:00", "06:00"), job("A", "7h1m"), "2027-03-27 12:00");
    EXPECT_EQ(when("A"), "Sat 22:00-Sun 22:01");
}

TEST_F(FieldCase, TheWeekRepeatsForYears) {
    open_with_lunch(job("A", "6h", R"(, "release": "2035-06-02 00:00", "due": "2040-01-01 00:00")"));
    EXPECT_EQ(to_time(row("A").end()), instant_from("2035-06-04 16:00"));
}

TEST_F(FieldCase, EachOptionHasItsOwnSetupAndTheSameWork) {
    open_with_lunch(R"({"id": "A", "steps": [{"id": "1", "options": [{"machine": "M1", "setup": "10m", "time": "5h"},
                                                                     {"machine": "M2", "setup": "5m", "time": "5h"}]}]})",
                    "2027-01-04 09:00");
    send("09:00", R"("pin": {"order": "A", "step": "1", "machine": "M1"})");
    EXPECT_EQ(when("A"), "Mon 09:10-Mon 15:10");
    send("09:00", R"("pin": {"order": "A", "step": "1", "machine": "M2"})");
    EXPECT_EQ(when("A"), "Mon 09:05-Mon 14:05");
}

TEST_F(FieldCase, CancellingTheOrderInBetweenRecomputesALongerChangeover) {
    open(R"("machines": [{"id": "M1", "changeover": "t"}], "changeovers": [{"id": "t", "default": "5h", "entries": [
                {"from": "A", "to": "B", "time": "5m"}, {"from": "B", "to": "C", "time": "5m"}]}])",
         job("A", "1h") + "," + job("B", "1h", R"(, "after": ["A"])") + "," +
             job("C", "1h", R"(, "after": ["A", "B"])"));
    EXPECT_EQ(setup_of("C"), 5 * kMinute);
    send("00:00", R"("order_cancelled": {"order": "B"})");
    EXPECT_EQ(setup_of("C"), 5 * kHour);
    EXPECT_EQ(when("C"), "Mon 06:00-Mon 07:00");
}

TEST_F(FieldCase, TwoChangeoversShareTheOnlyTechnician) {
    const auto order = [](const char* id, const char* machine) {
        return fmt::format(
            R"({{"id": "{}", "steps": [{{"id": "1", "uses": [{{"resource": "technician", "phase": "SETUP"}}],
                               "options": [{{"machine": "{}", "setup": "30m", "time": "1h"}}]}}]}})",
            id, machine);
    };
    open(R"("machines": [{"id": "M1"}, {"id": "M2"}], "resources": [{"id": "technician", "capacity": 1}])",
         order("A", "M1") + "," + order("B", "M2"));
    EXPECT_EQ(std::abs(to_time(row("A").setup_start()) - to_time(row("B").setup_start())), 30 * kMinute);
}

TEST_F(FieldCase, WorkThatStartsEarlyEndsEarlyAndTheRestStaysPlanned) {
    open_two_steps(30, R"(, "release": "2027-01-04 02:00")");
    send("01:00", kStartFirst);
    EXPECT_EQ(when("A"), "Mon 01:00-Mon 01:30");
    EXPECT_EQ(when("A", "2"), "Mon 02:00-Mon 02:30");
    send("01:00", R"("order": )" + job("B", "10m"));
    EXPECT_EQ(when("B"), "Mon 01:30-Mon 01:40");
}

TEST_F(FieldCase, ALateFinishLeavesTheStandardAlone) {
    open_two_steps(30);
    send("00:00", kStartFirst);
    replan_at("02:00");
    EXPECT_EQ(when("A"), "Mon 00:00-Mon 02:00");
    send("03:00", R"("finished": {"order": "A", "step": "1"})");
    send("03:00", R"("order": {"id": "B", "product": "P", "quantity": 30})");
    EXPECT_EQ(to_time(state_.orders(0).progress(0).end()), kMonday + 3 * kHour);
    EXPECT_EQ(when("B"), "Mon 03:00-Mon 03:30");
}

TEST_F(FieldCase, TheLastStepMayStartFirstWithAWarning) {
    open_two_steps(30);
    send("00:10", R"("started": {"order": "A", "step": "2", "machine": "M2"})");
    EXPECT_EQ(plan_.operations_size(), 1);
    EXPECT_EQ(when("A", "2"), "Mon 00:10-Mon 00:40");
    EXPECT_TRUE(warns_of("A"));
}

TEST_F(FieldCase, APinHoldsThroughReplanningAndARestart) {
    open_with_lunch(
        R"({"id": "A", "steps": [{"id": "1", "options": [{"machine": "M1", "time": "1h"}, {"machine": "M2", "time": "1h"}]}]})");
    send("00:00", R"("pin": {"order": "A", "step": "1", "machine": "M1", "start": "2027-01-04 09:30"})");
    send("00:00", R"("order": )" + job("B", "1h"));
    publish(Planner().solve(scenario_from(to_json(state_)), {.budget = {.work = 2000}}));
    EXPECT_EQ(when("A"), "Mon 09:30-Mon 10:30");
    EXPECT_EQ(when("B"), "Mon 10:30-Mon 11:30");
}

TEST_F(FieldCase, ReportedPartsAreSubtractedOnce) {
    open_two_steps(34);
    send("00:00", kStartFirst);
    for (const char* count : {"5", "14", "14"}) {
        send("00:30", fmt::format(R"("progress": {{"order": "A", "step": "1", "good": {}}})", count));
    }
    for (const char* clock : {"00:30", "00:35", "00:40"}) {
        replan_at(clock);
        EXPECT_EQ(when("A"), "Mon 00:00-Mon 00:50");
    }
}

TEST_F(FieldCase, RunningWorkPausesOverABreakdown) {
    open_two_steps(30);
    send("00:00", kStartFirst);
    send("00:10", R"("machine_status": {"machine": "M1", "state": "DOWN"})");
    EXPECT_EQ(when("A"), "Mon 00:00-Mon 01:30");
    replan_at("01:15");
    EXPECT_EQ(when("A"), "Mon 00:00-Mon 02:30");
    send("01:20", R"("machine_status": {"machine": "M1", "state": "RUNNING"})");
    replan_at("01:30");
    EXPECT_EQ(when("A"), "Mon 00:00-Mon 01:40");
}

TEST_F(FieldCase, ScrapShrinksTheLaterStepsAndShows) {
    open_two_steps(10);
    send("00:10", R"("finished": {"order": "A", "step": "1", "scrap": 1})");
    EXPECT_EQ(quantity_of(row("A", "2")), 9);
    EXPECT_EQ(when("A", "2"), "Mon 00:10-Mon 00:19");
    EXPECT_TRUE(warns_of("A"));
}

TEST_F(FieldCase, AChangedOrderChangesThePlan) {
    open_two_steps(10);
    send("00:00", R"("order": {"id": "A", "product": "P", "quantity": 20, "due": "2027-01-04 00:30", "weight": 3})");
    EXPECT_EQ(when("A", "2"), "Mon 00:20-Mon 00:40");
    EXPECT_EQ(plan_.kpis().tardiness(), 3 * 10 * kMinute);
}

TEST_F(FieldCase, AStepOfNoTimeTakesNone) {
    open_with_lunch(job("A", "0m", "", "M2"));
    EXPECT_EQ(when("A"), "Mon 00:00-Mon 00:00");
}

TEST_F(FieldCase, AnEarlyTimeLimitStillGivesAPlanNoWorseThanItsStart) {
    state_ = large_scenario({.machines = 9, .orders = 30});
    publish(planner_.solve(state_, {.budget = {.work = 20000}}));
    const double start = plan_.kpis().objective();
    publish(planner_.solve(state_, {.from = plan_, .budget = {.time_used = [] { return 1.0; }}}));
    EXPECT_LE(plan_.kpis().objective(), start);
}

}  // namespace
}  // namespace takt
