#include <algorithm>

#include "core/check/claims.h"
#include "core/check/row_time.h"
#include "core/check/rules.h"
#include "core/model/defaults.h"

namespace takt::checking {
namespace {

/// Takes the working time of a phase piece by piece, and keeps the part in which a use holds its resource.
class UseWindow {
public:
    explicit UseWindow(const v1::Use& use)
        : to_skip_(to_seconds(use.offset())), to_hold_(use.has_duration() ? to_seconds(use.duration()) : kNever) {}

    /// May be empty.
    Span held_of(Span piece) {
        const Seconds skipped = std::min(to_skip_, piece.end - piece.start);
        const Seconds held = std::min(to_hold_, piece.end - piece.start - skipped);
        to_skip_ -= skipped;
        to_hold_ -= held;
        return {piece.start + skipped, piece.start + skipped + held};
    }

private:
    Seconds to_skip_;
    Seconds to_hold_;
};

/// Calls `hold` with each claim of a use, whoever serves it.
template <typename Hold>
void for_each_claim(Audit& audit, const Row& row, const v1::Use& use, const Hold& hold) {
    UseWindow window(use);
    const auto add = [&](Span piece, bool is_fixed) {
        const Span held = window.held_of(piece);
        if (held.start < held.end) hold(Claim{held, amount_of(use), is_fixed ? nullptr : row.order});
    };
    const auto add_phase = [&](v1::Use::Phase phase, Span span, bool is_fixed) {
        if (!is_held_in(use, phase)) return;
        for (const Span piece : working_time_of(audit, row, phase, span)) add(piece, is_fixed);
    };
    add_phase(v1::Use::SETUP, {row.setup_start, row.setup_end}, row.is_fact() || row.pinned);
    add_phase(v1::Use::RUN, {row.start, row.end}, row.running || row.pinned);
    if (phase_of(use) != v1::Use::TRANSFER || to_seconds(row.step->transfer()) == 0) return;
    const bool is_fixed = std::ranges::all_of(row.next, &Row::pinned);
    for (const Row* next : row.next) add({next->start - next->transfer_in, next->start}, is_fixed);
}

void add_turns(Audit& audit, const Row& row, int number, std::vector<std::vector<Claim>>& claims) {
    for_each_claim(audit, row, row.use(number), [&](const Claim& claim) {
        for (const v1::Assignment& turn : row.listed->assignments()) {
            if (use_number_of(turn) != number) continue;
            for (const Span served : time_served(audit, turn, claim.span))
                claims[audit.plant.resource(turn.resource())->position].push_back(
                    {served, claim.amount, claim.movable});
        }
    });
}

}  // namespace

std::vector<std::vector<Claim>> resource_claims(Audit& audit) {
    std::vector<std::vector<Claim>> claims(audit.scenario.plant().resources_size());
    if (claims.empty()) return claims;
    const ResourceEntry* used = nullptr;
    for (const Row& row : audit.rows) {
        if (row.auxiliary || row.follower || row.mistimed) continue;
        for (int number = 1; number <= row.use_count(); ++number) {
            const v1::Use& use = row.use(number);
            if (!use.skill().empty()) {
                add_turns(audit, row, number, claims);
                continue;
            }
            if (used == nullptr || used->resource->id() != use.resource()) used = audit.plant.resource(use.resource());
            if (used == nullptr) continue;
            for_each_claim(audit, row, use, [&](const Claim& claim) { claims[used->position].push_back(claim); });
        }
    }
    return claims;
}

void check_resources(Audit& audit) {
    std::vector<std::vector<Claim>> claims = resource_claims(audit);
    const auto& resources = audit.scenario.plant().resources();
    for (int position = 0; position < resources.size(); ++position) {
        double amount_seconds = 0;
        for (const Claim& claim : claims[position])
            amount_seconds += claim.amount * static_cast<double>(claim.span.end - claim.span.start);
        audit.cost += resources[position].cost_per_hour() * amount_seconds / kHour;
    }
    for (const v1::Downtime& absence : audit.scenario.downtimes()) {
        const ResourceEntry* away = absence.has_amount() ? audit.plant.resource(absence.resource()) : nullptr;
        if (away != nullptr)
            claims[away->position].push_back({{to_time(absence.start()), to_time(absence.end())}, absence.amount()});
    }
    for (int position = 0; position < resources.size(); ++position) {
        const v1::Resource& resource = resources[position];
        if (const auto overload = first_overload(claims[position], capacity_of(resource))) {
            audit.flag(10, *overload->order, "{} of {} is in use or away at {}, and there is {}", overload->level,
                       resource.id(), format_instant(overload->time), capacity_of(resource));
        }
    }
}

}  // namespace takt::checking
