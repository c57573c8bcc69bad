// Orders and master data that change while the floor works.
#include <gmock/gmock.h>

#include "proto/json/json.h"
#include "tests/support/bracket_shop.h"
#include "tests/support/running_plant.h"

namespace takt {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::StartsWith;
using testing_support::bracket_shop;
using testing_support::report_of_a;
using testing_support::RunningPlant;

std::string quantity_becomes(int quantity) {
    return fmt::format(R"("order_changed": {{"order": "A", "quantity": {}}})", quantity);
}

TEST(ChangedQuantity, MoreMakesFurtherLots) {
    RunningPlant shop(bracket_shop(R"({"id": "A", "product": "rail", "quantity": 60})"));
    shop.accept("06:00", report_of_a("finished", "cut"));
    shop.accept("06:00", report_of_a("finished", "cut", R"(, "lot": 2)"));
    shop.accept("06:00", R"("order": {"id": "A", "product": "rail", "quantity": 100})");
    EXPECT_THAT(shop.rows("A"), ElementsAre(StartsWith("drill#1 40"), StartsWith("drill#2 20"), StartsWith("cut#3 40"),
                                            StartsWith("drill#3 40")));

    RunningPlant single(bracket_shop(R"({"id": "A", "product": "bracket", "quantity": 25})"));
    single.accept("06:00", report_of_a("started", "cut"));
    single.accept("06:00", quantity_becomes(80));
    EXPECT_THAT(single.rows("A"), ElementsAre(StartsWith("cut#1 25"), StartsWith("drill#1 25"), StartsWith("cut#2 55"),
                                              StartsWith("drill#2 55")));
    single.accept("09:00", report_of_a("finished", "drill"));
    single.accept("09:00", report_of_a("finished", "drill", R"(, "lot": 2)"));
    EXPECT_EQ(single.stock("bracket"), 80);
    EXPECT_EQ(single.stock("bar"), 920);
}

TEST(ChangedQuantity, LessShrinksTheLaterStepsAndCanBeTakenBack) {
    RunningPlant shop(bracket_shop(R"({"id": "A", "product": "rail", "quantity": 100})"));
    shop.accept("06:00", report_of_a("finished", "cut"));
    shop.accept("06:00", report_of_a("finished", "cut", R"(, "lot": 2)"));
    const std::string before = to_json(shop.order("A").progress(1));
    shop.accept("06:00", quantity_becomes(50));
    EXPECT_THAT(shop.rows("A"), ElementsAre(StartsWith("drill#1 40"), StartsWith("drill#2 10")));
    shop.accept("06:00", quantity_becomes(10));
    EXPECT_THAT(shop.rows("A"), ElementsAre(StartsWith("drill#1 10")));
    EXPECT_THAT(shop.send("06:00", report_of_a("started", "drill", R"(, "lot": 2)")), HasSubstr("no longer wanted"));
    shop.accept("06:00", quantity_becomes(100));
    EXPECT_THAT(shop.rows("A"), ElementsAre(StartsWith("drill#1 40"), StartsWith("drill#2 40"), StartsWith("cut#3 20"),
                                            StartsWith("drill#3 20")));
    EXPECT_TRUE(shop.order("A").lots().empty());
    EXPECT_EQ(to_json(shop.order("A").progress(1)), before);
}

TEST(OrderVersions, AnOlderOneChangesNothing) {
    RunningPlant shop(bracket_shop(""));
    const auto version = [](const char* time, int quantity) {
        return fmt::format(R"("time": "2027-01-04 {}", "order": {{"id": "A", "product": "bracket", "quantity": {}}})",
                           time, quantity);
    };
    shop.accept("09:00", version("07:00", 20));
    shop.accept("09:00", version("06:00", 10));
    shop.accept("09:00", R"("time": "2027-01-04 06:30", "order_cancelled": {"order": "A"})");
    EXPECT_EQ(shop.order("A").quantity(), 20);
    shop.accept("09:00", R"("time": "2027-01-04 08:00", "order_changed": {"order": "A", "quantity": 30})");
    shop.accept("09:00", R"("time": "2027-01-04 07:30", "order_changed": {"order": "A", "quantity": 25, "weight": 3})");
    shop.accept("09:00", version("07:45", 10));
    EXPECT_EQ(shop.order("A").quantity(), 30);
    EXPECT_EQ(shop.order("A").weight(), 3);
    shop.accept("09:00", R"("order_cancelled": {"order": "A"})");
    shop.accept("10:00", version("08:30", 10));
    EXPECT_TRUE(shop.state().orders().empty());
    shop.accept("10:00", version("09:30", 40));
    EXPECT_EQ(shop.order("A").quantity(), 40);
}

TEST(OrderChanged, ChangesOnlyWhatItHas) {
    RunningPlant shop(bracket_shop(R"({"id": "A", "product": "pin", "quantity": 20, "due": "2027-01-05", "weight": 2,
                                       "hold": true, "labels": {"customer": "Ada"}})"));
    shop.accept("06:00",
                R"("order_changed": {"order": "A", "hold": false, "promised": "2027-01-06", "removed": ["due"]})");
    v1::Order order = shop.order("A");
    order.clear_changed();
    EXPECT_EQ(to_json(order), R"({"id":"A","product":"pin","quantity":20,"weight":2,"labels":{"customer":"Ada"},)"
                              R"("promised":"2027-01-07T00:00:00Z"})");
    for (const auto& [fields, words] : std::initializer_list<std::pair<std::string, const char*>>{
             {R"("order": "B", "weight": 1)", R"(order_changed.order: "B" is no order)"},
             {R"("order": "A")", "changes nothing"},
             {R"("order": "A", "quantity": 0)", "order_changed.quantity: 0 is not positive"},
             {R"("order": "A", "quantity": 2.5)", "is fractional"},
             {R"("order": "A", "removed": ["dew"])", R"(did you mean "due"?)"},
             {R"("order": "A", "weight": 1, "removed": ["weight"])", "both given and removed"}}) {
        EXPECT_THAT(shop.send("06:00", R"("order_changed": {)" + fields + "}"), HasSubstr(words));
    }
}

TEST(PlantChanged, LeavesTheRestOfThePlantAsItIs) {
    RunningPlant shop(bracket_shop(R"({"id": "A", "product": "bracket", "quantity": 60})"));
    shop.accept("06:00", report_of_a("started", "cut"));
    shop.accept("06:00", R"("plant_changed": {"machines": [{"id": "lathe"}], "policy": {"frozen": "1h"}})");
    shop.accept("06:00",
                R"("plant_changed": {"machines": [{"id": "saw", "efficiency": 0.5}], "policy": {"stability": 1},
                            "removed": {"machines": ["oven"], "routes": [{"product": "cake"}, {"product": "pin"}], "calendars": ["lunch"]}})");
    const v1::Plant& plant = shop.state().plant();
    ASSERT_EQ(plant.machines_size(), 3);
    EXPECT_EQ(plant.machines(0).set_up_for().family(), "bracket");
    EXPECT_EQ(plant.machines(2).id(), "lathe");
    EXPECT_EQ(to_json(plant.policy()), R"({"frozen":"3600s","stability":1})");
    EXPECT_EQ(shop.rows("A").front(), "cut#1 60 saw 06:00-08:00");
    for (const auto& [fields, words] : std::initializer_list<std::pair<std::string, const char*>>{
             {"", "plant_changed: empty"},
             {R"("id": "other")", "is another plant"},
             {R"("removed": {"machines": ["sav"]})",
              R"(removed.machines[0]: "sav" is no machine; did you mean "saw"?)"},
             {R"("removed": {"machines": ["drill"]})", R"(unknown machine "drill")"},
             {R"("removed": {"routes": [{"product": "bracket"}]})", R"(step "cut" of order "A" is running)"},
             {R"("machines": [{"id": "m"}, {"id": "m"}])", "is a duplicate"}}) {
        EXPECT_THAT(shop.send("06:00", R"("plant_changed": {)" + fields + "}"), HasSubstr(words));
    }
}

