#include "daemon/service/dispatch_list_builder.h"

#include <algorithm>
#include <utility>

#include "core/model/quantities.h"
#include "core/planner/explain/uses.h"
#include "core/state/work_clock.h"

namespace takt {
namespace {

void copy_operation(const v1::Operation& operation, v1::DispatchEntry& entry) {
    entry.set_order(operation.order());
    if (!operation.route().empty()) entry.set_route(operation.route());
    entry.set_step(operation.step());
    entry.set_lot(lot_of(operation));
    entry.set_machine(operation.machine());
    entry.set_quantity(quantity_of(operation));
    entry.mutable_setup_start()->set_seconds(to_time(operation.setup_start()));
    entry.mutable_setup_end()->set_seconds(to_time(operation.setup_end()));
    entry.mutable_start()->set_seconds(to_time(operation.start()));
    entry.mutable_end()->set_seconds(to_time(operation.end()));
    entry.mutable_leave()->set_seconds(to_time(operation.leave()));
    entry.set_auxiliary(operation.auxiliary());
    if (!operation.option().empty()) entry.set_option(operation.option());
    if (operation.has_part()) entry.set_part(operation.part());
    entry.set_load(operation.load());
    entry.set_cleaning(operation.cleaning());
    if (!operation.assignments().empty()) *entry.mutable_assignments() = operation.assignments();
    entry.set_state(v1::DispatchEntry::WAITING);
}

/// A running row's assignments begin at now, which would give its list other entries with every plan.
void backdate_turns_under_way(Time now, v1::DispatchEntry& entry) {
    for (v1::Assignment& turn : *entry.mutable_assignments()) {
        if (to_time(turn.start()) <= now) *turn.mutable_start() = entry.start();
    }
}

/// A use that lasts to the end of the work is held until that is reported.
bool is_still_held(checking::Span use, const v1::Operation& row, Time now) {
    return use.start < use.end && (use.end > now || use.end == to_time(row.end()));
}

std::uint32_t count_parts(const OrderRows& order, const v1::Operation& operation) {
    std::uint32_t parts = 0;
    for (const v1::Operation* row : order.of_step(operation.step(), lot_of(operation)))
        parts = std::max(parts, part_of(*row));
    for (const v1::Progress* fact : order.facts_of_step(operation.step(), lot_of(operation)))
        parts = std::max(parts, part_of(*fact));
    return parts;
}

bool continues_load(const v1::DispatchList& list, const v1::Operation& operation) {
    return operation.load() != 0 && !list.entries().empty() && list.entries().rbegin()->load() == operation.load();
}

}  // namespace

DispatchListBuilder::DispatchListBuilder(const PlanRows& rows)
    : state_(rows.scenario()), rows_(rows), feeding_lots_(feeding_lots(rows)) {
    for (const v1::Route* route : rows.routes()) routes_[route->product()].push_back(route);
    for (const v1::Resource& resource : state_.plant().resources()) {
        if (is_person(resource) || resource.mounted()) resources_[resource.id()] = &resource;
    }
    for (const v1::Changeover& table : state_.plant().changeovers()) {
        if (!table.attribute().empty()) attributes_[table.id()] = &table.attribute();
    }
}

Time DispatchListBuilder::write_list(const v1::Machine& machine, v1::DispatchList& list) {
    list.set_machine(machine.id());
    Time next_change = kNever;
    Place earlier;
    const std::int64_t length = dispatch_length_of(state_.plant().policy());
    for (const v1::Operation* operation : rows_.on_machine(machine.id())) {
        if (list.entries_size() >= length && !continues_load(list, *operation)) break;
        const Place place = place_of(*operation);
        next_change = std::min(next_change, write_entry(*operation, place, &machine, earlier, *list.add_entries()));
        if (place.position >= 0) earlier = place;
    }
    return next_change;
}

Time DispatchListBuilder::write_list(const v1::Resource& person, v1::DispatchList& list) {
    list.set_person(person.id());
    index_jobs();
    std::vector<Job>& jobs = jobs_[person.id()];
    std::ranges::stable_sort(jobs, {}, [](const Job& job) { return std::pair(job.from, to_time(job.row->start())); });
    Time next_change = kNever;
    const std::int64_t length = dispatch_length_of(state_.plant().policy());
    for (const auto& [from, row] : jobs) {
        if (list.entries_size() >= length) break;
        const v1::Machine* const* machine = find_in(machines_, row->machine());
        if (machine == nullptr) {
            next_change = std::min(next_change, write_entry(*row, place_of(*row), nullptr, {}, *list.add_entries()));
            continue;
        }
        const auto load = rows_.load_of(*row);
        const std::span before(rows_.on_machine(row->machine()).data(), load.data());
        Place earlier = before.empty() ? Place() : place_of(*before.back());
        for (const v1::Operation* lot : load) {
            const Place place = place_of(*lot);
            next_change = std::min(
                next_change, write_entry(*lot, place, *machine, std::exchange(earlier, place), *list.add_entries()));
        }
    }
    return next_change;
}

Time DispatchListBuilder::write_outside_list(v1::DispatchList& list) {
    list.set_outside(true);
    std::vector<std::pair<Time, std::size_t>> starts;
    std::size_t shown = dispatch_length_of(state_.plant().policy());
    const OperationRows& rows = rows_.on_machine("");
    for (const v1::Operation* row : rows) {
        const v1::Progress* fact =
            to_time(row->start()) > to_time(state_.now()) ? nullptr : rows_.of_order(row->order()).fact(*row);
        const bool is_under_way = fact != nullptr && is_running(*fact);
        // Running work stands first, and of that what ends first.
        starts.emplace_back(is_under_way ? kLongAgo + to_time(row->end()) : to_time(row->start()), starts.size());
        if (is_under_way) ++shown;
    }
    shown = std::min(shown, starts.size());
    std::ranges::partial_sort(starts, starts.begin() + static_cast<std::ptrdiff_t>(shown));
    Time next_change = kNever;
    for (const auto& [start, position] : std::span(starts).first(shown)) {
        const v1::Operation& row = *rows[position];
        next_change = std::min(next_change, write_entry(row, place_of(row), nullptr, {}, *list.add_entries()));
    }
    return next_change;
}

DispatchListBuilder::Place DispatchListBuilder::place_of(const v1::Operation& operation) {
    Place place{&rows_.of_order(operation.order())};
    const v1::Order* order = place.order->order;
    if (order == nullptr) return place;
    if (!order->steps().empty()) {
        place.routing = {&v1::Route::default_instance(), &order->steps()};
    } else if (const auto routes = routes_.find(order->product()); routes != routes_.end()) {
        for (const v1::Route* route : routes->second) {
            if (place.routing.route == nullptr || route->id() == operation.route()) {
                place.routing = {route, &route->steps()};
            }
        }
    }
    if (place.routing.steps != nullptr) place.position = find_step(*place.routing.steps, operation.step());
    return place;
}

Time DispatchListBuilder::write_entry(const v1::Operation& operation, const Place& place, const v1::Machine* machine,
                                      const Place& earlier, v1::DispatchEntry& entry) {
    copy_operation(operation, entry);
    const v1::Order* order = place.order->order;
    if (order == nullptr) return kNever;
    if (!order->product().empty()) entry.set_product(order->product());
    if (order->has_due()) entry.mutable_due()->set_seconds(to_time(order->due()));
    if (!order->labels().empty()) *entry.mutable_labels() = order->labels();
    entry.set_held(order->hold());
    const Time next_change = write_readiness(place, operation, entry);
    if (entry.state() == v1::DispatchEntry::RUNNING) backdate_turns_under_way(to_time(rows_.schedule().now()), entry);
    if (place.position < 0) return next_change;

    const v1::Step& step = place.step();
    if (!step.name().empty()) entry.set_step_name(step.name());
    if (const std::int64_t lots = lot_count_of(*order, *place.routing.route); lots > 1) entry.set_lots(lots);
    write_tanks(place, operation, entry);
    if (entry.state() == v1::DispatchEntry::RUNNING) write_breaks(step, *place.order->fact(operation), machine, entry);
    const bool has_setup = to_time(operation.setup_end()) > to_time(operation.setup_start());
    // A load's family is the recipe that its operator has to run.
    if (machine != nullptr && (has_setup || operation.load() != 0)) {
        write_changeover(place, *machine, earlier, entry);
    }
    if (operation.has_part()) entry.set_parts(count_parts(*place.order, operation));
    if (operation.auxiliary() || (operation.load() == 0 && resources_.empty())) return next_change;

    const v1::Option* option = find_option(step, operation.machine(), operation.option());
    if (operation.load() != 0 && machine != nullptr) {
        entry.set_size(
            size_in_load(option != nullptr ? *option : v1::Option::default_instance(), quantity_of(operation)));
        entry.set_capacity(machine->load().capacity());
    }
    if (operation.load() == 0 || rows_.load_of(operation).front() == &operation)
        write_people_and_tools(operation, step, option, entry);
    return next_change;
}

void DispatchListBuilder::write_tanks(const Place& place, const v1::Operation& operation, v1::DispatchEntry& entry) {
    const Steps& steps = *place.routing.steps;
    if (std::ranges::none_of(steps, &v1::Step::feeds_next)) return;
    const Predecessors before(steps);
    for (const int position : before[place.position]) {
        if (!steps[position].feeds_next()) continue;
        const StepLotPart filling{steps[position], lot_of(operation)};
        const v1::Operation* row = place.order->find(filling);
        const v1::Progress* fact = place.order->fact(filling);
        const std::string tank = row != nullptr ? row->machine() : (fact != nullptr ? fact->machine() : "");
        if (!tank.empty()) entry.add_fed_by(tank);
    }
}

void DispatchListBuilder::write_breaks(const v1::Step& step, const v1::Progress& fact, const v1::Machine* machine,
                                       v1::DispatchEntry& entry) const {
    const Interval run{to_time(entry.start()), to_time(entry.end())};
    // Most work takes no longer than it needs, which shows without laying out a calendar.
    const v1::Option* option = find_option(step, fact.machine(), fact.option());
    const double left = entry.quantity() > 0 ? 1 - (fact.good() + fact.scrap()) / entry.quantity() : 1;
    const double work = option != nullptr ? static_cast<double>(work_of(*option, machine, entry.quantity())) * left : 0;
    if (static_cast<double>(run.end - std::max(run.start, to_time(fact.reported()))) <= work + 1) return;
    constexpr int kMostBreaks = 100;
    for (const Interval& closed : difference({run}, working_periods(state_, step, fact, run))) {
        if (entry.breaks_size() == kMostBreaks) break;
        v1::Period& period = *entry.add_breaks();
        period.mutable_start()->set_seconds(closed.start);
        period.mutable_end()->set_seconds(closed.end);
    }
}

void DispatchListBuilder::write_changeover(const Place& place, const v1::Machine& machine, const Place& earlier,
                                           v1::DispatchEntry& entry) {
    const auto family_at = [](const Place& at) -> const std::string& {
        return family_of(*at.order->order, *at.routing.route, at.step());
    };
    entry.set_changeover_from(earlier.position < 0 ? machine.set_up_for().family() : family_at(earlier));
    entry.set_changeover_to(family_at(place));
    const auto add_change = [&](const std::string& table) {
        const std::string* const* attribute = find_in(attributes_, table);
        if (attribute == nullptr) return;
        const auto value_at = [&](const Place& at) {
            return attribute_of(*at.order->order, *at.routing.route, at.step(), **attribute);
        };
        const auto& at_now = machine.set_up_for().attributes();
        std::string from = at_now.contains(**attribute) ? at_now.at(**attribute) : "";
        if (earlier.position >= 0) from = value_at(earlier);
        const std::string to = value_at(place);
        if (to.empty() || to == from) return;
        v1::DispatchEntry::AttributeChange& change = *entry.add_attribute_changes();
        change.set_attribute(**attribute);
        change.set_from(from);
        change.set_to(to);
    };
    if (attributes_.empty()) return;
    add_change(machine.changeover());
    for (const std::string& table : machine.changeovers()) add_change(table);
}

void DispatchListBuilder::write_people_and_tools(const v1::Operation& operation, const v1::Step& step,
                                                 const v1::Option* option, v1::DispatchEntry& entry) const {
    for_each_use(step, option, [&](std::uint32_t number, const v1::Use& use) {
        const auto add_turn = [&](const std::string& id, checking::Span span) {
            v1::DispatchEntry::Turn& turn = *entry.add_people();
            turn.set_resource(id);
            if (const v1::Resource* const* person = find_in(resources_, id)) turn.set_name((*person)->name());
            turn.set_skill(use.skill());
            turn.mutable_start()->set_seconds(span.start);
            turn.mutable_end()->set_seconds(span.end);
            turn.set_setup(span.start < to_time(operation.start()) && span.end <= to_time(operation.setup_end()));
        };
        for (const v1::Assignment& turn : entry.assignments()) {
            if (turn.use() == number) add_turn(turn.resource(), {to_time(turn.start()), to_time(turn.end())});
        }
        const v1::Resource* const* named = find_in(resources_, use.resource());
        if (named == nullptr) return;
        const checking::Span span = span_of_use(use, step, operation);
        if (!is_person(**named)) {
            entry.add_tools((*named)->name().empty() ? use.resource() : (*named)->name());
        } else if (is_still_held(span, operation, to_time(rows_.schedule().now()))) {
            add_turn(use.resource(), span);
        }
    });
    std::stable_sort(
        entry.mutable_people()->pointer_begin(), entry.mutable_people()->pointer_end(),
        [](const auto* one, const auto* other) { return to_time(one->start()) < to_time(other->start()); });
}

const v1::Resource* DispatchListBuilder::person_named_by(const v1::Use& use) const {
    const v1::Resource* const* named = use.resource().empty() ? nullptr : find_in(resources_, use.resource());
    return named != nullptr && is_person(**named) ? *named : nullptr;
}

bool DispatchListBuilder::names_people() const {
    const auto is_in_uses = [&](const auto& user) {
        return std::ranges::any_of(user.uses(), [&](const v1::Use& use) { return person_named_by(use) != nullptr; });
    };
    const auto is_in_steps = [&](const auto* routing) {
        return std::ranges::any_of(routing->steps(), [&](const v1::Step& step) {
            return is_in_uses(step) || std::ranges::any_of(step.options(), is_in_uses);
        });
    };
    return std::ranges::any_of(rows_.routes(), is_in_steps) || std::ranges::any_of(rows_.orders(), is_in_steps);
}

void DispatchListBuilder::index_jobs() {
    if (std::exchange(has_jobs_, true)) return;
    for (const v1::Machine& machine : state_.plant().machines()) machines_[machine.id()] = &machine;
    const Time now = to_time(rows_.schedule().now());
    const bool are_named = names_people();
    for (const v1::Operation& row : rows_.schedule().operations()) {
        const auto add = [&](const std::string& person, Time from) {
            std::vector<Job>& jobs = jobs_[person];
            if (jobs.empty() || jobs.back().row != &row) jobs.push_back({kNever, &row});
            jobs.back().from = std::min(jobs.back().from, std::max(now, from));
        };
        for (const v1::Assignment& turn : row.assignments()) add(turn.resource(), to_time(turn.start()));
        if (row.auxiliary() || (row.load() != 0 && rows_.load_of(row).front() != &row)) continue;
        if (!are_named && to_time(row.end()) > now) continue;
        const Place place = place_of(row);
        if (place.position < 0) continue;
        for_each_use(place.step(), find_option(place.step(), row.machine(), row.option()),
                     [&](std::uint32_t /*number*/, const v1::Use& use) {
                         if (person_named_by(use) == nullptr) return;
                         const checking::Span span = span_of_use(use, place.step(), row);
                         if (is_still_held(span, row, now)) add(use.resource(), span.start);
                     });
        // Overdue work has no time left and so no turns, but whoever took it up has yet to finish it.
        const v1::Progress* fact = to_time(row.end()) > now ? nullptr : place.order->fact(row);
        if (fact == nullptr) continue;
        for (const std::string& person : fact->resources()) add(person, now);
    }
}

}  // namespace takt
