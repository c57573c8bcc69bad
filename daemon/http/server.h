#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "daemon/mqtt/credentials.h"
#include "daemon/service/faults.h"

/// HTTP in plain types, so that only one source file has to compile the library behind them.
namespace takt {

struct HttpAddress {
    /// An IPv4 or IPv6 address.
    std::string host = "127.0.0.1";
    /// 0 takes any free port.
    std::uint16_t port = 8258;
    /// With a certificate and its key, the server speaks HTTPS alone.
    TlsFiles tls;
};

/// "127.0.0.1:8258", "localhost:8258" or "[::1]:8258".
Result<HttpAddress> parse_http_address(const std::string& text);

/// Whether only this computer can reach it.
bool is_loopback(const HttpAddress& address);

struct HttpRequest {
    std::string method;
    /// Still percent-encoded, and without the query.
    std::string path;
    /// What follows the question mark, still percent-encoded.
    std::string query;
    /// By name in lower case.
    std::map<std::string, std::string> headers;
    std::string body;
    /// The sender may report from the floor, and send no other event.
    bool floor_only = false;
};

struct HttpResponse {
    int status = 200;
    std::string body;
    std::string content_type = "application/json";
    std::map<std::string, std::string> headers;
};

/// A response that stays open. Only the server's thread may use it.
class Outlet {
public:
    Outlet() = default;
    virtual ~Outlet() = default;
    Outlet(const Outlet&) = delete;
    Outlet& operator=(const Outlet&) = delete;
    Outlet(Outlet&&) = delete;
    Outlet& operator=(Outlet&&) = delete;

    /// `written` hears whether the pieces went out. A client that reads nothing for long is disconnected.
    virtual void write(const std::vector<std::shared_ptr<std::string>>& pieces, std::function<void(bool)> written) = 0;
};

/// The way back to one client. Any thread may use it for as long as the server lives. Only the first answer counts.
class Responder {
public:
    struct Exchange;
    explicit Responder(std::shared_ptr<Exchange> exchange) : exchange_(std::move(exchange)) {}

    void send(HttpResponse response) const;

    /// Builds the response on the server's thread, so that a large one does not hold up the caller's.
    void send_built(std::function<HttpResponse()> build) const;

    /// Answers with a stream, in place of `send`. Only on the server's thread.
    [[nodiscard]] std::unique_ptr<Outlet> open_stream(const std::string& content_type) const;

private:
    std::shared_ptr<Exchange> exchange_;
};

/// Runs on the server's thread and must not block. It may keep the responder and answer later.
using HttpHandler = std::function<void(HttpRequest, const Responder&)>;

/// Serves from a thread of its own until it is destroyed.
class HttpServer {
public:
    /// A body somewhat over `body_limit` still reaches the handler, which can say what is wrong. One of twice that size
    /// ends its connection. `report` hears of each exception on the server's thread, which then serves on. A request
    /// that it interrupts is answered with 500.
    static Result<std::unique_ptr<HttpServer>> start(const HttpAddress& address, std::size_t body_limit,
                                                     HttpHandler handler, FaultReporter report);
    ~HttpServer();
    HttpServer(const HttpServer&) = delete;
    HttpServer& operator=(const HttpServer&) = delete;
    HttpServer(HttpServer&&) = delete;
    HttpServer& operator=(HttpServer&&) = delete;

    /// Runs the task on the server's thread.
    void post(std::function<void()> task);

    /// New connections get this certificate. Does nothing to a server without TLS.
    void renew_certificate(const TlsFiles& files);

    /// With the port that was really taken.
    [[nodiscard]] const std::string& url() const;

private:
    struct Parts;
    explicit HttpServer(std::unique_ptr<Parts> parts);

    std::unique_ptr<Parts> parts_;
};

}  // namespace takt
