#include "core/state/fold.h"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "core/model/validate.h"
#include "proto/json/binary.h"
#include "proto/json/json.h"
#include "tests/support/from_json.h"

namespace takt {
namespace {

using testing_support::event_from;
using testing_support::instant_from;
using testing_support::kMonday;
using testing_support::scenario_from;
using testing_support::schedule_from;

class Fold : public ::testing::Test {
protected:
    /// Moves the clock to this time of the Monday.
    void at(const std::string& clock) { advance(state_, instant_from("2027-01-04 " + clock)); }

    /// The rejection, which must have changed nothing, or an empty string.
    std::string send(const std::string& fields) {
        v1::Event event = event_from("{" + fields + "}");
        const std::string before = canonical_bytes(state_);
        complete_event(event, state_, published_);
        const Result<> folded = fold(state_, event);
        EXPECT_TRUE(validate_scenario(state_, Orphans::kKeep).has_value());
        if (folded) return "";
        EXPECT_EQ(canonical_bytes(state_), before);
        return folded.error().message;
    }
    void accept(const std::string& fields) { EXPECT_EQ(send(fields), "") << fields; }
    void refuse(const std::string& fields, const std::string& words) {
        const std::string error = send(fields);
        EXPECT_NE(error.find(words), std::string::npos) << fields << " gave: " << error;
    }

    static std::string clock_of(bool has, const google::protobuf::Timestamp& stamp) {
        return has ? Zone().format(to_time(stamp), "%H:%M") : "";
    }
    /// An order's progress, as "step#lot machine start-end good", with "setup" for a setup under way.
    [[nodiscard]] std::string facts(int order) const {
        std::string text;
        for (const v1::Progress& fact : state_.orders(order).progress()) {
            text += fmt::format("{}{}#{} {} ", text.empty() ? "" : "; ", fact.step(), fact.lot(),
                                fact.machine().empty() ? "-" : fact.machine());
            text += fact.has_start() || fact.has_end()
                        ? clock_of(fact.has_start(), fact.start()) + "-" + clock_of(fact.has_end(), fact.end())
                        : "setup " + clock_of(true, fact.setup_start());
            if (fact.has_quantity()) text += fmt::format(" of {}", fact.quantity());
            if (fact.has_good()) text += fmt::format(" good {}", fact.good());
        }
        return text;
    }
    [[nodiscard]] std::string downtimes() const {
        std::string text;
        for (const v1::Downtime& downtime : state_.downtimes()) {
            text +=
                (text.empty() ? "" : "; ") + clock_of(true, downtime.start()) + "-" + clock_of(true, downtime.end());
        }
        return text;
    }
    [[nodiscard]] std::pair<double, double> stocks() const {
        return {state_.materials(0).stock(), state_.materials(1).stock()};
    }

    v1::Scenario state_ =
        scenario_from(R"({"plant": {"machines": [{"id": "M1"}, {"id": "M2"}, {"id": "M3"}], "routes": [
        {"product": "P", "family": "steel", "steps": [
          {"id": "cut", "consumes": [{"material": "bar", "per_unit": 0.1}],
           "options": [{"machine": "M1", "time": "1h"}, {"machine": "M2", "time": "1h"}]},
          {"id": "mill", "options": [{"machine": "M3", "time": "1h"}]}]},
        {"product": "Q", "id": "slow", "steps": [{"id": "cast", "options": [{"machine": "M1", "time": "2h"}]}]},
        {"product": "Q", "id": "fast", "steps": [{"id": "cast", "options": [{"machine": "M2", "time": "1h"}]}]},
        {"product": "F", "min_lot": 2, "steps": [{"id": "turn", "options": [{"machine": "M1", "time_per_unit": "1m"}]},
                                                 {"id": "drill", "options": [{"machine": "M2", "time_per_unit": "1m"}]}]}]},
      "orders": [{"id": "A", "product": "P", "quantity": 10}, {"id": "B", "product": "P", "quantity": 10},
                 {"id": "C", "product": "Q"}, {"id": "D", "product": "F", "quantity": 10}],
      "materials": [{"id": "bar", "stock": 5}, {"id": "P"}]})");
    v1::Schedule published_;
};

