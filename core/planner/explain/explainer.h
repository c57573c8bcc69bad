#pragma once

#include <map>
#include <vector>

#include "core/check/plant_index.h"
#include "core/planner/explain/plan_rows.h"
#include "takt/v1/cause.pb.h"

namespace takt {

/// One link of a chain: a v1::Cause that points into the scenario and the schedule, and so costs no allocation.
struct ChainLink {
    v1::Cause::Kind kind = v1::Cause::UNSPECIFIED;
    Seconds duration = 0;
    std::string_view machine;
    std::string_view order;
    std::string_view step;
    std::string_view item;
    std::string_view note;
    Time until = kNever;
    std::uint32_t count = 0;

    void write(v1::Cause& cause) const;
};
using Chain = std::vector<ChainLink>;

/// Reads from a valid schedule what its operations wait for. It needs nothing from the search that made the schedule.
class Explainer {
public:
    explicit Explainer(const PlanRows& plan);

    /// The chain that sets an order's end, earliest link first: from its last operation back through whichever of its
    /// own came last before each, with every wait between them. Empty for an order with no planned work.
    Chain chain_of(std::string_view order);

    /// What keeps a planned operation from starting at `wished`, which is before its start.
    ChainLink obstacle_to(const v1::Operation& row, Time wished);

private:
    /// An operation with what the scenario says of it.
    struct Subject {
        const OrderRows* order = nullptr;
        const checking::RouteEntry* route = nullptr;
        const v1::Operation* row = nullptr;
        const checking::MachineEntry* machine = nullptr;
        int position = -1;

        [[nodiscard]] const v1::Step& step() const { return route->steps()[position]; }
    };
    /// When an operation has its parts and may start, and what decides that.
    struct Arrival {
        Time time = 0;
        ChainLink link;
        /// The order's own row that it waits for last.
        const v1::Operation* after = nullptr;
    };

    Subject subject_of(const v1::Operation& row, const checking::RouteEntry* route);
    Arrival arrival_of(const Subject& subject);
    const v1::Operation* last_feeder(const OrderRows& order, const v1::Step& before, const v1::Operation& row);
    /// The row that the operation's machines run before it, whichever leaves last, and how many leave after `from`.
    std::pair<const v1::Operation*, std::uint32_t> ahead_of(const Subject& subject, Time from) const;
    /// Adds the links for the time from `from` to the operation's start, latest first.
    void add_waits(const Subject& subject, Time from, const ChainLink& later_queue, Chain& chain);
    void add_downtimes(const Subject& subject, checking::Span span, Chain& chain) const;
    /// Why an operation stands idle in `span` although its machine is free and open.
    ChainLink idle_cause(const Subject& subject, checking::Span span, const ChainLink& later_queue);
    ChainLink material_cause(const Subject& subject, checking::Span span);
    ChainLink resource_cause(const Subject& subject, checking::Span span);
    /// The working time of the machine alone.
    Seconds open_time(const Subject& subject, checking::Span span);
    void index_ends();

    const PlanRows& plan_;
    Time now_;
    checking::PlantIndex plant_;
    /// Downtimes may overlap, and their common time belongs to the one that began first.
    struct Stop {
        const v1::Downtime* downtime = nullptr;
        checking::Span own;
    };
    /// By machine, in order of time.
    ById<std::vector<Stop>> downtimes_;
    /// The free lots of an order's step.
    std::map<std::pair<const OrderRows*, const v1::Step*>, OperationRows> lots_by_end_;
    /// Filled on first use, and sorted by time: when materials arrive, and when resources come free and from whom.
    using Ends = std::vector<std::pair<Time, std::string_view>>;
    ById<Ends> supplies_;
    ById<Ends> releases_;
    bool has_ends_ = false;
};

}  // namespace takt
