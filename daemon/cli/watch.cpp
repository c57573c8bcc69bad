#include <cstdlib>
#include <filesystem>

#include "daemon/cli/commands.h"
#include "daemon/cli/link/plant_link.h"
#include "daemon/cli/link/stop_condition.h"
#include "daemon/cli/screen/plant_screen.h"
#include "proto/values/text.h"

namespace takt {
namespace {

constexpr std::chrono::seconds kFirstPlanTimeout{10};

struct WatchArguments {
    std::optional<std::string> machine;
    PlantAddress address;
    std::optional<std::string> zone;
    std::string caption;
    bool once = false;
    std::chrono::milliseconds duration{0};
};

Zone host_zone() {
    const char* variable = std::getenv("TZ");
    std::error_code no_link;
    std::string name =
        variable != nullptr ? variable : std::filesystem::read_symlink("/etc/localtime", no_link).string();
    constexpr std::string_view kFolder = "zoneinfo/";
    if (const std::size_t at = name.find(kFolder); at != std::string::npos) name.erase(0, at + kFolder.size());
    return Zone::named(name).value_or(Zone());
}

/// Writes what has changed as plain lines, for a pipe or a file.
class Transcript {
public:
    explicit Transcript(std::optional<std::string> machine) : machine_(std::move(machine)) {}

    void update(const PlantView& view) {
        if (!machine_) {
            const auto fresh = std::min<std::ptrdiff_t>(view.news_count - news_written_, std::ssize(view.news));
            for (auto news = view.news.end() - fresh; news != view.news.end(); ++news) {
                fmt::print("{}\n", news_line(view, *news));
            }
            news_written_ = view.news_count;
        }
        bool headed = false;
        const auto head = [&] {
            if (!std::exchange(headed, true)) fmt::print("{}\n", headline(view));
        };
        if (const bool live = view.connected && view.online; std::exchange(live_, live) != live) head();
        for (const auto& [machine, list] : view.lists) {
            if (machine_ && machine != *machine_) continue;
            std::string text = machine_ ? machine_table(view, list)
                                        : fmt::format("    {} {}\n", padded(printable(machine), 4), queue_line(list));
            if (text == written_[machine]) continue;
            head();
            fmt::print("{}", text);
            written_[machine] = std::move(text);
        }
        std::fflush(stdout);
    }

private:
    std::optional<std::string> machine_;
    std::map<std::string, std::string> written_;
    std::uint64_t news_written_ = 0;
    bool live_ = false;
};

class Watcher {
public:
    Watcher(const WatchArguments& arguments, PlantLink& link, Zone zone)
        : arguments_(arguments),
          link_(link),
          topics_(arguments.address.topics()),
          view_{.plant = arguments.address.plant, .zone = zone} {}

    Result<ExitStatus> print_once() {
        const StopCondition stop(arguments_.duration.count() > 0 ? arguments_.duration : kFirstPlanTimeout);
        while (!view_.plan && !stop.is_met()) listen();
        if (!view_.plan) {
            fmt::print(stderr, "Plant {} on {}: {}.\n", quote(view_.plant), arguments_.address.broker.address,
                       headline(view_));
            return ExitStatus::kCheckFailed;
        }
        if (const Result<> known = check_machine(); !known) return pass_on(known);
        Transcript(arguments_.machine).update(view_);
        return ExitStatus::kDone;
    }

    Result<ExitStatus> follow_in_lines() {
        const StopCondition stop(arguments_.duration);
        Transcript transcript(arguments_.machine);
        bool checked = false;
        while (!stop.is_met()) {
            // Between a plan's first list and its summary, the lists are of two versions.
            const std::optional<MqttMessage> message = listen();
            if (!view_.plan || (message && topics_.machine_in(message->topic))) continue;
            if (const Result<> known = std::exchange(checked, true) ? Result<>() : check_machine(); !known) {
                return pass_on(known);
            }
            transcript.update(view_);
        }
        return ExitStatus::kDone;
    }

    ExitStatus follow_on_screen() {
        const StopCondition stop(arguments_.duration);
        Terminal terminal;
        while (!stop.is_met()) {
            const auto next_frame = std::chrono::steady_clock::now() + kStopCheckInterval;
            while (std::chrono::steady_clock::now() < next_frame) listen();
            terminal.show(screen(Terminal::size()));
        }
        return ExitStatus::kDone;
    }

private:
    std::optional<MqttMessage> listen() {
        std::optional<MqttMessage> message = link_.receive(kStopCheckInterval);
        if (message) view_.hear(topics_, *message);
        view_.connected = message || link_.connected();
        return message;
    }

    [[nodiscard]] std::vector<std::string> screen(ScreenSize size) const {
        if (!arguments_.caption.empty()) --size.rows;
        auto lines = arguments_.machine ? machine_screen(view_, *arguments_.machine) : plant_screen(view_, size);
        lines.resize(size.rows);
        lines.push_back(' ' + printable(arguments_.caption));
        return lines;
    }

    [[nodiscard]] Result<> check_machine() const {
        if (!arguments_.machine || view_.lists.contains(*arguments_.machine)) return {};
        std::vector<std::string_view> known;
        known.reserve(view_.lists.size());
        for (const auto& [machine, list] : view_.lists) known.emplace_back(machine);
        return fail("MACHINE: {} has no dispatch list; {}", quote(*arguments_.machine),
                    suggest(*arguments_.machine, known));
    }

    const WatchArguments& arguments_;
    PlantLink& link_;
    Topics topics_;
    PlantView view_;
};

Result<ExitStatus> run_watch(const WatchArguments& arguments) {
    const std::optional<Zone> zone = arguments.zone ? Zone::named(*arguments.zone) : host_zone();
    if (!zone) return fail("--zone: {} is unknown; expected a name such as Europe/Berlin", quote(*arguments.zone));

    const Topics topics = arguments.address.topics();
    // The plan comes after the status and the lists, so that its arrival means that they are here.
    std::vector<std::string> filters{topics.status(), topics.all_dispatch_lists(), topics.plan()};
    if (!arguments.machine && !arguments.once) filters.insert(filters.begin(), topics.all_events());
    PlantLink link;
    if (const Result<> opened = link.open(arguments.address, std::move(filters)); !opened) return pass_on(opened);

    Watcher watcher(arguments, link, *zone);
    if (arguments.once) return watcher.print_once();
    return Terminal::available() ? watcher.follow_on_screen() : watcher.follow_in_lines();
}

}  // namespace

Command watch_command() {
    auto arguments = std::make_shared<WatchArguments>();
    Command command{
        .name = "watch",
        .summary = "Show a machine's dispatch list, or the whole plant's, as it changes.",
        .arguments = {{"MACHINE", "", "The machine's id; all machines if left out", into(arguments->machine)},
                      {"--plant", "ID", "The plant's id", into(arguments->address.plant), true},
                      {"--zone", "NAME", "The time zone to show (this computer's)", into(arguments->zone)},
                      {"--caption", "TEXT", "Text for the bottom line of the screen", into(arguments->caption)},
                      {"--once", "", "Print the lists as they are now, and end", into(arguments->once)},
                      {"--for", "DURATION", "End after this long", into(arguments->duration)}},
        .run = [arguments] { return run_watch(*arguments); },
        .footer = "A terminal gets a live screen, and a pipe or a file gets the changes as plain lines."};
    add_broker_arguments(command, arguments->address);
    return command;
}

}  // namespace takt
