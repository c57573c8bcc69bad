// What-if, quotes, and applying what was tried.
#include <gmock/gmock.h>

#include "daemon/service/pin_check.h"
#include "daemon/service/plant_merge.h"
#include "daemon/service/quote.h"
#include "daemon/service/what_if.h"
#include "tests/daemon/rig.h"
#include "tests/support/random_plant.h"

namespace takt {
namespace {

using testing::HasSubstr;

std::string saw_job(const std::string& id, const std::string& fields = "", const std::string& time = "1h") {
    return fmt::format(
        R"({{"id": "{}", {} "steps": [{{"id": "1", "options": [{{"machine": "saw", "time": "{}"}}]}}]}})", id, fields,
        time);
}

class Trying : public ServiceRig {
protected:
    /// An hour each from 06:00. A is frozen, B has no time to spare, C has an hour, and D has no date.
    void start_with_a_queue(const std::string& date_of_b = "due") {
        has_wall_clock_ = false;
        start(rig_scenario(fmt::format(R"("orders": [{}, {}, {}, {}])", saw_job("A", R"("due": "2027-01-04 07:00",)"),
                                       saw_job("B", fmt::format(R"("{}": "2027-01-04 08:00",)", date_of_b)),
                                       saw_job("C", R"("due": "2027-01-04 10:00",)"), saw_job("D"))));
    }

    TrialKeeper keeper() {
        return [this](Trial trial) {
            trials_.push_back(std::move(trial));
            return std::to_string(trials_.size() - 1);
        };
    }

    v1::WhatIf try_out(const std::string& events) {
        return what_if(service_->snapshot(), events, planner_, {.search = kBudget, .keep = keeper()}).value();
    }

    v1::Quote quote_for(const std::string& order) {
        return quote_order(service_->snapshot(), order, planner_, kBudget, keeper()).value();
    }

    /// Why it was refused, or nothing. What takes it back becomes the last trial.
    std::string apply(const std::string& id) {
        const Trial trial = trials_.at(std::stoul(id));
        Result<v1::Schedule> carried = carry_over(trial, service_->snapshot(), planner_);
        if (!carried) return carried.error().message;
        Service::Application applied = service_->apply(trial, std::move(*carried));
        if (applied.undo) trials_.push_back(std::move(*applied.undo));
        return applied.error;
    }

    std::string rows() { return to_json_array(service_->plan()->operations()); }

