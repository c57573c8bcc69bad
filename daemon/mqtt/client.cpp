#include "daemon/mqtt/client.h"

#include <mqtt/async_client.h>

#include <atomic>
#include <condition_variable>
#include <cstdlib>
#include <mutex>
#include <random>
#include <thread>

#include "daemon/mqtt/outbox.h"
#include "daemon/mqtt/paho_socket.h"

namespace takt {
namespace {

constexpr int kQualityOfService = 1;
constexpr std::chrono::seconds kKeepAlive{15};
constexpr std::chrono::seconds kConnectTimeout{5};
constexpr std::chrono::milliseconds kRetryPause{500};
constexpr std::chrono::seconds kFarewellTimeout{2};

/// The codes of MQTT 3.1.1, then those of MQTT 5.
bool is_about_version(int refusal) { return refusal == 1 || refusal == mqtt::UNSUPPORTED_PROTOCOL_VERSION; }
bool is_about_login(int refusal) {
    return refusal == 4 || refusal == 5 || refusal == mqtt::BAD_USER_NAME_OR_PASSWORD ||
           refusal == mqtt::NOT_AUTHORIZED;
}

/// A positive code is the broker's own answer.
std::string describe_connect_failure(int code, bool has_tls) {
    if (is_about_login(code)) return "it refuses the connection: not authorized";
    if (is_about_version(code)) return "it refuses this version of MQTT";
    if (code > 0) return fmt::format("it refuses the connection: code {}", code);
    if (!has_tls) return "it does not answer";
    return "it does not answer, or TLS fails: its certificate must come from a trusted authority and bear that host's "
           "name, and it may want one of ours";
}

mqtt::ssl_options verifying_tls(const TlsFiles& files) {
    mqtt::ssl_options tls;
    tls.set_enable_server_cert_auth(true);
    tls.set_verify(true);
    tls.set_trust_store(files.ca_file);
    tls.set_key_store(files.certificate_file);
    tls.set_private_key(files.key_file);
    return tls;
}

/// Fills the request in place: in Paho 1.2.0 a copy of one points at the properties of the original.
Result<> prepare_connect(mqtt::connect_options& request, const MqttOptions& options, bool has_tls, bool is_version_5) {
    request.set_mqtt_version(is_version_5 ? MQTTVERSION_5 : MQTTVERSION_3_1_1);
    request.set_clean_session(!is_version_5 && !options.persistent_session);
    request.set_clean_start(is_version_5 && !options.persistent_session);
    if (is_version_5 && options.persistent_session) {
        // All bits set: the session never expires, as in MQTT 3.1.1.
        request.set_properties({{mqtt::property::SESSION_EXPIRY_INTERVAL, -1}});
    }
    request.set_keep_alive_interval(kKeepAlive);
    request.set_connect_timeout(kConnectTimeout);
    if (has_tls) request.set_ssl(verifying_tls(options.broker.tls));
    if (!options.broker.username.empty()) request.set_user_name(options.broker.username);
    if (!options.broker.password_file.empty()) {
        const Result<std::string> password = read_password_file(options.broker.password_file);
        if (!password) return pass_on(password);
        request.set_password(*password);
    }
    if (options.will) {
        const MqttMessage will = options.will();
        request.set_will(mqtt::will_options(will.topic, will.payload, kQualityOfService, will.retained));
    }
    return {};
}

MqttMessage plain_message(const mqtt::message& message) {
    const mqtt::properties& properties = message.get_properties();
    const auto text = [&](mqtt::property::code code) {
        return properties.contains(code) ? mqtt::get<std::string>(properties, code) : "";
    };
    return {.topic = message.get_topic(),
            .payload = message.get_payload_str(),
            .retained = message.is_retained(),
            .response_topic = text(mqtt::property::RESPONSE_TOPIC),
            .correlation_data = text(mqtt::property::CORRELATION_DATA)};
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
    Connection(MqttOptions options, const BrokerAddress& address)
        : options_(std::move(options)),
          address_(address),
          is_version_5_(options_.broker.version != MqttVersion::kVersion311),
          client_(fmt::format("{}://{}:{}", address.has_tls ? "ssl" : "tcp", address.host, address.port),
                  options_.client_id,
                  mqtt::create_options(is_version_5_ ? MQTTVERSION_5 : MQTTVERSION_DEFAULT, kBufferedMessages),
                  nullptr) {
        client_.set_connected_handler([this](const std::string&) { subscribe(); });
        client_.set_connection_lost_handler([this](const std::string&) { report_loss("the connection broke"); });
        client_.set_message_callback([this](const mqtt::const_message_ptr& message) {
            if (options_.on_message) options_.on_message(plain_message(*message));
        });
    }

    void open() {
        keeper_ = std::jthread([this](const std::stop_token& stop) { keep_connected(stop); });
    }

    /// False if there was no connection to close, or the broker is stalled.
    bool close() {
        keeper_ = {};
        // Paho can wait for deliveries itself, but looks at them only every three seconds.
        const bool is_drained = outbox_.close(client_.is_connected() ? kFarewellTimeout : std::chrono::seconds(0));
        // A farewell may be among what is left. Only the will can stand in for it, and a disconnect would discard that.
        if (!is_drained && options_.will) hang_up(address_.port);
        try {
            return client_.disconnect()->wait_for(kFarewellTimeout);
        } catch (const mqtt::exception&) {
            return false;
        }
    }

    bool publish(MqttMessage message) { return outbox_.post(std::move(message)); }

    bool wait_until_ready(std::chrono::milliseconds timeout) {
        std::unique_lock lock(mutex_);
        return changed_.wait_for(lock, timeout, [this] { return ready_; });
    }

private:
    bool hand_over(const MqttMessage& message) {
        try {
            const mqtt::message_ptr outgoing = mqtt::make_message(
                message.topic, message.payload, message.at_most_once ? 0 : kQualityOfService, message.retained);
            if (is_version_5_ && !message.correlation_data.empty()) {
                outgoing->set_properties({{mqtt::property::CORRELATION_DATA, message.correlation_data}});
            }
            client_.publish(outgoing, nullptr, delivery_);
            return true;
        } catch (const mqtt::exception&) {
            return false;
        }
    }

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
        // Paho reports no loss when an MQTT 5 broker ends the connection in due form.
        if (wait_until_ready({})) report_loss("the connection broke");
        mqtt::connect_options request;
        if (Result<> ready = prepare_connect(request, options_, address_.has_tls, is_version_5_); !ready) return ready;
        try {
            const mqtt::token_ptr attempt = client_.connect(request);
            while (!attempt->wait_for(kRetryPause) && !stop.stop_requested()) {
            }
            return {};
        } catch (const mqtt::exception& error) {
            const int code = error.get_return_code() > 0 ? error.get_return_code() : error.get_reason_code();
            if (is_about_version(code) && is_version_5_ && options_.broker.version == MqttVersion::kAuto) {
                is_version_5_ = false;
                return connect(stop);
            }
            return fail("{}", describe_connect_failure(code, address_.has_tls));
        }
    }

