#include "daemon/cli/link/plant_link.h"

#include "proto/values/text.h"

namespace takt {

void add_broker_arguments(Command& command, PlantAddress& address) {
    command.arguments.push_back(
        {"--broker", "tcp://HOST:PORT", fmt::format("The MQTT broker ({})", kDefaultBroker), into(address.broker)});
    command.arguments.push_back({"--prefix", "TOPIC",
                                 fmt::format("The daemon's topic prefix ({})", kDefaultTopicPrefix),
                                 into(address.prefix)});
}

Result<> PlantLink::open(const PlantAddress& address, std::vector<std::string> filters) {
    if (address.prefix.empty() || address.prefix.find_first_of("+#") != std::string::npos) {
        return fail("--prefix: {} is not a topic; expected one without + or #", quote(address.prefix));
    }
    auto client = MqttClient::start(
        {.broker = address.broker, .subscriptions = std::move(filters), .on_message = [this](MqttMessage message) {
             const std::scoped_lock lock(mutex_);
             inbox_.push_back(std::move(message));
             arrived_.notify_one();
         }});
    if (!client) return fail("--broker: {}", client.error().message);
    client_ = std::move(*client);
    return {};
}

std::optional<MqttMessage> PlantLink::receive(std::chrono::milliseconds patience) {
    std::unique_lock lock(mutex_);
    if (!arrived_.wait_for(lock, patience, [this] { return !inbox_.empty(); })) return std::nullopt;
    MqttMessage message = std::move(inbox_.front());
    inbox_.pop_front();
    return message;
}

bool PlantLink::publish(const MqttMessage& message) {
    // Before the subscriptions stand, the answer would be missed.
    return connected() && client_->publish(message);
}

}  // namespace takt