TEST(PlantChanged, MayNotOrphanASkillOrAnOptionsCalendarUnseen) {
    RunningPlant shop(
        R"({"plant": {"id": "p", "machines": [{"id": "m"}], "resources": [{"id": "ann", "skills": ["weld"]}],
        "calendars": [{"id": "plater", "shifts": [{"days": ["MON"], "start": "06:00", "end": "18:00"}]},
                      {"id": "painter", "shifts": [{"days": ["MON"], "start": "06:00", "end": "18:00"}]}],
        "routes": [{"product": "P", "steps": [{"id": "1", "options": [{"calendar": "plater", "time": "1h"}]}]}]},
        "orders": [{"id": "A", "steps": [{"id": "1", "uses": [{"skill": "weld"}], "options": [{"machine": "m", "time": "1h"}]}]},
                   {"id": "B", "steps": [{"id": "1", "options": [{"calendar": "painter", "time": "1h"}]}]}]})");
    EXPECT_THAT(shop.send("06:00", R"("plant_changed": {"removed": {"calendars": ["plater"]}})"),
                HasSubstr(R"(unknown calendar "plater")"));
    EXPECT_THAT(shop.send("06:00", R"("plant_changed": {"removed": {"resources": ["ann"]}, "routes": [{"product": "Q",
        "steps": [{"id": "1", "uses": [{"skill": "weld"}], "options": [{"machine": "m", "time": "1h"}]}]}]})"),
                HasSubstr(R"(skill "weld")"));
    shop.accept("06:00", R"("plant_changed": {"removed": {"resources": ["ann"], "calendars": ["painter"]}})");
    ASSERT_EQ(shop.plan().unplanned_size(), 2);
    EXPECT_THAT(shop.plan().unplanned(0).reason(), HasSubstr(R"(skill "weld")"));
    EXPECT_THAT(shop.plan().unplanned(1).reason(), HasSubstr(R"(calendar "painter")"));
}

