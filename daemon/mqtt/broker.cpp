#include "daemon/mqtt/broker.h"

#include <charconv>
#include <cstdint>

#include "proto/values/text.h"

namespace takt {

Result<BrokerAddress> parse_broker_address(const std::string& text) {
    if (text.find('@') != std::string::npos) {
        return fail("a broker's address cannot hold a login; give a username and a password file");
    }
    const std::size_t host = text.find("://") + 3;
    const std::size_t colon = text.rfind(':');
    const std::string scheme = text.substr(0, host);
    const bool has_tls = scheme == "ssl://" || scheme == "mqtts://";
    if ((has_tls || scheme == "tcp://" || scheme == "mqtt://") && colon > host) {
        std::uint16_t port = 0;
        const char* end = text.data() + text.size();
        if (std::from_chars(text.data() + colon + 1, end, port).ptr == end && port != 0) {
            return BrokerAddress{.has_tls = has_tls, .host = text.substr(host, colon - host), .port = port};
        }
    }
    return fail("{} is not a broker's address; expected tcp://HOST:PORT, such as {}, or ssl://HOST:PORT for TLS",
                quote(text), kDefaultBroker);
}

Result<MqttVersion> parse_mqtt_version(const std::string& text) {
    if (text == "auto") return MqttVersion::kAuto;
    if (text == "5" || text == "5.0") return MqttVersion::kVersion5;
    if (text == "3.1.1") return MqttVersion::kVersion311;
    return fail(R"({} is not a version of MQTT; expected "5", "3.1.1" or "auto")", quote(text));
}

Result<> check_broker_access(const BrokerAccess& access) {
    const Result<BrokerAddress> address = parse_broker_address(access.address);
    if (!address) return pass_on(address);
    if (!address->has_tls && access.tls != TlsFiles()) {
        return fail("{} has no TLS, yet certificates are given; expected ssl://HOST:PORT", access.address);
    }
    if (!access.password_file.empty()) {
        if (access.username.empty()) return fail("a password file is given, but no username");
        if (const Result<std::string> read = read_password_file(access.password_file); !read) return pass_on(read);
    }
    return check_tls_files(access.tls);
}

}  // namespace takt
