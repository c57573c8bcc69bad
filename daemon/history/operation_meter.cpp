#include "daemon/history/operation_meter.h"

#include "core/model/quantities.h"
#include "core/state/lots.h"
#include "core/state/work_clock.h"
#include "takt/v1/report.pb.h"

namespace takt {
namespace {

using folding::Target;

std::uint32_t stored_seconds(Seconds seconds) { return std::clamp<Seconds>(seconds, 0, UINT32_MAX); }

double good_pieces_in(const Target& target) {
    const v1::Progress& fact = *target.fact();
    return fact.has_good() ? fact.good() : std::max(0.0, folding::input_of(target) - fact.scrap());
}

/// With a yield, the pieces that it loses are seldom reported as scrap.
double pieces_worked_on(const Target& target) {
    const double counted = good_pieces_in(target) + target.fact()->scrap();
    return target.step().has_yield() ? std::max(counted, folding::input_of(target)) : counted;
}

Seconds standard_of(const Target& target) {
    const v1::Progress& fact = *target.fact();
    const v1::Option* option = folding::option_in(target.step(), fact);
    if (option == nullptr) return 0;
    return work_of(*option, nullptr, pieces_worked_on(target));
}

/// A load takes as long as its longest lot, so the others say nothing of their own standards.
bool rides_along(const IndexedState& state, const Target& target) {
    const v1::Progress& fact = *target.fact();
    if (fact.load() == 0) return false;
    const Seconds own = standard_of(target);
    bool has_come = false;
    for (const auto& [order, other] : state.work_on(fact.machine()).lots_in(fact.load())) {
        has_come = has_come || other == &fact;
        const std::optional<Target> fellow = folding::target_of(state.plant_ids(), *order, *other);
        if (other == &fact || !fellow) continue;
        const Seconds work = standard_of(*fellow);
        if (work > own || (work == own && !has_come)) return true;
    }
    return false;
}

bool ran_once_on_one_machine(const v1::Progress& fact) {
    const auto is_here = [&](const v1::Progress::Stint& stint) { return stint.machine() == fact.machine(); };
    // With no time between its start and its end, the finish has stood in for a start that was never reported.
    return fact.has_start() && to_time(fact.start()) < to_time(fact.end()) && fact.reworked() == 0 &&
           std::ranges::all_of(fact.stints(), is_here);
}

/// The time from a setup to the start is then partly a wait.
bool had_to_wait_for_parts(const Target& target) {
    const Time began = to_time(target.fact()->setup_start());
    const Predecessors before(*target.routing.steps);
    return std::ranges::any_of(before[target.position], [&](int position) {
        const Target earlier = target.at(position, target.lot);
        return std::ranges::any_of(earlier.parts(), [&](const v1::Progress* fact) {
            return !is_done(*fact) || to_time(fact->end()) + to_seconds(earlier.step().min_wait()) > began;
        });
    });
}

std::optional<Target> work_before(const IndexedState& state, const v1::Progress& fact) {
    const auto& visits = state.work_on(fact.machine()).visits;
    const auto own = visits.lower_bound({recency_of(fact), {}});
    if (own == visits.begin()) return std::nullopt;
    const auto& [order, earlier] = std::prev(own)->second;
    return folding::target_of(state.plant_ids(), *order, *earlier);
}

/// The resource without which the work stands still, if the use leaves no choice.
std::string only_server_of(const v1::Plant& plant, const v1::Use& use) {
    if (use.skill().empty()) return use.resource();
    std::vector<std::string> able;
    for (const v1::Resource& resource : plant.resources()) {
        if (std::ranges::count(resource.skills(), use.skill()) > 0) able.push_back(resource.id());
    }
    return able.size() == 1 ? able.front() : "";
}

}  // namespace

void OperationMeter::keep_downtimes(const v1::Scenario& state, Time now) {
    for (const v1::Downtime& downtime : state.downtimes()) {
        // A breakdown's end is not yet known.
        if (to_time(downtime.start()) >= now || downtime.has_amount() || downtime.breakdown()) continue;
        downtimes_[{downtime.machine(), downtime.resource(), to_time(downtime.start())}] = to_time(downtime.end());
    }
}

std::string OperationMeter::record_of(const IndexedState& state, const IndexedOrder& order, const v1::Progress& fact,
                                      bool is_reported) {
    v1::OperationRecord record;
    record.set_product(order.order().product());
    record.set_step(fact.step());
    record.set_machine(fact.machine());
    record.set_option(fact.option());
    record.set_good(fact.good());
    record.set_scrap(fact.scrap());
    *record.mutable_scrap_reasons() = fact.scrap_reasons();
    record.set_own_steps(!order.order().steps().empty());
    if (fact.has_start()) {
        const Time start = to_time(fact.stints().empty() ? fact.start() : fact.stints(0).start());
        record.set_span(stored_seconds(to_time(fact.end()) - start));
    }
    const std::optional<Target> target = folding::target_of(state.plant_ids(), order, fact);
    if (!target) return record.SerializeAsString();
    record.set_route(target->routing.route->id());
    record.set_good(good_pieces_in(*target));
    if (const double pieces = pieces_worked_on(*target); pieces != record.good() + record.scrap())
        record.set_quantity(pieces);
    record.set_standard(stored_seconds(standard_of(*target)));
    const v1::Option* option = folding::option_in(target->step(), fact);
    if (option != nullptr) record.set_setup_standard(stored_seconds(to_seconds(option->setup())));
    if (is_reported && ran_once_on_one_machine(fact) && !rides_along(state, *target)) {
        record.set_actual(stored_seconds(run_time_of(state, *target)));
        record.set_setup_actual(stored_seconds(setup_time_of(state, *target)));
    }
    return record.SerializeAsString();
}

Seconds OperationMeter::run_time_of(const IndexedState& state, const Target& target) const {
    const v1::Progress& fact = *target.fact();
    std::vector<std::string> needed;
    for (const v1::Use* use : folding::uses_of(target.step(), folding::option_in(target.step(), fact))) {
        if (!downtimes_.empty() && checking::is_held_in(*use, v1::Use::RUN) && checking::is_for_whole_phase(*use))
            needed.push_back(only_server_of(state.scenario().plant(), *use));
    }
    Intervals stopped;
    for (const auto& [name, end] : downtimes_) {
        const auto& [machine, resource, start] = name;
        if (machine.empty() ? std::ranges::count(needed, resource) > 0 : machine == fact.machine())
            stopped.push_back({start, end});
    }
    const Intervals open =
        working_periods(state.scenario(), target.step(), fact, {to_time(fact.start()), to_time(fact.end())});
    Seconds worked = total_length(difference(open, merged(std::move(stopped))));
    for (const v1::Progress::Stint& stint : fact.stints()) worked += to_seconds(stint.worked());
    return worked;
}

Seconds OperationMeter::setup_time_of(const IndexedState& state, const Target& target) {
    const v1::Progress& fact = *target.fact();
    const v1::Machine* machine = state.machine(fact.machine());
    if (!fact.has_setup_start() || !fact.stints().empty() || machine == nullptr || machine->has_cleaning() ||
        had_to_wait_for_parts(target)) {
        return 0;
    }
    const std::optional<Target> before = work_before(state, fact);
    const bool has_tables = !machine->changeover().empty() || !machine->changeovers().empty();
    const bool is_waived = before && !target.order().product().empty() &&
                           before->order().product() == target.order().product() && before->step().id() == fact.step();
    if (is_waived || (has_tables && !before)) return 0;

    Intervals down;
    for (const auto& [name, end] : downtimes_) {
        if (std::get<0>(name) == fact.machine()) down.push_back({std::get<2>(name), end});
    }
    const Intervals open = working_periods(state.scenario(), v1::Step::default_instance(), fact,
                                           {to_time(fact.setup_start()), to_time(fact.start())});
    return total_length(difference(open, merged(std::move(down)))) -
           (has_tables ? changeover_between(state.scenario().plant(), *machine, *before, target) : 0);
}

Seconds OperationMeter::changeover_between(const v1::Plant& plant, const v1::Machine& machine, const Target& from,
                                           const Target& to) {
    Seconds total = 0;
    for (const v1::Changeover& table : plant.changeovers()) {
        if (table.id() != machine.changeover() && std::ranges::count(machine.changeovers(), table.id()) == 0) continue;
        const auto value_of = [&](const Target& work) -> const std::string& {
            return table.attribute().empty()
                       ? family_of(work.order(), *work.routing.route, work.step())
                       : attribute_of(work.order(), *work.routing.route, work.step(), table.attribute());
        };
        const checking::ChangeoverIndex& index = changeovers_.try_emplace(table.id(), table).first->second;
        const Seconds time = to_seconds(*index.between(value_of(from), value_of(to)).time);
        total = machine.combine() == v1::Machine::MAX ? std::max(total, time) : total + time;
    }
    return total;
}

}  // namespace takt
