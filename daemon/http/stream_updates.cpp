#include "daemon/http/stream_updates.h"

#include <utility>

#include "core/model/defaults.h"

namespace takt {
namespace {

/// How many feed items wait for a listener that has stalled.
constexpr std::uint64_t kFeedSlots = 64;

template <typename Message>
std::shared_ptr<const Message> shared_message(Message message) {
    return std::make_shared<const Message>(std::move(message));
}

v1::MachineCondition condition_of(const v1::Scenario& state, const std::string& machine) {
    v1::MachineCondition condition;
    condition.set_machine(machine);
    for (const v1::Downtime& downtime : state.downtimes()) {
        if (downtime.machine() != machine || to_time(downtime.end()) <= to_time(state.now())) continue;
        const v1::Downtime& chosen = condition.downtime();
        const bool comes_first = downtime.breakdown() || to_time(downtime.start()) < to_time(chosen.start());
        if (!condition.has_downtime() || (comes_first && !chosen.breakdown())) *condition.mutable_downtime() = downtime;
    }
    return condition;
}

}  // namespace

std::vector<Bulletin> StreamUpdates::collect(bool heartbeat) {
    std::vector<Bulletin> news;
    if (!service_.has_started()) return news;
    const bool is_new_plan = std::exchange(plan_version_, service_.plan()->version()) != service_.plan()->version();
    if (is_new_plan) add_plant(news);
    if (is_new_plan || heartbeat) news.push_back({.kind = "clock", .message = shared_message(service_.heartbeat())});
    if (is_new_plan) {
        add_machines(news);
        news.push_back({.kind = "plan", .message = shared_message(service_.summary())});
    }
    if (std::exchange(proposal_, service_.proposal()) != service_.proposal()) {
        news.push_back({.kind = "proposal", .message = proposal_});
    }
    add_feed(news);
    return news;
}

void StreamUpdates::add_plant(std::vector<Bulletin>& news) {
    const v1::Plant& plant = service_.state().plant();
    v1::PlantOutline outline;
    outline.set_id(plant.id());
    outline.set_time_zone(plant.time_zone());
    outline.mutable_default_downtime()->set_seconds(default_downtime_of(plant.policy()));
    for (const v1::Machine& machine : plant.machines()) {
        v1::PlantOutline::MachineName& name = *outline.add_machines();
        name.set_id(machine.id());
        name.set_name(machine.name());
    }
    if (const std::string bytes = outline.SerializeAsString(); std::exchange(plant_outline_, bytes) != bytes) {
        news.push_back({.kind = "plant", .message = shared_message(std::move(outline))});
    }
}

void StreamUpdates::add_machines(std::vector<Bulletin>& news) {
    const DispatchLists& lists = service_.lists();
    for (const auto& [machine, list] : lists) {
        MachineNews& told = machines_[machine];
        v1::MachineCondition condition = condition_of(service_.state(), machine);
        if (const std::string bytes = condition.SerializeAsString(); std::exchange(told.condition, bytes) != bytes) {
            news.push_back({.kind = "machine", .machine = machine, .message = shared_message(std::move(condition))});
        }
        if (std::exchange(told.list, list) != list) {
            news.push_back({.kind = "dispatch", .machine = machine, .message = list});
        }
    }
    std::erase_if(machines_, [&](const auto& told) {
        if (lists.contains(told.first)) return false;
        for (const char* kind : {"machine", "dispatch"}) news.push_back({.kind = kind, .machine = told.first});
        return true;
    });
}

void StreamUpdates::add_feed(std::vector<Bulletin>& news) {
    for (const std::shared_ptr<const v1::FeedItem>& item : service_.event_feed().items()) {
        if (item->number() <= feed_number_) continue;
        feed_number_ = item->number();
        news.push_back({.kind = "feed", .slot = feed_number_ % kFeedSlots, .message = item, .is_kept = false});
    }
}

}  // namespace takt
