#pragma once

#include <atomic>
#include <csignal>
#include <limits>
#include <stop_token>
#include <thread>

namespace takt {

/// While it lives, Ctrl-C and SIGTERM stop the search rather than the process, and a terminal shows the best objective
/// so far. A second Ctrl-C ends the process. One at a time.
class SearchWatch {
public:
    SearchWatch();
    ~SearchWatch();
    SearchWatch(const SearchWatch&) = delete;
    SearchWatch& operator=(const SearchWatch&) = delete;

    [[nodiscard]] std::stop_token stop_token() const { return stop_search_.get_token(); }
    /// From any thread.
    void report(double objective) { objective_ = objective; }

private:
    void watch(const std::stop_token& done);

    std::stop_source stop_search_;
    std::atomic<double> objective_ = std::numeric_limits<double>::quiet_NaN();
    struct sigaction former_interrupt_ {};
    struct sigaction former_termination_ {};
    std::jthread thread_;
};

}  // namespace takt
