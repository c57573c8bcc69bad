#include "storage/sheets/options.h"

#include "proto/values/text.h"
#include "storage/files/encoding.h"
#include "storage/sheets/vocabulary.h"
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
    if (!field.empty() && !is_known_header(field)) {
        std::vector<std::string_view> keys;
        for (const TableSpec& table : table_specs()) {
            for (const FieldSpec& known : table.fields) keys.push_back(known.key);
        }
        return fail("unknown field {}; {}", quote(field), suggest(field, keys));
    }
    mapping[key_of(pair.substr(0, equals))] = field;
    return {};
}

}  // namespace

Result<> ImportOptions::assign(std::string_view name, const std::string& value) {
    if (name == "dates") return choose_between(dates, value, "day-first", "month-first");
    if (name == "decimal") return choose_between(decimal, value, "point", "comma");
    if (name == "map") return add_mapping(mapping, value);
    if (name == "encoding") return convert_to_utf8("", value).map([&](const std::string&) { encoding = value; });
    if (name != "sheet") {
        return fail("unknown option {}; {}", quote(name),
                    suggest(name, {"dates", "decimal", "encoding", "sheet", "map"}));
    }
    sheets.push_back(value);
    return {};
}

}  // namespace takt::sheets
