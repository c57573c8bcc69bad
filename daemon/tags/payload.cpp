#include "daemon/tags/payload.h"

#include <set>

#include "proto/values/parse.h"
#include "proto/values/text.h"

namespace takt {
namespace {

/// As seconds since 1970 this is the year 5138, and as milliseconds 1973.
constexpr double kLeastMilliseconds = 1e11;

const JsonValue* value_at(const JsonValue& value, std::string_view path) {
    const bool is_array = value.kind == JsonValue::Kind::kArray;
    if (path.empty()) return &value;
    const JsonValue* found = nullptr;
    int position = 0;
    for (const JsonValue& inner : value) {
        const std::string key = is_array ? std::to_string(position++) : std::string(inner.key);
        if (path == key) return &inner;
        const bool leads_there = path.starts_with(key + '.');
        if (!leads_there && !is_array) continue;
        const JsonValue* deeper = value_at(inner, path.substr(leads_there ? key.size() + 1 : 0));
        if (deeper != nullptr && leads_there) return deeper;
        if (deeper != nullptr) found = deeper;
    }
    return found;
}

std::string json_string(std::string_view text) {
    std::string json = "\"";
    for (const char byte : text) {
        const bool is_plain = static_cast<unsigned char>(byte) >= ' ' && byte != '"' && byte != '\\';
        json += is_plain ? std::string(1, byte) : fmt::format("\\u{:04x}", static_cast<int>(byte));
    }
    return json += '"';
}

/// Machines give times as seconds or milliseconds since 1970, which events take only as their own time.
std::string as_instant(const std::string& text) {
    const double number = parse_number(text).value_or(-1);
    const double seconds = number >= kLeastMilliseconds ? number / 1000 : number;
    return seconds < 0 || seconds > kLastInstant ? text : format_instant(static_cast<Time>(seconds));
}

}  // namespace

std::optional<std::string> TagPayload::find(std::string_view path) const {
    if (!tree_.syntax()) return path == "." ? std::optional(std::string(trim(text_))) : std::nullopt;
    const JsonValue* value = value_at(tree_.root(), path == "." ? "" : path);
    if (value == nullptr || value->kind == JsonValue::Kind::kArray || value->kind == JsonValue::Kind::kObject) {
        return std::nullopt;
    }
    return std::string(value->kind == JsonValue::Kind::kNull ? "" : value->text);
}

std::string TagPayload::to_event(const TagRule& rule, const Captures& captures) const {
    static const std::set<std::string_view> instants{"time", "release", "due", "deadline", "promised", "start", "end"};
    const auto add = [&](std::string& members, const std::string& name, const std::string& pattern) {
        const Result<std::string> text = fill_places(pattern, [&](std::string_view place) {
            const auto captured = captures.find(place);
            return captured == captures.end() ? find(place) : captured->second;
        });
        if (!text || text->empty()) return;
        members += fmt::format("\"{}\":{},", name, json_string(instants.contains(name) ? as_instant(*text) : *text));
    };
    std::string head;
    add(head, "id", rule.id);
    add(head, "time", rule.time);
    std::string body;
    for (const auto& [name, pattern] : rule.fields) add(body, name, pattern);
    if (!body.empty()) body.pop_back();
    return fmt::format("{{{}\"{}\":{{{}}}}}", head, rule.event, body);
}

}  // namespace takt
