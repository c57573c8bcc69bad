#include "daemon/http/server.h"

#include <atomic>
#include <charconv>
#include <restinio/http_server.hpp>
#include <restinio/tls.hpp>
#include <thread>

#include "daemon/service/log.h"
#include "proto/values/text.h"

namespace takt {
namespace {

/// Well under the usual limit of 1,024 open files, so that clients cannot take the descriptors that SQLite needs.
constexpr std::size_t kMostConnections = 768;
constexpr std::size_t kLongestHeaderField = 8192;
constexpr std::size_t kMostHeaderFields = 100;
constexpr std::size_t kReadBufferBytes = 16384;
constexpr std::chrono::seconds kClientTimeout{30};

struct HttpTraits : restinio::default_single_thread_traits_t {
    static constexpr bool use_connection_count_limiter = true;  // NOLINT(readability-identifier-naming)
};
struct HttpsTraits : HttpTraits {
    using stream_socket_t = restinio::tls_socket_t;  // NOLINT(readability-identifier-naming)
};

HttpRequest plain_request(const restinio::request_t& request) {
    HttpRequest plain{.method = request.header().method().c_str(),
                      .path = std::string(request.header().path()),
                      .query = std::string(request.header().query()),
                      .body = request.body()};
    for (const restinio::http_header_field_t& field : request.header())
        plain.headers[to_lower(field.name())] = field.value();
    return plain;
}

void write_response(restinio::request_t& request, HttpResponse response) {
    const restinio::http_status_line_t status(restinio::http_status_code_t(static_cast<std::uint16_t>(response.status)),
                                              http_status_str(static_cast<http_status>(response.status)));
    auto builder = request.create_response<restinio::user_controlled_output_t>(status);
    builder.append_header("Content-Type", response.content_type).append_header("X-Content-Type-Options", "nosniff");
    response.headers.try_emplace("Cache-Control", "no-store");
    for (const auto& [name, value] : response.headers) builder.append_header(name, value);
    builder.set_content_length(response.body.size());
    if (request.header().method() != restinio::http_method_head()) builder.set_body(std::move(response.body));
    builder.done();
}

HttpResponse failure_response() {
    return {.status = 500, .body = R"({"error":"a fault in Takt; see the daemon's log"})"};
}

class ChunkedOutlet final : public Outlet {
public:
    ChunkedOutlet(std::shared_ptr<asio::io_context> context, restinio::request_t& request,
                  const std::string& content_type)
        : context_(std::move(context)), builder_(request.create_response<restinio::chunked_output_t>()) {
        builder_.append_header("Content-Type", content_type)
            .append_header("Cache-Control", "no-store")
            .append_header("X-Content-Type-Options", "nosniff")
            // Keeps a reverse proxy from holding the stream back.
            .append_header("X-Accel-Buffering", "no");
    }

    void write(const std::vector<std::shared_ptr<std::string>>& pieces, std::function<void(bool)> written) override {
        for (const std::shared_ptr<std::string>& piece : pieces) builder_.append_chunk(piece);
        builder_.flush([tell = std::move(written)](const asio::error_code& error) { tell(!error); });
    }

private:
    /// The connection must not outlive it.
    std::shared_ptr<asio::io_context> context_;
    restinio::response_builder_t<restinio::chunked_output_t> builder_;
};

std::string url_of(const asio::ip::tcp::endpoint& endpoint, bool has_tls) {
    const std::string host = endpoint.address().to_string();
    return fmt::format("{}://{}:{}", has_tls ? "https" : "http", endpoint.address().is_v6() ? '[' + host + ']' : host,
                       endpoint.port());
}

/// Throws std::system_error.
void load_certificate(asio::ssl::context& tls, const TlsFiles& files) {
    tls.use_certificate_chain_file(files.certificate_file);
    tls.use_private_key_file(files.key_file, asio::ssl::context::pem);
}

/// The connection that waits to be accepted was given its certificate earlier, perhaps before a renewal.
int present_latest_certificate(SSL* connection, void* /*data*/) {
    SSL_CTX* context = SSL_get_SSL_CTX(connection);
    STACK_OF(X509)* chain = nullptr;
    SSL_CTX_get0_chain_certs(context, &chain);
    SSL_certs_clear(connection);
    return SSL_use_cert_and_key(connection, SSL_CTX_get0_certificate(context), SSL_CTX_get0_privatekey(context), chain,
                                1);
}

}  // namespace

struct Responder::Exchange {
    /// A responder may be dropped after the server, and its connection must not outlive the context.
    std::shared_ptr<asio::io_context> context;
    restinio::request_handle_t request;
    FaultReporter report;
    std::atomic<bool> is_answered = false;
};

void Responder::send(HttpResponse response) const {
    send_built([ready = std::move(response)]() mutable { return std::move(ready); });
}

void Responder::send_built(std::function<HttpResponse()> build) const {
    if (exchange_->is_answered.exchange(true)) return;
    asio::post(*exchange_->context,
               [request = std::move(exchange_->request), report = exchange_->report, make = std::move(build)] {
                   HttpResponse response = failure_response();
                   run_guarded("a request", report, [&] { response = make(); });
                   write_response(*request, std::move(response));
               });
}

std::unique_ptr<Outlet> Responder::open_stream(const std::string& content_type) const {
    exchange_->is_answered = true;
    return std::make_unique<ChunkedOutlet>(exchange_->context, *std::exchange(exchange_->request, nullptr),
                                           content_type);
}

struct HttpServer::Parts {
    std::shared_ptr<asio::io_context> context = std::make_shared<asio::io_context>();
    std::shared_ptr<asio::ssl::context> tls;
    /// Owns the listener, whose type depends on TLS.
    std::function<void()> close_listener;
    std::string url;
    FaultReporter report;
    std::thread thread;

