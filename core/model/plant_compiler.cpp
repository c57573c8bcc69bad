#include "core/model/plant_compiler.h"

#include <fmt/core.h>

#include <cmath>

#include "core/model/defaults.h"

namespace takt {
namespace {

Resource compile_resource(const v1::Resource& source) {
    constexpr double kLargestAmount = 1e15;
    constexpr double kSlack = 5e-7;
    const double amounts_per_unit = kLargestAmount / std::max(source.capacity(), 1e6);
    return {&source, amounts_per_unit, std::llround((source.capacity() + kSlack) * amounts_per_unit)};
}

Amount amount_in(const Resource& resource, double amount) {
    return std::llround(std::min(amount, 2 * resource.source->capacity() + 1) * resource.amounts_per_unit);
}

Weights weights_of(const v1::Objective& objective) {
    constexpr double kPerSecond = 1.0 / kHour;
    return {.tardiness = objective.tardiness() * kPerSecond,
            .late_orders = objective.late_orders(),
            .max_lateness = objective.max_lateness() * kPerSecond,
            .earliness = objective.earliness() * kPerSecond,
            .flow_time = objective.flow_time() * kPerSecond,
            .makespan = objective.makespan() * kPerSecond,
            .setup_time = objective.setup_time() * kPerSecond,
            .machine_time = objective.machine_time() * kPerSecond,
            .cost = objective.cost()};
}

}  // namespace

PlantCompiler::PlantCompiler(const v1::Scenario& scenario, CalendarCache& calendars, Problem& problem)
    : scenario_(scenario), calendars_(calendars), problem_(problem) {
    const v1::Plant& plant = scenario.plant();
    problem.weights = weights_of(objective_of(plant));
    for (const v1::Resource& resource : plant.resources()) {
        resources_.intern(resource.id());
        problem.resources.add(compile_resource(resource));
    }
    for (const v1::Material& material : scenario.materials()) {
        materials_.intern(material.id());
        problem.materials.add(&material);
    }
    for (const v1::Route& route : plant.routes()) routes_[route.product()].push_back(&route);
    compile_machines();
    for (const v1::Line& line : plant.lines()) {
        const LineIndex index = problem.lines.add({});
        for (const std::string& name : line.machines()) {
            const MachineIndex machine = problem.machine_names.find(name);
            problem.lines[index].push_back(machine);
            problem.machines[machine].lines.push_back(index);
        }
    }
}

void PlantCompiler::compile_machines() {
    for (const v1::Machine& source : scenario_.plant().machines()) {
        problem_.machine_names.intern(source.id());
        Machine machine{.source = &source, .has_buffer = source.has_buffer()};
        machine.buffer = static_cast<std::int32_t>(std::min<std::uint32_t>(source.buffer(), INT32_MAX));
        const v1::SetupState& state = source.set_up_for();
        if (!state.family().empty()) machine.set_up_for.family = family(state.family());
        if (!state.product().empty()) machine.set_up_for.kind = kind(state.product(), state.step());
        problem_.machines.add(std::move(machine));
    }
    downtimes_.assign(problem_.machines.size());
    for (const v1::Downtime& downtime : scenario_.downtimes()) {
        const MachineIndex machine = problem_.machine_names.find(downtime.machine());
        if (machine) downtimes_[machine].push_back({to_time(downtime.start()), to_time(downtime.end())});
    }
    for (const MachineIndex machine : problem_.machines.indices()) {
        downtimes_[machine] = merged(std::move(downtimes_[machine]));
        problem_.machines[machine].open = working_time(machine, v1::Step::default_instance(), v1::Use::RUN);
    }
}

void PlantCompiler::compile_changeovers() {
    ById<const ChangeoverTable*> tables;
    for (const v1::Changeover& changeover : scenario_.plant().changeovers()) {
        tables[changeover.id()] = &problem_.storage.changeovers.emplace_back(changeover, families_);
    }
    for (Machine& machine : problem_.machines) machine.changeovers = tables[machine.source->changeover()];
}

std::vector<Routing> PlantCompiler::routings(const v1::Order& order) const {
    if (!order.steps().empty()) return routings_of(scenario_.plant(), order);
    std::vector<Routing> found;
    if (const auto routes = routes_.find(order.product()); routes != routes_.end()) {
        for (const v1::Route* route : routes->second) {
            if (order.route().empty() || order.route() == route->id()) found.push_back({route, &route->steps()});
        }
    }
    return found;
}

const RouteTemplate& PlantCompiler::route_template(const v1::Order& order, Routing routing) {
    if (const auto known = templates_.find(routing.steps); known != templates_.end()) return known->second;
    RouteTemplate compiled{StepGraph(*routing.steps), {}};
    compiled.steps.reserve(routing.steps->size());
    for (const v1::Step& step : *routing.steps) compiled.steps.push_back(step_template(order, *routing.route, step));
    return templates_.emplace(routing.steps, std::move(compiled)).first->second;
}

StepTemplate PlantCompiler::step_template(const v1::Order& order, const v1::Route& route, const v1::Step& step) {
    StepTemplate compiled;
    compiled.kind = order.product().empty() ? KindIndex{kind_count_++} : kind(order.product(), step.id());
    if (route.min_lot() > 0) compiled.run = problem_.runs.add(route.min_lot());
    compile_uses(step, compiled);
    compiled.options.reserve(step.options_size());
    for (const v1::Option& source : step.options()) {
        const MachineIndex machine = problem_.machine_names.find(source.machine());
        StepTemplate::OptionTemplate offered{&source, improvised_option(step, machine), {}};
        offered.common.setup = machine ? to_seconds(source.setup()) : 0;
        bool is_whole = machine || source.machine().empty();
        for (const v1::Option::Auxiliary& also : source.also()) {
            const MachineIndex helper = problem_.machine_names.find(also.machine());
            is_whole = is_whole && helper;
            offered.also.push_back({helper, also.has_duration() ? to_seconds(also.duration()) : kNever,
                                    working_time(helper, step, v1::Use::SETUP)});
        }
        if (is_whole) compiled.options.push_back(std::move(offered));
    }
    if (compiled.options.empty()) {
        compiled.fault = fmt::format("the plant has none of the machines that step \"{}\" can use", step.id());
    }
    return compiled;
}

Option PlantCompiler::improvised_option(const v1::Step& step, MachineIndex machine) {
    return {.machine = machine,
            .setup_time = working_time(machine, step, v1::Use::SETUP),
            .run_time = working_time(machine, step, v1::Use::RUN)};
}

void PlantCompiler::compile_uses(const v1::Step& step, StepTemplate& compiled) {
    if (step.uses().empty()) return;
    std::vector<ResourceUse>& uses = problem_.storage.uses.emplace_back();
    for (const v1::Use& source : step.uses()) {
        const ResourceIndex resource = resources_.find(source.resource());
        if (!resource) {
            compiled.fault = fmt::format(R"(step "{}" uses resource "{}", which the plant does not have)", step.id(),
                                         source.resource());
            continue;
        }
        ResourceUse use{.resource = resource, .amount = amount_in(problem_.resources[resource], amount_of(source))};
        if (use.amount == 0) continue;
        use.from = to_seconds(source.offset());
        if (source.has_duration()) use.to = use.from + to_seconds(source.duration());
        const auto add = [&](std::vector<ResourceUse>& list, Phase phase) {
            use.phase = phase;
            list.push_back(use);
        };
        const v1::Use::Phase phase = phase_of(source);
        if (phase == v1::Use::TRANSFER) add(compiled.transfer_uses, Phase::kTransferIn);
        if (phase == v1::Use::SETUP || phase == v1::Use::BOTH) add(uses, Phase::kSetup);
        use.counts_setup = phase == v1::Use::BOTH;
        if (phase == v1::Use::RUN || phase == v1::Use::BOTH) add(uses, Phase::kRun);
    }
    compiled.uses = uses;
}

const WorkingTime* PlantCompiler::working_time(MachineIndex machine, const v1::Step& step, v1::Use::Phase phase) {
    std::vector<std::string> calendars;
    for (const v1::Use& use : step.uses()) {
        if (phase_of(use) != phase && phase_of(use) != v1::Use::BOTH) continue;
        const ResourceIndex resource = resources_.find(use.resource());
        if (resource && !problem_.resources[resource].source->calendar().empty()) {
            calendars.push_back(problem_.resources[resource].source->calendar());
        }
    }
    if (machine && calendars.empty() && problem_.machines[machine].open != nullptr) {
        return problem_.machines[machine].open;
    }
    const WorkingTime*& known = working_times_[{machine, calendars}];
    if (known == nullptr) {
        if (machine && !problem_.machines[machine].source->calendar().empty()) {
            calendars.push_back(problem_.machines[machine].source->calendar());
        }
        auto time = calendars_.working_time(std::move(calendars), machine ? downtimes_[machine] : Intervals());
        known = problem_.storage.working_times.emplace_back(std::move(time)).get();
    }
    return known;
}

KindIndex PlantCompiler::kind(std::string_view product, std::string_view step) {
    KindIndex& known = kinds_[{product, step}];
    if (!known) known = {kind_count_++};
    return known;
}

}  // namespace takt
