#include <algorithm>
#include <cmath>

#include "core/check/lot_table.h"

namespace takt::checking {
namespace {

void check_part_numbers(Audit& audit, const LotTable::Parts& parts) {
    std::unordered_set<std::uint32_t> taken{0};
    for (const v1::Progress* fact : parts.done) taken.insert(part_of(*fact));
    for (const Row* row : parts.rows) {
        if (!taken.insert(row->part()).second) audit.flag(15, *row, "is done, is listed twice, or is no part");
    }
}

bool is_whole_number(double quantity) { return std::abs(quantity - std::round(quantity)) < kTolerance; }

double size_reported(const v1::Step& step, const v1::Progress& fact, double input) {
    if (fact.has_quantity()) return fact.quantity();
    const std::vector<double> sizes = parts_of(step, input);
    return part_of(fact) <= sizes.size() ? sizes[part_of(fact) - 1] : 0;
}

bool is_sized_by_floor(const Row* row) { return row->is_fact() || row->interrupted != nullptr; }

/// Returns the size of the whole part.
double check_interrupted_part(Audit& audit, Row& row, double input) {
    const double size = size_reported(*row.step, *row.interrupted, input);
    const double left = open_quantity_of(*row.interrupted, size);
    if (std::abs(row.quantity - left) >= kTolerance)
        audit.flag(15, row, "has quantity {}, and {} are left of its part", row.quantity, left);
    row.quantity_done = std::max(0.0, size - left);
    return size;
}

}  // namespace

double quantity_done(const v1::Step& step, const LotTable::Parts& parts, double input) {
    double sum = 0;
    for (const v1::Progress* fact : parts.done) sum += size_reported(step, *fact, input);
    return sum;
}

bool check_parts(Audit& audit, const LotTable::Parts& parts, double input) {
    check_part_numbers(audit, parts);
    const Row& first = *parts.rows.front();
    const v1::Step::Split& split = first.step->split();
    double reported = quantity_done(*first.step, parts, input);
    double planned = 0;
    for (Row* row : parts.rows) {
        (is_sized_by_floor(row) ? reported : planned) +=
            row->interrupted != nullptr ? check_interrupted_part(audit, *row, input) : row->quantity;
    }
    const double left = std::max(0.0, input - reported);
    const bool lacks_parts = planned < left - kTolerance;
    if (planned > left + kTolerance || (lacks_parts && !audit.is_excerpt))
        audit.flag(2, first, "the parts of its step add up to {}, and its lot is {}", reported + planned, input);

    // What the floor leaves over may need more parts, or smaller ones.
    const bool is_as_planned = parts.done.empty() && std::ranges::none_of(parts.rows, is_sized_by_floor);
    if (is_as_planned && parts.rows.size() > most_parts(*first.step, input))
        audit.flag(15, first, "is one of {} parts, and {} are allowed", parts.rows.size(),
                   most_parts(*first.step, input));
    const bool has_least = is_as_planned && parts.rows.size() > 1 && !split.has_max_quantity();
    for (const Row* row : parts.rows) {
        if (is_sized_by_floor(row) || input == 0) continue;
        if (row->quantity <= 0 || (has_least && row->quantity < split.min_quantity() - kTolerance)) {
            audit.flag(15, *row, "has quantity {}, which is too small for a part", row->quantity);
        } else if (split.has_max_quantity() && row->quantity > split.max_quantity() + kTolerance) {
            audit.flag(15, *row, "has quantity {}, and a part has at most {}", row->quantity, split.max_quantity());
        } else if (is_whole_number(input) && is_whole_number(left) && !is_whole_number(row->quantity)) {
            audit.flag(15, *row, "has quantity {}, and parts of a whole quantity are whole", row->quantity);
        }
    }
    return !lacks_parts || !audit.is_excerpt;
}

}  // namespace takt::checking
