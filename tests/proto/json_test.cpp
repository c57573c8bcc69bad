#include "proto/json/json.h"

#include <gtest/gtest.h>

#include <limits>
#include <random>

#include "proto/json/binary.h"
#include "proto/json/events.h"
#include "takt/v1/dispatch.pb.h"

namespace takt {
namespace {

/// The canonical form of a text, or its error.
template <typename Message = v1::Order>
std::string reread(std::string_view text, const Zone& zone = {}) {
    Message message;
    const Result<> read = read_json(text, message, zone);
    return read ? to_json(message) : read.error().message;
}

constexpr std::string_view kVariedScenario = R"({
    "now": "2027-01-04 07:00",
    "plant": {"id": "p", "timeZone": "Europe/Berlin", "machines": [{"id": "Säge \"1\"\n\\", "buffer": 0}],
              "calendars": [{"id": "c", "shifts": [{"days": ["mon", "Tue"], "start": "06:00", "end": "14:00"}]}],
              "objective": {"makespan": 1e-9, "cost": 0}},
    "orders": [{"id": 7, "quantity": 0.1, "due": "2027-01-05", "weight": 123456789.125, "after": ["a", "b"],
                "steps": [{"id": "s", "pausable": false, "max_wait": 0, "options": [{"timePerUnit": "0.000000001s"}, {}]}]}]})";

TEST(ReadJson, TakesOtherSpellingsAndNumbersAsIds) {
    EXPECT_EQ(reread(R"({"id": 12345678901234567890123, "product": 1.10, "quantity": "7", "due": null})"),
              R"({"id":"12345678901234567890123","product":"1.10","quantity":7})");
    EXPECT_EQ(reread<v1::Use>(R"({"phase": "setup", "offset": 90})"), R"({"phase":"SETUP","offset":"90s"})");
    EXPECT_EQ(reread<v1::Pin>("\xEF\xBB\xBF{\r\n\"lot\": 2.0\r\n}\r\n"), R"({"lot":2})");
}

TEST(ReadJson, SkipsWhatALaterDaemonHasAdded) {
    const std::string_view text = R"({"id": "A", "colour": {"deep": [1]}, "quantity": 3})";
    v1::Order order;
    EXPECT_FALSE(read_json(text, order));
    ASSERT_TRUE(read_daemon_json(text, order));
    EXPECT_EQ(order.quantity(), 3);
}

TEST(ReadJson, TakesNamesAndValuesAndWritesThemSorted) {
    EXPECT_EQ(reread(R"({"labels": {"z": 1.50, "a\"": "", "gone": null, "m": "x"}, "attributes": {}})"),
              R"({"labels":{"a\"":"","m":"x","z":"1.50"}})");
    EXPECT_EQ(reread(R"({"labels": {"a": 1, "a": 2}})"), "labels.a: given twice; expected each name once");
    EXPECT_EQ(reread(R"({"labels": {"a": ["b"]}})"), "labels.a: expected text, found a list");
    EXPECT_TRUE(reread(R"({"labels": ["a"]})").starts_with("labels: expected names and values"));
    EXPECT_TRUE(reread("{\"labels\": {\"\xE4\": 1}}").ends_with("as UTF-8"));
    EXPECT_EQ(reread<v1::Shift>(R"({"cycle": {"first": "2027-03-01", "length": 8, "on": [1, "2", 3.0]}})"),
              R"({"cycle":{"first":"2027-03-01","length":8,"on":[1,2,3]}})");
}

TEST(CanonicalBytes, AreTheSameForEqualMaps) {
    v1::Order rising;
    v1::Order falling;
    for (int number = 0; number < 50; ++number) {
        (*rising.mutable_labels())[std::to_string(number)] = "x";
        (*falling.mutable_labels())[std::to_string(49 - number)] = "x";
    }
    EXPECT_EQ(canonical_bytes(rising), canonical_bytes(falling));
    ASSERT_TRUE(read_binary(canonical_bytes(rising), falling));
    EXPECT_EQ(to_json(falling), to_json(rising));
    EXPECT_EQ(canonical_bytes(v1::Order()), "");
}

TEST(ReadJson, KeepsZeroApartFromMissing) {
    EXPECT_EQ(reread<v1::Step>(R"({"maxWait": 0, "pausable": false})"), R"({"max_wait":"0s","pausable":false})");
    EXPECT_EQ(reread(R"({"weight": 0})"), R"({"weight":0})");
}

