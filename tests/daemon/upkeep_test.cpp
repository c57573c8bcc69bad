// Clocks that jump, pruning, replay, and the limits of the state.
#include "daemon/service/replay.h"
#include "tests/daemon/rig.h"

namespace takt {
namespace {

constexpr Seconds kThreeYears = 3 * 365 * kDay;
constexpr const char* kServiceOfMill =
    R"({"downtime": {"id": "service", "machine": "mill", "start": "2027-01-08 06:00", "end": "2027-01-08 10:00"}})";
constexpr const char* kStartOfA = R"({"id": "start", "started": {"order": "A", "step": "cut", "machine": "saw"}})";

class Upkeep : public ServiceRig {
protected:
    void live_for(Seconds span) {
        for (const Time end = now_ + span; now_ < end; service_->tick()) now_ += Timekeeper::kLeap;
    }
    void jump(Seconds distance) {
        now_ += distance;
        service_->tick();
    }
    Time state_now() { return to_time(service_->state().now()); }
};

TEST_F(Upkeep, ALeapAheadIsUndoneWithTheEventsThatCameDuringItEvenOverRestarts) {
    keep_ = {.events = kHour, .finished = kHour};
    start_with_two_orders();
    accept(kServiceOfMill);
    accept(R"({"id": "done", "finished": {"order": "B", "step": "mill"}})");
    jump(kThreeYears);
    EXPECT_TRUE(service_->state().downtimes().empty());
    accept(kStartOfA);
    const std::string dated = R"({"time": "2027-01-04 06:01", "progress": {"order": "A", "step": "cut", "good": 1}})";
    EXPECT_EQ(send(dated), "RETRY");
    start();

    now_ = kRigStart + 2 * kMinute;
    start();
    EXPECT_EQ(state_now(), now_);
    EXPECT_EQ(service_->state().downtimes_size(), 1);
    EXPECT_EQ(list_of("saw"), "A RUNNING");
    EXPECT_EQ(to_time(first_on("saw").start()), now_);
    EXPECT_EQ(topics_.orders["B"].state(), v1::OrderStatus::DONE);
    EXPECT_EQ(send(R"({"id": "done", "order_cancelled": {"order": "B"}})"), "DUPLICATE 2");
    accept(dated);
    expect_valid_plan();
    const std::string before = everything();
    start();
    EXPECT_EQ(everything(), before);
}

TEST_F(Upkeep, AFirstStartOnAWrongClockIsUndoneToo) {
    now_ += kThreeYears;
    start_with_two_orders();
    jump(-kThreeYears);
    EXPECT_EQ(to_time(first_on("saw").start()), kRigStart);
    EXPECT_EQ(to_time(replay(*store_.history()).value().state.now()), kRigStart);
}

TEST_F(Upkeep, AClockThatFallsBehindWhatWasLivedThroughRewritesNothing) {
    start_with_two_orders();
    live_for(3 * kHour);
    accept(kStartOfA);
    const std::string before = everything();
    for (const Time wrong : {kRigStart + kHour, Time{0}}) {
        jump(wrong - now_);
        EXPECT_EQ(everything(), before);
    }
    now_ = kRigStart + 4 * kHour;
    service_->tick();
    EXPECT_EQ(state_now(), now_);
    EXPECT_EQ(to_time(first_on("saw").start()), kRigStart + 3 * kHour);
}

TEST_F(Upkeep, FinishedOrdersAndOldIdsGoAfterTheirTimeAndNoSooner) {
    keep_ = {.events = 10 * kHour, .finished = 3 * kHour};
    start_with_two_orders();
    const std::string finish = R"({"id": "done", "finished": {"order": "A", "step": "mill"}})";
    accept(finish);
    accept(R"({"order": {"id": "B", "product": "shaft", "after": ["A"]}})");
    live_for(3 * kHour);
    EXPECT_TRUE(topics_.orders.contains("A"));
    live_for(kHour + Timekeeper::kLeap);
    EXPECT_FALSE(topics_.orders.contains("A"));
    EXPECT_EQ(list_of("saw"), "B READY");

    live_for(kRigStart + 10 * kHour - now_);
    EXPECT_EQ(send(finish), "DUPLICATE 1");
    live_for(kHour + Timekeeper::kLeap);
    EXPECT_EQ(send(finish), "REJECTED");
    const std::string before = everything();
    start();
    EXPECT_EQ(everything(), before);
    EXPECT_EQ(replay(*store_.history(), {.moment = kRigStart}).error().message,
              "the journal does not reach back so far; it begins at 2027-01-04T07:00:00Z, after event 2");
}

TEST_F(Upkeep, TheJournalReplaysToEachMomentAndEachEvent) {
    keep_.events = 20 * kHour;
    start_with_two_orders();
    std::vector<std::pair<Time, std::string>> states;
    for (const char* event : {kServiceOfMill, kStartOfA, R"({"machine_status": {"machine": "saw", "state": "DOWN"}})",
                              R"({"finished": {"order": "A", "step": "cut"}})"}) {
        live_for(3 * kHour);
        accept(event);
        states.emplace_back(now_, to_json(service_->state()));
    }
    live_for(3 * kHour);
    for (std::size_t index = 0; index < states.size(); ++index) {
        const auto& [moment, state] = states[index];
        EXPECT_EQ(to_json(replay(*store_.history(), {.moment = moment}).value().state), state);
        EXPECT_EQ(to_json(replay(*store_.history(), {.sequence = index + 1}).value().state), state);
        EXPECT_EQ(replay(*store_.history(), {.moment = moment - 1}).value().sequence, index);
    }
}

TEST_F(Upkeep, AStartOnAFullDiskServesListsThatReflectEveryEvent) {
    start_with_two_orders();
    store_.loses_plans = true;
    accept(kStartOfA);
    store_.is_full = true;
    topics_.lists.clear();
    start();
    EXPECT_EQ(list_of("saw"), "A RUNNING, B READY");
    EXPECT_FALSE(service_->health().online());
}

TEST(Admission, BoundsTheOpenWorkOfAllOrdersTogether) {
    v1::Scenario state = rig_scenario(R"("orders": [])");
    state.mutable_plant()->mutable_routes(0)->set_batch_size(1);
    IndexedState indexed(state);
    const auto offer = [&](int number, double quantity) {
        v1::Event event;
        event.mutable_order()->set_id(std::to_string(number));
        event.mutable_order()->set_product("shaft");
        event.mutable_order()->set_quantity(quantity);
        const Result<> admitted = Admission::admit(indexed, event);
        if (admitted && number == state.orders_size()) indexed.put(event.order());
        return admitted ? "" : admitted.error().message;
    };
    for (int number = 0; number < 5; ++number) EXPECT_EQ(offer(number, 10'000), "");
    EXPECT_EQ(offer(5, 1),
              "order: brings the open work to 100002 operations; expected at most 100000 in the daemon at once");
    EXPECT_EQ(offer(4, 10'000), "");
    indexed.erase(*indexed.order("4"));
    EXPECT_EQ(offer(4, 1), "");

    v1::Event smaller_batches;
    *smaller_batches.mutable_plant() = state.plant();
    smaller_batches.mutable_plant()->mutable_routes(0)->set_batch_size(0.5);
    EXPECT_FALSE(Admission::admit(indexed, smaller_batches));
}

}  // namespace
}  // namespace takt
