#include "daemon/tags/sparkplug.h"

#include <cmath>

#include "daemon/tags/pattern.h"

namespace takt {
namespace {

constexpr std::size_t kMostEdgeNodes = 10'000;
constexpr std::chrono::seconds kRebirthPause{5};
constexpr std::uint32_t kGoodQuality = 192;

/// Sparkplug's datatypes 1 to 4 are signed integers of 8, 16, 32 and 64 bits, and 5 to 8 the same without a sign.
constexpr std::uint32_t kLastSignedType = 4;
constexpr std::uint32_t kLastIntegerType = 8;
constexpr std::uint32_t kBooleanType = 11;

/// Libraries differ in the field that they use, and in whether they extend the sign.
std::uint64_t integer_bits(const sparkplug::Metric& metric) {
    return metric.has_int_value() ? metric.int_value() : metric.long_value();
}

bool has_good_quality(const sparkplug::Properties& properties) {
    for (int index = 0; index < std::min(properties.keys_size(), properties.values_size()); ++index) {
        if (properties.keys(index) == "Quality") return properties.values(index).int_value() == kGoodQuality;
    }
    return true;
}

MetricReading reading_of(const sparkplug::Metric& metric, const std::string& name, std::uint32_t datatype) {
    if (metric.is_null() || !has_good_quality(metric.properties())) return {name};
    if (metric.has_float_value()) return {name, fmt::format("{}", metric.float_value())};
    if (metric.has_double_value()) return {name, fmt::format("{}", metric.double_value())};
    if (metric.has_boolean_value()) return {name, metric.boolean_value() ? "true" : "false"};
    if (!metric.has_int_value() && !metric.has_long_value()) return {name, metric.string_value()};
    if (datatype == 0 || datatype > kLastIntegerType) return {name, std::to_string(integer_bits(metric))};

    const int width = 8 << ((datatype - 1) % 4);
    const int spare = 64 - width;
    const std::uint64_t top = integer_bits(metric) << spare;
    return {name,
            datatype <= kLastSignedType ? std::to_string(static_cast<std::int64_t>(top) >> spare)
                                        : std::to_string(top >> spare),
            width == 64 ? 0 : std::ldexp(1.0, width)};
}

std::optional<std::uint64_t> session_number(const sparkplug::Payload& payload) {
    for (const sparkplug::Metric& metric : payload.metrics()) {
        if (metric.name() == "bdSeq") return integer_bits(metric);
    }
    return std::nullopt;
}

}  // namespace

bool SparkplugHost::receive(std::string_view topic, const std::string& bytes, Milliseconds now) {
    const std::vector<std::string_view> levels = topic_levels(topic);
    if (levels.size() < 4 || levels[0] != kSparkplugRoot) return true;
    const std::string_view type = levels[2];
    const bool is_of_node = levels.size() == 4 && (type == "NBIRTH" || type == "NDATA" || type == "NDEATH");
    const bool is_of_device = levels.size() == 5 && (type == "DBIRTH" || type == "DDATA" || type == "DDEATH");
    const std::string name = fmt::format("{}/{}", levels[1], levels[3]);
    if ((!is_of_node && !is_of_device) || (nodes_.size() >= kMostEdgeNodes && !nodes_.contains(name))) return true;

    Message message{.type = std::string(type), .source = is_of_node ? name : fmt::format("{}/{}", name, levels[4])};
    if (!message.payload.ParseFromString(bytes)) return false;
    Node& node = nodes_[name];
    const std::optional<std::uint64_t> session = session_number(message.payload);
    if (type == "NDEATH") {
        // The will of an earlier connection may come after the birth of the next.
        if (!session || !node.session || session == node.session) end_session(name, node, false, now);
    } else if (type == "NBIRTH") {
        end_session(name, node, false, now);
        node.session = session;
        node.next_sequence = static_cast<std::uint8_t>(message.payload.seq() + 1);
        apply(node, message, now);
    } else if (node.catalogues.empty()) {
        node.needs_rebirth = true;
    } else {
        put_in_order(name, node, std::move(message), now);
    }
    return true;
}

void SparkplugHost::put_in_order(const std::string& name, Node& node, Message message, Milliseconds now) {
    const auto sequence = static_cast<std::uint8_t>(message.payload.seq());
    // A broker may deliver a message once for each subscription that it matches.
    if (static_cast<std::uint8_t>(sequence + 1) == node.next_sequence) return;
    if (node.early.empty()) node.gap_since = now;
    // After a gap the numbers come round again, and a message of the next round must not fill it.
    bool fits = node.early.size() < UINT8_MAX / 2;
    node.early[sequence] = std::move(message);
    while (fits && node.early.contains(node.next_sequence)) {
        fits = apply(node, node.early.extract(node.next_sequence++).mapped(), now);
    }
    if (!fits) end_session(name, node, true, now);
}

bool SparkplugHost::apply(Node& node, const Message& message, Milliseconds now) const {
    const bool is_birth = message.type.ends_with("BIRTH");
    if (message.type == "DDEATH" || message.type == "DBIRTH") {
        node.catalogues.erase(message.source);
        listener_.on_stale(message.source, now);
        if (!is_birth) return true;
    }
    if (!is_birth && !node.catalogues.contains(message.source)) return false;
    std::vector<MetricReading> readings;
    if (!read(message.payload.metrics(), "", is_birth, node.catalogues[message.source], readings)) return false;
    for (MetricReading& reading : readings) reading.is_repeat = is_birth;
    listener_.on_readings(message.source, readings, now);
    return true;
}

bool SparkplugHost::read(const Metrics& metrics, const std::string& parent, bool is_birth, Catalogue& catalogue,
                         std::vector<MetricReading>& readings) {
    for (const sparkplug::Metric& metric : metrics) {
        if (metric.template_value().is_definition()) continue;
        std::string name = parent + metric.name();
        if (is_birth) {
            catalogue.datatypes[name] = metric.datatype();
            if (metric.has_alias()) catalogue.names[metric.alias()] = name;
        } else if (metric.name().empty()) {
            const auto aliased = catalogue.names.find(metric.alias());
            if (aliased == catalogue.names.end()) return false;
            name = aliased->second;
        }
        const auto declared = catalogue.datatypes.find(name);
        if (declared == catalogue.datatypes.end()) return false;
        if (metric.has_template_value() && (is_birth || !metric.is_historical())) {
            if (!read(metric.template_value().metrics(), name + '/', is_birth, catalogue, readings)) return false;
        } else if (!metric.is_historical()) {
            readings.push_back(reading_of(metric, name, declared->second));
        }
    }
    return true;
}

void SparkplugHost::end_session(const std::string& name, Node& node, bool needs_rebirth, Milliseconds now) const {
    if (!node.catalogues.empty()) listener_.on_stale(name, now);
    node = {.needs_rebirth = needs_rebirth, .asked_at = node.asked_at};
}

void SparkplugHost::restart(const std::vector<std::string>& expected_nodes, Milliseconds now) {
    for (const std::string& name : expected_nodes) nodes_.try_emplace(name);
    for (auto& [name, node] : nodes_) end_session(name, node, true, now);
}

std::vector<std::string> SparkplugHost::take_rebirth_topics(Milliseconds now) {
    std::vector<std::string> topics;
    for (auto& [name, node] : nodes_) {
        if (!node.early.empty() && now - node.gap_since >= reorder_timeout_) end_session(name, node, true, now);
        if (!node.needs_rebirth || (node.asked_at && now - *node.asked_at < kRebirthPause)) continue;
        node.needs_rebirth = false;
        node.asked_at = now;
        const std::size_t slash = name.find('/');
        topics.push_back(fmt::format("{}/{}/NCMD{}", kSparkplugRoot, name.substr(0, slash), name.substr(slash)));
    }
    return topics;
}

std::string SparkplugHost::rebirth_payload(Milliseconds now) {
    sparkplug::Payload payload;
    payload.set_timestamp(now.count());
    sparkplug::Metric& metric = *payload.add_metrics();
    metric.set_name("Node Control/Rebirth");
    metric.set_timestamp(now.count());
    metric.set_datatype(kBooleanType);
    metric.set_boolean_value(true);
    return payload.SerializeAsString();
}

}  // namespace takt
