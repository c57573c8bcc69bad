#include <algorithm>

#include "storage/sheets/readers.h"

namespace takt::sheets {
namespace {

/// The materials that the sheets name, each starting as the state has it.
class MaterialDrafts {
public:
    explicit MaterialDrafts(const Reading& reading) : drafts_(reading.import.materials) {
        for (const v1::Material& material : reading.base.materials()) known_.emplace(material.id(), &material);
        for (std::size_t i = 0; i < drafts_.size(); ++i) indices_.emplace(drafts_[i].value.id(), i);
    }

    v1::Material& open(const std::string& id, const Place& place) {
        const auto [found, is_new] = indices_.emplace(id, drafts_.size());
        if (is_new) drafts_.push_back({known_.contains(id) ? *known_[id] : v1::Material(), place});
        drafts_[found->second].value.set_id(id);
        return drafts_[found->second].value;
    }

private:
    std::vector<Placed<v1::Material>>& drafts_;
    std::map<std::string, const v1::Material*> known_;
    std::map<std::string, std::size_t> indices_;
};

}  // namespace

void read_materials(const Reading& reading) {
    MaterialDrafts materials(reading);
    FirstRows ids;
    for (const Record& record : reading.records()) {
        const std::string id = record["id"].required_text();
        if (id.empty() || !ids.claim(id, record["id"])) continue;
        v1::Material& material = materials.open(id, record.place());
        const double stock = material.stock();
        record.fill(material);
        if (material.stock() == stock) continue;
        // A new count includes what has arrived.
        auto& deliveries = *material.mutable_deliveries();
        const auto has_arrived = [&](const v1::Material::Movement& delivery) {
            return to_time(delivery.time()) <= to_time(reading.base.now());
        };
        deliveries.erase(std::remove_if(deliveries.begin(), deliveries.end(), has_arrived), deliveries.end());
    }
}

void read_deliveries(const Reading& reading) {
    KnownIds known = ids_of(reading.base.materials(), "material");
    for (const Placed<v1::Material>& material : reading.import.materials) known.add(material.value.id());
    MaterialDrafts materials(reading);
    std::set<std::pair<std::string, bool>> replaced;
    for (const Table& table : reading.tables) {
        RepeatedCell name;
        for (const Record& record : reading.records_of(table)) {
            const std::string id = known.resolve(record["material"], name.of(record["material"]));
            if (id.empty() || record["time"].required_text().empty() || record["quantity"].required_text().empty())
                continue;
            v1::Material& material = materials.open(id, record.place());
            const bool is_demand = record["demand"].flag().value_or(false);
            auto& movements = is_demand ? *material.mutable_demands() : *material.mutable_deliveries();
            if (replaced.emplace(id, is_demand).second) movements.Clear();
            record.fill(*movements.Add());
        }
    }
}

}  // namespace takt::sheets
