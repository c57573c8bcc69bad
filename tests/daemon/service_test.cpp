#include "tests/daemon/rig.h"

namespace takt {
namespace {

std::string new_order(const std::string& id) {
    return R"({"id": ")" + id + R"(", "order": {"id": ")" + id + R"(", "product": "shaft", "quantity": 5}})";
}

using Delivery = ServiceRig;

TEST_F(Delivery, AnswersThenSendsTheListsThatChangedThenTheSummary) {
    start_with_two_orders();
    topics_.sent.clear();
    EXPECT_EQ(send(R"({"started": {"order": "A", "step": "cut", "machine": "saw"}})"), "ACCEPTED 1");
    EXPECT_EQ(topics_.sent, (std::vector<std::string>{"acks", "dispatch/saw", "orders/A", "plan"}));
    EXPECT_EQ(topics_.summary.sequence(), 1);
    EXPECT_EQ(topics_.lists["saw"].version(), 2);
    EXPECT_EQ(topics_.lists["mill"].version(), 1);
}

TEST_F(Delivery, StoresABatchInOneTransactionAndJudgesEachEventAlone) {
    start_with_two_orders();
    store_.commits = 0;
    EXPECT_EQ(
        send_batch({new_order("C"), "{not json", "[" + new_order("C") + R"(, {"oops": 1}, )" + new_order("D") + "]"}),
        "ACCEPTED 1, REJECTED, DUPLICATE 1, REJECTED, ACCEPTED 2");
    EXPECT_EQ(store_.commits, 1);
    EXPECT_EQ(service_->state().orders_size(), 4);
    expect_valid_plan();
}

TEST_F(Delivery, DuplicatesAndRejectionsChangeNothingAndARejectedIdMayReturn) {
    start_with_two_orders();
    accept(new_order("C"));
    start();
    const std::string before = everything();
    now_ += 5;
    EXPECT_EQ(send(R"({"id": "C", "order_cancelled": {"order": "A"}})"), "DUPLICATE 1");
    EXPECT_EQ(send(R"({"id": "D", "order": {"id": "D", "product": "nothing"}})"), "REJECTED");
    EXPECT_EQ(send(R"({"plant": {"id": "other", "machines": [{"id": "saw"}]}})"), "REJECTED");
    EXPECT_EQ(send(std::string(kLargestPayload + 1, ' ')), "REJECTED");
    EXPECT_EQ(last_error_, "the payload is larger than 16 MiB");
    EXPECT_EQ(everything(), before);
    EXPECT_EQ(send(new_order("D")), "ACCEPTED 2");
}

TEST_F(Delivery, AFailedCommitGivesRetryLeavesTheStateAndHealsByItself) {
    start_with_two_orders();
    accept(new_order("C"));
    const std::string before = everything();
    store_.is_full = true;
    now_ += 5;
    // The start is refused only because of the cancellation, which is then not stored.
    EXPECT_EQ(send_batch({"{}", R"({"order_cancelled": {"order": "A"}})", new_order("D"), new_order("D"),
                          new_order("C"), R"({"started": {"order": "A", "step": "cut", "machine": "saw"}})"}),
              "REJECTED, RETRY, RETRY, RETRY, DUPLICATE 1, RETRY");
    wait(100);
    EXPECT_EQ(everything(), before);
    EXPECT_EQ(service_->health().problem(), "cannot store the state: disk full");

    store_.is_full = false;
    wait(1);
    EXPECT_TRUE(service_->health().online());
    EXPECT_EQ(send(new_order("D")), "ACCEPTED 2");
}

TEST_F(Delivery, TheEventClockFollowsAcceptedEventsOnlyAndNeverGoesBack) {
    has_wall_clock_ = false;
    start_with_two_orders();
    const auto status = [](const std::string& time, const std::string& machine) {
        return R"({"time": ")" + time + R"(", "machine_status": {"state": "IDLE", "machine": ")" + machine + "\"}}";
    };
    EXPECT_EQ(send_batch({status("2027-01-04 09:00", "nothing"), status("2027-01-04 07:00", "saw"),
                          status("2027-01-04 06:30", "mill"), status("2027-01-04 08:00", "nothing"),
                          status("2072-01-04 07:00", "saw")}),
              "REJECTED, ACCEPTED 1, ACCEPTED 2, REJECTED, REJECTED");
    wait(100);
    EXPECT_EQ(to_time(service_->state().now()), kRigStart + kHour);
    EXPECT_EQ(to_time(topics_.summary.now()), kRigStart + kHour);
}

using Restart = ServiceRig;

TEST_F(Restart, GivesBackTheSameStatePlanAndListsWithOrWithoutASnapshot) {
    start_with_two_orders();
    accept(R"({"machine_status": {"machine": "mill", "state": "DOWN"}})");
    wait(2 * kMinute);
    accept(R"({"pin": {"order": "B", "step": "cut", "machine": "saw", "start": "2027-01-04 09:00"}})");
    wait(kMinute);
    const std::string before = everything();
    topics_.lists.clear();
    start();
    EXPECT_EQ(everything(), before);
    service_->stop();
    EXPECT_TRUE(store_.load().value().journal.empty());
    start();
    EXPECT_EQ(everything(), before);
    EXPECT_EQ(to_time(topics_.lists["saw"].entries().rbegin()->start()), kRigStart + 3 * kHour);
}

TEST_F(Restart, OutnumbersPlansThatWentOutButWereNotSaved) {
    start_with_two_orders();
    store_.loses_plans = true;
    accept(new_order("C"));
    accept(R"({"order_cancelled": {"order": "C"}})");
    ASSERT_EQ(topics_.lists["saw"].version(), 3);
    store_.loses_plans = false;
    start();
    EXPECT_EQ(topics_.lists["saw"].version(), 6);
    EXPECT_EQ(topics_.summary.sequence(), 2);
}

TEST_F(Restart, TakesThePlantFileOnlyWhenItHasChangedAndItsOrdersOnlyOnce) {
    start_with_two_orders();
    v1::Scenario file = rig_scenario(R"("orders": [{"id": "Z", "product": "shaft"}])");
    v1::Event event;
    *event.mutable_plant() = file.plant();
    event.mutable_plant()->add_machines()->set_id("from-event");
    accept(to_json(event));
    start(file);
    EXPECT_TRUE(topics_.lists.contains("from-event"));

    file.mutable_plant()->add_machines()->set_id("from-file");
    start(file);
    start(file);
    EXPECT_TRUE(topics_.lists.contains("from-file"));
    EXPECT_TRUE(topics_.lists.contains("from-event"));
    EXPECT_FALSE(topics_.orders.contains("Z"));
    EXPECT_EQ(topics_.summary.sequence(), 2);
}

TEST_F(Restart, ALongJournalIsCutBySnapshots) {
    start_with_two_orders();
    send_batch(std::vector<std::string>(2500, R"({"machine_status": {"machine": "saw", "state": "IDLE"}})"));
    accept(new_order("C"));
    EXPECT_EQ(store_.load().value().journal.size(), 1);
    const std::string before = everything();
    start();
    EXPECT_EQ(everything(), before);
}

TEST_F(Restart, OpensTheDatabaseOfSchemaVersionOne) {
    std::filesystem::copy("tests/storage/fixtures/schema-1.db", directory_.path() / kDatabaseFileName);
    has_wall_clock_ = false;
    start();
    EXPECT_EQ(topics_.summary.sequence(), 11);
    EXPECT_EQ(list_of("saw"), "B RUNNING");
    EXPECT_EQ(list_of("mill"), "A READY, B WAITING");
    EXPECT_EQ(topics_.orders["A"].shortfall(), 1);
    EXPECT_EQ(send(new_order("e1")), "DUPLICATE 1");
    EXPECT_EQ(send(new_order("D")), "ACCEPTED 12");
    expect_valid_plan();
}

using Search = ServiceRig;

TEST_F(Search, LengthensFruitlessRoundsThenSleepsUntilAnEvent) {
    start_with_two_orders();
    std::vector<unsigned> lengths;
    for (; !jobs_.empty() && lengths.size() < 10; jobs_.pop_front()) {
        lengths.push_back(jobs_.front().length);
        service_->finish_search(std::nullopt);
    }
    EXPECT_EQ(lengths, (std::vector<unsigned>{1, 2, 4}));
    wait(5 * kMinute);
    EXPECT_TRUE(jobs_.empty());
    accept(new_order("C"));
    ASSERT_EQ(jobs_.size(), 1);
    EXPECT_EQ(jobs_.front().length, 1);
}

TEST_F(Search, AdoptsAGainOverTheEventsThatCameMeanwhileAndKeepsItOverARestart) {
    const auto order = [](const std::string& id, const std::string& due) {
        return R"({"id": ")" + id +
               R"(", "product": "shaft", "quantity": 120, "release": "2027-01-04 08:00", "due": ")" + due + "\"}";
    };
    start(rig_scenario(R"("orders": [)" + order("A", "2027-01-04 14:00") + "," + order("B", "2027-01-09") + "]"));
    // A candidate with B first, for a state in which B has become the urgent one.
    v1::Scenario swapped = *jobs_.front().state;
    swapped.mutable_orders(0)->mutable_due()->Swap(swapped.mutable_orders(1)->mutable_due());
    const v1::Schedule candidate = Planner().solve(swapped).value();
    for (const v1::Order& changed : swapped.orders()) accept(R"({"order": )" + to_json(changed) + "}");
    accept(R"({"order": {"id": "C", "steps": [{"id": "1", "options": [{"machine": "spare", "time": "1h"}]}]}})");
    ASSERT_EQ(jobs_.size(), 1);
    ASSERT_EQ(first_on("saw").order(), "A");

