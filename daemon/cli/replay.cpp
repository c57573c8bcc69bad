#include "daemon/service/replay.h"

#include "core/model/defaults.h"
#include "core/model/limits.h"
#include "daemon/cli/commands.h"
#include "proto/json/json.h"
#include "proto/values/parse.h"
#include "proto/values/text.h"
#include "storage/database/backup.h"
#include "storage/files/file.h"

namespace takt {
namespace {

struct ReplayArguments {
    std::string source;
    std::optional<std::string> moment;
    std::optional<std::uint64_t> sequence;
    bool lists_events = false;
    std::string output = "-";
};

Result<ReplayEnd> end_of_replay(const ReplayArguments& arguments, Past& past, const Checkpoint& latest) {
    ReplayEnd end;
    if (arguments.sequence) end.sequence = *arguments.sequence;
    if (!arguments.moment) return end;
    const Result<v1::Scenario> state = past.state_at(latest);
    if (!state) return pass_on(state);
    const Result<Time> moment = parse_instant(*arguments.moment, zone_of(state->plant()), BareDate::kEndOfDay);
    if (!moment) return fail("--to: {}", moment.error().message);
    if (*moment > limits::kLatest)
        return fail("--to: {} is too late; expected a year up to 2199", quote(*arguments.moment));
    end.moment = *moment;
    return end;
}

Result<> check_reached(const ReplayArguments& arguments, std::uint64_t last) {
    if (!arguments.sequence || arguments.moment || last >= *arguments.sequence) return {};
    return fail("--sequence: there is no event {}; expected at most {}", *arguments.sequence, last);
}

Result<> list_journal(Past& past, const Checkpoint& oldest, ReplayEnd end, const ReplayArguments& arguments) {
    if (Result<> kept = check_not_pruned(oldest, end); !kept) return kept;
    std::string lines;
    std::uint64_t last = oldest.sequence;
    Result<> read = past.read_events_after(oldest.sequence, [&](const JournalEntry& entry) {
        if (entry.folded_at > end.moment || entry.sequence > end.sequence) return false;
        // These two are the daemon's own bookkeeping.
        v1::Event event = entry.event;
        event.clear_effects();
        event.clear_edition();
        lines += fmt::format(R"({{"sequence":{},"applied":"{}","event":{}}})", entry.sequence,
                             format_instant(entry.folded_at), to_json(event));
        lines += '\n';
        last = entry.sequence;
        return true;
    });
    if (Result<> reached = check_reached(arguments, last); read && !reached) return reached;
    // What came before a damaged event is still worth having.
    const Result<> written = write_file(arguments.output, lines);
    return read ? written : read;
}

Result<> write_state(Past& past, ReplayEnd end, const ReplayArguments& arguments) {
    const Result<Replayed> replayed = replay(past, end);
    if (!replayed) return pass_on(replayed);
    if (Result<> reached = check_reached(arguments, replayed->sequence); !reached) return reached;
    fmt::print(stderr, "The state at {}, after event {}: {} orders.\n", format_instant(to_time(replayed->state.now())),
               replayed->sequence, replayed->state.orders_size());
    return write_file(arguments.output, to_json(replayed->state, JsonLayout::kIndented) + "\n");
}

Result<ExitStatus> run_replay(const ReplayArguments& arguments) {
    const Result<std::unique_ptr<Past>> past = open_past(arguments.source);
    if (!past) return pass_on(past);
    const Result<std::vector<Checkpoint>> checkpoints = (*past)->checkpoints();
    if (!checkpoints) return pass_on(checkpoints);
    if (checkpoints->empty()) return fail_in_file(arguments.source, {"it holds no state"});
    const Result<ReplayEnd> end = end_of_replay(arguments, **past, checkpoints->back());
    if (!end) return pass_on(end);
    const Result<> written = arguments.lists_events ? list_journal(**past, checkpoints->front(), *end, arguments)
                                                    : write_state(**past, *end, arguments);
    return written.map([] { return ExitStatus::kDone; });
}

}  // namespace

Command replay_command() {
    const auto given = std::make_shared<ReplayArguments>();
    return {.name = "replay",
            .summary = "Rebuild the daemon's state at any moment from its journal",
            .arguments = {{"STATE", "", "A state directory, in use or not, or a backup", into(given->source), true},
                          {"--to", "TIME", "Stop at this moment, in the plant's zone", into(given->moment)},
                          {"--sequence", "NUMBER", "Stop after this event", into(given->sequence)},
                          {"--events", "", "Print the events instead, one to a line", into(given->lists_events)},
                          {"-o,--output", "FILE", "Write there instead of to standard output", into(given->output)}},
            .run = [given] { return run_replay(*given); },
            .footer =
                "The state is a scenario, which takt solve reads.\n\n"
                "Example:\n  takt replay /var/lib/takt --to '2027-01-04 14:00' -o then.json"};
}

}  // namespace takt
