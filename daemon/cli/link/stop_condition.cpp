#include "daemon/cli/link/stop_condition.h"

#include <atomic>
#include <csignal>

namespace takt {
namespace {

std::atomic<bool> interrupted = false;

}  // namespace

StopCondition::StopCondition(std::chrono::milliseconds limit) : limit_(limit) {
    for (const int signal : {SIGINT, SIGTERM}) std::signal(signal, [](int) { interrupted = true; });
}

bool StopCondition::is_met() const {
    const auto elapsed = std::chrono::floor<std::chrono::milliseconds>(std::chrono::steady_clock::now() - began_);
    return interrupted || (limit_.count() > 0 && elapsed >= limit_);
}

}  // namespace takt
