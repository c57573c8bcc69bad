#include <gtest/gtest.h>

#include <random>

#include "core/state/fold.h"
#include "daemon/runtime/settings.h"
#include "daemon/tags/mapper.h"
#include "daemon/tags/payload.h"
#include "proto/json/json.h"

namespace takt {
namespace {

using Texts = std::vector<std::string>;

constexpr const char* kTagRules = R"(
    tags = {grace = "60s", count_interval = "60s", rule = [
      {topic = "pack/{machine}", state = "s", table = "packml", states = {18 = "setup"}, total = "n", scrap = "bad"},
      {topic = "press/{machine}", cycles = "shots", scrap = "bad"},
      {topic = "tally/{machine}", good = ".", increments = true},
      {topic = "mode/{machine}", state = ".", table = "packml-mode"},
      {topic = "cnc/+/#", machine = "saw", state = ["Execution", "EmergencyStop"], table = "mtconnect", grace = 0},
      {topic = "done/{cell}", event = "finished", time = "{at}", fields = {order = "{wo}", step = "{cell}"}},
      {sparkplug = "g/n/{machine}", state = "Fault", states = {-87 = "down"}, grace = 0},
      {sparkplug = "g/n/{machine}", state = "Unit/State", table = "packml", good = "Count", grace = 0},
    ]})";

TagSettings tag_settings_from(const std::string& toml) {
    Settings settings;
    const Result<> read = read_settings(settings, toml, "");
    EXPECT_TRUE(read) << read.error().message;
    return settings.tags;
}

/// A mapper whose reports are folded into a shop in which the saw is cutting order A.
class Tags : public testing::Test {
protected:
    Tags() {
        EXPECT_TRUE(read_json(R"({"now": "2027-01-04T08:00:00Z", "plant": {"id": "p", "machines": [{"id": "saw"}]},
            "orders": [{"id": "A", "quantity": 1000, "steps": [{"id": "cut", "options": [{"machine": "saw", "time": "9h", "per_cycle": 4}]}]}]})",
                              state));
        tell(R"({"started": {"order": "A", "step": "cut", "machine": "saw"}})");
    }

    [[nodiscard]] Milliseconds now() const { return std::chrono::seconds(to_time(state.now())); }
    void hear(const std::string& topic, const std::string& payload) { mapper.hear_plain(topic, payload, false, now()); }

    void tell(const std::string& json) {
        v1::Event event;
        ASSERT_TRUE(read_json(json, event));
        ASSERT_TRUE(fold(state, event));
    }

    /// The reports after so long, in short.
    Texts after(Seconds seconds) {
        advance(state, to_time(state.now()) + seconds);
        harvest = mapper.harvest(state, now());
        Texts told;
        for (const v1::Event& report : harvest.reports) {
            EXPECT_TRUE(fold(state, report)) << to_json(report);
            if (report.has_progress() && !report.progress().has_good() && !report.progress().has_scrap()) continue;
            told.push_back(report.has_progress()
                               ? fmt::format("{}+{}", report.progress().good(), report.progress().scrap())
                               : v1::MachineState::State_Name(report.machine_status().state()));
        }
        return told;
    }

    void send(const std::string& type, unsigned sequence, sparkplug::Payload payload = {}) {
        payload.set_seq(sequence);
        mapper.hear_sparkplug(fmt::format("spBv1.0/g/{}/n{}", type, type[0] == 'D' ? "/saw" : ""),
                              payload.SerializeAsString(), now());
    }

    static sparkplug::Payload metric(const std::string& name, unsigned alias, std::uint32_t value, unsigned type = 0) {
        sparkplug::Payload payload;
        sparkplug::Metric& added = *payload.add_metrics();
        added.set_name(name);
        added.set_alias(alias);
        added.set_int_value(value);
        added.set_datatype(type);
        return payload;
    }

    /// The state is a member of a template, and has the alias 1. The count, a UInt8 at 250, has 2.
    static sparkplug::Payload device_birth() {
        sparkplug::Payload birth = metric("Count", 2, 250, 5);
        sparkplug::Metric& unit = *birth.add_metrics();
        unit.set_name("Unit");
        *unit.mutable_template_value()->mutable_metrics() = metric("State", 1, 6, 3).metrics();
        return birth;
    }

    void be_born() {
        send("NBIRTH", 0, metric("bdSeq", 0, 4));
        send("DBIRTH", 1, device_birth());
    }

public:
    v1::Scenario state;
    TagMapper mapper{tag_settings_from(kTagRules)};
    TagMapper::Harvest harvest;
};