    now_ += 10 * kMinute;
    service_->finish_search(candidate);
    EXPECT_EQ(first_on("saw").order(), "B");
    EXPECT_EQ(to_time(first_on("spare").start()), now_);
    EXPECT_EQ(jobs_.size(), 2);
    expect_valid_plan();
    const std::string before = everything();
    start();
    EXPECT_EQ(everything(), before);
}

TEST_F(Search, RunsUnderANamedMethodOnlyWhileThePlantDoesNotFitIt) {
    method_ = "best-first-job";
    start(rig_scenario(
        R"("orders": [{"id": "A", "steps": [{"id": "1", "options": [{"machine": "saw", "time": 60}]}]}])"));
    EXPECT_TRUE(jobs_.empty());
    accept(new_order("B"));
    EXPECT_EQ(jobs_.size(), 1);
    accept(R"({"order_cancelled": {"order": "B"}})");
    service_->finish_search(std::nullopt);
    accept(R"({"machine_status": {"machine": "saw", "state": "DOWN"}})");
    EXPECT_EQ(jobs_.size(), 1);
}

using Lists = ServiceRig;

TEST_F(Lists, FollowAnOrderFromPlannedToDoneAndClearItWhenItGoes) {
    start_with_two_orders();
    EXPECT_EQ(list_of("saw"), "A READY, B READY");
    EXPECT_EQ(list_of("mill"), "A WAITING, B WAITING");
    EXPECT_EQ(list_of("spare"), "");
    EXPECT_EQ(first_on("saw").product(), "shaft");
    EXPECT_EQ(to_json(topics_.orders["A"]), R"({"order":"A","state":"PLANNED","expected_end":"2027-01-04T06:30:00Z",)"
                                            R"("due":"2027-01-04T06:30:00Z","late_by":"0s"})");
    accept(R"({"started": {"order": "A", "step": "cut", "machine": "saw"}})");
    EXPECT_EQ(list_of("saw"), "A RUNNING, B READY");
    now_ += 10 * kMinute;
    accept(R"({"finished": {"order": "A", "step": "cut", "scrap": 1}})");
    EXPECT_EQ(list_of("mill"), "A READY, B WAITING");
    EXPECT_EQ(first_on("mill").quantity(), 9);
    EXPECT_EQ(topics_.orders["A"].reason(), "short by 1 of 10 after scrap");
    now_ += 25 * kMinute;
    accept(R"({"finished": {"order": "A", "step": "mill"}})");
    EXPECT_EQ(topics_.orders["A"].state(), v1::OrderStatus::DONE);
    EXPECT_EQ(topics_.orders["A"].late_by().seconds(), 5 * kMinute);
    accept(R"({"order_cancelled": {"order": "B"}})");
    EXPECT_FALSE(topics_.orders.contains("B"));
}

