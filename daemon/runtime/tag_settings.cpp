#include "daemon/runtime/tag_settings.h"

#include <array>

#include "daemon/runtime/setting_values.h"
#include "daemon/tags/pattern.h"
#include "proto/values/parse.h"

namespace takt {
namespace {

constexpr std::array kRuleTexts = std::to_array<std::pair<std::string_view, std::string TagRule::*>>({
    {"topic", &TagRule::topic},
    {"sparkplug", &TagRule::sparkplug},
    {"machine", &TagRule::machine},
    {"good", &TagRule::good},
    {"scrap", &TagRule::scrap},
    {"total", &TagRule::total},
    {"cycles", &TagRule::cycles},
    {"event", &TagRule::event},
    {"id", &TagRule::id},
    {"time", &TagRule::time},
});

Result<> set_condition(Condition& condition, const std::string& text) {
    using enum Condition;
    return set_choice(
        condition, text,
        {{"running", kRunning}, {"idle", kIdle}, {"setup", kSetup}, {"down", kDown}, {"unknown", kUnknown}});
}

Result<> set_state_table(StateTable& table, const std::string& text) {
    using enum StateTable;
    return set_choice(table, text,
                      {{"packml", kPackml}, {"packml-mode", kPackmlMode}, {"mtconnect", kMtconnect}, {"umh", kUmh}});
}

Result<> set_wrap(double& wrap, const std::string& text) {
    wrap = parse_number(text).value_or(0);
    if (wrap < 2)
        return fail("{} is out of range; expected how many values the counter has, such as 65536", quote(text));
    return {};
}

}  // namespace

Result<> assign_rule_key(TagRule& rule, const std::string& key, const std::string& text) {
    const std::string inner = key.substr(key.find('.') + 1);
    if (key.starts_with("states.")) return set_condition(rule.states[state_key(inner)], text);
    if (key.starts_with("fields.")) return set_text(rule.fields[inner], text);
    if (key == "states" || key == "fields") return fail(R"(expected a table, such as {{name = "value"}})");
    if (key == "state") return set_text(rule.state.emplace_back(), text);
    if (key == "table") return set_state_table(rule.table, text);
    if (key == "grace") return set_seconds(rule.grace.emplace(), text, {});
    if (key == "increments") return set_switch(rule.increments, text);
    if (key == "wrap") return set_wrap(rule.wrap, text);
    if (key == "topic" || key == "sparkplug") {
        if (Result<> valid = check_pattern(text); !valid) return valid;
    }
    std::vector<std::string_view> names{"states", "fields", "state", "table", "grace", "wrap", "increments"};
    for (const auto& [name, member] : kRuleTexts) {
        if (name == key) return set_text(rule.*member, text);
        names.push_back(name);
    }
    return fail("no such key in a rule; {}", suggest(key, names));
}

}  // namespace takt
