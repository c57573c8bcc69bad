#include "daemon/cli/link/live_floor.h"

#include <algorithm>

#include "proto/json/json.h"
#include "proto/values/text.h"

namespace takt {

LiveFloor::LiveFloor(const PlantAddress& address, const StopCondition& stop)
    : address_(address), topics_(address.topics()), stop_(stop) {}

Result<> LiveFloor::open() {
    return link_.open(address_, {topics_.acks(ids_.name()), topics_.status(), topics_.all_dispatch_lists(),
                                 topics_.outside(), topics_.plan()});
}

bool LiveFloor::listen(std::chrono::milliseconds timeout) {
    const std::optional<MqttMessage> message = link_.receive(timeout);
    if (message) hear(*message);
    return message.has_value();
}

void LiveFloor::hear(const MqttMessage& message) {
    view_.hear(topics_, message);
    if (const auto machine = topics_.machine_in(message.topic)) incomplete_.insert(*machine);
    if (v1::DispatchList list; message.topic == topics_.outside() && read_daemon_json(message.payload, list))
        outside_ = std::move(list);
    if (message.topic != topics_.plan()) return;
    if (outside_.outside()) complete_[""] = std::exchange(outside_, {});
    for (const std::string& machine : std::exchange(incomplete_, {})) {
        complete_[machine] = view_.lists[machine];
        complete_[machine].set_machine(machine);
    }
}

std::optional<Time> LiveFloor::await_daemon() {
    while (!stop_.is_met()) {
        if (view_.online && view_.plan) return view_.now();
        listen(kStopCheckInterval);
    }
    return std::nullopt;
}

void LiveFloor::run(simulation::SimulatedFloor& floor, double speed, Time end) {
    end = std::min(end, floor.horizon());
    // The plant seconds that real time has earned. Few are saved up, so that no rush follows a stall.
    double credit = 0;
    auto last_look = std::chrono::steady_clock::now();
    while (floor.now() < end && !stop_.is_met()) {
        while (listen({})) {
        }
        for (const auto& [machine, list] : std::exchange(complete_, {})) floor.follow(list);
        if (floor.is_finished()) return;

        const auto look = std::chrono::steady_clock::now();
        const std::chrono::duration<double> elapsed = look - std::exchange(last_look, look);
        const Time before = floor.now();
        credit = std::min({credit + speed * elapsed.count(), speed + 1, static_cast<double>(end - before)});
        const Time until = speed > 0 ? std::max(before + static_cast<Seconds>(credit), floor.next_opening()) : end;
        std::vector<v1::Event> events = floor.advance(std::min(until, end));
        credit = std::max(0.0, credit - static_cast<double>(floor.now() - before));
        if (events.empty()) {
            listen(kStopCheckInterval);
        } else {
            report(std::move(events));
        }
    }
}

void LiveFloor::report(std::vector<v1::Event> events) {
    std::vector<OutgoingEvent> outgoing;
    for (v1::Event& event : events) {
        // Another run with the same seed makes the same slips.
        event.set_id(event.id().empty() ? ids_.next() : ids_.name() + event.id());
        if (event.has_undo()) event.mutable_undo()->set_event(ids_.name() + event.undo().event());
        outgoing.push_back({event.id(), to_json(event)});
    }
    const Courier courier{link_, topics_, ids_.name(), stop_, [this](const MqttMessage& other) { hear(other); }};
    const std::vector<v1::Ack> acks = courier.deliver(outgoing);

    std::uint64_t sequence = 0;
    for (std::size_t position = 0; position < acks.size(); ++position) {
        const v1::Ack& ack = acks[position];
        if (ack.status() == v1::Ack::REJECTED) {
            ++rejected_;
            fmt::print(stderr, "Rejected: {}: {}\n", printable(ack.error()), outgoing[position].json);
        } else {
            ++accepted_;
            sequence = std::max(sequence, ack.sequence());
        }
    }
    while (view_.plan->sequence() < sequence && !stop_.is_met()) listen(kStopCheckInterval);
}

}  // namespace takt
