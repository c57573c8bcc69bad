#pragma once

#include <deque>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "core/check/open_time.h"
#include "core/model/by_id.h"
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
    const ChangeoverIndex* changeover = nullptr;
    Spans down;
};

struct ResourceEntry {
    const v1::Resource* resource = nullptr;
    std::size_t position = 0;
    OpenHours* hours = nullptr;
};

class RouteEntry {
public:
    explicit RouteEntry(Routing routing);

    [[nodiscard]] const v1::Route& route() const { return *routing_.route; }
    [[nodiscard]] const Steps& steps() const { return *routing_.steps; }
    [[nodiscard]] std::span<const int> before(int step) const { return before_[step]; }
    /// The position of a step, or -1.
    [[nodiscard]] int find(const Id& id) const {
        const int* position = find_in(positions_, id);
        return position != nullptr ? *position : -1;
    }

private:
    Routing routing_;
    Predecessors before_;
    ById<int> positions_;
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

    /// The routes that an order may take. None for an orphan.
    std::span<const RouteEntry> routes_of(const v1::Order& order);

    /// Rule 4: the working time within `span` of a step's RUN or SETUP phase. `machine` may be null.
    /// The result lasts until the next call.
    const Spans& working_time(const MachineEntry* machine, const v1::Step& step, v1::Use::Phase phase, Span span);

private:
    void keep_open(OpenHours* hours);

    ById<OpenHours> calendars_;
    ById<ChangeoverIndex> changeovers_;
    ById<MachineEntry> machines_;
    ById<ResourceEntry> resources_;
    ById<std::vector<RouteEntry>> routes_;
    std::deque<RouteEntry> own_routes_;
    bool any_resource_calendar_ = false;
    Spans open_;
    Spans narrowed_;
};

}  // namespace takt::checking
