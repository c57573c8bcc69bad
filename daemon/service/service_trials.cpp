// The part of the Service that applies what a planner has tried.
#include "daemon/service/netting.h"
#include "daemon/service/service.h"
#include "proto/values/text.h"

namespace takt {

Service::Application Service::apply(const Trial& trial, v1::Schedule carried) {
    watch_clock();
    if (const auto changed = trial.footprint.difference_from(Footprint(trial.events, state())))
        return {v1::Ack::REJECTED, fmt::format("{} has been changed since", *changed)};
    std::optional<std::vector<v1::Event>> back = events_back_to(state(), trial.events);
    for (const v1::Event& event : trial.events) {
        const v1::Ack ack = ledger_.take({.id = event.id(), .event = event}, *plan(), wall_time());
        if (ack.status() == v1::Ack::ACCEPTED) continue;
        ledger_.abandon();
        if (ack.status() != v1::Ack::DUPLICATE) return {ack.status(), ack.error()};
        return {v1::Ack::REJECTED, fmt::format("event {} has been stored already", quote(event.id()))};
    }
    if (options_.netting) net_after_materials(ledger_, *plan());
    const Result<> stored =
        trial.events.empty() ? reserve(next_version()) : commit(causes_of(ledger_.pending_events(), state()));
    if (!stored) return {v1::Ack::RETRY, stored.error().message};

    Application applied;
    if (back) applied.undo = {*back, Footprint(*back, state()), plan()->SerializeAsString()};
    carried.set_version(plan()->version());
    Repair& repair = ask_for_repair(trial.events.empty() ? causes_of(v1::Cause::IMPROVED) : ReplanCauses());
    repair.chosen = std::make_shared<const v1::Schedule>(std::move(carried));
    repair.wakes_optimizer = true;
    start_job();
    return applied;
}

}  // namespace takt
