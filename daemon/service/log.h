#pragma once

#include <fmt/core.h>

#include <string>
#include <string_view>

/// One line for each message, on stderr. Any thread may log.
namespace takt {

/// The values are syslog's priorities.
enum class LogLevel { kError = 3, kWarning = 4, kInfo = 6, kDebug = 7 };

void set_log_level(LogLevel most_detailed);
bool is_logged(LogLevel level);

/// The journal takes the priority from a prefix and adds the time itself; a person gets both in words.
enum class LogReader { kJournal, kPerson };

/// Control characters are escaped, so that users' text cannot begin a line of its own.
std::string format_log_line(LogLevel level, std::string_view message, LogReader reader);
void write_log_line(LogLevel level, std::string_view message);

template <typename... Args>
void log(LogLevel level, fmt::format_string<Args...> format, Args&&... args) {
    if (is_logged(level)) write_log_line(level, fmt::format(format, std::forward<Args>(args)...));
}

}  // namespace takt
