#include "daemon/loop/event_loop.h"

#include <asio/io_context.hpp>
#include <asio/post.hpp>
#include <asio/signal_set.hpp>
#include <asio/steady_timer.hpp>
#include <csignal>
#include <list>

namespace takt {
namespace {

struct RepeatedTask {
    asio::steady_timer timer;
    std::chrono::microseconds pause;
    std::function<void()> task;

    void schedule() {
        timer.expires_after(pause);
        timer.async_wait([this](const asio::error_code& cancelled) {
            if (cancelled) return;
            task();
            schedule();
        });
    }
};

}  // namespace

struct EventLoop::Parts {
    asio::io_context context;
    asio::signal_set signals{context, SIGTERM, SIGINT};
    asio::signal_set hangups{context, SIGHUP};
    std::list<RepeatedTask> repeated;
};

EventLoop::EventLoop() : parts_(std::make_unique<Parts>()) {
    parts_->signals.async_wait([this](const asio::error_code& /*cancelled*/, int /*signal*/) { stop(); });
}

EventLoop::~EventLoop() = default;

void EventLoop::post(std::function<void()> task) { asio::post(parts_->context, std::move(task)); }

void EventLoop::post_after(std::chrono::microseconds pause, std::function<void()> task) {
    const auto timer = std::make_shared<asio::steady_timer>(parts_->context, pause);
    timer->async_wait([timer, run = std::move(task)](const asio::error_code& cancelled) {
        if (!cancelled) run();
    });
}

void EventLoop::repeat(std::chrono::microseconds pause, std::function<void()> task) {
    parts_->repeated.push_back({asio::steady_timer(parts_->context), pause, std::move(task)});
    parts_->repeated.back().schedule();
}

void EventLoop::on_hangup(std::function<void()> task) {
    parts_->hangups.async_wait([this, run = std::move(task)](const asio::error_code& cancelled, int /*signal*/) {
        if (cancelled) return;
        run();
        on_hangup(run);
    });
}

void EventLoop::run() { parts_->context.run(); }
void EventLoop::stop() { parts_->context.stop(); }

}  // namespace takt
