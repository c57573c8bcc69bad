// Lists and explanations for people, loads, parts, overlap, cleanings and purchases.
#include <gmock/gmock.h>

#include "core/planner/explain/wording.h"
#include "daemon/service/board_view.h"
#include "daemon/service/what_if.h"
#include "tests/daemon/rig.h"

namespace takt {
namespace {

using testing::ElementsAre;

constexpr const char* kShifts = R"("calendars": [
    {"id": "early", "shifts": [{"days": ["MON", "TUE"], "start": "06:00", "end": "14:00"}]},
    {"id": "late", "shifts": [{"days": ["MON", "TUE"], "start": "14:00", "end": "22:00"}]}])";

class ShopFloor : public ServiceRig {
protected:
    void start_plant(const std::string& plant, const std::string& rest) {
        start(testing_support::scenario_from(
            fmt::format(R"({{"now": "2027-01-04 06:00", "plant": {{"id": "shop", {}}}, {}}})", plant, rest)));
    }

    /// Ann welds in the early shift and Bob in the late one. Product "a" takes an hour a piece on w1, and "b" on w2.
    void start_welders(const std::string& rest) {
        start_plant(std::string(kShifts) + R"(, "machines": [{"id": "w1"}, {"id": "w2"}], "resources": [
            {"id": "ann", "name": "Ann", "skills": ["weld"], "calendar": "early"},
            {"id": "bob", "skills": ["weld"], "calendar": "late"}], "routes": [
            {"product": "a", "steps": [{"id": "weld", "uses": [{"skill": "weld"}],
                                        "options": [{"machine": "w1", "time_per_unit": "1h"}]}]},
            {"product": "b", "steps": [{"id": "weld", "uses": [{"skill": "weld"}],
                                        "options": [{"machine": "w2", "time_per_unit": "1h"}]}]}])",
                    rest);
    }

    /// Two steps, with these fields of the first: a minute a piece on s1 or s2, and then `second` on the mill.
    void start_line(const std::string& first_step, const std::string& second = "2m") {
        start_plant(R"("machines": [{"id": "s1"}, {"id": "s2"}, {"id": "mill"}])",
                    fmt::format(R"("orders": [{{"id": "A", "quantity": 100, "steps": [
            {{"id": "cut", {}, "options": [{{"machine": "s1", "time_per_unit": "1m"}}, {{"machine": "s2", "time_per_unit": "1m"}}]}},
            {{"id": "mill", "options": [{{"machine": "mill", "time_per_unit": "{}"}}]}}]}}])",
                                first_step, second));
    }

    /// Each link of the order's chain, in words.
    std::vector<std::string> chain_of(const std::string& order) {
        const PlanRows rows(service_->state(), *service_->plan());
        std::vector<std::string> lines;
        for (const ChainLink& link : Explainer(rows).chain_of(order))
            lines.push_back(Wording(service_->state()).describe(Chain{link}));
        return lines;
    }

    const v1::DispatchList& list_for(const std::string& person) { return topics_.other_lists.at("/people/" + person); }

    static std::vector<std::string> orders_in(const v1::DispatchList& list) {
        std::vector<std::string> orders;
        for (const v1::DispatchEntry& entry : list.entries()) orders.push_back(entry.order());
        return orders;
    }

    static constexpr const char* kTwoWelds = R"("orders": [
        {"id": "A", "product": "a", "quantity": 2, "due": "2027-01-04 08:00", "labels": {"customer": "Acme"}},
        {"id": "B", "product": "b", "quantity": 8}])";
};

TEST_F(ShopFloor, AJobNamesItsPeopleAndEachHasAListOfTheirOwn) {
    start_welders(kTwoWelds);
    const v1::DispatchEntry& entry = first_on("w2");
    ASSERT_EQ(entry.people_size(), 2);
    EXPECT_EQ(entry.people(0).name(), "Ann");
    EXPECT_EQ(entry.people(1).resource(), "bob");
    EXPECT_EQ(to_time(entry.people(1).start()), kRigStart + 8 * kHour);
    EXPECT_EQ(first_on("w1").labels().at("customer"), "Acme");
    EXPECT_THAT(orders_in(list_for("ann")), ElementsAre("A", "B"));
    EXPECT_THAT(orders_in(list_for("bob")), ElementsAre("B"));
    EXPECT_EQ(topics_.orders["B"].reason(), "waits for someone with the skill weld: Ann is busy with A (2h)");
}

