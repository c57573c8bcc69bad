#include "core/compile/live_problem.h"

#include "core/compile/problem_compiler.h"

namespace takt {
namespace {

template <typename Item>
int position_of(const google::protobuf::RepeatedPtrField<Item>& items, const Item* item) {
    return static_cast<int>(std::find(items.pointer_begin(), items.pointer_end(), item) - items.pointer_begin());
}

std::vector<std::tuple<std::string_view, Time, Time>> absences_in(const v1::Scenario& scenario) {
    std::vector<std::tuple<std::string_view, Time, Time>> absences;
    for (const v1::Downtime& downtime : scenario.downtimes()) {
        if (downtime.resource().empty() || downtime.has_amount()) continue;
        absences.emplace_back(downtime.resource(), to_time(downtime.start()), to_time(downtime.end()));
    }
    return absences;
}

}  // namespace

LiveProblem::LiveProblem(v1::Scenario state, const v1::Schedule& lots_from) : state_(std::move(state)) {
    compile_afresh(lots_from);
}

LiveProblem::~LiveProblem() = default;

const Problem& LiveProblem::problem() const { return compiler_->problem(); }

std::span<const v1::Route* const> LiveProblem::routes_of(const std::string& product) const {
    return compiler_->plant().routes_of(product);
}

void LiveProblem::compile_afresh(const v1::Schedule& lots_from, std::optional<Change> change) {
    compiler_.reset();
    former_.clear();
    clutter_ = 0;
    if (change) apply_change(std::move(*change), state_);
    compiler_ = ProblemCompiler::compile(state_, calendars_, lots_from);
}

bool LiveProblem::can_follow(const Change& change) const {
    if (change.whole || to_time(change.parts.now()) < problem().now || !compiler_->reaches(change.parts)) return false;
    // Each order is looked for in the book, which for very many would take longer than compiling all.
    constexpr std::int64_t kMostOrders = 500;
    if (change.parts.orders_size() + std::ssize(change.removed_orders) > kMostOrders) return false;
    // An absence changes the working time of all work that the person could do.
    if (absences_in(change.parts) != absences_in(state_)) return false;
    // A material that was not listed was unlimited for every order.
    return std::ranges::all_of(change.parts.materials(), [&](const v1::Material& material) {
        return static_cast<bool>(problem().material_names.find(material.id()));
    });
}

bool LiveProblem::has_outgrown_calendars() const { return !compiler_->has_room(); }

bool LiveProblem::is_cluttered() const {
    constexpr std::int64_t kHarmless = 200;
    return clutter_ > kHarmless + problem().operations.size() / 4;
}

template <typename Item>
const Item* LiveProblem::exchange(google::protobuf::RepeatedPtrField<Item>& items, const Item* old, Item& renewed) {
    Item* added = items.Add();
    added->Swap(&renewed);
    if (old == nullptr) return added;
    items.SwapElements(position_of(items, old), items.size() - 1);
    former_.emplace_back(items.ReleaseLast());
    ++clutter_;
    return added;
}

std::vector<OrderIndex> LiveProblem::follow(Change change, const IsPlanned& is_planned) {
    Problem& problem = compiler_->problem();
    v1::Scenario& parts = change.parts;
    *state_.mutable_now() = parts.now();
    state_.mutable_downtimes()->Swap(parts.mutable_downtimes());
    state_.mutable_machine_states()->Swap(parts.mutable_machine_states());
    if (change.has_cancellations) state_.mutable_cancellations()->Swap(parts.mutable_cancellations());
    compiler_->advance();
    // Each is a calendar written out again.
    constexpr std::int64_t kForEachMachineStopped = 50;
    clutter_ += kForEachMachineStopped * compiler_->plant().follow_downtimes();

    for (v1::Machine& changed : *parts.mutable_plant()->mutable_machines()) {
        const MachineIndex index = problem.machine_names.find(changed.id());
        const v1::Machine* old = problem.machines[index].source;
        compiler_->plant().compile_state(index, *exchange(*state_.mutable_plant()->mutable_machines(), old, changed));
    }
    for (v1::Resource& changed : *parts.mutable_plant()->mutable_resources()) {
        const v1::Resource*& resource = problem.resources[problem.resource_names.find(changed.id())].source;
        resource = exchange(*state_.mutable_plant()->mutable_resources(), resource, changed);
    }
    for (v1::Material& changed : *parts.mutable_materials()) {
        const v1::Material*& material = problem.materials[problem.material_names.find(changed.id())];
        material = exchange(*state_.mutable_materials(), material, changed);
    }
    std::vector<OrderIndex> replaced;
    for (const std::string& id : change.removed_orders) {
        const OrderIndex index = problem.order_names.find(id);
        if (!index) continue;
        replaced.push_back(index);
        clutter_ += 1 + problem.operations_of(problem.orders[index]).size();
        v1::Order* gone = nullptr;
        state_.mutable_orders()->ExtractSubrange(position_of(state_.orders(), problem.orders[index].source), 1, &gone);
        former_.emplace_back(gone);
        compiler_->remove_order(index);
    }
    for (v1::Order& changed : *parts.mutable_orders()) replaced.push_back(follow_order(changed, is_planned));
    compiler_->settle();
    return replaced;
}

OrderIndex LiveProblem::follow_order(v1::Order& changed, const IsPlanned& is_planned) {
    Problem& problem = compiler_->problem();
    OrderIndex index = problem.order_names.find(changed.id());
    if (!index) index = problem.orders.add({});
    const Range<OperationIndex> before = problem.operations_of(problem.orders[index]);
    std::deque<v1::Operation> lots;
    std::vector<const v1::Operation*> wished;
    for (const OperationIndex old : before) {
        const Operation& operation = problem.operations[old];
        if (!operation.run || !is_planned(old)) continue;
        v1::Operation& lot = lots.emplace_back();
        lot.set_step(operation.step->id());
        lot.set_lot(problem.lots[operation.lot].number);
        lot.set_quantity(operation.quantity);
        wished.push_back(&lot);
    }
    const v1::Order& source = *exchange(*state_.mutable_orders(), problem.orders[index].source, changed);
    problem.order_names.set(source.id(), index);
    compiler_->compile_order(index, source, wished);
    clutter_ += before.size();
    return index;
}

}  // namespace takt