    static inline const Budget kBudget{.work = 30'000};
    Planner planner_;
    std::vector<Trial> trials_;
};

TEST_F(Trying, AQuoteHasTheDateThatHurtsNobodyAndTheSoonestWithWhoPays) {
    start_with_a_queue();
    const v1::Quote quoted = quote_for(saw_job("R"));
    EXPECT_EQ(to_time(quoted.harmless().end()), kRigStart + 3 * kHour);
    EXPECT_EQ(quoted.harmless().after().late_order_count(), 0);
    EXPECT_EQ(to_time(quoted.soonest().end()), kRigStart + 2 * kHour);
    EXPECT_EQ(quoted.soonest().changes(0).order(), "B");
    EXPECT_EQ(quoted.soonest().changes(0).after().late_by().seconds(), kHour);

    EXPECT_EQ(apply(quoted.harmless().id()), "");
    EXPECT_EQ(list_of("saw"), "A READY, B READY, R READY, C READY, D READY");
    EXPECT_EQ(to_time(topics_.orders["R"].promised()), kRigStart + 3 * kHour);
    EXPECT_EQ(apply(quoted.soonest().id()), R"(order "R" has been changed since)");

    EXPECT_EQ(apply(quote_for(R"({"id": "R"})").soonest().id()), "");
    EXPECT_EQ(to_time(topics_.orders["R"].promised()), kRigStart + 2 * kHour);
    EXPECT_FALSE(topics_.orders["R"].promise_at_risk());
}

TEST_F(Trying, NoQuoteMissesAnotherOrdersDeadline) {
    start_with_a_queue("deadline");
    EXPECT_EQ(to_time(quote_for(saw_job("R")).soonest().end()), kRigStart + 3 * kHour);
}

TEST_F(Trying, OnePlaceIsNotPromisedTwice) {
    start_with_a_queue();
    const v1::Quote first = quote_for(saw_job("R"));
    const v1::Quote second = quote_for(saw_job("S"));
    EXPECT_EQ(apply(first.soonest().id()), "");
    EXPECT_THAT(apply(second.soonest().id()), HasSubstr("would now end after its promise"));
    EXPECT_EQ(service_->state().orders_size(), 5);
}

TEST_F(Trying, OnTheWallClockAQuotedDateOutlastsTheTimeToDecide) {
    start(rig_scenario(R"("orders": [])"));
    const v1::Quote quoted = quote_for(saw_job("R", "", "3610s"));
    EXPECT_EQ(to_time(quoted.harmless().end()), kRigStart + 66 * kMinute);
    wait(kTimeToDecide);
    EXPECT_EQ(apply(quoted.harmless().id()), "");
    EXPECT_FALSE(topics_.orders["R"].promise_at_risk());
}

TEST_F(Trying, TheSlideOfTheClockIsNotMadeUpForAtTheCostOfAPromise) {
    const auto heavy = [](const std::string& id, const std::string& hour) {
        return saw_job(id, fmt::format(R"("weight": 200, "due": "2027-01-04 {}:00",)", hour));
    };
    start(rig_scenario(fmt::format(R"("orders": [{}, {}, {}])", heavy("A", "07"), heavy("B", "08"), heavy("C", "09"))));
    const v1::Quote quoted = quote_for(saw_job("R"));
    EXPECT_EQ(to_time(quoted.soonest().end()), kRigStart + 2 * kHour + kTimeToDecide);
    wait(kTimeToDecide);
    EXPECT_EQ(apply(quoted.soonest().id()), "");
    EXPECT_EQ(list_of("saw"), "A READY, R READY, B READY, C READY");
}

TEST(Quotes, AreHarmlessWhereTheySaySoAndKeptOnRandomPlants) {
    Planner planner;
    int judged = 0;
    for (std::uint64_t seed = 1; seed <= 60; ++seed) {
        const v1::Scenario scenario = testing_support::random_scenario(seed);
        const Snapshot snapshot{DeferredState(scenario),
                                std::make_shared<v1::Schedule>(planner.solve(scenario).value())};
        testing_support::Dice dice(seed);
        std::vector<Trial> trials;
        const Result<v1::Quote> quoted = quote_order(
            snapshot, to_json(testing_support::random_order(scenario, "quoted", dice)), planner, {.work = 3000},
            [&](Trial trial) { return std::to_string(trials.emplace_back(std::move(trial)).events.size()); });
        if (!quoted || !quoted->has_harmless()) continue;
        ++judged;
        EXPECT_LE(to_time(quoted->soonest().end()), to_time(quoted->harmless().end())) << "seed " << seed;
        for (const v1::OrderChange& change : quoted->harmless().changes()) {
            EXPECT_EQ(change.after().state(), change.before().state()) << "seed " << seed;
            EXPECT_LE(change.after().late_by().seconds(), change.before().late_by().seconds()) << "seed " << seed;
            EXPECT_LE(change.after().promise_at_risk(), change.before().promise_at_risk()) << "seed " << seed;
        }
        for (const Trial& trial : trials) {
            const Result<v1::Schedule> carried = carry_over(trial, snapshot, planner);
            EXPECT_TRUE(carried) << "seed " << seed << ": " << carried.error().message;
        }
    }
    EXPECT_GT(judged, 40);
}

TEST_F(Trying, TheSearchedPlanIsPublishedCarriedOverWhatCameMeanwhile) {
    start(rig_scenario(R"("orders": [{"id": "A", "release": "2027-01-04 08:00", "due": "2027-01-04 09:00",
        "pins": [{"step": "1", "machine": "mill"}],
        "steps": [{"id": "1", "options": [{"machine": "spare", "time": "1h"}, {"machine": "mill", "time": "9h"}]}]}])"));
    const std::string unpin = R"({"unpin": {"order": "A", "step": "1"}})";
    EXPECT_EQ(what_if(service_->snapshot(), unpin, planner_).value().schedule().kpis().late_order_count(), 1);
    const v1::WhatIf searched = try_out(unpin);
    EXPECT_EQ(searched.schedule().kpis().late_order_count(), 0);
    accept(R"({"order": )" + saw_job("B") + "}");
    EXPECT_EQ(apply(searched.id()), "");
    EXPECT_EQ(list_of("spare") + ", " + list_of("saw"), "A WAITING, B READY");
    expect_valid_plan();
    const std::string before = everything();
    start();
    EXPECT_EQ(everything(), before);
}

TEST_F(Trying, WhatWasAppliedCanBeTakenBackWithItsPlan) {
    start_with_a_queue();
    accept(
        R"({"downtime": {"id": "oil", "machine": "spare", "start": "2027-01-05 06:00", "end": "2027-01-05 07:00"}})");
    const std::string before = rows();
    const v1::WhatIf tried =
        try_out(R"([{"pin": {"order": "D", "step": "1", "machine": "saw", "start": "2027-01-04 06:00"}},
        {"order_cancelled": {"order": "C"}}, {"order_changed": {"order": "B", "weight": 3}},
        {"downtime": {"machine": "saw", "start": "2027-01-04 08:00", "end": "2027-01-04 09:00"}},
        {"plant_changed": {"removed": {"machines": ["spare"]}}}])");
    EXPECT_EQ(apply(tried.id()), "");
    EXPECT_EQ(rows(), to_json_array(tried.schedule().operations()));
    EXPECT_EQ(apply(std::to_string(trials_.size() - 1)), "");
    EXPECT_EQ(rows(), before);
    EXPECT_EQ(service_->state().plant().machines_size(), 3);
    ASSERT_EQ(service_->state().downtimes_size(), 1);
    EXPECT_EQ(service_->state().downtimes(0).id(), "oil");
    EXPECT_FALSE(service_->state().orders(1).has_weight());
}

TEST_F(Trying, OnlyAChangeToTheSameThingStandsInTheWay) {
    start_with_a_queue();
    const std::string rename = try_out(R"({"plant_changed": {"machines": [{"id": "saw", "name": "Band saw"}]}})").id();
    const std::string slow = try_out(R"({"plant_changed": {"machines": [{"id": "saw", "efficiency": 0.5}]}})").id();
    const std::string whole = try_out(fmt::format(R"({{"plant": {}}})", kRigPlant)).id();
    const std::string weigh = try_out(R"({"order_changed": {"order": "A", "weight": 2}})").id();
    const std::string cancel = try_out(R"({"order_cancelled": {"order": "A"}})").id();
    accept(R"({"started": {"order": "A", "step": "1", "machine": "saw"}})");
    accept(R"({"plant_changed": {"machines": [{"id": "drill"}]}})");
    EXPECT_EQ(apply(whole), "the plant has been changed since");
    EXPECT_EQ(apply(cancel), R"(the progress of order "A" has been changed since)");
    EXPECT_EQ(apply(weigh), "");
    EXPECT_EQ(apply(rename), "");
    EXPECT_EQ(apply(slow), R"(machine "saw" has been changed since)");
}

TEST_F(Trying, AllItsEventsAreStoredOrNone) {
    start_with_a_queue();
    const v1::WhatIf tried = try_out(R"([{"order_cancelled": {"order": "D"}},
        {"id": "e1", "machine_status": {"machine": "mill", "state": "IDLE"}}])");
    store_.is_full = true;
    EXPECT_THAT(apply(tried.id()), HasSubstr("disk full"));
    store_.is_full = false;
    accept(R"({"id": "e1", "machine_status": {"machine": "mill", "state": "IDLE"}})");
    EXPECT_EQ(apply(tried.id()), R"(event "e1" has been stored already)");
    EXPECT_EQ(send(R"({"order_changed": {"order": "D", "weight": 2}})"), "ACCEPTED 2");
    expect_valid_plan();
}

