#pragma once

#include "core/state/lookup.h"
#include "takt/v1/event.pb.h"

/// The good and scrap of a report: their checks, and what they do to an entry.
namespace takt::folding {

struct Counts {
    std::optional<double> good;
    std::optional<double> scrap;
    std::string scrap_reason;
};

template <typename Report>
Counts counts_of(const Report& report) {
    return {report.has_good() ? std::optional(report.good()) : std::nullopt,
            report.has_scrap() ? std::optional(report.scrap()) : std::nullopt, report.scrap_reason()};
}

/// Refuses a count that is negative, not finite or, for free lots, not whole.
Result<> require_count(std::string_view event, std::string_view field, double count, const Target& target);
/// The same for both, and one that is far above the operation's `size`.
Result<> require_counts(std::string_view event, const Counts& counts, const Target& target, double size);
Result<> require_readings(const v1::Progressed& progressed);
/// A reason stays in the state, so it may be no longer than an id.
Result<> require_reason(std::string_view event, std::string_view field, const std::string& reason);

/// Writes those that are given.
void take_counts(const Counts& counts, v1::Progress& fact);

/// For a finish, which has a good quantity whether or not one is given.
void take_final_counts(const IndexedState& state, const Target& target, const Counts& counts, Time time,
                       v1::Progress& fact);

}  // namespace takt::folding
