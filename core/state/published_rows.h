#pragma once

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "takt/v1/schedule.pb.h"

namespace takt {

/// Finds operations in a schedule, which must outlive it unchanged. A report is usually about one of the first rows, so
/// it searches from the front, until that has cost as much as an index would.
class PublishedRows {
public:
    explicit PublishedRows(const v1::Schedule& schedule) : schedule_(&schedule) {}

    [[nodiscard]] bool is_of(const v1::Schedule& schedule) const { return schedule_ == &schedule; }

    /// The operation's own row, or null.
    const v1::Operation* find(const std::string& order, const std::string& step, std::uint32_t lot,
                              std::uint32_t part = 1);

    /// The rows of a load, as they are listed.
    [[nodiscard]] std::vector<const v1::Operation*> load(const std::string& machine, std::uint32_t number) const;

private:
    const v1::Schedule* schedule_;
    std::int64_t rows_searched_ = 0;
    /// The hash of each row's operation, and the row's position. Sorted.
    std::vector<std::pair<std::size_t, int>> index_;
};

}  // namespace takt
