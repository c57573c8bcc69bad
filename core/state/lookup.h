#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/model/defaults.h"
#include "core/model/routing.h"
#include "core/state/indexed_state.h"
#include "proto/values/result.h"

/// Finds the things that events name.
namespace takt::folding {

/// The element of a repeated field with this id, or null.
template <typename Field>
auto* find_by_id(Field& field, const std::string& id) {
    const auto found = std::find_if(field.begin(), field.end(), [&](const auto& item) { return item.id() == id; });
    return found == field.end() ? nullptr : &*found;
}

template <typename Field, typename Predicate>
void erase_where(Field& field, Predicate predicate) {
    field.erase(std::remove_if(field.begin(), field.end(), predicate), field.end());
}

/// The error for an id that is none of `known`. `field` is its path in the event, `kind` what it should name.
tl::unexpected<Error> unknown_id(std::string_view field, std::string_view kind, const std::string& id,
                                 const std::vector<std::string_view>& known);

/// `event` is the event's kind, with which an error's path begins.
Result<const IndexedOrder*> require_order(const IndexedState& state, std::string_view event, const std::string& id);
Result<> require_machine(const IndexedState& state, std::string_view event, const std::string& id);
/// `field` is its path in the event.
Result<> require_resource(const IndexedState& state, std::string_view field, const std::string& id);

/// Refuses an instant that no plan can reach. `field` is its path in the event.
Result<> require_instant(std::string_view field, const google::protobuf::Timestamp& stamp);

/// The step's first option on this machine, or null.
inline const v1::Option* option_on(const v1::Step& step, const std::string& machine) {
    return find_option(step, machine, "");
}

/// The option that a report, a progress entry, a pin or a row names, or null.
template <typename Message>
const v1::Option* option_in(const v1::Step& step, const Message& message) {
    return find_option(step, message.machine(), message.option());
}

/// The option's machine and those that it holds through `also`. Empty for no machine.
std::vector<std::string> machines_held(const v1::Option& option);
/// The same for reported work, which may be on a machine that is no option.
std::vector<std::string> machines_held(const v1::Step& step, const v1::Progress& fact);

/// The step's uses and then the option's, as assignments count them. `option` may be null.
std::vector<const v1::Use*> uses_of(const v1::Step& step, const v1::Option* option);

inline bool has_begun(const v1::Progress& fact) { return fact.has_start() || fact.has_end(); }
inline bool has_free_lots(Routing routing) { return routing.route->min_lot() > 0; }
bool has_lot(const v1::Order& order, Routing routing, std::uint32_t lot);

/// Every step that comes before the one at `position`, directly or not, in listed order.
std::vector<int> ancestors_of(const Steps& steps, int position);

/// Every step that comes after it, likewise.
std::vector<int> descendants_of(const Steps& steps, int position);

/// How an event names an operation.
struct Naming {
    std::string_view event;
    std::string order;
    std::string route;
    std::string step;
    std::uint32_t lot = 1;
    std::string machine;
    std::uint32_t part = 1;
    std::string option;
};

template <typename Body>
Naming naming_of(std::string_view event, const Body& body) {
    Naming naming{
        .event = event, .order = body.order(), .step = body.step(), .lot = lot_of(body), .part = part_of(body)};
    if constexpr (requires { body.route(); }) naming.route = body.route();
    if constexpr (requires { body.option(); }) {
        naming.machine = body.machine();
        naming.option = body.option();
    }
    return naming;
}

/// One operation of an order in the state.
struct Target {
    const IndexedOrder* owner = nullptr;
    Routing routing;
    int position = 0;
    std::uint32_t lot = 1;
    std::uint32_t part = 1;

    [[nodiscard]] const v1::Order& order() const { return owner->order(); }
    [[nodiscard]] const v1::Step& step() const { return (*routing.steps)[position]; }
    /// What has been reported of it, or null.
    [[nodiscard]] const v1::Progress* fact() const { return owner->fact(step().id(), lot, part); }
    [[nodiscard]] const v1::Pin* pin() const { return owner->pin(step().id(), lot, part); }
    [[nodiscard]] Target at(int other_position, std::uint32_t other_lot) const {
        return {owner, routing, other_position, other_lot};
    }
    [[nodiscard]] Target in_part(std::uint32_t number) const { return {owner, routing, position, lot, number}; }
    /// What has been reported of all parts of its lot at its step.
    [[nodiscard]] std::vector<const v1::Progress*> parts() const { return owner->facts_at(step().id(), lot); }
    [[nodiscard]] bool is_paused() const { return fact() != nullptr && takt::is_paused(*fact()); }
    [[nodiscard]] bool has_begun() const { return fact() != nullptr && folding::has_begun(*fact()); }
    /// A free lot or a part, whose entry says how large it is.
    [[nodiscard]] bool has_own_size() const { return has_free_lots(routing) || step().has_split(); }

    /// Names it in a progress entry or a pin.
    template <typename Entry>
    void write_to(Entry& entry) const {
        entry.set_step(step().id());
        entry.set_lot(lot);
        if (step().has_split()) entry.set_part(part);
    }
};

/// Until work on an order has begun, the floor may take any route of its product, whichever the order names.
enum class RouteChoice { kOrders, kFloors };

Result<Target> require_target(const IndexedState& state, const Naming& naming, RouteChoice choice);

/// Refuses an option that the step does not have on the machine. An empty one is always right.
Result<> require_option(std::string_view event, const Target& target, const std::string& machine,
                        const std::string& option);

/// The operation that a progress entry is about, if the plant still has it.
std::optional<Target> target_of(const PlantIds& plant, const IndexedOrder& order, const v1::Progress& fact);

}  // namespace takt::folding