    void subscribe() {
        send_without_delay(address_.port);
        outbox_.note_connected();
        refused_ = false;
        std::size_t left = options_.samples.size() + options_.subscriptions.size();
        if (left == 0) report_readiness();
        // The broker answers in order, so the last answer completes the set.
        const auto request = [&](const std::string& filter, int quality) {
            client_.subscribe(filter, quality, nullptr, --left == 0 ? last_subscription_ : subscription_);
        };
        try {
            for (const std::string& filter : options_.surveys) {
                client_.subscribe(filter, 0);
                client_.unsubscribe(filter);
            }
            for (const std::string& filter : options_.samples) request(filter, 0);
            for (const std::string& filter : options_.subscriptions) request(filter, kQualityOfService);
        } catch (const mqtt::exception& error) {
            report_loss(error.what());
        }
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
    BrokerAddress address_;
    std::atomic<bool> is_version_5_;
    bool refused_ = false;
    std::mutex mutex_;
    std::condition_variable_any changed_;
    bool ready_ = false;
    Outbox outbox_{[this](const MqttMessage& message) { return hand_over(message); }};
    RequestListener delivery_{[this](bool /*delivered*/) { outbox_.note_settled(); }};
    RequestListener subscription_{[this](bool granted) { hear_subscription(granted, false); }};
    RequestListener last_subscription_{[this](bool granted) { hear_subscription(granted, true); }};
    /// These two come last, so that their threads end before what they use.
    mqtt::async_client client_;
    std::jthread keeper_;
};

Result<std::unique_ptr<MqttClient>> MqttClient::start(MqttOptions options) {
    if (const Result<> usable = check_broker_access(options.broker); !usable) return pass_on(usable);
    const BrokerAddress address = *parse_broker_address(options.broker.address);
    if (options.client_id.empty()) {
        std::random_device entropy;
        options.client_id = fmt::format("takt-{:08x}{:08x}", entropy(), entropy());
    }
    try {
        auto connection = std::make_unique<Connection>(std::move(options), address);
        // By default Paho records each of its own calls, under a lock, for a trace that nobody reads.
        if (std::getenv("MQTT_C_CLIENT_TRACE") == nullptr) MQTTAsync_setTraceLevel(MQTTASYNC_TRACE_ERROR);
        connection->open();
        return std::unique_ptr<MqttClient>(new MqttClient(std::move(connection)));
    } catch (const mqtt::exception& error) {
        return fail("cannot start the MQTT client: {}", error.what());
    }
}

MqttClient::MqttClient(std::unique_ptr<Connection> connection) : connection_(std::move(connection)) {}
MqttClient::~MqttClient() { connection_->close(); }

bool MqttClient::publish(MqttMessage message) { return connection_->publish(std::move(message)); }
bool MqttClient::wait_until_ready(std::chrono::milliseconds timeout) { return connection_->wait_until_ready(timeout); }

}  // namespace takt
