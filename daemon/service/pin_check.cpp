#include "daemon/service/pin_check.h"

#include "core/planner/explain/wording.h"
#include "core/state/lookup.h"
#include "daemon/service/trial.h"
#include "proto/json/json.h"

namespace takt {
namespace {

v1::PinVerdict refuse_pin(v1::PinVerdict::Refusal refusal, std::uint32_t rule, const std::string& reason) {
    v1::PinVerdict verdict;
    verdict.set_allowed(false);
    verdict.set_refusal(refusal);
    verdict.set_rule(rule);
    verdict.set_reason(fmt::format("rule {}: {}", rule, reason));
    return verdict;
}

/// The rule's number in docs/model.md.
std::uint32_t rule_behind(v1::Cause::Kind kind) {
    switch (kind) {
        case v1::Cause::BREAKDOWN:
        case v1::Cause::DOWNTIME:
        case v1::Cause::CLOSED:
            return 4;
        case v1::Cause::QUEUE:
            return 5;
        case v1::Cause::SETUP:
            return 6;
        case v1::Cause::MATERIAL:
        case v1::Cause::RESOURCE:
        case v1::Cause::PURCHASE:
            return 10;
        case v1::Cause::SKILL:
        case v1::Cause::ABSENCE:
        case v1::Cause::OFF_SHIFT:
            return 13;
        case v1::Cause::LOAD:
            return 14;
        case v1::Cause::FIRST_PIECES:
        case v1::Cause::LAST_PIECES:
            return 16;
        case v1::Cause::CLEANING:
            return 19;
        default:
            return 7;
    }
}

v1::PinVerdict judge_pinned_plan(const PlanRows& plan, const v1::Pinned& pin) {
    const OrderRows& order = plan.of_order(pin.order());
    const v1::Operation* row = order.find(pin);
    if (row == nullptr) {
        return refuse_pin(
            v1::PinVerdict::UNPLANNED, 1,
            order.unplanned_reason != nullptr ? *order.unplanned_reason : "the step would not be planned");
    }
    v1::PinVerdict verdict;
    verdict.set_allowed(true);
    const Time wished = to_time(pin.start());
    if (row->machine() != pin.machine()) {
        return refuse_pin(v1::PinVerdict::BEGUN, 12, fmt::format("it is being set up on {}", row->machine()));
    }
    if (pin.has_start() && wished < to_time(plan.scenario().now())) {
        verdict = refuse_pin(v1::PinVerdict::PAST, 5, "that time has passed");
    } else if (pin.has_start() && wished != to_time(row->start())) {
        v1::Cause cause;
        Explainer(plan).obstacle_to(*row, wished).write(cause);
        verdict =
            refuse_pin(v1::PinVerdict::HELD_UP, rule_behind(cause.kind()), Wording(plan.scenario()).describe(cause));
        *verdict.mutable_cause() = cause;
    }
    *verdict.mutable_start() = row->start();
    return verdict;
}

/// The row, in `before`, of another operation whose pinned start only `before` keeps. Null if there is none.
const v1::Operation* displaced_by(const v1::Pinned& pinned, const PlanRows& before, const PlanRows& after) {
    for (const v1::Order& order : before.scenario().orders()) {
        for (const v1::Pin& pin : order.pins()) {
            if (!pin.has_start() || (order.id() == pinned.order() && StepLotPart(pin) == StepLotPart(pinned))) continue;
            const auto row_that_keeps_it = [&](const PlanRows& plan) {
                const v1::Operation* row = plan.of_order(order.id()).find(pin);
                return row != nullptr && to_time(row->start()) == to_time(pin.start()) ? row : nullptr;
            };
            const v1::Operation* kept = row_that_keeps_it(before);
            if (kept != nullptr && row_that_keeps_it(after) == nullptr) return kept;
        }
    }
    return nullptr;
}

/// A refusal's `instead` is only the next start that is worth a try.
Result<v1::PinVerdict> try_pin(const Snapshot& snapshot, const v1::Pinned& pin, Planner& planner) {
    v1::Event event;
    *event.mutable_pin() = pin;
    const Result<Supposition> supposed = suppose(snapshot, {event}, planner);
    if (!supposed) return pass_on(supposed);
    const Result<v1::Schedule> plan = next_plan(snapshot, supposed->state, *snapshot.plan, planner);
    if (!plan) return pass_on(plan);
    const PlanRows after(supposed->state, *plan);
    v1::PinVerdict verdict = judge_pinned_plan(after, pin);
    if (!verdict.allowed()) {
        if (verdict.has_start()) *verdict.mutable_instead() = verdict.start();
        return verdict;
    }
    const v1::Operation* other = displaced_by(pin, {supposed->untouched, supposed->baseline}, after);
    if (other == nullptr) return verdict;
    v1::Cause cause;
    ChainLink{.kind = v1::Cause::PINNED,
              .machine = other->machine(),
              .order = other->order(),
              .step = other->step(),
              .until = to_time(other->start())}
        .write(cause);
    v1::PinVerdict refusal = refuse_pin(v1::PinVerdict::ACROSS_PIN, 12,
                                        fmt::format("step {} of {} is pinned on {}, and would have to move",
                                                    other->step(), other->order(), other->machine()));
    *refusal.mutable_cause() = cause;
    *refusal.mutable_start() = verdict.start();
    *refusal.mutable_instead() = other->leave();
    return refusal;
}

/// The first start from `from` on that is allowed, and on the wall clock still will be when the planner has decided.
std::optional<Time> allowed_start(Snapshot snapshot, v1::Pinned pin, Time from, Planner& planner) {
    constexpr int kMostTries = 6;
    const std::optional<Time> wall_time = snapshot.wall_time;
    for (int tries = 0; tries < kMostTries; ++tries) {
        const Time start = wall_time ? next_minute(std::max(from, *wall_time + kTimeToDecide)) : from;
        *pin.mutable_start() = to_timestamp(start);
        snapshot.wall_time = wall_time;
        Result<v1::PinVerdict> verdict = try_pin(snapshot, pin, planner);
        if (wall_time && verdict && verdict->allowed()) {
            snapshot.wall_time = *wall_time + kTimeToDecide;
            verdict = try_pin(snapshot, pin, planner);
        }
        if (verdict && verdict->allowed()) return start;
        if (!verdict || to_time(verdict->instead()) <= start) break;
        from = to_time(verdict->instead());
    }
    return std::nullopt;
}

}  // namespace

Result<v1::PinVerdict> check_pin(const Snapshot& snapshot, std::string_view pin, Planner& planner) {
    v1::Scenario state = *snapshot.state;
    v1::Pinned pinned;
    if (const Result<> read = read_json(pin, pinned, zone_of(state.plant())); !read) return pass_on(read);
    IndexedState indexed(state);
    const Result<folding::Target> target =
        folding::require_target(indexed, folding::naming_of("pin", pinned), folding::RouteChoice::kOrders);
    if (!target) return pass_on(target);
    if (target->has_begun()) {
        return refuse_pin(v1::PinVerdict::BEGUN, 12, "the step has already begun");
    }
    if (folding::option_on(target->step(), pinned.machine()) == nullptr) {
        return refuse_pin(v1::PinVerdict::NO_OPTION, 3,
                          fmt::format("{} is no option of step {}", pinned.machine(), pinned.step()));
    }
    Result<v1::PinVerdict> verdict = try_pin(snapshot, pinned, planner);
    if (!verdict || !verdict->has_instead()) return verdict;
    const std::optional<Time> start = allowed_start(snapshot, pinned, to_time(verdict->instead()), planner);
    verdict->clear_instead();
    if (start) *verdict->mutable_instead() = to_timestamp(*start);
    return verdict;
}

}  // namespace takt