TEST_F(Lists, WaitForReleasesEarlierOrdersAndMaterials) {
    start(rig_scenario(R"("materials": [{"id": "bar", "stock": 1, "deliveries": [
            {"time": "2027-01-04 06:04", "quantity": 2}, {"time": "2027-01-04 06:01", "quantity": 2}]}],
        "orders": [
            {"id": "A", "release": "2027-01-04 06:02", "steps": [{"id": "1", "options": [{"machine": "saw", "time": 60}]}]},
            {"id": "B", "after": ["A"], "steps": [{"id": "1", "options": [{"machine": "mill", "time": 60}]}]},
            {"id": "C", "steps": [{"id": "1", "options": [{"machine": "spare", "time": 60}],
                                   "consumes": [{"material": "bar", "quantity": 5}]}]}])"));
    const auto all_lists = [&] { return list_of("saw") + ", " + list_of("mill") + ", " + list_of("spare"); };
    wait(2 * kMinute - 1);
    EXPECT_EQ(all_lists(), "A WAITING, B WAITING, C WAITING");
    wait(1);
    EXPECT_EQ(all_lists(), "A READY, B WAITING, C WAITING");
    accept(R"({"finished": {"order": "A", "step": "1"}})");
    wait(2 * kMinute);
    EXPECT_EQ(all_lists(), ", B READY, C READY");
}

