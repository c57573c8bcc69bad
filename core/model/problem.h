#pragma once

#include <cmath>
#include <deque>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "core/model/changeover_cover.h"
#include "core/model/changeover_table.h"
#include "core/model/defaults.h"
#include "core/model/families.h"
#include "core/model/index.h"
#include "core/model/names.h"
#include "core/model/routing.h"
#include "core/model/working_time.h"
#include "takt/v1/scenario.pb.h"

/// A scenario compiled for planning: dense tables, whole seconds, no look-up by name.
namespace takt {

/// What a machine is set up for. A kind is a product and a step.
struct SetupState {
    FamilyIndex family;
    KindIndex kind;
};

struct Machine {
    const v1::Machine* source = nullptr;
    const ChangeoverTable* changeovers = nullptr;
    /// Its calendar less its downtimes.
    const WorkingTime* open = nullptr;
    SetupState set_up_for;
    bool has_buffer = false;
    std::int32_t buffer = 0;
    std::vector<LineIndex> lines;
    bool takes_loads = false;
    /// Of its changeover tables.
    std::vector<const ChangeoverCover*> covers;
};

/// Amounts are counted in a unit so small that sums of them are exact.
using Amount = std::int64_t;

struct Resource {
    const v1::Resource* source = nullptr;
    double amounts_per_unit = 1;
    Amount capacity = 0;
    /// Its calendar less its absences.
    const WorkingTime* on_shift = nullptr;
    /// It is not always on shift.
    bool has_hours = false;

    /// Anything above the capacity comes to some amount above it.
    [[nodiscard]] Amount amount_for(double units) const {
        return std::llround(std::min(units, 2 * capacity_of(*source) + 1) * amounts_per_unit);
    }
};

enum class Phase : std::uint8_t { kSetup, kRun, kTransferIn };

/// A use of a resource, over working seconds `from` to `to` of one phase.
struct ResourceUse {
    ResourceIndex resource;
    Phase phase = Phase::kRun;
    /// The seconds count from the start of the setup.
    bool counts_setup = false;
    Amount amount = 0;
    Seconds from = 0;
    Seconds to = kNever;
};

/// A use without which work does not advance, over working seconds `from` to `to` of one phase.
struct Duty {
    struct Candidate {
        ResourceIndex resource;
        Amount amount = 0;
    };

    /// The use's number. 0 if it names its resource, which then gets no assignment.
    std::uint32_t use = 0;
    Phase phase = Phase::kRun;
    Seconds from = 0;
    Seconds to = kNever;
    /// The least versatile first.
    std::vector<Candidate> candidates;
};

/// What an option needs, where that is more than its step's plain uses.
struct Needs {
    struct Mould {
        ResourceIndex resource;
        bool is_in_setup = false;
    };

    /// The step's and the option's that name a resource.
    std::vector<ResourceUse> uses;
    bool uses_stack = false;
    std::vector<Duty> duties;
    std::vector<Mould> moulds;
};

struct Draw {
    MaterialIndex material;
    double quantity = 0;
};

/// What a lot adds to stock when the last of its `operations` ends.
struct Output {
    MaterialIndex material;
    double quantity = 0;
    std::int32_t operations = 0;
};

struct Auxiliary {
    MachineIndex machine;
    /// kNever: until the lot leaves.
    Seconds duration = kNever;
    const WorkingTime* setup_time = nullptr;
    /// Somebody has to be there for a part of its setup, or by skill. Such a setup does not pause.
    bool is_attended = false;

    [[nodiscard]] Interval earliest_setup(Time from, Seconds setup) const {
        return setup_time->run(is_attended ? setup_time->fit(from, 0, setup) : from, setup);
    }
};

struct Option {
    MachineIndex machine;
    Range<AuxiliaryIndex> also;
    Seconds setup = 0;
    Seconds work = 0;
    const WorkingTime* setup_time = nullptr;
    const WorkingTime* run_time = nullptr;
    const Needs* needs = nullptr;

    /// Its working times are then only the most that it can get.
    [[nodiscard]] bool needs_serving() const { return needs != nullptr && !needs->duties.empty(); }
};

/// The work of an overlapping step's option for the quantity that is sent ahead.
struct OverlapWork {
    Seconds first_pieces = 0;
    Seconds last_pieces = 0;
};

/// A done operation has no row in the schedule. It is there because a later step waits for it.
enum class Status : std::uint8_t { kPlanned, kSettingUp, kRunning, kDone };

/// One step of one lot. Those that are pinned or under way have only the option that they must use.
struct Operation {
    OrderIndex order;
    RoutingIndex routing;
    LotIndex lot;
    Range<OptionIndex> options;
    std::span<const OperationIndex> predecessors;
    std::span<const OperationIndex> successors;
    std::span<const ResourceUse> uses;
    std::span<const Draw> draws;
    OutputIndex output;
    /// Set where consecutive lots must add up to a minimum.
    RunIndex run;
    SetupState setup_state;