TEST_F(ShopFloor, AnAbsenceIsNamedAsTheWaitAndAsWhatMovedTheLists) {
    start_welders(R"("orders": [{"id": "A", "product": "a", "quantity": 9}])");
    accept(R"({"downtime": {"id": "flu", "resource": "ann", "start": "2027-01-04 06:00", "end": "2027-01-05 00:00",
                            "reason": "sick"}})");
    EXPECT_THAT(chain_of("A"), ElementsAre("Ann away until 2027-01-05 00:00: sick (8h)",
                                           "nobody with the skill weld is on shift (8h)", "step weld (9h)"));
    EXPECT_EQ(topics_.lists["w1"].changes(0).reason(), "Ann away until 2027-01-05 00:00: sick");
    Planner planner;
    EXPECT_EQ(check_pin(service_->snapshot(),
                        R"({"order": "A", "step": "weld", "machine": "w1", "start": "2027-01-04 07:00"})", planner)
                  .value()
                  .reason(),
              "rule 13: Ann away until 2027-01-05 00:00: sick");
}

TEST_F(ShopFloor, APersonsListKeepsItsVersionWhileTheWorkRunsAndGoesWithThePerson) {
    start_welders(kTwoWelds);
    accept(R"({"started": {"order": "A", "step": "weld", "machine": "w1"}})");
    const std::string sent = to_json(list_for("ann")) + to_json(topics_.lists["w1"]);
    now_ += 10 * kMinute;
    accept(R"({"material": {"id": "wire"}})");
    EXPECT_EQ(to_json(list_for("ann")) + to_json(topics_.lists["w1"]), sent);
    topics_.other_lists.clear();
    start();
    EXPECT_EQ(to_json(list_for("ann")) + to_json(topics_.lists["w1"]), sent);

    v1::Event event;
    *event.mutable_plant() = service_->state().plant();
    event.mutable_plant()->mutable_resources()->RemoveLast();
    accept(to_json(event));
    EXPECT_THAT(topics_.other_lists, ElementsAre(testing::Key("/people/ann")));
}

TEST_F(ShopFloor, OverdueWorkStaysOnTheListOfWhoeverTookItUp) {
    start_welders(kTwoWelds);
    accept(R"({"started": {"order": "A", "step": "weld", "machine": "w1"}})");
    now_ += 3 * kHour;
    accept(R"({"material": {"id": "wire"}})");
    EXPECT_THAT(orders_in(list_for("ann")), ElementsAre("A", "B"));
}

TEST_F(ShopFloor, AMouldIsNamedWithTheMachineThatItComesFrom) {
    start_plant(
        R"("machines": [{"id": "p1", "changeovers": ["colour"], "set_up_for": {"attributes": {"colour": "red"}}}, {"id": "p2"}],
        "changeovers": [{"id": "colour", "attribute": "colour", "default": "30m"}],
        "resources": [{"id": "t7", "name": "Lid mould", "mounted": true}])",
        R"("orders": [
        {"id": "A", "due": "2027-01-04 07:30", "attributes": {"colour": "white"}, "steps": [
            {"id": "1", "uses": [{"resource": "t7", "phase": "BOTH"}], "options": [{"machine": "p1", "time": "1h"}]}]},
        {"id": "B", "steps": [
            {"id": "1", "uses": [{"resource": "t7", "phase": "BOTH"}], "options": [{"machine": "p2", "time": "5h"}]}]}])");
    EXPECT_EQ(topics_.orders["B"].reason(), "waits for Lid mould, used by A on p1 (1h30m)");
    EXPECT_THAT(first_on("p1").tools(), ElementsAre("Lid mould"));
    EXPECT_EQ(to_json(first_on("p1").attribute_changes(0)), R"({"attribute":"colour","from":"red","to":"white"})");
    EXPECT_THAT(topics_.other_lists, testing::IsEmpty());
    const v1::BoardView view = board_view(service_->state(), *service_->plan());
    EXPECT_EQ(view.resource_lanes(0).work(), 6.5 * kHour);
    EXPECT_EQ(to_time(view.details(0).holds(0).end()), kRigStart + 90 * kMinute);
}

