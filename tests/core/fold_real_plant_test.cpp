// Reports on parts, loads, people, yields and moulds.
#include <fmt/format.h>
#include <gmock/gmock.h>
#include <google/protobuf/util/message_differencer.h>

#include "core/compile/live_problem.h"
#include "core/model/validate.h"
#include "core/state/fold.h"
#include "core/state/lots.h"
#include "proto/json/json.h"
#include "tests/support/from_json.h"

namespace takt {
namespace {

using google::protobuf::util::MessageDifferencer;
using testing::ElementsAre;

constexpr const char* kWorks = R"({"plant": {"id": "works",
  "machines": [{"id": "saw"}, {"id": "w1"}, {"id": "w2"}, {"id": "bench"}, {"id": "oven", "load": {"capacity": 3}},
               {"id": "press1"}, {"id": "press2"}, {"id": "tank"},
               {"id": "filler", "cleaning": {"every": "8h", "time": "1h"}}],
  "resources": [{"id": "ana", "skills": ["weld", "lift"]}, {"id": "bo", "skills": ["weld"]}, {"id": "cy", "skills": ["lift"]},
                {"id": "die", "mounted": true}],
  "routes": [
    {"product": "frame", "steps": [
      {"id": "cut", "options": [{"machine": "saw", "time_per_unit": "1m"}]},
      {"id": "weld", "split": {"parts": 2}, "consumes": [{"material": "wire", "per_unit": 1}],
       "uses": [{"skill": "weld"}, {"skill": "lift", "phase": "SETUP"}, {"skill": "lift"}],
       "options": [{"machine": "w1", "time_per_unit": "1m"}, {"machine": "w2", "time_per_unit": "1m"}]},
      {"id": "pack", "options": [{"machine": "bench", "time": "1h"}]}]},
    {"product": "gear", "steps": [{"id": "heat", "options": [{"machine": "oven", "time": "4h"}]}]},
    {"product": "pin", "steps": [
      {"id": "cut", "send_ahead": 10, "options": [{"machine": "saw", "time_per_unit": "1m"}]},
      {"id": "bend", "send_ahead": 10, "options": [{"machine": "w1", "time_per_unit": "1m"}]},
      {"id": "pack", "options": [{"machine": "bench", "time_per_unit": "1m"}]}]},
    {"product": "cap", "attributes": {"colour": "red", "resin": "PP"}, "steps": [
      {"id": "mould", "yield": 0.95, "split": {"parts": 2}, "uses": [{"resource": "die"}],
       "produces": [{"material": "regrind", "per_unit": 0.5}],
       "options": [{"machine": "press1", "id": "slow", "time_per_unit": "2m"},
                   {"machine": "press1", "id": "fast", "time_per_unit": "1m"}, {"machine": "press2", "time_per_unit": "1m"}]}]},
    {"product": "lid", "steps": [{"id": "stamp", "yield": 0.95, "options": [{"machine": "saw", "time_per_unit": "1m"}]}]},
    {"product": "jam", "steps": [{"id": "hold", "feeds_next": true, "options": [{"machine": "tank", "time": "1h"}]},
                                 {"id": "fill", "options": [{"machine": "filler", "time": "1h"}]}]}]},
  "orders": [{"id": "F", "product": "frame", "quantity": 100}, {"id": "G1", "product": "gear"}, {"id": "G2", "product": "gear"},
             {"id": "G3", "product": "gear"}, {"id": "P", "product": "pin", "quantity": 60},
             {"id": "C", "product": "cap", "quantity": 100, "attributes": {"colour": "blue"}},
             {"id": "L", "product": "lid", "quantity": 100}, {"id": "J1", "product": "jam"}, {"id": "J2", "product": "jam"}],
  "materials": [{"id": "wire", "stock": 130}, {"id": "frame"}, {"id": "cap"}, {"id": "lid"}, {"id": "regrind"}]})";

/// Each test also shows that its completed events replay without the plan, and that the changes keep a copy exact.
class FloorReports : public ::testing::Test {
protected:
    void TearDown() override {
        v1::Scenario replayed = testing_support::scenario_from(kWorks);
        for (const auto& [now, event] : journal_) {
            advance(replayed, now);
            EXPECT_TRUE(fold(replayed, event).has_value());
        }
        EXPECT_TRUE(MessageDifferencer::Equals(replayed, state_));
        EXPECT_TRUE(MessageDifferencer::Equals(copy_, state_));
    }

