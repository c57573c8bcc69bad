#include "core/search/frame/threads.h"

#include <atomic>
#include <exception>
#include <thread>
#include <utility>
#include <vector>

namespace takt {
namespace {

/// Of the on_threads call that this thread works for. Every meter reads it, so no search has to pass it along.
thread_local const std::atomic<bool>* shared_failure = nullptr;

}  // namespace

bool has_another_thread_failed() { return shared_failure != nullptr && *shared_failure; }

void on_threads(unsigned threads, const std::function<void(unsigned)>& work) {
    std::atomic<bool> has_failed = false;
    std::exception_ptr first_failure;
    const auto guarded = [&](const auto& action) {
        const std::atomic<bool>* outer = std::exchange(shared_failure, &has_failed);
        try {
            action();
        } catch (...) {
            if (!has_failed.exchange(true)) first_failure = std::current_exception();
        }
        shared_failure = outer;
    };
    std::vector<std::jthread> others;
    // Starting a thread can throw too.
    guarded([&] {
        for (unsigned thread = 1; thread < threads; ++thread) {
            others.emplace_back([&, thread] { guarded([&] { work(thread); }); });
        }
        work(0);
    });
    others.clear();
    if (first_failure) std::rethrow_exception(first_failure);
}

}  // namespace takt