TEST_F(ShopFloor, ALoadIsListedWholeAndNamesTheLotThatItWaitsFor) {
    start_plant(R"("policy": {"dispatch_length": 1}, "machines": [{"id": "oven", "load": {"capacity": 10}}], "routes": [
        {"product": "pin", "steps": [{"id": "heat", "options": [{"machine": "oven", "time": "8h", "size_per_unit": 2}]}]}])",
                R"("orders": [{"id": "A", "product": "pin", "quantity": 3, "due": "2027-01-04 14:30"},
        {"id": "B", "product": "pin", "quantity": 1, "release": "2027-01-04 06:30", "due": "2027-01-04 14:30"},
        {"id": "C", "product": "pin", "quantity": 5, "release": "2027-01-04 08:00"}])");
    EXPECT_EQ(list_of("oven"), "A READY, B WAITING");
    EXPECT_EQ(first_on("oven").size(), 6);
    EXPECT_EQ(first_on("oven").capacity(), 10);
    EXPECT_THAT(chain_of("A"), ElementsAre("load 1 on oven waits for B (30m)", "step heat (8h)"));
    EXPECT_THAT(chain_of("B"), ElementsAre("not released until 06:30 (30m)", "step heat (8h)"));
    EXPECT_THAT(chain_of("C"), testing::Contains("queues for oven behind load 1 (6h30m)"));
    EXPECT_EQ(board_view(service_->state(), *service_->plan()).machines(0).work(), 16 * kHour);
}

TEST_F(ShopFloor, AnOverlappedStepIsReadyOnceEnoughPiecesAreReported) {
    start_line(R"("send_ahead": 10)");
    EXPECT_THAT(chain_of("A"), ElementsAre("waits for the first 10 from step cut (10m)", "step mill (3h20m)"));
    accept(R"({"started": {"order": "A", "step": "cut", "machine": "s1"}})");
    now_ += 9 * kMinute;
    accept(R"({"progress": {"order": "A", "step": "cut", "good": 9, "scrap": 1}})");
    EXPECT_EQ(list_of("mill"), "A WAITING");
    EXPECT_EQ(first_on("mill").waits_for().kind(), v1::Cause::FIRST_PIECES);
    accept(R"({"progress": {"order": "A", "step": "cut", "good": 10, "scrap": 1}})");
    EXPECT_EQ(list_of("mill"), "A READY");
}

TEST_F(ShopFloor, AQuickerStepKeepsPaceWithTheOneThatItOverlaps) {
    start_line(R"("send_ahead": 10)", "30s");
    EXPECT_THAT(chain_of("A"), ElementsAre("waits for the first 10 from step cut (10m)",
                                           "keeps pace with step cut (45m)", "step mill (50m)"));
}

TEST_F(ShopFloor, AStepAfterPartsIsReadyWhenAllAreDoneAndTheirScrapAddsUp) {
    start_line(R"("split": {"parts": 2})");
    EXPECT_EQ(first_on("s1").parts(), 2);
    EXPECT_EQ(first_on("mill").waits_for().count(), 2);
    const std::uint32_t on_s2 = first_on("s2").part();
    accept(fmt::format(R"({{"started": {{"order": "A", "step": "cut", "part": {}, "machine": "s2"}}}})", on_s2));
    EXPECT_EQ(list_of("s1") + ", " + list_of("s2"), "A READY, A RUNNING");
    accept(R"({"finished": {"order": "A", "step": "cut", "part": 1, "good": 48}})");
    EXPECT_EQ(list_of("mill"), "A WAITING");
    EXPECT_FALSE(topics_.orders["A"].has_shortfall());
    accept(R"({"finished": {"order": "A", "step": "cut", "part": 2, "good": 47}})");
    EXPECT_EQ(list_of("mill"), "A READY");
    EXPECT_EQ(topics_.orders["A"].shortfall(), 5);
}

TEST_F(ShopFloor, ScrapWithinTheYieldIsNoShortfall) {
    const std::string order = R"("steps": [{"id": "cut", "options": [{"machine": "saw", "time": "1h"}]},
        {"id": "bend", "yield": 0.8, "options": [{"machine": "saw", "time": "1h"}]}])";
    start_plant(
        R"("machines": [{"id": "saw"}])",
        fmt::format(R"("orders": [{{"id": "A", "quantity": 100, {0}}}, {{"id": "B", "quantity": 100, {0}}}])", order));
    accept(R"({"finished": {"order": "A", "step": "cut", "good": 125}})");
    accept(R"({"finished": {"order": "A", "step": "bend", "good": 100, "scrap": 25}})");
    EXPECT_FALSE(topics_.orders["A"].has_shortfall());
    accept(R"({"finished": {"order": "B", "step": "cut", "good": 115, "scrap": 10}})");
    EXPECT_EQ(topics_.orders["B"].shortfall(), 8);
}

