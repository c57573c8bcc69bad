#pragma once

#include <deque>
#include <map>
#include <vector>

#include "core/construct/picker.h"

namespace takt {

/// The units that did not fit when their turn came. Each is offered again after a placement that may have made room
/// for it, and not after every one, which would cost the square of their number.
class ParkedUnits {
public:
    struct Entry {
        UnitIndex unit;
        Outcome outcome;
    };

    explicit ParkedUnits(const TimedPlan& timed) : timed_(timed) {}

    void add(UnitIndex unit, const Outcome& outcome);
    void clear();

    /// `opened` says whether the timed plan has noted an opening.
    void wake_after(std::span<const OperationIndex> placed, bool opened, Picker& picker);
    /// Those that were held back for a pin that this operation leads to.
    void wake_behind(OperationIndex placed, Picker& picker);
    /// When nothing else is on offer: all that may fit, if anything has been placed since. True if there are any.
    bool wake_overlooked(Picker& picker);

    /// In the order in which they were parked.
    [[nodiscard]] std::vector<Entry> all() const;

private:
    enum class Awaited : std::uint8_t { kNothing, kAnyOpening, kOrder, kMaterial, kMachine, kPin };
    using Key = std::pair<Awaited, std::int32_t>;
    struct Numbered {
        std::uint64_t number;
        Entry entry;
    };

    void wake(Key key, Picker& picker, std::size_t most = SIZE_MAX);

    const TimedPlan& timed_;
    std::map<Key, std::deque<Numbered>> queues_;
    std::uint64_t parked_so_far_ = 0;
    bool has_placed_ = false;
};

}  // namespace takt