    void publish(const std::string& rows) {
        published_ = testing_support::schedule_from("{\"operations\": [" + rows + "]}");
    }

    /// At this time of the Monday. Gives the rejection, which must have changed nothing.
    std::string send(const std::string& clock, const std::string& fields) {
        v1::Event event = testing_support::event_from("{" + fields + "}");
        const v1::Scenario before = state_;
        const Time now = testing_support::instant_from("2027-01-04 " + clock);
        PublishedRows rows(published_);
        const Result<> folded = fold_at(now, indexed_, event, rows);
        apply_change(indexed_.take_change(), copy_);
        EXPECT_TRUE(validate_scenario(state_, Orphans::kKeep).has_value());
        if (folded) {
            journal_.emplace_back(now, event);
            return "";
        }
        EXPECT_TRUE(MessageDifferencer::Equals(before, state_));
        return folded.error().message;
    }
    void accept(const std::string& clock, const std::string& fields) { EXPECT_EQ(send(clock, fields), "") << fields; }
    void refuse(const std::string& fields, const std::string& words) {
        EXPECT_THAT(send("23:00", fields), testing::HasSubstr(words));
    }
    void replace_plant(const std::string& clock, const v1::Plant& plant) {
        accept(clock, "\"plant\": " + to_json(plant));
    }

    static std::string clock_of(bool has, const google::protobuf::Timestamp& stamp) {
        return has ? Zone().format(to_time(stamp), "%H:%M") : "";
    }
    [[nodiscard]] std::vector<std::string> facts(const std::string& order) const {
        std::vector<std::string> lines;
        for (const v1::Progress& fact : indexed_.order(order)->order().progress()) {
            std::string text = fact.step() + (fact.has_part() ? fmt::format("/{}", fact.part()) : "");
            if (!fact.machine().empty()) text += " " + fact.machine();
            if (!fact.option().empty()) text += " " + fact.option();
            text += is_setting_up(fact)
                        ? " setup"
                        : " " + clock_of(fact.has_start(), fact.start()) + "-" + clock_of(fact.has_end(), fact.end());
            if (fact.has_quantity()) text += fmt::format(" of {}", fact.quantity());
            if (fact.has_good()) text += fmt::format(" good {}", fact.good());
            if (fact.load() != 0) text += fmt::format(" load {}", fact.load());
            if (!fact.resources().empty()) text += fmt::format(" by {}", fmt::join(fact.resources(), " "));
            lines.push_back(text);
        }
        return lines;
    }
    [[nodiscard]] double stock(const std::string& material) const { return indexed_.material(material)->stock(); }
    [[nodiscard]] bool is_finished(const std::string& order) const {
        return folding::is_finished_in(indexed_.plant_ids(), *indexed_.order(order));
    }
    [[nodiscard]] std::string soiled_since() const {
        return clock_of(indexed_.machine("filler")->has_soiled_since(), indexed_.machine("filler")->soiled_since());
    }

    v1::Scenario state_ = testing_support::scenario_from(kWorks);
    IndexedState indexed_{state_};
    v1::Scenario copy_;
    v1::Schedule published_;
    std::vector<std::pair<Time, v1::Event>> journal_;
};

constexpr const char* kOvenPlan = R"({"order": "G1", "step": "heat", "machine": "oven", "load": 1},
    {"order": "G2", "step": "heat", "machine": "oven", "load": 1}, {"order": "G3", "step": "heat", "machine": "oven", "load": 2})";

TEST_F(FloorReports, AStepIsDoneWhenItsPartsCoverTheLot) {
    publish(R"({"order": "F", "step": "weld", "part": 2, "machine": "w2", "quantity": 45})");
    accept("01:00", R"("finished": {"order": "F", "step": "cut", "scrap": 10})");
    accept("02:00", R"("started": {"order": "F", "step": "weld", "part": 2, "machine": "w2"})");
    accept("02:00", R"("started": {"order": "F", "step": "weld", "machine": "w1", "quantity": 30})");
    accept("03:00", R"("finished": {"order": "F", "step": "weld", "part": 1})");
    accept("03:00", R"("finished": {"order": "F", "step": "weld", "part": 2, "scrap": 5})");
    accept("04:00", R"("finished": {"order": "F", "step": "weld", "part": 3, "machine": "w1", "quantity": 99})");
    refuse(R"("started": {"order": "F", "step": "weld", "part": 4, "machine": "w1"})", "would be a new part");
    accept("05:00", R"("finished": {"order": "F", "step": "pack"})");
    EXPECT_THAT(facts("F"), ElementsAre("cut saw 01:00-01:00 good 90", "weld/2 w2 02:00-03:00 of 45 good 40",
                                        "weld/1 w1 02:00-03:00 of 30 good 30", "weld/3 w1 04:00-04:00 of 15 good 15",
                                        "pack bench 05:00-05:00 good 85"));
    EXPECT_EQ(stock("wire"), 40);
    EXPECT_EQ(stock("frame"), 85);
    EXPECT_TRUE(is_finished("F"));
}