TEST_F(Tags, AStopCountsOnlyAfterTheGraceTimeAndFromItsBeginning) {
    for (int flap = 0; flap < 100; ++flap) {
        hear("pack/saw", fmt::format(R"({{"s": {}}})", std::array{11, 6, 4}[flap % 3]));
        ASSERT_EQ(after(59), Texts());
    }
    const Time stopped = to_time(state.now()) - 59;
    hear("pack/saw", R"({"s": "Aborted"})");
    EXPECT_EQ(after(1), Texts{"DOWN"});
    EXPECT_EQ(to_time(state.downtimes(0).start()), stopped);
    EXPECT_EQ(after(600), Texts());
    hear("pack/saw", R"({"s": 18.0})");
    EXPECT_EQ(after(1), Texts{"SETUP"});
}

TEST_F(Tags, TheWorstOfAMachinesTagsWins) {
    hear("cnc/1/a/b", R"({"Execution": "ACTIVE", "EmergencyStop": "TRIGGERED"})");
    EXPECT_EQ(after(1), Texts{"DOWN"});
    hear("mode/saw", "2");
    hear("cnc/1/a/b", R"({"EmergencyStop": "ARMED"})");
    EXPECT_EQ(after(1), Texts());
    hear("mode/saw", "Production\n");
    EXPECT_EQ(after(1), Texts{"RUNNING"});
}

TEST_F(Tags, AnOperatorsBreakdownEndsOnlyWhenTheMachineRuns) {
    tell(R"({"machine_status": {"machine": "saw", "state": "DOWN", "reason": "no blade"}})");
    hear("pack/saw", R"({"s": 4})");
    EXPECT_EQ(after(600), Texts());
    hear("pack/saw", R"({"s": 6})");
    EXPECT_EQ(after(59), Texts());
    EXPECT_EQ(after(1), Texts{"RUNNING"});
}

TEST_F(Tags, CountsGoToTheRunningPartAndToNoLotOfASharedLoad) {
    tell(R"({"plant": {"id": "p", "machines": [{"id": "saw"}, {"id": "oven", "load": {"capacity": 9}}]}})");
    tell(R"({"order": {"id": "B", "quantity": 100, "steps": [{"id": "cut", "split": {"max_quantity": 30},
        "options": [{"machine": "saw", "time": "1h"}, {"machine": "oven", "time": "1h"}]}]}})");
    tell(R"({"finished": {"order": "A", "step": "cut"}})");
    tell(R"({"started": {"order": "B", "step": "cut", "part": 2, "machine": "saw"}})");
    tell(R"({"started": {"machine": "oven", "load": 1, "members": [{"order": "B", "step": "cut", "part": 3},
                                                                   {"order": "B", "step": "cut", "part": 4}]}})");
    for (const char* count : {R"({"n": 0})", R"({"n": 7})"}) {
        hear("pack/saw", count);
        hear("pack/oven", count);
    }
    ASSERT_EQ(after(60), Texts{"7+0"});
    EXPECT_EQ(harvest.reports.front().progress().part(), 2);
}

TEST_F(Tags, CountsGoToTheRunningWorkOnceInEachInterval) {
    hear("pack/saw", R"({"n": 500, "bad": 7})");
    hear("pack/saw", R"({"n": 510, "bad": 8})");
    EXPECT_EQ(after(1), Texts{"9+1"});
    hear("pack/saw", R"({"n": 3, "bad": 0})");
    EXPECT_EQ(after(59), Texts());
    EXPECT_EQ(after(1), Texts{"12+0"});
    EXPECT_EQ(state.orders(0).progress(0).scrap(), 1);
    tell(R"({"finished": {"order": "A", "step": "cut"}})");
    hear("pack/saw", R"({"n": 9})");
    EXPECT_EQ(after(60), Texts());
}

TEST_F(Tags, IncrementsAddUpAndARetainedOneIsOld) {
    mapper.hear_plain("tally/saw", "100", true, now());
    for (const char* count : {"5", "5", "2"}) hear("tally/saw", count);
    EXPECT_EQ(after(1), Texts{"12+0"});
}

TEST_F(Tags, ACycleMakesThePiecesOfTheRunningOption) {
    hear("press/saw", R"({"shots": 100, "bad": 0})");
    hear("press/saw", R"({"shots": 110, "bad": 3})");
    EXPECT_EQ(after(1), Texts{"37+3"});
}

