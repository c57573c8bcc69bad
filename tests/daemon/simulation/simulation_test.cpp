// One seed drives the service, on the real database, through a plant's day in which everything around it fails.
// TAKT_SEEDS=1-5000 widens the range, and TAKT_SEEDS=17 replays one. A failure prints the steps that led to it.
#include <gtest/gtest.h>

#include <array>
#include <deque>

#include "core/check/check.h"
#include "daemon/service/log.h"
#include "daemon/service/replay.h"
#include "proto/json/binary.h"
#include "proto/json/json.h"
#include "tests/daemon/simulation/broker.h"
#include "tests/daemon/simulation/disk.h"
#include "tests/support/random_events.h"
#include "tests/support/random_plant.h"
#include "tests/support/scratch_directory.h"
#include "tests/support/seeds.h"

namespace takt::simulation {
namespace {

constexpr int kSteps = 30;
constexpr std::uint64_t kWorkPerRound = 300;
constexpr Retention kShortMemory{.events = 4 * kHour, .finished = kHour};
constexpr std::array<Seconds, 4> kClockErrors = {10 * kDay, 3 * 365 * kDay, -3 * kHour, -50 * 365 * kDay};

/// How often each thing happened, so that a simulation that has stopped provoking it is noticed.
using Tally = std::map<std::string, int>;

class World {
public:
    World(std::uint64_t seed, Tally& tally)
        : plant_file_(testing_support::random_scenario(seed)),
          dice_(seed ^ 0x5EED),
          events_(seed),
          tally_(tally),
          has_wall_clock_(dice_.percent(80)),
          true_time_(to_time(plant_file_.now())) {}

    void run() {
        start(false);
        for (int step = 1; step <= kSteps; ++step) {
            note(fmt::format("-- step {}", step));
            try {
                change_the_weather();
                happen();
                deliver();
                if (dice_.percent(15)) finish_round();
                if (dice_.percent(3)) stop_and_start();
                dice_.percent(50) ? finish_planning() : let_planning_go_on();
            } catch (const Crash&) {
                count("crash");
                start(dice_.percent(40));
            }
            fuse_.put_out();
            inspect();
        }
        heal();
    }

    [[nodiscard]] const std::string& diary() const { return diary_; }

private:
    void note(const std::string& line) { diary_ += line + "\n"; }
    void count(const std::string& what) {
        note(what);
        ++tally_[what];
    }

    void start(bool after_power_loss) {
        fuse_.put_out();
        broker_.disconnect();
        service_.reset();
        job_.reset();
        planning_.clear();
        if (after_power_loss) count("power loss");
        disk_.reopen(after_power_loss);
        ServiceOptions options{.optimizer = [this](SearchJob job) { job_ = std::move(job); },
                               .late_after = 15 * kMinute};
        options.run_job = [this](std::function<void()> work, std::function<void()> finish) {
            planning_ = {std::move(work), std::move(finish)};
        };
        if (has_wall_clock_) {
            options.clock = [this] { return true_time_ + clock_error_; };
            options.keep = kShortMemory;
        }
        service_ = std::make_unique<Service>(disk_, broker_, options);
        Result<StoredState> stored = disk_.load();
        const Result<> started = stored ? service_->start(std::move(*stored), plant_file_) : pass_on(stored);
        require(started.has_value(), started ? "" : "it starts, but: " + started.error().message);
        if (dice_.percent(80)) broker_.connect(*service_);
    }

    void stop_and_start() {
        count("clean restart");
        service_->stop();
        finish_planning();
        start(false);
    }

    void take_planning_step() {
        const std::function<void()> step = std::move(planning_.front());
        planning_.pop_front();
        step();
    }

    /// The planning thread is sometimes quick, and sometimes falls several events behind.
    void let_planning_go_on() {
        while (!planning_.empty() && dice_.percent(50)) take_planning_step();
    }

    void finish_planning() {
        while (!planning_.empty()) take_planning_step();
    }

