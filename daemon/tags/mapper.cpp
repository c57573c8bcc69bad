#include "daemon/tags/mapper.h"

#include <algorithm>
#include <utility>

#include "core/model/defaults.h"
#include "daemon/tags/payload.h"
#include "proto/values/parse.h"
#include "proto/values/text.h"

namespace takt {
namespace {

constexpr std::size_t kLargestPlainPayload = 1 << 20;
constexpr std::size_t kLongestRecord = 4096;
constexpr std::size_t kMostWaitingRecords = 100'000;
constexpr std::size_t kMostTagSources = 10'000;
constexpr std::size_t kMostTagWarnings = 200;

Time second_of(Milliseconds now) { return std::chrono::floor<std::chrono::seconds>(now).count(); }

std::vector<std::string> fields_read_by(const TagRule& rule) {
    std::vector<std::string> fields = rule.state;
    fields.insert(fields.end(), {rule.good, rule.scrap, rule.total, rule.cycles});
    std::erase(fields, "");
    return fields;
}

CountKind kind_of_count(const TagRule& rule, const std::string& field) {
    if (field == rule.good) return CountKind::kGood;
    if (field == rule.scrap) return CountKind::kScrap;
    return field == rule.total ? CountKind::kTotal : CountKind::kCycles;
}

/// Of several operations on one machine, the one that started last. None for a load of several lots, since a
/// counter cannot tell them apart.
std::map<std::string_view, RunningWork> running_work_by_machine(const v1::Scenario& state) {
    std::map<std::string_view, RunningWork> running;
    std::map<std::pair<std::string_view, std::uint32_t>, int> lots_in_load;
    for (const v1::Order& order : state.orders()) {
        for (const v1::Progress& fact : order.progress()) {
            if (!is_running(fact)) continue;
            if (fact.load() != 0) ++lots_in_load[{fact.machine(), fact.load()}];
            RunningWork& work = running[fact.machine()];
            if (work.fact == nullptr || to_time(fact.start()) >= to_time(work.fact->start())) work = {&order, &fact};
        }
    }
    for (auto& [machine, work] : running) {
        if (work.fact->load() != 0 && lots_in_load[{machine, work.fact->load()}] > 1) work = {};
    }
    return running;
}

}  // namespace

TagMapper::TagMapper(TagSettings settings)
    : settings_(std::move(settings)),
      host_(settings_.reorder_timeout, {.on_readings = std::bind_front(&TagMapper::hear_metrics, this),
                                        .on_stale = std::bind_front(&TagMapper::forget, this)}) {}

TagMapper::Filters TagMapper::filters() const {
    Filters filters;
    for (const TagRule& rule : settings_.rules) {
        std::string filter = filter_of(rule.topic + rule.sparkplug);
        if (rule.topic.empty()) {
            // A node and all its devices share one sequence, so none of their messages can be left out.
            const std::vector<std::string_view> levels = topic_levels(filter);
            filter = fmt::format("{}/{}/+/{}/#", kSparkplugRoot, levels[0], levels[1]);
        }
        const bool needs_each = !rule.event.empty() || rule.increments;
        auto& list = rule.topic.empty() ? filters.sparkplug : (needs_each ? filters.records : filters.tags);
        if (std::ranges::find(list, filter) == list.end()) list.push_back(filter);
    }
    // With two subscriptions a message could come twice.
    std::erase_if(filters.tags,
                  [&](const std::string& filter) { return std::ranges::count(filters.records, filter) > 0; });
    return filters;
}

void TagMapper::hear_plain(const std::string& topic, const std::string& payload, bool retained, Milliseconds now) {
    if (payload.size() > kLargestPlainPayload) {
        warn(fmt::format("{}: the payload is larger than 1 MiB", quote(topic)));
        return;
    }
    if (payload.empty()) return;
    const TagPayload values(payload);
    for (const TagRule& rule : settings_.rules) {
        const std::optional<Captures> captures = rule.topic.empty() ? std::nullopt : match_pattern(rule.topic, topic);
        if (!captures) continue;
        if (!rule.event.empty()) {
            // The broker hands a retained record over at every connect, and only an id keeps it from counting again.
            if (!retained || !rule.id.empty()) note_record(rule.event + ' ' + topic, values.to_event(rule, *captures));
            continue;
        }
        bool has_any = false;
        for (const std::string& field : fields_read_by(rule)) {
            const std::optional<std::string> value = values.find(field);
            if (value) note(rule, *captures, topic, {.name = field, .value = *value, .is_repeat = retained}, now);
            has_any = has_any || value;
        }
        if (!has_any) warn(fmt::format("{}: a payload has no field {}", quote(topic), quote(fields_read_by(rule)[0])));
    }
}

void TagMapper::hear_sparkplug(const std::string& topic, const std::string& payload, Milliseconds now) {
    if (!host_.receive(topic, payload, now)) warn(fmt::format("{}: the payload is not Sparkplug B", quote(topic)));
}

void TagMapper::hear_metrics(const std::string& source, const std::vector<MetricReading>& readings, Milliseconds now) {
    for (const TagRule& rule : settings_.rules) {
        const std::optional<Captures> captures =
            rule.topic.empty() ? match_pattern(rule.sparkplug, source) : std::nullopt;
        if (!captures) continue;
        for (const MetricReading& reading : readings) {
            if (!reading.name.empty()) note(rule, *captures, source, reading, now);
        }
    }
}

void TagMapper::note(const TagRule& rule, const Captures& captures, const std::string& source,
                     const MetricReading& reading, Milliseconds now) {
    const std::string& field = reading.name;
    const bool is_state = std::ranges::find(rule.state, field) != rule.state.end();
    if (!is_state && field != rule.good && field != rule.scrap && field != rule.total && field != rule.cycles) return;
    const std::string machine = fill_places(rule.machine, captures).value_or("");
    if (machines_.size() >= kMostTagSources && !machines_.contains(machine)) return;
    MachineTracker& tracker = machines_[machine];

    if (is_state) {
        const auto condition = reading.value.empty() ? Condition::kUnknown : condition_of(rule, reading.value);
        if (!condition) {
            warn(fmt::format("{}: {} is {}, which is no known state; add it to the rule's states", quote(source),
                             quote(field), quote(reading.value)));
        }
        tracker.note_state({source, field}, condition.value_or(Condition::kUnknown), reading.value,
                           rule.grace.value_or(settings_.grace), second_of(now));
    } else if (const Result<double> count = parse_number(reading.value)) {
        const CountKind kind = kind_of_count(rule, field);
        if (!rule.increments) {
            tracker.note_count({source, field}, kind, *count, rule.wrap > 0 ? rule.wrap : reading.wrap);
        } else if (!reading.is_repeat) {
            tracker.note_increment(kind, *count);
        }
    } else if (!reading.value.empty() && reading.value != "UNAVAILABLE") {
        warn(fmt::format("{}: {} is {}; expected a count", quote(source), quote(field), quote(reading.value)));
    }
}

void TagMapper::note_record(const std::string& source, std::string event) {
    if (event.size() > kLongestRecord || gathered_.records.size() >= kMostWaitingRecords) {
        warn(fmt::format("{}: records are dropped, since they are too long or too many", quote(source)));
        return;
    }
    if (last_records_.size() >= kMostTagSources) last_records_.clear();
    const std::size_t hash = std::hash<std::string>()(event);
    if (std::exchange(last_records_[source], hash) != hash) gathered_.records.push_back(std::move(event));
}

void TagMapper::restart_sparkplug(Milliseconds now) {
    std::vector<std::string> named;
    for (const TagRule& rule : settings_.rules) {
        const std::string node = rule.sparkplug.substr(0, rule.sparkplug.find('/', rule.sparkplug.find('/') + 1));
        if (!node.empty() && node.find_first_of("+{") == std::string::npos) named.push_back(node);
    }
    host_.restart(named, now);
}

void TagMapper::forget_states(Milliseconds now) { forget("", now); }

void TagMapper::forget(std::string_view source, Milliseconds now) {
    for (auto& [machine, tracker] : machines_) tracker.forget(source, second_of(now));
}

TagMapper::Harvest TagMapper::harvest(const v1::Scenario& state, Milliseconds now) {
    gathered_.rebirth_topics = host_.take_rebirth_topics(now);
    std::vector<std::string_view> known;
    for (const v1::Machine& machine : state.plant().machines()) known.emplace_back(machine.id());
    std::erase_if(machines_, [&](const auto& entry) {
        if (std::ranges::find(known, entry.first) != known.end()) return false;
        warn(fmt::format("the plant has no machine {}, so its tags are ignored", quote(entry.first)));
        return true;
    });

    // All machines report their counts together, so that they cost one plan. Records may start or finish work, so
    // counts wait until those are in the state.
    const Time second = second_of(now);
    const bool counts_wait = !gathered_.records.empty();
    const bool counts_are_due = std::abs(second - counts_reported_at_) >= settings_.count_interval;
    std::map<std::string_view, RunningWork> running = running_work_by_machine(state);
    for (auto& [machine, tracker] : machines_) {
        if (auto status = tracker.take_status(machine, state, second)) gathered_.reports.push_back(std::move(*status));
        if (counts_wait) continue;
        for (v1::Event& report : tracker.take_progress(state, running[machine], counts_are_due)) {
            if (counts_are_due && (report.progress().has_good() || report.progress().has_scrap()))
                counts_reported_at_ = second;
            gathered_.reports.push_back(std::move(report));
        }
    }
    return std::exchange(gathered_, {});
}

void TagMapper::warn(std::string warning) {
    if (warned_.size() < kMostTagWarnings && warned_.insert(warning).second)
        gathered_.warnings.push_back(std::move(warning));
}

}  // namespace takt