TEST_F(FloorReports, ALaterStepClosesEveryPartAndLateReportsCorrectThem) {
    accept("01:00", R"("started": {"order": "F", "step": "weld", "machine": "w1"})");
    accept("03:00", R"("started": {"order": "F", "step": "pack", "machine": "bench"})");
    accept("03:10", R"("finished": {"order": "F", "step": "weld", "part": 2, "machine": "w2", "good": 48})");
    accept("04:00", R"("finished": {"order": "F", "step": "pack"})");
    EXPECT_THAT(facts("F"), ElementsAre("cut -01:00", "weld/1 w1 01:00-03:00 of 50 good 50",
                                        "weld/2 w2 -03:00 of 50 good 48", "pack bench 03:00-04:00 good 98"));
    EXPECT_EQ(stock("wire"), 30);
}

TEST_F(FloorReports, ARaisedCountSendsNoPartBackBehindTheLot) {
    accept("01:00", R"("finished": {"order": "F", "step": "cut", "good": 90})");
    accept("02:00", R"("started": {"order": "F", "step": "pack", "machine": "bench"})");
    accept("03:00", R"("finished": {"order": "F", "step": "cut", "good": 100})");
    EXPECT_EQ(facts("F").back(), "weld/3 -02:00 of 10 good 10");
}

TEST_F(FloorReports, PartsAndOptionsMustExist) {
    refuse(R"("started": {"order": "F", "step": "cut", "part": 2, "machine": "saw"})", "started.part: 2 is no part");
    refuse(R"("progress": {"order": "F", "step": "weld", "part": 3, "good": 1})", "expected 1 to 2");
    refuse(R"("pin": {"order": "F", "step": "weld", "part": 0, "machine": "w1"})", "pin.part: 0");
    refuse(R"("started": {"order": "F", "step": "weld", "machine": "w1", "quantity": 0})", "started.quantity: 0");
    refuse(R"("started": {"order": "C", "step": "mould", "machine": "press1", "option": "fest"})", "fast");
    refuse(R"("pin": {"order": "C", "step": "mould", "machine": "press2", "option": "fast"})", "pin.option");
}

TEST_F(FloorReports, EachPartHasItsOwnPinAndSetup) {
    publish(R"({"order": "C", "step": "mould", "part": 2, "machine": "press1", "option": "fast", "quantity": 53})");
    accept("01:00", R"("pin": {"order": "C", "step": "mould", "machine": "press2"})");
    accept("01:00", R"("pin": {"order": "C", "step": "mould", "part": 2, "machine": "press1", "option": "fast"})");
    accept("01:00",
           R"("machine_status": {"machine": "press1", "state": "SETUP", "order": "C", "step": "mould", "part": 2})");
    EXPECT_THAT(facts("C"), ElementsAre("mould/2 press1 fast setup of 53"));
    accept("02:00", R"("started": {"order": "C", "step": "mould", "part": 2, "machine": "press1"})");
    EXPECT_THAT(facts("C"), ElementsAre("mould/2 press1 fast 02:00- of 53"));
    const v1::Order& order = indexed_.order("C")->order();
    EXPECT_TRUE(order.progress(0).has_setup_start());
    ASSERT_EQ(order.pins_size(), 1);
    EXPECT_EQ(order.pins(0).machine(), "press2");
}

