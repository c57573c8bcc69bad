#include "daemon/cli/screen/plant_screen.h"

#include <algorithm>
#include <span>
#include <sstream>

#include "core/model/defaults.h"
#include "daemon/cli/screen/timeline.h"
#include "daemon/cli/text/table.h"
#include "proto/values/text.h"

namespace takt {
namespace {

constexpr const char* kDayAndTime = "%a %d %b %H:%M";
constexpr std::size_t kJobsInLine = 4;
constexpr std::size_t kStateWidth = 8;
constexpr std::size_t kNarrowestLabel = 13;
constexpr std::size_t kNarrowestTimeline = 10;

/// An entry, or all the entries of a load.
using Job = std::span<const v1::DispatchEntry* const>;

std::vector<Job> jobs_of(const v1::DispatchList& list) {
    std::vector<Job> jobs;
    for (const Job entries(list.entries().data(), list.entries_size());
         const v1::DispatchEntry* const& entry : entries) {
        if (entry->load() != 0 && !jobs.empty() && jobs.back().front()->load() == entry->load()) {
            jobs.back() = {jobs.back().data(), jobs.back().size() + 1};
        } else {
            jobs.emplace_back(&entry, 1);
        }
    }
    return jobs;
}

std::string load_label(Job job) {
    double size = 0;
    for (const v1::DispatchEntry* entry : job) size += entry->size();
    return fmt::format("load {} {:.0f}%", job.front()->load(), 100 * size / job.front()->capacity());
}

std::string job_label(Job job) { return job.front()->load() == 0 ? operation_label(*job.front()) : load_label(job); }

std::string first_job_label(const v1::DispatchList& list) {
    return list.entries().empty() ? "" : job_label(jobs_of(list).front());
}

/// Each once, in the order in which they come to the job.
std::string people_of(const v1::DispatchEntry& entry) {
    std::set<std::string_view> named;
    std::string people;
    for (const v1::DispatchEntry::Turn& turn : entry.people()) {
        if (!named.insert(turn.resource()).second) continue;
        people.append(people.empty() ? "" : ", ").append(turn.name().empty() ? turn.resource() : turn.name());
    }
    return people;
}

std::string state_word(const v1::DispatchEntry& entry) {
    return to_lower(v1::DispatchEntry::State_Name(entry.state()));
}

std::string title_line(const PlantView& view, std::string_view title) {
    const bool live = view.connected && view.online;
    return styled("1;7", fmt::format(" {} ", printable(title))) + ' ' + styled(live ? "1" : "1;31", headline(view));
}

/// What a machine is doing, in its colour.
std::string activity(const PlantView& view, const std::string& machine, const v1::DispatchList& list) {
    const auto word = [](std::string_view style, std::string_view text) {
        return styled(style, padded(text, kStateWidth));
    };
    if (view.down.contains(machine)) return word("1;31", "DOWN");
    if (list.entries().empty()) return word("2", "idle");
    const v1::DispatchEntry& first = list.entries(0);
    if (first.state() == v1::DispatchEntry::RUNNING) return word("32", "running");
    if (to_time(first.setup_start()) <= view.now() && view.now() < to_time(first.setup_end()))
        return word("33", first.cleaning() ? "clean" : "setup");
    return word("2", state_word(first));
}

std::vector<std::string> machine_rows(const PlantView& view, std::size_t columns) {
    std::size_t name_width = 0;
    std::size_t label_width = kNarrowestLabel;
    for (const auto& [machine, list] : view.lists) {
        name_width = std::max(name_width, display_width(printable(machine)));
        label_width = std::max(label_width, display_width(first_job_label(list)));
    }
    const std::size_t margin = 1 + name_width + 1 + kStateWidth + label_width + 1;
    const Timeline timeline(view, std::max(columns, margin + kNarrowestTimeline + 1) - margin - 1);

    std::vector<std::string> rows{std::string(margin, ' ') + timeline.axis()};
    for (const auto& [machine, list] : view.lists) {
        rows.push_back(fmt::format(" {} {}{} {}", styled("1", padded(printable(machine), name_width)),
                                   activity(view, machine, list), padded(first_job_label(list), label_width),
                                   timeline.bars(list)));
    }
    return rows;
}

}  // namespace

std::string headline(const PlantView& view) {
    if (!view.connected) return "the broker does not answer";
    if (!view.plan) return "no plan has been published";
    const std::string time = view.zone.format(view.now(), kDayAndTime);
    if (!view.online) return fmt::format("the daemon is offline; this is its plan of {}", time);

    const v1::Kpis& kpis = view.plan->kpis();
    std::string text = fmt::format("{}  plan {}  events {}  ", time, view.plan->version(), view.plan->sequence());
    text += kpis.tardiness() > 0 ? "tardiness " + format_span(static_cast<Seconds>(kpis.tardiness())) : "all on time";
    if (kpis.unplanned() > 0) text += fmt::format("  unplanned {}", kpis.unplanned());
    return text;
}

std::string machine_table(const PlantView& view, const v1::DispatchList& list) {
    if (list.entries().empty()) return "Nothing to do.\n";
    const auto when = [&](const google::protobuf::Timestamp& time) {
        return view.zone.format(to_time(time), "%a %d %H:%M");
    };
    std::vector<std::vector<std::string>> rows{{"STATE", "LOAD", "ORDER", "STEP", "LOT", "PART", "PRODUCT", "QTY",
                                                "SETUP", "START", "END", "DUE", "PEOPLE", "NOTE"}};
    const auto add_row = [&](const v1::DispatchEntry& entry, const std::string& load) {
        const bool has_setup = to_time(entry.setup_start()) < to_time(entry.setup_end());
        rows.push_back({entry.auxiliary() ? "assists" : state_word(entry), load, entry.order(), entry.step(),
                        lot_of(entry) > 1 ? std::to_string(lot_of(entry)) : "",
                        entry.has_part() ? std::to_string(entry.part()) : "", entry.product(),
                        fmt::format("{}", quantity_of(entry)),
                        has_setup ? view.zone.format(to_time(entry.setup_start()), "%H:%M") : "", when(entry.start()),
                        when(entry.end()), entry.has_due() ? view.zone.format(to_time(entry.due()), "%d %b %H:%M") : "",
                        people_of(entry), entry.cleaning() ? "cleaning first" : ""});
    };
    for (const Job job : jobs_of(list)) {
        const std::string load = job.front()->load() == 0 ? "" : load_label(job);
        for (const v1::DispatchEntry* entry : job) add_row(*entry, load);
    }
    return format_table(std::move(rows));
}

std::string queue_line(const v1::DispatchList& list) {
    if (list.entries().empty()) return "nothing to do";
    std::string line;
    const std::vector<Job> jobs = jobs_of(list);
    for (const Job job : std::span(jobs).first(std::min(jobs.size(), kJobsInLine))) {
        const v1::DispatchEntry& entry = *job.front();
        const bool is_running = entry.state() == v1::DispatchEntry::RUNNING;
        std::string label = job_label(job);
        if (!entry.people().empty()) label += fmt::format(" ({})", printable(people_of(entry)));
        if (!line.empty()) line += " > ";
        if (entry.cleaning() && !is_running) line += "cleaning > ";
        line += is_running ? '[' + label + ']' : label;
    }
    return line;
}

std::string news_line(const PlantView& view, const News& news) {
    return view.zone.format(news.time, "%a %H:%M  ") + news.text;
}

std::vector<std::string> machine_screen(const PlantView& view, const std::string& machine) {
    std::vector<std::string> lines{title_line(view, machine), ""};
    const auto found = view.lists.find(machine);
    if (found == view.lists.end()) {
        lines.emplace_back("No list has been published for this machine.");
        return lines;
    }
    const v1::DispatchList& list = found->second;
    std::istringstream table(machine_table(view, list));
    std::string line;
    std::getline(table, line);
    lines.push_back(styled("2", line));
    for (const v1::DispatchEntry& entry : list.entries()) {
        std::getline(table, line);
        const bool waiting = entry.state() == v1::DispatchEntry::WAITING;
        lines.push_back(entry.state() == v1::DispatchEntry::RUNNING ? styled("1;32", line)
                                                                    : styled(waiting ? "2" : "0", line));
    }
    return lines;
}

std::vector<std::string> plant_screen(const PlantView& view, ScreenSize size) {
    std::vector<std::string> lines{title_line(view, view.plant)};
    if (!view.plan) return lines;
    std::ranges::move(machine_rows(view, size.columns), std::back_inserter(lines));
    if (lines.size() > size.rows && size.rows > 2) {
        const std::size_t hidden = lines.size() - size.rows + 1;
        lines.resize(size.rows - 1);
        lines.push_back(styled("2", fmt::format(" and {} more machines, which need a taller window", hidden)));
    }
    lines.emplace_back();

    const std::size_t room = std::min(view.news.size(), size.rows - std::min(size.rows, lines.size()));
    for (auto news = view.news.end() - static_cast<std::ptrdiff_t>(room); news != view.news.end(); ++news) {
        lines.push_back(' ' + styled(news->disturbs ? "1;33" : "2", news_line(view, *news)));
    }
    return lines;
}

}  // namespace takt
