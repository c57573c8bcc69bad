#include "storage/sheets/headers.h"

#include <algorithm>
#include <map>
#include <optional>

#include "proto/values/text.h"
#include "storage/sheets/numbers.h"
#include "storage/sheets/words.h"

namespace takt::sheets {
namespace {

constexpr std::size_t kLongestHeader = 200;

using Words = std::vector<std::string>;

Words keys_of_names(const Names& names) {
    Words keys;
    for (const std::string_view list : {names.english, names.portuguese}) {
        for (const std::string_view name : split(list, "|")) keys.push_back(key_of(name));
    }
    return keys;
}

std::optional<std::size_t> rank_of_name(const FieldSpec& field, const std::string& key) {
    static const auto keys_by_field = [] {
        std::map<const FieldSpec*, Words> keys;
        for (const TableSpec& table : table_specs()) {
            for (const FieldSpec& each : table.fields) keys[&each] = keys_of_names(each.names);
        }
        return keys;
    }();
    const Words& keys = keys_by_field.at(&field);
    const auto found = std::ranges::find(keys, key);
    return found == keys.end() ? std::nullopt : std::optional<std::size_t>(found - keys.begin());
}

// Without the words that only say what type of thing the column holds: "order no", "due date", "setup minutes".
std::string essential_key(const Words& words, FieldSpec::Type type, std::string& unit) {
    using enum FieldSpec::Type;
    std::string key;
    for (const std::string& word : words) {
        if (type == kId && is_among(word, "id|no|nr|n|nro|num|number|numero|code|cod|codigo")) continue;
        if (type == kInstant && is_among(word, "date|time|at|by|on|data|dt|hora")) continue;
        if (&word == &words.back() && unit.empty()) {
            const bool is_unit = (type == kDuration && unit_of_time(word)) || (type == kInstant && word == "utc") ||
                                 (type == kShare && is_among(word, "pct|percent|percentage")) ||
                                 (type == kNumber && is_among(word, "pcs|pieces|units|un|kg|t|l|m"));
            if (is_unit) unit = type == kShare ? "%" : word;
            if (is_unit) continue;
        }
        key += word;
    }
    return key;
}

std::optional<HeaderMatch> match_name(const FieldSpec& field, const Words& words, const std::string& unit) {
    HeaderMatch match{&field, unit};
    for (const std::string& word : words) match.name += word;
    std::optional<std::size_t> rank = rank_of_name(field, match.name);
    const bool is_exact = rank.has_value();
    // As for the name "hours", which is its own unit.
    const std::string essence = essential_key(words, field.type, match.unit);
    if (!is_exact) rank = rank_of_name(field, match.name = essence);
    if (!rank) return std::nullopt;
    match.rank = 2 * *rank + (is_exact ? 0 : 1);
    return match;
}

std::optional<HeaderMatch> match_field(const FieldSpec& field, const Words& words, const std::string& unit) {
    std::optional<HeaderMatch> match = match_name(field, words, unit);
    if (match || field.qualifiers.empty()) return match;
    Words rest = words;
    if (std::erase_if(rest, [&](const std::string& word) { return is_among(word, field.qualifiers); }) == 0) return {};
    match = match_name(field, rest, unit);
    if (match) match->rank += kQualifiedRank;
    return match;
}

// "Minutes per piece", "Run hrs/100", "Time per 100 pcs (min)" and "Pieces per hour" say their unit in their name.
std::optional<HeaderMatch> match_ratio(const TableSpec& table, const Heading& heading) {
    const FieldSpec* per_unit = table.find("time_per_unit");
    const std::string name = with_slash_for_per(heading.name);
    const std::size_t slash = name.find('/');
    if (per_unit == nullptr || slash == std::string::npos) return std::nullopt;
    const std::string below(trim(name.substr(slash + 1)));
    Words above = words_of(name.substr(0, slash));
    if (above.size() == 1 && says_pieces(above.front()) && unit_of_time(below)) {
        return HeaderMatch{table.find("rate"), "pcs/" + below};
    }
    std::string unit = heading.unit;
    if (!above.empty() && unit.empty() && unit_of_time(above.back())) {
        unit = above.back();
        above.pop_back();
    }
    const bool names_work = above.empty()
                                ? !unit.empty()
                                : match_field(*per_unit, above, "") || match_field(*table.find("time"), above, "");
    if (!names_work) return std::nullopt;
    if (says_lot(below)) return HeaderMatch{table.find("time"), unit, 0, "timeperlot"};
    const std::optional<double> pieces = count_of_pieces(below);
    if (!pieces) return std::nullopt;
    return HeaderMatch{per_unit, *pieces == 1 ? unit : unit + "/" + below, 0, "timeperunit"};
}

std::optional<HeaderMatch> match_named(const TableSpec& table, std::string_view header) {
    const std::size_t colon = header.find(':');
    if (colon == std::string_view::npos || trim(header.substr(colon + 1)).empty()) return std::nullopt;
    for (const FieldSpec& field : table.fields) {
        if (field.type == FieldSpec::Type::kNamed && rank_of_name(field, key_of(header.substr(0, colon)))) {
            return HeaderMatch{&field, "", 0, std::string(trim(header.substr(colon + 1)))};
        }
    }
    return std::nullopt;
}

}  // namespace

std::vector<HeaderMatch> match_header(const TableSpec& table, std::string_view header) {
    if (header.size() > kLongestHeader || header.find_first_not_of("0123456789.,:-/ ") == std::string_view::npos)
        return {};
    if (const auto named = match_named(table, header)) return {*named};
    Heading heading = split_heading(header);
    if (const auto ratio = match_ratio(table, heading)) return {*ratio};
    if (heading.unit.empty() && header.find('%') != std::string_view::npos) heading.unit = "%";
    const Words words = words_of(heading.name);
    std::vector<HeaderMatch> matches;
    for (const FieldSpec& field : table.fields) {
        if (field.type == FieldSpec::Type::kNamed) continue;
        if (auto match = match_field(field, words, heading.unit)) matches.push_back(std::move(*match));
    }
    std::ranges::stable_sort(matches, {}, &HeaderMatch::rank);
    return matches;
}

std::vector<HeaderMatch> match_mapped(const TableSpec& table, std::string_view target) {
    const Heading heading = split_heading(target);
    if (const FieldSpec* field = table.find(heading.name)) return {{field, heading.unit}};
    std::vector<HeaderMatch> matches = match_header(table, target);
    matches.resize(std::min<std::size_t>(matches.size(), 1));
    return matches;
}

bool is_known_header(const std::string& header) {
    return std::ranges::any_of(table_specs(),
                               [&](const TableSpec& table) { return !match_header(table, header).empty(); });
}

bool is_named_for(const TableSpec& table, std::string_view name) {
    const Words words = words_of(name);
    return std::ranges::find_first_of(words, keys_of_names(table.names)) != words.end();
}

}  // namespace takt::sheets
