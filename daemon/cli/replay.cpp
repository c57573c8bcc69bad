#include "daemon/service/replay.h"

#include "daemon/cli/commands.h"
#include "daemon/cli/scenario_source.h"
#include "proto/json/json.h"
#include "proto/values/parse.h"
#include "storage/database/backup.h"
#include "storage/files/file.h"

namespace takt {
namespace {

struct ReplayArguments {
    std::string source;
    std::string moment;
    std::optional<std::uint64_t> sequence;
    bool lists_events = false;
    std::string output = "-";
};

Result<ReplayEnd> end_of_replay(const ReplayArguments& arguments, Past& past, const Checkpoint& latest) {
    ReplayEnd end;
    if (arguments.sequence) end.sequence = *arguments.sequence;
    if (arguments.moment.empty()) return end;
    const Result<v1::Scenario> state = past.state_at(latest);
    if (!state) return pass_on(state);
    const Result<Time> moment = parse_instant(arguments.moment, plant_zone(*state), BareDate::kEndOfDay);
    if (!moment) return fail("--to: {}", moment.error().message);
    end.moment = *moment;
    return end;
}

Result<> list_journal(Past& past, const Checkpoint& oldest, ReplayEnd end, const std::string& output) {
    std::string lines;
    Result<> read = past.read_events_after(oldest.sequence, [&](const JournalEntry& entry) {
        if (entry.folded_at > end.moment || entry.sequence > end.sequence) return false;
        lines += fmt::format(R"({{"sequence":{},"applied":"{}","event":{}}})", entry.sequence,
                             format_instant(entry.folded_at), to_json(entry.event));
        lines += '\n';
        return true;
    });
    // What came before a damaged event is still worth having.
    const Result<> written = write_file(output, lines);
    return read ? written : read;
}

Result<> write_state(Past& past, ReplayEnd end, const ReplayArguments& arguments) {
    const Result<Replayed> replayed = replay(past, end);
    if (!replayed) return pass_on(replayed);
    if (arguments.sequence && arguments.moment.empty() && replayed->sequence < end.sequence) {
        return fail("--sequence: there is no event {}; expected at most {}", end.sequence, replayed->sequence);
    }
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
    const Result<> written = arguments.lists_events ? list_journal(**past, checkpoints->front(), *end, arguments.output)
                                                    : write_state(**past, *end, arguments);
    return written.map([] { return ExitStatus::kDone; });
}

}  // namespace

Command replay_command() {
    const auto given = std::make_shared<ReplayArguments>();
    return {.name = "replay",
            .summary = "Give the daemon's state at any moment of its journal",
            .arguments = {{"STATE", "", "A state directory, in use or not, or a backup", into(given->source), true},
                          {"--to", "TIME", "Stop at this moment, in the plant's zone", into(given->moment)},
                          {"--sequence", "NUMBER", "Stop after this event", into(given->sequence)},
                          {"--events", "", "Give the events instead, one to a line", into(given->lists_events)},
                          {"-o,--output", "FILE", "Write there instead of to standard output", into(given->output)}},
            .run = [given] { return run_replay(*given); },
            .footer =
                "The state is a scenario, which takt solve reads.\n\n"
                "Example:\n  takt replay /var/lib/takt --to '2027-01-04 14:00' -o then.json"};
}

}  // namespace takt
