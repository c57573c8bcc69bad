#include "daemon/mqtt/outbox.h"

#include <MQTTAsync.h>

#include <algorithm>

namespace takt {
namespace {

/// Enough to keep the connection busy, and only some milliseconds for an urgent message to wait behind.
constexpr std::int64_t kMostAhead = 32;
constexpr std::chrono::milliseconds kWakingPause{1};
/// When nothing has moved for this long, it is not Paho that holds the messages up.
constexpr std::chrono::seconds kWakingTimeout{2};

class IdleClient {
public:
    IdleClient() = default;
    ~IdleClient() {
        if (client_ != nullptr) MQTTAsync_destroy(&client_);
    }
    IdleClient(const IdleClient&) = delete;
    IdleClient& operator=(const IdleClient&) = delete;
    IdleClient(IdleClient&&) = delete;
    IdleClient& operator=(IdleClient&&) = delete;

    void wake_sending_thread() {
        // Made late, since Paho's first client sets the library up, which two threads must not do at once.
        if (client_ == nullptr) {
            MQTTAsync_createOptions options = MQTTAsync_createOptions_initializer;
            options.sendWhileDisconnected = options.allowDisconnectedSendAtAnyTime = 1;
            options.maxBufferedMessages = options.deleteOldestMessages = 1;
            MQTTAsync_createWithOptions(&client_, "unused", "", MQTTCLIENT_PERSISTENCE_NONE, nullptr, &options);
        }
        MQTTAsync_send(client_, "unused", 0, "", 0, 0, nullptr);
    }

private:
    MQTTAsync client_ = nullptr;
};

}  // namespace

Outbox::Outbox(HandOver hand_over)
    : hand_over_(std::move(hand_over)), thread_([this](const std::stop_token& stop) { work(stop); }) {}

bool Outbox::post(MqttMessage message) {
    if (message.turn == Turn::kAtOnce) {
        const std::scoped_lock in_order(sending_);
        if (message.retained) hand_over_closing_messages();
        return hand_over(message);
    }
    const std::scoped_lock lock(mutex_);
    if (const auto earlier = held_by_topic_.find(message.topic); earlier != held_by_topic_.end()) {
        *earlier->second = std::move(message);
        return true;
    }
    if (std::ssize(held_) >= kBufferedMessages) return false;
    MqttMessage& held = held_.emplace_back(std::move(message));
    if (held.turn == Turn::kWhenFree) held_by_topic_.emplace(held.topic, &held);
    if (held_.size() == 1) changed_.notify_all();
    return true;
}

bool Outbox::close(std::chrono::milliseconds timeout) {
    std::unique_lock lock(mutex_);
    const bool is_drained = changed_.wait_for(lock, timeout, [this] { return held_.empty() && under_way_ == 0; });
    lock.unlock();
    thread_ = {};
    return is_drained;
}

void Outbox::note_settled() {
    const std::scoped_lock lock(mutex_);
    under_way_ = std::max<std::int64_t>(0, under_way_ - 1);
    last_change_ = std::chrono::steady_clock::now();
    if (under_way_ == 0 || is_due_to_feed()) changed_.notify_all();
}

void Outbox::note_connected() {
    const std::scoped_lock lock(mutex_);
    // Paho need not say what became of the last connection's messages, and they must not hold up the others.
    under_way_ = std::min(under_way_, kMostAhead / 2);
    last_change_ = std::chrono::steady_clock::now();
    changed_.notify_all();
}

bool Outbox::hand_over(const MqttMessage& message) {
    {
        const std::scoped_lock lock(mutex_);
        if (!needs_waking()) changed_.notify_all();
        ++under_way_;
        last_change_ = std::chrono::steady_clock::now();
    }
    const bool is_taken = hand_over_(message);
    if (!is_taken) note_settled();
    return is_taken;
}

void Outbox::hand_over_closing_messages() {
    std::list<MqttMessage> closing;
    {
        const std::scoped_lock lock(mutex_);
        for (auto next = held_.begin(); next != held_.end() && held_.size() > held_by_topic_.size();) {
            if (const auto message = next++; message->turn == Turn::kClosing)
                closing.splice(closing.end(), held_, message);
        }
    }
    for (const MqttMessage& message : closing) hand_over(message);
}

void Outbox::feed() {
    std::list<MqttMessage> due;
    {
        const std::scoped_lock lock(mutex_);
        while (!held_.empty() && under_way_ + std::ssize(due) < kMostAhead) {
            held_by_topic_.erase(held_.front().topic);
            due.splice(due.end(), held_, held_.begin());
        }
    }
    for (const MqttMessage& message : due) hand_over(message);
}

bool Outbox::is_due_to_feed() const { return !held_.empty() && under_way_ <= kMostAhead / 2; }

bool Outbox::needs_waking() const {
    return under_way_ > 0 && std::chrono::steady_clock::now() - last_change_ < kWakingTimeout;
}

void Outbox::work(const std::stop_token& stop) {
    IdleClient idle_client;
    std::unique_lock lock(mutex_);
    while (changed_.wait(lock, stop, [this] { return is_due_to_feed() || needs_waking(); }) && !stop.stop_requested()) {
        const bool is_due = changed_.wait_for(lock, stop, kWakingPause, [this] { return is_due_to_feed(); });
        lock.unlock();
        if (is_due) {
            const std::scoped_lock in_order(sending_);
            feed();
        } else {
            idle_client.wake_sending_thread();
        }
        lock.lock();
    }
}

}  // namespace takt
