#pragma once

#include <map>
#include <set>
#include <vector>

#include "core/check/plant_index.h"
#include "core/planner/explain/attendance.h"
#include "core/planner/explain/feeding_lots.h"
#include "core/planner/explain/plan_rows.h"

namespace takt {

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
        /// Null for work that was reported on a machine which is no option.
        const v1::Option* option = nullptr;

        [[nodiscard]] const v1::Step& step() const { return route->steps()[position]; }
        [[nodiscard]] const v1::Machine* source_machine() const {
            return machine == nullptr ? nullptr : machine->machine;
        }
        [[nodiscard]] bool has_uses() const {
            return !step().uses().empty() || (option != nullptr && !option->uses().empty());
        }
    };
    /// When an operation has its parts and may start, and what decides that.
    struct Arrival {
        Time time = 0;
        ChainLink link;
        /// The order's own row that it waits for last.
        const v1::Operation* after = nullptr;
        /// When that row hands the parts over: at its end, or with an overlap before it.
        Time handed_over = kNever;
    };
    /// The lot of a load that is ready last, and when.
    struct Straggler {
        const v1::Operation* row = nullptr;
        Time ready = kLongAgo;
    };
    /// When something is supplied or comes free, and by which row if by any.
    struct End {
        Time time = 0;
        const v1::Operation* row = nullptr;
    };

    Subject subject_of(const v1::Operation& row, const checking::RouteEntry* route);
    /// The first row of the operation's load, whose uses stand for all. The operation itself if it is in none.
    Subject lead_of(const Subject& subject);
    /// Adds the links for the operation's work up to `until`, latest first.
    void add_work(const Subject& subject, Time until, Chain& chain);

    // arrival.cpp
    Arrival arrival_of(const Subject& subject);
    /// By one step before it alone. Its time is kLongAgo if that step says nothing.
    Arrival arrival_from(const Subject& subject, const v1::Step& before);
    const v1::Operation* last_feeder(const OrderRows& order, const v1::Step& before, const v1::Operation& row);
    /// When an operation begins on the last `work` of its working time.
    Time start_of_last(const Subject& subject, Seconds work);
    /// The overlapped step before it whose last pieces it reaches just as they come. Null if there is none.
    const v1::Step* pacemaker_of(const Subject& subject);
    Straggler straggler_of(const Subject& subject);

    // waits.cpp
    /// The row that the operation's machines run before it, whichever leaves last, and how many leave after `from`.
    std::pair<const v1::Operation*, std::uint32_t> ahead_of(const Subject& subject, Time from) const;
    /// Adds the links for the time from `from` to the operation's start, latest first.
    void add_waits(const Subject& subject, Time from, const ChainLink& later_queue, Chain& chain);
    /// The time in a span in which the machine is neither open nor down.
    Seconds closed_time(const Subject& subject, checking::Span span);
    void add_downtimes(const Subject& subject, checking::Span span, Chain& chain) const;
    /// The links for the `open_length` seconds of a span in which the machine is free and open.
    void add_idle_time(const Subject& subject, checking::Span span, Seconds open_length, const ChainLink& later_queue,
                       Chain& chain);
    /// Takes out of `open` the time in which a phase lacks its people, and adds the links for it.
    void set_aside_unattended(const Subject& lead, v1::Use::Phase phase, checking::Spans& open, Chain& chain) const;
    /// The same for the time within a phase in which they are at work, but on other jobs.
    static void set_aside_unserved(const Subject& lead, v1::Use::Phase phase, checking::Spans& open, Chain& chain);
    /// The working time of the machine alone, or of an option with no machine. It lasts until the next call.
    const checking::Spans& open_spans(const Subject& subject, checking::Span span);
    Seconds open_time(const Subject& subject, checking::Span span) {
        return checking::length_of(open_spans(subject, span));
    }

    // queue_causes.cpp
    /// For how long the `count` operations ahead of this one on its machine wait for people, from `from` on.
    Chain want_of_people_ahead(const v1::Operation& row, std::uint32_t count, Time from);
    /// Adds to the sums how long one operation, which has its machine from `from` on, waits for people.
    void add_want_of_people(const v1::Operation& row, Time from, Chain& sums);

    // idle_causes.cpp
    /// Why an operation stands idle in `span` although its machine is free. `idle` is the part with its people at work,
    /// and empty if it needs nobody.
    ChainLink idle_cause(const Subject& subject, checking::Span span, const checking::Spans& idle,
                         const ChainLink& later_queue);
    ChainLink material_cause(const Subject& subject, checking::Span span);
    /// Whether the span has any time in which the machine is open and the operation's people are at work.
    bool had_chance(const Subject& subject, checking::Span span);
    /// Has an `until` if something came free just in time, and else names the first resource that the step asks for.
    ChainLink resource_cause(const Subject& lead, checking::Span span);
    ChainLink release_of(const Subject& lead, std::uint32_t number, const v1::Use& use, checking::Span span);
    /// A skill of the operation for which nobody has room at that time. Empty if there is none.
    std::string_view scarce_skill(const Subject& lead, Time time);
    void index_ends();
    void index_uses(const Subject& subject);

    const PlanRows& plan_;
    Time now_;
    checking::PlantIndex plant_;
    Attendance attendance_;
    ById<FeedingLot> feeding_lots_;
    ById<Seconds> lead_times_;
    /// Each material with the times at which it is bought.
    std::set<std::pair<std::string_view, Time>> purchases_;
    /// By a load's first row.
    std::map<const v1::Operation*, Straggler> stragglers_;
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
    ById<std::vector<End>> supplies_;
    ById<std::vector<End>> releases_;
    /// For each person, how much of them is taken from each time on.
    ById<std::vector<std::pair<Time, double>>> taken_;
    bool has_ends_ = false;
    bool has_people_ = false;
    /// By machine, for each of its first rows: how long that one and all before it wait for people.
    ById<std::vector<Chain>> wants_of_people_;
};

}  // namespace takt
