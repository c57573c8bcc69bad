// Promises, the price of a later end, and statuses that wait for the optimizer.
#include "tests/daemon/rig.h"

namespace takt {
namespace {

using namespace std::chrono_literals;

/// A and B take an hour each on the saw, from 06:00, and nothing is frozen.
v1::Scenario two_for_the_saw(const std::string& of_a, const std::string& of_b, const std::string& plant = "") {
    const std::string steps = R"("steps": [{"id": "1", "options": [{"machine": "saw", "time": "1h"}]}])";
    return testing_support::scenario_from(fmt::format(
        R"({{"now": "2027-01-04 06:00", "plant": {{"id": "shop", {3} "machines": [{{"id": "saw"}}], "policy": {{"frozen": 0}}}},
            "orders": [{{"id": "A", {1}, {0}}}, {{"id": "B", {2}, {0}}}]}})",
        steps, of_a, of_b, plant));
}

std::string first_when_solved(const v1::Scenario& scenario) {
    return Planner().solve(scenario, {.budget = {.work = 2000}}).value().operations(0).order();
}

/// The order that is first after a round of the optimizer on a plan that has A first.
std::string first_when_improved(const v1::Scenario& scenario, const ToldEnds& told = {}) {
    Planner planner;
    const v1::Schedule published = planner.solve(scenario, {.method = "given", .sequence = {"A", "B"}}).value();
    std::optional<v1::Schedule> better = planner.improve(scenario, published, {.work = 2000}, {}, told);
    if (better) better = planner.adopt(scenario, published, *better, told);
    return better.value_or(published).operations(0).order();
}

constexpr const char* kPromisedForSeven = R"("promised": "2027-01-04 07:00")";
constexpr const char* kDueAtSeven = R"("due": "2027-01-04 07:00")";

std::string late_anyway(int weight) { return fmt::format(R"("due": "2027-01-04 06:00", "weight": {})", weight); }

TEST(Promises, WeighAHundredUnlessTheObjectiveSays) {
    EXPECT_EQ(first_when_solved(two_for_the_saw(kPromisedForSeven, late_anyway(90))), "A");
    EXPECT_EQ(first_when_solved(two_for_the_saw(kPromisedForSeven, late_anyway(110))), "B");
    EXPECT_EQ(
        first_when_solved(two_for_the_saw(kPromisedForSeven, late_anyway(90), R"("objective": {"tardiness": 1},)")),
        "A");
    EXPECT_EQ(first_when_solved(two_for_the_saw(kPromisedForSeven, late_anyway(2),
                                                R"("objective": {"tardiness": 1, "broken_promises": 1},)")),
              "B");
}

TEST(Promises, ThatThePlanKeepsAreNeverGivenUpByTheOptimizer) {
    EXPECT_EQ(first_when_improved(two_for_the_saw(kPromisedForSeven, late_anyway(5000))), "A");
    v1::Scenario scenario = two_for_the_saw(kPromisedForSeven, kDueAtSeven);
    scenario.mutable_plant()->mutable_policy()->set_steady_ends(10);
    EXPECT_EQ(first_when_improved(scenario, {{"B", kRigStart + kHour}}), "A") << "not even to keep to a told end";
}

TEST(SteadyEnds, AnOrderIsMadeLateOnlyForALargeGain) {
    v1::Scenario scenario = two_for_the_saw(kDueAtSeven, late_anyway(3));
    EXPECT_EQ(first_when_improved(scenario), "A");
    EXPECT_EQ(first_when_improved(two_for_the_saw(kDueAtSeven, late_anyway(300))), "B");
    scenario.mutable_plant()->mutable_policy()->set_steady_ends(0);
    EXPECT_EQ(first_when_improved(scenario), "B");
}

TEST(SteadyEnds, AnOrderThatPeopleTakeToBeOnTimeIsBroughtBack) {
    const v1::Scenario scenario = two_for_the_saw(late_anyway(3), kDueAtSeven);
    EXPECT_EQ(first_when_improved(scenario), "A");
    EXPECT_EQ(first_when_improved(scenario, {{"B", kRigStart + kHour}}), "B");
}

class HeldStatuses : public ServiceRig {
protected:
    /// A stop of the mill makes A late there, though the spare machine could take it.
    void set_a_back() {
        status_hold_ = 5s;
        start(rig_scenario(R"("orders": [{"id": "A", "release": "2027-01-04 08:00", "due": "2027-01-04 09:30",
            "pins": [{"step": "1", "machine": "mill"}],
            "steps": [{"id": "1", "options": [{"machine": "spare", "time": "1h"}, {"machine": "mill", "time": "1h"}]}]}])"));
        accept(R"({"downtime": {"machine": "mill", "start": "2027-01-04 08:00", "end": "2027-01-04 09:00"}})");
        ASSERT_EQ(service_->plan()->kpis().late_order_count(), 1);
        ASSERT_FALSE(is_told_late());
    }

    bool is_told_late() { return topics_.orders["A"].late_by().seconds() > 0; }
};

TEST_F(HeldStatuses, ASetbackThatIsMendedIsNeverTold) {
    set_a_back();
    topics_.sent.clear();
    accept(R"({"unpin": {"order": "A", "step": "1"}})");
    service_->finish_search(Planner().solve(service_->state()).value());
    uptime_ += 1min;
    service_->tick();
    EXPECT_EQ(list_of("spare"), "A WAITING");
    EXPECT_EQ(std::ranges::count(topics_.sent, "orders/A"), 0);
}

TEST_F(HeldStatuses, ASetbackIsToldOnceARoundOnItsPlanHasFoundNothing) {
    set_a_back();
    service_->finish_search(std::nullopt);
    EXPECT_FALSE(is_told_late()) << "that round had begun before the stop";
    EXPECT_EQ(jobs_.back().told, (ToldEnds{{"A", kRigStart + 3 * kHour}}));
    service_->finish_search(std::nullopt);
    EXPECT_TRUE(is_told_late());
}

TEST_F(HeldStatuses, ASetbackIsToldAfterAFewSecondsWhateverElseHappens) {
    set_a_back();
    uptime_ += 4s;
    accept(R"({"downtime": {"machine": "mill", "start": "2027-01-04 09:00", "end": "2027-01-04 10:00"}})");
    EXPECT_FALSE(is_told_late());
    uptime_ += 1s;
    service_->tick();
    EXPECT_EQ(topics_.orders["A"].late_by().seconds(), 90 * kMinute);
}

}  // namespace
}  // namespace takt