TEST_F(FloorReports, WorkThatHasBegunStaysWholeWhenItsStepGainsASplit) {
    accept("01:00", R"("finished": {"order": "L", "step": "stamp"})");
    v1::Plant plant = state_.plant();
    plant.mutable_routes(4)->mutable_steps(0)->mutable_split()->set_max_quantity(30);
    replace_plant("02:00", plant);
    EXPECT_THAT(facts("L"), ElementsAre("stamp saw 01:00-01:00 of 106 good 100"));
    accept("03:00", R"("started": {"order": "F", "step": "weld", "machine": "w1"})");
    plant.mutable_routes(0)->mutable_steps(1)->clear_split();
    refuse("\"plant\": " + to_json(plant), "the way lots are cut");
}

TEST_F(FloorReports, AFinishWithNoCountGivesThePlannedOutput) {
    accept("01:00", R"("finished": {"order": "L", "step": "stamp"})");
    EXPECT_EQ(stock("lid"), 100);
    accept("02:00", R"("finished": {"order": "L", "step": "stamp", "scrap": 4})");
    EXPECT_EQ(stock("lid"), 102);
    accept("03:00", R"("finished": {"order": "L", "step": "stamp", "scrap": 10})");
    EXPECT_EQ(stock("lid"), 96);
}

TEST_F(FloorReports, PartsYieldWhatTheWholeWouldAndProduceOnce) {
    accept("01:00", R"("finished": {"order": "C", "step": "mould", "machine": "press2", "quantity": 33})");
    EXPECT_EQ(stock("cap"), 0);
    EXPECT_FALSE(is_finished("C"));
    for (const char* clock : {"02:00", "03:00"}) {
        accept(clock, R"("finished": {"order": "C", "step": "mould", "part": 2, "option": "slow"})");
    }
    EXPECT_THAT(facts("C"), ElementsAre("mould/1 press2 01:00-01:00 of 33 good 31",
                                        "mould/2 press1 slow 02:00-02:00 of 73 good 69"));
    EXPECT_EQ(stock("cap"), 100);
    EXPECT_EQ(stock("regrind"), 53);
}

TEST_F(FloorReports, ThousandsOfSkippedPartsYieldWhatTheWholeWould) {
    accept("00:00", R"("order": {"id": "M", "product": "lid", "quantity": 9000, "steps": [
        {"id": "bake", "yield": 0.9, "split": {"max_quantity": 3}, "options": [{"machine": "oven", "time": "1h"}]},
        {"id": "pack", "options": [{"machine": "bench", "time": "1h"}]}]})");
    accept("01:00", R"("finished": {"order": "M", "step": "pack"})");
    EXPECT_EQ(facts("M").size(), 3334 + 1);
    EXPECT_EQ(stock("lid"), 9000);
}

TEST_F(FloorReports, WhatIsDrawnBeyondTheStockWasBought) {
    accept("00:00", R"("material": {"id": "wire", "stock": 10, "lead_time": "2d"})");
    accept("01:00", R"("started": {"order": "F", "step": "weld", "machine": "w1"})");
    EXPECT_EQ(stock("wire"), 0);
    accept(
        "02:00",
        R"("material": {"id": "wire", "lead_time": "2d", "deliveries": [{"time": "2027-01-04 01:30", "quantity": 20}]})");
    accept("03:00", R"("started": {"order": "F", "step": "weld", "part": 2, "machine": "w2"})");
    EXPECT_EQ(stock("wire"), -20);
}

TEST_F(FloorReports, OverlappedStepsRunTogetherUntilTheLastIsFinished) {
    accept("01:00", R"("started": {"order": "P", "step": "cut", "machine": "saw"})");
    accept("01:10", R"("started": {"order": "P", "step": "bend", "machine": "w1"})");
    accept("01:20", R"("started": {"order": "P", "step": "pack", "machine": "bench"})");
    accept("01:30", R"("progress": {"order": "P", "step": "cut", "good": 28, "scrap": 2})");
    EXPECT_THAT(facts("P"), ElementsAre("cut saw 01:00- good 28", "bend w1 01:10-", "pack bench 01:20-"));
    accept("02:30", R"("finished": {"order": "P", "step": "pack", "good": 58})");
    EXPECT_THAT(facts("P"),
                ElementsAre("cut saw 01:00-02:30 good 58", "bend w1 01:10-02:30", "pack bench 01:20-02:30 good 58"));
}

TEST_F(FloorReports, AStepThatSendsAheadRunsOnBehindASkippedOne) {
    accept("01:00", R"("started": {"order": "P", "step": "cut", "machine": "saw"})");
    accept("02:00", R"("started": {"order": "P", "step": "pack", "machine": "bench"})");
    EXPECT_THAT(facts("P"), ElementsAre("cut saw 01:00-", "bend -02:00", "pack bench 02:00-"));
}

