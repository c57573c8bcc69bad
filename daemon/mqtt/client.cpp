#include "daemon/mqtt/client.h"

#include <mqtt/async_client.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>

#include <charconv>
#include <condition_variable>
#include <filesystem>
#include <mutex>
#include <random>
#include <thread>

namespace takt {
namespace {

constexpr int kQualityOfService = 1;
/// Paho's own limit is 100, less than one burst of dispatch lists. MQTT has 65,535 packet ids.
constexpr int kBufferedMessages = 50'000;
constexpr std::chrono::seconds kKeepAlive{15};
constexpr std::chrono::seconds kConnectTimeout{5};
constexpr std::chrono::milliseconds kRetryPause{500};
constexpr std::chrono::seconds kFarewellTimeout{2};

int peer_port(int descriptor) {
    // The port lies at the same offset in both address families.
    sockaddr_in6 peer{};
    socklen_t length = sizeof peer;
    if (getpeername(descriptor, reinterpret_cast<sockaddr*>(&peer), &length) != 0) return -1;
    return peer.sin6_family == AF_INET || peer.sin6_family == AF_INET6 ? ntohs(peer.sin6_port) : -1;
}

/// Nagle's algorithm adds about 40 ms to a reply. Paho has no option for it and hides its socket, so find it by port.
void send_without_delay(int port) {
    std::error_code ignored;
    for (const auto& entry : std::filesystem::directory_iterator("/proc/self/fd", ignored)) {
        const int descriptor = std::stoi(entry.path().filename());
        const int on = 1;
        if (peer_port(descriptor) == port) setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    }
}

/// Hears how one kind of request ended.
class RequestListener final : public mqtt::iaction_listener {
public:
    explicit RequestListener(std::function<void(bool succeeded)> hear) : hear_(std::move(hear)) {}

private:
    void on_success(const mqtt::token& /*request*/) override { hear_(true); }
    void on_failure(const mqtt::token& /*request*/) override { hear_(false); }

    std::function<void(bool)> hear_;
};

}  // namespace

class MqttClient::Connection {
public:
    Connection(MqttOptions options, int port)
        : options_(std::move(options)),
          port_(port),
          client_(options_.broker, options_.client_id, mqtt::create_options(MQTTVERSION_DEFAULT, kBufferedMessages),
                  nullptr) {
        client_.set_connected_handler([this](const std::string&) { subscribe(); });
        client_.set_connection_lost_handler([this](const std::string&) { report_loss("the connection broke"); });
        client_.set_message_callback([this](const mqtt::const_message_ptr& message) {
            if (!options_.on_message) return;
            options_.on_message({message->get_topic(), message->get_payload_str(), message->is_retained()});
        });
    }

    void open() {
        keeper_ = std::jthread([this](const std::stop_token& stop) { keep_connected(stop); });
    }

    /// False if there was no connection to close, or the broker is stalled.
    bool close() {
        keeper_ = {};
        try {
            // Paho can wait for deliveries itself, but looks at them only every three seconds.
            const std::vector<mqtt::delivery_token_ptr> deliveries = client_.get_pending_delivery_tokens();
            if (client_.is_connected() && !deliveries.empty()) deliveries.back()->wait_for(kFarewellTimeout);
            return client_.disconnect()->wait_for(kFarewellTimeout);
        } catch (const mqtt::exception&) {
            return false;
        }
    }

    bool publish(const MqttMessage& message) {
        try {
            client_.publish(message.topic, message.payload.data(), message.payload.size(), kQualityOfService,
                            message.retained);
            return true;
        } catch (const mqtt::exception&) {
            return false;
        }
    }

    bool wait_until_ready(std::chrono::milliseconds patience) {
        std::unique_lock lock(mutex_);
        return changed_.wait_for(lock, patience, [this] { return ready_; });
    }

private:
    /// Paho's automatic reconnect takes three seconds at best, and does not say why an attempt failed.
    void keep_connected(const std::stop_token& stop) {
        std::string last_failure;
        while (!stop.stop_requested()) {
            const Result<> connected = client_.is_connected() ? Result<>() : connect(stop);
            const std::string failure = connected ? "" : connected.error().message;
            if (!connected && failure != last_failure) report_loss(failure);
            last_failure = failure;
            std::unique_lock lock(mutex_);
            changed_.wait_for(lock, stop, kRetryPause, [] { return false; });
        }
    }

