#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "daemon/mqtt/gateway.h"
#include "daemon/tags/rule.h"

namespace takt {

class TagMapper;

/// Joins the tag mapper to the broker. Plain topics and Sparkplug have a connection each, so that they never crowd
/// the events' session. Messages are mapped on Paho's thread; the loop sees only the events that come of them.
/// All calls come from the loop's thread.
class TagGateway {
public:
    /// Stores the submissions and answers them before it returns.
    using Deliver = std::function<void(std::vector<Submission>)>;

    struct Figures {
        std::uint64_t messages = 0;
        std::uint64_t events = 0;
        std::uint64_t rebirth_requests = 0;
    };

    /// Without `dates_events` the events bear no time, and so leave a simulation's clock alone.
    TagGateway(const Service& service, Deliver deliver, bool dates_events);
    ~TagGateway();
    TagGateway(const TagGateway&) = delete;
    TagGateway& operator=(const TagGateway&) = delete;
    TagGateway(TagGateway&&) = delete;
    TagGateway& operator=(TagGateway&&) = delete;

    /// Starts on these rules, in place of any earlier ones.
    Result<> connect(const MqttSettings& mqtt, const TagSettings& settings);

    /// Says that the host is offline, and stores the records that were waiting.
    void disconnect();

    void tick();

    [[nodiscard]] Figures figures() const { return {messages_, events_, rebirth_requests_}; }

private:
    Result<> connect_plain(MqttOptions options);
    Result<> connect_sparkplug(MqttOptions options);
    /// From Paho's thread.
    void hear_sparkplug(const MqttMessage& message);
    void hear_loss(const std::string& cause);
    void publish_host_state(bool online);
    void store_unsent();

    const Service& service_;
    Deliver deliver_;
    bool dates_events_;
    /// Events that the store has yet to take, in JSON.
    std::vector<std::string> unsent_;
    std::atomic<std::uint64_t> messages_ = 0;
    std::uint64_t events_ = 0;
    std::uint64_t rebirth_requests_ = 0;

    std::string state_topic_;
    /// The time in the will, which every state of that connection repeats.
    std::atomic<std::int64_t> connected_at_ = 0;
    std::atomic<bool> must_say_online_ = false;

    /// Guards the mapper. Never held while publishing.
    std::mutex mutex_;
    std::unique_ptr<TagMapper> mapper_;
    std::unique_ptr<MqttClient> plain_client_;
    std::unique_ptr<MqttClient> sparkplug_client_;
};

}  // namespace takt