    void change_the_weather() {
        disk_.is_full = dice_.percent(disk_.is_full ? 50 : 7);
        if (disk_.is_full) count("full disk");
        if (has_wall_clock_ && dice_.percent(clock_error_ == 0 ? 4 : 35)) {
            clock_error_ = clock_error_ == 0 || dice_.percent(20) ? dice_.one_of(kClockErrors) : 0;
            note(fmt::format("the clock is off by {} s", clock_error_));
        }
        if (dice_.percent(12)) fuse_.light(dice_.between(1, 14));
        if (!broker_.is_connected()) {
            if (dice_.percent(60)) broker_.connect(*service_);
        } else if (dice_.percent(8)) {
            count("broker lost");
            dice_.percent(50) ? broker_.lose_everything() : broker_.disconnect();
        }
    }

    /// Time passes until the floor or the MES has something to say.
    void happen() {
        v1::Event event = events_.next(service_->state(), *service_->plan());
        const Time until = std::clamp(to_time(event.time()), true_time_ + 1, true_time_ + 30 * kMinute);
        while (true_time_ < until) {
            true_time_ = std::min(until, true_time_ + Timekeeper::kLeap);
            service_->tick();
            let_planning_go_on();
        }
        event.mutable_time()->set_seconds(dice_.percent(3) ? true_time_ + 5 * 365 * kDay : true_time_);
        if (dice_.percent(10)) event.clear_time();
        unanswered_[event.id()] = to_json(event);
    }

    /// The sender resends what has no final answer. The network delays, doubles, shuffles and drops it.
    void deliver() {
        for (const auto& [id, payload] : unanswered_) {
            if (dice_.percent(85)) in_flight_.push_back(payload);
            if (dice_.percent(15)) in_flight_.push_back(payload);
        }
        const std::vector<std::string> sent = std::exchange(in_flight_, {});
        std::vector<Submission> batch;
        const int total = static_cast<int>(sent.size());
        for (const int index : dice_.sample(total, total)) {
            if (dice_.percent(15)) {
                in_flight_.push_back(sent[index]);
            } else if (broker_.is_connected()) {
                submit(batch, sent[index]);
            }
        }
        if (!batch.empty() && !planning_.empty()) ++tally_["events during planning"];
        service_->handle(batch);
        let_planning_go_on();
    }

    void submit(std::vector<Submission>& batch, const std::string& payload) {
        note(payload);
        batch.push_back({.payload = payload, .answer = [this](const Reply& reply) { hear(reply.batch.acks(0)); }});
    }

    void hear(const v1::Ack& ack) {
        fuse_.burn();
        ++tally_[v1::Ack::Status_Name(ack.status())];
        note(to_json(ack));
        const auto stored = disk_.record.sequences.find(ack.event());
        if (ack.status() == v1::Ack::ACCEPTED || ack.status() == v1::Ack::DUPLICATE) {
            require(stored != disk_.record.sequences.end() && stored->second == ack.sequence(),
                    "an event is on disk, under its sequence, before it is acknowledged");
        }
        require(ack.status() != v1::Ack::ACCEPTED || accepted_.insert(ack.event()).second, "an id is accepted once");
        require(ack.status() != v1::Ack::REJECTED || !accepted_.contains(ack.event()), "a duplicate is known as one");
        if (ack.status() != v1::Ack::RETRY && dice_.percent(90)) unanswered_.erase(ack.event());
    }

    void finish_round() {
        const std::optional<SearchJob> job = std::exchange(job_, std::nullopt);
        if (!job) return;
        const auto found = Planner().improve(*job->state, *job->plan, {.work = kWorkPerRound, .seed = job->seed});
        if (found) count("better plan found");
        service_->finish_search(found);
    }

    void require_state(const v1::Scenario& state, const std::string& whose) {
        v1::Scenario expected = disk_.record.state;
        advance(expected, to_time(state.now()));
        if (canonical_bytes(expected) == canonical_bytes(state)) return;
        note("expected " + to_json(expected) + "\nfound    " + to_json(state));
        require(false, whose + " holds each stored event exactly once");
    }

