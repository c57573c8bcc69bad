#include "core/model/routing_compiler.h"

#include <fmt/core.h>

#include <cmath>

#include "core/model/defaults.h"
#include "proto/values/decimal.h"

namespace takt {
namespace {

Stage stage_of(const v1::Progress* fact) {
    if (fact == nullptr) return Stage::kPlanned;
    if (is_done(*fact)) return Stage::kDone;
    if (is_running(*fact)) return Stage::kRunning;
    return is_setting_up(*fact) ? Stage::kSettingUp : Stage::kPlanned;
}

const v1::Pin* pin_for(const v1::Order& order, const v1::Step& step, std::uint32_t lot) {
    for (const v1::Pin& pin : order.pins()) {
        if (lot_of(pin) == lot && pin.step() == step.id()) return &pin;
    }
    return nullptr;
}

bool any_stack(std::span<const Demand> demands) {
    for (auto first = demands.begin(); first != demands.end(); ++first) {
        const auto alike = [&](const Demand& other) {
            return other.resource == first->resource && other.phase == first->phase;
        };
        if (std::any_of(first + 1, demands.end(), alike)) return true;
    }
    return false;
}

}  // namespace

void RoutingCompiler::add(OrderIndex order, Routing routing, std::span<const v1::Operation* const> wished) {
    const v1::Order& source = *problem_.orders[order].source;
    const RouteTemplate& route = plant_.route_template(source, routing);
    const bool free_lots = routing.route->min_lot() > 0;
    const Cut cut = free_lots ? cut_free_lots(source, routing, wished) : cut_fixed_lots(source, routing, route.graph);

    OrderRouting compiled{.route = routing.route};
    const std::int32_t first = problem_.tasks.size();
    for (const Cut::Piece& piece : cut.pieces) {
        const v1::Step& step = routing.steps->Get(piece.step);
        const StepTemplate& shared = route.steps[piece.step];
        Task task = make_task(problem_.orders[order], *routing.route, step, piece);
        task.order = order;
        task.routing = {problem_.routings.size()};
        task.setup_state.kind = shared.kind;
        task.run = shared.run;
        task.demands = shared.demands;
        task.demands_stack = any_stack(task.demands);

        const v1::Pin* pin = task.has_started() ? nullptr : pin_for(source, step, piece.lot);
        if (pin != nullptr && pin->has_start()) {
            task.pinned_start = to_time(pin->start());
            task.release = std::max(task.release, task.pinned_start);
        }
        const std::string* machine = pin != nullptr ? &pin->machine() : nullptr;
        add_options(task, shared, task.stage == Stage::kPlanned ? machine : &piece.fact->machine());
        if (task.stage != Stage::kPlanned) set_fact(task, *piece.fact);
        if (!task.has_started() && !shared.fault.empty()) {
            compiled.fault = shared.fault;
        } else if (task.options.empty() && pin != nullptr) {
            compiled.fault = fmt::format(R"(step "{}" is pinned to machine "{}", which cannot do it: unpin it)",
                                         step.id(), pin->machine());
        }
        problem_.tasks.add(task);
    }
    compiled.tasks = problem_.tasks.since(first);
    for (const auto& [earlier, later] : cut.links) {
        link(compiled.tasks[earlier], compiled.tasks[later], cut.pieces[earlier], free_lots);
        add_transfer_demands(problem_.tasks[compiled.tasks[later]], route.steps[cut.pieces[earlier].step]);
    }
    add_lots(cut, compiled.tasks, free_lots);
    add_yields(source, routing, compiled.tasks);
    problem_.routings.add(std::move(compiled));
}

Task RoutingCompiler::make_task(const Order& order, const v1::Route& route, const v1::Step& step,
                                const Cut::Piece& piece) {
    Task task{.stage = stage_of(piece.fact), .step = &step, .quantity = piece.quantity};
    task.setup_state.family = plant_.family(family_of(*order.source, route, step));
    task.pausable = is_pausable(step);
    task.attached_setup = step.attached_setup();
    task.release = step.has_release() ? std::max(order.release, to_time(step.release())) : order.release;
    task.min_wait = to_seconds(step.min_wait());
    if (step.has_max_wait()) task.max_wait = std::max(task.min_wait, step.max_wait().seconds());
    if (task.has_started() || step.consumes().empty()) return task;

    std::vector<Draw>& draws = problem_.storage.draws.emplace_back();
    for (const v1::Consume& consume : step.consumes()) {
        const Draw draw{plant_.material(consume.material()), consume.quantity() + task.quantity * consume.per_unit()};
        if (!draw.material || draw.quantity <= 0) continue;
        const auto same = std::ranges::find(draws, draw.material, &Draw::material);
        if (same == draws.end()) {
            draws.push_back(draw);
        } else {
            same->quantity += draw.quantity;
        }
    }
    task.draws = draws;
    return task;
}

void RoutingCompiler::add_options(Task& task, const StepTemplate& step, const std::string* machine) {
    const std::int32_t first = problem_.options.size();
    for (const StepTemplate::Way& way : step.ways) {
        if (machine == nullptr || *machine == way.source->machine()) add_option(task, way);
    }
    if (problem_.options.size() == first && machine != nullptr && task.stage != Stage::kPlanned) {
        Option option = plant_.improvised_option(*task.step, problem_.machine_names.find(*machine));
        // The standard time is the best guess at running work. Work yet to start is only ever given its option's.
        if (task.has_started() && !task.step->options().empty()) {
            const v1::Option& standard = task.step->options(0);
            option.work = decimal::work(standard.time(), task.quantity, standard.time_per_unit());
        }
        problem_.options.add(option);
    }
    task.options = problem_.options.since(first);
}

void RoutingCompiler::add_option(const Task& task, const StepTemplate::Way& way) {
    Option option = way.option;
    option.work = decimal::work(way.source->time(), task.quantity, way.source->time_per_unit());
    const std::int32_t first = problem_.auxiliaries.size();
    for (const Auxiliary& auxiliary : way.also) problem_.auxiliaries.add(auxiliary);
    option.also = problem_.auxiliaries.since(first);
    problem_.options.add(option);
}

void RoutingCompiler::set_fact(Task& task, const v1::Progress& fact) const {
    if (task.stage == Stage::kSettingUp) {
        task.fact.start = to_time(fact.setup_start());
        return;
    }
    task.fact = {to_time(fact.has_start() ? fact.start() : fact.end()), to_time(fact.end())};
    if (task.stage == Stage::kDone) return;

    const Option& option = problem_.options[task.options[0]];
    Time from = task.fact.start;
    Seconds left = option.work;
    if ((fact.has_good() || fact.has_scrap()) && task.quantity > 0) {
        from = std::max(from, fact.has_reported() ? to_time(fact.reported()) : problem_.now);
        const double unreported = std::max(0.0, task.quantity - fact.good() - fact.scrap());
        left = static_cast<Seconds>(std::ceil(static_cast<double>(left) * unreported / task.quantity - 1e-6));
    }
    const Time end = left > 0 ? option.run_time->run(from, left).end : from;
    // The work is a fact even where the calendar never opens again.
    task.fact.end = std::max(problem_.now, end < kNever ? end : from + left);
}

void RoutingCompiler::link(TaskIndex earlier, TaskIndex later, const Cut::Piece& earlier_piece, bool free_lots) {
    links_.emplace_back(earlier, later);
    if (free_lots) return;
    Task& from = problem_.tasks[earlier];
    Task& to = problem_.tasks[later];
    from.transfer_out = to_seconds(from.step->transfer());
    to.transfer_in = std::max(to.transfer_in, from.transfer_out);
    from.may_block = !earlier_piece.moved_on;
}

void RoutingCompiler::add_transfer_demands(Task& later, const StepTemplate& earlier) {
    if (earlier.transfer_demands.empty()) return;
    std::vector<Demand>& demands = problem_.storage.demands.emplace_back(later.demands.begin(), later.demands.end());
    demands.insert(demands.end(), earlier.transfer_demands.begin(), earlier.transfer_demands.end());
    later.demands = demands;
    later.demands_stack = any_stack(demands);
}

void RoutingCompiler::add_lots(const Cut& cut, Range<TaskIndex> tasks, bool free_lots) {
    const std::int32_t first = problem_.lots.size();
    for (std::int32_t offset = 0; offset < tasks.size(); ++offset) {
        const std::uint32_t number = cut.pieces[offset].lot;
        // A fixed lot's tasks stand together, so only the latest lot can be this one.
        LotIndex lot;
        for (const LotIndex known :
             problem_.lots.since(free_lots ? first : std::max(first, problem_.lots.size() - 1))) {
            if (problem_.lots[known].number == number) lot = known;
        }
        if (!lot) lot = problem_.lots.add({number, {tasks[offset].value, 0}});
        problem_.lots[lot].tasks.last = tasks[offset].value + 1;
        problem_.tasks[tasks[offset]].lot = lot;
    }
}

void RoutingCompiler::add_yields(const v1::Order& order, Routing routing, Range<TaskIndex> tasks) {
    const MaterialIndex material = plant_.material(order.product());
    if (!material) return;
    const bool free_lots = routing.route->min_lot() > 0;
    LotIndex lot;
    YieldIndex yield;
    for (const TaskIndex index : tasks) {
        Task& task = problem_.tasks[index];
        if (task.stage == Stage::kDone || (free_lots && task.step != &*routing.steps->rbegin())) continue;
        if (free_lots || task.lot != lot) yield = problem_.yields.add({material, task.quantity, 0});
        lot = task.lot;
        task.yield = yield;
        ++problem_.yields[yield].tasks;
    }
}

void RoutingCompiler::link_tasks() {
    std::vector<TaskIndex>& storage = problem_.storage.links;
    storage.reserve(2 * links_.size());
    using Link = std::pair<TaskIndex, TaskIndex>;
    const auto fill = [&](TaskIndex Link::*owner, TaskIndex Link::*other, std::span<const TaskIndex> Task::*list) {
        if (!std::ranges::is_sorted(links_, std::less(), owner)) std::ranges::stable_sort(links_, std::less(), owner);
        for (const Link& link : links_) {
            std::span<const TaskIndex>& span = problem_.tasks[link.*owner].*list;
            storage.push_back(link.*other);
            span = std::span(storage).last(span.size() + 1);
        }
    };
    fill(&Link::second, &Link::first, &Task::predecessors);
    fill(&Link::first, &Link::second, &Task::successors);
}

}  // namespace takt
