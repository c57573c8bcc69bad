#pragma once

#include <queue>
#include <vector>

#include "core/construct/units.h"

namespace takt {

/// Decides which of the units whose predecessors are placed goes next.
class Picker {
public:
    Picker() = default;
    Picker(const Picker&) = delete;
    Picker& operator=(const Picker&) = delete;
    virtual ~Picker() = default;

    virtual void offer(UnitIndex unit) = 0;
    /// Removes the unit from those on offer. None when there are none.
    virtual UnitIndex take() = 0;
    /// The option that it has in mind for the first operation of the unit that it gave last, if any.
    [[nodiscard]] virtual OptionIndex option() const { return {}; }
};

/// Follows a list: units under way first, then the one whose first operation ranks lowest.
class RankPicker final : public Picker {
public:
    RankPicker(const Units& units, const Table<OperationIndex, std::int32_t>& ranks) : units_(units), ranks_(ranks) {}

    void offer(UnitIndex unit) override {
        const std::int64_t rank = ranks_[units_.operations(unit).front()] - (units_.is_under_way(unit) ? kLead : 0);
        offered_.push(rank * (kLead * 4) + unit.value);
    }

    UnitIndex take() override {
        if (offered_.empty()) return {};
        const UnitIndex unit{static_cast<std::int32_t>(offered_.top() & (kLead * 4 - 1))};
        offered_.pop();
        return unit;
    }

private:
    /// More than there are operations.
    static constexpr std::int64_t kLead = std::int64_t{1} << 28;

    const Units& units_;
    const Table<OperationIndex, std::int32_t>& ranks_;
    /// The rank in the high bits and the unit in the low ones.
    std::priority_queue<std::int64_t, std::vector<std::int64_t>, std::greater<>> offered_;
};

}  // namespace takt
