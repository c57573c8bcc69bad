#pragma once

#include <vector>

#include "core/check/plant_index.h"
#include "core/planner/explain/chain.h"

namespace takt {

/// When those who can serve a use are at work. Points into the scenario and the index.
class Attendance {
public:
    Attendance(const v1::Scenario& scenario, const checking::PlantIndex& plant);

    /// The resource that a use names, or those with its skill.
    [[nodiscard]] std::vector<const checking::ResourceEntry*> able_to_serve(const v1::Use& use) const;

    /// Takes out of `open` the time in which none of them is at work, and adds the links that account for it.
    void set_aside_unattended(const v1::Use& use, checking::Spans& open, Chain& chain) const;

    /// The part of `within` in which a resource is on shift, and not wholly absent.
    [[nodiscard]] static checking::Spans at_work(const checking::ResourceEntry& entry, const checking::Spans& within);

    /// Its capacity, less what is absent. Zero off shift.
    [[nodiscard]] double capacity_at(const checking::ResourceEntry& entry, Time time) const;

    /// By their starts.
    [[nodiscard]] std::span<const v1::Downtime* const> absences_of(const v1::Resource& resource) const;

private:
    const checking::PlantIndex& plant_;
    ById<std::vector<const v1::Downtime*>> absences_;
};

/// Both are sorted, and so is the result.
checking::Spans outside_of(const checking::Spans& spans, const checking::Spans& closed);

}  // namespace takt