constexpr const char* kStartCut = R"("started": {"order": "A", "step": "cut", "machine": "M1"})";
constexpr const char* kDown = R"("machine_status": {"machine": "M1", "state": "DOWN"})";

TEST_F(Fold, StockMovesOnceHoweverOftenAReportComes) {
    for (const char* clock : {"01:00", "01:10"}) {
        at(clock);
        accept(kStartCut);
    }
    EXPECT_EQ(stocks(), std::pair(4.0, 0.0));
    accept(R"("finished": {"order": "A", "step": "cut", "scrap": 1})");
    for (const char* clock : {"02:00", "02:10"}) {
        at(clock);
        accept(R"("finished": {"order": "A", "step": "mill"})");
    }
    EXPECT_EQ(facts(0), "cut#1 M1 01:00-01:10 good 9; mill#1 M3 02:00-02:00 good 9");
    EXPECT_EQ(stocks(), std::pair(4.0, 9.0));
    accept(R"("finished": {"order": "A", "step": "mill", "good": 7})");
    EXPECT_EQ(stocks(), std::pair(4.0, 7.0));
}

TEST_F(Fold, SkippedStepsAreDoneUntilTheirOwnReportsArrive) {
    at("03:00");
    accept(R"("started": {"order": "A", "step": "mill", "machine": "M3"})");
    EXPECT_EQ(facts(0), "cut#1 - -03:00; mill#1 M3 03:00-");
    accept(R"("time": "2027-01-04 02:00", "finished": {"order": "A", "step": "cut", "good": 8})");
    accept(std::string(R"("time": "2027-01-04 01:00", )") + kStartCut);
    EXPECT_EQ(facts(0), "cut#1 M1 01:00-02:00 good 8; mill#1 M3 03:00-");
    EXPECT_EQ(stocks(), std::pair(4.0, 0.0));
}

TEST_F(Fold, CountsAreTotalsAndOldOnesAreIgnored) {
    refuse(R"("progress": {"order": "A", "step": "cut", "good": 1})", "expected a started event first");
    accept(kStartCut);
    at("00:30");
    accept(R"("progress": {"order": "A", "step": "cut", "good": 8})");
    accept(R"("time": "2027-01-04 00:20", "progress": {"order": "A", "step": "cut", "good": 5})");
    EXPECT_EQ(facts(0), "cut#1 M1 00:00- good 8");
    EXPECT_EQ(clock_of(true, state_.orders(0).progress(0).reported()), "00:30");
}

TEST_F(Fold, ReportsFromTheFutureCountAsNow) {
    accept(std::string(R"("time": "2099-01-01 00:00", )") + kStartCut);
    accept(R"("time": "2099-01-01 00:00", "machine_status": {"machine": "M1", "state": "IDLE"})");
    at("00:10");
    accept(kDown);
    EXPECT_EQ(to_time(state_.orders(0).progress(0).start()), kMonday);
    EXPECT_EQ(downtimes(), "00:10-01:10");
    refuse(std::string(R"("time": "1970-01-01 00:00", )") + kDown, "over a year before now");
}

