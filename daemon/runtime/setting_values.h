#pragma once

#include <chrono>
#include <filesystem>
#include <initializer_list>
#include <string>
#include <utility>
#include <vector>

#include "proto/values/result.h"
#include "proto/values/text.h"

/// The kinds of value that settings have. An error quotes the text; the caller names the key.
namespace takt {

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

Result<> set_switch(bool& on, const std::string& text);
Result<> set_text(std::string& value, const std::string& text);

/// From `least` to 24 hours.
Result<std::chrono::milliseconds> parse_span(const std::string& text, std::chrono::milliseconds least);

/// The same, rounded up to whole seconds.
Result<> set_seconds(std::int64_t& seconds, const std::string& text, std::chrono::seconds least);

/// A relative path counts from `folder`, and "credential:NAME" is a credential that systemd gave the service.
Result<std::string> resolve_path(const std::string& text, const std::filesystem::path& folder);

}  // namespace takt
