// Lists that go out from an excerpt, before the whole plan is there.
#include <gmock/gmock.h>

#include "tests/daemon/rig.h"

namespace takt {
namespace {

/// One-step orders of an hour, in queues that the test lays out, with lists of two entries.
class EarlyLists : public testing::Test {
protected:
    using Queues = std::map<std::string, std::string>;

    void SetUp() override {
        state_ = rig_scenario(R"("orders": [])");
        state_.mutable_plant()->mutable_policy()->set_dispatch_length(2);
        for (const char id : std::string("ABCDEF")) {
            v1::Order& order = *state_.add_orders();
            order.set_id({id});
            order.add_steps()->set_id("1");
        }
        views_.begin_plan(1, 0, causes_);
        send_whole({{"saw", "ABC"}, {"mill", "DEF"}});
        views_.begin_plan(2, 1, causes_);
        topics_.sent.clear();
    }

    static v1::Schedule plan_of(const Queues& queues) {
        v1::Schedule plan;
        plan.mutable_now()->set_seconds(kRigStart);
        for (const auto& [machine, orders] : queues) {
            Time time = kRigStart;
            for (const char order : orders) {
                v1::Operation& row = *plan.add_operations();
                row.set_order({order});
                row.set_step("1");
                row.set_machine(machine);
                *row.mutable_setup_start() = *row.mutable_setup_end() = *row.mutable_start() = to_timestamp(time);
                *row.mutable_end() = *row.mutable_leave() = to_timestamp(time += kHour);
            }
        }
        return plan;
    }

    void send_excerpt_for_saw(const std::string& orders) {
        const v1::Schedule rows = plan_of({{"saw", orders}});
        Excerpt excerpt{.state = state_, .rows = rows, .machines = {&state_.plant().machines(0)}};
        for (const v1::Order& order : state_.orders()) {
            if (orders.find(order.id()) != std::string::npos) excerpt.orders.push_back(&order);
        }
        views_.send_early_lists(excerpt);
    }

    void send_whole(const Queues& queues) {
        const v1::Schedule plan = plan_of(queues);
        const PlanRows rows(state_, plan);
        views_.update_lists(rows);
        views_.update_orders(rows);
    }

    /// The version, the orders and the marks, such as "2 AC, B REMOVED mill".
    std::string saw_list() {
        const v1::DispatchList& list = topics_.lists.at("saw");
        std::string text = fmt::format("{} ", list.version());
        for (const v1::DispatchEntry& entry : list.entries()) text += entry.order();
        for (const v1::ListChange& change : list.changes()) {
            text += fmt::format(", {} {}", change.order(), v1::ListChange::Kind_Name(change.kind()));
            if (!change.machine().empty()) text += " " + change.machine();
        }
        return text;
    }

    std::ptrdiff_t times_sent() const { return std::ranges::count(topics_.sent, "dispatch/saw"); }

    v1::Scenario state_;
    ReplanCauses causes_ = causes_of(v1::Cause::IMPROVED);
    RetainedTopics topics_;
    Views views_{topics_};
};

TEST_F(EarlyLists, GoOutOnceIfTheWholePlanAgrees) {
    send_excerpt_for_saw("CA");
    EXPECT_EQ(saw_list(), "2 CA, C ADDED");
    send_excerpt_for_saw("CA");
    send_whole({{"saw", "CAB"}, {"mill", "EDF"}});
    EXPECT_EQ(times_sent(), 1);
    EXPECT_EQ(topics_.lists["mill"].version(), 2);
    EXPECT_EQ(views_.version(), 2);
    EXPECT_EQ(views_.changed_lists(), 2);
}

TEST_F(EarlyLists, ACorrectionTakesTheNextVersion) {
    send_excerpt_for_saw("CA");
    send_excerpt_for_saw("AC");
    EXPECT_EQ(saw_list(), "2 CA, C ADDED");
    send_whole({{"saw", "ABC"}, {"mill", "EDF"}});
    EXPECT_EQ(saw_list(), "3 AB");
    EXPECT_EQ(topics_.lists["mill"].version(), 3);
    EXPECT_EQ(views_.version(), 3);
}

TEST_F(EarlyLists, FinishedWorkLeavesUnmarkedAndCancelledWorkMarkedThoughTheExcerptHasNeitherOrder) {
    v1::Progress& fact = *state_.mutable_orders(1)->add_progress();
    fact.set_step("1");
    *fact.mutable_end() = to_timestamp(kRigStart);
    state_.mutable_orders()->DeleteSubrange(0, 1);
    send_excerpt_for_saw("C");
    EXPECT_EQ(saw_list(), "2 C, A REMOVED");
    send_whole({{"saw", "C"}, {"mill", "DEF"}});
    EXPECT_EQ(times_sent(), 1);
}

TEST_F(EarlyLists, AListWaitsIfTheExcerptCannotSayWhereItsWorkWent) {
    send_excerpt_for_saw("BC");
    EXPECT_EQ(times_sent(), 0);
    send_whole({{"saw", "BC"}, {"mill", "DEFA"}});
    EXPECT_EQ(saw_list(), "2 BC, A REMOVED mill");
}

TEST_F(EarlyLists, WorkThatSeemedToSlipOutOfViewIsMarkedOnceItIsKnownToHaveLeft) {
    send_excerpt_for_saw("AC");
    EXPECT_EQ(saw_list(), "2 AC");
    send_whole({{"saw", "AC"}, {"mill", "DEFB"}});
    EXPECT_EQ(saw_list(), "3 AC, B REMOVED mill");
}

}  // namespace
}  // namespace takt
