#include "daemon/simulator/simulated_floor.h"

#include <gmock/gmock.h>

#include <algorithm>

#include "daemon/cli/link/outgoing.h"
#include "daemon/cli/offline/next_jobs.h"
#include "proto/json/json.h"

namespace takt::simulation {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

/// Thursday, 1 January 1970, 08:00.
constexpr Time kFloorStart = 8 * kHour;

/// A saw that is closed from 12:00 to 13:00, and a lathe that is always open.
v1::Scenario two_machine_floor() {
    v1::Scenario scenario;
    EXPECT_TRUE(read_json(R"({
        "plant": {"id": "shop",
                  "calendars": [{"id": "day", "shifts": [{"days": ["THU", "FRI"], "start": "08:00", "end": "12:00"},
                                                         {"days": ["THU", "FRI"], "start": "13:00", "end": "20:00"}]}],
                  "machines": [{"id": "saw", "calendar": "day"}, {"id": "lathe"}],
                  "routes": [{"product": "shaft", "steps": [{"id": "cut", "options": [{"machine": "saw"}]},
                                                            {"id": "turn", "options": [{"machine": "lathe"}]}]}]},
        "now": "1970-01-01T08:00:00Z",
        "orders": [{"id": "A", "product": "shaft", "due": "1970-01-03T08:00:00Z"}]})",
                          scenario));
    return scenario;
}

/// A list of one entry, whose times are in hours of the day.
v1::DispatchList list_of_one(const std::string& machine, const OperationKey& operation, v1::DispatchEntry::State state,
                             Time setup_start, Time start, Time end) {
    v1::DispatchList list;
    list.set_machine(machine);
    v1::DispatchEntry& entry = *list.add_entries();
    operation.write_to(entry);
    entry.set_state(state);
    *entry.mutable_setup_start() = to_timestamp(setup_start * kHour);
    *entry.mutable_setup_end() = *entry.mutable_start() = to_timestamp(start * kHour);
    *entry.mutable_end() = to_timestamp(end * kHour);
    return list;
}

std::vector<v1::Event> floor_events_until(SimulatedFloor& floor, Time end) {
    std::vector<v1::Event> all;
    while (floor.now() < end) std::ranges::move(floor.advance(end), std::back_inserter(all));
    return all;
}

std::vector<std::string> floor_diary(SimulatedFloor& floor, Time end) {
    std::vector<std::string> lines;
    for (const v1::Event& event : floor_events_until(floor, end)) {
        const std::string kind = v1::Event::descriptor()->FindFieldByNumber(event.kind_case())->name();
        lines.push_back(Zone().format(to_time(event.time()), "%H:%M ") + kind + " " + event.started().machine() +
                        event.finished().machine() + event.machine_status().machine());
    }
    return lines;
}

TEST(SimulatedFloor, KeepsToTheListedTimesAndPausesOverClosedTime) {
    SimulatedFloor floor(two_machine_floor(), kFloorStart, {});
    floor.follow(list_of_one("saw", {"A", "cut"}, v1::DispatchEntry::READY, 9, 10, 15));
    EXPECT_THAT(floor_diary(floor, kDay),
                ElementsAre("09:00 machine_status saw", "10:00 started saw", "15:00 finished saw"));
    EXPECT_TRUE(floor.is_finished());
    EXPECT_THAT(floor.completions(), IsEmpty());
}

TEST(SimulatedFloor, SetsUpEarlyButWaitsForPartsThatTheListExpectedSooner) {
    SimulatedFloor floor(two_machine_floor(), kFloorStart, {});
    floor.follow(list_of_one("saw", {"A", "cut"}, v1::DispatchEntry::READY, 8, 8, 11));
    floor.follow(list_of_one("lathe", {"A", "turn"}, v1::DispatchEntry::WAITING, 9, 10, 12));
    EXPECT_THAT(floor_diary(floor, kDay),
                ElementsAre("08:00 started saw", "09:00 machine_status lathe", "11:00 finished saw",
                            "11:00 started lathe", "13:00 finished lathe"));
    ASSERT_EQ(floor.completions().size(), 1);
    EXPECT_EQ(floor.completions().front().time, 13 * kHour);
}

