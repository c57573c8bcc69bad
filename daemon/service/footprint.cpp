#include "daemon/service/footprint.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "core/model/by_id.h"
#include "core/planner/explain/plan_rows.h"
#include "proto/json/binary.h"
#include "proto/values/text.h"

namespace takt {
namespace {

template <typename Items, typename IsWanted>
const typename Items::value_type* item_where(const Items& items, IsWanted is_wanted) {
    const auto found = std::ranges::find_if(items, is_wanted);
    return found == items.end() ? nullptr : &*found;
}

template <typename Items>
const typename Items::value_type* item_with_id(const Items& items, const std::string& id) {
    return item_where(items, [&](const auto& item) { return item.id() == id; });
}

/// Finds in a state what an event names.
class Belongings {
public:
    explicit Belongings(const v1::Scenario& state) : state_(state) {
        for (const v1::Order& order : state.orders()) orders_[order.id()] = &order;
    }

    [[nodiscard]] const v1::Order* order(const std::string& id) const {
        const v1::Order* const* found = find_in(orders_, id);
        return found == nullptr ? nullptr : *found;
    }

    [[nodiscard]] const v1::Pin* pin(const v1::Pinned& pinned) const {
        const v1::Order* owner = order(pinned.order());
        if (owner == nullptr) return nullptr;
        return item_where(owner->pins(), [&](const v1::Pin& pin) { return StepLotPart(pin) == StepLotPart(pinned); });
    }

