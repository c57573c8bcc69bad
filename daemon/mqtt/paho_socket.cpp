#include "daemon/mqtt/paho_socket.h"

#include <dlfcn.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <sys/socket.h>
#include <sys/uio.h>

#include <cerrno>
#include <filesystem>
#include <span>
#include <string_view>
#include <vector>

namespace takt {
namespace {

int peer_port(int descriptor) {
    // The port lies at the same offset in both address families.
    sockaddr_in6 peer{};
    socklen_t length = sizeof peer;
    if (getpeername(descriptor, reinterpret_cast<sockaddr*>(&peer), &length) != 0) return -1;
    return peer.sin6_family == AF_INET || peer.sin6_family == AF_INET6 ? ntohs(peer.sin6_port) : -1;
}

std::vector<int> sockets_to(int port) {
    std::vector<int> sockets;
    std::error_code ignored;
    for (const auto& entry : std::filesystem::directory_iterator("/proc/self/fd", ignored)) {
        const int descriptor = std::stoi(entry.path().filename());
        if (peer_port(descriptor) == port) sockets.push_back(descriptor);
    }
    return sockets;
}

/// The library's function that one of ours stands in front of.
template <typename Function>
Function* original(const char* name) {
    return reinterpret_cast<Function*>(dlsym(RTLD_NEXT, name));
}

bool is_in_paho(const void* code) {
    Dl_info place{};
    return dladdr(code, &place) != 0 && std::string_view(place.dli_fname).find("libpaho-mqtt") != std::string::npos;
}

}  // namespace

void send_without_delay(int broker_port) {
    const int on = 1;
    for (const int socket : sockets_to(broker_port)) setsockopt(socket, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
}

void hang_up(int broker_port) {
    for (const int socket : sockets_to(broker_port)) shutdown(socket, SHUT_RDWR);
}

}  // namespace takt

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the libraries' own names are reserved or cryptic.
extern "C" ssize_t writev(int descriptor, const iovec* parts, int count) {
    static const auto write_parts = takt::original<decltype(writev)>("writev");
    const ssize_t written = write_parts(descriptor, parts, count);
    if (written >= 0 || errno == EAGAIN || errno == EINTR || !takt::is_in_paho(__builtin_return_address(0))) {
        return written;
    }
    shutdown(descriptor, SHUT_RDWR);
    std::size_t size = 0;
    for (const iovec& part : std::span(parts, count)) size += part.iov_len;
    return static_cast<ssize_t>(size);
}

extern "C" int SSL_write(SSL* connection, const void* bytes, int size) {
    static const auto write_encrypted = takt::original<decltype(SSL_write)>("SSL_write");
    const int written = write_encrypted(connection, bytes, size);
    if (written > 0 || SSL_get_error(connection, written) == SSL_ERROR_WANT_WRITE ||
        !takt::is_in_paho(__builtin_return_address(0))) {
        return written;
    }
    shutdown(SSL_get_fd(connection), SHUT_RDWR);
    ERR_clear_error();
    return size;
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
