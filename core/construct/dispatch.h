#pragma once

#include <vector>

#include "core/construct/picker.h"

namespace takt {

struct DispatchRule {
    enum class Kind : std::uint8_t {
        /// Earliest due date.
        kEdd,
        /// Shortest and longest processing time.
        kSpt,
        kLpt,
        /// Modified due date (Baker and Bertrand 1982).
        kMdd,
        /// Apparent tardiness cost with setups (Lee, Bhaskaran and Pinedo 1997), with the lead time that Vepsalainen
        /// and Morton (1987) allow for the steps still to come.
        kAtcs,
        /// Longest chain of work still to come.
        kMostWork,
    };

    Kind kind = Kind::kEdd;
    /// ATCS: the slack that makes a lot e times less urgent, in mean processing times.
    double slack_scale = 20;
    /// ATCS: the same for its setup, in mean setup times.
    double setup_scale = 0.7;
    /// ATCS: elapsed time for each second of work still to come.
    double lead_factor = 3;
    /// A lot goes to the machine that has picked it, even if it would end sooner behind the work on another.
    bool never_idles = false;
};

/// A floor run by a rule: the machine that comes free first takes the most urgent of the lots that have arrived.
class Dispatcher final : public Picker {
public:
    Dispatcher(const TimedPlan& timed, const Units& units, DispatchRule rule);

    void offer(UnitIndex unit) override;
    UnitIndex take() override;
    [[nodiscard]] OptionIndex option() const override { return option_; }

private:
    struct Waiting {
        UnitIndex unit;
        OptionIndex option;
        /// The part of the priority that does not change while it waits. Low is urgent.
        double standing = 0;
        Time ready = 0;
    };
    struct Queue {
        /// By standing.
        std::vector<Waiting> lots;
        /// When it can next begin, worked out for this time at which the machine is free.
        Time begins = kNever;
        Time for_free = kLongAgo;
    };

    void measure_work();
    [[nodiscard]] Time due_of(const Operation& operation) const;
    [[nodiscard]] double standing(UnitIndex unit, const Option& option) const;
    [[nodiscard]] double priority(const Waiting& lot, Time time) const;
    Time begins(std::size_t queue);
    /// The most urgent lot that can go into the load that was placed last.
    [[nodiscard]] UnitIndex find_companion() const;
    UnitIndex remove(UnitIndex unit);
    [[nodiscard]] std::size_t queue_of(OptionIndex option) const;

    const TimedPlan& timed_;
    const Problem& problem_;
    const Units& units_;
    DispatchRule rule_;
    /// The first is for work that needs no machine.
    std::vector<Queue> queues_;
    std::vector<UnitIndex> under_way_;
    /// The longest chain of work and waits from each operation's start to the end of its order.
    Table<OperationIndex, Seconds> tails_;
    /// ATCS: the logarithm of work over weight.
    Table<OptionIndex, float> burdens_;
    OptionIndex option_;
    double mean_work_ = 1;
    double mean_setup_ = 1;
};

}  // namespace takt