    [[nodiscard]] const v1::Downtime* downtime(const v1::Downtime& named) const {
        return item_where(state_.downtimes(), [&](const v1::Downtime& known) {
            return known.id() == named.id() &&
                   (!named.id().empty() ||
                    (known.machine() == named.machine() && known.resource() == named.resource() &&
                     to_time(known.start()) == to_time(named.start())));
        });
    }

private:
    const v1::Scenario& state_;
    ById<const v1::Order*> orders_;
};

/// Null unless the event enters, changes or cancels an order.
const std::string* order_edited_by(const v1::Event& event) {
    if (event.has_order()) return &event.order().id();
    if (event.has_order_changed()) return &event.order_changed().order();
    return event.has_order_cancelled() ? &event.order_cancelled().order() : nullptr;
}

const v1::Pinned* pin_edited_by(const v1::Event& event) {
    if (event.has_pin()) return &event.pin();
    return event.has_unpin() ? &event.unpin() : nullptr;
}

template <typename Message>
void keep_what_people_set(Message& /*message*/) {}

void keep_what_people_set(v1::Order& order) {
    order.clear_progress();
    order.clear_pins();
    order.clear_route();
    order.clear_lots();
    order.clear_changed();
}

void keep_what_people_set(v1::Machine& machine) {
    machine.clear_set_up_for();
    machine.clear_soiled_since();
    machine.clear_last_load();
}

void keep_what_people_set(v1::Resource& resource) { resource.clear_mounted_on(); }

void keep_what_people_set(v1::Plant& plant) {
    for (v1::Machine& machine : *plant.mutable_machines()) keep_what_people_set(machine);
    for (v1::Resource& resource : *plant.mutable_resources()) keep_what_people_set(resource);
}

std::size_t mark_of_text(const std::string& text) { return std::hash<std::string>()(text) | 1U; }

template <typename Message>
std::size_t mark_of(const Message* message) {
    if (message == nullptr) return 0;
    Message copy = *message;
    keep_what_people_set(copy);
    return mark_of_text(canonical_bytes(copy));
}

/// Calls `note(kind, name, mark)` for each part of the plant that the event changes.
template <typename Note>
void mark_plant_parts(const v1::PlantChanged& changed, const v1::Plant& plant, Note note) {
    const auto mark_list = [&](const char* kind, const auto& known, const auto& put, const auto& removed) {
        for (const auto& item : put) note(kind, item.id(), mark_of(item_with_id(known, item.id())));
        for (const std::string& id : removed) note(kind, id, mark_of(item_with_id(known, id)));
    };
    const v1::PlantChanged::Removed& removed = changed.removed();
    mark_list("machine", plant.machines(), changed.machines(), removed.machines());
    mark_list("calendar", plant.calendars(), changed.calendars(), removed.calendars());
    mark_list("changeover", plant.changeovers(), changed.changeovers(), removed.changeovers());
    mark_list("resource", plant.resources(), changed.resources(), removed.resources());
    mark_list("line", plant.lines(), changed.lines(), removed.lines());
    const auto mark_route = [&](const auto& named) {
        const auto is_named = [&](const v1::Route& route) {
            return route.product() == named.product() && route.id() == named.id();
        };
        note("the route of", named.product() + (named.id().empty() ? "" : ", " + named.id()),
             mark_of(item_where(plant.routes(), is_named)));
    };
    std::ranges::for_each(changed.routes(), mark_route);
    std::ranges::for_each(removed.routes(), mark_route);
    const auto mark_holiday = [&](const std::string& first) {
        const auto is_named = [&](const v1::Holiday& holiday) { return holiday.first() == first; };
        note("the holiday", first, mark_of(item_where(plant.holidays(), is_named)));
    };
    for (const v1::Holiday& holiday : changed.holidays()) mark_holiday(holiday.first());
    std::ranges::for_each(removed.holidays(), mark_holiday);
    if (changed.has_objective()) note("the objective", "", mark_of(&plant.objective()));
    if (changed.has_policy() || !removed.policy().empty()) note("the policy", "", mark_of(&plant.policy()));
    if (changed.has_time_zone()) note("the time zone", "", mark_of_text(plant.time_zone()));
}

/// The plant as it is, and the downtimes that go when their machine or person does.
std::vector<v1::Event> plant_back(const v1::Scenario& state, const std::vector<v1::Event>& events) {
    std::vector<v1::Event> back(1);
    *back.front().mutable_plant() = state.plant();
    for (const v1::Downtime& downtime : state.downtimes()) {
        const auto removes_its_owner = [&](const v1::Event& event) {
            const v1::PlantChanged::Removed& removed = event.plant_changed().removed();
            if (!event.has_plant()) {
                return std::ranges::count(removed.machines(), downtime.machine()) > 0 ||
                       std::ranges::count(removed.resources(), downtime.resource()) > 0;
            }
            return item_with_id(event.plant().machines(), downtime.machine()) == nullptr &&
                   item_with_id(event.plant().resources(), downtime.resource()) == nullptr;
        };
        if (std::ranges::any_of(events, removes_its_owner)) *back.emplace_back().mutable_downtime() = downtime;
    }
    return back;
}

v1::Event order_back(const std::string& id, const v1::Order* was, bool is_cancelled) {
    v1::Event back;
    if (was == nullptr) {
        back.mutable_order_cancelled()->set_order(id);
        return back;
    }
    v1::Order& order = *back.mutable_order() = *was;
    order.clear_changed();
    // An order that is there keeps what the floor has reported by itself.
    if (!is_cancelled) order.clear_progress();
    return back;
}

v1::Event pin_back(v1::Pinned pinned, const v1::Pin* was) {
    v1::Event back;
    pinned.clear_start();
    if (was != nullptr) {
        pinned.set_machine(was->machine());
        pinned.set_option(was->option());
        if (was->has_start()) *pinned.mutable_start() = was->start();
    }
    *(was != nullptr ? back.mutable_pin() : back.mutable_unpin()) = std::move(pinned);
    return back;
}

}  // namespace

Footprint::Footprint(const std::vector<v1::Event>& events, const v1::Scenario& state, const v1::Plant& standards) {
    const Belongings known(state);
    const auto note = [&](const char* kind, const std::string& name, std::size_t mark) { marks_[{kind, name}] = mark; };
    for (const v1::Event& event : events) {
        if (const std::string* id = order_edited_by(event)) {
            const v1::Order* order = known.order(*id);
            note("order", *id, mark_of(order));
            // Cancelling is another matter once the floor has begun.
            if (event.has_order_cancelled())
                note("the progress of order", *id, order != nullptr && !order->progress().empty() ? 1 : 0);
        }
        if (const v1::Pinned* pin = pin_edited_by(event)) {
            note("the pin of",
                 fmt::format("{}, step {}, lot {}, part {}", pin->order(), pin->step(), lot_of(*pin), part_of(*pin)),
                 mark_of(known.pin(*pin)));
        }
        if (const v1::Downtime& downtime = event.downtime(); event.has_downtime()) {
            const std::string owner = downtime.machine() + downtime.resource();
            note("downtime",
                 downtime.id().empty() ? owner + " " + format_instant(to_time(downtime.start())) : downtime.id(),
                 mark_of(known.downtime(downtime)));
        }
        if (event.has_material())
            note("material", event.material().id(), mark_of(item_with_id(state.materials(), event.material().id())));
        if (event.has_plant()) note("the plant", "", mark_of(&standards));
        if (event.has_plant_changed()) mark_plant_parts(event.plant_changed(), standards, note);
    }
}

std::optional<std::string> Footprint::difference_from(const Footprint& later) const {
    const auto differing = std::ranges::mismatch(marks_, later.marks_).in1;
    if (differing == marks_.end()) return std::nullopt;
    const auto& [kind, name] = differing->first;
    return name.empty() ? kind : kind + " " + quote(name);
}

std::optional<std::vector<v1::Event>> events_back_to(const v1::Scenario& state, const std::vector<v1::Event>& events) {
    const auto changes_plant = [](const v1::Event& event) { return event.has_plant() || event.has_plant_changed(); };
    std::vector<v1::Event> back;
    if (std::ranges::any_of(events, changes_plant)) back = plant_back(state, events);
    std::set<std::string_view> cancelled;
    for (const v1::Event& event : events) {
        if (event.has_order_cancelled()) cancelled.insert(event.order_cancelled().order());
    }
    const Belongings known(state);
    std::set<std::string_view> restored;
    for (const v1::Event& event : events) {
        if (const std::string* id = order_edited_by(event)) {
            if (restored.insert(*id).second) back.push_back(order_back(*id, known.order(*id), cancelled.contains(*id)));
        } else if (const v1::Pinned* pin = pin_edited_by(event)) {
            if (known.order(pin->order()) != nullptr) back.push_back(pin_back(*pin, known.pin(*pin)));
        } else if (event.has_downtime()) {
            const v1::Downtime* was = known.downtime(event.downtime());
            if (was != nullptr && was->breakdown()) return std::nullopt;
            v1::Downtime& downtime = *back.emplace_back().mutable_downtime() = was != nullptr ? *was : event.downtime();
            downtime.set_cancelled(was == nullptr);
        } else if (event.has_material()) {
            const v1::Material* was = item_with_id(state.materials(), event.material().id());
            if (was == nullptr) return std::nullopt;
            *back.emplace_back().mutable_material() = *was;
        } else if (!changes_plant(event)) {
            return std::nullopt;
        }
    }
    return back;
}

}  // namespace takt