TEST(ReadJson, UsesThePlantsZoneWhereverItStands) {
    v1::Scenario scenario;
    ASSERT_TRUE(read_json(kVariedScenario, scenario, *Zone::named("Asia/Tokyo")));
    EXPECT_EQ(format_instant(to_time(scenario.now())), "2027-01-04T06:00:00Z");
    EXPECT_EQ(format_instant(to_time(scenario.orders(0).due())), "2027-01-05T23:00:00Z");
    EXPECT_EQ(reread(R"({"release": "2027-01-05", "deadline": "2027-01-05"})", *Zone::named("Asia/Tokyo")),
              R"({"release":"2027-01-04T15:00:00Z","deadline":"2027-01-05T15:00:00Z"})");
}

TEST(ReadJson, NamesTheLineThePathTheValueAndTheNearestName) {
    EXPECT_EQ(reread<v1::Scenario>("{\"orders\": [{},\n{\"id\": \"A\",\n \"quantiy\": 1}]}"),
              R"(line 3: orders[1].quantiy: unknown field "quantiy"; did you mean "quantity"? (in "A"))");
    EXPECT_EQ(reread<v1::MachineStatus>(R"({"state": "dwon"})"),
              R"(state: unknown value "dwon"; did you mean "DOWN"? Expected one of RUNNING, IDLE, SETUP, DOWN)");
}

TEST(ReadJson, RefusesWhatProtobufWouldLetPass) {
    const std::vector<std::pair<std::string, std::string>> cases{
        {R"({"id": "a", "id": "b"})", "id: given twice"},
        {R"({"steps": [{"min_wait": 1, "minWait": 2}]})", "steps[0].minWait: given twice"},
        {R"({"quantity": NaN})", R"(quantity: "NaN" is not a finite number)"},
        {R"({"quantity": "Infinity"})", R"(quantity: "Infinity" is not a finite number)"},
        {R"({"id": NaN})", "id: expected text, found NaN"},
        {R"({"steps": {"id": "a"}})", "steps: expected a list in [ ], found an object"},
        {R"({"after": [null]})", "after[0]: expected text, found null"},
        {R"({"hold": "maybe"})", R"(hold: expected true or false, found "maybe")"},
        {R"({"pins": [{"lot": -1}]})", "pins[0].lot: expected a whole number from 0 to 4294967295, found -1"},
        {R"({"pins": [{"lot": 1.5}]})", "pins[0].lot: expected a whole number"},
        {R"({"steps": [{"uses": [{"phase": 99}]}]})", R"(steps[0].uses[0].phase: unknown value "99")"},
        {R"({"steps": [{"uses": [{"phase": "UNSPECIFIED"}]}]})", "steps[0].uses[0].phase: unknown value"},
        {R"({"steps": [{"transfer": "-5s"}]})", R"(steps[0].transfer: "-5s" is negative)"},
        {"{\"id\": \"Fr\xE4se\"}", R"(id: "Fr\xe4se" is not valid UTF-8)"},
        {R"({"id": "\udc00"})", R"(id: "\xed\xb0\x80" is not valid UTF-8)"},
        {"[]", "expected an object in { }, found a list"},
        {"", "line 1, column 1: not valid JSON"},
        {"{\n  \"id\": \"ä\",}", "line 2, column 13: not valid JSON: expected a field's name"},
        {"{} {}", "line 1, column 4: not valid JSON: expected the end"},
        {std::string("{}\0{}", 5), "line 1, column 3: not valid JSON: expected the end"},
        {std::string(1'000'000, '['), "line 1, column 33: not valid JSON: expected at most 32 levels"},
    };
    for (const auto& [text, error] : cases) EXPECT_EQ(reread(text).substr(0, error.size()), error);
    EXPECT_TRUE(
        reread<v1::Plant>(R"({"time_zone": "Mars/Base"})").starts_with(R"(time_zone: unknown time zone "Mars/Base")"));
}

TEST(ReadJson, AnswersAnyDamagedTextWithOneCleanLine) {
    std::seed_seq seed{1};
    std::mt19937 random(seed);
    int refused = 0;
    for (int round = 0; round < 3000; ++round) {
        std::string text(kVariedScenario);
        text[random() % text.size()] = static_cast<char>(random());
        if (round % 3 == 0) text.resize(random() % text.size());
        v1::Scenario scenario;
        const Result<> read = read_json(text, scenario);
        if (read) continue;
        ++refused;
        const std::string& error = read.error().message;
        EXPECT_TRUE(std::ranges::none_of(error, [](unsigned char c) { return c < 0x20 || c == 0xFF; })) << error;
    }
    EXPECT_GT(refused, 2000);
}

TEST(WriteJson, RoundTripsExactlyInBothLayouts) {
    v1::Scenario scenario;
    ASSERT_TRUE(read_json(kVariedScenario, scenario));
    for (const JsonLayout layout : {JsonLayout::kCompact, JsonLayout::kIndented}) {
        v1::Scenario again;
        ASSERT_TRUE(read_json(to_json(scenario, layout), again));
        EXPECT_EQ(canonical_bytes(again), canonical_bytes(scenario));
    }
}

