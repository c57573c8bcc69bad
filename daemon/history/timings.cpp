#include "daemon/history/timings.h"

#include <cmath>
#include <tuple>
#include <unordered_map>

#include "core/model/defaults.h"
#include "core/model/plant_ids.h"
#include "core/model/quantities.h"
#include "daemon/history/record_list.h"
#include "takt/v1/report.pb.h"

namespace takt {
namespace {

const v1::Option* option_of_record(const PlantIds& plant, const v1::OperationRecord& record) {
    const auto routes = plant.routes_by_product.find(record.product());
    if (record.own_steps() || routes == plant.routes_by_product.end()) return nullptr;
    for (const v1::Route* route : routes->second) {
        const int position = route->id() == record.route() ? find_step(route->steps(), record.step()) : -1;
        if (position >= 0) return find_option(route->steps(position), record.machine(), record.option());
    }
    return nullptr;
}

Seconds present_standard_of(const v1::OperationRecord& record, const v1::Option* option, const v1::Machine* machine) {
    if (option == nullptr) return std::llround(record.standard() / (machine != nullptr ? efficiency_of(*machine) : 1));
    return work_of(*option, machine, record.has_quantity() ? record.quantity() : record.good() + record.scrap());
}

void add_timing(std::vector<TimeTaken>& timings, Seconds standard, Seconds actual) {
    if (actual > 0) timings.push_back({static_cast<float>(standard), static_cast<float>(actual)});
}

}  // namespace

Result<std::vector<OptionTimings>> read_timings(RecordSource& records, const v1::Plant& plant, Interval period) {
    const PlantIds ids(plant);
    std::vector<OptionTimings> all;
    std::unordered_map<std::string, std::size_t> positions;
    v1::OperationRecord record;
    std::string key;
    const Result<> read = records.read(RecordKind::kOperation, period.start, period.end, [&](Time, auto bytes) {
        // A step that was skipped has no machine, and took no time.
        if (!parse_record(bytes, record) || (record.machine().empty() && record.span() == 0)) return;
        key.clear();
        key.push_back(record.own_steps() ? '+' : '-');
        for (const auto* id : {&record.product(), &record.route(), &record.step(), &record.machine(), &record.option()})
            key.append(*id).push_back('\0');
        const auto [position, is_new] = positions.try_emplace(key, all.size());
        if (is_new) {
            all.push_back({record.product(), record.route(), record.step(), record.machine(), record.option(),
                           option_of_record(ids, record)});
        }
        OptionTimings& timings = all[position->second];
        const v1::Option* option = timings.source;
        add_timing(timings.runs, present_standard_of(record, option, ids.rated_machine(record.machine())),
                   record.actual());
        add_timing(timings.setups, option != nullptr ? to_seconds(option->setup()) : record.setup_standard(),
                   record.setup_actual());
        if (record.actual() == 0) ++timings.untimed;
    });
    if (!read) return pass_on(read);
    std::ranges::stable_sort(all, {},
                             [](const OptionTimings& of) { return std::tie(of.product, of.step, of.machine); });
    return all;
}

}  // namespace takt
