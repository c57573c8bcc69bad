#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <deque>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "daemon/command/command.h"
#include "daemon/mqtt/client.h"
#include "daemon/mqtt/topics.h"

namespace takt {

/// Where a command finds a plant's daemon.
struct PlantAddress {
    BrokerAccess broker{.address = kDefaultBroker};
    std::string prefix{kDefaultTopicPrefix};
    std::string plant;

    [[nodiscard]] Topics topics() const { return {prefix, plant}; }
};

/// Adds --broker, --prefix and the options for logging in to a command.
void add_broker_arguments(Command& command, PlantAddress& address);

/// A command's connection to the broker. Messages queue up, and the command's own thread takes them.
class PlantLink {
public:
    /// Connects in the background. Retained messages arrive in the order of the filters. Until it first succeeds, each
    /// new cause of failure is told on stderr.
    Result<> open(const PlantAddress& address, std::vector<std::string> filters);

    /// The next message, if one comes in time.
    std::optional<MqttMessage> receive(std::chrono::milliseconds timeout);

    /// False if there is no connection.
    bool publish(const MqttMessage& message);

    /// Whether the link is connected and subscribed, after waiting at most `timeout` for that.
    bool connected(std::chrono::milliseconds timeout = {}) { return client_->wait_until_ready(timeout); }

private:
    std::mutex mutex_;
    std::condition_variable arrived_;
    std::deque<MqttMessage> inbox_;
    std::atomic<bool> has_connected_ = false;
    /// Last, so that its callbacks end before the inbox does.
    std::unique_ptr<MqttClient> client_;
};

}  // namespace takt
