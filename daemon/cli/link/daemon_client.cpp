#include "daemon/cli/link/daemon_client.h"

#include <httplib.h>
// It brings in the resolver's macro, which has the name of one of our enums' values.
#undef REFUSED

#include <charconv>
#include <csignal>

#include "proto/json/json.h"
#include "proto/values/text.h"
#include "storage/files/file.h"
#include "takt/v1/dispatch.pb.h"

namespace takt {
namespace {

constexpr std::chrono::seconds kConnectTimeout{5};
constexpr std::chrono::seconds kAnswerTimeout{60};

bool is_host_and_port(const std::string& url) {
    if (!is_http_url(url)) return false;
    const std::string_view rest = std::string_view(url).substr(url.find("//") + 2);
    if (rest.empty() || rest.find_first_of("/?#@") != std::string_view::npos) return false;
    const std::size_t colon = rest.rfind(':');
    if (colon == std::string_view::npos || rest.ends_with(']')) return true;
    std::uint16_t port = 0;
    const auto [end, error] = std::from_chars(rest.begin() + colon + 1, rest.end(), port);
    return error == std::errc() && end == rest.end();
}

}  // namespace

void add_http_arguments(Command& command, DaemonAddress& address) {
    command.arguments.push_back(
        {"--token-file", "FILE", "A file with the token for the daemon", into(address.token_file)});
    command.arguments.push_back(
        {"--ca-file", "FILE", "The CA that signed the daemon's certificate (the system's)", into(address.ca_file)});
}

bool is_http_url(const std::string& text) { return text.starts_with("http://") || text.starts_with("https://"); }

Result<std::string> request_daemon(const DaemonAddress& address, const std::string& path, const std::string& json) {
    const std::string url = address.url.substr(0, address.url.find_last_not_of('/') + 1);
    if (!is_host_and_port(url)) {
        return fail("{} is not a daemon's address; expected one such as http://127.0.0.1:8258", quote(address.url));
    }
    std::signal(SIGPIPE, SIG_IGN);
    httplib::Client client(url);
    client.set_connection_timeout(kConnectTimeout);
    client.set_read_timeout(kAnswerTimeout);
    client.set_write_timeout(kAnswerTimeout);
    if (!address.ca_file.empty()) client.set_ca_cert_path(address.ca_file);
    if (!address.token_file.empty()) {
        const Result<std::string> token = read_text_file(address.token_file);
        if (!token) return pass_on(token);
        client.set_bearer_token_auth(std::string(trim(*token)));
    }
    httplib::Result answer = json.empty() ? client.Get(path) : client.Post(path, json, "application/json");
    if (answer.error() == httplib::Error::SSLServerVerification) {
        return fail("{}: its certificate is not trusted for that name; give its authority with --ca-file",
                    printable(url));
    }
    if (!answer) return fail("{}: no daemon answers ({})", printable(url), httplib::to_string(answer.error()));
    if (answer->status == 200) return std::move(answer->body);
    if (v1::Health health; read_daemon_json(answer->body, health) && !health.problem().empty()) {
        return fail("{}: {}", printable(url), printable(health.problem()));
    }
    v1::RequestError refusal;
    return fail("{}{}: {} {}{}", printable(url), path, answer->status,
                read_daemon_json(answer->body, refusal) ? printable(refusal.error()) : quote(answer->body),
                answer->status == 401 ? "; give a token with --token-file" : "");
}

}  // namespace takt
