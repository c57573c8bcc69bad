#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "daemon/http/server.h"

namespace takt {

/// Each may do all that those before it may.
enum class Role { kAnyone, kViewer, kOperator, kPlanner };

std::string_view name_of(Role role);

/// Pages and /healthz need no token, any other reading a viewer's, events an operator's, and the rest a planner's.
Role role_needed(std::string_view method, std::string_view path);

struct AccessSettings {
    /// Lines of a role and a token.
    std::string tokens_file;
    /// Names besides localhost under which browsers reach the daemon, such as that of a reverse proxy.
    std::vector<std::string> hosts;
};

/// Decides which requests reach the routes.
class Access {
public:
    /// An error never quotes a token.
    static Result<Access> load(const AccessSettings& settings);

    /// The refusal, if there is one. An operator's request is marked `floor_only`.
    [[nodiscard]] std::optional<HttpResponse> screen(HttpRequest& request) const;

private:
    struct Token {
        Role role;
        std::string secret;
    };

    /// Refuses what another site's page could have made a browser send.
    [[nodiscard]] std::optional<HttpResponse> screen_site(const HttpRequest& request, Role needed) const;
    [[nodiscard]] bool is_listed(std::string_view authority) const;
    [[nodiscard]] Role role_of(const HttpRequest& request) const;

    /// With none, everybody is a planner.
    std::vector<Token> tokens_;
    std::vector<std::string> hosts_;
};

}  // namespace takt
