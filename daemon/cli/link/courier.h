#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "daemon/cli/link/outgoing.h"
#include "daemon/cli/link/plant_link.h"
#include "daemon/cli/link/stop_condition.h"
#include "takt/v1/event.pb.h"

namespace takt {

/// Gets events to the daemon in order, through any loss of broker or daemon, by resending them until they are answered.
struct Courier {
    /// Must be subscribed to `topics.acks(source)`.
    PlantLink& link;
    Topics topics;
    std::string source;
    const StopCondition& stop;
    /// Takes the other messages that arrive meanwhile.
    std::function<void(const MqttMessage&)> on_other_message;

    /// An ack for each event, in order, none of them RETRY. Fewer if the stop condition was met: the rest may or may
    /// not be stored.
    [[nodiscard]] std::vector<v1::Ack> deliver(std::span<const OutgoingEvent> events) const;
};

}  // namespace takt
