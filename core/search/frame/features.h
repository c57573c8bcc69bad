#pragma once

#include <cstdint>
#include <initializer_list>

namespace takt {

/// A rule that bears on the open work. A new one needs an entry here and a line in OpenWork's survey. The searches
/// that do not name it then decline, and leave the plant to one that times every move under all the rules.
enum class Feature : std::uint8_t {
    /// Some operation may use one of several machines.
    kAlternativeMachines,
    kAlternativeRoutes,
    kWorkWithoutMachine,
    kSetups,
    kAttachedSetups,
    /// Some operation has several predecessors or successors.
    kBranches,
    kOrderPrecedence,
    /// The operations' working times differ, or they close while some operation may not pause or has a wait. Without
    /// this, a search can ignore calendars and count in OpenWork::elapsed time.
    kCalendars,
    kMinWaits,
    kMaxWaits,
    kBuffers,
    kTransfers,
    kAuxiliaries,
    kLines,
    kResources,
    kMaterials,
    kMinimumLots,
    kPinnedStarts,
    kDeadlines,
    /// Some order's end costs more than its due date says: see `for_each_end_charge`.
    kEndCharges,
    /// Work advances only while somebody serves it.
    kPeople,
    /// An option has uses of its own, or shares its machine with another.
    kOptionUses,
    kMoulds,
    kLoads,
    kOverlap,
    kShelfLives,
    kTanks,
    kCleanings,
    /// Started or frozen work still binds open work by a buffer, a transfer or a `max_wait`, or a setup is under way.
    kBoundByHistory,
    /// Not a feature. It stays last.
    kCount,
};

/// A set of features: those that a plant has, or those that a search declares.
class Features {
public:
    constexpr Features() = default;
    constexpr Features(std::initializer_list<Feature> features) {
        for (const Feature feature : features) add_if(true, feature);
    }

    constexpr void add_if(bool is_present, Feature feature) { bits_ |= is_present ? bit(feature) : 0; }

    [[nodiscard]] constexpr bool has(Feature feature) const { return (bits_ & bit(feature)) != 0; }
    /// True if `declared` has every one of these.
    [[nodiscard]] constexpr bool are_within(Features declared) const { return (bits_ & ~declared.bits_) == 0; }

    friend constexpr Features operator|(Features one, Features other) {
        one.bits_ |= other.bits_;
        return one;
    }

private:
    static_assert(static_cast<int>(Feature::kCount) < 64);
    static constexpr std::uint64_t bit(Feature feature) { return std::uint64_t{1} << static_cast<int>(feature); }

    std::uint64_t bits_ = 0;
};

}  // namespace takt