TEST(SimulatedFloor, KeepsTheStartThatAnUnreportedTransferLeadsTo) {
    v1::Scenario scenario = two_machine_floor();
    *scenario.mutable_plant()->mutable_routes(0)->mutable_steps(0)->mutable_transfer() = to_duration(2 * kHour);
    SimulatedFloor floor(scenario, kFloorStart, {});
    floor.follow(list_of_one("saw", {"A", "cut"}, v1::DispatchEntry::READY, 8, 8, 9));
    const auto list_turning_at = [&](Time start) {
        v1::DispatchList list =
            list_of_one("lathe", {"A", "turn"}, v1::DispatchEntry::WAITING, start - 2, start, start + 1);
        *list.mutable_entries(0)->mutable_setup_end() = list.entries(0).setup_start();
        floor.follow(list);
    };
    list_turning_at(11);
    EXPECT_THAT(floor_diary(floor, 10 * kHour), ElementsAre("08:00 started saw", "09:00 finished saw"));
    list_turning_at(12);
    EXPECT_THAT(floor_diary(floor, kDay), ElementsAre("11:00 started lathe", "12:00 finished lathe"));
}

TEST(SimulatedFloor, TrustsTheListAboutAnOrderFromElsewhere) {
    SimulatedFloor floor(two_machine_floor(), kFloorStart, {});
    floor.follow(list_of_one("lathe", {"X", "turn"}, v1::DispatchEntry::WAITING, 8, 8, 9));
    EXPECT_THAT(floor_diary(floor, 10 * kHour), IsEmpty());
    floor.follow(list_of_one("lathe", {"X", "turn"}, v1::DispatchEntry::READY, 8, 8, 9));
    EXPECT_THAT(floor_diary(floor, kDay), ElementsAre("10:00 started lathe", "11:00 finished lathe"));
}

TEST(SimulatedFloor, TakesUpRunningWorkAndDropsCancelledWork) {
    SimulatedFloor floor(two_machine_floor(), kFloorStart, {});
    floor.follow(list_of_one("saw", {"A", "cut"}, v1::DispatchEntry::RUNNING, 6, 6, 9));
    floor.follow(list_of_one("lathe", {"X", "turn"}, v1::DispatchEntry::RUNNING, 6, 6, 20));
    EXPECT_THAT(floor_diary(floor, 10 * kHour), ElementsAre("09:00 finished saw"));
    v1::DispatchList emptied;
    emptied.set_machine("lathe");
    floor.follow(emptied);
    EXPECT_THAT(floor_diary(floor, kDay), IsEmpty());
}

TEST(SimulatedFloor, WorkIsHeldUpByExactlyItsOverrunAndItsBreakdowns) {
    const Disturbances luck{.overrun_share = 1, .breakdown_gap = 2 * kHour, .repair_time = 20 * kMinute};
    SimulatedFloor floor(two_machine_floor(), kFloorStart, luck);
    floor.follow(list_of_one("lathe", {"X", "turn"}, v1::DispatchEntry::READY, 8, 8, 28));

    Seconds down = 0;
    Time finished = 0;
    for (const v1::Event& event : floor_events_until(floor, 5 * kDay)) {
        if (event.has_finished()) finished = to_time(event.time());
        if (finished != 0 || event.machine_status().machine() != "lathe") continue;
        down += to_time(event.time()) * (event.machine_status().state() == v1::MachineState::DOWN ? -1 : 1);
    }
    EXPECT_GT(down, 0);
    EXPECT_EQ(finished, kFloorStart + luck.actual_work({"X", "turn"}, 20 * kHour) + down);
}

TEST(SimulatedFloor, OneSeedGivesTheSameLuckToDifferentPlans) {
    const auto luck_of = [](std::uint64_t seed, Time start) {
        SimulatedFloor floor(two_machine_floor(), kFloorStart,
                             {.seed = seed, .arrival_gap = 9 * kHour, .breakdown_gap = 5 * kHour});
        floor.follow(list_of_one("saw", {"A", "cut"}, v1::DispatchEntry::READY, start, start, start + 2));
        std::vector<v1::Event> events = floor_events_until(floor, 9 * kDay);
        std::erase_if(events, [](const v1::Event& event) {
            return !event.has_order() && event.machine_status().state() != v1::MachineState::DOWN;
        });
        return to_json_array(events);
    };
    EXPECT_THAT(luck_of(1, 8), testing::AllOf(HasSubstr("NEW-3"), HasSubstr("DOWN")));
    EXPECT_EQ(luck_of(1, 8), luck_of(1, 14));
    EXPECT_NE(luck_of(1, 8), luck_of(2, 8));
}

