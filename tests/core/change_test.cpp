// An IndexedState that lives across events folds as a fresh one does, and its changes keep a copy of the state exact.
#include "core/model/change.h"

#include <gtest/gtest.h>

#include "core/state/fold.h"
#include "proto/json/binary.h"
#include "proto/json/json.h"
#include "tests/support/from_json.h"
#include "tests/support/random_events.h"
#include "tests/support/trial.h"

namespace takt {
namespace {

/// Folds a stream into one IndexedState, and each event into the trial's state by itself.
Result<> require_changes_exact(testing_support::Trial& trial, testing_support::Share& partial) {
    v1::Scenario state = trial.state;
    IndexedState indexed(state);
    v1::Scenario copy;
    apply_change(indexed.take_change(), copy);
    testing_support::RandomEvents events(trial.seed);
    testing_support::Dice dice(trial.seed);
    for (int count = 1; count <= 50; ++count) {
        const v1::Event event = events.next(trial.state, trial.published);
        const std::string before = canonical_bytes(state);
        PublishedRows published(trial.published);
        v1::Event completed = event;
        if (!fold_at(to_time(event.time()), indexed, completed, published, journal_of(trial.journal))) {
            if (canonical_bytes(state) != before) return fail("a rejection changed the state: {}", to_json(event));
            advance(indexed, to_time(event.time()));
        }
        if (Result<> taken = trial.take(event); !taken) return taken;
        if (canonical_bytes(state) != canonical_bytes(trial.state))
            return fail("event {} folds differently: {}", count, to_json(event));
        if (indexed.open_operations() != IndexedState(trial.state).open_operations()) {
            return fail("event {}: the open work is miscounted", count);
        }
        if (dice.between(0, 2) == 0) continue;
        Change change = indexed.take_change();
        partial.count(!change.whole);
        apply_change(std::move(change), copy);
        if (canonical_bytes(copy) != canonical_bytes(state))
            return fail("the copy differs after event {}: {}", count, to_json(event));
    }
    return {};
}

TEST(Change, KeepsACopyOfTheStateExact) {
    testing_support::Share partial;
    testing_support::for_each_seed(
        100, [&](testing_support::Trial& trial) { return require_changes_exact(trial, partial); });
    partial.expect_at_least(0.8, "changes that are not whole");
}

class ChangeOfEvents : public ::testing::Test {
protected:
    Result<> take(const std::string& json) {
        v1::Event event = testing_support::event_from(json);
        PublishedRows published(v1::Schedule::default_instance());
        return fold_at(event.has_time() ? to_time(event.time()) : indexed_.now(), indexed_, event, published);
    }

    std::string touched() {
        const Change change = indexed_.take_change();
        std::string text = change.whole ? "whole" : "";
        for (const std::string& id : change.removed_orders) text += "-" + id + " ";
        for (const v1::Order& order : change.parts.orders()) text += order.id() + " ";
        for (const v1::Machine& machine : change.parts.plant().machines()) text += machine.id() + " ";
        for (const v1::Material& material : change.parts.materials()) text += material.id() + " ";
        return text;
    }

    v1::Scenario state_ = testing_support::scenario_from(R"({"now": "2027-01-04 00:00", "plant": {"id": "p",
        "machines": [{"id": "M1"}, {"id": "M2"}], "routes": [{"product": "P", "steps": [{"id": "1",
        "consumes": [{"material": "bar", "quantity": 1}], "options": [{"machine": "M1", "time": "1h"}, {"machine": "M2", "time": "1h"}]}]}]},
        "materials": [{"id": "oil"}, {"id": "bar", "stock": 9}],
        "downtimes": [{"machine": "M1", "start": "2027-01-04 01:00", "end": "2027-01-04 02:00"},
                      {"machine": "M1", "start": "2027-01-05 01:00", "end": "2027-01-05 02:00"},
                      {"machine": "M2", "start": "2027-01-04 00:00", "end": "2027-01-04 02:00", "breakdown": true}],
        "orders": [{"id": "A", "product": "P"}, {"id": "B", "product": "P"}, {"id": "C", "product": "P", "quantity": 5,
                    "progress": [{"step": "1", "machine": "M2", "start": "2027-01-04 00:00", "good": 1}]}]})");
    IndexedState indexed_{state_};
};

TEST_F(ChangeOfEvents, HoldsWhatWasTouchedAndNoMore) {
    EXPECT_EQ(touched(), "whole");
    EXPECT_TRUE(take(R"({"started": {"order": "B", "step": "1", "machine": "M1"}})"));
    EXPECT_EQ(touched(), "B M1 bar ");
    EXPECT_FALSE(take(R"({"started": {"order": "A", "step": "9", "machine": "M1"}})"));
    EXPECT_EQ(touched(), "");
    EXPECT_TRUE(take(R"({"order_cancelled": {"order": "A"}})"));
    EXPECT_TRUE(take(R"({"order": {"id": "A", "product": "P"}})"));
    EXPECT_TRUE(take(R"({"order": {"id": "B", "product": "P", "weight": 2}})"));
    EXPECT_EQ(touched(), "-A B A ");
    EXPECT_TRUE(take(R"({"plant": )" + to_json(state_.plant()) + "}"));
    EXPECT_EQ(touched(), "whole");
}

TEST_F(ChangeOfEvents, ARejectedEventTakesItsTimeBack) {
    const std::string before = to_json(state_);
    EXPECT_FALSE(take(R"({"time": "2027-01-04 09:00", "order_cancelled": {"order": "Z"}})"));
    EXPECT_EQ(to_json(state_), before);
}

}  // namespace
}  // namespace takt
