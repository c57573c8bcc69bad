#pragma once

#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <mutex>
#include <thread>

namespace takt {

/// Keeps Paho sending during a burst.
///
/// An MQTT 5 broker limits the messages under way, Mosquitto to 20. When Paho 1.3.12 reaches that limit its sending
/// thread sleeps for a second, and the broker's acknowledgements do not wake it. Only a new command does, from any
/// client of the process. So while messages wait, this gives commands to a client that never connects.
class SendWaker {
public:
    SendWaker();

    /// From any thread, Paho's included.
    void note_queued() { note(1); }
    void note_settled() { note(-1); }

private:
    void note(int change);
    void work(const std::stop_token& stop);

    std::mutex mutex_;
    std::condition_variable_any changed_;
    std::int64_t waiting_ = 0;
    std::chrono::steady_clock::time_point last_change_;
    std::jthread thread_;
};

}  // namespace takt
