#include "daemon/mqtt/send_waker.h"

#include <MQTTAsync.h>

namespace takt {
namespace {

constexpr std::chrono::milliseconds kWakingPause{1};
/// When nothing has moved for this long, it is not Paho that holds the messages up.
constexpr std::chrono::seconds kWakingPatience{2};

}  // namespace

SendWaker::SendWaker() : thread_([this](const std::stop_token& stop) { work(stop); }) {}

void SendWaker::note(int change) {
    const std::scoped_lock lock(mutex_);
    waiting_ += change;
    last_change_ = std::chrono::steady_clock::now();
    changed_.notify_one();
}

void SendWaker::work(const std::stop_token& stop) {
    const auto is_needed = [this] {
        return waiting_ > 0 && std::chrono::steady_clock::now() - last_change_ < kWakingPatience;
    };
    MQTTAsync idle_client = nullptr;
    std::unique_lock lock(mutex_);
    while (changed_.wait(lock, stop, is_needed) && !stop.stop_requested()) {
        lock.unlock();
        std::this_thread::sleep_for(kWakingPause);
        // Made late, since Paho's first client sets the library up, which two threads must not do at once.
        if (idle_client == nullptr) {
            MQTTAsync_createOptions options = MQTTAsync_createOptions_initializer;
            options.sendWhileDisconnected = options.allowDisconnectedSendAtAnyTime = 1;
            options.maxBufferedMessages = options.deleteOldestMessages = 1;
            MQTTAsync_createWithOptions(&idle_client, "unused", "", MQTTCLIENT_PERSISTENCE_NONE, nullptr, &options);
        }
        MQTTAsync_send(idle_client, "unused", 0, "", 0, 0, nullptr);
        lock.lock();
    }
    lock.unlock();
    if (idle_client != nullptr) MQTTAsync_destroy(&idle_client);
}

}  // namespace takt
