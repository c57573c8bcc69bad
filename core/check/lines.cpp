#include <algorithm>

#include "core/check/rules.h"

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