TEST_F(ShopFloor, ACleaningAndAPurchaseAreNamed) {
    start_plant(
        R"("machines": [{"id": "filler", "cleaning": {"every": "8h", "time": "2h"}, "soiled_since": "2027-01-03 12:00"}, {"id": "saw"}])",
        R"("materials": [{"id": "bar", "lead_time": "2d"}], "orders": [
        {"id": "A", "steps": [{"id": "fill", "options": [{"machine": "filler", "time": "1h"}]}]},
        {"id": "B", "steps": [{"id": "cut", "consumes": [{"material": "bar", "quantity": 3}],
                               "options": [{"machine": "saw", "time": "1h"}]}]}])");
    EXPECT_TRUE(first_on("filler").cleaning());
    EXPECT_EQ(topics_.orders["A"].reason(), "cleaning of filler (2h)");
    EXPECT_EQ(topics_.orders["B"].reason(), "bar has to be bought, here at 2027-01-06 06:00 (2d)");
    EXPECT_EQ(to_json(first_on("saw").waits_for()), R"({"kind":"PURCHASE","item":"bar"})");
    accept(
        R"({"material": {"id": "bar", "lead_time": "2d", "deliveries": [{"time": "2027-01-05 06:00", "quantity": 3}]}})");
    EXPECT_EQ(first_on("saw").waits_for().kind(), v1::Cause::MATERIAL);
}

TEST_F(ShopFloor, ATankIsNotReadyWhileAFinishedLotInItFeedsTheNextStep) {
    start_plant(R"("machines": [{"id": "tank"}, {"id": "filler"}], "routes": [{"product": "sauce", "steps": [
        {"id": "hold", "feeds_next": true, "options": [{"machine": "tank", "time": "1h"}]},
        {"id": "fill", "options": [{"machine": "filler", "time": "3h"}]}]}])",
                R"("orders": [{"id": "A", "product": "sauce"}, {"id": "B", "product": "sauce"}])");
    EXPECT_EQ(board_view(service_->state(), *service_->plan()).machines(0).work(), 8 * kHour);
    accept(R"({"finished": {"order": "A", "step": "hold", "machine": "tank"}})");
    EXPECT_EQ(list_of("tank"), "B WAITING");
    EXPECT_EQ(first_on("tank").waits_for().order(), "A");
    EXPECT_EQ(topics_.orders["B"].reason(), "tank still holds A (3h)");
    const v1::BoardView view = board_view(service_->state(), *service_->plan());
    EXPECT_EQ(to_time(view.machines(0).feeding().leave()), kRigStart + 3 * kHour);
    accept(R"({"finished": {"order": "A", "step": "fill"}})");
    EXPECT_EQ(list_of("tank"), "B READY");
}

TEST_F(ShopFloor, WorkOnNoMachineHasAListWithAllThatIsOut) {
    start_plant(
        std::string(kShifts) + R"(, "policy": {"dispatch_length": 1}, "machines": [{"id": "/outside"}], "routes": [
        {"product": "rail", "steps": [{"id": "zinc", "options": [{"time": "2h", "calendar": "late"}]}]}])",
        R"("orders": [{"id": "A", "product": "rail"}, {"id": "B", "product": "rail", "release": "2027-01-04 15:00"},
                              {"id": "C", "product": "rail", "release": "2027-01-04 16:00"}])");
    const v1::DispatchList& list = topics_.other_lists.at("/outside");
    EXPECT_THAT(orders_in(list), ElementsAre("A"));
    EXPECT_EQ(topics_.orders["A"].reason(), "outside working hours (8h)");
    accept(R"({"started": {"order": "C", "step": "zinc"}})");
    EXPECT_THAT(orders_in(list), ElementsAre("C", "A"));
    for (const char* order : {"A", "B", "C"})
        accept(fmt::format(R"({{"finished": {{"order": "{}", "step": "zinc"}}}})", order));
    EXPECT_THAT(orders_in(list), testing::IsEmpty());
    EXPECT_THAT(topics_.lists, ElementsAre(testing::Key("/outside")));
}

}  // namespace
}  // namespace takt