    Result<> connect(const std::stop_token& stop) {
        mqtt::connect_options request;
        request.set_mqtt_version(MQTTVERSION_3_1_1);
        request.set_clean_session(!options_.persistent_session);
        request.set_keep_alive_interval(kKeepAlive);
        request.set_connect_timeout(kConnectTimeout);
        if (const auto& will = options_.will) {
            request.set_will(mqtt::will_options(will->topic, will->payload, kQualityOfService, will->retained));
        }
        try {
            const mqtt::token_ptr attempt = client_.connect(request);
            while (!attempt->wait_for(kRetryPause) && !stop.stop_requested()) {
            }
            return {};
        } catch (const mqtt::exception& error) {
            // A positive code is the broker's own answer; 4 and 5 are about credentials.
            const int code = error.get_return_code();
            if (code <= 0) return fail("it does not answer");
            return fail("it refuses the connection: {}", code >= 4 ? "not authorized" : fmt::format("code {}", code));
        }
    }

    void subscribe() {
        send_without_delay(port_);
        refused_ = false;
        try {
            for (const std::string& filter : options_.surveys) {
                client_.subscribe(filter, 0);
                client_.unsubscribe(filter);
            }
            // The broker answers in order, so the last answer completes the set.
            for (const std::string& filter : options_.subscriptions) {
                const bool last = &filter == &options_.subscriptions.back();
                client_.subscribe(filter, kQualityOfService, nullptr, last ? last_subscription_ : subscription_);
            }
        } catch (const mqtt::exception& error) {
            report_loss(error.what());
        }
        if (options_.subscriptions.empty()) report_readiness();
    }

    void hear_subscription(bool granted, bool last) {
        refused_ = refused_ || !granted;
        if (!last) return;
        if (refused_) {
            report_loss("a subscription was not granted");
        } else {
            report_readiness();
        }
    }

    void report_readiness() {
        set_ready(true);
        if (options_.on_ready) options_.on_ready();
    }

    void report_loss(const std::string& cause) {
        set_ready(false);
        if (options_.on_lost) options_.on_lost(cause);
    }

    void set_ready(bool ready) {
        const std::scoped_lock lock(mutex_);
        ready_ = ready;
        changed_.notify_all();
    }

    MqttOptions options_;
    int port_;
    bool refused_ = false;
    std::mutex mutex_;
    std::condition_variable_any changed_;
    bool ready_ = false;
    RequestListener subscription_{[this](bool granted) { hear_subscription(granted, false); }};
    RequestListener last_subscription_{[this](bool granted) { hear_subscription(granted, true); }};
    /// These two come last, so that their threads end before what they use.
    mqtt::async_client client_;
    std::jthread keeper_;
};

Result<int> broker_port(const std::string& broker) {
    constexpr std::string_view kScheme = "tcp://";
    const std::size_t colon = broker.rfind(':');
    if (broker.starts_with(kScheme) && colon > kScheme.size()) {
        std::uint16_t port = 0;
        const char* end = broker.data() + broker.size();
        if (std::from_chars(broker.data() + colon + 1, end, port).ptr == end && port != 0) return port;
    }
    return fail("\"{}\" is not a broker's address; expected tcp://HOST:PORT, such as {}", broker, kDefaultBroker);
}

Result<std::unique_ptr<MqttClient>> MqttClient::start(MqttOptions options) {
    const Result<int> port = broker_port(options.broker);
    if (!port) return pass_on(port);
    if (options.client_id.empty()) {
        std::random_device entropy;
        options.client_id = fmt::format("takt-{:08x}{:08x}", entropy(), entropy());
    }
    try {
        auto connection = std::make_unique<Connection>(std::move(options), *port);
        connection->open();
        return std::unique_ptr<MqttClient>(new MqttClient(std::move(connection)));
    } catch (const mqtt::exception& error) {
        return fail("cannot start the MQTT client: {}", error.what());
    }
}

MqttClient::MqttClient(std::unique_ptr<Connection> connection) : connection_(std::move(connection)) {}
MqttClient::~MqttClient() { connection_->close(); }

bool MqttClient::publish(const MqttMessage& message) { return connection_->publish(message); }
bool MqttClient::wait_until_ready(std::chrono::milliseconds patience) {
    return connection_->wait_until_ready(patience);
}

}  // namespace takt
