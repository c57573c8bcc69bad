#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "sparkplug/payload.pb.h"

namespace takt {

/// Since 1970, as Sparkplug counts time.
using Milliseconds = std::chrono::milliseconds;

inline constexpr std::string_view kSparkplugRoot = "spBv1.0";

struct MetricReading {
    /// A member of a template is "TEMPLATE/MEMBER".
    std::string name;
    /// Empty if it is null or of bad quality.
    std::string value;
    /// How many values its type has, or 0.
    double wrap = 0;
    /// It comes with a birth or is retained, and so may have been sent before.
    bool is_repeat = false;
};

/// The sessions of Sparkplug B 3.0 edge nodes, as a host application follows them. It does no I/O.
///
/// A node's data count from its birth until its death, in the order of their sequence numbers. A gap that stays open,
/// an unknown metric or data with no birth mean that something was missed: the node is then asked for a rebirth.
class SparkplugHost {
public:
    /// A source is GROUP/NODE or GROUP/NODE/DEVICE.
    struct Listener {
        std::function<void(const std::string& source, const std::vector<MetricReading>&, Milliseconds now)> on_readings;
        /// Nothing is known of it any more, nor of a node's devices.
        std::function<void(const std::string& source, Milliseconds now)> on_stale;
    };

    SparkplugHost(Milliseconds reorder_timeout, Listener listener)
        : reorder_timeout_(reorder_timeout), listener_(std::move(listener)) {}

    /// False if a node's payload cannot be read. Commands and hosts' states are passed over.
    bool receive(std::string_view topic, const std::string& bytes, Milliseconds now);

    /// After a connect: every node heard so far, and those named as GROUP/NODE, must be born again.
    void restart(const std::vector<std::string>& expected_nodes, Milliseconds now);

    /// Gives up on old gaps, and gives the topics on which to ask for a rebirth now.
    std::vector<std::string> take_rebirth_topics(Milliseconds now);

    static std::string rebirth_payload(Milliseconds now);

private:
    struct Message {
        std::string type;
        std::string source;
        sparkplug::Payload payload;
    };
    /// What a birth declared.
    struct Catalogue {
        std::map<std::uint64_t, std::string> names;
        std::map<std::string, std::uint32_t> datatypes;
    };
    struct Node {
        /// By source. Empty until the node is born.
        std::map<std::string, Catalogue> catalogues;
        std::optional<std::uint64_t> session;
        std::uint8_t next_sequence = 0;
        std::map<std::uint8_t, Message> early;
        Milliseconds gap_since{};
        bool needs_rebirth = false;
        std::optional<Milliseconds> asked_at;
    };
    using Metrics = google::protobuf::RepeatedPtrField<sparkplug::Metric>;

    void put_in_order(const std::string& name, Node& node, Message message, Milliseconds now);
    /// False if the message does not fit the births.
    bool apply(Node& node, const Message& message, Milliseconds now) const;
    static bool read(const Metrics& metrics, const std::string& parent, bool is_birth, Catalogue& catalogue,
                     std::vector<MetricReading>& readings);
    void end_session(const std::string& name, Node& node, bool needs_rebirth, Milliseconds now) const;

    Milliseconds reorder_timeout_;
    Listener listener_;
    std::map<std::string, Node> nodes_;
};

}  // namespace takt
