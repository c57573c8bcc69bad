#include "tests/support/running_plant.h"

#include <gtest/gtest.h>

#include "core/check/check.h"
#include "core/model/validate.h"
#include "core/state/fold.h"
#include "proto/json/json.h"
#include "tests/support/from_json.h"

namespace takt::testing_support {

RunningPlant::RunningPlant(const std::string& scenario) : first_state_(scenario_from(scenario)), state_(first_state_) {
    plan_ = planner_.solve(state_).value();
}

RunningPlant::~RunningPlant() {
    for (std::size_t index = 0; index < journal_.size(); ++index) {
        advance(first_state_, folded_at_[index]);
        EXPECT_TRUE(fold(first_state_, journal_[index]).has_value());
    }
    EXPECT_EQ(to_json(first_state_), to_json(state_));
}

std::string RunningPlant::send(const std::string& clock, const std::string& fields) {
    v1::Event event = event_from("{" + fields + "}");
    const std::string before = to_json(state_);
    PublishedRows published(plan_);
    const Result<> folded =
        fold_at(instant_from("2027-01-04 " + clock), indexed_, event, published, journal_of(journal_));
    if (!folded) {
        EXPECT_EQ(to_json(state_), before);
        return folded.error().message;
    }
    journal_.push_back(event);
    folded_at_.push_back(indexed_.now());
    replan();
    return "";
}

void RunningPlant::accept(const std::string& clock, const std::string& fields) {
    EXPECT_EQ(send(clock, fields), "") << fields;
}

void RunningPlant::replan() {
    EXPECT_TRUE(validate_scenario(state_, Orphans::kKeep).has_value());
    plan_ = planner_.repair(state_, plan_).value();
    EXPECT_EQ(planner_.take_faults(), std::vector<std::string>());
    for (const Violation& violation : check(state_, plan_).violations) ADD_FAILURE() << violation.message;
}

const v1::Order& RunningPlant::order(const std::string& id) const {
    const IndexedOrder* found = indexed_.order(id);
    return found != nullptr ? found->order() : v1::Order::default_instance();
}

const v1::Progress& RunningPlant::entry(const std::string& order, const std::string& step, int lot) const {
    const v1::Progress* found = indexed_.order(order)->fact(step, lot);
    return found != nullptr ? *found : v1::Progress::default_instance();
}

double RunningPlant::stock(const std::string& material) const { return indexed_.material(material)->stock(); }

std::vector<std::string> RunningPlant::rows(const std::string& order) const {
    std::vector<const v1::Operation*> found;
    for (const v1::Operation& row : plan_.operations()) {
        if (row.order() == order) found.push_back(&row);
    }
    std::ranges::stable_sort(found, {}, [](const auto* row) { return std::pair(row->lot(), to_time(row->start())); });
    std::vector<std::string> lines(found.size());
    std::ranges::transform(found, lines.begin(), [](const v1::Operation* row) {
        return fmt::format("{}#{} {} {} {}-{}", row->step(), row->lot(), row->quantity(), row->machine(),
                           Zone().format(to_time(row->start()), "%H:%M"), Zone().format(to_time(row->end()), "%H:%M"));
    });
    return lines;
}

std::string RunningPlant::warnings(const std::string& order) const {
    std::string text;
    for (const v1::OrderWarning& found : plan_.order_warnings()) {
        if (found.order() == order) text += (text.empty() ? "" : "; ") + found.warning();
    }
    return text;
}

}  // namespace takt::testing_support
