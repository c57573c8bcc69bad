#include "storage/sheets/options.h"

#include <algorithm>

#include "proto/values/text.h"
#include "storage/files/encoding.h"
#include "storage/sheets/headers.h"
#include "storage/sheets/words.h"

namespace takt::sheets {
namespace {

template <typename Choice>
Result<> choose_between(std::optional<Choice>& choice, std::string_view value, std::string_view first,
                        std::string_view second) {
    if (value != first && value != second) return fail("{} is unknown; expected {} or {}", quote(value), first, second);
    choice = static_cast<Choice>(value == first ? 0 : 1);
    return {};
}

Result<> add_mapping(std::map<std::string, std::string>& mapping, const std::string& pair) {
    const std::size_t equals = pair.rfind('=');
    if (equals == std::string::npos || trim(pair).starts_with('=')) {
        return fail(R"({} is not a mapping; expected HEADER=FIELD, such as "Menge=quantity")", quote(pair));
    }
    const std::string field(trim(std::string_view(pair).substr(equals + 1)));
    const auto has_field = [&field](const TableSpec& table) { return !match_mapped(table, field).empty(); };
    if (!field.empty() && std::ranges::none_of(table_specs(), has_field)) {
        std::vector<std::string_view> keys;
        for (const TableSpec& table : table_specs()) {
            for (const FieldSpec& known : table.fields) keys.push_back(known.key);
        }
        return fail("unknown field {}; {}", quote(field), suggest(field, keys));
    }
    mapping[mapping_key(pair.substr(0, equals))] = field;
    return {};
}

Result<> choose_table(const TableSpec*& table, const std::string& name) {
    std::vector<std::string_view> names;
    for (const TableSpec& spec : table_specs()) {
        names.push_back(spec.name());
        if (spec.name() != name) continue;
        table = &spec;
        return {};
    }
    return fail("unknown table {}; {}", quote(name), suggest(name, names));
}

Result<> turn_switch(bool& on, const std::string& value) {
    if (!value.empty() && !is_among(to_lower(value), "true|1|false|0"))
        return fail("{} is unknown; expected true or false", quote(value));
    on = !is_among(to_lower(value), "false|0");
    return {};
}

}  // namespace

Result<> ImportOptions::assign(std::string_view name, const std::string& value) {
    if (name == "dates") return choose_between(dates, value, "day-first", "month-first");
    if (name == "decimal") return choose_between(decimal, value, "point", "comma");
    if (name == "map") return add_mapping(mapping, value);
    if (name == "encoding") return convert_to_utf8("", value).map([&](const std::string&) { encoding = value; });
    if (name == "table") return choose_table(table, value);
    if (name == "labels") return turn_switch(labels, value);
    if (name == "sync") return turn_switch(sync, value);
    if (name == "skip-bad" || name == "skip_bad") return turn_switch(skip_bad, value);
    if (name == "merge") return turn_switch(merge, value);
    if (name == "sheet") {
        sheets.push_back(value);
    } else if (name == "closed" || name == "open") {
        (name == "open" ? open_statuses : closed_statuses).insert(key_of(value));
    } else {
        return fail("unknown option {}; {}", quote(name),
                    suggest(name, {"dates", "decimal", "encoding", "sheet", "map", "table", "closed", "open", "labels",
                                   "sync", "skip-bad", "merge"}));
    }
    return {};
}

std::string mapping_key(std::string_view header) {
    const std::string key = key_of(header);
    return key.empty() ? plain(header) : key;
}

}  // namespace takt::sheets
