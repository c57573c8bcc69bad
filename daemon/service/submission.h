#pragma once

#include <chrono>
#include <cstddef>
#include <functional>
#include <string>

#include "takt/v1/event.pb.h"

namespace takt {

inline constexpr std::size_t kLargestPayload = std::size_t{16} << 20;

enum class Encoding { kJson, kBinary };

/// The answer to one payload.
struct Reply {
    v1::AckBatch batch;
    /// Otherwise there is exactly one ack.
    bool is_array = false;
};

/// One payload of events as it arrived.
struct Submission {
    std::string payload;
    Encoding encoding = Encoding::kJson;
    /// Called once, by the service, after the commit.
    std::function<void(const Reply&)> answer;
    /// The sender may report work and machine states, and nothing else.
    bool floor_only = false;
    /// For the metrics.
    std::chrono::steady_clock::time_point arrived;
};

/// An answer about a payload that was not read, and so names no event.
Reply refusal(v1::Ack::Status status, const std::string& error);

/// One ack, or an array of them for an array.
std::string encode(const Reply& reply, Encoding encoding);

}  // namespace takt
