#include "core/state/published_rows.h"

#include <algorithm>

#include "core/model/by_id.h"
#include "core/model/defaults.h"

namespace takt {
namespace {

constexpr std::int64_t kSearchesWorthAnIndex = 8;

std::size_t hash_of_operation(const Id& order, const Id& step, std::uint32_t lot, std::uint32_t part) {
    return Id::Hash()({order, step}) + lot + (std::size_t{part} << 32);
}

}  // namespace

const v1::Operation* PublishedRows::find(const std::string& order, const std::string& step, std::uint32_t lot,
                                         std::uint32_t part) {
    const auto& rows = schedule_->operations();
    const auto is_wanted = [&](const v1::Operation& row) {
        return lot_of(row) == lot && part_of(row) == part && row.order() == order && row.step() == step &&
               !row.auxiliary();
    };
    if (rows_searched_ <= kSearchesWorthAnIndex * rows.size()) {
        const auto found = std::ranges::find_if(rows, is_wanted);
        rows_searched_ += found - rows.begin();
        return found == rows.end() ? nullptr : &*found;
    }
    if (index_.empty()) {
        for (int position = 0; const v1::Operation& row : rows) {
            index_.emplace_back(hash_of_operation(row.order(), row.step(), lot_of(row), part_of(row)), position++);
        }
        std::ranges::sort(index_);
    }
    const std::size_t hash = hash_of_operation(order, step, lot, part);
    for (auto at = std::ranges::lower_bound(index_, std::pair(hash, 0)); at != index_.end() && at->first == hash;
         ++at) {
        if (is_wanted(rows[at->second])) return &rows[at->second];
    }
    return nullptr;
}

std::vector<const v1::Operation*> PublishedRows::load(const std::string& machine, std::uint32_t number) const {
    std::vector<const v1::Operation*> rows;
    for (const v1::Operation& row : schedule_->operations()) {
        if (row.load() == number && row.machine() == machine && !row.auxiliary()) rows.push_back(&row);
    }
    return rows;
}

}  // namespace takt
