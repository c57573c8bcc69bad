#include "daemon/service/views.h"

#include <google/protobuf/arena.h>

#include <algorithm>
#include <functional>

#include "core/planner/explain/uses.h"
#include "proto/json/binary.h"

namespace takt {
namespace {

/// On an arena, whose first block holds a list of the usual length: its hundreds of parts are made and freed at once.
std::shared_ptr<v1::DispatchList> new_list() {
    google::protobuf::ArenaOptions options;
    options.start_block_size = options.max_block_size = std::size_t{24} << 10;
    const auto arena = std::make_shared<google::protobuf::Arena>(options);
    return {arena, google::protobuf::Arena::CreateMessage<v1::DispatchList>(arena.get())};
}

/// The machines that the events name come first.
std::vector<const v1::Machine*> in_sending_order(std::vector<const v1::Machine*> machines, const ReplanCauses& causes) {
    ById<bool> is_named;
    for (const auto& [event, cause] : causes) is_named[cause.machine()] = true;
    std::ranges::stable_partition(machines,
                                  [&](const v1::Machine* machine) { return is_named.contains(machine->id()); });
    return machines;
}

std::vector<const v1::Machine*> all_machines(const v1::Plant& plant) {
    return {plant.machines().pointer_begin(), plant.machines().pointer_end()};
}

std::string serialized_changes(const v1::DispatchList& list) {
    v1::DispatchList only_changes;
    *only_changes.mutable_changes() = list.changes();
    return canonical_bytes(only_changes);
}

}  // namespace

void Views::begin_plan(std::uint64_t version, std::uint64_t sequence, const ReplanCauses& causes) {
    first_version_ = version_ = version;
    sequence_ = sequence;
    causes_ = &causes;
    lists_before_ = lists_;
    sent_early_.clear();
}

void Views::send_early_lists(const Excerpt& excerpt) {
    const PlanRows rows(excerpt);
    DispatchListBuilder builder(rows);
    const ListChanges changes(lists_before_, rows, *causes_,
                              [&](const std::string& id) { return statuses_.find_order(excerpt.state, id); });
    for (const v1::Machine* machine : in_sending_order(excerpt.machines, *causes_)) {
        if (sent_early_.contains(machine->id())) continue;
        Draft draft = draft_list(builder, *machine);
        if (draft.contents == contents_[draft.key]) continue;
        stamp(*draft.list);
        if (!changes.mark(*draft.list)) continue;
        send(std::move(draft));
        sent_early_.insert(machine->id());
    }
    if (on_lists_ && !sent_early_.empty()) on_lists_(lists_);
}

Time Views::update_lists(const PlanRows& rows, const ListVersions& stored) {
    DispatchListBuilder builder(rows);
    const ListChanges changes(lists_before_, rows, *causes_);
    Time next_change = correct_early_lists(builder, rows, changes);
    const auto update = [&](Draft draft) {
        next_change = std::min(next_change, draft.next_change);
        update_list(std::move(draft), changes, stored);
    };
    const v1::Plant& plant = rows.scenario().plant();
    for (const v1::Machine* machine : in_sending_order(all_machines(plant), *causes_)) {
        if (sent_early_.contains(machine->id())) continue;
        update(draft_list(builder, *machine));
    }
    std::size_t count = plant.machines_size();
    for (const v1::Resource& resource : plant.resources()) {
        if (!is_person(resource)) continue;
        update(draft_list([&](v1::DispatchList& list) { return builder.write_list(resource, list); }));
        ++count;
    }
    // Once there has been such work its list stays, so that a terminal finds it empty and not gone.
    const std::string outside = ListOwner{ListOwner::Kind::kOutside}.key();
    if (!rows.on_machine("").empty() || lists_.contains(outside) || stored.contains(outside)) {
        update(draft_list([&](v1::DispatchList& list) { return builder.write_outside_list(list); }));
        ++count;
    }
    if (lists_.size() != count) clear_removed_lists(plant);
    if (on_lists_ && changed_lists() > 0) on_lists_(lists_);
    lists_before_.clear();
    return next_change;
}

void Views::update_list(Draft draft, const ListChanges& changes, const ListVersions& stored) {
    if (draft.contents == contents_[draft.key] && !changes.has_stale_news(draft.key)) return;
    stamp(*draft.list);
    if (const auto known = stored.find(draft.key); known != stored.end()) {
        draft.list->set_version(known->second.version);
        draft.list->set_sequence(known->second.sequence);
        draft.list->MergeFromString(known->second.changes);
    }
    changes.mark(*draft.list);
    send(std::move(draft));
}

Time Views::correct_early_lists(DispatchListBuilder& builder, const PlanRows& rows, const ListChanges& changes) {
    Time next_change = kNever;
    for (const v1::Machine& machine : rows.scenario().plant().machines()) {
        if (!sent_early_.contains(machine.id())) continue;
        Draft draft = draft_list(builder, machine);
        next_change = std::min(next_change, draft.next_change);
        draft.list->set_version(first_version_);
        changes.mark(*draft.list);
        if (draft.contents == contents_[draft.key] && serialized_changes(*draft.list) == versions_[draft.key].changes) {
            continue;
        }
        // One version never names two contents.
        version_ = first_version_ + 1;
        draft.list->clear_changes();
        stamp(*draft.list);
        changes.mark(*draft.list);
        send(std::move(draft));
    }
    return next_change;
}

Views::Draft Views::draft_list(DispatchListBuilder& builder, const v1::Machine& machine) {
    return draft_list([&](v1::DispatchList& list) { return builder.write_list(machine, list); });
}

Views::Draft Views::draft_list(const std::function<Time(v1::DispatchList&)>& write) {
    Draft draft{.list = new_list()};
    draft.next_change = write(*draft.list);
    draft.key = ListOwner::of(*draft.list).key();
    draft.contents = canonical_bytes(*draft.list);
    return draft;
}

void Views::stamp(v1::DispatchList& list) const {
    list.set_version(version_);
    list.set_sequence(sequence_);
}

void Views::send(Draft draft) {
    const v1::DispatchList& list = *draft.list;
    publish(list);
    contents_[draft.key] = std::move(draft.contents);
    versions_[draft.key] = {list.version(), list.sequence(), serialized_changes(list)};
    lists_[draft.key] = draft.list;
}

void Views::publish(const v1::DispatchList& list) const {
    if (list.machine().empty()) {
        publisher_.publish_other_list(list);
    } else {
        publisher_.publish_list(list);
    }
}

void Views::clear_removed_lists(const v1::Plant& plant) {
    std::unordered_set<std::string> keys{ListOwner{ListOwner::Kind::kOutside}.key()};
    for (const v1::Machine& machine : plant.machines()) keys.insert(ListOwner{.id = machine.id()}.key());
    for (const v1::Resource& resource : plant.resources()) {
        if (is_person(resource)) keys.insert(ListOwner{ListOwner::Kind::kPerson, resource.id()}.key());
    }
    std::erase_if(lists_, [&](const auto& list) {
        if (keys.contains(list.first)) return false;
        if (const ListOwner owner = ListOwner::of(*list.second); owner.kind == ListOwner::Kind::kMachine) {
            publisher_.clear_list(owner.id);
        } else {
            publisher_.clear_other_list(owner);
        }
        versions_.erase(list.first);
        contents_.erase(list.first);
        return true;
    });
}

void Views::update_orders(const PlanRows& rows, std::uint64_t released_version) {
    statuses_.update(rows, version_, released_version);
}

void Views::republish() const {
    for (const auto& [key, list] : lists_) publish(*list);
    statuses_.republish();
}

std::uint32_t Views::changed_lists() const {
    return std::ranges::count_if(versions_, [&](const auto& list) { return list.second.version >= first_version_; });
}

}  // namespace takt
