#pragma once

#include <vector>

#include "core/model/routing.h"
#include "core/planner/explain/chain.h"
#include "core/planner/explain/feeding_lots.h"
#include "core/planner/explain/plan_rows.h"
#include "takt/v1/dispatch.pb.h"

namespace takt {

/// Writes dispatch lists from a plan's rows and what the floor has reported. Points into both.
class DispatchListBuilder {
public:
    explicit DispatchListBuilder(const PlanRows& rows);

    /// Fills in a machine's list, but for its version. Returns when time alone will make one of its entries ready.
    ///
    /// Ready means that nothing but the machine is missing: the steps and orders before are done or have sent enough
    /// ahead, waits and releases have passed, the materials are in stock, a tank has been emptied, and the lot has not
    /// spoilt.
    Time write_list(const v1::Machine& machine, v1::DispatchList& list);

    /// The same for a person, by the starts of their turns. It needs a whole plan, not an excerpt.
    Time write_list(const v1::Resource& person, v1::DispatchList& list);

    /// The same for the work on no machine: all that is running, and then the next to start.
    Time write_outside_list(v1::DispatchList& list);

private:
    /// Where an operation stands in its order.
    struct Place {
        const OrderRows* order = nullptr;
        Routing routing;
        int position = -1;

        [[nodiscard]] const v1::Step& step() const { return (*routing.steps)[position]; }
    };
    /// A row, and from when it concerns a list.
    struct Job {
        Time from = 0;
        const v1::Operation* row = nullptr;
    };

    Place place_of(const v1::Operation& operation);
    /// `machine` is null for work on none. `earlier` is where its row before stands, and has no order for its first.
    Time write_entry(const v1::Operation& operation, const Place& place, const v1::Machine* machine,
                     const Place& earlier, v1::DispatchEntry& entry);
    void write_changeover(const Place& place, const v1::Machine& machine, const Place& earlier,
                          v1::DispatchEntry& entry);
    void write_people_and_tools(const v1::Operation& operation, const v1::Step& step, const v1::Option* option,
                                v1::DispatchEntry& entry) const;
    static void write_tanks(const Place& place, const v1::Operation& operation, v1::DispatchEntry& entry);
    void write_breaks(const v1::Step& step, const v1::Progress& fact, const v1::Machine* machine,
                      v1::DispatchEntry& entry) const;
    void index_jobs();
    /// Whether any step asks for a person by their id.
    [[nodiscard]] bool names_people() const;
    [[nodiscard]] const v1::Resource* person_named_by(const v1::Use& use) const;

    // readiness.cpp
    /// Sets the entry's state and what it waits for. Returns when time alone will change its state.
    Time write_readiness(const Place& place, const v1::Operation& operation, v1::DispatchEntry& entry);
    /// When the lot has waited too long after a done step before it. `until` is kNever if no limit applies.
    [[nodiscard]] static ChainLink expiry_of(const Place& place, const v1::Operation& operation, bool has_begun);
    /// When the steps before have handed the lot on, and where it is until then.
    [[nodiscard]] static ChainLink parts_wait(const Place& place, const v1::Operation& operation);
    ChainLink material_wait(const v1::Step& step, const v1::Operation& operation);

    const v1::Scenario& state_;
    const PlanRows& rows_;
    ById<std::vector<const v1::Route*>> routes_;
    ById<FeedingLot> feeding_lots_;
    /// Only people and mounted tools.
    ById<const v1::Resource*> resources_;
    /// The changeover tables that go by an attribute.
    ById<const std::string*> attributes_;
    /// Filled on first use.
    ById<const v1::Material*> materials_;
    ById<const v1::Machine*> machines_;
    /// By person.
    ById<std::vector<Job>> jobs_;
    bool has_jobs_ = false;
};

}  // namespace takt
