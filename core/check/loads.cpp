#include <tuple>

#include "core/check/rules.h"

namespace takt::checking {
namespace {

auto times_of(const Row& row) { return std::tie(row.setup_start, row.setup_end, row.start, row.end, row.leave); }

const std::string& family_of_row(const Row& row) { return family_of(*row.order, row.route->route(), *row.step); }

void check_load(Audit& audit, const Load& load) {
    const Row& first = *load.front();
    const double capacity = first.machine->machine->load().capacity();
    double filled = 0;
    bool is_overfull = false;
    for (const Row* row : load) {
        if (times_of(*row) != times_of(first)) audit.flag(14, *row, "has other times than the first of its load");
        if (row->running != first.running) audit.flag(14, row->running ? first : *row, "joins a load that has started");
        if (first.running) continue;
        if (family_of_row(*row) != family_of_row(first))
            audit.flag(14, *row, "is of family {}, in a load of {}", family_of_row(*row), family_of_row(first));
        if (row->work > first.work) audit.flag(14, *row, "needs longer than the first of its load");
        filled += size_in_load(*row->option, row->quantity);
        if (filled > capacity + kTolerance && !std::exchange(is_overfull, true))
            audit.flag(14, *row, "fills its load to {}, and the machine holds {}", filled, capacity);
    }
}

}  // namespace

void find_loads(Audit& audit) {
    for (const std::vector<Row*>& sequence : audit.sequences) {
        if (sequence.empty() || !sequence.front()->machine->machine->has_load()) continue;
        std::unordered_map<std::uint32_t, std::size_t> numbered;
        for (Row* row : sequence) {
            const auto [entry, is_new] = numbered.try_emplace(row->listed->load(), audit.loads.size());
            // A row with no number is a load of its own.
            if (is_new || row->listed->load() == 0) {
                audit.loads.push_back({row});
                continue;
            }
            audit.loads[entry->second].push_back(row);
            row->follower = true;
            audit.work_on_machines -= static_cast<double>(row->work);
        }
    }
}

void check_loads(Audit& audit) {
    for (const Load& load : audit.loads) check_load(audit, load);
}

}  // namespace takt::checking
