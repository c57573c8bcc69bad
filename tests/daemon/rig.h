#pragma once

#include <gtest/gtest.h>

#include <deque>
#include <map>
#include <string>
#include <vector>

#include "core/check/check.h"
#include "daemon/service/log.h"
#include "daemon/service/service.h"
#include "proto/json/json.h"
#include "storage/database/database.h"
#include "tests/support/from_json.h"
#include "tests/support/scratch_directory.h"

/// A service on a real database, with a virtual clock, a broker's retained topics and an optimizer that the test plays.
namespace takt {

inline constexpr Time kRigStart = testing_support::kMonday + 6 * kHour;

inline constexpr const char* kRigPlant = R"({
    "id": "shop", "machines": [{"id": "saw"}, {"id": "mill"}, {"id": "spare"}],
    "routes": [{"product": "shaft", "steps": [
        {"id": "cut", "options": [{"machine": "saw", "time_per_unit": "1m"}]},
        {"id": "mill", "options": [{"machine": "mill", "time_per_unit": "2m"}]}]}]})";

inline v1::Scenario rig_scenario(const std::string& rest) {
    return testing_support::scenario_from(
        fmt::format(R"({{"now": "{}", "plant": {}, {}}})", format_instant(kRigStart), kRigPlant, rest));
}

struct RetainedTopics final : Publisher {
    void publish_list(const v1::DispatchList& list) override {
        if (throws) throw std::runtime_error("out of order");
        EXPECT_GE(list.version(), lists[list.machine()].version());
        lists[list.machine()] = list;
        sent.push_back("dispatch/" + list.machine());
    }
    void publish_order(const v1::OrderStatus& status) override {
        orders[status.order()] = status;
        sent.push_back("orders/" + status.order());
    }
    void publish_summary(const v1::PlanSummary& latest) override {
        EXPECT_GE(latest.version(), summary.version());
        summary = latest;
        sent.emplace_back("plan");
    }
    void clear_list(const std::string& machine) override { lists.erase(machine); }
    void clear_order(const std::string& order) override { orders.erase(order); }
    void publish_other_list(const v1::DispatchList& list) override { other_lists[ListOwner::of(list).key()] = list; }
    void clear_other_list(const ListOwner& owner) override { other_lists.erase(owner.key()); }

    std::map<std::string, v1::DispatchList> lists;
    /// By their owners' keys.
    std::map<std::string, v1::DispatchList> other_lists;
    std::map<std::string, v1::OrderStatus> orders;
    v1::PlanSummary summary;
    std::vector<std::string> sent;
    bool throws = false;
};

struct FaultyStore final : Store {
    Result<StoredState> load() override { return real->load(); }
    Result<std::optional<std::uint64_t>> find_event(const std::string& id) override { return real->find_event(id); }
    Result<> initialize(const v1::Scenario& state) override { return real->initialize(state); }
    Result<> commit(const Commit& commit) override {
        ++commits;
        if (throws) throw std::runtime_error("out of order");
        return is_full ? fail("disk full") : real->commit(commit);
    }
    Result<> save_snapshot(const v1::Scenario& state, std::uint64_t sequence) override {
        return is_full ? fail("disk full") : real->save_snapshot(state, sequence);
    }
    Result<> save_plan(const v1::Schedule& plan, const ListVersions& lists) override {
        return is_full || loses_plans ? fail("disk full") : real->save_plan(plan, lists);
    }
    History* history() override { return real->history(); }
    RecordStore* records() override { return real->records(); }

    std::unique_ptr<Store> real;
    bool is_full = false;
    bool loses_plans = false;
    bool throws = false;
    int commits = 0;
};

