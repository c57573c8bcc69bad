#include "core/rules/resources/resources.h"

#include <fmt/core.h>

#include <cmath>

#include "core/model/defaults.h"

namespace takt {
namespace {

/// With no amount if the plant lacks the resource.
ResourceUse compile_use(const Problem& problem, const v1::Use& source, Phase phase) {
    ResourceUse use{.resource = problem.resource_names.find(source.resource()), .phase = phase};
    if (!use.resource) return use;
    const Resource& resource = problem.resources[use.resource];
    use.amount = resource.amount_for(amount_of(source));
    use.counts_setup = phase == Phase::kRun && phase_of(source) == v1::Use::BOTH;
    use.from = to_seconds(source.offset());
    if (source.has_duration()) use.to = use.from + to_seconds(source.duration());
    return use;
}

/// Drops the uses of nothing, and says whether two of the others are on one resource.
bool tidy_uses(std::vector<ResourceUse>& uses) {
    std::erase_if(uses, [](const ResourceUse& use) { return use.amount == 0; });
    for (auto first = uses.begin(); first != uses.end(); ++first) {
        const auto is_alike = [&](const ResourceUse& other) {
            return other.resource == first->resource && other.phase == first->phase;
        };
        if (std::any_of(first + 1, uses.end(), is_alike)) return true;
    }
    return false;
}

void set_uses(Problem& problem, std::vector<ResourceUse> uses, Operation& operation) {
    operation.uses_stack = tidy_uses(uses);
    operation.uses = problem.storage.uses.emplace_back(std::move(uses));
}

void add_uses(const Problem& problem, const v1::Step& step, const google::protobuf::RepeatedPtrField<v1::Use>& sources,
              std::vector<ResourceUse>& uses, std::string& fault) {
    for (const v1::Use& source : sources) {
        if (!source.skill().empty()) continue;
        if (!problem.resource_names.find(source.resource())) {
            fault = fmt::format(R"(step "{}" uses resource "{}", which the plant does not have)", step.id(),
                                source.resource());
        }
        const v1::Use::Phase phase = phase_of(source);
        if (phase == v1::Use::SETUP || phase == v1::Use::BOTH)
            uses.push_back(compile_use(problem, source, Phase::kSetup));
        if (phase == v1::Use::RUN || phase == v1::Use::BOTH) uses.push_back(compile_use(problem, source, Phase::kRun));
    }
}

}  // namespace

const Obstacle kOverCapacity{Obstacle::Kind::kImpossible, [](const Problem& problem, const Outcome& outcome) {
                                 const v1::Resource& resource = *problem.resources[outcome.resource].source;
                                 return fmt::format("needs more of resource \"{}\" than its capacity of {:.10g}",
                                                    resource.id(), capacity_of(resource));
                             }};

void Resources::compile_plant(Problem& problem) {
    constexpr double kLargestAmount = 1e15;
    constexpr double kSlack = 5e-7;
    for (const v1::Resource& source : problem.scenario->plant().resources()) {
        const double amounts_per_unit = kLargestAmount / std::max(capacity_of(source), 1e6);
        problem.resource_names.intern(source.id());
        problem.resources.add(
            {&source, amounts_per_unit, std::llround((capacity_of(source) + kSlack) * amounts_per_unit)});
    }
}

void Resources::compile_step(Problem& problem, const v1::Step& step, Operation& pattern, std::string& fault) {
    if (step.uses().empty()) return;
    std::vector<ResourceUse> uses;
    add_uses(problem, step, step.uses(), uses, fault);
    set_uses(problem, std::move(uses), pattern);
}

void Resources::compile_option(Problem& problem, const v1::Step& step, const v1::Option& option, Needs& needs,
                               std::string& fault) {
    add_uses(problem, step, step.uses(), needs.uses, fault);
    add_uses(problem, step, option.uses(), needs.uses, fault);
    needs.uses_stack = tidy_uses(needs.uses);
}

void Resources::compile_routing(Problem& problem, const OrderRouting& routing) {
    if (problem.resources.empty()) return;
    for (const OperationIndex index : routing.operations) {
        const Operation& earlier = problem.operations[index];
        for (const v1::Use& source : earlier.step->uses()) {
            if (phase_of(source) != v1::Use::TRANSFER) continue;
            for (const OperationIndex next : earlier.successors) {
                Operation& later = problem.operations[next];
                std::vector<ResourceUse> uses(later.uses.begin(), later.uses.end());
                uses.push_back(compile_use(problem, source, Phase::kTransferIn));
                set_uses(problem, std::move(uses), later);
            }
        }
    }
}

void Resources::reset() {
    book_.reset();
    for (const v1::Downtime& downtime : problem_.scenario->downtimes()) {
        const ResourceIndex resource =
            downtime.has_amount() ? problem_.resource_names.find(downtime.resource()) : ResourceIndex();
        if (!resource) continue;
        book_.withhold(resource, problem_.resources[resource].amount_for(downtime.amount()),
                       {to_time(downtime.start()), to_time(downtime.end())});
    }
    for (const OperationIndex index : problem_.pinned) {
        const Operation& operation = problem_.operations[index];
        if (state_.is_listed(operation) && operation.has_firm_pin()) hold_pinned_start(operation, 1);
    }
}

void Resources::hold_pinned_start(const Operation& operation, int sign) const {
    const Option& option = problem_.options[operation.options[0]];
    book_.hold(operation, run_stretch(option, operation.pinned_start, 0), Firmness::kFixed, sign);
    book_.hold(operation, transfer_stretch(operation, operation.pinned_start), Firmness::kFixed, sign);
}

void Resources::book_running(OperationIndex index) {
    const Operation& operation = problem_.operations[index];
    const Option& option = problem_.options[operation.options[0]];
    if (option.needs_serving() || state_.shares_load(index)) return;
    Stretch run = run_stretch(option, operation.fact.start, 0);
    run.length =
        option.run_time->worked_by(state_.timings[index].end) - option.run_time->worked_by(operation.fact.start);
    book_.hold(operation, run, Firmness::kFixed);
}

void Resources::book_begun_setup(OperationIndex index) {
    const Operation& operation = problem_.operations[index];
    const Option& option = problem_.options[operation.options[0]];
    const Timing& timing = state_.timings[index];
    if (!option.machine || timing.setup_end >= kNever || option.needs_serving()) return;
    const Seconds length =
        option.setup_time->worked_by(timing.setup_end) - option.setup_time->worked_by(timing.setup_start);
    book_.hold(operation, setup_stretch(option, timing.setup_start, length), Firmness::kFixed);
}

Time Resources::next_start(const SlotRequest& request, const Stretch& stretch, Outcome& refusal) const {
    const Time start = book_.next_start(*request.operation, stretch, request.firmness);
    if (start >= kNever) refusal = {.obstacle = &kOverCapacity, .resource = book_.last_conflict()};
    return start;
}

void Resources::book(const Attempt& attempt, Timing& timing) {
    const Operation& operation = attempt.operation;
    if (operation.uses.empty() && attempt.option.needs == nullptr) return;
    const Seconds setup = attempt.request.setup;
    const Firmness firmness = timing.start == operation.pinned_start ? Firmness::kFixed : Firmness::kMovable;
    const bool holds_own = !attempt.shares_load && !attempt.option.needs_serving();
    if (holds_own && setup > 0 && operation.status == Status::kPlanned) {
        book_.hold(operation, setup_stretch(attempt.option, timing.setup_start, setup), firmness);
    }
    if (holds_own) book_.hold(operation, run_stretch(attempt.option, timing.start, setup), firmness);
    if (operation.transfer_in > 0) book_.hold(operation, transfer_stretch(operation, timing.start), firmness);
    state_.trail.set(booked_, book_.mark());
}

}  // namespace takt