TEST_F(Tags, ARestartCountsWhatWasMadeMeanwhile) {
    hear("pack/saw", R"({"n": 500})");
    EXPECT_EQ(after(1), Texts());
    TagMapper restarted(tag_settings_from(kTagRules));
    for (const char* count : {R"({"n": 750})", R"({"n": 760})"}) restarted.hear_plain("pack/saw", count, false, now());
    const std::vector<v1::Event> reports = restarted.harvest(state, now()).reports;
    ASSERT_EQ(reports.size(), 1);
    EXPECT_EQ(reports[0].progress().good(), 260);
}

TEST_F(Tags, AFinishWithNoCountGetsAllThatTheCounterHasSeen) {
    hear("pack/saw", R"({"n": 0})");
    hear("pack/saw", R"({"n": 300})");
    EXPECT_EQ(after(1), Texts{"300+0"});
    hear("pack/saw", R"({"n": 309})");
    EXPECT_EQ(after(1), Texts());
    tell(R"({"finished": {"order": "A", "step": "cut"}})");
    EXPECT_EQ(after(1), Texts{"309+0"});
    EXPECT_EQ(state.orders(0).progress(0).good(), 309);
}

TEST_F(Tags, ARecordCountsOnceAndItsTextStaysText) {
    const std::string record = R"({"wo": "A\",\"good\":\"0", "at": 1799049600000})";
    mapper.hear_plain("done/turn", record, true, now());
    hear("done/cut", record);
    hear("done/cut", record);
    after(1);
    ASSERT_EQ(harvest.records.size(), 1);
    v1::Event event;
    ASSERT_TRUE(read_json(harvest.records[0], event));
    EXPECT_EQ(to_json(event),
              R"({"time":"2027-01-04T08:00:00Z","finished":{"order":"A\",\"good\":\"0","step":"cut"}})");
}

TEST_F(Tags, EachSurpriseIsToldOnce) {
    for (const std::size_t warnings : {3, 0}) {
        hear("pack/saw", R"({"s": 99})");
        hear("pack/saw", "{");
        hear("pack/press", R"({"s": 9})");
        EXPECT_EQ(after(60), Texts());
        EXPECT_EQ(harvest.warnings.size(), warnings);
    }
}

TEST_F(Tags, SparkplugIsPutInOrderAndOnlyLiveGoodValuesCount) {
    be_born();
    send("DDATA", 3, metric("", 2, 4));
    send("DDATA", 2, metric("", 2, 255));
    send("DDATA", 3, metric("", 2, 4));
    sparkplug::Payload past = metric("", 1, 9);
    past.mutable_metrics(0)->set_is_historical(true);
    send("DDATA", 4, past);
    sparkplug::Payload bad = metric("", 1, 9);
    bad.mutable_metrics(0)->mutable_properties()->add_keys("Quality");
    bad.mutable_metrics(0)->mutable_properties()->add_values()->set_int_value(0);
    send("DDATA", 5, bad);
    EXPECT_EQ(after(10), Texts{"10+0"});
    EXPECT_EQ(harvest.rebirth_topics, Texts());
}

