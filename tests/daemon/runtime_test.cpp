#include <gtest/gtest.h>

#include "daemon/loop/inbox.h"
#include "daemon/runtime/settings.h"

namespace takt {
namespace {

TEST(Settings, ReadsEveryKeyWithPathsFromTheFilesFolder) {
    Settings settings;
    const Result<> read = read_settings(settings, R"(
        plant = "plant.json"
        state = "/var/lib/takt"
        clock = "events"
        late_after = "2m"
        mqtt = {broker = "tcp://broker:1884", prefix = "acme/takt", client_id = "one", protobuf = true}
        http.listen = "[::1]:0"
        log.level = "debug"
        [optimizer]
        enabled = false
        threads = 3
        round = 0.25)",
                                        "/etc/takt");
    ASSERT_TRUE(read) << read.error().message;
    EXPECT_EQ(settings.plant, "/etc/takt/plant.json");
    EXPECT_EQ(settings.state, "/var/lib/takt");
    EXPECT_EQ(settings.clock, ClockKind::kEvents);
    EXPECT_EQ(settings.late_after, 120);
    EXPECT_EQ(settings.mqtt.broker.address, "tcp://broker:1884");
    EXPECT_EQ(settings.mqtt.prefix, "acme/takt");
    EXPECT_EQ(settings.mqtt.client_id, "one");
    EXPECT_TRUE(settings.mqtt.protobuf);
    EXPECT_EQ(settings.http.host, "::1");
    EXPECT_EQ(settings.http.port, 0);
    EXPECT_EQ(settings.log_level, LogLevel::kDebug);
    EXPECT_FALSE(settings.optimizer.enabled);
    EXPECT_EQ(settings.optimizer.threads, 3);
    EXPECT_EQ(settings.optimizer.round.count(), 250);
}

TEST(Settings, AnErrorNamesTheLineTheKeyAndTheValue) {
    const std::vector<std::pair<std::string, std::string>> cases = {
        {"[mqtt]\nbrokr = 'x'", R"(line 2: mqtt.brokr: no such setting; did you mean "mqtt.broker"?)"},
        {"broker = 'x'", R"(line 1: broker: no such setting; did you mean "mqtt.broker"?)"},
        {"[mqt]", "line 1: mqt: no such setting"},
        {"clock = 'sun'", R"(line 1: clock: "sun" is not known)"},
        {"mqtt.broker = 'localhost'", R"(line 1: mqtt.broker: "localhost" is not a broker's address)"},
        {"mqtt.broker = 'tcp://host:99999'", R"(line 1: mqtt.broker: "tcp://host:99999" is not)"},
        {"mqtt.prefix = 'a/#'", R"(line 1: mqtt.prefix: "a/#" cannot begin a topic)"},
        {"http.listen = '127.0.0.1:'", R"(line 1: http.listen: "127.0.0.1:" is not an address)"},
        {"optimizer.threads = 0", R"(line 1: optimizer.threads: "0" is out of range)"},
        {"late_after = 0", R"(line 1: late_after: "0" is out of range)"},
        {"state = ['a']", "line 1: state: expected text"},
        {"\n\nstate = ", "line 3: "},
    };
    for (const auto& [toml, error] : cases) {
        Settings settings;
        const Result<> read = read_settings(settings, toml, "");
        ASSERT_FALSE(read) << toml;
        EXPECT_TRUE(read.error().message.starts_with(error)) << read.error().message;
    }
}

TEST(Topics, AnyIdIsOneLevelAndComesBack) {
    const Topics topics("acme/takt", "hall/2");
    EXPECT_EQ(topics.dispatch("a/b+c#100% é"), "acme/takt/hall%2F2/dispatch/a%2Fb%2Bc%23100%25 é");
    EXPECT_EQ(percent_encode("\n\u0085\uFFFF\U0001FFFE\U0001F527"), "%0A%C2%85%EF%BF%BF%F0%9F%BF%BE\U0001F527");
    EXPECT_EQ(topics.machine_in(topics.dispatch("a/%2F\n")), "a/%2F\n");
    EXPECT_EQ(topics.order_in(topics.dispatch("a")), std::nullopt);
    for (const char* broken : {"%", "%2", "%zz", "%-1"}) EXPECT_EQ(percent_decode(broken), std::nullopt);
}

TEST(Topics, AcksMirrorTheEventsTopic) {
    const Topics topics("takt", "p");
    EXPECT_EQ(topics.acks_for("takt/p/events"), "takt/p/acks");
    EXPECT_EQ(topics.acks_for("takt/p/events/mes/line 1"), "takt/p/acks/mes/line 1");
    EXPECT_EQ(topics.binary().acks_for("takt/p/pb/events/mes"), "takt/p/pb/acks/mes");
    EXPECT_EQ(topics.acks_for("takt/p/eventsx"), std::nullopt);
    EXPECT_EQ(topics.acks_for("takt/p/pb/events"), std::nullopt);
}

TEST(Log, UsersTextCannotBeginALineOrFillTheJournal) {
    EXPECT_EQ(format_log_line(LogLevel::kWarning, "a\n<3>forged", LogReader::kJournal), "<4>a\\n<3>forged\n");
    EXPECT_LT(format_log_line(LogLevel::kInfo, std::string(1'000'000, '\x1b'), LogReader::kJournal).size(), 10'000);
}

TEST(Inbox, IsBoundedKeepsOrderAndAsksForOneBatchAtATime) {
    int wakes = 0;
    Inbox inbox([&] { ++wakes; });
    const auto payload = [](std::size_t number) { return std::to_string(number) + std::string(100'000, ' '); };
    std::size_t pushed = 0;
    while (pushed < 1000 && inbox.push({.payload = payload(pushed)})) ++pushed;
    EXPECT_EQ(pushed, Inbox::kCapacity / (100'003 + Inbox::kOverhead));

    std::size_t taken = 0;
    for (; wakes > 0; --wakes) {
        ASSERT_EQ(wakes, 1);
        for (const Submission& submission : inbox.take_batch()) ASSERT_TRUE(submission.payload == payload(taken++));
    }
    EXPECT_EQ(taken, pushed);
    EXPECT_TRUE(inbox.push({.payload = payload(0)}));
    EXPECT_EQ(wakes, 1);
}

}  // namespace
}  // namespace takt