TEST_F(Fold, ABreakdownGrowsUntilSomethingEndsIt) {
    accept(kStartCut);
    at("00:10");
    accept(kDown);
    v1::Scenario in_one_step = state_;
    for (const char* clock : {"01:10", "01:40", "03:20"}) at(clock);
    advance(in_one_step, to_time(state_.now()));
    EXPECT_EQ(downtimes(), "00:10-04:10");
    EXPECT_EQ(to_json(in_one_step), to_json(state_));
    accept(R"("time": "2027-01-04 00:05", "machine_status": {"machine": "M1", "state": "IDLE"})");
    EXPECT_EQ(downtimes(), "00:10-04:10");
    accept(R"("machine_status": {"machine": "M1", "state": "RUNNING"})");
    at("05:00");
    EXPECT_EQ(downtimes(), "00:10-03:20") << "it still explains why the cut is not over";
    accept(R"("finished": {"order": "A", "step": "cut"})");
    EXPECT_EQ(downtimes(), "");
    accept(R"("machine_status": {"machine": "M1", "state": "DOWN", "until": "2027-01-04 09:00"})");
    EXPECT_EQ(downtimes(), "05:00-09:00");
    at("06:00");
    accept(R"("started": {"order": "B", "step": "cut", "machine": "M1"})");
    EXPECT_EQ(downtimes(), "");
}

TEST_F(Fold, DowntimesAreReplacedAndCancelled) {
    const std::string times = R"("machine": "M1", "start": "2027-01-04 08:00", "end": "2027-01-04 )";
    accept(R"("downtime": {"id": "oil", )" + times + R"(09:00"})");
    accept(R"("downtime": {"id": "oil", )" + times + R"(10:00"})");
    for (int repeat = 0; repeat < 2; ++repeat) accept(R"("downtime": {)" + times + R"(11:00"})");
    EXPECT_EQ(downtimes(), "08:00-10:00; 08:00-11:00");
    accept(R"("downtime": {"id": "oil", "cancelled": true})");
    EXPECT_EQ(downtimes(), "08:00-11:00");
    accept(R"("downtime": {"cancelled": true, )" + times + R"(11:00"})");
    EXPECT_EQ(downtimes(), "");
}

TEST_F(Fold, AMachineHasOneSetupAndNoneWhileItRuns) {
    const auto set_up = [&](const char* order) {
        accept(fmt::format(R"("machine_status": {{"machine": "M1", "state": "SETUP", "order": "{}", "step": "cut"}})",
                           order));
    };
    set_up("A");
    at("00:05");
    set_up("A");
    EXPECT_EQ(facts(0), "cut#1 M1 setup 00:00");
    set_up("B");
    EXPECT_EQ(facts(0), "");
    EXPECT_EQ(facts(1), "cut#1 M1 setup 00:05");
    EXPECT_FALSE(state_.plant().machines(0).has_set_up_for());
    accept(kStartCut);
    set_up("B");
    EXPECT_EQ(facts(1), "");
    EXPECT_EQ(to_json(state_.plant().machines(0).set_up_for()), R"({"family":"steel","product":"P","step":"cut"})");
    accept(R"("started": {"order": "B", "step": "cut", "machine": "M1"})");
    EXPECT_EQ(facts(0) + ", " + facts(1), "cut#1 M1 00:05-, cut#1 M1 00:05-");
}

TEST_F(Fold, StartingFixesTheRouteThatTheFloorTook) {
    published_ = schedule_from(R"({"operations": [{"order": "C", "route": "slow", "step": "cast", "machine": "M1"}]})");
    accept(R"("started": {"order": "C", "step": "cast", "machine": "M2"})");
    EXPECT_EQ(state_.orders(2).route(), "fast");
    accept(R"("order": {"id": "C", "product": "Q", "weight": 2})");
    EXPECT_EQ(state_.orders(2).route(), "fast");
}

TEST_F(Fold, FreeLotsTakeThePublishedSizeAndTheirPartsFromTheStepBefore) {
    published_ = schedule_from(R"({"operations": [{"order": "D", "step": "turn", "machine": "M1", "quantity": 4}]})");
    accept(R"("started": {"order": "D", "step": "turn", "machine": "M1"})");
    at("01:00");
    accept(R"("started": {"order": "D", "step": "drill", "machine": "M2", "quantity": 7})");
    EXPECT_EQ(facts(3), "turn#1 M1 00:00-01:00 of 4; drill#1 M2 01:00- of 7; turn#2 - -01:00 of 3");
    accept(R"("started": {"order": "D", "step": "drill", "lot": 2, "machine": "M2", "quantity": 50})");
    EXPECT_EQ(state_.orders(3).progress(3).quantity(), 3);
    refuse(R"("started": {"order": "D", "step": "drill", "lot": 3, "machine": "M2"})", "started.lot: 3");
}

