#include "daemon/http/stream_updates.h"

#include <set>
#include <utility>

#include "core/model/defaults.h"
#include "core/planner/explain/uses.h"

namespace takt {
namespace {

/// How many feed items wait for a listener that has stalled.
constexpr std::uint64_t kFeedSlots = 64;

template <typename Message>
std::shared_ptr<const Message> shared_message(Message message) {
    return std::make_shared<const Message>(std::move(message));
}

struct BulletinKinds {
    const char* condition;
    const char* list;
};

BulletinKinds bulletin_kinds_of(const v1::DispatchList& list) {
    if (list.outside()) return {"", "outside"};
    return list.person().empty() ? BulletinKinds{"machine", "dispatch"} : BulletinKinds{"absence", "person"};
}

/// By the key of each machine and person: its breakdown, or else the downtime that it is in or comes to next.
std::map<std::string, const v1::Downtime*> foremost_downtimes(const v1::Scenario& state) {
    std::map<std::string, const v1::Downtime*> foremost;
    for (const v1::Downtime& downtime : state.downtimes()) {
        if (to_time(downtime.end()) <= to_time(state.now())) continue;
        const ListOwner owner = downtime.resource().empty() ? ListOwner{ListOwner::Kind::kMachine, downtime.machine()}
                                                            : ListOwner{ListOwner::Kind::kPerson, downtime.resource()};
        const v1::Downtime*& chosen = foremost[owner.key()];
        if (chosen == nullptr ||
            (!chosen->breakdown() && (downtime.breakdown() || to_time(downtime.start()) < to_time(chosen->start())))) {
            chosen = &downtime;
        }
    }
    return foremost;
}

}  // namespace

std::vector<Bulletin> StreamUpdates::collect(bool heartbeat) {
    std::vector<Bulletin> news;
    if (!service_.has_started()) return news;
    const bool is_new_plan = std::exchange(plan_version_, service_.plan()->version()) != service_.plan()->version();
    if (is_new_plan) add_plant(service_.lists(), news);
    if (is_new_plan || heartbeat) news.push_back({.kind = "clock", .message = shared_message(service_.heartbeat())});
    if (is_new_plan) {
        add_lists(service_.lists(), news);
        news.push_back({.kind = "plan", .message = shared_message(service_.summary())});
    }
    if (std::exchange(proposal_, service_.proposal()) != service_.proposal()) {
        news.push_back({.kind = "proposal", .message = proposal_});
    }
    add_feed(news);
    return news;
}

std::vector<Bulletin> StreamUpdates::collect_lists(const DispatchLists& lists) {
    std::vector<Bulletin> news;
    if (!service_.has_started()) return news;
    // A page reads a list by the plant's time zone and the clock.
    add_plant(lists, news);
    news.push_back({.kind = "clock", .message = shared_message(service_.heartbeat())});
    add_lists(lists, news);
    return news;
}

void StreamUpdates::add_plant(const DispatchLists& lists, std::vector<Bulletin>& news) {
    const v1::Plant& plant = service_.state().plant();
    v1::PlantOutline outline;
    outline.set_id(plant.id());
    outline.set_time_zone(plant.time_zone());
    outline.mutable_default_downtime()->set_seconds(default_downtime_of(plant.policy()));
    outline.set_dispatch_length(dispatch_length_of(plant.policy()));
    for (const v1::Machine& machine : plant.machines()) {
        v1::PlantOutline::MachineName& name = *outline.add_machines();
        name.set_id(machine.id());
        name.set_name(machine.name());
        name.set_group(machine.group());
        name.set_cleaning(machine.has_cleaning());
    }
    for (const v1::Resource& resource : plant.resources()) {
        if (!is_person(resource)) continue;
        v1::PlantOutline::PersonName& name = *outline.add_people();
        name.set_id(resource.id());
        name.set_name(resource.name());
    }
    outline.set_outside(lists.contains(ListOwner{ListOwner::Kind::kOutside}.key()));
    if (const std::string bytes = outline.SerializeAsString(); std::exchange(plant_outline_, bytes) != bytes) {
        news.push_back({.kind = "plant", .message = shared_message(std::move(outline))});
    }
}

void StreamUpdates::add_lists(const DispatchLists& lists, std::vector<Bulletin>& news) {
    const std::map<std::string, const v1::Downtime*> downtimes = foremost_downtimes(service_.state());
    std::set<std::string_view> setting_up;
    for (const v1::MachineState& latest : service_.state().machine_states()) {
        if (latest.state() == v1::MachineState::SETUP) setting_up.insert(latest.machine());
    }
    for (const auto& [key, list] : lists) {
        ListNews& told = told_[key];
        const BulletinKinds kinds = bulletin_kinds_of(*list);
        v1::MachineCondition condition;
        condition.set_machine(list->machine());
        condition.set_person(list->person());
        condition.set_setting_up(setting_up.contains(list->machine()));
        if (const auto found = downtimes.find(key); found != downtimes.end())
            *condition.mutable_downtime() = *found->second;
        // The work on no machine has no condition, and so never differs in it.
        if (const std::string bytes = condition.SerializeAsString(); std::exchange(told.condition, bytes) != bytes) {
            news.push_back({.kind = kinds.condition, .list = key, .message = shared_message(std::move(condition))});
        }
        if (std::exchange(told.list, list) != list) news.push_back({.kind = kinds.list, .list = key, .message = list});
    }
    std::erase_if(told_, [&](const auto& told) {
        if (lists.contains(told.first)) return false;
        const BulletinKinds kinds = bulletin_kinds_of(*told.second.list);
        for (const char* kind : {kinds.condition, kinds.list}) news.push_back({.kind = kind, .list = told.first});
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
