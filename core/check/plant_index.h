#pragma once

#include <deque>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "core/check/open_time.h"
#include "core/model/by_id.h"
#include "core/model/defaults.h"
#include "core/model/routing.h"

namespace takt::checking {

template <typename Element>
std::span<const Element* const> elements_of(const google::protobuf::RepeatedPtrField<Element>& field) {
    return {field.data(), static_cast<std::size_t>(field.size())};
}

/// Rule 6's look-up in one changeover table.
class ChangeoverIndex {
public:
    explicit ChangeoverIndex(const v1::Changeover& table);

    struct Price {
        const google::protobuf::Duration* time = &google::protobuf::Duration::default_instance();
        double cost = 0;
    };
    [[nodiscard]] Price between(std::string_view from, std::string_view to) const;
    /// Empty for a table of families.
    [[nodiscard]] const std::string& attribute() const { return table_->attribute(); }

private:
    /// The slot that holds the pair's entry, or the empty one where it would go.
    [[nodiscard]] std::size_t slot_of(const Id& from, const Id& to) const;

    const v1::Changeover* table_;
    /// Open addressing, because a node for each of a million entries would take longer than all other checks.
    std::vector<const v1::Changeover::Entry*> slots_;
};

struct MachineEntry {
    const v1::Machine* machine = nullptr;
    std::size_t position = 0;
    OpenHours* hours = nullptr;
    std::vector<const ChangeoverIndex*> changeovers;
    Spans down;
};

struct ResourceEntry {
    const v1::Resource* resource = nullptr;
    std::size_t position = 0;
    OpenHours* hours = nullptr;
    /// Its absences as a whole.
    Spans away;

    [[nodiscard]] bool is_always_there() const { return hours == nullptr && away.empty(); }
};

/// Appends the parts of `span` in which a resource is on shift and not away.
void append_on_shift(const ResourceEntry& resource, Span span, Spans& open);

/// Whether a use has to be served for all of its phase, and not just for a stretch of it.
inline bool is_for_whole_phase(const v1::Use& use) { return !use.has_duration() || use.phase() == v1::Use::BOTH; }
inline bool is_held_in(const v1::Use& use, v1::Use::Phase phase) {
    return phase_of(use) == phase || use.phase() == v1::Use::BOTH;
}

class RouteEntry {
public:
    explicit RouteEntry(Routing routing);

    [[nodiscard]] const v1::Route& route() const { return *routing_.route; }
    [[nodiscard]] const Steps& steps() const { return *routing_.steps; }
    [[nodiscard]] std::span<const int> before(int step) const { return before_[step]; }
    /// Some step has a `yield` or a `split`.
    [[nodiscard]] bool has_own_quantities() const { return has_own_quantities_; }
    /// The position of a step, or -1.
    [[nodiscard]] int find(const Id& id) const {
        const int* position = find_in(positions_, id);
        return position != nullptr ? *position : -1;
    }

private:
    Routing routing_;
    Predecessors before_;
    ById<int> positions_;
    bool has_own_quantities_ = false;
};

/// Finds a scenario's master data by id. Points into the scenario.
class PlantIndex {
public:
    explicit PlantIndex(const v1::Scenario& scenario) : PlantIndex(scenario, elements_of(scenario.plant().routes())) {}
    /// Knows only these routes.
    PlantIndex(const v1::Scenario& scenario, std::span<const v1::Route* const> routes);
    ~PlantIndex() = default;
    PlantIndex(const PlantIndex&) = delete;
    PlantIndex& operator=(const PlantIndex&) = delete;
    PlantIndex(PlantIndex&&) = delete;
    PlantIndex& operator=(PlantIndex&&) = delete;

    [[nodiscard]] const MachineEntry* machine(const Id& id) const { return find_in(machines_, id); }
    [[nodiscard]] const ResourceEntry* resource(const Id& id) const { return find_in(resources_, id); }
    [[nodiscard]] std::span<const ResourceEntry* const> with_skill(const Id& skill) const;
    /// Some resource has a calendar or an absence.
    [[nodiscard]] bool has_resource_hours() const { return has_resource_hours_; }

    /// The routes that an order may take. None for an orphan.
    std::span<const RouteEntry> routes_of(const v1::Order& order);

    /// Rule 4: the working time within `span` of a step's RUN or SETUP phase. `machine` may be null.
    /// The result lasts until the next call.
    const Spans& working_time(const MachineEntry* machine, const v1::Step& step, v1::Use::Phase phase, Span span) {
        return working_time(machine, step, v1::Option::default_instance(), phase, span);
    }
    /// The same with an option's calendar and uses. Both leave out the uses by skill, and those for a stretch.
    const Spans& working_time(const MachineEntry* machine, const v1::Step& step, const v1::Option& option,
                              v1::Use::Phase phase, Span span);

private:
    void add_machines(const v1::Scenario& scenario);
    void add_resources(const v1::Scenario& scenario);
    void keep_open(OpenHours* hours);
    void keep_served(const google::protobuf::RepeatedPtrField<v1::Use>& uses, v1::Use::Phase phase);

    ById<OpenHours> calendars_;
    ById<ChangeoverIndex> changeovers_;
    ById<MachineEntry> machines_;
    ById<ResourceEntry> resources_;
    ById<std::vector<const ResourceEntry*>> skills_;
    ById<std::vector<RouteEntry>> routes_;
    std::deque<RouteEntry> own_routes_;
    bool has_resource_hours_ = false;
    Spans open_;
    Spans narrowed_;
};

}  // namespace takt::checking
