#pragma once

#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <functional>
#include <list>
#include <mutex>
#include <string>
#include <thread>
#include <unordered_map>

#include "daemon/mqtt/message.h"

namespace takt {

/// Paho's own limit is 100, less than one burst of dispatch lists. MQTT has 65,535 packet ids.
inline constexpr int kBufferedMessages = 50'000;

/// Keeps messages flowing through Paho, whose one queue knows no priority. Those that can wait are held here and
/// handed over a few at a time, so that an ack or a list never stands behind a thousand order statuses.
///
/// An MQTT 5 broker limits the messages under way, Mosquitto to 20. When Paho 1.3.12 reaches that limit its sending
/// thread sleeps for a second, and the broker's acknowledgements do not wake it. Only a new command does, from any
/// client of the process. So while messages are under way, this also gives commands to a client that never connects.
class Outbox {
public:
    /// Gives a message to Paho. False if Paho refuses it.
    using HandOver = std::function<bool(const MqttMessage&)>;

    explicit Outbox(HandOver hand_over);

    /// False if the message was dropped.
    bool post(MqttMessage message);

    /// Waits until nothing is held or under way, but no longer than `timeout`. Afterwards nothing is handed over.
    /// False if messages were left.
    bool close(std::chrono::milliseconds timeout);

    /// These two may be called on Paho's threads.
    void note_settled();
    void note_connected();

private:
    /// These three need `sending_`.
    bool hand_over(const MqttMessage& message);
    void hand_over_closing_messages();
    void feed();

    /// These two need `mutex_`.
    [[nodiscard]] bool is_due_to_feed() const;
    [[nodiscard]] bool needs_waking() const;

    void work(const std::stop_token& stop);

    HandOver hand_over_;
    /// Keeps messages in the order in which they are taken. Taken before `mutex_`.
    std::mutex sending_;
    /// Never held during a call to Paho, whose callbacks take it under Paho's own lock.
    std::mutex mutex_;
    std::condition_variable_any changed_;
    std::list<MqttMessage> held_;
    std::unordered_map<std::string, MqttMessage*> held_by_topic_;
    std::int64_t under_way_ = 0;
    std::chrono::steady_clock::time_point last_change_;
    std::jthread thread_;
};

}  // namespace takt