TEST(PlantChanged, AStepBeforeTheOneThatALotHasReachedIsSkipped) {
    RunningPlant shop(bracket_shop(R"({"id": "A", "product": "bracket", "quantity": 60})"));
    shop.accept("06:00", report_of_a("started", "drill"));
    shop.accept("06:10", report_of_a("paused", "drill"));
    shop.accept("06:10", R"("plant_changed": {"routes": [{"product": "bracket", "steps": [
        {"id": "cut", "options": [{"machine": "saw", "time": "1h"}]}, {"id": "dry", "options": [{"machine": "oven", "time": "1h"}]},
        {"id": "drill", "options": [{"machine": "drill", "time_per_unit": "1m"}]}]}]})");
    EXPECT_THAT(shop.rows("A"), ElementsAre("drill#1 50 drill 06:10-07:00"));
    EXPECT_THAT(shop.plan().warnings(), testing::Contains(HasSubstr(R"(step "dry", lot 1: it was skipped)")));
}

TEST(OrderWarnings, NameAnEarlierOrderThatWillNotDeliver) {
    RunningPlant shop(bracket_shop(R"({"id": "A", "product": "bracket", "quantity": 30}, {"id": "B", "product": "cake"},
        {"id": "C", "product": "cake"}, {"id": "P", "product": "cake", "after": ["A", "B", "C"]},
        {"id": "Q", "product": "cake", "after": ["a"]})"));
    EXPECT_EQ(shop.warnings("P"), "");
    EXPECT_EQ(shop.warnings("Q"), R"(it comes after order "a", which is no known order)");
    shop.accept("06:00", report_of_a("finished", "drill", R"(, "scrap": 30)"));
    shop.accept("06:00", R"("finished": {"order": "C", "step": "bake"})");
    shop.accept("06:00", R"("order_cancelled": {"order": "B"})");
    shop.accept("06:00", R"("order_cancelled": {"order": "C"})");
    EXPECT_EQ(shop.warnings("P"),
              R"(it comes after order "A", which is short by 30 of 30; it comes after order "B", which was cancelled)");
}

TEST(OrderWarnings, NameAFamilyThatATableDoesNotCover) {
    const auto warning_for = [](const std::string& family, const std::string& table) {
        return RunningPlant(R"({"plant": {"id": "p", "machines": [{"id": "m", "changeover": "t"}],
            "changeovers": [{"id": "t", )" +
                            table + R"(}]}, "orders": [{"id": "A", "family": ")" + family +
                            R"(", "steps": [{"id": "1", "options": [{"machine": "m", "time": "1h"}]}]}]})")
            .warnings("A");
    };
    const std::string exact = R"("entries": [{"from": "peanut", "to": "plain", "time": "2h"}])";
    EXPECT_EQ(warning_for("peanut", exact), "");
    EXPECT_EQ(warning_for("almond", exact),
              R"(changeover table "t" does not have its family "almond", so it gets no changeover)");
    EXPECT_EQ(warning_for("almond", exact + R"(, "default": "0s")"), "");
    EXPECT_THAT(warning_for("Peanut", exact), HasSubstr(R"("Peanut", which is not the same as "peanut")"));
    EXPECT_THAT(warning_for("Peanut", R"("entries": [{"from": "peanut", "to": "*", "time": "2h"}])"),
                HasSubstr("peanut"));
}

}  // namespace
}  // namespace takt