TEST_F(Lists, NameHeldAndUnplannedOrdersAndKeepToTheirLength) {
    start_with_two_orders();
    v1::Event event;
    *event.mutable_plant() = service_->state().plant();
    event.mutable_plant()->mutable_policy()->set_dispatch_length(1);
    accept(to_json(event));
    EXPECT_EQ(list_of("saw"), "A READY");
    accept(R"({"order": {"id": "A", "product": "shaft", "hold": true}})");
    accept(R"({"order": {"id": "B", "product": "shaft", "after": ["A"]}})");
    EXPECT_EQ(topics_.orders["A"].state(), v1::OrderStatus::HELD);
    EXPECT_EQ(topics_.orders["B"].state(), v1::OrderStatus::UNPLANNED);
    EXPECT_EQ(topics_.orders["B"].reason(), service_->plan()->unplanned(0).reason());
}

using TimePassing = ServiceRig;

TEST_F(TimePassing, ALateStartSlidesThePlanInStepsAndOrdersHearOnlyOfLargeShifts) {
    start_with_two_orders();
    topics_.sent.clear();
    wait(kDefaultLateAfter - 1);
    EXPECT_TRUE(topics_.sent.empty());
    wait(1);
    EXPECT_EQ(to_time(first_on("saw").start()), now_);
    EXPECT_EQ(topics_.orders["A"].late_by().seconds(), kDefaultLateAfter);
    wait(10 * kMinute - kDefaultLateAfter);
    EXPECT_EQ(std::ranges::count(topics_.sent, "plan"), 10 * kMinute / kDefaultLateAfter);
    EXPECT_EQ(std::ranges::count(topics_.sent, "orders/B"), 2);
}

TEST_F(TimePassing, WorkOnScheduleMovesNothingUntilItOverruns) {
    start_with_two_orders();
    accept(R"({"started": {"order": "A", "step": "cut", "machine": "saw"}})");
    topics_.sent.clear();
    wait(10 * kMinute);
    EXPECT_TRUE(topics_.sent.empty());
    wait(kDefaultLateAfter);
    EXPECT_EQ(to_time(first_on("saw").end()), now_);
    expect_valid_plan();
}

TEST_F(TimePassing, ABreakdownThatOutlastsItsEstimateGrowsAtOnce) {
    start_with_two_orders();
    accept(R"({"machine_status": {"machine": "saw", "state": "DOWN", "until": "2027-01-04 06:20"}})");
    EXPECT_EQ(to_time(first_on("saw").start()), kRigStart + 20 * kMinute);
    wait(20 * kMinute + 1);
    EXPECT_EQ(to_time(first_on("saw").start()), kRigStart + 80 * kMinute);
}

}  // namespace
}  // namespace takt