class ServiceRig : public testing::Test {
protected:
    /// Drops the running service without a word, as a crash would, and starts another.
    void start(const std::optional<v1::Scenario>& plant_file = std::nullopt) {
        set_log_level(LogLevel::kError);
        service_.reset();
        store_.real.reset();
        jobs_.clear();
        planning_.clear();
        store_.real = open_database(directory_.path()).value();
        ServiceOptions options{.optimizer = [this](SearchJob job) { jobs_.push_back(std::move(job)); }};
        options.method.method = method_;
        options.approval = approval_;
        options.keep = keep_;
        options.status_hold = status_hold_;
        options.uptime = [this] { return uptime_; };
        options.run_job = [this](const std::function<void()>& work, const std::function<void()>& finish) {
            planning_.emplace_back([=] { run_at_once(work, finish); });
            if (!holds_planning_) finish_planning_job();
        };
        if (has_wall_clock_) options.clock = [this] { return now_; };
        service_ = std::make_unique<Service>(store_, topics_, options);
        const Result<> started = service_->start(store_.load().value(), plant_file);
        ASSERT_TRUE(started) << started.error().message;
    }

    void finish_planning_job() {
        ASSERT_EQ(planning_.size(), 1);
        std::exchange(planning_, {}).front()();
    }

    void start_with_two_orders() {
        start(rig_scenario(R"("orders": [
            {"id": "A", "product": "shaft", "quantity": 10, "due": "2027-01-04T06:30:00Z"},
            {"id": "B", "product": "shaft", "quantity": 10, "due": "2027-01-05"}])"));
    }

    /// Hands the payloads over as one batch. Gives each ack as "ACCEPTED 3" or "REJECTED", with commas between.
    std::string send_batch(const std::vector<std::string>& payloads) {
        std::string answers;
        const auto answer = [&](const Reply& reply) {
            topics_.sent.emplace_back("acks");
            for (const v1::Ack& ack : reply.batch.acks()) {
                answers += (answers.empty() ? "" : ", ") + v1::Ack::Status_Name(ack.status());
                if (ack.sequence() != 0) answers += " " + std::to_string(ack.sequence());
                last_error_ = ack.error();
            }
        };
        std::vector<Submission> batch;
        batch.reserve(payloads.size());
        for (const std::string& payload : payloads) batch.push_back({.payload = payload, .answer = answer});
        service_->handle(batch);
        return answers;
    }

    std::string send(const std::string& payload) { return send_batch({payload}); }

    void accept(const std::string& event) { ASSERT_TRUE(send(event).starts_with("ACCEPTED")) << last_error_; }

    void wait(Seconds seconds) {
        for (const Time end = now_ + seconds; now_ < end; service_->tick()) ++now_;
    }

    /// Such as "A RUNNING, B READY".
    std::string list_of(const std::string& machine) {
        std::string text;
        for (const v1::DispatchEntry& entry : topics_.lists.at(machine).entries()) {
            text += (text.empty() ? "" : ", ") + entry.order() + " " + v1::DispatchEntry::State_Name(entry.state());
        }
        return text;
    }

    const v1::DispatchEntry& first_on(const std::string& machine) { return topics_.lists.at(machine).entries().at(0); }

    /// The state, the plan and the lists.
    std::string everything() {
        std::string text = to_json(service_->state()) + to_json(*service_->plan());
        for (const auto& [machine, list] : topics_.lists) text += to_json(list);
        return text;
    }

    void expect_valid_plan() {
        for (const Violation& broken : check(service_->state(), *service_->plan()).violations)
            ADD_FAILURE() << broken.message;
    }

    ScratchDirectory directory_;
    FaultyStore store_;
    RetainedTopics topics_;
    std::deque<SearchJob> jobs_;
    /// Leaves each job of the planning thread to `finish_planning_job`.
    bool holds_planning_ = false;
    std::vector<std::function<void()>> planning_;
    std::chrono::milliseconds uptime_{};
    bool has_wall_clock_ = true;
    std::string method_ = "auto";
    ApprovalSettings approval_;
    Retention keep_;
    std::chrono::milliseconds status_hold_{};
    Time now_ = kRigStart;
    std::string last_error_;
    std::unique_ptr<Service> service_;
};

}  // namespace takt
