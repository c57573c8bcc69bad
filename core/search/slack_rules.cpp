#include "core/search/slack_rules.h"

#include <map>

namespace takt {
namespace {

class Simplifier {
public:
    explicit Simplifier(const TimedPlan& timed) : problem_(timed.problem()), span_{problem_.now, problem_.now} {
        for (const OperationIndex fact : problem_.facts) {
            if (problem_.operations[fact].status != Status::kDone)
                span_.start = std::min(span_.start, problem_.operations[fact].fact.start);
        }
        Time end = problem_.now;
        for (const OrderIndex order : problem_.orders.indices()) end = std::max(end, timed.order_end(order));
        // Where waiting pays, a better plan may end any time later.
        constexpr Seconds kLengths = 4;
        span_.end = problem_.rewards_waiting() ? kNever : end + kLengths * (end - problem_.now) + kDay;
    }

    std::unique_ptr<const Problem> run() {
        drop_long_waits();
        drop_ample_buffers();
        drop_ample_resources();
        drop_ample_materials();
        merge_calendars();
        drop_tie_breaks();
        return std::move(copy_);
    }

private:
    Problem& copy() {
        if (!copy_) copy_ = std::make_unique<Problem>(problem_);
        return *copy_;
    }

    void drop_long_waits() {
        const Seconds length = span_.end - problem_.now;
        for (const OperationIndex index : problem_.operations.indices()) {
            const Operation& operation = problem_.operations[index];
            const Seconds waited = operation.status == Status::kDone ? problem_.now - operation.fact.end : 0;
            if (operation.max_wait < kNever && operation.max_wait > waited + length)
                copy().operations[index].max_wait = kNever;
            if (operation.shelf_life < kNever && operation.shelf_life > waited + length)
                copy().operations[index].shelf_life = kNever;
        }
    }

    void drop_ample_buffers() {
        Table<MachineIndex, std::int32_t> visits(problem_.machines.size());
        for (const Option& option : problem_.options) {
            if (option.machine) ++visits[option.machine];
        }
        for (const MachineIndex index : problem_.machines.indices()) {
            const Machine& machine = problem_.machines[index];
            // A buffer also keeps lots from sharing a load.
            if (!machine.has_buffer || machine.buffer < visits[index] || machine.takes_loads) continue;
            copy().machines[index].has_buffer = false;
            copy().machines[index].buffer = 0;
        }
    }

    /// Replaces each operation's list by one without the entries that `is_slack` picks.
    template <typename Entry, typename IsSlack>
    void drop_from(std::span<const Entry> Operation::*list, std::deque<std::vector<Entry>> Problem::Storage::*storage,
                   IsSlack is_slack) {
        for (const OperationIndex index : problem_.operations.indices()) {
            const std::span<const Entry> entries = problem_.operations[index].*list;
            if (std::ranges::none_of(entries, is_slack)) continue;
            std::vector<Entry>& kept = (copy().storage.*storage).emplace_back(entries.begin(), entries.end());
            std::erase_if(kept, is_slack);
            copy().operations[index].*list = kept;
        }
    }

    void drop_ample_resources() {
        // What people and options take of a resource is not counted here.
        if (problem_.resources.empty() || !problem_.storage.needs.empty()) return;
        Table<ResourceIndex, double> wanted(problem_.resources.size());
        for (const Operation& operation : problem_.operations) {
            for (const ResourceUse& use : operation.uses) wanted[use.resource] += static_cast<double>(use.amount);
        }
        for (const v1::Downtime& downtime : problem_.scenario->downtimes()) {
            const ResourceIndex resource = problem_.resource_names.find(downtime.resource());
            if (resource)
                wanted[resource] += static_cast<double>(problem_.resources[resource].amount_for(downtime.amount()));
        }
        drop_from(&Operation::uses, &Problem::Storage::uses, [&](const ResourceUse& use) {
            const Resource& resource = problem_.resources[use.resource];
            return wanted[use.resource] <= static_cast<double>(resource.capacity) &&
                   problem_.weights.cost * resource.source->cost_per_hour() == 0;
        });
    }

    void drop_ample_materials() {
        if (problem_.materials.empty() || problem_.weights.cost > 0) return;
        Table<MaterialIndex, double> wanted(problem_.materials.size());
        for (const Operation& operation : problem_.operations) {
            for (const Draw& draw : operation.draws) wanted[draw.material] += draw.quantity;
        }
        drop_from(&Operation::draws, &Problem::Storage::draws, [&](const Draw& draw) {
            return wanted[draw.material] <= problem_.materials[draw.material]->stock();
        });
    }

    /// Working times that are the same for as long as a better plan can last become one: the one that is open most.
    void merge_calendars() {
        if (span_.end >= kNever) return;
        const auto for_each_time = [](auto& problem, auto visit) {
            for (auto& machine : problem.machines) visit(machine.open);
            for (auto& option : problem.options) {
                visit(option.setup_time);
                visit(option.run_time);
            }
        };
        std::vector<std::pair<Intervals, const WorkingTime*>> kinds;
        std::map<const WorkingTime*, std::size_t> kind_of;
        const WorkingTime* last = nullptr;
        for_each_time(problem_, [&](const WorkingTime* time) {
            if (std::exchange(last, time) == time || kind_of.contains(time)) return;
            Intervals open = time->within(span_);
            auto kind = std::ranges::find(kinds, open, &std::pair<Intervals, const WorkingTime*>::first);
            if (kind == kinds.end()) kind = kinds.emplace(kind, std::move(open), time);
            if (time->worked_by(kNever) > kind->second->worked_by(kNever)) kind->second = time;
            kind_of[time] = kind - kinds.begin();
        });
        if (kinds.size() == kind_of.size()) return;
        for_each_time(copy(), [&](const WorkingTime*& time) { time = kinds[kind_of.at(time)].second; });
    }

    void drop_tie_breaks() {
        const Weights& weights = problem_.weights;
        if (weights.makespan <= 0 || weights.flow_time <= 0) return;
        // At the most: with every order ending last.
        double flow = 0;
        for (const Order& order : problem_.orders) flow += weights.flow_time * order.weight;
        constexpr double kSlightShare = 1e-3;
        if (flow <= kSlightShare * weights.makespan) copy().weights.flow_time = 0;
    }

    const Problem& problem_;
    /// The time within which any better plan lies.
    Interval span_;
    std::unique_ptr<Problem> copy_;
};

}  // namespace

std::unique_ptr<const Problem> without_slack_rules(const TimedPlan& timed) { return Simplifier(timed).run(); }

}  // namespace takt