    /// Throws std::system_error.
    template <typename Traits>
    void listen(restinio::server_settings_t<Traits> settings, const HttpAddress& address, std::size_t body_limit,
                HttpHandler handler);
};

Result<HttpAddress> parse_http_address(const std::string& text) {
    if (const std::size_t colon = text.rfind(':'); colon != std::string::npos) {
        HttpAddress address{.host = text.substr(0, colon)};
        if (address.host == "localhost") address.host = "127.0.0.1";
        if (address.host.starts_with('[') && address.host.ends_with(']')) address.host = text.substr(1, colon - 2);
        asio::error_code bad_host;
        asio::ip::make_address(address.host, bad_host);
        const char* end = text.data() + text.size();
        const auto [stop, bad_port] = std::from_chars(text.data() + colon + 1, end, address.port);
        if (!bad_host && bad_port == std::errc() && stop == end) return address;
    }
    return fail("{} is not an address to listen on; expected an IP address and a port, such as 127.0.0.1:8258",
                quote(text));
}

bool is_loopback(const HttpAddress& address) {
    asio::error_code bad_host;
    return asio::ip::make_address(address.host, bad_host).is_loopback();
}

template <typename Traits>
void HttpServer::Parts::listen(restinio::server_settings_t<Traits> settings, const HttpAddress& address,
                               std::size_t body_limit, HttpHandler handler) {
    settings.address(asio::ip::make_address(address.host))
        .port(address.port)
        .max_parallel_connections(kMostConnections)
        .buffer_size(kReadBufferBytes)
        .read_next_http_message_timelimit(kClientTimeout)
        .handle_request_timeout(kClientTimeout)
        .write_http_response_timelimit(kClientTimeout)
        .incoming_http_msg_limits(restinio::incoming_http_msg_limits_t()
                                      .max_url_size(kLongestHeaderField)
                                      .max_field_name_size(kLongestHeaderField)
                                      .max_field_value_size(kLongestHeaderField)
                                      .max_field_count(kMostHeaderFields)
                                      .max_body_size(2 * body_limit))
        .socket_options_setter(
            [](restinio::socket_options_t& socket) { socket.set_option(asio::ip::tcp::no_delay(true)); })
        .acceptor_post_bind_hook(
            [this](asio::ip::tcp::acceptor& bound) { url = url_of(bound.local_endpoint(), tls != nullptr); })
        .request_handler([this, handle = std::move(handler)](const restinio::request_handle_t& request) {
            const auto exchange = std::make_shared<Responder::Exchange>(context, request, report);
            const Responder responder(exchange);
            if (!run_guarded("a request", report, [&] { handle(plain_request(*request), responder); })) {
                responder.send(failure_response());
            }
            return restinio::request_accepted();
        });
    auto listener =
        std::make_shared<restinio::http_server_t<Traits>>(restinio::external_io_context(*context), std::move(settings));
    listener->open_sync();
    close_listener = [listener] { listener->close_sync(); };
}

Result<std::unique_ptr<HttpServer>> HttpServer::start(const HttpAddress& address, std::size_t body_limit,
                                                      HttpHandler handler, FaultReporter report) {
    auto parts = std::make_unique<Parts>();
    parts->report = std::move(report);
    try {
        if (address.tls.key_file.empty()) {
            parts->listen<HttpTraits>({}, address, body_limit, std::move(handler));
        } else {
            parts->tls = std::make_shared<asio::ssl::context>(asio::ssl::context::tls_server);
            SSL_CTX_set_min_proto_version(parts->tls->native_handle(), TLS1_2_VERSION);
            SSL_CTX_set_cert_cb(parts->tls->native_handle(), present_latest_certificate, nullptr);
            load_certificate(*parts->tls, address.tls);
            restinio::server_settings_t<HttpsTraits> settings;
            settings.tls_context(parts->tls);
            parts->listen(std::move(settings), address, body_limit, std::move(handler));
        }
    } catch (const std::system_error& error) {
        return fail("cannot serve HTTP on {}:{}: {}; choose another address with --http", address.host, address.port,
                    error.code().message());
    }
    parts->thread = std::thread([&context = *parts->context, &hear = parts->report] {
        while (!run_guarded("serving HTTP", hear, [&] { context.run(); })) {
        }
    });
    return std::unique_ptr<HttpServer>(new HttpServer(std::move(parts)));
}

HttpServer::HttpServer(std::unique_ptr<Parts> parts) : parts_(std::move(parts)) {}

HttpServer::~HttpServer() {
    // Queued behind the responses, so that those still go out.
    asio::post(*parts_->context, [this] {
        parts_->close_listener();
        parts_->context->stop();
    });
    parts_->thread.join();
}

void HttpServer::post(std::function<void()> task) { asio::post(*parts_->context, std::move(task)); }

void HttpServer::renew_certificate(const TlsFiles& files) {
    if (!parts_->tls || files.key_file.empty()) return;
    post([this, files] {
        try {
            load_certificate(*parts_->tls, files);
        } catch (const std::system_error& error) {
            log(LogLevel::kError, "cannot renew the HTTP certificate: {}", error.what());
        }
    });
}

const std::string& HttpServer::url() const { return parts_->url; }

}  // namespace takt