TEST(WriteJson, WritesEmptyListsThatClientsIterateOver) {
    EXPECT_EQ(to_json(v1::DispatchList()), R"({"entries":[]})");
    v1::Schedule schedule;
    schedule.set_version(std::numeric_limits<std::uint64_t>::max());
    schedule.add_operations()->set_order("A");
    schedule.mutable_operations(0)->set_quantity(1'000'000);
    EXPECT_EQ(to_json(schedule, JsonLayout::kIndented), R"({
  "version": 18446744073709551615,
  "sequence": 0,
  "operations": [
    {"order": "A", "quantity": 1000000}
  ],
  "unplanned": [],
  "warnings": []
})");
    EXPECT_EQ(to_json_array(std::vector<v1::Pin>(2)), "[{},{}]");
    EXPECT_EQ(to_json_array(std::vector<v1::Pin>()), "[]");
}

/// "id ok" or "id error" for each event.
std::vector<std::string> outcomes_of(const IncomingEvents& incoming, std::size_t error_size) {
    std::vector<std::string> outcomes;
    outcomes.reserve(incoming.events.size());
    for (const auto& [id, event] : incoming.events)
        outcomes.push_back(id + " " + (event ? "ok" : event.error().message.substr(0, error_size)));
    return outcomes;
}

TEST(ReadEvents, LetsEachElementOfAnArrayStandAlone) {
    const IncomingEvents incoming = read_json_events(R"([{"id": 1, "order": {}}, {"order": {"due": 5}, "id": "b"}, 3,
        {"id": "d"}, {"id": "e", "pin": {}, "unpin": {}}, {"id": "f", "pin": {}}])",
                                                     Zone());
    EXPECT_TRUE(incoming.is_array);
    EXPECT_EQ(outcomes_of(incoming, 17),
              (std::vector<std::string>{"1 ok", "b line 1: order.due", " expected an objec", "d the event has no ",
                                        "e line 2: unpin: ca", "f ok"}));
    EXPECT_TRUE(read_json_events("[]", Zone()).events.empty());
}

TEST(ReadEvents, FindsTheIdOfAnEventThatIsCutShort) {
    const IncomingEvents incoming = read_json_events(R"({"id": "a", "order": {"id": "b", "qua)", Zone());
    EXPECT_FALSE(incoming.is_array);
    EXPECT_EQ(outcomes_of(incoming, 6), std::vector<std::string>{"a line 1"});
}

TEST(ReadEvents, FollowsANewPlantsZone) {
    const IncomingEvents incoming = read_json_events(
        R"([{"plant": {"time_zone": "Asia/Tokyo"}}, {"time": "2027-01-04 09:00", "pin": {}}])", Zone());
    EXPECT_EQ(format_instant(to_time(incoming.events[1].event->time())), "2027-01-04T00:00:00Z");
}

TEST(ReadBinary, IsAsStrictAsJson) {
    v1::EventBatch batch;
    const auto add = [&]() -> v1::Event& {
        v1::Event& event = *batch.add_events();
        event.set_id(std::to_string(batch.events_size()));
        return event;
    };
    add().mutable_order()->mutable_due()->set_nanos(5);
    add().mutable_order()->set_quantity(std::numeric_limits<double>::infinity());
    add().mutable_order()->mutable_due()->set_seconds(1'799'042'400'000);
    add().mutable_order()->add_steps()->mutable_transfer()->set_seconds(-1);
    add().mutable_machine_status()->set_state(static_cast<v1::MachineState::State>(99));
    v1::Pinned::GetReflection()->MutableUnknownFields(add().mutable_pin())->AddVarint(77, 1);
    const IncomingEvents incoming = read_binary_events(batch.SerializeAsString());
    EXPECT_TRUE(incoming.is_array);
    EXPECT_EQ(outcomes_of(incoming, 24),
              (std::vector<std::string>{"1 ok", "2 order.quantity: inf is n", "3 order.due: 1799042400000",
                                        "4 order.steps[0].transfer:", "5 machine_status.state: un",
                                        "6 pin: field number 77 is "}));
    EXPECT_EQ(incoming.events[0].event->order().due().nanos(), 0);

    const std::string single = batch.events(0).SerializeAsString();
    EXPECT_FALSE(read_binary_events(single).is_array);
    v1::Event second;
    second.mutable_pin();
    EXPECT_EQ(outcomes_of(read_binary_events(single + second.SerializeAsString()), 19),
              std::vector<std::string>{"1 order: cannot stand"});
    EXPECT_EQ(outcomes_of(read_binary_events("\x0a\x01\xff"), 9), std::vector<std::string>{R"(\xff not valid)"});
    EXPECT_FALSE(read_binary("{}", second));
}

}  // namespace
}  // namespace takt
