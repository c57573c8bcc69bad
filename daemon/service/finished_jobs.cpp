#include "daemon/service/finished_jobs.h"

#include <map>

#include "core/state/entries.h"
#include "core/state/lots.h"

namespace takt {
namespace {

void write_finished_entry(const folding::Target& target, v1::DispatchEntry& entry) {
    const v1::Progress& fact = *target.fact();
    entry.set_order(target.order().id());
    entry.set_product(target.order().product());
    target.write_to(entry);
    entry.set_step_name(target.step().name());
    if (const std::int64_t lots = lot_count_of(target.order(), *target.routing.route); lots > 1) entry.set_lots(lots);
    entry.set_machine(fact.machine());
    entry.set_quantity(folding::input_of(target));
    entry.set_good(fact.has_good() ? fact.good() : folding::assumed_good_of(target, fact.scrap()));
    entry.set_scrap(fact.scrap());
    *entry.mutable_start() = fact.start();
    *entry.mutable_end() = fact.end();
    for (const std::string& person : fact.resources()) entry.add_people()->set_resource(person);
}

}  // namespace

v1::DispatchList finished_jobs(const v1::Scenario& state) {
    constexpr int kForEachMachine = 10;
    std::vector<std::pair<const v1::Order*, const v1::Progress*>> done;
    for (const v1::Order& order : state.orders()) {
        for (const v1::Progress& fact : order.progress()) {
            // A step that was skipped has no start.
            if (is_done(fact) && fact.has_start()) done.emplace_back(&order, &fact);
        }
    }
    std::ranges::stable_sort(done, std::greater(), [](const auto& job) { return to_time(job.second->end()); });
    const PlantIds plant(state.plant());
    std::map<std::string_view, int> counts;
    v1::DispatchList list;
    for (const auto& [order, fact] : done) {
        if (++counts[fact->machine()] > kForEachMachine) continue;
        v1::Order copy = *order;
        const IndexedOrder indexed(copy);
        if (const auto target = folding::target_of(plant, indexed, *fact))
            write_finished_entry(*target, *list.add_entries());
    }
    return list;
}

}  // namespace takt
