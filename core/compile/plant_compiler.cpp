#include "core/compile/plant_compiler.h"

#include <fmt/core.h>

#include "core/model/defaults.h"
#include "core/rules/all_rules.h"

namespace takt {
namespace {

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
            .cost = objective.cost(),
            .broken_promises = objective.broken_promises()};
}

}  // namespace

PlantCompiler::PlantCompiler(CalendarCache& calendars, Problem& problem) : problem_(problem) {
    const v1::Plant& plant = problem.scenario->plant();
    problem.weights = weights_of(objective_of(plant));
    problem.families.note_attributes(plant);
    for (const v1::Route& route : plant.routes()) routes_[route.product()].push_back(&route);
    for (const v1::Machine& source : plant.machines()) {
        problem.machine_names.intern(source.id());
        const auto buffer = static_cast<std::int32_t>(std::min<std::uint32_t>(source.buffer(), INT32_MAX));
        compile_state(problem.machines.add(
                          {.has_buffer = source.has_buffer(), .buffer = buffer, .takes_loads = source.has_load()}),
                      source);
    }
    AllRules::compile_plant(problem);
    times_.emplace(calendars, problem);
}

void PlantCompiler::compile_state(MachineIndex index, const v1::Machine& source) {
    Machine& machine = problem_.machines[index];
    machine.source = &source;
    machine.set_up_for = {};
    const v1::SetupState& state = source.set_up_for();
    machine.set_up_for.family =
        problem_.families.intern(state.family(), [&](const std::string& name) -> const std::string& {
            const auto found = state.attributes().find(name);
            return found != state.attributes().end() ? found->second : v1::SetupState::default_instance().family();
        });
    if (!state.product().empty()) machine.set_up_for.kind = kind(state.product(), state.step());
}

int PlantCompiler::follow_downtimes() {
    const OptionTimes::Renewals renewals = times_->follow_downtimes();
    if (renewals.empty()) return 0;
    const auto renew = [&](MachineIndex machine, const WorkingTime*& time) {
        if (!machine || renewals[machine].empty()) return;
        time = std::ranges::find(renewals[machine], time, &std::pair<const WorkingTime*, const WorkingTime*>::first)
                   ->second;
    };
    const auto renew_option = [&](Option& option) {
        renew(option.machine, option.setup_time);
        renew(option.machine, option.run_time);
    };
    for (const MachineIndex machine : problem_.machines.indices()) renew(machine, problem_.machines[machine].open);
    for (Option& option : problem_.options) renew_option(option);
    for (Auxiliary& auxiliary : problem_.auxiliaries) renew(auxiliary.machine, auxiliary.setup_time);
    for (auto& [steps, route] : templates_) {
        for (StepTemplate& step : route.steps) {
            for (StepTemplate::OptionTemplate& offered : step.options) {
                renew_option(offered.common);
                for (Auxiliary& auxiliary : offered.also) renew(auxiliary.machine, auxiliary.setup_time);
            }
        }
    }
    return static_cast<int>(std::ranges::count_if(renewals, [](const auto& renewed) { return !renewed.empty(); }));
}

std::span<const v1::Route* const> PlantCompiler::routes_of(const std::string& product) const {
    const auto routes = routes_.find(product);
    return routes == routes_.end() ? std::span<const v1::Route* const>() : routes->second;
}

std::vector<Routing> PlantCompiler::routings(const v1::Order& order) const {
    if (!order.steps().empty()) return routings_of(problem_.scenario->plant(), order);
    std::vector<Routing> found;
    for (const v1::Route* route : routes_of(order.product())) {
        if (order.route().empty() || order.route() == route->id()) found.push_back({route, &route->steps()});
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
    StepTemplate compiled{.pattern = {.step = &step}};
    Operation& pattern = compiled.pattern;
    pattern.setup_state.kind = order.product().empty() ? KindIndex{kind_count_++} : kind(order.product(), step.id());
    if (route.min_lot() > 0) pattern.run = problem_.runs.add(route.min_lot());
    AllRules::compile_step(problem_, step, pattern, compiled.fault);
    compiled.options.reserve(step.options_size());
    for (const v1::Option& source : step.options()) {
        const MachineIndex machine = problem_.machine_names.find(source.machine());
        StepTemplate::OptionTemplate offered{&source};
        offered.common = option_of(step, source, machine, offered.fault);
        bool is_whole = machine || source.machine().empty();
        for (const v1::Option::Auxiliary& also : source.also()) {
            const MachineIndex helper = problem_.machine_names.find(also.machine());
            is_whole = is_whole && helper;
            times_->set(offered.also.emplace_back(
                            Auxiliary{helper, also.has_duration() ? to_seconds(also.duration()) : kNever}),
                        step);
        }
        if (is_whole) compiled.options.push_back(std::move(offered));
    }
    const auto has_fault = [](const StepTemplate::OptionTemplate& offered) { return !offered.fault.empty(); };
    if (!compiled.options.empty() && std::ranges::all_of(compiled.options, has_fault))
        compiled.fault = compiled.options.front().fault;
    if (compiled.options.empty()) {
        compiled.fault = fmt::format("the plant has none of the machines that step \"{}\" can use", step.id());
    }
    return compiled;
}

Option PlantCompiler::option_of(const v1::Step& step, const v1::Option& source, MachineIndex machine,
                                std::string& fault) {
    Option option{.machine = machine,
                  .setup = machine ? to_seconds(source.setup()) : 0,
                  .setup_time = times_->of(machine, step, source, v1::Use::SETUP),
                  .run_time = times_->of(machine, step, source, v1::Use::RUN)};
    const auto& calendars = problem_.scenario->plant().calendars();
    if (!source.calendar().empty() && std::ranges::count(calendars, source.calendar(), &v1::Calendar::id) == 0)
        fault = fmt::format(R"(step "{}" needs calendar "{}", which the plant does not have)", step.id(),
                            source.calendar());
    if (step.uses().empty() && source.uses().empty()) return option;
    Needs needs;
    AllRules::compile_option(problem_, step, source, needs, fault);
    if (!source.uses().empty() || !needs.duties.empty() || !needs.moulds.empty()) {
        option.needs = &problem_.storage.needs.emplace_back(std::move(needs));
    }
    return option;
}

Option PlantCompiler::improvised_option(const v1::Step& step, MachineIndex machine) {
    std::string ignored;
    return option_of(step, v1::Option::default_instance(), machine, ignored);
}

KindIndex PlantCompiler::kind(std::string_view product, std::string_view step) {
    KindIndex& known = kinds_[{product, step}];
    if (!known) known = {kind_count_++};
    return known;
}

}  // namespace takt
