#include "daemon/remedies/shop_hours.h"

#include "core/check/plant_index.h"
#include "core/state/lookup.h"

namespace takt {

std::vector<const v1::Use*> RowSource::uses() const { return folding::uses_of(step(), option); }

ShopHours::ShopHours(const v1::Scenario& state, Interval span) : state_(state), span_(span), ids_(state.plant()) {
    expanded_.open(state.plant(), span);
    std::map<std::string, Intervals> down;
    std::map<std::string, Intervals> away;
    for (const v1::Downtime& downtime : state.downtimes()) {
        const Interval period{to_time(downtime.start()), to_time(downtime.end())};
        if (!downtime.machine().empty()) down[downtime.machine()].push_back(period);
        if (!downtime.resource().empty() && !downtime.has_amount()) away[downtime.resource()].push_back(period);
    }
    machines_[""] = {span};
    for (const v1::Machine& machine : state.plant().machines())
        machines_[machine.id()] = difference(of_calendar(machine.calendar()), merged(down[machine.id()]));
    for (const v1::Resource& resource : state.plant().resources())
        resources_[resource.id()] = difference(of_calendar(resource.calendar()), merged(away[resource.id()]));
}

const Intervals& ShopHours::of_calendar(const std::string& id) {
    const auto [hours, is_new] = calendars_.try_emplace(id);
    if (is_new) hours->second = id.empty() ? Intervals{span_} : expanded_.working_time({id}, {})->within(span_);
    return hours->second;
}

const Intervals& ShopHours::of_machine(const std::string& id) { return machines_[id]; }

const Intervals& ShopHours::of_resource(const std::string& id) { return resources_[id]; }

const Intervals& ShopHours::of_skill(const std::string& skill) {
    const auto [hours, is_new] = skills_.try_emplace(skill);
    if (!is_new) return hours->second;
    Intervals served;
    for (const v1::Resource& resource : state_.plant().resources()) {
        if (std::ranges::count(resource.skills(), skill) > 0)
            std::ranges::copy(of_resource(resource.id()), std::back_inserter(served));
    }
    return hours->second = merged(std::move(served));
}

const Intervals& ShopHours::of_work(const std::string& machine, const RowSource& source, v1::Use::Phase phase) {
    std::vector<const Intervals*> all{&of_machine(machine)};
    if (source.option != nullptr && !source.option->calendar().empty())
        all.push_back(&of_calendar(source.option->calendar()));
    for (const v1::Use* use : source.uses()) {
        if (lasts_through(*use, phase))
            all.push_back(use->skill().empty() ? &of_resource(use->resource()) : &of_skill(use->skill()));
    }
    const auto [hours, is_new] = work_.try_emplace(all, Intervals{span_});
    if (is_new) {
        for (const Intervals* needed : all) hours->second = intersection(hours->second, *needed);
    }
    return hours->second;
}

std::optional<RowSource> ShopHours::source_of(const v1::Order* order, const v1::Operation& row) const {
    if (order == nullptr) return std::nullopt;
    const std::vector<Routing> routings = ids_.routings_of(*order);
    for (const Routing routing : routings) {
        const int position = find_step(*routing.steps, row.step());
        if (position < 0 || (routings.size() > 1 && routing.route->id() != row.route())) continue;
        return RowSource{order, routing, position, folding::option_in((*routing.steps)[position], row)};
    }
    return std::nullopt;
}

bool lasts_through(const v1::Use& use, v1::Use::Phase phase) {
    return checking::is_held_in(use, phase) && checking::is_for_whole_phase(use);
}

Intervals clipped(const Intervals& hours, Interval span) {
    Intervals within;
    for (auto open = std::ranges::upper_bound(hours, span.start, {}, &Interval::end);
         span.start < span.end && open != hours.end() && open->start < span.end; ++open) {
        within.push_back({std::max(open->start, span.start), std::min(open->end, span.end)});
    }
    return within;
}

}  // namespace takt