TEST_F(FloorReports, ALoadStartsAndFinishesAsOne) {
    publish(kOvenPlan);
    accept("00:30", R"("machine_status": {"machine": "oven", "state": "SETUP", "order": "G1", "step": "heat"})");
    accept("01:00", R"("started": {"machine": "oven", "load": 1})");
    publish(R"({"order": "G3", "step": "heat", "machine": "oven", "load": 1})");
    for (const char* clock : {"05:00", "05:30"}) accept(clock, R"("finished": {"machine": "oven", "load": 1})");
    for (const char* order : {"G1", "G2"})
        EXPECT_THAT(facts(order), ElementsAre("heat oven 01:00-05:00 good 1 load 1"));
    EXPECT_THAT(facts("G3"), ElementsAre());
    EXPECT_EQ(indexed_.machine("oven")->last_load(), 1);
}

TEST_F(FloorReports, LotsThatAreReportedOneByOneShareTheirLoadsStart) {
    publish(kOvenPlan);
    accept("01:00", R"("started": {"order": "G1", "step": "heat", "machine": "oven"})");
    EXPECT_THAT(facts("G2"), ElementsAre());
    accept("01:03", R"("started": {"order": "G3", "step": "heat", "machine": "oven"})");
    accept("02:00", R"("started": {"order": "G2", "step": "heat", "machine": "oven", "load": 1})");
    accept("02:00", R"("time": "2027-01-04 00:50", "started": {"order": "G1", "step": "heat", "machine": "oven"})");
    accept("04:00", R"("finished": {"order": "G3", "step": "heat"})");
    EXPECT_THAT(facts("G1"), ElementsAre("heat oven 00:50- load 1"));
    EXPECT_THAT(facts("G2"), ElementsAre("heat oven 00:50- load 1"));
    EXPECT_THAT(facts("G3"), ElementsAre("heat oven 00:50-04:00 good 1 load 1"));
}

TEST_F(FloorReports, ALotThatStartsMuchLaterIsANewLoad) {
    accept("01:00", R"("started": {"order": "G1", "step": "heat", "machine": "oven"})");
    accept("06:00", R"("started": {"order": "G2", "step": "heat", "machine": "oven"})");
    EXPECT_THAT(facts("G2"), ElementsAre("heat oven 06:00- load 2"));
}

TEST_F(FloorReports, ABadReportOnALoadChangesNoLot) {
    publish(kOvenPlan);
    refuse(R"("started": {"machine": "oven", "load": 7})", "started.load: 7 is no load");
    refuse(R"("started": {"machine": "saw", "load": 1})", "a machine that takes loads");
    refuse(R"("finished": {"machine": "oven", "load": 1, "good": 3})", "finished.good");
    refuse(
        R"("started": {"machine": "oven", "load": 1, "members": [{"order": "G1", "step": "heat"}, {"order": "G9", "step": "heat"}]})",
        "started.members[1]");
}

TEST_F(FloorReports, PeopleGetTheUsesOfTheirSkills) {
    publish(
        R"({"order": "F", "step": "weld", "machine": "w1", "quantity": 50, "start": "2027-01-04 01:00", "assignments": [
        {"use": 1, "resource": "bo", "end": "2027-01-04 02:00"}, {"use": 2, "resource": "ana", "end": "2027-01-04 01:00"},
        {"use": 3, "resource": "cy", "end": "2027-01-04 01:30"}, {"use": 3, "resource": "ana", "end": "2027-01-04 02:00"}]})");
    const std::string start = R"("started": {"order": "F", "step": "weld", "machine": "w1", "resources": )";
    accept("01:00", start + "[]}");
    EXPECT_EQ(facts("F").back(), "weld/1 w1 01:00- of 50 by bo cy");
    accept("01:10", start + R"(["ana", "bo"]})");
    EXPECT_EQ(facts("F").back(), "weld/1 w1 01:00- of 50 by bo ana");
    accept("01:20", start + R"(["cy", "cy"]})");
    EXPECT_EQ(facts("F").back(), "weld/1 w1 01:00- of 50 by cy cy");
    refuse(start + R"(["ana", "bob"]})", "started.resources[1]: \"bob\" is no resource");
}

