#pragma once

#include <string>

#include "daemon/mqtt/credentials.h"

namespace takt {

inline constexpr const char* kDefaultBroker = "tcp://127.0.0.1:1883";

/// kAuto is MQTT 5, unless the broker answers that it does not know that version.
enum class MqttVersion { kAuto, kVersion5, kVersion311 };

/// How to reach a broker and log in. The files are read anew for each connect, so they can be replaced at any time.
struct BrokerAccess {
    std::string address;
    MqttVersion version = MqttVersion::kAuto;
    std::string username;
    std::string password_file;
    TlsFiles tls;
};

struct BrokerAddress {
    bool has_tls = false;
    std::string host;
    int port = 0;
};

/// tcp://HOST:PORT or, with TLS, ssl://HOST:PORT. The schemes mqtt and mqtts mean the same.
Result<BrokerAddress> parse_broker_address(const std::string& text);

/// "auto", "5" or "3.1.1".
Result<MqttVersion> parse_mqtt_version(const std::string& text);

/// Checks that the parts fit together, and that the files can be used.
Result<> check_broker_access(const BrokerAccess& access);

}  // namespace takt
