#include "core/placement/validator.h"

#include <fmt/core.h>

#include <map>

#include "proto/values/text.h"

namespace takt {
namespace {

PlacementRule rule_of_holding(const Operation& holder) {
    return holder.transfer_out > 0 ? kTransfersRule : kBuffersRule;
}

/// Calls `visit` with each use of a booked operation and each period in which it holds.
template <typename Visit>
void for_each_load(const Bookings& bookings, OperationIndex index, Visit visit) {
    const Operation& operation = bookings.problem().operations[index];
    const Booking& booking = bookings[index];
    const Option& option = bookings.problem().options[booking.option];
    Stretch run = run_stretch(option, booking.timing.start, booking.setup);
    run.length = option.run_time->worked_by(booking.timing.end) - option.run_time->worked_by(booking.timing.start);
    for (const Stretch& stretch : {setup_stretch(option, booking.timing.setup_start, booking.setup),
                                   transfer_stretch(operation, booking.timing.start), run}) {
        for (const ResourceUse& use : operation.uses) {
            const Seconds passed = use.counts_setup ? stretch.setup : 0;
            const Seconds from = std::max<Seconds>(0, use.from - passed);
            const Seconds to = std::min(stretch.length, use.to - passed);
            if (use.phase != stretch.phase || from >= to) continue;
            if (stretch.time == nullptr) {
                visit(use, Interval{stretch.start + from, stretch.start + to});
            } else {
                stretch.time->for_each_piece(stretch.start, from, to - from,
                                             [&](Interval piece) { visit(use, piece); });
            }
        }
    }
}

struct Overload {
    ResourceIndex resource;
    Interval period{kNever, kNever};
    Amount peak = 0;
};

Overload first_overload(const Bookings& bookings, OperationIndex operation, ResourceIndex resource) {
    struct Change {
        Amount all = 0;
        Amount own = 0;
    };
    std::map<Time, Change> changes;
    const Problem& problem = bookings.problem();
    for (const OperationIndex other : problem.operations.indices()) {
        if (!bookings.has(other) || problem.operations[other].status == Status::kDone) continue;
        for_each_load(bookings, other, [&](const ResourceUse& use, Interval period) {
            if (use.resource != resource) return;
            for (const auto& [time, load] : {std::pair(period.start, use.amount), {period.end, -use.amount}}) {
                changes[time].all += load;
                changes[time].own += other == operation ? load : 0;
            }
        });
    }
    Overload overload{resource};
    Change level;
    for (const auto& [time, change] : changes) {
        level = {level.all + change.all, level.own + change.own};
        if (level.own > 0 && level.all > problem.resources[resource].capacity) {
            overload.period.start = std::min(overload.period.start, time);
            overload.peak = std::max(overload.peak, level.all);
        } else if (overload.peak > 0) {
            overload.period.end = time;
            break;
        }
    }
    return overload;
}

}  // namespace

v1::PlacementVerdict refused(PlacementRule rule, std::string reason) {
    v1::PlacementVerdict verdict;
    verdict.set_accepted(false);
    verdict.set_rule(rule);
    verdict.set_reason(std::move(reason));
    return verdict;
}

PlacementValidator::PlacementValidator(const Bookings& bookings, const Completer& completer)
    : bookings_(bookings),
      completer_(completer),
      problem_(bookings.problem()),
      zone_(Zone::named(problem_.scenario->plant().time_zone()).value_or(Zone())) {}

std::string PlacementValidator::when(Time time) const {
    if (time >= kNever) return "no time that the calendar has";
    return zone_.format(time, time % kMinute == 0 ? "%Y-%m-%d %H:%M" : "%Y-%m-%d %H:%M:%S");
}

std::string PlacementValidator::name(MachineIndex machine) const {
    return "machine " + quote(problem_.machines[machine].source->id());
}

v1::PlacementVerdict PlacementValidator::against(PlacementRule rule, MachineIndex machine, Time time,
                                                 std::string reason) const {
    v1::PlacementVerdict verdict = refused(rule, std::move(reason));
    if (machine) verdict.set_machine(problem_.machines[machine].source->id());
    if (time < kNever) *verdict.mutable_time() = to_timestamp(time);
    return verdict;
}

Refusal PlacementValidator::test(OperationIndex operation, OptionIndex option, Time start) const {
    if (Refusal refusal = test_route(operation, start)) return refusal;
    const Operation& asking = problem_.operations[operation];
    for (const Draw& draw : asking.draws) {
        const Time in_stock = bookings_.in_stock(draw, start);
        if (in_stock == start) continue;
        const std::string& material = problem_.materials[draw.material]->id();
        const std::string time_windows = in_stock < kNever ? "enough is there from " + when(in_stock)
                                                           : "deliveries and placed batches never leave that much";
        v1::PlacementVerdict verdict = against(kResourcesRule, {}, start,
                                               fmt::format("it draws {:.10g} of {} at {}, but {}", draw.quantity,
                                                           quote(material), when(start), time_windows));
        verdict.set_material(material);
        return verdict;
    }

    const MachineIndex machine = problem_.options[option].machine;
    const Booking booking = bookings_.slot(operation, option, start, {}, Firmness::kFixed);
    if (booking.timing.start != start) {
        const std::string place = machine ? name(machine) : "its calendar";
        if (start - asking.transfer_in < problem_.now) {
            return against(kTransfersRule, machine, start, "its transfer would have to begin before now");
        }
        return against(kWorkingTimeRule, machine, start,
                       fmt::format("the work and its transfers do not fit the open time of {} at {}; the next start "
                                   "that does is {}",
                                   place, when(start), when(booking.timing.start)));
    }
    std::vector<Gap> gaps;
    bookings_.find_gaps(operation, option, start, gaps);
    for (const Gap& gap : gaps) {
        if (Refusal refusal = test_gap(operation, booking, gap)) return refusal;
    }
    const Time set_up = bookings_.slot(operation, option, start, gaps, Firmness::kFixed).timing.start;
    if (set_up == start) return std::nullopt;
    return against(kSetupsRule, machine, start, fmt::format("its setup allows no start before {}", when(set_up)));
}

Refusal PlacementValidator::test_holders(OperationIndex operation, OptionIndex option, Time start) const {
    const Operation& asking = problem_.operations[operation];
    std::vector<Gap> gaps;
    bookings_.find_gaps(operation, option, start, gaps);
    for (const Gap& gap : gaps) {
        const OperationIndex awaited = bookings_.awaited(gap.before);
        if (!awaited || (awaited == operation && gap.setup == 0 && asking.transfer_in == 0)) continue;
        const Time begin = start - asking.transfer_in;
        return against(rule_of_holding(problem_.operations[gap.before.operation]), gap.machine, begin,
                       fmt::format("at {} {} still holds {}; place {} first", when(begin), name(gap.machine),
                                   name(gap.before.operation), name(awaited)));
    }
    return std::nullopt;
}

Refusal PlacementValidator::test_route(OperationIndex operation, Time start) const {
    const Operation& asking = problem_.operations[operation];
    if (start < asking.release) {
        return against(kPrecedenceRule, {}, asking.release,
                       fmt::format("it cannot start before {}, {}",
                                   asking.release > problem_.now ? "its release" : "now", when(asking.release)));
    }
    const Time ready = bookings_.ready(operation);
    for (const OperationIndex earlier : asking.predecessors) {
        if (!bookings_.has(earlier)) continue;
        const MachineIndex machine = problem_.options[bookings_[earlier].option].machine;
        const Time latest = completer_.spoils_at(earlier);
        if (start > latest || (start < ready && ready == latest)) {
            return against(
                kPrecedenceRule, machine, latest,
                fmt::format("it must start {} {}: the max_wait of {} is {}", ready == latest ? "at" : "by",
                            when(latest), name(earlier), format_span(problem_.operations[earlier].max_wait)));
        }
        if (const Gap gap = bookings_.tightest_gap(earlier); start > gap.clear_by) {
            return explain({Conflict::Kind::kOverstay, operation, start, earlier, gap});
        }
    }
    if (start >= ready) return std::nullopt;
    return against(kPrecedenceRule, {}, ready,
                   fmt::format("the work before it allows no start before {}", when(ready)));
}

Refusal PlacementValidator::test_gap(OperationIndex operation, const Booking& booking, const Gap& gap) const {
    const Operation& asking = problem_.operations[operation];
    const Time begin = booking.timing.start - asking.transfer_in;
    if (gap.free > begin) {
        return against(
            kMachinesRule, gap.machine, gap.free,
            fmt::format("{} holds {} until {}", name(gap.machine), name(gap.before.operation), when(gap.free)));
    }
    const WorkingTime& time = bookings_.setup_time(booking.option, gap.auxiliary);
    const bool is_being_set_up = asking.status == Status::kSettingUp && !gap.auxiliary;
    if (const Time set_up = time.run(gap.free, gap.setup).end; gap.setup > 0 && !is_being_set_up && set_up > begin) {
        return against(
            kSetupsRule, gap.machine, set_up,
            fmt::format("{} needs a setup of {}{}, which lasts until {}", name(gap.machine), format_span(gap.setup),
                        gap.before.operation ? " after " + name(gap.before.operation) : "", when(set_up)));
    }
    const Time leave = bookings_.leave(operation, booking, gap.auxiliary);
    if (leave <= gap.clear_by) return std::nullopt;
    return against(leave > gap.after.begin ? kMachinesRule : kSetupsRule, gap.machine, gap.clear_by,
                   fmt::format("it would hold {} until {}, which must be clear by {} for {}", name(gap.machine),
                               when(leave), when(gap.clear_by), name(gap.after.operation)));
}

Refusal PlacementValidator::find_overload(OperationIndex operation) const {
    Overload first;
    for (const ResourceUse& use : problem_.operations[operation].uses) {
        const Overload overload = first_overload(bookings_, operation, use.resource);
        if (overload.period.start < first.period.start) first = overload;
    }
    if (first.peak == 0) return std::nullopt;
    const Resource& resource = problem_.resources[first.resource];
    v1::PlacementVerdict verdict =
        against(kResourcesRule, {}, first.period.start,
                fmt::format("the load on {} reaches {:.10g} of {:.10g} from {} to {}", quote(resource.source->id()),
                            static_cast<double>(first.peak) / resource.amounts_per_unit, capacity_of(*resource.source),
                            when(first.period.start), when(first.period.end)));
    verdict.set_resource(resource.source->id());
    verdict.set_overridable(true);
    return verdict;
}

v1::PlacementVerdict PlacementValidator::explain(const Conflict& conflict) const {
    const std::string operation = name(conflict.operation);
    switch (conflict.kind) {
        case Conflict::Kind::kOverstay:
            return against(rule_of_holding(problem_.operations[conflict.waiting]), conflict.gap.machine,
                           conflict.gap.clear_by,
                           fmt::format("the lot would wait for {} until {} in {}, which must be clear by {} for {}",
                                       operation, when(conflict.start), name(conflict.gap.machine),
                                       when(conflict.gap.clear_by), name(conflict.gap.after.operation)));
        case Conflict::Kind::kMaxWait: {
            const Time latest = bookings_.has(conflict.waiting) ? completer_.spoils_at(conflict.waiting) : kNever;
            return against(kPrecedenceRule,
                           problem_.options[problem_.operations[conflict.operation].options[0]].machine,
                           std::min(latest, conflict.start),
                           fmt::format("{} cannot start before {}, which is past the max_wait of {}", operation,
                                       when(conflict.start), name(conflict.waiting)));
        }
        case Conflict::Kind::kMaterial: {
            const std::string& material = problem_.materials[conflict.material]->id();
            v1::PlacementVerdict verdict =
                refused(kResourcesRule, fmt::format("too little of {} is left for {}", quote(material), operation));
            verdict.set_material(material);
            return verdict;
        }
        case Conflict::Kind::kBookedTooSoon:
            return against(
                kPrecedenceRule, {}, conflict.start,
                fmt::format("{} is pinned before {}, when its lot can be there", operation, when(conflict.start)));
        default:
            return refused(kWorkingTimeRule, fmt::format("calendars and capacities leave no time for {}", operation));
    }
}

}  // namespace takt
