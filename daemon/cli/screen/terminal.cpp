#include "daemon/cli/screen/terminal.h"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <span>

#include "proto/values/text.h"

namespace takt {
namespace {

// The alternate screen, with no cursor and no wrapping; and back.
constexpr std::string_view kEnterScreen = "\x1b[?1049h\x1b[?25l\x1b[?7l";
constexpr std::string_view kLeaveScreen = "\x1b[?7h\x1b[?25h\x1b[?1049l";

void emit(std::string_view text) {
    std::fwrite(text.data(), 1, text.size(), stdout);
    std::fflush(stdout);
}

std::string_view environment(const char* name) {
    const char* value = std::getenv(name);
    return value != nullptr ? value : "";
}

std::string without_styles(std::string line) {
    for (std::size_t at = line.find('\x1b'); at != std::string::npos; at = line.find('\x1b', at)) {
        line.erase(at, line.find('m', at) + 1 - at);
    }
    return line;
}

}  // namespace

bool Terminal::available() { return isatty(STDOUT_FILENO) == 1 && environment("TERM") != "dumb"; }

Terminal::Terminal() { emit(kEnterScreen); }
Terminal::~Terminal() { emit(kLeaveScreen); }

ScreenSize Terminal::size() {
    winsize window{};
    if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &window) != 0 || window.ws_col == 0 || window.ws_row == 0) return {};
    return {window.ws_col, window.ws_row};
}

void Terminal::show(const std::vector<std::string>& lines) {
    const bool colour = environment("NO_COLOR").empty();
    // Writing over the old lines, rather than clearing them first, keeps the screen from flickering.
    std::string frame = "\x1b[H";
    std::string_view separator;
    for (const std::string& line : std::span(lines).first(std::min(lines.size(), size().rows))) {
        frame.append(separator).append(colour ? line : without_styles(line)).append("\x1b[K");
        separator = "\n";
    }
    frame += "\x1b[J";
    if (frame != shown_) emit(frame);
    shown_ = std::move(frame);
}

std::string styled(std::string_view style, std::string_view text) {
    return fmt::format("\x1b[{}m{}\x1b[0m", style, text);
}

std::string padded(std::string_view text, std::size_t width) {
    return std::string(text).append(width - std::min(width, display_width(text)), ' ');
}

}  // namespace takt
