#include <algorithm>
#include <set>

#include "core/check/rules.h"
#include "core/model/defaults.h"

namespace takt::checking {
namespace {

constexpr int kNoVisit = -1;

/// The first visit of each lot to one machine of a line. Lots are numbered densely across the line.
struct Visits {
    std::vector<std::pair<std::size_t, const Row*>> in_order;
    /// By lot: its place in `in_order`.
    std::vector<int> place;
};

std::vector<Visits> visits_of(const Audit& audit, const v1::Line& line) {
    std::unordered_map<std::uint64_t, std::size_t> numbers;
    std::vector<Visits> all;
    for (const std::string& id : line.machines()) {
        const MachineEntry* machine = audit.plant.machine(id);
        if (machine == nullptr) continue;
        Visits& visits = all.emplace_back();
        for (const Row* row : audit.sequences[machine->position]) {
            const auto order = static_cast<std::uint64_t>(row->owner - audit.orders.data());
            const std::size_t lot = numbers.try_emplace(order << 32U | row->lot, numbers.size()).first->second;
            visits.place.resize(numbers.size(), kNoVisit);
            if (visits.place[lot] != kNoVisit) continue;
            visits.place[lot] = static_cast<int>(visits.in_order.size());
            visits.in_order.emplace_back(lot, row);
        }
    }
    for (Visits& visits : all) visits.place.resize(numbers.size(), kNoVisit);
    return all;
}

/// Marks the lots that the floor has already put in opposite orders on two machines.
void mark_crossed(const Visits& first, const Visits& second, std::vector<bool>& crossed) {
    for (const auto& [one, one_row] : first.in_order) {
        if (!one_row->is_fact()) break;
        for (const auto& [other, other_row] : second.in_order) {
            if (!other_row->is_fact()) break;
            if (first.place[other] > first.place[one] && second.place[one] > second.place[other]) {
                crossed[one] = true;
                crossed[other] = true;
            }
        }
    }
}

/// Whether a lot that is under way has a step to come that can take it back up the line.
bool may_turn_back(const OrderEntry& owner, const v1::Progress& fact, const v1::Line& line) {
    const auto place_of = [&](const std::string& id) { return std::ranges::find(line.machines(), id); };
    const auto places_of = [&](const v1::Option& option) {
        std::vector places{place_of(option.machine())};
        for (const v1::Option::Auxiliary& also : option.also()) places.push_back(place_of(also.machine()));
        std::erase(places, line.machines().end());
        return places;
    };
    for (const RouteEntry& route : owner.routes) {
        const int position = route.find(fact.step());
        if (position < 0) continue;
        auto reached = place_of(fact.machine());
        if (reached == line.machines().end()) reached = line.machines().begin();
        for (const v1::Option& option : route.steps()[position].options()) {
            if (option.machine() != fact.machine()) continue;
            for (const auto place : places_of(option)) reached = std::max(reached, place);
        }
        for (const v1::Step& step : route.steps()) {
            const auto is_reported_done = [&](const v1::Progress& other) {
                return is_done(other) && lot_of(other) == lot_of(fact) && other.step() == step.id();
            };
            for (const v1::Option& option : step.options()) {
                const auto is_before = [&](auto place) { return place < reached; };
                if (std::ranges::any_of(places_of(option), is_before) &&
                    std::ranges::none_of(owner.order->progress(), is_reported_done)) {
                    return true;
                }
            }
        }
    }
    return false;
}

/// An excerpt may lack the visits that show two lots to have crossed. If any can have, all those under way count so.
void mark_possibly_crossed(const Audit& audit, const v1::Line& line, const std::vector<Visits>& all,
                           std::vector<bool>& crossed) {
    std::set<std::pair<const OrderEntry*, std::uint32_t>> under_way;
    bool is_possible = false;
    for (const OrderEntry& owner : audit.orders) {
        for (const v1::Progress& fact : owner.order->progress()) {
            if (is_done(fact)) continue;
            under_way.emplace(&owner, lot_of(fact));
            is_possible = is_possible || may_turn_back(owner, fact, line);
        }
    }
    if (!is_possible) return;
    for (const Visits& visits : all) {
        for (const auto& [lot, row] : visits.in_order) {
            if (under_way.contains({row->owner, row->lot})) crossed[lot] = true;
        }
    }
}

bool check_same_order(Audit& audit, const Visits& first, const Visits& second, const std::vector<bool>& crossed) {
    int reached = kNoVisit;
    for (const auto& [lot, row] : first.in_order) {
        const int place = second.place[lot];
        if (place == kNoVisit || crossed[lot]) continue;
        if (place < reached) {
            const Row& ahead = *second.in_order[place].second;
            const Row& behind = *second.in_order[reached].second;
            const Row& blamed = ahead.is_fact() ? behind : ahead;
            const Row& other = ahead.is_fact() ? ahead : behind;
            audit.flag(8, blamed, "changes places with {}#{} between {} and here, on a line", other.order->id(),
                       other.lot, row->machine_id());
            return false;
        }
        reached = place;
    }
    return true;
}

void check_line(Audit& audit, const v1::Line& line) {
    const std::vector<Visits> all = visits_of(audit, line);
    if (all.empty()) return;
    std::vector<bool> crossed(all.front().place.size());
    if (audit.is_excerpt) mark_possibly_crossed(audit, line, all, crossed);
    for (auto first = all.begin(); first != all.end(); ++first) {
        for (auto second = first + 1; second != all.end(); ++second) mark_crossed(*first, *second, crossed);
    }
    for (auto first = all.begin(); first != all.end(); ++first) {
        for (auto second = first + 1; second != all.end(); ++second) {
            if (!check_same_order(audit, *first, *second, crossed)) return;
        }
    }
}

}  // namespace

void check_lines(Audit& audit) {
    for (const v1::Line& line : audit.scenario.plant().lines()) check_line(audit, line);
}

}  // namespace takt::checking
