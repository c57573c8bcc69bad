#include "core/batch/placement.h"

#include "core/batch/booked_rows.h"
#include "core/batch/windows.h"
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
void warn_of_uncovered_draws(const Bookings& bookings, const Outlook& outlook, Batch batch, v1::Placement& placement) {
    const Problem& problem = bookings.problem();
    for (const TaskIndex task : batch) {
        const Time start = outlook.earliest(task).timing.start;
        for (const Draw& draw : problem.tasks[task].draws) {
            if (bookings.has(task) || start >= kNever || bookings.in_stock(draw, start) == start) continue;
            placement.add_warnings(fmt::format("{} counts on a batch of {} that is not placed yet",
                                               task_name(problem, task),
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

Result<TaskIndex> GuidedPlacement::find_task(const Pick& pick) const {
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
    for (const TaskIndex task : problem.routings[selected].tasks) is_begun = is_begun || bookings_.has(task);
    TaskIndex found;
    std::pair<bool, bool> found_merit;
    for (const RoutingIndex routing : problem.orders[order].routings) {
        if (routing != selected && (is_begun || !problem.routings[routing].fault.empty())) continue;
        for (const TaskIndex index : problem.routings[routing].tasks) {
            const Task& task = problem.tasks[index];
            if (task.has_started() || problem.lots[task.lot].number != lot_of(pick)) continue;
            known.emplace_back(task.step->id());
            if (task.step->id() != pick.step()) continue;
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

Result<std::vector<OptionIndex>> GuidedPlacement::find_options(TaskIndex task, const Pick& pick) const {
    std::vector<OptionIndex> options;
    std::vector<std::string_view> known;
    for (const OptionIndex option : problem_->tasks[task].options) {
        if (bookings_.has(task) && bookings_[task].option != option) continue;
        if (uses_machine(*problem_, option, pick.machine())) options.push_back(option);
        const MachineIndex machine = problem_->options[option].machine;
        if (machine) known.emplace_back(problem_->machines[machine].source->id());
    }
    if (!options.empty()) return options;
    return fail("machine: {} is not open to {}; {}", quote(pick.machine()), task_name(*problem_, task),
                known.empty() ? "it takes none" : suggest(pick.machine(), known));
}

Refusal GuidedPlacement::test_turn(TaskIndex task) const {
    const Task& asking = problem_->tasks[task];
    std::vector<TaskIndex> before(asking.predecessors.begin(), asking.predecessors.end());
    for (const OrderIndex order : problem_->orders[asking.order].after) {
        const RoutingIndex routing = plan_.selection[order];
        for (const TaskIndex other : routing ? problem_->routings[routing].tasks : Batch()) before.push_back(other);
    }
    const auto open = std::ranges::find_if(before, [&](TaskIndex other) { return !bookings_.has(other); });
    if (open == before.end()) return std::nullopt;
    return refused(kPrecedenceRule, fmt::format("place {} first", task_name(*problem_, *open)));
}

/// The start that the task's window shows, or a later one if its materials are not there by then.
Time GuidedPlacement::earliest_start(TaskIndex task) {
    Time start = Outlook(bookings_, completer_, plan_.selection).earliest(task).timing.start;
    for (const Draw& draw : problem_->tasks[task].draws) {
        if (const Time in_stock = bookings_.in_stock(draw, start); in_stock < kNever) start = in_stock;
    }
    return start;
}

v1::PlacementVerdict GuidedPlacement::choose(const Pick& pick) {
    const Result<TaskIndex> task = find_task(pick);
    if (!task) return refused(kNoRule, task.error().message);
    Result<std::vector<OptionIndex>> options = find_options(*task, pick);
    if (!options) return refused(kNoRule, options.error().message);
    if (bookings_.has(*task)) {
        const Time start = bookings_[*task].timing.start;
        if (!pick.has_start() || to_time(pick.start()) == start) return acceptance();
        v1::PlacementVerdict verdict = refused(
            kFactsRule, fmt::format("it is placed already, and all its machines start at {}", referee_.when(start)));
        verdict.set_machine(pick.machine());
        *verdict.mutable_time() = to_timestamp(start);
        return verdict;
    }
    if (Refusal refusal = test_turn(*task)) return *refusal;

    const Time from = pick.has_start() ? to_time(pick.start()) : earliest_start(*task);
    if (from >= kNever) return referee_.explain(hitch_of(batch_of(*problem_, *task)));
    std::vector<Booking> ways;
    for (const OptionIndex option : *options)
        ways.push_back(bookings_.earliest(*task, option, from, Firmness::kMovable));
    std::ranges::stable_sort(ways, {}, [](const Booking& way) { return way.timing.end; });
    Refusal first;
    for (const Booking& way : ways) {
        const Time start = pick.has_start() || way.timing.start >= kNever ? from : way.timing.start;
        const Refusal held = referee_.test_holders(*task, way.option, start);
        v1::PlacementVerdict verdict = held ? *held : try_booking(*task, way.option, start, pick.override());
        if (verdict.accepted()) return verdict;
        if (!first) first = std::move(verdict);
    }
    return first.value_or(v1::PlacementVerdict());
}

v1::PlacementVerdict GuidedPlacement::try_booking(TaskIndex task, OptionIndex option, Time start, bool overrides) {
    if (Refusal refusal = referee_.test(task, option, start)) return *refusal;
    // A batch that is stuck already is no reason to refuse work that has nothing to do with it.
    std::vector<std::int32_t> stuck;
    for (const Batch batch : begun_batches()) {
        if (!batch.contains(task) && hitch_of(batch)) stuck.push_back(batch.first);
    }
    std::vector<Gap> gaps;
    bookings_.find_gaps(task, option, start, gaps);
    Booking booking = bookings_.slot(task, option, start, gaps, Firmness::kMovable);
    const bool overloads = booking.timing.start != start;
    if (overloads) booking = bookings_.slot(task, option, start, gaps, Firmness::kFixed);

    const std::size_t size = bookings_.added().size();
    bookings_.add(task, booking);
    overridden_[task] = overrides ? 1 : 0;
    v1::PlacementVerdict verdict = (overloads ? referee_.find_overload(task) : Refusal()).value_or(acceptance());
    if (overrides) {
        verdict.set_accepted(true);
        verdict.clear_overridable();
    }
    for (const Batch batch : verdict.accepted() ? begun_batches() : std::vector<Batch>()) {
        const Hitch hitch = std::ranges::count(stuck, batch.first) == 0 ? hitch_of(batch) : Hitch();
        if (!hitch) continue;
        verdict = referee_.explain(hitch);
        name_scarce_resource(batch, verdict);
        verdict.set_overridable(verdict.overridable() && batch.contains(task));
        break;
    }
    if (verdict.accepted()) {
        plan_.selection[problem_->tasks[task].order] = problem_->tasks[task].routing;
    } else {
        bookings_.rewind(size);
    }
    return verdict;
}

void GuidedPlacement::name_scarce_resource(Batch batch, v1::PlacementVerdict& verdict) {
    const std::size_t size = bookings_.added().size();
    completer_.book_earliest(batch, Firmness::kFixed);
    for (std::size_t position = size; position < bookings_.added().size(); ++position) {
        const TaskIndex task = bookings_.added()[position];
        Refusal overload = referee_.find_overload(task);
        if (!overload) continue;
        overload->set_reason(fmt::format("{}; if {} starts sooner, {}", verdict.reason(), task_name(*problem_, task),
                                         overload->reason()));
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
    for (const TaskIndex index : std::span(bookings_.added()).subspan(given_)) {
        const Task& task = problem_->tasks[index];
        v1::Pinned& pin = *events.emplace_back().mutable_pin();
        pin.set_order(problem_->orders[task.order].source->id());
        pin.set_step(task.step->id());
        pin.set_lot(problem_->lots[task.lot].number);
        const MachineIndex machine = problem_->options[bookings_[index].option].machine;
        if (machine) pin.set_machine(problem_->machines[machine].source->id());
        *pin.mutable_start() = to_timestamp(bookings_[index].timing.start);
    }
    return events;
}

Result<v1::Scenario> GuidedPlacement::pinned_scenario() const {
    v1::Scenario pinned = scenario_;
    for (v1::Event& event : pins()) {
        *event.mutable_time() = pinned.now();
        if (const Result<> folded = fold(pinned, event); !folded) return pass_on(folded);
    }
    return pinned;
}

v1::Placement GuidedPlacement::survey() {
    v1::Placement placement;
    const Outlook outlook(bookings_, completer_, plan_.selection);
    outlook.write_candidates(*placement.mutable_candidates());
    outlook.write_windows(*placement.mutable_windows());
    *placement.mutable_operations() = booked_rows(bookings_);
    placement.set_dead_end(find_dead_end());
    const auto open = std::ranges::find_if(placement.windows(), std::not_fn(&v1::Window::placed));
    if (placement.dead_end().empty() && placement.candidates().empty() && open != placement.windows().end()) {
        placement.set_dead_end(fmt::format("nothing can be placed next, and step {} of {} is still open",
                                           quote(open->step()), quote(open->order())));
    }
    for (const std::string& warning : warnings_) placement.add_warnings(warning);
    for (const Batch batch : begun_batches()) warn_of_uncovered_draws(bookings_, outlook, batch, placement);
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
