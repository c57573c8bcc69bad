#include "core/placement/placement.h"

#include "core/batch/booked_rows.h"
#include "core/batch/time_windows.h"
#include "core/model/defaults.h"
#include "core/state/fold.h"
#include "proto/values/text.h"

namespace takt {
namespace {

bool uses_machine(const Problem& problem, OptionIndex option, const std::string& name) {
    bool uses = name.empty();
    problem.for_each_machine(problem.options[option],
                             [&](MachineIndex machine) { uses |= problem.machines[machine].source->id() == name; });
    return uses;
}

/// The tests of a choice trust that batches which are not placed will bring their product in time.
void warn_of_uncovered_draws(const Bookings& bookings, const TimeWindows& time_windows, Batch batch,
                             v1::Placement& placement) {
    const Problem& problem = bookings.problem();
    for (const OperationIndex operation : batch) {
        const Time start = time_windows.earliest(operation).timing.start;
        for (const Draw& draw : problem.operations[operation].draws) {
            if (bookings.has(operation) || start >= kNever || bookings.in_stock(draw, start) == start) continue;
            placement.add_warnings(fmt::format("{} counts on a batch of {} that is not placed yet",
                                               operation_name(problem, operation),
                                               quote(problem.materials[draw.material]->id())));
        }
    }
}

v1::PlacementVerdict acceptance() {
    v1::PlacementVerdict verdict;
    verdict.set_accepted(true);
    return verdict;
}

}  // namespace

Result<OperationIndex> GuidedPlacement::find_operation(const Pick& pick) const {
    const Problem& problem = *problem_;
    const OrderIndex order = problem.order_names.find(pick.order());
    std::vector<std::string_view> known;
    if (!order) {
        for (const v1::Order& other : scenario_.orders()) known.emplace_back(other.id());
        return fail("order: {} is unknown; {}", quote(pick.order()), suggest(pick.order(), known));
    }
    const RoutingIndex selected = plan_.selection[order];
    if (!selected) {
        return fail("order: {} cannot be placed: {}", quote(pick.order()),
                    plan_.reasons[order].empty() ? "it is on hold" : plan_.reasons[order]);
    }
    bool is_begun = false;
    for (const OperationIndex operation : problem.routings[selected].operations)
        is_begun = is_begun || bookings_.has(operation);
    OperationIndex found;
    std::pair<bool, bool> found_merit;
    for (const RoutingIndex routing : problem.orders[order].routings) {
        if (routing != selected && (is_begun || !problem.routings[routing].fault.empty())) continue;
        for (const OperationIndex index : problem.routings[routing].operations) {
            const Operation& operation = problem.operations[index];
            if (operation.has_started() || problem.lots[operation.lot].number != lot_of(pick)) continue;
            known.emplace_back(operation.step->id());
            if (operation.step->id() != pick.step()) continue;
            const std::pair merit(find_options(index, pick).has_value() && !test_turn(index), routing == selected);
            if (found && merit <= found_merit) continue;
            found = index;
            found_merit = merit;
        }
    }
    if (found) return found;
    if (known.empty()) return fail("lot: {} has no lot {} left to place", quote(pick.order()), lot_of(pick));
    return fail("step: {} is no open step of {}; {}", quote(pick.step()), quote(pick.order()),
                suggest(pick.step(), known));
}

Result<std::vector<OptionIndex>> GuidedPlacement::find_options(OperationIndex operation, const Pick& pick) const {
    std::vector<OptionIndex> options;
    std::vector<std::string_view> known;
    for (const OptionIndex option : problem_->operations[operation].options) {
        if (bookings_.has(operation) && bookings_[operation].option != option) continue;
        if (uses_machine(*problem_, option, pick.machine())) options.push_back(option);
        const MachineIndex machine = problem_->options[option].machine;
        if (machine) known.emplace_back(problem_->machines[machine].source->id());
    }
    if (!options.empty()) return options;
    return fail("machine: {} is not open to {}; {}", quote(pick.machine()), operation_name(*problem_, operation),
                known.empty() ? "it takes none" : suggest(pick.machine(), known));
}

Refusal GuidedPlacement::test_turn(OperationIndex operation) const {
    const Operation& asking = problem_->operations[operation];
    std::vector<OperationIndex> before(asking.predecessors.begin(), asking.predecessors.end());
    for (const OrderIndex order : problem_->orders[asking.order].after) {
        const RoutingIndex routing = plan_.selection[order];
        for (const OperationIndex other : routing ? problem_->routings[routing].operations : Batch())
            before.push_back(other);
    }
    const auto open = std::ranges::find_if(before, [&](OperationIndex other) { return !bookings_.has(other); });
    if (open == before.end()) return std::nullopt;
    return refused(kPrecedenceRule, fmt::format("place {} first", operation_name(*problem_, *open)));
}

/// The start that the operation's window shows, or a later one if its materials are not there by then.
Time GuidedPlacement::earliest_start(OperationIndex operation) {
    Time start = TimeWindows(bookings_, completer_, plan_.selection).earliest(operation).timing.start;
    for (const Draw& draw : problem_->operations[operation].draws) {
        if (const Time in_stock = bookings_.in_stock(draw, start); in_stock < kNever) start = in_stock;
    }
    return start;
}

v1::PlacementVerdict GuidedPlacement::choose(const Pick& pick) {
    const Result<OperationIndex> operation = find_operation(pick);
    if (!operation) return refused(kNoRule, operation.error().message);
    Result<std::vector<OptionIndex>> options = find_options(*operation, pick);
    if (!options) return refused(kNoRule, options.error().message);
    if (bookings_.has(*operation)) {
        const Time start = bookings_[*operation].timing.start;
        if (!pick.has_start() || to_time(pick.start()) == start) return acceptance();
        v1::PlacementVerdict verdict = refused(
            kFactsRule, fmt::format("it is placed already, and all its machines start at {}", validator_.when(start)));
        verdict.set_machine(pick.machine());
        *verdict.mutable_time() = to_timestamp(start);
        return verdict;
    }
    if (Refusal refusal = test_turn(*operation)) return *refusal;

    const Time from = pick.has_start() ? to_time(pick.start()) : earliest_start(*operation);
    if (from >= kNever) return validator_.explain(conflict_of(batch_of(*problem_, *operation)));
    std::vector<Booking> ways;
    for (const OptionIndex option : *options)
        ways.push_back(bookings_.earliest(*operation, option, from, Firmness::kMovable));
    std::ranges::stable_sort(ways, {}, [](const Booking& way) { return way.timing.end; });
    Refusal first;
    for (const Booking& way : ways) {
        const Time start = pick.has_start() || way.timing.start >= kNever ? from : way.timing.start;
        const Refusal held = validator_.test_holders(*operation, way.option, start);
        v1::PlacementVerdict verdict = held ? *held : try_booking(*operation, way.option, start, pick.override());
        if (verdict.accepted()) return verdict;
        if (!first) first = std::move(verdict);
    }
    return first.value_or(v1::PlacementVerdict());
}

v1::PlacementVerdict GuidedPlacement::try_booking(OperationIndex operation, OptionIndex option, Time start,
                                                  bool overrides) {
    if (Refusal refusal = validator_.test(operation, option, start)) return *refusal;
    // A batch that is stuck already is no reason to refuse work that has nothing to do with it.
    std::vector<std::int32_t> stuck;
    for (const Batch batch : begun_batches()) {
        if (!batch.contains(operation) && conflict_of(batch)) stuck.push_back(batch.first);
    }
    std::vector<Gap> gaps;
    bookings_.find_gaps(operation, option, start, gaps);
    Booking booking = bookings_.slot(operation, option, start, gaps, Firmness::kMovable);
    const bool overloads = booking.timing.start != start;
    if (overloads) booking = bookings_.slot(operation, option, start, gaps, Firmness::kFixed);

    const std::size_t size = bookings_.added().size();
    bookings_.add(operation, booking);
    overridden_[operation] = overrides ? 1 : 0;
    v1::PlacementVerdict verdict = (overloads ? validator_.find_overload(operation) : Refusal()).value_or(acceptance());
    if (overrides) {
        verdict.set_accepted(true);
        verdict.clear_overridable();
    }
    for (const Batch batch : verdict.accepted() ? begun_batches() : std::vector<Batch>()) {
        const Conflict conflict = std::ranges::count(stuck, batch.first) == 0 ? conflict_of(batch) : Conflict();
        if (!conflict) continue;
        verdict = validator_.explain(conflict);
        name_scarce_resource(batch, verdict);
        verdict.set_overridable(verdict.overridable() && batch.contains(operation));
        break;
    }
    if (verdict.accepted()) {
        plan_.selection[problem_->operations[operation].order] = problem_->operations[operation].routing;
    } else {
        bookings_.rewind(size);
    }
    return verdict;
}

void GuidedPlacement::name_scarce_resource(Batch batch, v1::PlacementVerdict& verdict) {
    const std::size_t size = bookings_.added().size();
    completer_.book_earliest(batch, Firmness::kFixed);
    for (std::size_t position = size; position < bookings_.added().size(); ++position) {
        const OperationIndex operation = bookings_.added()[position];
        Refusal overload = validator_.find_overload(operation);
        if (!overload) continue;
        overload->set_reason(fmt::format("{}; if {} starts sooner, {}", verdict.reason(),
                                         operation_name(*problem_, operation), overload->reason()));
        overload->set_machine(verdict.machine());
        verdict = std::move(*overload);
        break;
    }
    bookings_.rewind(size);
}

bool GuidedPlacement::undo() {
    if (bookings_.added().size() == given_) return false;
    bookings_.rewind(bookings_.added().size() - 1);
    return true;
}

std::vector<v1::Event> GuidedPlacement::pins() const {
    std::vector<v1::Event> events;
    for (const OperationIndex index : std::span(bookings_.added()).subspan(given_)) {
        const Operation& operation = problem_->operations[index];
        v1::Pinned& pin = *events.emplace_back().mutable_pin();
        pin.set_order(problem_->orders[operation.order].source->id());
        pin.set_step(operation.step->id());
        pin.set_lot(problem_->lots[operation.lot].number);
        if (operation.part > 0) pin.set_part(operation.part);
        pin.set_option(problem_->option_sources[bookings_[index].option]->id());
        const MachineIndex machine = problem_->options[bookings_[index].option].machine;
        if (machine) pin.set_machine(problem_->machines[machine].source->id());
        *pin.mutable_start() = to_timestamp(bookings_[index].timing.start);
    }
    return events;
}

Result<v1::Scenario> GuidedPlacement::pinned_scenario() const {
    v1::Scenario pinned = scenario_;
    IndexedState indexed(pinned);
    for (v1::Event& event : pins()) {
        *event.mutable_time() = pinned.now();
        if (const Result<> folded = fold(indexed, event); !folded) return pass_on(folded);
    }
    return pinned;
}

v1::Placement GuidedPlacement::survey() {
    v1::Placement placement;
    const TimeWindows time_windows(bookings_, completer_, plan_.selection);
    time_windows.write_candidates(*placement.mutable_candidates());
    time_windows.write_windows(*placement.mutable_windows());
    *placement.mutable_operations() = booked_rows(bookings_);
    placement.set_dead_end(find_dead_end());
    const auto open = std::ranges::find_if(placement.windows(), std::not_fn(&v1::Window::placed));
    if (placement.dead_end().empty() && placement.candidates().empty() && open != placement.windows().end()) {
        placement.set_dead_end(fmt::format("nothing can be placed next, and step {} of {} is still open",
                                           quote(open->step()), quote(open->order())));
    }
    for (const std::string& warning : warnings_) placement.add_warnings(warning);
    for (const Batch batch : begun_batches()) warn_of_uncovered_draws(bookings_, time_windows, batch, placement);
    for (v1::Event& event : pins()) *placement.add_pins() = std::move(event);
    return placement;
}

Result<v1::Placement> place(const v1::Scenario& scenario, const v1::Schedule& published,
                            const v1::PlacementRequest& request, const Budget& budget) {
    GuidedPlacement guide(scenario, published);
    google::protobuf::RepeatedPtrField<v1::PlacementVerdict> verdicts;
    for (const GuidedPlacement::Pick& pick : request.choices()) *verdicts.Add() = guide.choose(pick);
    v1::Placement placement = guide.survey();
    *placement.mutable_verdicts() = std::move(verdicts);
    if (!request.finish()) return placement;
    Result<v1::Schedule> schedule = guide.finish(budget);
    if (!schedule) return pass_on(schedule);
    *placement.mutable_schedule() = std::move(*schedule);
    return placement;
}

}  // namespace takt