TEST_F(Trying, APinAcrossAnotherIsRefusedWithAStartThatWillDo) {
    start_with_a_queue();
    accept(R"({"pin": {"order": "C", "step": "1", "machine": "saw", "start": "2027-01-04 12:00"}})");
    const v1::PinVerdict verdict =
        check_pin(service_->snapshot(), R"({"order": "D", "step": "1", "machine": "saw", "start": "2027-01-04 11:30"})",
                  planner_)
            .value();
    EXPECT_FALSE(verdict.allowed());
    EXPECT_EQ(verdict.cause().order(), "C");
    EXPECT_EQ(to_time(verdict.instead()), kRigStart + 7 * kHour);
}

TEST_F(Trying, AnExtraShiftThatDoesNothingSaysWhy) {
    const std::string calendar = R"("id": "days", "shifts": [{"days": ["MON"], "start": "06:00", "end": "08:00"}],
        "closed": [{"start": "2027-01-05 00:00", "end": "2027-01-06 00:00"}])";
    start(testing_support::scenario_from(fmt::format(
        R"({{"now": "2027-01-04 06:00", "plant": {{"id": "shop", "calendars": [{{{}}}], "machines": [{{"id": "saw", "calendar": "days"}}]}},
            "orders": [{}]}})",
        calendar, saw_job("A", "", "3h"))));
    const auto warnings_for = [&](const std::string& day) {
        const v1::WhatIf answer = try_out(fmt::format(
            R"({{"plant_changed": {{"calendars": [{{{0}, "extra": [{{"start": "{1} 06:00", "end": "{1} 08:00"}}]}}]}}}})",
            calendar, day));
        return answer.warnings().empty() ? "" : answer.warnings(0).substr(answer.warnings(0).rfind(": ") + 2);
    };
    EXPECT_THAT(warnings_for("2027-01-04"), HasSubstr("open then anyway"));
    EXPECT_EQ(warnings_for("2027-01-05"), "the calendar is closed then");
    EXPECT_EQ(warnings_for("2027-01-06"), "");
    EXPECT_EQ(warnings_for("2027-01-12"), "no work is planned in it");
}

