#include "core/compile/horizon.h"

#include "core/model/defaults.h"
#include "core/model/limits.h"

namespace takt {

Interval horizon_of(const v1::Scenario& scenario, Seconds length) {
    Interval span{to_time(scenario.now()), to_time(scenario.now())};
    const auto reach = [&](const google::protobuf::Timestamp& stamp) { span.end = std::max(span.end, to_time(stamp)); };
    for (const v1::Order& order : scenario.orders()) {
        reach(order.release());
        for (const v1::Step& step : order.steps()) reach(step.release());
        for (const v1::Pin& pin : order.pins()) reach(pin.start());
        for (const v1::Progress& fact : order.progress()) {
            if (is_running(fact)) span.start = std::min(span.start, to_time(fact.start()));
            if (is_setting_up(fact)) span.start = std::min(span.start, to_time(fact.setup_start()));
        }
    }
    for (const v1::Route& route : scenario.plant().routes()) {
        for (const v1::Step& step : route.steps()) reach(step.release());
    }
    for (const v1::Calendar& calendar : scenario.plant().calendars()) {
        for (const v1::Period& period : calendar.closed()) reach(period.end());
        for (const v1::Period& period : calendar.extra()) reach(period.end());
    }
    for (const v1::Material& material : scenario.materials()) {
        for (const auto& delivery : material.deliveries()) reach(delivery.time());
    }
    for (const v1::Material& material : scenario.materials()) {
        span.end = std::max(span.end, to_time(scenario.now()) + to_seconds(material.lead_time()));
    }
    for (const v1::Downtime& downtime : scenario.downtimes()) reach(downtime.end());
    constexpr Seconds kGrain = 64 * kDay;
    span.end = std::min(span.end + length, to_time(scenario.now()) + limits::kLongestHorizon);
    return {(span.start / kGrain - 1) * kGrain, (span.end / kGrain + 1) * kGrain};
}

void HorizonLength::add(const Problem& problem, const OrderRouting& routing) {
    machines_.resize(problem.machines.size());
    double chain = 0;
    for (const OperationIndex operation : routing.operations) {
        Seconds longest = 0;
        for (const OptionIndex index : problem.operations[operation].options) {
            const Option& option = problem.options[index];
            longest = std::max(longest, option.setup + option.work);
            if (!option.machine || option.run_time->never_closes()) continue;
            heaviest_ = std::max(heaviest_, machines_[option.machine] += static_cast<double>(option.work));
        }
        chain += static_cast<double>(longest + problem.operations[operation].min_wait);
    }
    heaviest_ = std::max(heaviest_, chain);
}

Seconds HorizonLength::needed() const {
    // One shift on five days is a quarter of the week, and queues take as long again.
    constexpr Seconds kElapsedPerWorked = 8;
    return kElapsedPerWorked * static_cast<Seconds>(std::min(heaviest_, 1e10));
}

}  // namespace takt
