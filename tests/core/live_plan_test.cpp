// The live plan against its oracles: a problem compiled afresh and timed in full, and a plan from scratch.
#include "core/planner/live_plan.h"

#include <gtest/gtest.h>

#include "core/model/defaults.h"
#include "core/state/fold.h"
#include "proto/json/binary.h"
#include "proto/json/json.h"
#include "tests/support/random_events.h"
#include "tests/support/trial.h"

namespace takt {
namespace {

using testing_support::Share;
using testing_support::Trial;

/// The first `length` rows of a machine, as text.
std::vector<std::string> list_in(const v1::Schedule& schedule, const std::string& machine,
                                 std::size_t length = SIZE_MAX) {
    std::vector<std::string> rows;
    for (const v1::Operation& row : schedule.operations()) {
        if (row.machine() == machine && rows.size() < length) rows.push_back(to_json(row));
    }
    return rows;
}

struct LiveStep {
    const v1::Schedule& repaired;
    /// The lists that went out early, by machine.
    const std::map<std::string, std::vector<std::string>>& early;
};

/// Runs a stream of events through one live plan, and asks `property` after each.
Result<> follow_live(Trial& trial, const std::function<Result<>(const LiveStep&)>& property) {
    LivePlan live(trial.state, trial.published);
    IndexedState state(trial.state);
    state.take_change();
    testing_support::RandomEvents events(trial.seed);
    for (int count = 1; count <= 60; ++count) {
        v1::Event event = events.next(trial.state, trial.published);
        PublishedRows rows(trial.published);
        if (!fold_at(std::max(state.now(), to_time(event.time())), state, event, rows, journal_of(trial.journal)))
            continue;
        trial.journal.push_back(event);
        live.apply(state.take_change());
        // Changes may pile up before a repair.
        if (count % 7 == 0) continue;
        if (canonical_bytes(live.state()) != canonical_bytes(trial.state))
            return fail("event {}: the states differ", count);

        std::map<std::string, std::vector<std::string>> early;
        const auto& machines = trial.state.plant().machines();
        const auto hear = [&](const Excerpt& excerpt) {
            for (const v1::Machine* machine : excerpt.machines) {
                early[machine->id()] =
                    list_in(excerpt.rows, machine->id(), dispatch_length_of(trial.state.plant().policy()));
            }
        };
        Result<> held = trial.publish("live repair", live.repair({{machines[count % machines.size()].id()}, hear}));
        if (const auto faults = live.take_faults(); held && !faults.empty()) held = fail("{}", faults.front());
        if (held) held = property({trial.published, early});
        if (!held) return fail("event {}: {}", count, held.error().message);
        live.tidy();
    }
    return {};
}

std::map<std::string, int> rows_per_machine(const v1::Schedule& schedule) {
    std::map<std::string, int> counts;
    for (const v1::Operation& row : schedule.operations()) ++counts[row.machine()];
    return counts;
}

TEST(LivePlan, GivesTheTimesOfAProblemCompiledAfresh) {
    Share compared;
    testing_support::for_each_seed(120, [&](Trial& trial) {
        return follow_live(trial, [&](const LiveStep& step) -> Result<> {
            const Result<v1::Schedule> oracle = Planner().repair(trial.state, step.repaired);
            if (!oracle) return pass_on(oracle);
            // The oracle tries unplanned orders once more, in lots of its own.
            if (oracle->unplanned_size() < step.repaired.unplanned_size()) return {};
            // It also looks once more for a machine for work that a downtime strands.
            const bool has_rerouted = !trial.state.downtimes().empty() &&
                                      rows_per_machine(*oracle) != rows_per_machine(step.repaired) &&
                                      oracle->kpis().objective() < step.repaired.kpis().objective();
            compared.count(!has_rerouted);
            if (has_rerouted) return {};
            for (const v1::Machine& machine : trial.state.plant().machines()) {
                if (list_in(*oracle, machine.id()) != list_in(step.repaired, machine.id())) {
                    return fail("the rows of {} differ from the oracle's:\n{}\nagainst\n{}", machine.id(),
                                fmt::join(list_in(step.repaired, machine.id()), "\n"),
                                fmt::join(list_in(*oracle, machine.id()), "\n"));
                }
            }
            return {};
        });
    });
    compared.expect_at_least(0.99, "plans compared");
}

TEST(LivePlan, LeavesNoMoreOrdersUnplannedThanAPlanFromScratch) {
    Share with_unplanned;
    testing_support::for_each_seed(120, [&](Trial& trial) {
        return follow_live(trial, [&](const LiveStep& step) -> Result<> {
            with_unplanned.count(step.repaired.unplanned_size() > 0);
            if (step.repaired.unplanned().empty()) return {};
            const Result<v1::Schedule> fresh = Planner().solve(trial.state);
            if (!fresh) return pass_on(fresh);
            if (fresh->unplanned_size() >= step.repaired.unplanned_size()) return {};
            return fail("{} are unplanned, and from scratch {}", step.repaired.unplanned_size(),
                        fresh->unplanned_size());
        });
    });
    with_unplanned.expect_at_least(0.05, "plans with unplanned orders");
}

TEST(LivePlan, AnEarlyListIsNearlyAlwaysTheFinalOne) {
    Share sent;
    Share confirmed;
    testing_support::for_each_seed(100, [&](Trial& trial) {
        trial.state.mutable_plant()->mutable_policy()->set_dispatch_length(1 + trial.seed % 3);
        return follow_live(trial, [&](const LiveStep& step) -> Result<> {
            sent.count(!step.early.empty());
            for (const auto& [machine, rows] : step.early) {
                confirmed.count(rows == list_in(step.repaired, machine, 1 + trial.seed % 3));
            }
            return {};
        });
    });
    sent.expect_at_least(0.4, "repairs with an early list");
    confirmed.expect_at_least(0.9, "early lists that stayed");
}

}  // namespace
}  // namespace takt
