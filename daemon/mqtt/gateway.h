#pragma once

#include <atomic>
#include <chrono>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "daemon/loop/event_loop.h"
#include "daemon/loop/inbox.h"
#include "daemon/mqtt/client.h"
#include "daemon/mqtt/topics.h"
#include "daemon/service/service.h"

namespace takt {

struct MqttSettings {
    /// With no address, the daemon serves HTTP alone.
    BrokerAccess broker;
    std::string prefix{kDefaultTopicPrefix};
    /// Made from the prefix and the plant's id when empty.
    std::string client_id;
    /// Whether the retained topics are also published under `pb/`.
    bool protobuf = false;
    /// If there are any, other sources may only report from the floor.
    std::vector<std::string> planner_sources;

    [[nodiscard]] std::string client_id_for(const std::string& plant) const;
};

/// The service's side of the broker. What is published while there is no connection is dropped: each connect publishes
/// everything again, and clears what the broker still retains of machines, people and orders that are gone.
/// The Publisher's calls come from the loop or the planning thread, and all others from the loop.
class MqttGateway final : public Publisher {
public:
    /// `on_list` hears of each dispatch list that is sent.
    MqttGateway(MqttSettings settings, EventLoop& loop, Inbox& inbox, std::function<void()> on_list);

    /// Starts connecting, if there is a broker. The service must have started.
    Result<> connect(Service& service);

    /// Says that the daemon is offline, and takes no more events.
    void disconnect();

    /// Catches up if the client's buffer has overflowed.
    void tick();

    [[nodiscard]] v1::Health::Broker broker_state() const;

    void publish_list(const v1::DispatchList& list) override;
    void publish_order(const v1::OrderStatus& status) override;
    void publish_summary(const v1::PlanSummary& summary) override;
    void clear_list(const std::string& machine) override;
    void clear_order(const std::string& order) override;
    void publish_other_list(const v1::DispatchList& list) override;
    void clear_other_list(const ListOwner& owner) override;

private:
    /// The plant's topics in one encoding.
    struct Channel {
        Topics topics;
        Encoding encoding;
        bool is_published;
    };

    /// This and `submit` run on Paho's thread.
    void receive(MqttMessage message);
    void submit(MqttMessage message, const Channel& channel, const std::string& acks);
    /// Two daemons with one client id throw each other off the broker for ever, and neither is told why.
    void note_loss();
    void clear_if_stale(const std::string& topic);
    void clear_topic(const std::string& topic, Turn turn);
    void publish_everything();
    void publish_status(bool online);
    /// Null clears the topic.
    void retain(const std::function<std::string(const Topics&)>& topic, const google::protobuf::Message* message,
                Turn turn);

    MqttSettings settings_;
    EventLoop& loop_;
    Inbox& inbox_;
    std::function<void()> on_list_;
    Service* service_ = nullptr;
    std::vector<Channel> channels_;
    std::atomic<bool> connected_ = false;
    std::chrono::steady_clock::time_point connected_at_;
    int short_connections_ = 0;
    /// Until everything is published again, nothing else is.
    std::atomic<bool> has_dropped_ = true;
    bool is_republishing_ = false;
    /// One refusal waits for the loop at a time, or they would be a second queue with no bound.
    std::atomic<bool> is_refusing_ = false;
    /// A connection has one will, so `pb/status` needs a second connection to carry its own.
    std::unique_ptr<MqttClient> binary_will_client_;
    /// The loop takes it to replace `client_` or `channels_`, and the planning thread to use them.
    std::mutex client_mutex_;
    std::unique_ptr<MqttClient> client_;
};

}  // namespace takt
