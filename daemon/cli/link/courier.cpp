#include "daemon/cli/link/courier.h"

#include <algorithm>

#include "proto/json/json.h"

namespace takt {
namespace {

constexpr std::size_t kParcelEvents = 100;
constexpr std::size_t kParcelBytes = std::size_t{64} * 1024;
constexpr std::chrono::milliseconds kFirstResend{1000};
constexpr std::chrono::milliseconds kSlowestResend{8000};

/// As many of the first events as go into one message, and at least one.
std::span<const OutgoingEvent> next_parcel(std::span<const OutgoingEvent> events) {
    std::size_t count = 1;
    std::size_t bytes = events.front().json.size();
    for (; count < std::min(events.size(), kParcelEvents); ++count) {
        bytes += events[count].json.size();
        if (bytes > kParcelBytes) break;
    }
    return events.first(count);
}

std::string parcel_payload(std::span<const OutgoingEvent> parcel) {
    std::string payload = "[";
    for (const OutgoingEvent& event : parcel) payload.append(event.json).push_back(',');
    payload.back() = ']';
    return payload;
}

/// The final acks in an answer, up to the first RETRY. None if it answers some earlier parcel.
std::vector<v1::Ack> final_acks(const std::string& answer, std::span<const OutgoingEvent> parcel) {
    v1::AckBatch batch;
    if (answer.starts_with('[')) {
        if (!read_daemon_json(fmt::format(R"({{"acks":{}}})", answer), batch)) return {};
    } else if (v1::Ack whole; read_daemon_json(answer, whole) && whole.event().empty()) {
        // A message that is refused as a whole gets one ack, which names no event.
        for (const OutgoingEvent& event : parcel) {
            whole.set_event(event.id);
            *batch.add_acks() = whole;
        }
    }
    if (!std::ranges::equal(batch.acks(), parcel, {}, &v1::Ack::event, &OutgoingEvent::id)) return {};
    return {batch.acks().begin(), std::ranges::find(batch.acks(), v1::Ack::RETRY, &v1::Ack::status)};
}

/// The final acks of the parcel's first events. None only if the stop condition was met.
std::vector<v1::Ack> deliver_parcel(const Courier& courier, std::span<const OutgoingEvent> parcel) {
    const MqttMessage request{courier.topics.events(courier.source), parcel_payload(parcel)};
    auto interval = kFirstResend;
    auto due = std::chrono::steady_clock::now();
    while (!courier.stop.is_met()) {
        if (const auto now = std::chrono::steady_clock::now(); now >= due) {
            if (!courier.link.connected(kStopCheckInterval)) continue;
            if (courier.link.publish(request)) {
                due = now + interval;
                interval = std::min(2 * interval, kSlowestResend);
            }
        }
        const std::optional<MqttMessage> message = courier.link.receive(kStopCheckInterval);
        if (!message) continue;
        if (message->topic == courier.topics.acks(courier.source)) {
            if (auto acks = final_acks(message->payload, parcel); !acks.empty()) return acks;
        } else if (courier.on_other_message) {
            courier.on_other_message(*message);
        }
    }
    return {};
}

}  // namespace

std::vector<v1::Ack> Courier::deliver(std::span<const OutgoingEvent> events) const {
    std::vector<v1::Ack> acks;
    while (acks.size() < events.size() && !stop.is_met()) {
        std::ranges::move(deliver_parcel(*this, next_parcel(events.subspan(acks.size()))), std::back_inserter(acks));
    }
    return acks;
}

}  // namespace takt
