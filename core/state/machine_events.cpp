#include "core/model/validate.h"
#include "core/state/handlers.h"
#include "core/state/lots.h"
#include "core/state/setups.h"

namespace takt::folding {
namespace {

Seconds breakdown_step(const v1::Scenario& state) {
    return std::max<Seconds>(default_downtime_of(state.plant().policy()), 1);
}

v1::Downtime* breakdown_on(v1::Scenario& state, const std::string& machine) {
    for (v1::Downtime& downtime : *state.mutable_downtimes()) {
        if (downtime.breakdown() && downtime.machine() == machine) return &downtime;
    }
    return nullptr;
}

void note_breakdown(v1::Scenario& state, const v1::MachineStatus& status, Time time) {
    v1::Downtime* breakdown = breakdown_on(state, status.machine());
    if (breakdown == nullptr) {
        breakdown = state.add_downtimes();
        breakdown->set_machine(status.machine());
        breakdown->set_breakdown(true);
        *breakdown->mutable_start() = to_timestamp(time);
        *breakdown->mutable_end() = to_timestamp(time + breakdown_step(state));
    }
    const Time until = to_time(status.until());
    if (status.has_until() && until > to_time(breakdown->start())) *breakdown->mutable_end() = to_timestamp(until);
    if (!status.reason().empty()) breakdown->set_reason(status.reason());
}

Result<std::optional<Target>> operation_being_set_up(v1::Scenario& state, const v1::MachineStatus& status) {
    if (status.state() != v1::MachineState::SETUP || (status.order().empty() && status.step().empty())) {
        return std::nullopt;
    }
    const Result<Target> target = require_target(
        state, {"machine_status", status.order(), status.route(), status.step(), lot_of(status), status.machine()},
        RouteChoice::kFloors);
    if (!target) return pass_on(target);
    if (auto counted = require_count("machine_status", "quantity", status.quantity(), *target); !counted) {
        return pass_on(counted);
    }
    return *target;
}

bool is_same_downtime(const v1::Downtime& known, const v1::Downtime& named) {
    if (!named.id().empty()) return known.id() == named.id();
    return (named.cancelled() || known.id().empty()) && !known.breakdown() && known.machine() == named.machine() &&
           to_time(known.start()) == to_time(named.start()) &&
           (!named.has_end() || to_time(known.end()) == to_time(named.end()));
}

/// Whether work under way on the machine began before the downtime ended, and so was held up by it.
bool interrupts_work(const v1::Scenario& state, const v1::Downtime& downtime) {
    return std::ranges::any_of(state.orders(), [&](const v1::Order& order) {
        return std::ranges::any_of(order.progress(), [&](const v1::Progress& fact) {
            return !is_done(fact) && fact.machine() == downtime.machine() &&
                   to_time(fact.has_start() ? fact.start() : fact.setup_start()) < to_time(downtime.end());
        });
    });
}

}  // namespace

bool note_machine_state(v1::Scenario& state, const std::string& machine, v1::MachineState::State reported, Time time) {
    auto& states = *state.mutable_machine_states();
    const auto found = std::ranges::find(states, machine, &v1::MachineState::machine);
    if (found != states.end() && time < to_time(found->time())) return false;
    v1::MachineState& latest = found != states.end() ? *found : *states.Add();
    latest.set_machine(machine);
    latest.set_state(reported);
    *latest.mutable_time() = to_timestamp(time);
    if (reported == v1::MachineState::DOWN) return true;
    while (v1::Downtime* breakdown = breakdown_on(state, machine)) {
        breakdown->set_breakdown(false);
        *breakdown->mutable_end() = to_timestamp(time);
    }
    return true;
}

void settle_downtimes(v1::Scenario& state) {
    const Time now = to_time(state.now());
    auto& downtimes = *state.mutable_downtimes();
    for (int index = downtimes.size() - 1; index >= 0; --index) {
        v1::Downtime& downtime = downtimes[index];
        const Time end = to_time(downtime.end());
        if (end > now) continue;
        if (downtime.breakdown()) {
            const Seconds step = breakdown_step(state);
            *downtime.mutable_end() = to_timestamp(end + ((now - end) / step + 1) * step);
        } else if (end <= to_time(downtime.start()) || !interrupts_work(state, downtime)) {
            downtimes.DeleteSubrange(index, 1);
        }
    }
}

Result<> fold_status(v1::Scenario& state, const v1::MachineStatus& status, Time time) {
    if (auto known = require_machine(state.plant(), "machine_status", status.machine()); !known) return known;
    if (status.state() == v1::MachineState::UNSPECIFIED || !v1::MachineState::State_IsValid(status.state())) {
        return fail("machine_status.state: missing or unknown; expected RUNNING, IDLE, SETUP or DOWN");
    }
    if (auto valid = require_instant("machine_status.until", status.until()); !valid) return valid;
    const auto operation = operation_being_set_up(state, status);
    if (!operation) return pass_on(operation);

    if (!note_machine_state(state, status.machine(), status.state(), time)) return {};
    if (status.state() == v1::MachineState::DOWN) note_breakdown(state, status, time);
    if (const std::optional<Target>& target = *operation) {
        begin_setup(state, *target, status.machine(),
                    status.has_quantity() ? std::optional(status.quantity()) : std::nullopt, time);
    }
    return {};
}

Result<> fold_downtime(v1::Scenario& state, const v1::Downtime& downtime) {
    if (!downtime.cancelled()) {
        if (auto valid = validate_downtime(state.plant(), downtime); !valid) return valid;
    } else if (downtime.id().empty()) {
        if (auto known = require_machine(state.plant(), "downtime", downtime.machine()); !known) return known;
        if (!downtime.has_start()) return fail("downtime.id: missing; expected an id, or the machine and the start");
    }
    erase_where(*state.mutable_downtimes(),
                [&](const v1::Downtime& known) { return is_same_downtime(known, downtime); });
    if (downtime.cancelled()) return {};
    v1::Downtime& added = *state.add_downtimes();
    added = downtime;
    added.set_breakdown(false);
    return {};
}

}  // namespace takt::folding
