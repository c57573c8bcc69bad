#include "daemon/runtime/settings.h"

#include <toml++/toml.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "core/planner/methods.h"
#include "daemon/runtime/setting_values.h"
#include "daemon/runtime/tag_settings.h"
#include "proto/values/parse.h"

namespace takt {
namespace {

constexpr unsigned kMostSearchThreads = 256;
constexpr std::string_view kRulesKey = "tags.rule";

Result<> set_late_after(Settings& settings, const std::string& text) {
    return set_seconds(settings.late_after, text, std::chrono::seconds(1));
}

Result<> set_age(Seconds& age, const std::string& text) {
    const Result<google::protobuf::Duration> span = parse_duration(text);
    if (to_lower(text) != "forever" && (!span || to_seconds(*span) < kHour)) {
        return fail(R"({} is no time to keep things for; expected 1h or more, such as "30d", or "forever")",
                    quote(text));
    }
    age = span ? to_seconds(*span) : kNever;
    return {};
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
    return parse_broker_address(text).map([&](const BrokerAddress&) { settings.mqtt.broker.address = text; });
}

Result<> set_mqtt_version(Settings& settings, const std::string& text) {
    return parse_mqtt_version(text).map([&](MqttVersion version) { settings.mqtt.broker.version = version; });
}

Result<> set_host_id(Settings& settings, const std::string& text) {
    if (text.find_first_of("+#/") != std::string::npos) return fail("{} has a +, # or /", quote(text));
    return set_text(settings.tags.host_id, text);
}

Result<> set_reorder_timeout(Settings& settings, const std::string& text) {
    return parse_span(text, {}).map([&](std::chrono::milliseconds span) { settings.tags.reorder_timeout = span; });
}

Result<> add_host(Settings& settings, const std::string& text) {
    if (text.find_first_of(":/*") != std::string::npos) {
        return fail("{} is not a host's name; expected one such as \"takt.example.com\", with no port", quote(text));
    }
    return set_text(settings.http_access.hosts.emplace_back(), text);
}

Result<> set_prefix(Settings& settings, const std::string& text) {
    if (text.find_first_of("+#") != std::string::npos || text.starts_with('$') || text.ends_with('/')) {
        return fail("{} cannot begin a topic; expected levels such as \"acme/takt\", without wildcards", quote(text));
    }
    return set_text(settings.mqtt.prefix, text);
}

Result<> set_listen(Settings& settings, const std::string& text) {
    return parse_http_address(text).map([&](const HttpAddress& address) {
        settings.http.host = address.host;
        settings.http.port = address.port;
    });
}

Result<> set_clock(Settings& settings, const std::string& text) {
    return set_choice(settings.clock, text, {{"wall", ClockKind::kWall}, {"events", ClockKind::kEvents}});
}

Result<> set_level(Settings& settings, const std::string& text) {
    using enum LogLevel;
    return set_choice(settings.log_level, text,
                      {{"debug", kDebug}, {"info", kInfo}, {"warning", kWarning}, {"error", kError}});
}

template <std::chrono::milliseconds ErpSettings::*Span>
Result<> set_erp_span(Settings& settings, const std::string& text) {
    return parse_span(text, std::chrono::milliseconds(100)).map([&](std::chrono::milliseconds span) {
        settings.erp.*Span = span;
    });
}

struct SettingKey {
    std::string_view name;
    Result<> (*assign)(Settings&, const std::string&);
    bool is_path = false;
    /// Takes an array, and is assigned once for each element.
    bool is_list = false;
};

constexpr std::array kSettingKeys = std::to_array<SettingKey>({
    {"plant", [](Settings& settings, const std::string& text) { return set_text(settings.plant, text); }, true},
    {"plant_id", [](Settings& settings, const std::string& text) { return set_text(settings.plant_id, text); }},
    {"state", [](Settings& settings, const std::string& text) { return set_text(settings.state, text); }, true},
    {"clock", set_clock},
    {"late_after", set_late_after},
    {"method", set_method},
    {"sequence", set_sequence},
    {"netting", [](Settings& settings, const std::string& text) { return set_switch(settings.netting, text); }},
    {"learnt_times",
     [](Settings& settings, const std::string& text) { return set_switch(settings.learnt_times, text); }},
    {"keep.history", [](Settings& settings, const std::string& text) { return set_age(settings.keep.history, text); }},
    {"keep.events", [](Settings& settings, const std::string& text) { return set_age(settings.keep.events, text); }},
    {"keep.finished",
     [](Settings& settings, const std::string& text) { return set_age(settings.keep.finished, text); }},
    {"mqtt.broker", set_broker},
    {"mqtt.prefix", set_prefix},
    {"mqtt.client_id",
     [](Settings& settings, const std::string& text) { return set_text(settings.mqtt.client_id, text); }},
    {"mqtt.protobuf",
     [](Settings& settings, const std::string& text) { return set_switch(settings.mqtt.protobuf, text); }},
    {"mqtt.version", set_mqtt_version},
    {"mqtt.username",
     [](Settings& settings, const std::string& text) { return set_text(settings.mqtt.broker.username, text); }},
    {"mqtt.password_file",
     [](Settings& settings, const std::string& text) { return set_text(settings.mqtt.broker.password_file, text); },
     true},
    {"mqtt.ca_file",
     [](Settings& settings, const std::string& text) { return set_text(settings.mqtt.broker.tls.ca_file, text); },
     true},
    {"mqtt.certificate_file",
     [](Settings& settings,
        const std::string& text) { return set_text(settings.mqtt.broker.tls.certificate_file, text); },
     true},
    {"mqtt.key_file",
     [](Settings& settings, const std::string& text) { return set_text(settings.mqtt.broker.tls.key_file, text); },
     true},
    {"mqtt.planner_sources",
     [](Settings& settings,
        const std::string& text) { return set_text(settings.mqtt.planner_sources.emplace_back(), text); },
     false, true},
    {"http.listen", set_listen},
    {"http.hosts", add_host, false, true},
    {"http.tokens_file",
     [](Settings& settings, const std::string& text) { return set_text(settings.http_access.tokens_file, text); },
     true},
    {"http.certificate_file",
     [](Settings& settings, const std::string& text) { return set_text(settings.http.tls.certificate_file, text); },
     true},
    {"http.key_file",
     [](Settings& settings, const std::string& text) { return set_text(settings.http.tls.key_file, text); }, true},
    {"tags.grace",
     [](Settings& settings, const std::string& text) { return set_seconds(settings.tags.grace, text, {}); }},
    {"tags.count_interval",
     [](Settings& settings, const std::string& text) { return set_seconds(settings.tags.count_interval, text, {}); }},
    {"sparkplug.host_id", set_host_id},
    {"sparkplug.reorder_timeout", set_reorder_timeout},
    {"erp.folder", [](Settings& settings, const std::string& text) { return set_text(settings.erp.folder, text); },
     true},
    {"erp.files", [](Settings& settings, const std::string& text) { return set_text(settings.erp.files, text); }},
    {"erp.url", [](Settings& settings, const std::string& text) { return set_text(settings.erp.url, text); }},
    {"erp.authorization_file",
     [](Settings& settings, const std::string& text) { return set_text(settings.erp.authorization_file, text); }, true},
    {"erp.ca_file", [](Settings& settings, const std::string& text) { return set_text(settings.erp.ca_file, text); },
     true},
    {"erp.every", set_erp_span<&ErpSettings::every>},
    {"erp.settle", set_erp_span<&ErpSettings::settle>},
    {"erp.sync", [](Settings& settings, const std::string& text) { return settings.erp.options.assign("sync", text); }},
    {"erp.skip_bad",
     [](Settings& settings, const std::string& text) { return settings.erp.options.assign("skip_bad", text); }},
    {"erp.merge",
     [](Settings& settings, const std::string& text) { return settings.erp.options.assign("merge", text); }},
    {"erp.labels",
     [](Settings& settings, const std::string& text) { return settings.erp.options.assign("labels", text); }},
    {"erp.dates",
     [](Settings& settings, const std::string& text) { return settings.erp.options.assign("dates", text); }},
    {"erp.decimal",
     [](Settings& settings, const std::string& text) { return settings.erp.options.assign("decimal", text); }},
    {"erp.encoding",
     [](Settings& settings, const std::string& text) { return settings.erp.options.assign("encoding", text); }},
    {"erp.table",
     [](Settings& settings, const std::string& text) { return settings.erp.options.assign("table", text); }},
    {"erp.sheet",
     [](Settings& settings, const std::string& text) { return settings.erp.options.assign("sheet", text); }, false,
     true},
    {"erp.map", [](Settings& settings, const std::string& text) { return settings.erp.options.assign("map", text); },
     false, true},
    {"erp.closed",
     [](Settings& settings, const std::string& text) { return settings.erp.options.assign("closed", text); }, false,
     true},
    {"erp.open", [](Settings& settings, const std::string& text) { return settings.erp.options.assign("open", text); },
     false, true},
    {"erp.write_back",
     [](Settings& settings, const std::string& text) { return set_text(settings.erp.write_back, text); }, true},
    {"erp.write_after", set_erp_span<&ErpSettings::write_after>},
    {"erp.date_format",
     [](Settings& settings, const std::string& text) { return set_text(settings.erp.layout.date_format, text); }},
    {"erp.columns", [](Settings& settings, const std::string& text) { return settings.erp.layout.add_column(text); },
     false, true},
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
    if (name == "mqtt.password")
        return fail("a password does not belong here; put it in a file, and set mqtt.password_file");
    std::vector<std::string_view> names{kRulesKey};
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

/// Hands on the text of a value or, for a list, of each element.
Result<> read_setting_texts(const toml::node& node, bool is_list,
                            const std::function<Result<>(const std::string&)>& take) {
    if (!is_list || !node.is_array()) return text_of_setting(node).and_then(take);
    for (const toml::node& element : *node.as_array()) {
        if (Result<> taken = text_of_setting(element).and_then(take); !taken) return taken;
    }
    return {};
}

Result<> read_setting(Settings& settings, const std::string& name, const toml::node& node,
                      const std::filesystem::path& folder) {
    const Result<const SettingKey*> key = find_setting(name);
    if (!key) return pass_on(key);
    return read_setting_texts(node, (*key)->is_list, [&](const std::string& text) {
        const Result<std::string> value = (*key)->is_path ? resolve_path(text, folder) : text;
        return value ? assign_setting(settings, name, *value) : pass_on(value);
    });
}

Result<> read_rule_keys(TagRule& rule, const toml::table& table, const std::string& prefix) {
    for (const auto& [key, node] : table) {
        const std::string name = prefix + std::string(key.str());
        const auto assign = [&](const std::string& text) { return assign_rule_key(rule, name, text); };
        if (node.is_table()) {
            if (Result<> read = read_rule_keys(rule, *node.as_table(), name + '.'); !read) return read;
        } else if (const Result<> read = read_setting_texts(node, name == "state", assign); !read) {
            return fail("line {}: {}.{}: {}", key.source().begin.line, kRulesKey, printable(name),
                        read.error().message);
        }
    }
    return {};
}

Result<> read_tag_rules(std::vector<TagRule>& rules, const toml::node& node) {
    if (!node.is_array_of_tables())
        return fail("line {0}: {1}: expected [[{1}]] before each rule", node.source().begin.line, kRulesKey);
    for (const toml::node& table : *node.as_array()) {
        if (Result<> read = read_rule_keys(rules.emplace_back(), *table.as_table(), ""); !read) return read;
        if (const Result<> valid = check_tag_rule(rules.back()); !valid) {
            return fail("line {}: {}.{}", table.source().begin.line, kRulesKey, valid.error().message);
        }
    }
    return {};
}

Result<> read_settings_table(Settings& settings, const toml::table& table, const std::string& prefix,
                             const std::filesystem::path& folder) {
    for (const auto& [key, node] : table) {
        const std::string name = prefix + std::string(key.str());
        const toml::table* section = node.as_table();
        if (name == kRulesKey) {
            if (Result<> read = read_tag_rules(settings.tags.rules, node); !read) return read;
        } else if (section != nullptr && (!section->empty() || is_settings_section(name))) {
            if (Result<> read = read_settings_table(settings, *section, name + '.', folder); !read) return read;
        } else if (const Result<> read = read_setting(settings, name, node, folder); !read) {
            return fail("line {}: {}: {}", key.source().begin.line, printable(name), read.error().message);
        }
    }
    return {};
}

}  // namespace

Result<> assign_setting(Settings& settings, std::string_view key, const std::string& text) {
    const Result<const SettingKey*> found = find_setting(key);
    if (!found) return pass_on(found);
    std::string& given = settings.given[std::string(key)];
    given = (*found)->is_list ? given + '\n' + text : text;
    return (*found)->assign(settings, text);
}

Result<> check_settings(const Settings& settings) {
    if (!settings.mqtt.broker.address.empty()) {
        if (const Result<> usable = check_broker_access(settings.mqtt.broker); !usable)
            return fail("mqtt: {}", usable.error().message);
    } else if (!settings.tags.rules.empty()) {
        return fail("mqtt.broker: missing; the rules for tags need a broker");
    }
    if (const Result<> usable = check_tls_files(settings.http.tls); !usable)
        return fail("http: {}", usable.error().message);
    if (settings.http_access.tokens_file.empty() && !is_loopback(settings.http)) {
        return fail("http.tokens_file: missing; other computers can reach {}, so HTTP needs tokens",
                    settings.http.host);
    }
    if (const Result<Access> access = Access::load(settings.http_access); !access)
        return fail("http.tokens_file: {}", access.error().message);
    return check_erp_settings(settings.erp);
}

std::vector<std::string> keys_needing_restart(const Settings& running, const Settings& wanted) {
    constexpr std::array kReloaded{"log.", "tags.", "sparkplug.", "http.hosts", "http.tokens_file"};
    const bool renews_tls = !running.http.tls.key_file.empty() && !wanted.http.tls.key_file.empty();
    std::vector<std::string> keys;
    for (const SettingKey& key : kSettingKeys) {
        const auto text_in = [name = std::string(key.name)](const Settings& settings) {
            return settings.given.contains(name) ? settings.given.at(name) : "";
        };
        const bool is_reloaded =
            key.name == "plant" ||
            std::ranges::any_of(kReloaded, [&](const char* start) { return key.name.starts_with(start); }) ||
            (renews_tls && key.name.starts_with("http.") && key.is_path);
        if (!is_reloaded && text_in(running) != text_in(wanted)) keys.emplace_back(key.name);
    }
    return keys;
}

Result<> read_settings(Settings& settings, std::string_view toml, const std::filesystem::path& folder) {
    try {
        return read_settings_table(settings, toml::parse(toml), "", folder);
    } catch (const toml::parse_error& error) {
        return fail("line {}: {}", error.source().begin.line, printable(error.description()));
    }
}

}  // namespace takt
