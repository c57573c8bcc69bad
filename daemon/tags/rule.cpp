#include "daemon/tags/rule.h"

#include <algorithm>
#include <array>

#include "daemon/tags/pattern.h"
#include "proto/values/parse.h"
#include "proto/values/text.h"
#include "takt/v1/event.pb.h"

namespace takt {
namespace {

struct StateRow {
    StateTable table;
    Condition condition;
    /// Each between two spaces.
    std::string_view values;
};

constexpr std::array kStateRows = std::to_array<StateRow>({
    {StateTable::kWords, Condition::kRunning, " running "},
    {StateTable::kWords, Condition::kIdle, " idle "},
    {StateTable::kWords, Condition::kSetup, " setup "},
    {StateTable::kWords, Condition::kDown, " down "},
    {StateTable::kWords, Condition::kUnknown, " unknown "},

    {StateTable::kPackml, Condition::kRunning, " 3 starting 6 execute 12 unholding 14 unsuspending 16 completing "},
    {StateTable::kPackml, Condition::kIdle, " 2 stopped 4 idle 7 stopping 15 resetting 17 complete completed "},
    {StateTable::kPackml, Condition::kDown,
     " 1 clearing 5 suspended 8 aborting 9 aborted 10 holding 11 held 13 suspending "},
    {StateTable::kPackml, Condition::kUnknown, " 0 undefined "},

    {StateTable::kPackmlMode, Condition::kDown, " 2 maintenance "},
    {StateTable::kPackmlMode, Condition::kUnknown, " 0 invalid 1 production 3 manual "},

    {StateTable::kMtconnect, Condition::kRunning, " active "},
    {StateTable::kMtconnect, Condition::kIdle, " ready program_completed stopped "},
    {StateTable::kMtconnect, Condition::kSetup, " setup teardown "},
    {StateTable::kMtconnect, Condition::kDown,
     " interrupted feed_hold wait optional_stop program_stopped program_optional_stop "},
    {StateTable::kMtconnect, Condition::kDown, " fault triggered maintenance "},
    {StateTable::kMtconnect, Condition::kUnknown,
     " unavailable available armed normal warning production process_development "},

    {StateTable::kUmh, Condition::kRunning, " 10000 20000 50000 "},
    {StateTable::kUmh, Condition::kIdle, " 170000 "},
    {StateTable::kUmh, Condition::kSetup, " 100000 110000 120000 130000 "},
    {StateTable::kUmh, Condition::kDown, " 40000 60000 70000 80000 90000 140000 150000 160000 "},
    {StateTable::kUmh, Condition::kDown, " 180000 190000 200000 210000 220000 "},
    {StateTable::kUmh, Condition::kUnknown, " 30000 "},
});

Result<> check_event_rule(const TagRule& rule) {
    if (rule.topic.empty()) return fail("event: needs a plain topic; Sparkplug metrics give states and counts");
    // States and counts have keys of their own, which hold a chatty tag back.
    const std::vector<std::string_view> kinds{"order",  "order_changed", "order_cancelled", "started",
                                              "paused", "finished",      "reopened",        "downtime"};
    if (std::ranges::find(kinds, rule.event) == kinds.end()) {
        return fail("event: {} cannot be mapped; {}", quote(rule.event), suggest(rule.event, kinds));
    }
    if (rule.fields.empty()) return fail(R"(fields: missing; expected a table such as {{order = "{{number}}"}})");
    const google::protobuf::Descriptor& body = *v1::Event::descriptor()->FindFieldByName(rule.event)->message_type();
    std::vector<std::string_view> names;
    for (int index = 0; index < body.field_count(); ++index) {
        if (!body.field(index)->is_repeated()) names.emplace_back(body.field(index)->name());
    }
    for (const auto& [name, text] : rule.fields) {
        if (std::ranges::find(names, name) != names.end()) continue;
        return fail("fields: {} is no field of {}; {}", quote(name), rule.event, suggest(name, names));
    }
    return {};
}

}  // namespace

Result<> check_tag_rule(const TagRule& rule) {
    if (rule.topic.empty() == rule.sparkplug.empty()) return fail("topic: expected either this key or sparkplug");
    const std::string pattern = rule.topic + rule.sparkplug;
    if (const std::size_t depth = topic_levels(pattern).size();
        rule.topic.empty() && (depth < 2 || depth > 3 || pattern.ends_with('#'))) {
        return fail("sparkplug: {} is not GROUP/NODE or GROUP/NODE/DEVICE", quote(pattern));
    }
    const bool reads_tags = !rule.state.empty() || !(rule.good + rule.scrap + rule.total + rule.cycles).empty();
    if (reads_tags == !rule.event.empty())
        return fail("state: expected state, good, scrap, total or cycles, or else event");
    if (!reads_tags) return check_event_rule(rule);
    if (!rule.fields.empty() || !(rule.id + rule.time).empty())
        return fail("event: missing; id, time and fields need it");
    if (!rule.good.empty() && !rule.total.empty()) return fail("total: expected either this key or good");
    if (!rule.cycles.empty() && !(rule.good + rule.total).empty())
        return fail("cycles: expected either this key, or good or total");
    if (!fill_places(rule.machine, match_pattern(pattern, pattern).value_or(Captures()))) {
        return fail("machine: {} names a level that {} lacks; expected a machine's id, or {{machine}} in the pattern",
                    quote(rule.machine), quote(pattern));
    }
    return {};
}

std::string state_key(std::string_view value) {
    if (const Result<double> number = parse_number(trim(value))) return fmt::format("{}", *number);
    std::string key = to_lower(trim(value));
    std::ranges::replace(key, ' ', '_');
    return key;
}

std::optional<Condition> condition_of(const TagRule& rule, std::string_view value) {
    const std::string key = state_key(value);
    if (const auto own = rule.states.find(key); own != rule.states.end()) return own->second;
    const std::string spaced = ' ' + key + ' ';
    for (const StateRow& row : kStateRows) {
        if (row.table == rule.table && row.values.find(spaced) != std::string_view::npos) return row.condition;
    }
    return std::nullopt;
}

}  // namespace takt
