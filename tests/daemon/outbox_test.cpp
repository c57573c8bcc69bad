#include "daemon/mqtt/outbox.h"

#include <gmock/gmock.h>

#include <vector>

namespace takt {
namespace {

using testing::ElementsAre;

/// An outbox whose connection is full, so that it hands over only what must go at once.
class BusyOutbox : public testing::Test {
protected:
    static constexpr int kFillers = 40;

    BusyOutbox() {
        for (int count = 0; count < kFillers; ++count) outbox_.post({.topic = "filler"});
    }

    void post(const std::string& topic, const std::string& payload, Turn turn, bool retained = true) {
        EXPECT_TRUE(outbox_.post({.topic = topic, .payload = payload, .retained = retained, .turn = turn}));
    }

    /// Frees the connection, and gives the payloads in the order in which they went out.
    std::vector<std::string> drain() {
        for (int count = 0; count < kFillers; ++count) outbox_.note_settled();
        EXPECT_TRUE(outbox_.close(std::chrono::seconds(30)));
        return sent_;
    }

private:
    std::vector<std::string> sent_;
    Outbox outbox_{[this](const MqttMessage& message) {
        if (message.topic == "filler") return true;
        sent_.push_back(message.payload);
        outbox_.note_settled();
        return true;
    }};
};

TEST_F(BusyOutbox, AnAckPassesTheStatusesAndTheSummaryFollowsThem) {
    post("orders/A", "A", Turn::kWhenFree);
    post("plan", "plan 1", Turn::kClosing);
    post("orders/B", "B", Turn::kWhenFree);
    post("plan", "plan 2", Turn::kClosing);
    post("acks", "ack", Turn::kAtOnce, false);
    EXPECT_THAT(drain(), ElementsAre("ack", "A", "plan 1", "B", "plan 2"));
}

TEST_F(BusyOutbox, AListPassesTheStatusesButNoSummaryAndANewerStatusReplacesOneThatWaits) {
    post("orders/A", "A planned", Turn::kWhenFree);
    post("orders/B", "B planned", Turn::kWhenFree);
    post("plan", "plan 1", Turn::kClosing);
    post("dispatch/saw", "list 2", Turn::kAtOnce);
    post("orders/A", "A running", Turn::kWhenFree);
    post("plan", "plan 2", Turn::kClosing);
    EXPECT_THAT(drain(), ElementsAre("plan 1", "list 2", "A running", "B planned", "plan 2"));
}

TEST_F(BusyOutbox, OnlineFollowsTheStatusesThoughAListPassesThem) {
    post("orders/A", "A", Turn::kWhenFree);
    post("status", "online", Turn::kLast);
    post("dispatch/saw", "list", Turn::kAtOnce);
    EXPECT_THAT(drain(), ElementsAre("list", "A", "online"));
}

}  // namespace
}  // namespace takt
