#include <algorithm>

#include "core/check/rules.h"

namespace takt::checking {
namespace {

const ResourceEntry* mould_of(const Audit& audit, const v1::Use& use) {
    const ResourceEntry* used = audit.plant.resource(use.resource());
    return used != nullptr && used->resource->mounted() ? used : nullptr;
}

}  // namespace

bool uses_mould(const Audit& audit, const Row& row) {
    for (int number = 1; number <= row.use_count(); ++number) {
        if (mould_of(audit, row.use(number)) != nullptr) return true;
    }
    return false;
}

void find_moved_moulds(Audit& audit) {
    const auto& resources = audit.scenario.plant().resources();
    if (std::ranges::none_of(resources, &v1::Resource::mounted)) return;
    std::vector<const std::string*> places;
    for (const v1::Resource& resource : resources)
        places.push_back(resource.mounted_on().empty() ? nullptr : &resource.mounted_on());
    std::vector<Row*> users;
    for (Row& row : audit.rows) {
        if (!row.auxiliary && uses_mould(audit, row)) users.push_back(&row);
    }
    std::ranges::stable_sort(users, {}, &Row::start);
    for (Row* row : users) {
        for (int number = 1; number <= row->use_count(); ++number) {
            const ResourceEntry* mould = mould_of(audit, row->use(number));
            if (mould == nullptr) continue;
            const std::string* place = std::exchange(places[mould->position], &row->machine_id());
            row->mould_moved = row->mould_moved || (place != nullptr && *place != row->machine_id());
        }
    }
}

}  // namespace takt::checking
