#include "core/state/loads.h"

#include <map>

#include "core/model/quantities.h"
#include "core/state/handlers.h"
#include "core/state/lots.h"
#include "proto/values/text.h"

namespace takt::folding {
namespace {

/// Leaves plans room to count on.
constexpr std::uint32_t kHighestLoad = 2'000'000'000;

/// The time that it takes to scan the lots of one load, one after another.
constexpr Seconds kLongestFilling = 10 * kMinute;

/// The first of its fields that only a report on one lot can have, or null.
template <typename Report>
const char* field_of_one_lot(const Report& report) {
    if (!report.step().empty()) return "step";
    if (!report.route().empty()) return "route";
    if (!report.option().empty()) return "option";
    if (report.has_lot()) return "lot";
    if (report.has_part()) return "part";
    if (report.has_quantity()) return "quantity";
    if constexpr (requires { report.good(); }) {
        if (report.has_good()) return "good";
        if (report.has_scrap()) return "scrap";
    }
    return nullptr;
}

template <typename Report>
Report report_on(const v1::LoadMember& member, Report report) {
    report.set_order(member.order());
    report.set_route(member.route());
    report.set_step(member.step());
    report.set_option(member.option());
    if (member.has_lot()) report.set_lot(member.lot());
    if (member.has_part()) report.set_part(member.part());
    if (member.has_quantity()) report.set_quantity(member.quantity());
    return report;
}

template <typename Report>
Result<> check_members(const IndexedState& state, std::string_view event, const std::vector<Report>& reports) {
    std::map<const IndexedOrder*, const Steps*> routes;
    for (int index = 0; const Report& report : reports) {
        const Result<Target> target = check_report(state, report);
        if (!target) return fail("{}.members[{}]: {}", event, index, target.error().message);
        if (routes.try_emplace(target->owner, target->routing.steps).first->second != target->routing.steps) {
            return fail("{}.members[{}].route: {} is a second route of order {}; expected the same for all its lots",
                        event, index, quote(target->routing.route->id()), quote(report.order()));
        }
        ++index;
    }
    return {};
}

template <typename Report, typename Fold>
Result<> fold_members(IndexedState& state, std::string_view event, const Report& whole, Time time, Fold fold_one) {
    if (auto known = require_machine(state, event, whole.machine()); !known) return known;
    if (auto valid = require_load(state, event, whole.machine(), whole.load()); !valid) return valid;
    if (const char* field = field_of_one_lot(whole)) {
        return fail("{}.{}: given for a whole load; expected it only with the order that it is about", event, field);
    }
    if (whole.members().empty()) {
        return fail("{}.load: {} is no load of machine {}; expected one that is planned or has begun", event,
                    whole.load(), quote(whole.machine()));
    }
    Report shared = whole;
    shared.clear_members();
    std::vector<Report> reports;
    for (const v1::LoadMember& member : whole.members()) reports.push_back(report_on(member, shared));
    if (auto valid = check_members(state, event, reports); !valid) return valid;
    // What is refused now is a part for which the members before it have left nothing.
    for (const Report& report : reports) std::ignore = fold_one(state, report, time);
    return {};
}

}  // namespace

Result<> fold_load(IndexedState& state, const v1::Started& started, Time time) {
    return fold_members(state, "started", started, time, fold_started);
}

Result<> fold_load(IndexedState& state, const v1::Finished& finished, Time time) {
    return fold_members(state, "finished", finished, time, fold_finished);
}

Result<> require_load(const IndexedState& state, std::string_view event, const std::string& machine,
                      std::uint32_t load) {
    if (load == 0) return {};
    if (state.machine(machine) == nullptr || !state.machine(machine)->has_load()) {
        return fail("{}.load: {} is given for {}; expected a machine that takes loads", event, load,
                    machine.empty() ? "no machine" : "machine " + quote(machine));
    }
    if (load <= kHighestLoad) return {};
    return fail("{}.load: {} is too high; expected at most {}", event, load, kHighestLoad);
}

std::uint32_t load_being_filled(const IndexedState& state, const std::string& machine, Time time) {
    const auto& visits = state.work_on(machine).visits;
    if (visits.empty()) return 0;
    const auto [order, fact] = visits.rbegin()->second;
    if (fact->load() == 0 || !is_running(*fact)) return 0;
    const std::optional<Target> target = target_of(state.plant_ids(), *order, *fact);
    const v1::Option* option = target ? option_in(target->step(), *fact) : nullptr;
    const Seconds work = option != nullptr ? work_of(*option, state.machine(machine), input_of(*target)) : kNever;
    return std::abs(time - to_time(fact->start())) <= std::min(kLongestFilling, work / 2) ? fact->load() : 0;
}

void join_load(const IndexedState& state, std::uint32_t named, v1::Progress& begun) {
    const v1::Machine* machine = state.machine(begun.machine());
    if (machine == nullptr || !machine->has_load()) return;
    if (named == 0) named = load_being_filled(state, machine->id(), to_time(begun.start()));
    begun.set_load(named != 0 ? named : std::min(machine->last_load(), kHighestLoad) + 1);
    const auto& visits = state.work_on(machine->id()).visits;
    for (auto visit = visits.rbegin(); visit != visits.rend() && is_running(*visit->second.second); ++visit) {
        if (visit->second.second->load() == begun.load()) *begun.mutable_start() = visit->second.second->start();
    }
}

void move_start_of_load(IndexedState& state, const v1::Progress& fact, Time start) {
    if (fact.load() == 0) return;
    for (const auto& [order, lot] : state.work_on(fact.machine()).lots_in(fact.load())) {
        if (!is_running(*lot)) continue;
        v1::Progress moved = *lot;
        moved.clear_setup_start();
        *moved.mutable_start() = to_timestamp(start);
        state.put(*order, std::move(moved));
    }
}

}  // namespace takt::folding