TEST_F(Tags, SparkplugIntegersReadRightlyInEitherFieldAndWithEitherSign) {
    constexpr unsigned kInt16 = 2;
    constexpr unsigned kUInt32 = 7;
    sparkplug::Payload birth = metric("Count", 2, 4'000'000'000, kUInt32);
    birth.MergeFrom(metric("Fault", 3, 0, kInt16));
    send("NBIRTH", 0, metric("bdSeq", 0, 4));
    send("DBIRTH", 1, birth);
    sparkplug::Payload count = metric("", 2, 0);
    count.mutable_metrics(0)->set_long_value(4'000'000'005);
    send("DDATA", 2, count);
    EXPECT_EQ(after(10), Texts{"5+0"});
    send("DDATA", 3, metric("", 3, 4'294'967'209));
    EXPECT_EQ(after(10), Texts{"DOWN"});
}

TEST_F(Tags, WhatSparkplugMissedBringsOneRequestForRebirth) {
    const std::vector<std::function<void()>> mishaps{
        [&] { send("DDATA", 3, metric("", 1, 9)); }, [&] { send("DDATA", 2, metric("", 77, 9)); },
        [&] { send("DDEATH", 2), send("DDATA", 3, metric("", 1, 9)); },
        [&] { send("NDEATH", 0, metric("bdSeq", 0, 4)), send("DDATA", 2, metric("", 1, 9)); },
        [&] { mapper.restart_sparkplug(now()); }};
    for (const auto& mishap : mishaps) {
        be_born();
        mishap();
        EXPECT_EQ(after(10), Texts());
        EXPECT_EQ(harvest.rebirth_topics, Texts{"spBv1.0/g/NCMD/n"});
        send("DDATA", 9, metric("", 1, 9));
        EXPECT_EQ(after(1), Texts());
        EXPECT_EQ(harvest.rebirth_topics, Texts());
    }
}

TEST_F(Tags, ADeathMakesAStateUnknownUnlessItIsOfAnEarlierSession) {
    for (const unsigned session : {4, 3}) {
        be_born();
        send("DDATA", 2, metric("", 1, 9));
        send("NDEATH", 0, metric("bdSeq", 0, session));
        EXPECT_EQ(after(1), session == 4 ? Texts() : Texts{"DOWN"});
    }
}

TEST_F(Tags, DamagedPayloadsYieldOnlyEventsThatCanBeRead) {
    std::mt19937 dice(1);
    const auto damaged = [&](std::string bytes) {
        for (unsigned hits = dice() % 3; hits > 0; --hits) bytes[dice() % bytes.size()] = static_cast<char>(dice());
        return bytes;
    };
    std::size_t events = 0;
    for (int round = 0; round < 2000; ++round) {
        hear(damaged("pack/saw"), damaged(fmt::format(R"({{"s": {}, "n": {}}})", dice() % 20, dice() % 100)));
        hear("done/cut", damaged(R"({"wo": "A", "at": 1e300})"));
        be_born();
        mapper.hear_sparkplug(damaged("spBv1.0/g/DDATA/n/saw"),
                              damaged(device_birth().SerializeAsString() + "\x18\x02"), now());
        advance(state, to_time(state.now()) + 61);
        harvest = mapper.harvest(state, now());
        for (const std::string& record : harvest.records) ASSERT_TRUE(JsonTree(record).syntax()) << record;
        for (const v1::Event& report : harvest.reports) {
            v1::Event read;
            ASSERT_TRUE(read_json(to_json(report), read)) << to_json(report);
            ++events;
        }
    }
    EXPECT_GT(events, 100);
}

TEST(PartCounter, CountsThroughResetsWrapsAndDropouts) {
    const auto parts = [](std::initializer_list<double> readings, double wrap) {
        PartCounter counter;
        double sum = 0;
        for (const double reading : readings) sum += counter.advance(reading, wrap);
        return sum;
    };
    EXPECT_EQ(parts({500, 503, 0, 2}, 0), 5);
    EXPECT_EQ(parts({65530, 4}, 65536), 10);
    EXPECT_EQ(parts({30000, 4}, 65536), 4);
    EXPECT_EQ(parts({32767, -32767, -32760}, 65536), 9);
    EXPECT_EQ(parts({500, 0, 0, 501}, 0), 1);
    EXPECT_EQ(parts({500, 498, 499}, 0), 1);
    EXPECT_EQ(parts({0, 1, 0, 1, 0, 1}, 0), 3);
}

TEST(TagPayload, FindsDottedKeysAndLooksIntoArrays) {
    const TagPayload payload(R"({"a.b": {"c": 1}, "list": [{"x": "old"}, {"y": null}, {"x": "new"}]})");
    EXPECT_EQ(payload.find("a.b.c"), "1");
    EXPECT_EQ(payload.find("list.x"), "new");
    EXPECT_EQ(payload.find("list.0.x"), "old");
    EXPECT_EQ(payload.find("list.y"), "");
    EXPECT_EQ(payload.find("list"), std::nullopt);
    EXPECT_EQ(TagPayload("2 of 3").find("."), "2 of 3");
}

TEST(TagRules, AnErrorNamesTheLineAndTheKey) {
    const std::vector<std::pair<std::string, std::string>> cases = {
        {"topic = 'a/#/b'", R"(line 2: tags.rule.topic: "#" cannot be a level)"},
        {"topic = 'a'\nstate = 's'", R"(line 1: tags.rule.machine: "{machine}" names a level)"},
        {"stat = 's'", R"(line 2: tags.rule.stat: no such key in a rule; did you mean "state"?)"},
        {"states = {1 = 'runing'}", R"(line 2: tags.rule.states.1: "runing" is not known)"},
        {"sparkplug = 'g'\nstate = 's'", R"(line 1: tags.rule.sparkplug: "g" is not GROUP/NODE)"},
        {"topic = 'a'\nevent = 'order'\nfields.quantty = '1'", R"(line 1: tags.rule.fields: "quantty" is no field)"},
    };
    for (const auto& [toml, error] : cases) {
        Settings settings;
        const Result<> read = read_settings(settings, "[[tags.rule]]\n" + toml, "");
        ASSERT_FALSE(read) << toml;
        EXPECT_TRUE(read.error().message.starts_with(error)) << read.error().message;
    }
}

}  // namespace
}  // namespace takt
