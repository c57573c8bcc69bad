#include "core/state/counts.h"

#include <cmath>

#include "core/model/limits.h"
#include "core/model/quantities.h"
#include "core/state/entries.h"
#include "core/state/lots.h"
#include "proto/values/decimal.h"
#include "proto/values/text.h"

namespace takt::folding {
namespace {

/// Of scrap reasons, and of counters.
constexpr std::size_t kMostNamesInEntry = 64;

void take_scrap(double scrap, const std::string& reason, v1::Progress& fact) {
    auto& reasons = *fact.mutable_scrap_reasons();
    const double rise = decimal::less(scrap, fact.scrap());
    if (rise > 0 && !reason.empty() && (reasons.size() < kMostNamesInEntry || reasons.contains(reason)))
        reasons[reason] += rise;
    fact.set_scrap(scrap);
    // After a correction the reasons must not add up to more. They go by name, so that a replay does the same.
    double room = scrap + fact.rework().scrap();
    for (const auto& [name, share] : std::map<std::string, double>(reasons.begin(), reasons.end())) {
        reasons[name] = std::min(share, room);
        if (room <= 0) reasons.erase(name);
        room = decimal::less(room, share);
    }
}

/// Whether the rest would have had to be made at over twice the standard rate.
bool is_too_quick(const IndexedState& state, const Target& target, double rest, Time time) {
    const v1::Progress& fact = *target.fact();
    const v1::Option* option = option_in(target.step(), fact);
    const double quantity = work_quantity_of(target);
    if (option == nullptr || quantity <= 0 || !fact.has_reported()) return false;
    const auto work = static_cast<double>(work_of(*option, state.machine(fact.machine()), quantity));
    return 2 * static_cast<double>(time - to_time(fact.reported())) < work * rest / quantity;
}

}  // namespace

Result<> require_count(std::string_view event, std::string_view field, double count, const Target& target) {
    if (!std::isfinite(count) || count < 0)
        return fail("{}.{}: {}; expected a number, zero or more", event, field, count);
    if (has_free_lots(target.routing) && count != std::floor(count)) {
        return fail("{}.{}: {}; expected a whole number, as the route has a min_lot", event, field, count);
    }
    return {};
}

Result<> require_counts(std::string_view event, const Counts& counts, const Target& target, double size) {
    // A lot may yield more than was ordered, but a count far beyond it is a slip that later steps would inherit.
    constexpr double kMostYield = 10;
    const v1::Order& order = target.order();
    double ordered =
        has_free_lots(target.routing) ? quantity_of(order) : lot_size_of(order, *target.routing.route, target.lot);
    if (is_cut_down(order, target.lot))
        ordered = std::max(ordered, order.lots(static_cast<int>(target.lot) - 1).begun_for());
    if (has_yields(*target.routing.steps))
        ordered = quantities_of(*target.routing.steps, ordered).inputs[target.position];
    const double most = std::min(kMostYield * ordered, limits::kLargestNumber);
    for (const auto& [field, count] :
         {std::pair("good", counts.good.value_or(0)), std::pair("scrap", counts.scrap.value_or(0))}) {
        if (auto counted = require_count(event, field, count, target); !counted) return counted;
        if (count > most)
            return fail("{}.{}: {} is far more than the lot of {}; expected at most {}", event, field, count, size,
                        most);
    }
    return require_reason(event, "scrap_reason", counts.scrap_reason);
}

Result<> require_readings(const v1::Progressed& progressed) {
    if (progressed.readings().size() > kMostNamesInEntry) {
        return fail("progress.readings: {} are too many; expected at most {}", progressed.readings().size(),
                    kMostNamesInEntry);
    }
    for (const auto& [tag, reading] : progressed.readings()) {
        if (!std::isfinite(reading)) return fail("progress.readings: {} is {}; expected a number", quote(tag), reading);
    }
    return {};
}

Result<> require_reason(std::string_view event, std::string_view field, const std::string& reason) {
    if (reason.size() <= limits::kIdBytes) return {};
    return fail("{}.{}: {} has {} bytes; expected at most {}", event, field, quote(reason), reason.size(),
                limits::kIdBytes);
}

void take_counts(const Counts& counts, v1::Progress& fact) {
    if (counts.scrap) take_scrap(*counts.scrap, counts.scrap_reason, fact);
    if (!counts.good) return;
    // More than is being reworked can only be the total of the whole lot.
    const v1::Progress::Rework& rework = fact.rework();
    const bool is_total = is_in_rework(fact) && *counts.good > rework.quantity() && *counts.good >= rework.good();
    fact.set_good(is_total ? decimal::less(*counts.good, rework.good()) : *counts.good);
    fact.clear_estimated();
    fact.clear_counter();
    fact.clear_doubtful();
}

void take_final_counts(const IndexedState& state, const Target& target, const Counts& counts, Time time,
                       v1::Progress& fact) {
    take_counts(counts, fact);
    if (!counts.good && !fact.counter()) {
        const double unspoilt = std::max(0.0, work_quantity_of(target) - fact.scrap());
        const double counted = fact.estimated() ? 0 : fact.good();
        // Only a final count of the scrap says that the yield was better than planned.
        double good =
            counts.scrap ? unspoilt : std::max(assumed_good_of(target, fact.scrap()), std::min(counted, unspoilt));
        if (!state.follows_release_1() && !is_done(fact) && fact.has_good()) {
            good = std::max(good, counted);
            const double rest = decimal::less(good, fact.good());
            if (rest > 0 && is_too_quick(state, target, rest, time)) fact.set_doubtful(rest);
        }
        fact.set_good(good);
    }
    *fact.mutable_reported() = to_timestamp(time);
}

}  // namespace takt::folding
