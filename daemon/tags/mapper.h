#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "daemon/tags/pattern.h"
#include "daemon/tags/sparkplug.h"
#include "daemon/tags/tracker.h"

namespace takt {

/// Makes events of what the machines already publish. It has no socket and no clock, and its memory is bounded
/// whatever it is fed.
class TagMapper {
public:
    /// What to subscribe to.
    struct Filters {
        std::vector<std::string> sparkplug;
        /// Plain topics of which only the latest value matters, and those of which each message does.
        std::vector<std::string> tags;
        std::vector<std::string> records;
    };

    /// What has come of the messages since it was last taken.
    struct Harvest {
        /// JSON, from the rules that have an `event`.
        std::vector<std::string> records;
        /// States and counts.
        std::vector<v1::Event> reports;
        std::vector<std::string> rebirth_topics;
        /// Each is given once.
        std::vector<std::string> warnings;
    };

    /// The rules have passed `check_tag_rule`.
    explicit TagMapper(TagSettings settings);
    ~TagMapper() = default;
    TagMapper(const TagMapper&) = delete;
    TagMapper& operator=(const TagMapper&) = delete;
    TagMapper(TagMapper&&) = delete;
    TagMapper& operator=(TagMapper&&) = delete;

    [[nodiscard]] Filters filters() const;

    void hear_plain(const std::string& topic, const std::string& payload, bool retained, Milliseconds now);
    void hear_sparkplug(const std::string& topic, const std::string& payload, Milliseconds now);

    /// The Sparkplug connection is new, so births may have been missed.
    void restart_sparkplug(Milliseconds now);

    /// The broker is gone: no state is known, and no stop is reported, until the tags speak again.
    void forget_states(Milliseconds now);

    /// For every second or so. `state` must reflect the last harvest.
    Harvest harvest(const v1::Scenario& state, Milliseconds now);

private:
    void hear_metrics(const std::string& source, const std::vector<MetricReading>& readings, Milliseconds now);
    void note(const TagRule& rule, const Captures& captures, const std::string& source, const MetricReading& reading,
              Milliseconds now);
    void note_record(const std::string& source, std::string event);
    void forget(std::string_view source, Milliseconds now);
    void warn(std::string warning);

    TagSettings settings_;
    SparkplugHost host_;
    std::map<std::string, MachineTracker> machines_;
    /// A hash of the last record from each rule and topic.
    std::map<std::string, std::size_t> last_records_;
    Time counts_reported_at_ = kLongAgo;
    std::set<std::string> warned_;
    Harvest gathered_;
};

}  // namespace takt