    Status status = Status::kPlanned;
    bool pausable = true;
    bool attached_setup = false;
    /// The lot stays in its machine until a transfer or a place in the buffer takes it.
    bool may_block = false;
    /// Two of its uses are on one resource.
    bool uses_stack = false;
    /// The next step may start on its first pieces.
    bool sends_ahead = false;
    /// It stays in its machine until the next step ends.
    bool feeds_next = false;
    /// It was paused or reopened, so its materials have been drawn.
    bool had_begun = false;
    bool is_rework = false;
    /// 0 at a step that is not split.
    std::uint32_t part = 0;

    /// No earlier than now, the releases and a pinned start.
    Time release = 0;
    Time pinned_start = kNever;
    /// These four bear on the successors.
    Seconds min_wait = 0;
    Seconds max_wait = kNever;
    Seconds shelf_life = kNever;
    Seconds transfer_out = 0;
    Seconds transfer_in = 0;
    /// When the setup began, or when the work began and ends.
    Interval fact;

    const v1::Step* step = nullptr;
    double quantity = 0;
    /// What was done before its pause.
    double quantity_done = 0;

    /// What it adds of a co-product at its end.
    [[nodiscard]] double amount_made(const v1::Consume& made) const {
        return is_rework ? 0 : made.quantity() + (quantity + quantity_done) * made.per_unit();
    }
    [[nodiscard]] bool has_started() const { return status >= Status::kRunning; }
    /// No buffer can take it while it waits for its next step.
    [[nodiscard]] bool stays_in_machine() const { return transfer_out > 0 || feeds_next; }
    /// It has a pinned start that neither the clock nor a release has ruled out.
    [[nodiscard]] bool has_firm_pin() const { return pinned_start < kNever && pinned_start == release; }
};

struct Lot {
    std::uint32_t number = 1;
    /// Takes in the lot's operations. Free lots have those of other lots between them.
    Range<OperationIndex> operations;
    /// What a fixed lot has yet to put into stock.
    double output = 0;
};

/// The operations that make an order by one route, each after its predecessors.
struct OrderRouting {
    OrderIndex order;
    const v1::Route* route = nullptr;
    Range<OperationIndex> operations;
    /// How many of them are not done.
    std::int32_t unfinished = 0;
    /// What all its lots will have made.
    double output = 0;
    /// Why it cannot be planned, if that shows already.
    std::string fault;

    [[nodiscard]] bool has_free_lots() const { return route->min_lot() > 0; }
};

/// A cost that sets in when an order ends after `at`: `step` at once, and `slope` for each second.
struct EndCharge {
    Time at = kNever;
    double step = 0;
    double slope = 0;
};

struct Order {
    const v1::Order* source = nullptr;
    /// Just one once the floor has reported on the order.
    Range<RoutingIndex> routings;
    std::vector<OrderIndex> after;
    std::vector<OrderIndex> followers;
    /// No earlier than now.
    Time release = 0;
    Time due = kNever;
    Time deadline = kNever;
    Time promised = kNever;
    double weight = 1;
    /// What a search pays for ending it later than the published plan does. No part of the objective.
    std::vector<EndCharge> slips;
    /// The latest end of its done work.
    Time done_by = kLongAgo;
    bool finished = false;
    /// Why no routing can be planned, if that shows already.
    std::string fault;

    /// The earliest of its dates. kNever if it has none.
    [[nodiscard]] Time first_date() const { return std::min({due, deadline, promised}); }
};

/// The objective's weights, by the second.
struct Weights {
    double tardiness = 0;
    double late_orders = 0;
    double max_lateness = 0;
    double earliness = 0;
    double flow_time = 0;
    double makespan = 0;
    double setup_time = 0;
    double machine_time = 0;
    double cost = 0;
    double broken_promises = 0;
};

/// Points into its scenario, which must outlive it, and into itself.
///
/// A LiveProblem changes it one order at a time, and only adds rows. So the tables may hold routings and operations
/// that no order leads to any more, and an order that is gone stays as a held one with no routing.
struct Problem {
    Problem() = default;
    /// The copy points into the original, which must outlive it.
    explicit Problem(const Problem&) = default;
    Problem& operator=(const Problem&) = delete;

    const v1::Scenario* scenario = nullptr;
    Time now = 0;
    Weights weights;
    /// Grows with each change.
    std::uint64_t revision = 1;

