#include <algorithm>

#include "core/check/load.h"
#include "core/check/rules.h"
#include "core/model/defaults.h"

namespace takt::checking {
namespace {

/// Takes the working time of a phase piece by piece, and keeps the part in which a use holds its resource.
class UseWindow {
public:
    UseWindow(const v1::Use& use, std::vector<Load>& loads)
        : loads_(&loads),
          amount_(amount_of(use)),
          to_skip_(to_seconds(use.offset())),
          to_hold_(use.has_duration() ? to_seconds(use.duration()) : kNever) {}

    void add(Span piece, const v1::Order* movable) {
        const Seconds skipped = std::min(to_skip_, piece.end - piece.start);
        const Seconds held = std::min(to_hold_, piece.end - piece.start - skipped);
        to_skip_ -= skipped;
        to_hold_ -= held;
        if (held > 0) loads_->push_back({{piece.start + skipped, piece.start + skipped + held}, amount_, movable});
    }

private:
    std::vector<Load>* loads_;
    double amount_;
    Seconds to_skip_;
    Seconds to_hold_;
};

void add_use(Audit& audit, const Row& row, const v1::Use& use, std::vector<Load>& loads) {
    UseWindow window(use, loads);
    const auto add_phase = [&](v1::Use::Phase phase, Span span, bool is_fixed) {
        if (phase_of(use) != phase && phase_of(use) != v1::Use::BOTH) return;
        for (const Span piece : audit.plant.working_time(row.machine, *row.step, phase, span)) {
            window.add(piece, is_fixed ? nullptr : row.order);
        }
    };
    add_phase(v1::Use::SETUP, {row.setup_start, row.setup_end}, row.is_fact() || row.pinned);
    add_phase(v1::Use::RUN, {row.start, row.end}, row.running || row.pinned);
    if (phase_of(use) != v1::Use::TRANSFER || to_seconds(row.step->transfer()) == 0) return;
    const bool is_fixed = std::ranges::all_of(row.next, &Row::pinned);
    for (const Row* next : row.next) {
        window.add({next->start - next->transfer_in, next->start}, is_fixed ? nullptr : row.order);
    }
}

}  // namespace

std::vector<std::vector<Load>> resource_loads(Audit& audit) {
    std::vector<std::vector<Load>> loads(audit.scenario.plant().resources_size());
    if (loads.empty()) return loads;
    const ResourceEntry* used = nullptr;
    for (const Row& row : audit.rows) {
        if (row.auxiliary || row.mistimed) continue;
        for (const v1::Use& use : row.step->uses()) {
            if (used == nullptr || used->resource->id() != use.resource()) used = audit.plant.resource(use.resource());
            if (used != nullptr) add_use(audit, row, use, loads[used->position]);
        }
    }
    return loads;
}

void check_resources(Audit& audit) {
    const std::vector<std::vector<Load>> loads = resource_loads(audit);
    for (const v1::Resource& resource : audit.scenario.plant().resources()) {
        const std::vector<Load>& held = loads[audit.plant.resource(resource.id())->position];
        if (const auto overload = first_overload(held, resource.capacity())) {
            audit.flag(10, *overload->order, "{} of {} is in use at {}, and there is {}", overload->level,
                       resource.id(), format_instant(overload->time), resource.capacity());
        }
        double amount_seconds = 0;
        for (const Load& load : held)
            amount_seconds += load.amount * static_cast<double>(load.span.end - load.span.start);
        audit.cost += resource.cost_per_hour() * amount_seconds / kHour;
    }
}

}  // namespace takt::checking
