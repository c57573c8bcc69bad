#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "daemon/mqtt/broker.h"
#include "daemon/mqtt/message.h"

namespace takt {

/// The callbacks run on other threads, most under Paho's global lock. They must not block, throw or publish, and must
/// not take a lock that another thread holds while it publishes.
struct MqttOptions {
    BrokerAccess broker;
    /// A random one when left empty.
    std::string client_id;
    /// The broker queues messages while the client is away. Needs a fixed `client_id`.
    bool persistent_session = false;
    /// Asked before each connect.
    std::function<MqttMessage()> will;
    /// Filters, subscribed to after each connect.
    std::vector<std::string> subscriptions;
    /// The same at QoS 0, for which the broker queues nothing.
    std::vector<std::string> samples;
    /// Filters whose retained messages are fetched after each connect, without staying subscribed.
    std::vector<std::string> surveys;

    std::function<void(MqttMessage)> on_message;
    /// Connected and subscribed, for the first time or again.
    std::function<void()> on_ready;
    /// Connecting failed for a new cause, the connection broke or a subscription was refused. The client keeps trying.
    std::function<void(const std::string& cause)> on_lost;
};

/// An MQTT client that connects in the background and reconnects for as long as it lives. With TLS it always verifies
/// the broker's certificate and name.
class MqttClient {
public:
    /// Fails only if the options are unusable: the broker need not be up. Callbacks may run before this returns.
    static Result<std::unique_ptr<MqttClient>> start(MqttOptions options);

    /// Waits briefly for what is under way and disconnects, without the will. No callback runs afterwards.
    ~MqttClient();
    MqttClient(const MqttClient&) = delete;
    MqttClient& operator=(const MqttClient&) = delete;
    MqttClient(MqttClient&&) = delete;
    MqttClient& operator=(MqttClient&&) = delete;

    /// Queues a message, from any thread but in no callback. False if it was dropped: there is no connection, or the
    /// buffer is full.
    bool publish(MqttMessage message);

    /// Whether the client is connected and subscribed, after waiting at most `timeout` for that.
    bool wait_until_ready(std::chrono::milliseconds timeout);

private:
    class Connection;
    explicit MqttClient(std::unique_ptr<Connection> connection);

    std::unique_ptr<Connection> connection_;
};

}  // namespace takt
