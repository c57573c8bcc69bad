#include "core/search/project/project_work.h"

#include <numeric>

namespace takt::project {
namespace {

constexpr Features kProjectFeatures{Feature::kWorkWithoutMachine, Feature::kBranches, Feature::kOrderPrecedence,
                                    Feature::kMinWaits, Feature::kResources};

class ProjectReader {
public:
    explicit ProjectReader(const OpenWork& open_work)
        : open_work_(open_work),
          problem_(open_work.problem()),
          choices_(open_work.open().begin(), open_work.open().end()),
          operations_(problem_.operations.size(), -1),
          resource_uses_(problem_.resources.size()),
          machine_uses_(problem_.machines.size()) {}

    /// False if some use lasts for only part of its step, or the numbers are too large.
    bool read() {
        for (const Choice& choice : choices_) {
            if (!add_operation(choice)) return false;
        }
        add_order_precedence();
        for (const OperationIndex operation : problem_.facts) {
            if (problem_.operations[operation].status == Status::kRunning) add_fixed_uses(operation);
        }
        for (const Choice& choice : open_work_.frozen()) add_fixed_uses(choice.operation);
        for (const ResourceIndex resource : problem_.resources.indices()) {
            if (!add_resource(resource_uses_[resource], problem_.resources[resource].capacity)) return false;
        }
        for (const MachineIndex machine : problem_.machines.indices()) {
            machine_uses_[machine].fixed.push_back({1, 0, open_work_.elapsed(open_work_.history().free_at(machine))});
            if (!add_resource(machine_uses_[machine], 1)) return false;
        }
        if (too_long_) return false;
        coarsen_time();
        return project_.horizon() < kLongest;
    }

    ProjectWork finish() { return {std::move(project_), time_unit_, std::move(choices_)}; }

private:
    struct Uses {
        struct Open {
            Amount amount = 0;
            std::int32_t operation = 0;
        };
        struct Fixed {
            Amount amount = 0;
            Seconds start = 0;
            Seconds end = 0;
        };

        std::vector<Open> open;
        std::vector<Fixed> fixed;
    };

    std::int32_t short_time(Seconds time) {
        too_long_ |= time >= kLongest;
        time = std::clamp<Seconds>(time, 0, kLongest);
        time_unit_ = std::gcd(time_unit_, time);
        return static_cast<std::int32_t>(time);
    }

    bool add_operation(const Choice& choice) {
        const Operation& source = problem_.operations[choice.operation];
        const Option& option = problem_.options[choice.option];
        const std::int32_t number = operations_[choice.operation] = project_.size();
        ProjectOperation operation{short_time(option.work),
                                   short_time(open_work_.elapsed(open_work_.ready(choice.operation)))};
        for (const OperationIndex earlier : source.predecessors) {
            if (operations_[earlier] < 0) continue;
            operation.predecessors.push_back(operations_[earlier]);
            project_.operations[operations_[earlier]].lag = short_time(problem_.operations[earlier].min_wait);
        }
        project_.operations.push_back(std::move(operation));
        // A step without work still waits for its turn on a machine, which a resource cannot express.
        if (option.work == 0) return !option.machine;
        if (option.machine) machine_uses_[option.machine].open.push_back({1, number});
        for (const ResourceUse& use : source.uses) {
            if (use.phase != Phase::kRun || use.amount == 0) continue;
            if (use.from > 0 || use.to < option.work) return false;
            std::vector<Uses::Open>& uses = resource_uses_[use.resource].open;
            if (uses.empty() || uses.back().operation != number) uses.push_back({0, number});
            uses.back().amount += use.amount;
        }
        return true;
    }

