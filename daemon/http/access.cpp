#include "daemon/http/access.h"

#include <arpa/inet.h>
#include <openssl/crypto.h>

#include <algorithm>
#include <array>
#include <sstream>

#include "daemon/http/routes.h"
#include "proto/values/text.h"
#include "storage/files/file.h"

namespace takt {
namespace {

constexpr std::size_t kShortestToken = 16;
constexpr std::array<std::string_view, 4> kRoleNames{"anyone", "viewer", "operator", "planner"};

std::string header_of(const HttpRequest& request, const std::string& name) {
    const auto found = request.headers.find(name);
    return found == request.headers.end() ? "" : found->second;
}

std::string_view without_port(std::string_view authority) {
    return authority.ends_with(']') ? authority : authority.substr(0, authority.rfind(':'));
}

/// The host and port of a URL.
std::string authority_in(const std::string& url) {
    const std::size_t slashes = url.find("//");
    return slashes == std::string::npos ? url : url.substr(slashes + 2, url.find('/', slashes + 2) - slashes - 2);
}

/// Whether no stranger's name server can make this name lead here.
bool is_beyond_rebinding(const std::string& host) {
    in_addr address{};
    return host.empty() || host == "localhost" || host.starts_with('[') ||
           inet_pton(AF_INET, host.c_str(), &address) == 1;
}

/// The types that a page can post anywhere without asking first.
bool is_form_type(const std::string& type) {
    return type.starts_with("text/plain") || type.starts_with("multipart/form-data") ||
           type.starts_with("application/x-www-form-urlencoded");
}

}  // namespace

std::string_view name_of(Role role) { return kRoleNames.at(static_cast<std::size_t>(role)); }

Role role_needed(std::string_view method, std::string_view path) {
    if (method != "GET" && method != "HEAD") return path == "/api/v1/events" ? Role::kOperator : Role::kPlanner;
    return path.starts_with("/api/") || path == "/metrics" ? Role::kViewer : Role::kAnyone;
}

Result<Access> Access::load(const AccessSettings& settings) {
    Access access;
    for (const std::string& host : settings.hosts) access.hosts_.push_back(to_lower(host));
    const std::string& path = settings.tokens_file;
    if (path.empty()) return access;
    const Result<std::string> text = read_text_file(path);
    if (!text) return pass_on(text);
    std::istringstream lines(*text);
    std::string line;
    for (int number = 1; std::getline(lines, line); ++number) {
        std::string role;
        std::string secret;
        std::istringstream(line) >> role >> secret;
        if (role.empty() || role.starts_with('#')) continue;
        const auto* const name = std::find(kRoleNames.begin() + 1, kRoleNames.end(), to_lower(role));
        if (name == kRoleNames.end() || secret.size() < kShortestToken || secret.starts_with('#')) {
            return fail("{}: line {}: expected viewer, operator or planner, and then a token of at least {} characters",
                        path, number, kShortestToken);
        }
        if (std::ranges::count(access.tokens_, secret, &Token::secret) > 0) {
            return fail("{}: line {}: an earlier line has the same token", path, number);
        }
        access.tokens_.push_back({static_cast<Role>(name - kRoleNames.begin()), secret});
    }
    if (access.tokens_.empty()) return fail("{}: has no token; expected lines of a role and a token", path);
    return access;
}

std::optional<HttpResponse> Access::screen(HttpRequest& request) const {
    const Role needed = role_needed(request.method, request.path);
    if (std::optional<HttpResponse> refusal = screen_site(request, needed)) return refusal;
    const Role role = role_of(request);
    request.floor_only = role < Role::kPlanner;
    if (role >= needed) return std::nullopt;
    if (role != Role::kAnyone) {
        return error_response(
            403, fmt::format("this needs the role {}, and the token has the role {}", name_of(needed), name_of(role)));
    }
    HttpResponse refusal = error_response(401, "no known token; expected the header Authorization: Bearer TOKEN");
    refusal.headers["WWW-Authenticate"] = R"(Bearer realm="takt")";
    return refusal;
}

std::optional<HttpResponse> Access::screen_site(const HttpRequest& request, Role needed) const {
    const std::string host = to_lower(header_of(request, "host"));
    // With tokens, a page that has rebound its name to this address still has none.
    if (tokens_.empty() && !is_beyond_rebinding(std::string(without_port(host))) && !is_listed(host)) {
        return error_response(
            403, fmt::format("Host: {} is not this daemon's; expected localhost, an IP address or a name in http.hosts",
                             quote(host)));
    }
    const bool is_reading = request.method == "GET" || request.method == "HEAD";
    std::string origin = to_lower(header_of(request, "origin"));
    if (origin.empty() && !is_reading) origin = to_lower(header_of(request, "referer"));
    if (!origin.empty() && authority_in(origin) != host && !is_listed(authority_in(origin))) {
        return error_response(
            403,
            fmt::format("Origin: {} is another site; expected this daemon or a name in http.hosts", quote(origin)));
    }
    const std::string site = header_of(request, "sec-fetch-site");
    if (needed != Role::kAnyone && (site == "cross-site" || site == "same-site")) {
        return error_response(403, "another site's page cannot use this route");
    }
    const std::string type = to_lower(header_of(request, "content-type"));
    if (!is_reading && !(origin + site).empty() && is_form_type(type)) {
        return error_response(415, fmt::format("Content-Type: {} is a form's; expected application/json", quote(type)));
    }
    return std::nullopt;
}

bool Access::is_listed(std::string_view authority) const {
    return std::ranges::find(hosts_, without_port(authority)) != hosts_.end();
}

Role Access::role_of(const HttpRequest& request) const {
    if (tokens_.empty()) return Role::kPlanner;
    constexpr std::string_view kScheme = "bearer ";
    const std::string authorization = header_of(request, "authorization");
    if (!to_lower(authorization).starts_with(kScheme)) return Role::kAnyone;
    const std::string_view given = trim(std::string_view(authorization).substr(kScheme.size()));
    for (const Token& token : tokens_) {
        // In constant time, so that the time of an answer does not tell how much of a guess was right.
        if (token.secret.size() == given.size() &&
            CRYPTO_memcmp(token.secret.data(), given.data(), given.size()) == 0) {
            return token.role;
        }
    }
    return Role::kAnyone;
}

}  // namespace takt
