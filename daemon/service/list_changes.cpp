#include "daemon/service/list_changes.h"

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "core/model/defaults.h"

namespace takt {
namespace {

/// A start that moves by less is not worth an operator's glance.
constexpr Seconds kNotableShift = 15 * kMinute;
/// How long a change stays in the list, for an operator who was not looking.
constexpr Seconds kChangeLifetime = 30 * kMinute;

template <typename First, typename Second>
bool is_same_operation(const First& first, const Second& second) {
    return lot_of(first) == lot_of(second) && first.order() == second.order() && first.step() == second.step() &&
           part_of(first) == part_of(second);
}

/// The position of an operation among entries or changes, or -1.
template <typename Items, typename Item>
int position_in(const Items& items, const Item& wanted) {
    const auto found = std::ranges::find_if(items, [&](const auto& item) { return is_same_operation(item, wanted); });
    return found == items.end() ? -1 : static_cast<int>(found - items.begin());
}

bool is_shift(const v1::ListChange& change) {
    return change.kind() == v1::ListChange::LATER || change.kind() == v1::ListChange::EARLIER;
}

Seconds shift_in(const v1::ListChange& change) {
    return (change.kind() == v1::ListChange::EARLIER ? -1 : 1) * change.by().seconds();
}

/// What is left of an earlier shift once the job has moved by `since`. Zero if it has returned.
Seconds remaining_shift(const v1::ListChange& change, Seconds since) {
    const Seconds before = shift_in(change);
    const Seconds left = before > 0 ? std::min(before, before + since) : std::min(-before, -before - since);
    return left >= kNotableShift ? left : 0;
}

/// Two shifts in one direction add up. A job that is back where it was has no news, of its going or of its coming.
void add_up_shifts(const v1::ListChange& older, int newer, v1::DispatchList& list) {
    const Seconds total = std::abs(shift_in(older) + shift_in(list.changes(newer)));
    if (total < kNotableShift) {
        list.mutable_changes()->DeleteSubrange(newer, 1);
    } else if (older.kind() == list.changes(newer).kind()) {
        list.mutable_changes(newer)->mutable_by()->set_seconds(total);
    }
}

}  // namespace

ListChanges::ListChanges(const DispatchLists& before, const PlanRows& plan, const ReplanCauses& causes)
    : ListChanges(before, plan, causes, {}) {}

ListChanges::ListChanges(const DispatchLists& before, const PlanRows& excerpt, const ReplanCauses& causes,
                         OrderFinder find_order)
    : before_(before),
      plan_(excerpt),
      find_order_(std::move(find_order)),
      wording_(plan_.scenario()),
      now_(to_time(plan_.scenario().now())) {
    constexpr std::size_t kMostCauses = 64;
    for (const bool routine : {false, true}) {
        for (const auto& [event, cause] : causes) {
            if (is_routine(cause) == routine && causes_.size() < kMostCauses) causes_.push_back(&cause);
        }
    }
}

bool ListChanges::mark(v1::DispatchList& list) const {
    const auto earlier = before_.find(ListOwner::of(list).key());
    if (earlier == before_.end() || causes_.empty()) return true;
    mark_entries(*earlier->second, list);
    if (!mark_departures(*earlier->second, list)) return false;
    keep_recent(*earlier->second, list);
    return true;
}

void ListChanges::mark_entries(const v1::DispatchList& earlier, v1::DispatchList& list) const {
    std::vector<int> places;
    std::vector<std::size_t> ranks;
    for (const v1::DispatchEntry& entry : list.entries()) {
        places.push_back(position_in(earlier.entries(), entry));
        if (places.back() >= 0) ranks.push_back(places.back());
    }
    const std::vector<bool> kept = kept_in_place(ranks);
    const bool was_full = is_full(earlier);
    std::size_t met = 0;
    for (int position = 0; position < list.entries_size(); ++position) {
        const v1::DispatchEntry& entry = list.entries(position);
        const int place = places[position];
        if (place >= 0) ++met;
        if (entry.state() == v1::DispatchEntry::RUNNING) continue;
        if (place < 0) {
            // Work that comes into view at the end of a full list has not moved.
            const bool comes_into_view = was_full && met == ranks.size();
            if (comes_into_view && cause_for(entry).order() != entry.order()) continue;
            add(list, v1::ListChange::ADDED, entry, list.person().empty() ? earlier_machine_of(entry) : "");
        } else if (!kept[met - 1]) {
            const auto was_ahead =
                std::ranges::count_if(ranks, [&](std::size_t rank) { return std::cmp_less(rank, place); });
            add(list, std::cmp_less(met - 1, was_ahead) ? v1::ListChange::MOVED_UP : v1::ListChange::MOVED_DOWN, entry);
        } else if (const Seconds shift = to_time(entry.start()) - to_time(earlier.entries(place).start());
                   std::abs(shift) >= kNotableShift && !is_routine(cause_for(entry))) {
            add(list, shift > 0 ? v1::ListChange::LATER : v1::ListChange::EARLIER, entry)
                .mutable_by()
                ->set_seconds(std::abs(shift));
        }
    }
}

bool ListChanges::mark_departures(const v1::DispatchList& earlier, v1::DispatchList& list) const {
    bool stays_behind = false;
    for (int position = earlier.entries_size() - 1; position >= 0; --position) {
        const v1::DispatchEntry& entry = earlier.entries(position);
        if (position_in(list.entries(), entry) >= 0) {
            stays_behind = true;
            continue;
        }
        OrderRows left_out;
        const OrderRows& order = order_with_id(entry.order(), left_out);
        const v1::Progress* fact = order.fact(entry);
        if (entry.auxiliary() || (fact != nullptr && is_done(*fact))) continue;
        // A turn at work under way comes to its end by itself.
        if (!list.person().empty() && fact != nullptr) continue;
        const v1::Operation* row = order.find(entry);
        const bool is_open = order.order != nullptr && !order.order->hold() && order.unplanned_reason == nullptr;
        if (row == nullptr && find_order_ && is_open) {
            if (stays_behind || !is_full(list)) return false;
        } else if (row == nullptr || !still_belongs(*row, entry, list)) {
            add(list, v1::ListChange::REMOVED, entry, row == nullptr || !list.person().empty() ? "" : row->machine());
        } else if (stays_behind) {
            add(list, v1::ListChange::MOVED_DOWN, entry);
        }
    }
    return true;
}

void ListChanges::keep_recent(const v1::DispatchList& earlier, v1::DispatchList& list) const {
    const std::int64_t most = 2 * std::int64_t{dispatch_length_of(plan_.scenario().plant().policy())};
    for (const v1::ListChange& change : earlier.changes()) {
        if (to_time(change.time()) + kChangeLifetime <= now_ || list.changes_size() >= most) continue;
        OrderRows left_out;
        const v1::Progress* fact = order_with_id(change.order(), left_out).fact(change);
        if (fact != nullptr && !is_paused(*fact)) continue;
        const int newer = position_in(list.changes(), change);
        v1::ListChange kept = change;
        *kept.mutable_cause() = renewed_cause(change);
        kept.set_reason(wording_.describe(kept.cause()));
        if (is_shift(change)) {
            const int was = position_in(earlier.entries(), change);
            const int is = position_in(list.entries(), change);
            if (was < 0 || is < 0) continue;
            const Seconds since = to_time(list.entries(is).start()) - to_time(earlier.entries(was).start());
            if (newer >= 0 && is_shift(list.changes(newer))) add_up_shifts(change, newer, list);
            kept.mutable_by()->set_seconds(remaining_shift(change, since));
            if (kept.by().seconds() == 0) continue;
        }
        if (newer < 0) *list.add_changes() = std::move(kept);
    }
}

v1::Cause ListChanges::renewed_cause(const v1::ListChange& change) const {
    v1::Cause cause = change.cause();
    if (cause.kind() != v1::Cause::BREAKDOWN || !cause.has_until()) return cause;
    cause.clear_until();
    cause.clear_assumed();
    return breakdown_of(plan_.scenario(), cause.machine()).value_or(cause);
}

bool ListChanges::has_stale_news(const std::string& key) const {
    const auto earlier = before_.find(key);
    return earlier != before_.end() && !causes_.empty() &&
           std::ranges::any_of(earlier->second->changes(), [&](const v1::ListChange& change) {
               return change.cause().kind() == v1::Cause::BREAKDOWN &&
                      renewed_cause(change).SerializeAsString() != change.cause().SerializeAsString();
           });
}

v1::ListChange& ListChanges::add(v1::DispatchList& list, v1::ListChange::Kind kind, const v1::DispatchEntry& entry,
                                 const std::string& other_machine) const {
    v1::ListChange& change = *list.add_changes();
    change.set_kind(kind);
    change.set_order(entry.order());
    change.set_step(entry.step());
    change.set_lot(lot_of(entry));
    if (entry.has_part()) change.set_part(entry.part());
    change.set_machine(other_machine);
    // The optimizer may take work off a broken machine well after the event that reported it.
    const std::string& left = kind == v1::ListChange::ADDED ? other_machine : list.machine();
    const std::optional<v1::Cause> breakdown =
        other_machine.empty() ? std::nullopt : breakdown_of(plan_.scenario(), left);
    const v1::Cause& cause = cause_for(entry);
    *change.mutable_cause() = breakdown && is_routine(cause) ? *breakdown : cause;
    change.set_reason(wording_.describe(change.cause()));
    change.set_version(list.version());
    change.mutable_time()->set_seconds(now_);
    return change;
}

const v1::Cause& ListChanges::cause_for(const v1::DispatchEntry& entry) const {
    const auto bearing = [&](const v1::Cause* cause) {
        return std::tuple(!is_routine(*cause), cause->order() == entry.order(), cause->machine() == entry.machine(),
                          cause->kind() == v1::Cause::BREAKDOWN || cause->kind() == v1::Cause::ABSENCE);
    };
    return **std::ranges::max_element(causes_, {}, bearing);
}

bool ListChanges::still_belongs(const v1::Operation& row, const v1::DispatchEntry& entry,
                                const v1::DispatchList& list) const {
    if (list.person().empty()) return row.machine() == list.machine();
    const v1::Operation& lead = row.load() == 0 ? row : *plan_.load_of(row).front();
    const auto is_named = [&](const v1::DispatchEntry::Turn& turn) {
        return turn.resource() == list.person() && turn.skill().empty();
    };
    return std::ranges::count(lead.assignments(), list.person(), &v1::Assignment::resource) > 0 ||
           (row.option() == entry.option() && std::ranges::any_of(entry.people(), is_named));
}

std::string ListChanges::earlier_machine_of(const v1::DispatchEntry& entry) const {
    if (entry.auxiliary()) return "";
    for (const auto& [key, list] : before_) {
        if (list->machine().empty()) continue;
        const int position = position_in(list->entries(), entry);
        if (position >= 0 && !list->entries(position).auxiliary()) return list->machine();
    }
    return "";
}

const OrderRows& ListChanges::order_with_id(const std::string& id, OrderRows& left_out) const {
    const OrderRows& known = plan_.of_order(id);
    if (known.order != nullptr || !find_order_) return known;
    left_out.order = find_order_(id);
    return left_out;
}

bool ListChanges::is_full(const v1::DispatchList& list) const {
    return std::cmp_greater_equal(list.entries_size(), dispatch_length_of(plan_.scenario().plant().policy()));
}

}  // namespace takt
