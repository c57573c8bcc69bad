#include "daemon/mqtt/gateway.h"

#include <algorithm>
#include <utility>

#include "daemon/service/log.h"
#include "proto/json/json.h"
#include "proto/values/text.h"

namespace takt {
namespace {

std::string encode_payload(const google::protobuf::Message& message, Encoding encoding) {
    return encoding == Encoding::kJson ? to_json(message) : message.SerializeAsString();
}

v1::Status status_message(bool online) {
    v1::Status status;
    status.set_online(online);
    return status;
}

std::function<MqttMessage()> last_will(const Topics& topics, Encoding encoding) {
    return [=]() -> MqttMessage {
        return {.topic = topics.status(), .payload = encode_payload(status_message(false), encoding), .retained = true};
    };
}

}  // namespace

std::string MqttSettings::client_id_for(const std::string& plant) const {
    return client_id.empty() ? fmt::format("taktd-{}/{}", prefix, percent_encode(plant)) : client_id;
}

MqttGateway::MqttGateway(MqttSettings settings, EventLoop& loop, Inbox& inbox, std::function<void()> on_list)
    : settings_(std::move(settings)), loop_(loop), inbox_(inbox), on_list_(std::move(on_list)) {}

Result<> MqttGateway::connect(Service& service) {
    service_ = &service;
    if (settings_.broker.address.empty()) return {};
    const std::string& plant = service_->state().plant().id();
    const Topics topics(settings_.prefix, plant);
    const std::scoped_lock lock(client_mutex_);
    channels_ = {{topics, Encoding::kJson, true}, {topics.binary(), Encoding::kBinary, settings_.protobuf}};
    settings_.client_id = settings_.client_id_for(plant);

    MqttOptions options{.broker = settings_.broker,
                        .client_id = settings_.client_id,
                        .persistent_session = true,
                        .will = last_will(topics, Encoding::kJson)};
    for (const Channel& channel : channels_) {
        options.subscriptions.push_back(channel.topics.all_events());
        options.surveys.push_back(channel.topics.all_dispatch_lists());
        options.surveys.push_back(channel.topics.all_people());
        options.surveys.push_back(channel.topics.outside());
        options.surveys.push_back(channel.topics.all_orders());
        if (!channel.is_published) options.surveys.push_back(channel.topics.plan());
    }
    options.on_message = [this](MqttMessage message) { receive(std::move(message)); };
    options.on_ready = [this] {
        loop_.post([this] {
            log(LogLevel::kInfo, "connected to the broker at {}", settings_.broker.address);
            has_dropped_ = true;
            connected_ = true;
            connected_at_ = std::chrono::steady_clock::now();
            publish_everything();
        });
    };
    options.on_lost = [this](const std::string& cause) {
        loop_.post([this, cause] {
            log(LogLevel::kWarning, "no broker at {}: {}; trying again", settings_.broker.address, cause);
            note_loss();
        });
    };
    Result<std::unique_ptr<MqttClient>> client = MqttClient::start(std::move(options));
    if (!client) return pass_on(client);
    client_ = std::move(*client);
    if (!settings_.protobuf) return {};

    client = MqttClient::start({.broker = settings_.broker,
                                .client_id = settings_.client_id + "/pb",
                                .will = last_will(topics.binary(), Encoding::kBinary),
                                .on_ready = [this] { loop_.post([this] { publish_status(true); }); }});
    if (!client) return pass_on(client);
    binary_will_client_ = std::move(*client);
    return {};
}

void MqttGateway::note_loss() {
    constexpr std::chrono::seconds kShortLife{3};
    constexpr int kTellingCount = 3;
    if (!connected_.exchange(false)) return;
    short_connections_ = std::chrono::steady_clock::now() - connected_at_ < kShortLife ? short_connections_ + 1 : 0;
    if (short_connections_ != kTellingCount) return;
    log(LogLevel::kWarning, "the broker keeps ending the connection; is another daemon there as {}?",
        quote(settings_.client_id));
}

void MqttGateway::disconnect() {
    has_dropped_ = false;
    publish_status(false);
    connected_ = false;
    const std::scoped_lock lock(client_mutex_);
    client_.reset();
    binary_will_client_.reset();
}

void MqttGateway::tick() {
    if (connected_ && has_dropped_) publish_everything();
}

v1::Health::Broker MqttGateway::broker_state() const {
    if (settings_.broker.address.empty()) return v1::Health::NONE;
    return connected_ ? v1::Health::CONNECTED : v1::Health::DISCONNECTED;
}

void MqttGateway::receive(MqttMessage message) {
    for (const Channel& channel : channels_) {
        const std::optional<std::string> acks = channel.topics.acks_for(message.topic);
        // The broker would hand a retained event over again at every connect.
        if (!acks || message.retained) continue;
        submit(std::move(message), channel, *acks);
        return;
    }
    if (message.retained) loop_.post([this, topic = std::move(message.topic)] { clear_if_stale(topic); });
}

void MqttGateway::submit(MqttMessage message, const Channel& channel, const std::string& acks) {
    std::vector<std::string> topics{acks};
    if (message.response_topic != acks && channels_.front().topics.is_fit_for_answers(message.response_topic)) {
        topics.push_back(std::move(message.response_topic));
    }
    const auto answer = [this, topics, data = message.correlation_data,
                         encoding = channel.encoding](const Reply& reply) {
        if (!client_) return;
        const std::string payload = encode(reply, encoding);
        for (const std::string& topic : topics) {
            client_->publish({.topic = topic, .payload = payload, .correlation_data = data});
        }
    };
    const auto is_sender = [&](const std::string& source) {
        return (message.topic + '/').starts_with(channel.topics.events(source) + '/');
    };
    const std::vector<std::string>& planners = settings_.planner_sources;
    const bool is_queued = inbox_.push({.payload = std::move(message.payload),
                                        .encoding = channel.encoding,
                                        .answer = answer,
                                        .floor_only = !planners.empty() && std::ranges::none_of(planners, is_sender)});
    if (is_queued || is_refusing_.exchange(true)) return;
    loop_.post([this, answer] {
        is_refusing_ = false;
        answer(refusal(v1::Ack::RETRY, "the daemon's queue is full"));
    });
}

void MqttGateway::clear_if_stale(const std::string& topic) {
    for (const Channel& channel : channels_) {
        if (channel.topics.acks_for(topic)) {
            log(LogLevel::kWarning, "ignored a retained message on {}; send events without that flag", quote(topic));
        }
        const std::optional<ListOwner> owner = channel.topics.owner_in(topic);
        const std::optional<std::string> order = channel.topics.order_in(topic);
        const Turn turn = owner ? Turn::kAtOnce : Turn::kWhenFree;
        if (!channel.is_published) {
            if (owner || order || topic == channel.topics.plan()) clear_topic(topic, turn);
        } else if (owner || order) {
            service_->read_views([=, this](const Views& views) {
                if (owner ? !views.lists().contains(owner->key()) : !views.has_order(*order)) clear_topic(topic, turn);
            });
        }
    }
}

void MqttGateway::clear_topic(const std::string& topic, Turn turn) {
    const std::scoped_lock lock(client_mutex_);
    if (client_) client_->publish({.topic = topic, .retained = true, .turn = turn});
}

void MqttGateway::publish_everything() {
    if (!service_->has_started() || std::exchange(is_republishing_, true)) return;
    service_->republish([this] { has_dropped_ = false; });
    service_->when_published([this] {
        is_republishing_ = false;
        publish_status(true);
    });
}

void MqttGateway::publish_status(bool online) {
    if (online && is_republishing_) return;
    const v1::Status status = status_message(online);
    retain(&Topics::status, &status, Turn::kLast);
}

void MqttGateway::publish_list(const v1::DispatchList& list) {
    if (connected_) on_list_();
    retain([&](const Topics& topics) { return topics.dispatch(list.machine()); }, &list, Turn::kAtOnce);
}

void MqttGateway::publish_order(const v1::OrderStatus& status) {
    retain([&](const Topics& topics) { return topics.order(status.order()); }, &status, Turn::kWhenFree);
}

void MqttGateway::publish_summary(const v1::PlanSummary& summary) { retain(&Topics::plan, &summary, Turn::kClosing); }

void MqttGateway::clear_list(const std::string& machine) {
    retain([&](const Topics& topics) { return topics.dispatch(machine); }, nullptr, Turn::kAtOnce);
}

void MqttGateway::publish_other_list(const v1::DispatchList& list) {
    retain([&](const Topics& topics) { return topics.list(ListOwner::of(list)); }, &list, Turn::kAtOnce);
}

void MqttGateway::clear_other_list(const ListOwner& owner) {
    retain([&](const Topics& topics) { return topics.list(owner); }, nullptr, Turn::kAtOnce);
}

void MqttGateway::clear_order(const std::string& order) {
    retain([&](const Topics& topics) { return topics.order(order); }, nullptr, Turn::kWhenFree);
}

void MqttGateway::retain(const std::function<std::string(const Topics&)>& topic,
                         const google::protobuf::Message* message, Turn turn) {
    const std::scoped_lock lock(client_mutex_);
    // After one message is dropped, those that follow would tell of a plan whose lists are not all out.
    if (!client_ || (message != nullptr && (!connected_ || has_dropped_))) return;
    for (const Channel& channel : channels_) {
        if (!channel.is_published) continue;
        MqttMessage outgoing{.topic = topic(channel.topics), .retained = true, .turn = turn};
        if (message != nullptr) outgoing.payload = encode_payload(*message, channel.encoding);
        if (!client_->publish(std::move(outgoing))) has_dropped_ = true;
    }
}

}  // namespace takt
