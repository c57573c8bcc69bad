// The daemon's threads outlive an exception, and tell of it.
#include <gtest/gtest.h>

#include <future>

#include "daemon/cli/link/daemon_client.h"
#include "daemon/http/server.h"
#include "daemon/loop/worker.h"
#include "daemon/runtime/search_thread.h"
#include "tests/daemon/rig.h"

namespace takt {
namespace {

class Threads : public testing::Test {
protected:
    /// Written on the thread under test, and read once that has answered.
    std::vector<std::string> faults_;
    FaultReporter report_ = [this](std::string fault) { faults_.push_back(std::move(fault)); };
};

TEST_F(Threads, AWorkerGoesOnToTheNextTask) {
    std::promise<void> done;
    Worker worker(report_);
    ASSERT_TRUE(worker.post([](Planner& /*planner*/) { throw std::runtime_error("out of order"); }));
    ASSERT_TRUE(worker.post([&](Planner& /*planner*/) { done.set_value(); }));
    done.get_future().wait();
    EXPECT_EQ(faults_, std::vector<std::string>{"a request failed: out of order"});
}

TEST_F(Threads, TheHttpServerAnswersTheInterruptedRequestAndTheNext) {
    const auto handle = [](const HttpRequest& request, const Responder& responder) {
        if (request.path == "/handler") throw std::runtime_error("in the handler");
        responder.send_built([path = request.path] {
            if (path == "/body") throw std::runtime_error("in the body");
            return HttpResponse{.body = "fine"};
        });
    };
    auto server = HttpServer::start({.port = 0}, 1024, handle, report_).value();
    const DaemonAddress address{.url = server->url()};
    server->post([] { throw std::runtime_error("in a task"); });
    for (const char* path : {"/handler", "/body"}) {
        EXPECT_NE(request_daemon(address, path).error().message.find("a fault in Takt"), std::string::npos);
    }
    EXPECT_EQ(request_daemon(address, "/").value(), "fine");
    server.reset();
    EXPECT_EQ(faults_, (std::vector<std::string>{"serving HTTP failed: in a task", "a request failed: in the handler",
                                                 "a request failed: in the body"}));
}

TEST_F(Threads, TheSearchAnswersARoundThatThrowsAndRunsTheNext) {
    std::array<std::promise<bool>, 2> found;
    std::size_t rounds = 0;
    const auto round = [](Planner& /*planner*/, const SearchJob& job, const Budget& /*budget*/,
                          const v1::Schedule& /*earlier*/) {
        if (job.seed == 0) throw std::runtime_error("out of order");
        return std::optional(*job.plan);
    };
    SearchThread search(
        {}, [&](const std::optional<v1::Schedule>& plan) { found.at(rounds++).set_value(plan.has_value()); }, report_,
        round);
    for (const std::uint64_t seed : {0, 1}) {
        std::future<bool> answer = found.at(seed).get_future();
        search.start({.plan = std::make_shared<v1::Schedule>(), .seed = seed});
        EXPECT_EQ(answer.get(), seed == 1);
    }
    EXPECT_EQ(faults_, std::vector<std::string>{"a round of the optimizer failed: out of order"});
}

}  // namespace
}  // namespace takt
