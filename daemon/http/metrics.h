#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <deque>
#include <string>
#include <string_view>

#include "daemon/loop/inbox.h"
#include "daemon/mqtt/tag_gateway.h"

namespace takt {

class ErpLink;

class LatencyHistogram {
public:
    void observe(std::chrono::duration<double> latency);

    /// The samples of a Prometheus histogram.
    [[nodiscard]] std::string samples(std::string_view name) const;

private:
    static constexpr std::array kBounds{0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1.0, 2.5, 10.0};

    /// Each counts all that took no longer than its bound.
    std::array<std::uint64_t, kBounds.size()> counts_{};
    std::uint64_t count_ = 0;
    double sum_ = 0;
};

/// What /metrics tells. All calls come from the loop's thread.
class Metrics {
public:
    Metrics(Service& service, Inbox& inbox, const MqttGateway& gateway, const TagGateway& tags, const ErpLink& erp)
        : service_(service), inbox_(inbox), gateway_(gateway), tags_(tags), erp_(erp) {}

    /// Has the service handle a batch, and counts and times what comes of it.
    void handle_measured(std::vector<Submission> batch);

    /// Times the payloads that the published plan has come to reflect.
    void note_plan();

    void note_reload(bool succeeded) { reload_succeeded_ = succeeded; }

    /// In the text format of Prometheus.
    [[nodiscard]] std::string report() const;

private:
    struct StoredPayload {
        std::chrono::steady_clock::time_point arrived;
        /// Of its last event.
        std::uint64_t sequence = 0;
    };

    Service& service_;
    Inbox& inbox_;
    const MqttGateway& gateway_;
    const TagGateway& tags_;
    const ErpLink& erp_;
    std::chrono::system_clock::time_point started_ = std::chrono::system_clock::now();
    std::array<std::uint64_t, v1::Ack::Status_ARRAYSIZE> acks_{};
    LatencyHistogram ack_latency_;
    LatencyHistogram dispatch_latency_;
    std::deque<StoredPayload> awaiting_plan_;
    bool reload_succeeded_ = true;
};

}  // namespace takt