TEST_F(Fold, AReplacedOrderKeepsItsProgressAndPins) {
    accept(kStartCut);
    accept(R"("pin": {"order": "A", "step": "mill", "machine": "M3", "start": "2027-01-04 08:00"})");
    accept(R"("order": {"id": "A", "product": "P", "quantity": 12})");
    EXPECT_EQ(state_.orders(0).quantity(), 12);
    EXPECT_EQ(facts(0), "cut#1 M1 00:00-");
    EXPECT_EQ(state_.orders(0).pins_size(), 1);
    refuse(R"("order": {"id": "A", "product": "Q"})", R"(step "cut" of order "A" is running on "M1")");
    accept(R"("unpin": {"order": "A", "step": "mill"})");
    EXPECT_EQ(state_.orders(0).pins_size(), 0);
    accept(R"("order_cancelled": {"order": "A"})");
    EXPECT_EQ(state_.orders(0).id(), "B");
}

TEST_F(Fold, ANewPlantKeepsWhatIsLiveAndReopensNothing) {
    v1::Plant plant = state_.plant();
    accept(kStartCut);
    accept(R"("finished": {"order": "C", "step": "cast", "machine": "M2"})");
    plant.mutable_routes()->DeleteSubrange(1, 3);
    accept(R"("plant": )" + to_json(plant));
    EXPECT_EQ(state_.plant().machines(0).set_up_for().family(), "steel");
    ASSERT_EQ(state_.orders_size(), 3);
    EXPECT_EQ(state_.orders(2).id(), "D") << "an orphan stays, and finished work without its route goes";
    plant.mutable_routes(0)->set_batch_size(0.0001);
    refuse(R"("plant": )" + to_json(plant), "lots");
    plant.mutable_routes(0)->clear_batch_size();
    plant.mutable_routes(0)->mutable_steps(0)->mutable_options()->DeleteSubrange(0, 1);
    refuse(R"("plant": )" + to_json(plant), "removes an option");
}

TEST_F(Fold, RejectionsNameTheFieldTheValueAndWhatIsExpected) {
    refuse("", "expected one of order");
    refuse(R"("started": {"order": "Z", "step": "cut", "machine": "M1"})", R"(started.order: "Z")");
    refuse(R"("started": {"order": "A", "step": "mil", "machine": "M1"})", R"(did you mean "mill"?)");
    refuse(R"("started": {"order": "A", "step": "cut"})", "started.machine: missing");
    refuse(R"("started": {"order": "A", "step": "cut", "lot": 2, "machine": "M1"})", "expected 1 to 1");
    refuse(R"("finished": {"order": "A", "step": "cut", "scrap": -1})", "finished.scrap: -1");
    refuse(R"("finished": {"order": "A", "step": "cut", "good": 1000})", "expected at most 100");
    refuse(R"("pin": {"order": "A", "step": "cut", "machine": "M3"})", R"(pin.machine: "M3" is no option)");
    refuse(R"("pin": {"order": "A", "step": "cut", "machine": "M1", "start": "9000-01-01 00:00"})", "pin.start");
    refuse(R"("machine_status": {"machine": "M1"})", "machine_status.state");
    refuse(R"("order": {"id": "N", "product": "nothing"})", R"("N")");
    refuse(R"("order_cancelled": {"order": "Z"})", R"(order_cancelled.order: "Z")");
}

}  // namespace
}  // namespace takt
