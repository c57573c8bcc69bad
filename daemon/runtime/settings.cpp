#include "daemon/runtime/settings.h"

#include <toml++/toml.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "core/planner/methods.h"
#include "proto/values/parse.h"
#include "proto/values/text.h"

namespace takt {
namespace {

constexpr unsigned kMostSearchThreads = 256;

template <typename Value>
Result<> set_choice(Value& value, const std::string& text,
                    std::initializer_list<std::pair<std::string_view, Value>> choices) {
    std::vector<std::string_view> names;
    for (const auto& [name, choice] : choices) {
        names.push_back(name);
        if (name != to_lower(text)) continue;
        value = choice;
        return {};
    }
    return fail("{} is not known; {}", quote(text), suggest(text, names));
}

Result<> set_switch(bool& on, const std::string& text) {
    return set_choice(on, text, {{"true", true}, {"false", false}});
}

Result<> set_text(std::string& value, const std::string& text) {
    if (text.empty() || printable(text) != text) return fail("{} is empty or has control characters", quote(text));
    value = text;
    return {};
}

Result<std::chrono::milliseconds> parse_span(const std::string& text, std::chrono::milliseconds least) {
    const Result<google::protobuf::Duration> span = parse_duration(text);
    if (!span) return pass_on(span);
    const std::chrono::milliseconds length(span->seconds() * 1000 + span->nanos() / 1'000'000);
    if (length < least || length > std::chrono::hours(24)) {
        return fail("{} is out of range; expected {}ms to 24h", quote(text), least.count());
    }
    return length;
}

Result<> set_late_after(Settings& settings, const std::string& text) {
    return parse_span(text, std::chrono::seconds(1)).map([&](std::chrono::milliseconds span) {
        settings.late_after = std::chrono::ceil<std::chrono::seconds>(span).count();
    });
}

Result<> set_method(Settings& settings, const std::string& text) {
    return find_method(to_lower(text)).map([&](const Method* method) { settings.method.method = method->name; });
}

Result<> set_sequence(Settings& settings, const std::string& text) {
    std::vector<std::string> ids = settings.method.sequence = split_sequence(text);
    std::ranges::sort(ids);
    const auto repeated = std::ranges::adjacent_find(ids);
    if (repeated != ids.end()) return fail("order {} is named twice; expected it once", quote(*repeated));
    return {};
}

Result<> set_round(Settings& settings, const std::string& text) {
    return parse_span(text, std::chrono::milliseconds(10)).map([&](std::chrono::milliseconds span) {
        settings.optimizer.round = span;
    });
}

Result<> set_threads(Settings& settings, const std::string& text) {
    const double count = parse_number(text).value_or(0);
    if (count < 1 || count > kMostSearchThreads || count != std::floor(count)) {
        return fail("{} is out of range; expected a whole number from 1 to {}", quote(text), kMostSearchThreads);
    }
    settings.optimizer.threads = static_cast<unsigned>(count);
    return {};
}

Result<> set_approval_above(Settings& settings, const std::string& text) {
    constexpr double kMostMoved = 1e9;
    const double count = parse_number(text).value_or(-1);
    if (count < 0 || count > kMostMoved || count != std::floor(count)) {
        return fail("{} is out of range; expected a whole number of operations, 0 or more", quote(text));
    }
    settings.approval.above = static_cast<std::uint32_t>(count);
    return {};
}

Result<> set_broker(Settings& settings, const std::string& text) {
    return broker_port(text).map([&](int /*port*/) { settings.mqtt.broker = text; });
}

Result<> set_prefix(Settings& settings, const std::string& text) {
    if (text.find_first_of("+#") != std::string::npos || text.starts_with('$') || text.ends_with('/')) {
        return fail("{} cannot begin a topic; expected levels such as \"acme/takt\", without wildcards", quote(text));
    }
    return set_text(settings.mqtt.prefix, text);
}

Result<> set_listen(Settings& settings, const std::string& text) {
    return parse_http_address(text).map([&](const HttpAddress& address) { settings.http = address; });
}

Result<> set_clock(Settings& settings, const std::string& text) {
    return set_choice(settings.clock, text, {{"wall", ClockKind::kWall}, {"events", ClockKind::kEvents}});
}

Result<> set_level(Settings& settings, const std::string& text) {
    using enum LogLevel;
    return set_choice(settings.log_level, text,
                      {{"debug", kDebug}, {"info", kInfo}, {"warning", kWarning}, {"error", kError}});
}

struct SettingKey {
    std::string_view name;
    Result<> (*assign)(Settings&, const std::string&);
    bool is_path = false;
};

constexpr std::array kSettingKeys = std::to_array<SettingKey>({
    {"plant", [](Settings& settings, const std::string& text) { return set_text(settings.plant, text); }, true},
    {"state", [](Settings& settings, const std::string& text) { return set_text(settings.state, text); }, true},
    {"clock", set_clock},
    {"late_after", set_late_after},
    {"method", set_method},
    {"sequence", set_sequence},
    {"netting", [](Settings& settings, const std::string& text) { return set_switch(settings.netting, text); }},
    {"mqtt.broker", set_broker},
    {"mqtt.prefix", set_prefix},
    {"mqtt.client_id",
     [](Settings& settings, const std::string& text) { return set_text(settings.mqtt.client_id, text); }},
    {"mqtt.protobuf",
     [](Settings& settings, const std::string& text) { return set_switch(settings.mqtt.protobuf, text); }},
    {"http.listen", set_listen},
    {"optimizer.enabled",
     [](Settings& settings, const std::string& text) { return set_switch(settings.optimizer.enabled, text); }},
    {"optimizer.threads", set_threads},
    {"optimizer.round", set_round},
    {"optimizer.approval",
     [](Settings& settings, const std::string& text) { return set_switch(settings.approval.enabled, text); }},
    {"optimizer.approval_above", set_approval_above},
    {"log.level", set_level},
});

Result<const SettingKey*> find_setting(std::string_view name) {
    const auto last_part = [](std::string_view key) { return key.substr(key.rfind('.') + 1); };
    std::vector<std::string_view> names;
    for (const SettingKey& key : kSettingKeys) {
        if (key.name == name) return &key;
        names.push_back(key.name);
    }
    const auto misplaced = std::ranges::find(names, last_part(name), last_part);
    if (misplaced != names.end()) return fail("no such setting; did you mean {}?", quote(*misplaced));
    return fail("no such setting; {}", suggest(name, names));
}

bool is_settings_section(const std::string& name) {
    return std::ranges::any_of(kSettingKeys, [&](const SettingKey& key) { return key.name.starts_with(name + '.'); });
}

Result<std::string> text_of_setting(const toml::node& node) {
    if (const auto* text = node.as_string()) return text->get();
    if (const auto* whole = node.as_integer()) return std::to_string(whole->get());
    if (const auto* number = node.as_floating_point()) return fmt::format("{}", number->get());
    if (const auto* on = node.as_boolean()) return on->get() ? "true" : "false";
    return fail("expected text in quotes, a number, true or false");
}

Result<> read_setting(Settings& settings, const std::string& name, const toml::node& node,
                      const std::filesystem::path& folder) {
    const Result<const SettingKey*> key = find_setting(name);
    if (!key) return pass_on(key);
    const Result<std::string> text = text_of_setting(node);
    if (!text) return pass_on(text);
    return (*key)->assign(settings, (*key)->is_path && !text->empty() ? (folder / *text).string() : *text);
}

Result<> read_settings_table(Settings& settings, const toml::table& table, const std::string& prefix,
                             const std::filesystem::path& folder) {
    for (const auto& [key, node] : table) {
        const std::string name = prefix + std::string(key.str());
        const toml::table* section = node.as_table();
        if (section != nullptr && (!section->empty() || is_settings_section(name))) {
            if (Result<> read = read_settings_table(settings, *section, name + '.', folder); !read) return read;
        } else if (const Result<> read = read_setting(settings, name, node, folder); !read) {
            return fail("line {}: {}: {}", key.source().begin.line, printable(name), read.error().message);
        }
    }
    return {};
}

}  // namespace

Result<> assign_setting(Settings& settings, std::string_view key, const std::string& text) {
    return find_setting(key).and_then([&](const SettingKey* found) { return found->assign(settings, text); });
}

Result<> read_settings(Settings& settings, std::string_view toml, const std::filesystem::path& folder) {
    try {
        return read_settings_table(settings, toml::parse(toml), "", folder);
    } catch (const toml::parse_error& error) {
        return fail("line {}: {}", error.source().begin.line, printable(error.description()));
    }
}

}  // namespace takt
