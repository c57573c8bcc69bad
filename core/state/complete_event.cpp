// The part of fold.h that fills in what an event leaves to its context.
#include "core/state/crew.h"
#include "core/state/fold.h"
#include "core/state/loads.h"

namespace takt {
namespace folding {
namespace {

/// What the plan had in mind for the operation that a report names. All null if that is nothing, or on another route.
struct Planned {
    const v1::Operation* row = nullptr;
    const v1::Step* step = nullptr;
    /// What was reported of it before, or null.
    const v1::Progress* fact = nullptr;
};

/// Fills in the route and the size.
template <typename Report>
Planned complete_naming(Report& report, const IndexedState& state, PublishedRows& published) {
    const IndexedOrder* order = state.order(report.order());
    if (order == nullptr) return {};
    const v1::Operation* row = published.find(report.order(), report.step(), lot_of(report), part_of(report));
    if (row == nullptr) return {};
    const std::vector<Routing> routings = state.plant_ids().routings_of(order->order());
    const auto planned = std::ranges::find_if(
        routings, [&](Routing routing) { return routings.size() == 1 || routing.route->id() == row->route(); });
    if (planned == routings.end() || (!report.route().empty() && report.route() != planned->route->id())) return {};

    const auto has_machine = [&](Routing routing) {
        const v1::Step* step = find_by_id(*routing.steps, report.step());
        return step != nullptr && option_on(*step, report.machine()) != nullptr;
    };
    // A machine that only another route has shows which route the floor took.
    if (!report.machine().empty() && !has_machine(*planned) && std::ranges::any_of(routings, has_machine)) return {};
    if (routings.size() > 1) report.set_route(row->route());
    const v1::Step* step = find_by_id(*planned->steps, report.step());
    if (step == nullptr) return {};
    const v1::Progress* fact = order->fact(report.step(), lot_of(report), part_of(report));
    // A part that is being set up has its size from that report, which the plan may not have seen yet.
    const bool needs_size = has_free_lots(*planned) || (step->has_split() && fact == nullptr);
    if (needs_size && !report.has_quantity()) report.set_quantity(quantity_of(*row));
    return {row, step, fact};
}

/// Whether this is the first word of the operation's work, or the first since its pause, and puts it on the published
/// machine.
template <typename Report>
bool begins_as_planned(const Report& report, const Planned& planned) {
    if (planned.row == nullptr) return false;
    if (planned.fact != nullptr && has_begun(*planned.fact) && !is_paused(*planned.fact)) return false;
    const bool stays_with_setup = report.machine().empty() && planned.fact != nullptr;
    return (stays_with_setup ? planned.fact->machine() : report.machine()) == planned.row->machine();
}

template <typename Report>
void complete_option(Report& report, const Planned& planned) {
    const bool is_set_up =
        planned.fact != nullptr && planned.fact->machine() == planned.row->machine() && !planned.fact->option().empty();
    // The plant may have changed since the plan was made.
    if (report.option().empty() && !is_set_up && option_in(*planned.step, *planned.row) != nullptr) {
        report.set_option(planned.row->option());
    }
}

void complete_crew(v1::Started& started, const IndexedState& state, const v1::Step& step, const v1::Operation& row) {
    const std::vector<std::string> crew = published_crew(step, row);
    if (started.resources_size() >= std::ssize(crew)) return;
    // Someone who reports for a team names only themselves.
    const std::vector<std::string> named(started.resources().begin(), started.resources().end());
    for (const std::string& id : crew) {
        if (state.resource(id) != nullptr && std::ranges::count(named, id) == 0) started.add_resources(id);
    }
}

template <typename Report>
void complete_load_and_cleaning(Report& report, const IndexedState& state, const v1::Operation& row, Time time) {
    const v1::Machine* machine = state.machine(row.machine());
    if (machine == nullptr) return;
    if (machine->has_load() && report.load() == 0) {
        // Once a load has started, the plan moves the lots that were not reported with it on to the next.
        const std::uint32_t being_filled = load_being_filled(state, machine->id(), time);
        report.set_load(being_filled != 0 ? being_filled : row.load());
    }
    if (!report.has_cleaned() && row.cleaning() && report.load() == row.load()) report.set_cleaned(true);
}

template <typename Named>
void add_member(const std::string& order, const std::string& route, const Named& named, auto& report) {
    v1::LoadMember& member = *report.add_members();
    member.set_order(order);
    member.set_route(route);
    member.set_step(named.step());
    member.set_lot(lot_of(named));
    member.set_option(named.option());
    if (!named.has_part()) return;
    member.set_part(named.part());
    if (named.has_quantity()) member.set_quantity(named.quantity());
}

/// A load that has begun holds the lots that were reported in it, and any other those that are published for it.
/// Returns the first published row of a load that has not begun.
template <typename Report>
const v1::Operation* complete_members(Report& report, const IndexedState& state, PublishedRows& published) {
    const std::vector<IndexedState::Entry> begun = state.work_on(report.machine()).lots_in(report.load());
    const std::vector<const v1::Operation*> rows = published.load(report.machine(), report.load());
    const v1::Operation* first = begun.empty() && !rows.empty() ? rows.front() : nullptr;
    if (first != nullptr && first->cleaning() && !report.has_cleaned()) report.set_cleaned(true);
    if (!report.members().empty()) return first;
    for (const auto& [order, fact] : begun) {
        if (target_of(state.plant_ids(), *order, *fact)) add_member(order->order().id(), "", *fact, report);
    }
    if (!begun.empty()) return nullptr;
    for (const v1::Operation* row : rows) {
        const IndexedOrder* order = state.order(row->order());
        if (order == nullptr) continue;
        // A plan that is out of date must not take a lot out of the load that it is really in.
        const v1::Progress* fact = order->fact(row->step(), lot_of(*row), part_of(*row));
        if (fact == nullptr || fact->load() == 0) add_member(row->order(), row->route(), *row, report);
    }
    return first;
}

void complete_start(v1::Started& started, const IndexedState& state, PublishedRows& published, Time time) {
    if (is_on_load(started)) {
        const v1::Operation* first = complete_members(started, state, published);
        if (first == nullptr) return;
        const Naming naming = naming_of("started", *first);
        if (const Result<Target> target = require_target(state, naming, RouteChoice::kFloors)) {
            complete_crew(started, state, target->step(), *first);
        }
        return;
    }
    const Planned planned = complete_naming(started, state, published);
    if (!begins_as_planned(started, planned)) return;
    complete_option(started, planned);
    complete_load_and_cleaning(started, state, *planned.row, time);
    if (started.option().empty() || started.option() == planned.row->option()) {
        complete_crew(started, state, *planned.step, *planned.row);
    }
}

void complete_finish(v1::Finished& finished, const IndexedState& state, PublishedRows& published, Time time) {
    if (is_on_load(finished)) {
        complete_members(finished, state, published);
        return;
    }
    const Planned planned = complete_naming(finished, state, published);
    if (planned.row == nullptr) return;
    const bool fits_option = find_option(*planned.step, planned.row->machine(), finished.option()) != nullptr;
    if (planned.fact == nullptr && finished.machine().empty() && (finished.option().empty() || fits_option) &&
        state.machine(planned.row->machine()) != nullptr) {
        finished.set_machine(planned.row->machine());
    }
    if (!begins_as_planned(finished, planned)) return;
    complete_option(finished, planned);
    complete_load_and_cleaning(finished, state, *planned.row, time);
}

bool may_need_reconciling(const v1::Event& event, const IndexedState& state) {
    if (state.has_setups() || event.has_plant() || event.has_plant_changed() || !event.machine_status().order().empty())
        return true;
    const IndexedOrder* replaced = event.has_order() ? state.order(event.order().id()) : nullptr;
    return !event.order().progress().empty() || (replaced != nullptr && replaced->has_begun());
}

}  // namespace
}  // namespace folding

void complete_event(v1::Event& event, const IndexedState& state, PublishedRows& published) {
    if (!event.has_time()) *event.mutable_time() = state.scenario().now();
    event.set_edition(kEdition);
    event.clear_effects();
    event.set_reconcile(folding::may_need_reconciling(event, state));
    const Time time = std::clamp(to_time(event.time()), std::min(kLongAgo, state.now()), state.now());
    if (event.has_started()) folding::complete_start(*event.mutable_started(), state, published, time);
    if (event.has_finished()) folding::complete_finish(*event.mutable_finished(), state, published, time);
    if (event.has_machine_status() && !event.machine_status().order().empty()) {
        v1::MachineStatus& setup = *event.mutable_machine_status();
        const folding::Planned planned = folding::complete_naming(setup, state, published);
        if (folding::begins_as_planned(setup, planned)) folding::complete_option(setup, planned);
    }
}

}  // namespace takt