TEST_F(FloorReports, AnAbsenceStaysWhileItBearsOnWork) {
    const std::string away = R"("start": "2027-01-04 02:00", "end": "2027-01-04 03:00")";
    accept("01:00", R"("started": {"order": "F", "step": "weld", "machine": "w1"})");
    for (const char* person : {"ana", "bo"})
        accept("01:00", fmt::format(R"("downtime": {{"resource": "{}", {}}})", person, away));
    accept("01:30", R"("downtime": {"resource": "ana", "cancelled": true, "start": "2027-01-04 02:00"})");
    replace_plant("04:00", state_.plant());
    ASSERT_EQ(state_.downtimes_size(), 1);
    EXPECT_EQ(state_.downtimes(0).resource(), "bo");
    accept("05:00", R"("finished": {"order": "F", "step": "weld"})");
    EXPECT_EQ(state_.downtimes_size(), 0);
}

TEST_F(FloorReports, AMachineIsSoiledFromItsFirstWorkAfterACleaning) {
    publish(R"({"order": "J2", "step": "fill", "machine": "filler", "cleaning": true})");
    accept("01:00", R"("started": {"order": "J1", "step": "fill", "machine": "filler"})");
    accept("02:00", R"("finished": {"order": "J1", "step": "fill"})");
    EXPECT_EQ(soiled_since(), "01:00");
    accept("04:00", R"("started": {"order": "J2", "step": "fill", "machine": "filler"})");
    EXPECT_EQ(soiled_since(), "04:00");
}

TEST_F(FloorReports, ACleaningThatWasLeftOutDoesNotCount) {
    publish(R"({"order": "J2", "step": "fill", "machine": "filler", "cleaning": true})");
    accept("01:00", R"("finished": {"order": "J1", "step": "fill"})");
    accept("04:00", R"("started": {"order": "J2", "step": "fill", "machine": "filler", "cleaned": false})");
    EXPECT_EQ(soiled_since(), "01:00");
}

TEST_F(FloorReports, ATankThatStillFeedsTakesNoSetup) {
    const std::string setup =
        R"("machine_status": {"machine": "tank", "state": "SETUP", "order": "J2", "step": "hold"})";
    accept("01:00", R"("finished": {"order": "J1", "step": "hold"})");
    accept("02:00", setup);
    EXPECT_THAT(facts("J2"), ElementsAre());
    accept("03:00", R"("finished": {"order": "J1", "step": "fill"})");
    accept("03:00", setup);
    EXPECT_THAT(facts("J2"), ElementsAre("hold tank setup"));
}

TEST_F(FloorReports, AMouldIsWhereItLastWorkedAndANewPlantKeepsWhatIsKnown) {
    const v1::Plant master_data = state_.plant();
    accept("03:00", R"("started": {"order": "C", "step": "mould", "machine": "press2"})");
    accept("03:10",
           R"("time": "2027-01-04 01:00", "started": {"order": "C", "step": "mould", "part": 2, "machine": "press1"})");
    accept("04:00", R"("started": {"order": "G1", "step": "heat", "machine": "oven", "load": 8})");
    accept("04:00", R"("started": {"order": "J1", "step": "fill", "machine": "filler"})");
    replace_plant("05:00", master_data);
    EXPECT_EQ(indexed_.resource("die")->mounted_on(), "press2");
    EXPECT_EQ(indexed_.machine("oven")->last_load(), 8);
    EXPECT_EQ(soiled_since(), "04:00");
    EXPECT_EQ(indexed_.machine("press2")->set_up_for().attributes().at("colour"), "blue");
    EXPECT_EQ(indexed_.machine("press2")->set_up_for().attributes().at("resin"), "PP");
}

TEST(LiveProblem, FollowsAMouldToItsMachine) {
    v1::Scenario state = testing_support::scenario_from(kWorks);
    LiveProblem live(state, {});
    IndexedState indexed(state);
    std::ignore = indexed.take_change();
    ASSERT_TRUE(fold(
        indexed, testing_support::event_from(R"({"started": {"order": "C", "step": "mould", "machine": "press2"}})")));
    live.follow(indexed.take_change(), [](OperationIndex) { return false; });
    EXPECT_EQ(
        live.problem().resources[live.problem().resource_names.find(std::string_view("die"))].source->mounted_on(),
        "press2");
}

}  // namespace
}  // namespace takt