    Table<MachineIndex, Machine> machines;
    Table<ResourceIndex, Resource> resources;
    Table<MaterialIndex, const v1::Material*> materials;
    Table<LineIndex, std::vector<MachineIndex>> lines;
    Table<OrderIndex, Order> orders;
    Table<RoutingIndex, OrderRouting> routings;
    Table<LotIndex, Lot> lots;
    Table<OperationIndex, Operation> operations;
    Table<OptionIndex, Option> options;
    /// The empty option for work that the floor has put on a machine that is no option.
    Table<OptionIndex, const v1::Option*> option_sources;
    /// Reaches only as far as the last option that overlaps.
    Table<OptionIndex, OverlapWork> overlap_work;
    Table<AuxiliaryIndex, Auxiliary> auxiliaries;
    Table<OutputIndex, Output> outputs;
    /// The minimum lot of each step that has one.
    Table<RunIndex, double> runs;
    /// Every operation that is not merely planned: the done ones by end, then the running by start, then the setups.
    std::vector<OperationIndex> facts;
    /// Every operation with a pinned start.
    std::vector<OperationIndex> pinned;

    Names<MachineIndex> machine_names;
    Names<OrderIndex> order_names;
    Names<ResourceIndex> resource_names;
    Names<MaterialIndex> material_names;
    Families families;

    /// What the pointers and spans above lead to.
    struct Storage {
        std::vector<std::shared_ptr<const WorkingTime>> working_times;
        std::deque<ChangeoverTable> changeovers;
        std::vector<std::shared_ptr<const ChangeoverCover>> covers;
        std::deque<std::vector<ResourceUse>> uses;
        std::deque<Needs> needs;
        std::deque<std::vector<Draw>> draws;
        std::deque<std::vector<OperationIndex>> links;
    } storage;

    /// The setup that a machine in state `before` needs for an operation: the option's own, and the changeover.
    [[nodiscard]] ChangeoverTable::Entry setup(MachineIndex machine, Seconds own, SetupState before,
                                               SetupState after) const {
        const ChangeoverTable* table = machines[machine].changeovers;
        ChangeoverTable::Entry entry;
        if (table != nullptr) entry = table->between(before.family, after.family);
        if (before.kind != after.kind) entry.time += own;
        return entry;
    }

    /// Those of all the order's routings.
    [[nodiscard]] Range<OperationIndex> operations_of(const Order& order) const {
        if (order.routings.empty()) return {};
        return {routings[order.routings[0]].operations.first, routings[{order.routings.last - 1}].operations.last};
    }

    /// The operation's option on this machine, if it has one.
    [[nodiscard]] OptionIndex option_on(OperationIndex operation, MachineIndex machine) const {
        for (const OptionIndex option : operations[operation].options) {
            if (options[option].machine == machine) return option;
        }
        return {};
    }

    /// The same, but the one with this id if several are on the machine.
    [[nodiscard]] OptionIndex option_named(OperationIndex operation, MachineIndex machine,
                                           const std::string& id) const {
        for (const OptionIndex option : id.empty() ? Range<OptionIndex>() : operations[operation].options) {
            if (options[option].machine == machine && option_sources[option]->id() == id) return option;
        }
        return option_on(operation, machine);
    }

    [[nodiscard]] const Steps& steps_of(const OrderRouting& routing) const {
        const v1::Order& order = *orders[routing.order].source;
        return order.steps().empty() ? routing.route->steps() : order.steps();
    }

    /// What the floor has reported of the operation, or null. It goes through the order's reports.
    [[nodiscard]] const v1::Progress* report_of(const Operation& operation) const {
        for (const v1::Progress& fact : orders[operation.order].source->progress()) {
            const bool is_same_lot = lot_of(fact) == lots[operation.lot].number && fact.step() == operation.step->id();
            if (is_same_lot && part_of(fact) == std::max(1U, operation.part)) return &fact;
        }
        return nullptr;
    }

    /// Calls `visit` with the option's machine, if it has one, and then with each auxiliary one.
    template <typename Visit>
    void for_each_machine(const Option& option, Visit visit) const {
        if (option.machine) visit(option.machine);
        for (const AuxiliaryIndex auxiliary : option.also) visit(auxiliaries[auxiliary].machine);
    }

    /// The work of the operation's fastest option.
    [[nodiscard]] Seconds least_work(OperationIndex operation) const {
        Seconds least = operations[operation].options.empty() ? 0 : kNever;
        for (const OptionIndex option : operations[operation].options) least = std::min(least, options[option].work);
        return least;
    }

    /// True if waiting on purpose can lower the objective.
    [[nodiscard]] bool rewards_waiting() const {
        const auto costs_to_hold = [](const v1::Material* material) { return material->holding_cost() > 0; };
        return weights.earliness > 0 || (weights.cost > 0 && std::ranges::any_of(materials, costs_to_hold));
    }
};

}  // namespace takt
