#pragma once

#include <chrono>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "proto/values/result.h"
#include "proto/values/time.h"

/// The settings that say what the machines' own messages mean.
namespace takt {

/// Where several tags describe a machine, the last in this order wins.
enum class Condition { kUnknown, kIdle, kRunning, kSetup, kDown };

enum class StateTable { kWords, kPackml, kPackmlMode, kMtconnect, kUmh };

struct TagRule {
    /// One of these two patterns is set. The second is GROUP/NODE or GROUP/NODE/DEVICE.
    std::string topic;
    std::string sparkplug;
    std::string machine = "{machine}";

    /// These name JSON fields or Sparkplug metrics. `total` counts good parts and scrap together, and `cycles` the
    /// shots or strokes that make them.
    std::vector<std::string> state;
    std::string good;
    std::string scrap;
    std::string total;
    std::string cycles;
    /// Each value is the number since the last message, and not a counter's reading.
    bool increments = false;

    StateTable table = StateTable::kWords;
    /// Comes before the table. The keys are from `state_key`.
    std::map<std::string, Condition> states;
    std::optional<Seconds> grace;
    /// How many values a counter has before it starts again, or 0.
    double wrap = 0;

    /// The kind of event that each message is, with the text of its id, its time and its body's fields.
    std::string event;
    std::string id;
    std::string time;
    std::map<std::string, std::string> fields;

    bool operator==(const TagRule&) const = default;
};

struct TagSettings {
    std::vector<TagRule> rules;
    /// How long a machine's state must last before it is reported.
    Seconds grace = kMinute;
    Seconds count_interval = kMinute;
    /// Made from the plant's id when empty.
    std::string host_id;
    /// How long a Sparkplug message waits for one that should have come before it.
    std::chrono::milliseconds reorder_timeout{2000};

    bool operator==(const TagSettings&) const = default;
};

/// Checks that a rule's keys fit together. An error begins with the key.
Result<> check_tag_rule(const TagRule& rule);

/// The same for all spellings of a value: "6" and "6.0", or "Feed hold" and "FEED_HOLD".
std::string state_key(std::string_view value);

/// Empty for a value that neither the rule nor its table knows.
std::optional<Condition> condition_of(const TagRule& rule, std::string_view value);

}  // namespace takt