v1::Plant plant_with(const std::string& fields) {
    v1::Plant plant;
    EXPECT_TRUE(read_json("{" + fields + "}", plant));
    return plant;
}

TEST(PlantFile, ChangesOnlyWhatHasChangedInIt) {
    const v1::Plant loaded = plant_with(R"("machines": [{"id": "saw"}, {"id": "mill"}, {"id": "old"}, {"id": "sold"}],
        "calendars": [{"id": "days", "shifts": [{"start": "06:00"}]}], "policy": {"frozen": "1h", "stability": 1})");
    const v1::Plant in_use = plant_with(R"("machines": [{"id": "saw", "name": "Saw", "group": "ours"}, {"id": "mill"},
        {"id": "old"}, {"id": "drill"}], "holidays": [{"first": "2027-05-01"}], "policy": {"frozen": "2h", "stability": 1},
        "calendars": [{"id": "days", "shifts": [{"start": "06:00"}], "extra": [{"start": "2027-01-09 06:00"}]}])");
    const v1::Plant file =
        plant_with(R"("machines": [{"id": "new"}, {"id": "saw", "group": "theirs"}, {"id": "mill", "buffer": 0},
        {"id": "sold"}], "holidays": [{"first": "2027-03-26"}], "calendars": [{"id": "days", "shifts": [{"start": "07:00"}]}],
        "policy": {"frozen": "1h"})");
    const MergedPlant merged = merge_plant_file(loaded, file, in_use);
    EXPECT_EQ(to_json(merged.plant),
              to_json(plant_with(R"("machines": [{"id": "new"}, {"id": "saw", "name": "Saw", "group": "theirs"},
        {"id": "mill", "buffer": 0}, {"id": "drill"}], "holidays": [{"first": "2027-03-26"}, {"first": "2027-05-01"}],
        "calendars": [{"id": "days", "shifts": [{"start": "07:00"}], "extra": [{"start": "2027-01-09 06:00"}]}],
        "policy": {"frozen": "2h"})")));
    EXPECT_THAT(merged.overridden, testing::ElementsAre(R"(machines["saw"].group)"));
}

TEST(PlantFile, IsThePlantWhereNothingElseHasChangedIt) {
    for (std::uint64_t seed = 1; seed <= 50; ++seed) {
        const v1::Plant loaded = testing_support::random_scenario(seed).plant();
        const v1::Plant file = testing_support::random_scenario(seed + 8).plant();
        EXPECT_EQ(to_json(merge_plant_file(loaded, file, loaded).plant), to_json(file)) << "seed " << seed;
        EXPECT_EQ(to_json(merge_plant_file(loaded, loaded, file).plant), to_json(file)) << "seed " << seed;
    }
}

}  // namespace
}  // namespace takt
