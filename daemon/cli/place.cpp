#include <unistd.h>

#include <iostream>
#include <sstream>

#include "daemon/cli/commands.h"
#include "daemon/cli/place_dialogue.h"
#include "daemon/cli/scenario_source.h"
#include "daemon/cli/schedule_output.h"
#include "daemon/cli/search_arguments.h"
#include "proto/json/json.h"
#include "proto/values/text.h"
#include "storage/files/file.h"

namespace takt {
namespace {

struct PlaceArguments {
    ScenarioSource source;
    std::string script;
    std::string output;
    std::string pinned;
    std::string events;
    bool json = false;
    std::chrono::milliseconds time = std::chrono::seconds(2);
};

/// A line that does not read is answered, and the planner goes on.
void converse(PlaceDialogue& dialogue) {
    std::cout << PlaceDialogue::kHelp << '\n' << dialogue.prospects();
    for (std::string line;
         !dialogue.is_over() && std::cout << "place> " << std::flush && std::getline(std::cin, line);) {
        const int placed_before = dialogue.placement().pins_size();
        const Result<std::string> reply = dialogue.answer(line);
        std::cout << (reply ? *reply : reply.error().message + "\n");
        const v1::Placement& placement = dialogue.placement();
        if (placement.pins_size() != placed_before && placement.dead_end().empty()) std::cout << dialogue.prospects();
    }
    std::cout << std::flush;
}

Result<> follow_script(PlaceDialogue& dialogue, const std::string& path, bool prints) {
    const Result<std::string> text = read_text_file(path);
    if (!text) return pass_on(text);
    std::istringstream lines(*text);
    int number = 0;
    for (std::string line; !dialogue.is_over() && std::getline(lines, line);) {
        ++number;
        const Result<std::string> reply = dialogue.answer(line);
        if (!reply) return fail_in_file(path, {fmt::format("line {}: {}", number, reply.error().message)});
        if (Result<> written = write_file("-", prints ? *reply : ""); !written) return written;
    }
    return {};
}

Result<> write_placement(const PlaceArguments& arguments, PlaceDialogue& dialogue) {
    const Result<v1::Scenario> pinned = dialogue.guide().pinned_scenario();
    if (!pinned) return pass_on(pinned);
    v1::Placement placement = dialogue.placement();
    Result<> written;
    if (!arguments.pinned.empty())
        written = write_file(arguments.pinned, to_json(*pinned, JsonLayout::kIndented) + "\n");
    if (written && !arguments.events.empty())
        written = write_file(arguments.events, to_json_array(placement.pins()) + "\n");
    if (written && (!arguments.output.empty() || dialogue.is_finished())) {
        Result<v1::Schedule> schedule = dialogue.finish();
        if (!schedule) return pass_on(schedule);
        if (!arguments.output.empty()) written = write_schedule(arguments.output, *pinned, *schedule);
        *placement.mutable_schedule() = std::move(*schedule);
    }
    if (!written || !arguments.json) return written;
    for (const v1::PlacementVerdict& verdict : dialogue.verdicts()) *placement.add_verdicts() = verdict;
    return write_file("-", to_json(placement, JsonLayout::kIndented) + "\n");
}

Result<ExitStatus> run_place(const PlaceArguments& arguments) {
    if (arguments.source.path == "-" && (arguments.script.empty() || arguments.script == "-")) {
        return fail("FILE: standard input cannot hold both the scenario and the choices; expected --script FILE");
    }
    Result<> step = check_schedule_destination(arguments.output);
    for (const std::string& path : {arguments.pinned, arguments.events}) {
        if (step && !path.empty()) step = check_writable(path);
    }
    if (!step) return pass_on(step);
    const auto loaded = load_for_planning(arguments.source);
    if (!loaded) return pass_on(loaded);

    PlaceDialogue dialogue(**loaded, [&] {
        Budget budget{.threads = usable_cores()};
        limit_search_time(budget, arguments.time, {}, **loaded);
        return budget;
    });
    for (const std::string& warning : dialogue.placement().warnings()) {
        fmt::print(stderr, "warning: {}\n", printable(warning));
    }
    const bool is_interactive = arguments.script.empty() && isatty(STDIN_FILENO) == 1;
    if (is_interactive) {
        converse(dialogue);
    } else {
        const bool prints =
            !arguments.json && arguments.output != "-" && arguments.pinned != "-" && arguments.events != "-";
        step = follow_script(dialogue, arguments.script.empty() ? "-" : arguments.script, prints);
    }
    if (step) step = write_placement(arguments, dialogue);
    if (!step) return pass_on(step);
    const bool has_failed = !dialogue.placement().dead_end().empty() ||
                            !std::ranges::all_of(dialogue.verdicts(), &v1::PlacementVerdict::accepted);
    return has_failed && !is_interactive ? ExitStatus::kCheckFailed : ExitStatus::kDone;
}

}  // namespace

Command place_command() {
    const auto given = std::make_shared<PlaceArguments>();
    return {.name = "place",
            .summary = "Place operations one at a time, with their time windows",
            .arguments = given->source.arguments_and({
                {"--script", "FILE", "Read the commands from a file (standard input)", into(given->script)},
                {"-o,--output", "OUT", "Plan the rest, and write the schedule as solve does", into(given->output)},
                {"--pinned", "SCENARIO", "Write the scenario with the choices as pins", into(given->pinned)},
                {"--events", "FILE", "Write the choices as pin events, for takt send", into(given->events)},
                {"--json", "", "Print only the verdicts and the last windows, in JSON", into(given->json)},
                {"--time", "DURATION", "How long to search when planning the rest (2s)", into(given->time)},
            }),
            .run = [given] { return run_place(*given); },
            .footer =
                fmt::format("Commands:\n{}\nExit status of a script: 0 all accepted, 1 a refusal or a dead end, 2 bad "
                            "input.\n\nExample:\n  takt place batches.json --script choices.txt -o plan.html",
                            PlaceDialogue::kHelp)};
}

}  // namespace takt
