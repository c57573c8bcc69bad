#include "daemon/mqtt/tag_gateway.h"

#include <algorithm>

#include "daemon/service/log.h"
#include "daemon/tags/mapper.h"
#include "daemon/tags/payload.h"
#include "proto/json/json.h"

namespace takt {
namespace {

Milliseconds wall_milliseconds() {
    return std::chrono::floor<Milliseconds>(std::chrono::system_clock::now().time_since_epoch());
}

MqttMessage host_state(const std::string& topic, bool online, std::int64_t timestamp) {
    return {.topic = topic,
            .payload = fmt::format(R"({{"online":{},"timestamp":{}}})", online, timestamp),
            .retained = true};
}

}  // namespace

TagGateway::TagGateway(const Service& service, Deliver deliver, bool dates_events)
    : service_(service), deliver_(std::move(deliver)), dates_events_(dates_events) {}

TagGateway::~TagGateway() = default;

Result<> TagGateway::connect(const MqttSettings& mqtt, const TagSettings& settings) {
    disconnect();
    if (settings.rules.empty() || mqtt.broker.address.empty()) return {};
    mapper_ = std::make_unique<TagMapper>(settings);
    const TagMapper::Filters filters = mapper_->filters();
    const std::string& plant = service_.state().plant().id();
    const auto on_lost = [this](const std::string& cause) { hear_loss(cause); };
    if (!filters.tags.empty() || !filters.records.empty()) {
        Result<> started = connect_plain({.broker = mqtt.broker,
                                          .client_id = mqtt.client_id_for(plant) + "/tags",
                                          .persistent_session = !filters.records.empty(),
                                          .subscriptions = filters.records,
                                          .samples = filters.tags,
                                          .on_lost = on_lost});
        if (!started) return started;
    }
    if (filters.sparkplug.empty()) return {};
    const std::string host_id = settings.host_id.empty() ? "takt-" + percent_encode(plant) : settings.host_id;
    state_topic_ = fmt::format("{}/STATE/{}", kSparkplugRoot, host_id);
    MqttOptions options{.broker = mqtt.broker,
                        .client_id = mqtt.client_id_for(plant) + "/sparkplug",
                        .subscriptions = filters.sparkplug,
                        .on_lost = on_lost};
    options.subscriptions.push_back(state_topic_);
    return connect_sparkplug(std::move(options));
}

Result<> TagGateway::connect_plain(MqttOptions options) {
    options.on_ready = [] { log(LogLevel::kInfo, "reading the plain topics"); };
    options.on_message = [this](const MqttMessage& message) {
        ++messages_;
        const std::scoped_lock lock(mutex_);
        mapper_->hear_plain(message.topic, message.payload, message.retained, wall_milliseconds());
    };
    return MqttClient::start(std::move(options)).map([this](auto client) { plain_client_ = std::move(client); });
}

Result<> TagGateway::connect_sparkplug(MqttOptions options) {
    options.will = [this] { return host_state(state_topic_, false, connected_at_ = wall_milliseconds().count()); };
    options.on_message = [this](const MqttMessage& message) { hear_sparkplug(message); };
    options.on_ready = [this] {
        log(LogLevel::kInfo, "reading Sparkplug, as the host {}", state_topic_);
        const std::scoped_lock lock(mutex_);
        mapper_->restart_sparkplug(wall_milliseconds());
        must_say_online_ = true;
    };
    return MqttClient::start(std::move(options)).map([this](auto client) { sparkplug_client_ = std::move(client); });
}

void TagGateway::hear_sparkplug(const MqttMessage& message) {
    // Sparkplug retains only hosts' states, and ours is about to be replaced.
    if (message.retained || message.payload.size() > kLargestPayload) return;
    if (message.topic == state_topic_) {
        if (TagPayload(message.payload).find("online") == "false") must_say_online_ = true;
        return;
    }
    ++messages_;
    const std::scoped_lock lock(mutex_);
    mapper_->hear_sparkplug(message.topic, message.payload, wall_milliseconds());
}

void TagGateway::hear_loss(const std::string& cause) {
    log(LogLevel::kWarning, "no broker for the tags: {}; trying again", cause);
    const std::scoped_lock lock(mutex_);
    mapper_->forget_states(wall_milliseconds());
}

void TagGateway::publish_host_state(bool online) {
    if (sparkplug_client_) sparkplug_client_->publish(host_state(state_topic_, online, connected_at_));
}

void TagGateway::disconnect() {
    publish_host_state(false);
    sparkplug_client_.reset();
    plain_client_.reset();
    tick();
    mapper_.reset();
}

void TagGateway::tick() {
    if (must_say_online_.exchange(false)) publish_host_state(true);
    store_unsent();
    if (!mapper_ || !unsent_.empty()) return;
    const Milliseconds now = wall_milliseconds();
    std::unique_lock lock(mutex_);
    TagMapper::Harvest harvest = mapper_->harvest(service_.state(), now);
    lock.unlock();

    for (const std::string& warning : harvest.warnings) log(LogLevel::kWarning, "tags: {}", warning);
    for (const std::string& topic : harvest.rebirth_topics) {
        const MqttMessage request{.topic = topic, .payload = SparkplugHost::rebirth_payload(now), .at_most_once = true};
        if (sparkplug_client_ && sparkplug_client_->publish(request)) ++rebirth_requests_;
    }
    unsent_ = std::move(harvest.records);
    for (v1::Event& report : harvest.reports) {
        if (!dates_events_) report.clear_time();
        unsent_.push_back(to_json(report));
    }
    events_ += unsent_.size();
    store_unsent();
}

void TagGateway::store_unsent() {
    std::vector<Submission> batch;
    for (const std::string& event : std::exchange(unsent_, {})) {
        const auto answer = [this, event](const Reply& reply) {
            if (reply.batch.acks(0).status() == v1::Ack::RETRY) unsent_.push_back(event);
        };
        batch.push_back({.payload = event, .answer = answer, .arrived = std::chrono::steady_clock::now()});
    }
    if (!batch.empty()) deliver_(std::move(batch));
}

}  // namespace takt
