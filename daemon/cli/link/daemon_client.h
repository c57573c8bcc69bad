#pragma once

#include <string>

#include "daemon/command/command.h"

namespace takt {

/// Where a command finds a daemon's HTTP API.
struct DaemonAddress {
    /// Such as "http://127.0.0.1:8258".
    std::string url;
    std::string token_file;
    /// The system's authorities if empty.
    std::string ca_file;
};

/// Adds --token-file and --ca-file to a command.
void add_http_arguments(Command& command, DaemonAddress& address);

[[nodiscard]] bool is_http_url(const std::string& text);

/// The body of the answer to a GET or, with `json`, to a POST. Any status but 200 is an error.
Result<std::string> request_daemon(const DaemonAddress& address, const std::string& path, const std::string& json = {});

}  // namespace takt
