#include "daemon/cli/place_dialogue.h"

#include <charconv>
#include <iomanip>
#include <sstream>

#include "core/batch/projection.h"
#include "core/model/defaults.h"
#include "daemon/cli/batch_output.h"
#include "daemon/cli/schedule_output.h"
#include "proto/values/parse.h"
#include "proto/values/text.h"

namespace takt {
namespace {

std::vector<std::string> command_words(std::string_view line) {
    std::istringstream stream{std::string(line)};
    std::vector<std::string> words;
    for (std::string word; (stream >> std::ws).peek() != '#' && stream >> std::quoted(word);) words.push_back(word);
    return words;
}

std::optional<std::uint32_t> whole_number(const std::string& word) {
    std::uint32_t number = 0;
    const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), number);
    return error == std::errc() && end == word.data() + word.size() ? std::optional(number) : std::nullopt;
}

}  // namespace

PlaceDialogue::PlaceDialogue(const v1::Scenario& scenario, std::function<Budget()> make_budget)
    : scenario_(scenario),
      zone_(zone_of(scenario.plant())),
      make_budget_(std::move(make_budget)),
      guide_(scenario),
      placement_(guide_.survey()) {}

Result<std::string> PlaceDialogue::answer(std::string_view line) {
    const Words words = command_words(line);
    if (words.empty()) return "";
    if (words.size() == 1) {
        if (std::optional<Result<std::string>> reply = obey(words[0])) return *reply;
    }
    return read_pick(words).map([this](const GuidedPlacement::Pick& pick) { return choose(pick); });
}

std::optional<Result<std::string>> PlaceDialogue::obey(const std::string& command) {
    if (command == "help") return std::string(kHelp);
    if (command == "list") return prospects();
    if (command == "windows") return format_windows(placement_.windows(), zone_, false);
    if (command == "stock") {
        v1::Schedule placed;
        *placed.mutable_operations() = placement_.operations();
        return format_stock(project_days(scenario_, placed));
    }
    if (command == "undo") {
        if (!guide_.undo()) return "nothing to undo\n";
        const v1::Pinned undone = placement_.pins().rbegin()->pin();
        placement_ = guide_.survey();
        return fmt::format("undone: {} {}\n", printable(undone.order()), printable(undone.step()));
    }
    if (command != "finish" && command != "quit") return std::nullopt;
    is_over_ = true;
    if (command == "quit") return "";
    return finish().map([this](const v1::Schedule& schedule) { return format_schedule(scenario_, schedule); });
}

Result<v1::Schedule> PlaceDialogue::finish() {
    if (finished_) return *finished_;
    Result<v1::Schedule> schedule = guide_.finish(make_budget_());
    if (schedule) finished_ = *schedule;
    return schedule;
}

Result<GuidedPlacement::Pick> PlaceDialogue::read_pick(const Words& words) const {
    GuidedPlacement::Pick pick;
    const auto order = std::ranges::find(scenario_.orders(), words[0], &v1::Order::id);
    const std::optional<std::uint32_t> number = whole_number(words[0]);
    const auto names_step = [&](const v1::Window& window) { return window.step() == words[1]; };
    const bool is_named =
        words.size() > 1 &&
        (!number || (order != scenario_.orders().end() && std::ranges::any_of(placement_.windows(), names_step)));
    if (is_named) {
        pick.set_order(words[0]);
        pick.set_step(words[1]);
    } else if (!number) {
        return fail("{} is no command; {}", quote(words[0]),
                    suggest(words[0], {"list", "windows", "stock", "undo", "finish", "quit", "help"}));
    } else if (*number < 1 || std::cmp_greater(*number, placement_.candidates_size())) {
        return fail("there is no candidate {}; expected 1 to {}", *number, placement_.candidates_size());
    } else {
        const v1::Window& candidate = placement_.candidates(static_cast<int>(*number) - 1);
        pick.set_order(candidate.order());
        pick.set_step(candidate.step());
        pick.set_lot(candidate.lot());
        pick.set_machine(candidate.machine());
    }
    std::string time;
    for (auto word = words.begin() + (is_named ? 2 : 1); word != words.end(); ++word) {
        if (*word == "override") {
            pick.set_override(true);
        } else if (*word == "on") {
            if (++word == words.end()) return fail("on: expected a machine");
            pick.set_machine(*word);
        } else if (*word == "lot") {
            const std::optional<std::uint32_t> lot = ++word == words.end() ? std::nullopt : whole_number(*word);
            if (!lot) return fail("lot: expected a whole number");
            pick.set_lot(*lot);
        } else if (*word != "at") {
            time += (time.empty() ? "" : " ") + *word;
        }
    }
    if (time.empty()) return pick;
    return read_time(time).map([&](Time start) {
        *pick.mutable_start() = to_timestamp(start);
        return pick;
    });
}

Result<Time> PlaceDialogue::read_time(const std::string& text) const {
    // A bare number or a time of day would read as a duration, which is hardly what was meant.
    if (std::isalpha(static_cast<unsigned char>(text.back())) != 0) {
        const auto span = parse_duration(text.substr(text.starts_with('+') ? 1 : 0));
        if (span) return to_time(scenario_.now()) + to_seconds(*span);
    }
    if (const Result<Time> instant = parse_instant(text, zone_)) return *instant;
    return fail(
        "time: {} does not read; expected an instant such as \"2028-07-24 06:00\", or the time from now, such "
        "as \"66h\"",
        quote(text));
}

std::string PlaceDialogue::choose(const GuidedPlacement::Pick& pick) {
    const v1::PlacementVerdict& verdict = verdicts_.emplace_back(guide_.choose(pick));
    std::string subject = printable(pick.order() + " " + pick.step());
    if (!verdict.accepted()) {
        return fmt::format(
            "refused: {}: {}{}{}\n", subject, verdict.rule() > 0 ? fmt::format("rule {}: ", verdict.rule()) : "",
            printable(verdict.reason()), verdict.overridable() ? "; add \"override\" to accept that" : "");
    }
    const v1::Placement before = std::exchange(placement_, guide_.survey());
    std::string notes = placement_.dead_end().empty() ? "" : prospects();
    for (const std::string& warning : placement_.warnings()) {
        if (std::ranges::count(before.warnings(), warning) == 0)
            notes += fmt::format("warning: {}\n", printable(warning));
    }
    if (placement_.pins_size() > before.pins_size()) {
        const v1::Pinned& pin = placement_.pins().rbegin()->pin();
        if (!pin.machine().empty()) subject += " on " + printable(pin.machine());
        subject += " at " + zone_.format(to_time(pin.start()));
    }
    return fmt::format("accepted: {}{}\n{}", subject,
                       verdict.reason().empty() ? "" : ", although " + printable(verdict.reason()), notes);
}

std::string PlaceDialogue::prospects() const {
    if (!placement_.dead_end().empty()) {
        return fmt::format("dead end: {}; undo a choice\n", printable(placement_.dead_end()));
    }
    if (placement_.candidates().empty()) return "Everything is placed.\n";
    return format_windows(placement_.candidates(), zone_, true);
}

}  // namespace takt
