#include "core/search/project/project_work.h"

#include <numeric>

namespace takt::project {
namespace {

bool is_project(const Features& has) {
    return !(has.flexible || has.alternative_routes || has.setups || has.calendars || has.max_waits || has.buffers ||
             has.transfers || has.auxiliaries || has.lines || has.materials || has.minimum_lots || has.pinned_starts ||
             has.deadlines || has.bound_by_history);
}

class ProjectReader {
public:
    explicit ProjectReader(const Residual& residual)
        : residual_(residual),
          problem_(residual.problem()),
          choices_(residual.open().begin(), residual.open().end()),
          activities_(problem_.tasks.size(), -1),
          resource_uses_(problem_.resources.size()),
          machine_uses_(problem_.machines.size()) {}

    /// False if some demand lasts for only part of its step, or the numbers are too large.
    bool read() {
        for (const Choice& choice : choices_) {
            if (!add_activity(choice)) return false;
        }
        add_order_precedence();
        for (const TaskIndex task : problem_.facts) {
            if (problem_.tasks[task].stage == Stage::kRunning) add_fixed_uses(task);
        }
        for (const Choice& choice : residual_.frozen()) add_fixed_uses(choice.task);
        for (const ResourceIndex resource : problem_.resources.indices()) {
            if (!add_resource(resource_uses_[resource], problem_.resources[resource].capacity)) return false;
        }
        for (const MachineIndex machine : problem_.machines.indices()) {
            machine_uses_[machine].fixed.push_back({1, 0, residual_.elapsed(residual_.history().free_at(machine))});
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
            Load amount = 0;
            std::int32_t activity = 0;
        };
        struct Fixed {
            Load amount = 0;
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

    bool add_activity(const Choice& choice) {
        const Task& task = problem_.tasks[choice.task];
        const Option& option = problem_.options[choice.option];
        const std::int32_t number = activities_[choice.task] = project_.size();
        Activity activity{short_time(option.work), short_time(residual_.elapsed(residual_.ready(choice.task)))};
        for (const TaskIndex earlier : task.predecessors) {
            if (activities_[earlier] < 0) continue;
            activity.predecessors.push_back(activities_[earlier]);
            project_.activities[activities_[earlier]].lag = short_time(problem_.tasks[earlier].min_wait);
        }
        project_.activities.push_back(std::move(activity));
        // A step without work still waits for its turn on a machine, which a resource cannot express.
        if (option.work == 0) return !option.machine;
        if (option.machine) machine_uses_[option.machine].open.push_back({1, number});
        for (const Demand& demand : task.demands) {
            if (demand.phase != Phase::kRun || demand.amount == 0) continue;
            if (demand.from > 0 || demand.to < option.work) return false;
            std::vector<Uses::Open>& uses = resource_uses_[demand.resource].open;
            if (uses.empty() || uses.back().activity != number) uses.push_back({0, number});
            uses.back().amount += demand.amount;
        }
        return true;
    }

    /// The first activities of an order follow the last ones of each order that it waits for.
    void add_order_precedence() {
        std::vector<bool> has_successor(choices_.size());
        for (const Activity& activity : project_.activities) {
            for (const std::int32_t earlier : activity.predecessors) has_successor[earlier] = true;
        }
        Table<OrderIndex, std::vector<std::int32_t>> lasts(problem_.orders.size());
        for (std::int32_t at = 0; at < project_.size(); ++at) {
            const OrderIndex order = problem_.tasks[choices_[at].task].order;
            if (!has_successor[at]) lasts[order].push_back(at);
            std::vector<std::int32_t>& predecessors = project_.activities[at].predecessors;
            if (!predecessors.empty()) continue;
            for (const OrderIndex earlier : problem_.orders[order].after) {
                predecessors.insert(predecessors.end(), lasts[earlier].begin(), lasts[earlier].end());
            }
        }
    }

    void add_fixed_uses(TaskIndex task) {
        const Timing& timing = residual_.history().timing(task);
        const Seconds start = residual_.elapsed(timing.start);
        const Seconds length = residual_.elapsed(timing.end) - start;
        for (const Demand& demand : problem_.tasks[task].demands) {
            if (demand.phase != Phase::kRun) continue;
            resource_uses_[demand.resource].fixed.push_back(
                {demand.amount, start + demand.from, start + std::min(length, demand.to)});
        }
    }

    /// Leaves out a resource that can never run short.
    bool add_resource(const Uses& uses, Load capacity) {
        constexpr Load kMostUnits = 1 << 20;
        Load unit = 0;
        Load unused = capacity;
        const auto count = [&](Load amount) {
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
        const auto need = [&](Load amount) {
            return Need{resource, static_cast<std::int32_t>(std::min(amount, capacity) / unit)};
        };
        project_.capacities.push_back(need(capacity).amount);
        for (const Uses::Open& use : uses.open) project_.activities[use.activity].needs.push_back(need(use.amount));
        for (const Uses::Fixed& use : fixed)
            project_.fixed_loads.push_back({need(use.amount), short_time(use.start), short_time(use.end)});
        return true;
    }

    void coarsen_time() {
        time_unit_ = std::max<Seconds>(1, time_unit_);
        const auto coarsen = [&](auto&... times) { ((times /= static_cast<std::int32_t>(time_unit_)), ...); };
        for (Activity& activity : project_.activities) coarsen(activity.duration, activity.release, activity.lag);
        for (FixedLoad& load : project_.fixed_loads) coarsen(load.start, load.end);
    }

    const Residual& residual_;
    const Problem& problem_;
    std::vector<Choice> choices_;
    Project project_;
    Table<TaskIndex, std::int32_t> activities_;
    Table<ResourceIndex, Uses> resource_uses_;
    Table<MachineIndex, Uses> machine_uses_;
    Seconds time_unit_ = 0;
    bool too_long_ = false;
};

}  // namespace

std::vector<Choice> ProjectWork::choices_of(const Timetable& timetable) const {
    ActivityList list = timetable.lists[kForward];
    std::ranges::stable_sort(list, {}, [&](std::int32_t activity) { return timetable.starts[activity]; });
    std::vector<Choice> chosen;
    chosen.reserve(list.size());
    for (const std::int32_t activity : list) chosen.push_back({choices[activity].task, choices[activity].option});
    return chosen;
}

std::optional<ProjectWork> read_project(const Residual& residual) {
    if (!is_project(residual.features())) return std::nullopt;
    ProjectReader reader(residual);
    if (!reader.read()) return std::nullopt;
    return reader.finish();
}

}  // namespace takt::project
