#pragma once

#include <cstdint>
#include <string>

namespace takt {

/// When a message goes out.
enum class Turn : std::uint8_t {
    kAtOnce,
    /// When the connection has room. Until then a later one on its topic takes its place.
    kWhenFree,
    /// After all earlier messages, unless a retained one is to go at once: that is never sent ahead of it.
    kClosing,
    /// After all earlier messages, whatever passes it meanwhile.
    kLast,
};

struct MqttMessage {
    std::string topic;
    std::string payload;
    /// On the way in: the broker kept it from before the subscription.
    bool retained = false;
    /// On the way out: at QoS 0.
    bool at_most_once = false;
    Turn turn = Turn::kAtOnce;
    /// MQTT 5, on the way in: where the sender wants its answer.
    std::string response_topic;
    /// MQTT 5: what ties an answer to its request.
    std::string correlation_data;
};

}  // namespace takt
