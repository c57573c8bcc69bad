#include "daemon/cli/search_watch.h"

#include <fmt/core.h>
#include <unistd.h>

#include <chrono>
#include <cmath>
#include <condition_variable>
#include <cstdio>
#include <mutex>

namespace takt {
namespace {

// A signal handler may do little else than set a flag.
std::atomic<bool> search_interrupted = false;

void note_search_interrupt(int /*signal*/) { search_interrupted = true; }

}  // namespace

SearchWatch::SearchWatch() {
    search_interrupted = false;
    struct sigaction action {};
    action.sa_handler = note_search_interrupt;
    action.sa_flags = SA_RESTART;
    sigaction(SIGINT, &action, &former_interrupt_);
    sigaction(SIGTERM, &action, &former_termination_);
    thread_ = std::jthread([this](const std::stop_token& done) { watch(done); });
}

SearchWatch::~SearchWatch() {
    thread_.request_stop();
    thread_.join();
    sigaction(SIGINT, &former_interrupt_, nullptr);
    sigaction(SIGTERM, &former_termination_, nullptr);
}

void SearchWatch::watch(const std::stop_token& done) {
    using namespace std::chrono_literals;
    constexpr const char* kClearLine = "\r\x1b[K";
    const bool on_terminal = isatty(STDERR_FILENO) != 0;
    const auto began = std::chrono::steady_clock::now();
    std::mutex mutex;
    std::unique_lock lock(mutex);
    std::condition_variable_any never;
    while (!never.wait_for(lock, done, 100ms, [&] { return done.stop_requested(); })) {
        // Tools such as timeout send one signal twice, so only one that comes after a whole round is a second.
        if (stop_search_.stop_requested()) sigaction(SIGINT, &former_interrupt_, nullptr);
        if (search_interrupted) stop_search_.request_stop();
        if (!on_terminal) continue;
        const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - began;
        const double best = objective_;
        fmt::print(stderr, "{}{:.1f} s  {}", kClearLine, spent.count(),
                   std::isnan(best) ? "planning" : fmt::format("objective {:.8g}  (Ctrl-C keeps this plan)", best));
    }
    if (on_terminal) fmt::print(stderr, "{}", kClearLine);
}

}  // namespace takt
