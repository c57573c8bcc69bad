#include "daemon/cli/link/plant_link.h"

#include "proto/values/text.h"

namespace takt {

void add_broker_arguments(Command& command, PlantAddress& address) {
    BrokerAccess& broker = address.broker;
    const Binding version{.assign = [&broker](const std::string& text) {
        return parse_mqtt_version(text).map([&](MqttVersion read) { broker.version = read; });
    }};
    command.arguments.insert(
        command.arguments.end(),
        {{"--broker", "tcp://HOST:PORT", fmt::format("The MQTT broker; ssl:// for TLS ({})", kDefaultBroker),
          into(broker.address)},
         {"--prefix", "TOPIC", fmt::format("The daemon's topic prefix ({})", kDefaultTopicPrefix),
          into(address.prefix)},
         {"--username", "NAME", "Log in to the broker under this name", into(broker.username)},
         {"--password-file", "FILE", "A file with the password", into(broker.password_file)},
         {"--ca-file", "FILE", "The CA that signed the broker's certificate (the system's)", into(broker.tls.ca_file)},
         {"--certificate-file", "FILE", "A client certificate", into(broker.tls.certificate_file)},
         {"--key-file", "FILE", "The client certificate's key", into(broker.tls.key_file)},
         {"--mqtt-version", "5|3.1.1", "The protocol (5 if the broker knows it)", version}});
}

Result<> PlantLink::open(const PlantAddress& address, std::vector<std::string> filters) {
    if (address.prefix.empty() || address.prefix.find_first_of("+#") != std::string::npos) {
        return fail("--prefix: {} is not a topic; expected one without + or #", quote(address.prefix));
    }
    MqttOptions options{.broker = address.broker, .subscriptions = std::move(filters)};
    options.on_message = [this](MqttMessage message) {
        const std::scoped_lock lock(mutex_);
        inbox_.push_back(std::move(message));
        arrived_.notify_one();
    };
    options.on_ready = [this] { has_connected_ = true; };
    options.on_lost = [this, broker = address.broker.address](const std::string& cause) {
        if (!has_connected_) fmt::print(stderr, "Waiting for the broker at {}: {}.\n", broker, cause);
    };
    auto client = MqttClient::start(std::move(options));
    if (!client) return fail("--broker: {}", client.error().message);
    client_ = std::move(*client);
    return {};
}

std::optional<MqttMessage> PlantLink::receive(std::chrono::milliseconds timeout) {
    std::unique_lock lock(mutex_);
    if (!arrived_.wait_for(lock, timeout, [this] { return !inbox_.empty(); })) return std::nullopt;
    MqttMessage message = std::move(inbox_.front());
    inbox_.pop_front();
    return message;
}

bool PlantLink::publish(const MqttMessage& message) {
    // Before the subscriptions stand, the answer would be missed.
    return connected() && client_->publish(message);
}

}  // namespace takt
