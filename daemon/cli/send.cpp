#include <algorithm>

#include "daemon/cli/commands.h"
#include "daemon/cli/link/courier.h"
#include "proto/json/json.h"
#include "proto/values/text.h"
#include "storage/files/file.h"

namespace takt {
namespace {

struct SendArguments {
    std::string events = "-";
    PlantAddress address;
    std::chrono::milliseconds timeout = std::chrono::seconds(30);
};

Result<std::vector<OutgoingEvent>> events_to_send(const std::string& argument, EventIds& ids) {
    if (trim(argument).find_first_of("{[") == 0) return split_events(argument, ids);
    const Result<std::string> text = read_text_file(argument);
    if (!text) return pass_on(text);
    auto events = split_events(*text, ids);
    if (!events) return fail_in_file(argument, events.error());
    return events;
}

/// The ids are what lets the sender try again without doing anything twice.
void report_unanswered(std::span<const OutgoingEvent> events, const PlantAddress& address, bool connected) {
    const std::string cause = connected
                                  ? fmt::format("no daemon stored the events for plant {} on {}", quote(address.plant),
                                                address.broker.address)
                                  : fmt::format("there is no connection to the broker {}", address.broker.address);
    fmt::print(stderr, "No ack: {}. These may yet arrive; with their ids, they are safe to send again:\n", cause);
    for (const OutgoingEvent& event : events) fmt::print(stderr, "{}\n", event.json);
}

Result<ExitStatus> run_send(const SendArguments& arguments) {
    EventIds ids("send");
    const auto events = events_to_send(arguments.events, ids);
    if (!events) return pass_on(events);

    const Topics topics = arguments.address.topics();
    PlantLink link;
    if (const Result<> opened = link.open(arguments.address, {topics.acks(ids.name())}); !opened)
        return pass_on(opened);

    const StopCondition stop(arguments.timeout);
    const std::vector<v1::Ack> acks = Courier{link, topics, ids.name(), stop}.deliver(*events);
    for (const v1::Ack& ack : acks) fmt::print("{}\n", to_json(ack));

    if (acks.size() < events->size()) {
        report_unanswered(std::span(*events).subspan(acks.size()), arguments.address, link.connected());
        return ExitStatus::kCheckFailed;
    }
    const bool rejected = std::ranges::count(acks, v1::Ack::REJECTED, &v1::Ack::status) > 0;
    return rejected ? ExitStatus::kBadInput : ExitStatus::kDone;
}

}  // namespace

Command send_command() {
    auto arguments = std::make_shared<SendArguments>();
    Command command{
        .name = "send",
        .summary = "Send events to the daemon, and wait for their acks.",
        .arguments = {{"EVENTS", "", "JSON text, or a file of it; standard input if left out", into(arguments->events)},
                      {"--plant", "ID", "The plant's id", into(arguments->address.plant), true},
                      {"--timeout", "DURATION", "Give up after this long; 0 never does (30s)",
                       into(arguments->timeout)}},
        .run = [arguments] { return run_send(*arguments); },
        .footer = R"(Prints an ack a line. Exit status: 0 all stored, 1 no ack in time, 2 an event was rejected.

  takt send --plant workshop '{"machine_status": {"machine": "saw", "state": "DOWN"}}')"};
    add_broker_arguments(command, arguments->address);
    return command;
}

}  // namespace takt