    void inspect() {
        const v1::Scenario& state = service_->state();
        const v1::Schedule& plan = *service_->plan();
        require_state(state, "the state");
        require(service_->fault_count() == 0, "there is no fault: " + service_->health().problem());
        if (!service_->has_started()) return;
        const Snapshot snapshot = service_->snapshot();
        for (const Violation& broken : check(*snapshot.state, plan).violations) {
            require(false, "a valid plan: " + broken.message);
        }
        if (!planning_.empty()) return;
        require(plan.sequence() == disk_.record.journal.size(), "the plan reflects every stored event");
        require_state(*snapshot.state, "the plan's state");
        if (broker_.is_connected()) broker_.require_to_show(state, plan);
    }

    /// Once the faults are over, nothing of them is left.
    void heal() {
        note("-- healing");
        disk_.is_full = false;
        clock_error_ = 0;
        finish_planning();
        service_->tick();
        broker_.connect(*service_);
        for (int attempt = 0; attempt < 50 && !unanswered_.empty(); ++attempt) deliver();
        finish_planning();
        inspect();
        require(unanswered_.empty(), "every event gets a final answer");
        require(service_->health().online(), "the daemon recovers by itself");
        require(to_time(service_->state().now()) <= true_time_ + Timekeeper::kLeap, "now returns to the true time");

        const Result<Replayed> replayed = replay(disk_);
        require(replayed && replayed->sequence == disk_.record.journal.size(), "the journal replays to its end");
        require_state(replayed->state, "the replayed state");
        tally_["leap undone"] += disk_.leaps_undone;
        tally_["events pruned"] += static_cast<int>(disk_.pruned_up_to);
        tally_["orders pruned"] += static_cast<int>(disk_.record.journal.size() - disk_.record.sequences.size());
    }

    v1::Scenario plant_file_;
    testing_support::Dice dice_;
    testing_support::RandomEvents events_;
    Tally& tally_;
    std::string diary_;

    bool has_wall_clock_;
    Time true_time_;
    Seconds clock_error_ = 0;

    ScratchDirectory directory_{ScratchDirectory::Medium::kMemory};
    Fuse fuse_;
    Disk disk_{directory_.path(), fuse_};
    Broker broker_{fuse_};
    std::optional<SearchJob> job_;
    /// What is left of the job under way: its work, and its return to the loop.
    std::deque<std::function<void()>> planning_;
    std::unique_ptr<Service> service_;

    std::map<std::string, std::string> unanswered_;
    std::vector<std::string> in_flight_;
    std::set<std::string> accepted_;
};

/// Gives all that happened.
std::string simulate(std::uint64_t seed, Tally& tally) {
    // Below every level: the faults would fill the log.
    set_log_level(LogLevel{});
    World world(seed, tally);
    try {
        world.run();
    } catch (const Broken& broken) {
        ADD_FAILURE() << world.diary() << "TAKT_SEEDS=" << seed << " breaks the promise: " << broken.promise;
    }
    return world.diary();
}

TEST(Simulation, NothingIsLostWhateverFails) {
    const auto [first, last] = testing_support::seed_range(300);
    Tally tally;
    for (std::uint64_t seed = first; seed <= last; ++seed) simulate(seed, tally);
    for (const auto& [what, times] : tally) fmt::print("{:>8} {}\n", times, what);
    if (last - first < 100) return;
    for (const char* what :
         {"ACCEPTED", "DUPLICATE", "REJECTED", "RETRY", "crash", "power loss", "broker lost", "better plan found",
          "leap undone", "events pruned", "orders pruned", "events during planning"}) {
        EXPECT_GT(tally[what], 0) << what;
    }
}

TEST(Simulation, ASeedReplays) {
    Tally tally;
    for (std::uint64_t seed = 1; seed <= 3; ++seed) EXPECT_EQ(simulate(seed, tally), simulate(seed, tally));
}

}  // namespace
}  // namespace takt::simulation