    /// The first operations of an order follow the last ones of each order that it waits for.
    void add_order_precedence() {
        std::vector<bool> has_successor(choices_.size());
        for (const ProjectOperation& operation : project_.operations) {
            for (const std::int32_t earlier : operation.predecessors) has_successor[earlier] = true;
        }
        Table<OrderIndex, std::vector<std::int32_t>> lasts(problem_.orders.size());
        for (std::int32_t at = 0; at < project_.size(); ++at) {
            const OrderIndex order = problem_.operations[choices_[at].operation].order;
            if (!has_successor[at]) lasts[order].push_back(at);
            std::vector<std::int32_t>& predecessors = project_.operations[at].predecessors;
            if (!predecessors.empty()) continue;
            for (const OrderIndex earlier : problem_.orders[order].after) {
                predecessors.insert(predecessors.end(), lasts[earlier].begin(), lasts[earlier].end());
            }
        }
    }

    void add_fixed_uses(OperationIndex operation) {
        const Timing& timing = open_work_.history().timing(operation);
        const Seconds start = open_work_.elapsed(timing.start);
        const Seconds length = open_work_.elapsed(timing.end) - start;
        for (const ResourceUse& use : problem_.operations[operation].uses) {
            if (use.phase != Phase::kRun) continue;
            resource_uses_[use.resource].fixed.push_back(
                {use.amount, start + use.from, start + std::min(length, use.to)});
        }
    }

    /// Leaves out a resource that can never run short.
    bool add_resource(const Uses& uses, Amount capacity) {
        constexpr Amount kMostUnits = 1 << 20;
        Amount unit = 0;
        Amount unused = capacity;
        const auto count = [&](Amount amount) {
            unit = std::gcd(unit, amount);
            if (unused >= 0) unused -= amount;
        };
        std::vector<Uses::Fixed> fixed = uses.fixed;
        std::erase_if(fixed, [](const Uses::Fixed& use) { return use.end <= std::max<Seconds>(0, use.start); });
        for (const Uses::Open& use : uses.open) count(use.amount);
        for (const Uses::Fixed& use : fixed) count(std::min(use.amount, capacity));
        if (uses.open.empty() || unused >= 0) return true;
        if (capacity / unit > kMostUnits) return false;
        const std::int32_t resource = project_.resource_count();
        const auto need = [&](Amount amount) {
            return Need{resource, static_cast<std::int32_t>(std::min(amount, capacity) / unit)};
        };
        project_.capacities.push_back(need(capacity).amount);
        for (const Uses::Open& use : uses.open) project_.operations[use.operation].needs.push_back(need(use.amount));
        for (const Uses::Fixed& use : fixed)
            project_.fixed_loads.push_back({need(use.amount), short_time(use.start), short_time(use.end)});
        return true;
    }

    void coarsen_time() {
        time_unit_ = std::max<Seconds>(1, time_unit_);
        const auto coarsen = [&](auto&... times) { ((times /= static_cast<std::int32_t>(time_unit_)), ...); };
        for (ProjectOperation& operation : project_.operations)
            coarsen(operation.duration, operation.release, operation.lag);
        for (FixedLoad& load : project_.fixed_loads) coarsen(load.start, load.end);
    }

    const OpenWork& open_work_;
    const Problem& problem_;
    std::vector<Choice> choices_;
    Project project_;
    Table<OperationIndex, std::int32_t> operations_;
    Table<ResourceIndex, Uses> resource_uses_;
    Table<MachineIndex, Uses> machine_uses_;
    Seconds time_unit_ = 0;
    bool too_long_ = false;
};

}  // namespace

std::vector<Choice> ProjectWork::choices_of(const ProjectTimes& times) const {
    OperationList list = times.lists[kForward];
    std::ranges::stable_sort(list, {}, [&](std::int32_t operation) { return times.starts[operation]; });
    std::vector<Choice> chosen;
    chosen.reserve(list.size());
    for (const std::int32_t operation : list)
        chosen.push_back({choices[operation].operation, choices[operation].option});
    return chosen;
}

std::optional<ProjectWork> read_project(const OpenWork& open_work) {
    if (!open_work.features().are_within(kProjectFeatures)) return std::nullopt;
    ProjectReader reader(open_work);
    if (!reader.read()) return std::nullopt;
    return reader.finish();
}

}  // namespace takt::project
