#include "daemon/service/log.h"

#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cstdio>
#include <cstdlib>
#include <ctime>

#include "proto/values/text.h"
#include "proto/values/time.h"

namespace takt {
namespace {

/// The journal would split a much longer line, and read the start of each part as a priority.
constexpr std::size_t kLongestLogMessage = 2000;

std::atomic<LogLevel>& log_threshold() {
    static std::atomic<LogLevel> threshold = LogLevel::kInfo;
    return threshold;
}

/// systemd names the device and inode of the stream that it gave the service.
LogReader find_log_reader() {
    const char* stream = std::getenv("JOURNAL_STREAM");
    struct stat status {};
    if (stream == nullptr || fstat(STDERR_FILENO, &status) != 0) return LogReader::kPerson;
    return stream == fmt::format("{}:{}", status.st_dev, status.st_ino) ? LogReader::kJournal : LogReader::kPerson;
}

std::string_view log_label(LogLevel level) {
    if (level == LogLevel::kError) return "error: ";
    return level == LogLevel::kWarning ? "warning: " : "";
}

}  // namespace

void set_log_level(LogLevel most_detailed) { log_threshold() = most_detailed; }
bool is_logged(LogLevel level) { return level <= log_threshold(); }

std::string format_log_line(LogLevel level, std::string_view message, LogReader reader) {
    std::string text = printable(message.substr(0, kLongestLogMessage));
    if (message.size() > kLongestLogMessage) text += "...";
    if (reader == LogReader::kJournal) return fmt::format("<{}>{}\n", static_cast<int>(level), text);
    return fmt::format("{} {}{}\n", format_instant(std::time(nullptr)), log_label(level), text);
}

void write_log_line(LogLevel level, std::string_view message) {
    static const LogReader reader = find_log_reader();
    std::fputs(format_log_line(level, message, reader).c_str(), stderr);
}

}  // namespace takt
