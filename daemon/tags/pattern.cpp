#include "daemon/tags/pattern.h"

#include "proto/values/text.h"

namespace takt {
namespace {

bool is_named_level(std::string_view level) { return level.size() > 2 && level.front() == '{' && level.back() == '}'; }

}  // namespace

std::vector<std::string_view> topic_levels(std::string_view topic) {
    std::vector<std::string_view> levels;
    for (std::size_t slash = 0; slash != std::string_view::npos; topic.remove_prefix(slash + 1)) {
        slash = topic.find('/');
        levels.push_back(topic.substr(0, slash));
    }
    return levels;
}

Result<> check_pattern(std::string_view pattern) {
    const std::vector<std::string_view> levels = topic_levels(pattern);
    for (const std::string_view& level : levels) {
        if (level == "+" || (level == "#" && &level == &levels.back())) continue;
        const std::string_view text = is_named_level(level) ? level.substr(1, level.size() - 2) : level;
        if (text.find_first_of("+#{}") == std::string_view::npos) continue;
        return fail("{} cannot be a level of {}; expected plain text, +, {{name}} or a final #", quote(level),
                    quote(pattern));
    }
    return {};
}

std::string filter_of(std::string_view pattern) {
    std::string filter;
    for (const std::string_view level : topic_levels(pattern))
        filter.append(is_named_level(level) ? "+" : level) += '/';
    filter.pop_back();
    return filter;
}

std::optional<Captures> match_pattern(std::string_view pattern, std::string_view topic) {
    const std::vector<std::string_view> wanted = topic_levels(pattern);
    const std::vector<std::string_view> levels = topic_levels(topic);
    Captures captures;
    for (std::size_t at = 0; at < wanted.size(); ++at) {
        if (wanted[at] == "#") return captures;
        if (at == levels.size()) return std::nullopt;
        if (is_named_level(wanted[at])) {
            captures.emplace(wanted[at].substr(1, wanted[at].size() - 2), levels[at]);
        } else if (wanted[at] != "+" && wanted[at] != levels[at]) {
            return std::nullopt;
        }
    }
    return wanted.size() == levels.size() ? std::optional(captures) : std::nullopt;
}

Result<std::string> fill_places(std::string_view text, const PlaceLookup& look_up) {
    std::string filled;
    for (std::size_t open = text.find('{'); open != std::string_view::npos; open = text.find('{')) {
        const std::size_t close = text.find('}', open);
        if (close == std::string_view::npos) break;
        const std::string_view name = text.substr(open + 1, close - open - 1);
        const std::optional<std::string> value = look_up(name);
        if (!value) return fail("nothing is named {}", quote(name));
        filled.append(text.substr(0, open)) += *value;
        text.remove_prefix(close + 1);
    }
    return filled.append(text);
}

Result<std::string> fill_places(std::string_view text, const Captures& captures) {
    return fill_places(text, [&](std::string_view name) {
        const auto found = captures.find(name);
        return found == captures.end() ? std::nullopt : std::optional(found->second);
    });
}

}  // namespace takt