TEST(SimulatedFloor, AnArrivalHasItsModelsLeadTime) {
    EXPECT_EQ(steady_arrival_gap(two_machine_floor(), kFloorStart), 2 * kDay);
    SimulatedFloor floor(two_machine_floor(), kFloorStart, {.arrival_gap = kHour});
    const std::vector<v1::Event> events = floor.advance(kNever);
    ASSERT_EQ(events.size(), 1);
    EXPECT_EQ(to_time(events.front().order().due()), floor.now() + 2 * kDay);
}

TEST(NextJobs, CountsAJobPutInTakenOutOrMovedOnce) {
    const auto changes = [](std::string_view before, std::string_view begun, std::string_view after) {
        NextJobs next_jobs;
        const auto see = [&](std::string_view orders) {
            v1::DispatchList list;
            for (const char order : orders) list.add_entries()->set_order(std::string(1, order));
            next_jobs.see(list);
        };
        see(before);
        next_jobs.begin({std::string(begun), ""});
        see(after);
        return next_jobs.changes();
    };
    EXPECT_EQ(changes("ABCDEFG", "A", "BCDEGF"), 0);
    EXPECT_EQ(changes("AB", "", "ABX"), 0);
    EXPECT_EQ(changes("AB", "", "XAB"), 1);
    EXPECT_EQ(changes("ABCDEF", "", "BCDEF"), 1);
    EXPECT_EQ(changes("ABCDE", "", "EABCD"), 1);
    EXPECT_EQ(changes("ABCDE", "", "EDCBA"), 4);
}

TEST(Disturbances, ComeAtTheStatedRatesAndSizes) {
    const Disturbances luck{.overrun_share = 0.2, .scrap_share = 0.05, .breakdown_gap = 100 * kHour};
    constexpr std::uint32_t kDraws = 10'000;
    double overruns = 0;
    double scrapped = 0;
    double hours_between_breakdowns = 0;
    for (std::uint32_t lot = 1; lot <= kDraws; ++lot) {
        const Seconds work = luck.actual_work({"A", "cut", lot}, 1000);
        const double scrap = luck.scrap({"A", "cut", lot}, 50);
        ASSERT_TRUE(work == 1000 || (work >= 1100 && work <= 1600)) << work;
        ASSERT_LE(scrap, 5);
        ASSERT_EQ(luck.scrap({"A", "cut", lot}, 1), 0);
        overruns += work > 1000 ? 1 : 0;
        scrapped += scrap > 0 ? 1 : 0;
        hours_between_breakdowns += static_cast<double>(luck.breakdown("saw", lot).after) / kHour;
    }
    EXPECT_NEAR(overruns / kDraws, 0.2, 0.015);
    EXPECT_NEAR(scrapped / kDraws, 0.05, 0.01);
    EXPECT_NEAR(hours_between_breakdowns / kDraws, 100, 4);
}

TEST(SplitEvents, KeepsTheTextAndGivesIdsOnlyWhereMissing) {
    EventIds ids("test");
    const auto events = split_events(R"([{"id": 1.50, "x": "],{"}, { }] [] {"time": 0.10})", ids);
    ASSERT_TRUE(events) << events.error().message;
    ASSERT_EQ(events->size(), 3);
    EXPECT_EQ(events->at(0).id, "1.50");
    EXPECT_EQ(events->at(0).json, R"({"id": 1.50, "x": "],{"})");
    EXPECT_EQ(events->at(1).json, R"({"id":")" + ids.name() + R"(-1" })");
    EXPECT_EQ(events->at(2).json, R"({"id":")" + ids.name() + R"(-2","time": 0.10})");
}

TEST(SplitEvents, SaysWhereTheTextGoesWrong) {
    for (const auto& [text, place] :
         {std::pair("", "line 1, column 1:"), std::pair("[{},\n 5]", "line 2, column 2:"),
          std::pair("[{} {}]", "line 1, column 5:"), std::pair(R"({} {"id": ""})", "line 1, column 4:")}) {
        EventIds ids("test");
        const auto events = split_events(text, ids);
        ASSERT_FALSE(events) << text;
        EXPECT_THAT(events.error().message, HasSubstr(place));
    }
}

}  // namespace
}  // namespace takt::simulation
