#include <ranges>

#include "core/model/inspector.h"
#include "core/model/validate.h"
#include "core/state/counts.h"
#include "core/state/equipment.h"
#include "core/state/handlers.h"
#include "core/state/lots.h"
#include "core/state/setups.h"

namespace takt::folding {
namespace {

Seconds breakdown_step(const IndexedState& state) {
    return std::max<Seconds>(default_downtime_of(state.scenario().plant().policy()), 1);
}

v1::Downtime* breakdown_on(IndexedState& state, const std::string& machine) {
    for (v1::Downtime& downtime : state.downtimes()) {
        if (downtime.breakdown() && downtime.machine() == machine) return &downtime;
    }
    return nullptr;
}

void note_breakdown(IndexedState& state, const v1::MachineStatus& status, Time time) {
    v1::Downtime* breakdown = breakdown_on(state, status.machine());
    if (breakdown == nullptr) {
        breakdown = state.downtimes().Add();
        breakdown->set_machine(status.machine());
        breakdown->set_breakdown(true);
        *breakdown->mutable_start() = to_timestamp(time);
        *breakdown->mutable_end() = to_timestamp(time + breakdown_step(state));
    }
    const Time until = to_time(status.until());
    if (status.has_until() && until > to_time(breakdown->start())) {
        *breakdown->mutable_end() = to_timestamp(until);
        if (!state.follows_release_1()) *breakdown->mutable_estimate() = breakdown->end();
    } else if (status.no_estimate() && breakdown->has_estimate()) {
        breakdown->clear_estimate();
        *breakdown->mutable_end() = to_timestamp(time + breakdown_step(state));
    }
    if (!status.reason().empty()) breakdown->set_reason(status.reason());
}

Result<std::optional<Target>> operation_being_set_up(const IndexedState& state, const v1::MachineStatus& status) {
    if (status.state() != v1::MachineState::SETUP || (status.order().empty() && status.step().empty())) {
        return std::nullopt;
    }
    const Result<Target> target = require_target(state, naming_of("machine_status", status), RouteChoice::kFloors);
    if (!target) return pass_on(target);
    if (auto known = require_option("machine_status", *target, status.machine(), status.option()); !known) {
        return pass_on(known);
    }
    if (auto counted = require_count("machine_status", "quantity", status.quantity(), *target); !counted) {
        return pass_on(counted);
    }
    return *target;
}

bool is_same_downtime(const v1::Downtime& known, const v1::Downtime& named) {
    if (!named.id().empty()) return known.id() == named.id();
    return (named.cancelled() || known.id().empty()) && !known.breakdown() && known.machine() == named.machine() &&
           known.resource() == named.resource() && to_time(known.start()) == to_time(named.start()) &&
           (!named.has_end() || to_time(known.end()) == to_time(named.end()));
}

/// Whether work under way began before the downtime ended, and so may have been held up by it.
bool interrupts_work(const IndexedState& state, const v1::Downtime& downtime) {
    if (!downtime.resource().empty()) return state.under_way_since() < to_time(downtime.end());
    const std::multiset<Time>& began = state.work_on(downtime.machine()).under_way_since;
    return !began.empty() && *began.begin() < to_time(downtime.end());
}

}  // namespace

bool note_machine_state(IndexedState& state, const std::string& machine, v1::MachineState::State reported, Time time) {
    auto& states = state.machine_states();
    const auto found = std::ranges::find(states, machine, &v1::MachineState::machine);
    if (found != states.end() && time < to_time(found->time())) return false;
    state.effects().note_status(state.scenario(), machine);
    v1::MachineState& latest = found != states.end() ? *found : *states.Add();
    latest.set_machine(machine);
    latest.set_state(reported);
    *latest.mutable_time() = to_timestamp(time);
    if (reported == v1::MachineState::DOWN) return true;
    while (v1::Downtime* breakdown = breakdown_on(state, machine)) {
        breakdown->set_breakdown(false);
        breakdown->clear_estimate();
        *breakdown->mutable_end() = to_timestamp(time);
    }
    return true;
}

std::vector<SettledDowntime> settle_downtimes(IndexedState& state) {
    const Time now = state.now();
    std::vector<SettledDowntime> settled;
    auto& downtimes = state.downtimes();
    for (int position = downtimes.size() - 1; position >= 0; --position) {
        v1::Downtime& downtime = downtimes[position];
        const Time end = to_time(downtime.end());
        if (end > now) continue;
        if (downtime.breakdown()) {
            settled.push_back({position, downtime});
            const Seconds step = breakdown_step(state);
            *downtime.mutable_end() = to_timestamp(end + ((now - end) / step + 1) * step);
        } else if (end <= to_time(downtime.start()) || !interrupts_work(state, downtime)) {
            state.effects().note_removal(downtime, position);
            settled.push_back({position, std::move(downtime), true});
            downtimes.DeleteSubrange(position, 1);
        }
    }
    return settled;
}

void unsettle_downtimes(IndexedState& state, std::vector<SettledDowntime> settled) {
    auto& downtimes = state.downtimes();
    for (SettledDowntime& entry : std::views::reverse(settled)) {
        if (entry.is_dropped) {
            downtimes.Add();
            std::rotate(downtimes.pointer_begin() + entry.position, downtimes.pointer_end() - 1,
                        downtimes.pointer_end());
        }
        downtimes[entry.position] = std::move(entry.before);
    }
}

Result<> fold_status(IndexedState& state, const v1::MachineStatus& status, Time time) {
    if (auto known = require_machine(state, "machine_status", status.machine()); !known) return known;
    if (status.state() == v1::MachineState::UNSPECIFIED || !v1::MachineState::State_IsValid(status.state())) {
        return fail("machine_status.state: missing or unknown; expected RUNNING, IDLE, SETUP or DOWN");
    }
    if (auto valid = require_instant("machine_status.until", status.until()); !valid) return valid;
    const auto operation = operation_being_set_up(state, status);
    if (!operation) return pass_on(operation);

    if (!note_machine_state(state, status.machine(), status.state(), time)) return {};
    if (status.state() == v1::MachineState::DOWN) note_breakdown(state, status, time);
    if (const std::optional<Target>& target = *operation) begin_setup(state, *target, status, time);
    return {};
}

Result<> fold_set_up(IndexedState& state, const v1::SetUp& set_up, Time time) {
    if (auto known = require_machine(state, "set_up", set_up.machine()); !known) return known;
    Inspector inspector;
    inspector.required("set_up.set_up_for", set_up.has_set_up_for() || set_up.cleaned(),
                       R"(what the machine is set up for, or "cleaned": true)");
    inspector.names("set_up.set_up_for.attributes", set_up.set_up_for().attributes());
    if (!inspector.failed()) note_set_up(state, set_up, time);
    return inspector.result();
}

Result<> fold_downtime(IndexedState& state, const v1::Downtime& downtime) {
    if (!downtime.cancelled()) {
        if (auto valid = validate_downtime(state.plant_ids(), downtime); !valid) return valid;
    } else if (downtime.id().empty()) {
        Result<> known = downtime.resource().empty()
                             ? require_machine(state, "downtime", downtime.machine())
                             : require_resource(state, "downtime.resource", downtime.resource());
        if (!known) return known;
        if (!downtime.has_start()) {
            return fail("downtime.id: missing; expected an id, or the {} and the start",
                        downtime.resource().empty() ? "machine" : "resource");
        }
    }
    erase_where(state.downtimes(), [&](const v1::Downtime& known) { return is_same_downtime(known, downtime); });
    if (downtime.cancelled()) return {};
    v1::Downtime& added = *state.downtimes().Add();
    added = downtime;
    added.set_breakdown(false);
    added.clear_estimate();
    return {};
}

}  // namespace takt::folding
