#include "proto/json/reader.h"

#include <bitset>
#include <charconv>
#include <cmath>
#include <limits>
#include <unordered_set>

#include "proto/json/fields.h"
#include "proto/json/json.h"
#include "proto/values/parse.h"
#include "proto/values/text.h"

namespace takt {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::Message;
using JsonKind = JsonValue::Kind;

tl::unexpected<Error> wrong_kind(const JsonValue& value, std::string_view expected) {
    std::string found = value.kind == JsonKind::kString ? quote(value.text) : printable(value.text.substr(0, 40));
    if (value.kind == JsonKind::kArray) found = "a list";
    if (value.kind == JsonKind::kObject) found = "an object";
    return fail("expected {}, found {}", expected, found);
}

const Field* field_named(const Descriptor& type, std::string_view key) {
    for (int i = 0; i < type.field_count(); ++i) {
        if (type.field(i)->name() == key || type.field(i)->json_name() == key) return type.field(i);
    }
    return nullptr;
}

tl::unexpected<Error> unknown_field(const Descriptor& type, std::string_view key) {
    std::vector<std::string_view> names(type.field_count());
    for (int i = 0; i < type.field_count(); ++i) names[i] = type.field(i)->name();
    return fail("unknown field {}; {}", quote(key), suggest(key, names));
}

Result<std::string> text_from(const JsonValue& value) {
    const bool is_not_finite = value.kind == JsonKind::kNumber && value.text.back() > '9';
    if (!value.is_text() || is_not_finite) return wrong_kind(value, "text");
    if (!is_utf8(value.text)) return fail("{} is not valid UTF-8; save or send the text as UTF-8", quote(value.text));
    return std::string(value.text);
}

Result<bool> boolean_from(const JsonValue& value) {
    const std::string word = to_lower(value.text);
    if (word != "true" && word != "false") return wrong_kind(value, "true or false");
    return word == "true";
}

Result<double> number_from(const JsonValue& value) {
    return value.is_text() ? parse_number(value.text) : wrong_kind(value, "a number");
}

template <typename Whole>
Result<Whole> whole_from(const JsonValue& value) {
    using Limits = std::numeric_limits<Whole>;
    Whole whole = 0;
    const auto [end, error] = std::from_chars(value.text.begin(), value.text.end(), whole);
    if (error == std::errc() && end == value.text.end()) return whole;
    // Spreadsheets and scripts write 2 as 2.0.
    constexpr double kLargestExactWhole = 9e15;
    const Result<double> number = number_from(value);
    if (number && *number == std::floor(*number) && std::abs(*number) < kLargestExactWhole &&
        *number >= static_cast<double>(Limits::min()) && *number <= static_cast<double>(Limits::max())) {
        return static_cast<Whole>(*number);
    }
    return wrong_kind(value, fmt::format("a whole number from {} to {}", Limits::min(), Limits::max()));
}

Result<int> enum_from(const JsonValue& value, const google::protobuf::EnumDescriptor& type) {
    if (!value.is_text()) return wrong_kind(value, "one of " + list_names(type));
    const std::string typed = to_lower(trim(value.text));
    std::vector<std::string_view> names;
    for (int i = 1; i < type.value_count(); ++i) {
        const int number = type.value(i)->number();
        if (value.kind == JsonKind::kNumber ? typed == std::to_string(number)
                                            : typed == to_lower(type.value(i)->name())) {
            return number;
        }
        names.emplace_back(type.value(i)->name());
    }
    const std::string advice = suggest(value.text, names);
    if (advice.starts_with("expected")) return fail("unknown value {}; {}", quote(value.text), advice);
    return fail("unknown value {}; {} Expected one of {}", quote(value.text), advice, list_names(type));
}

Result<> read_scalar(const JsonValue& value, Message& message, const Field& field) {
    using google::protobuf::Reflection;
    const auto store = [&](auto read, auto add, auto set) -> Result<> {
        if (!read) return pass_on(read);
        (message.GetReflection()->*(field.is_repeated() ? add : set))(&message, &field, std::move(*read));
        return {};
    };
    switch (field.cpp_type()) {
        case Field::CPPTYPE_STRING:
            return store(text_from(value), &Reflection::AddString, &Reflection::SetString);
        case Field::CPPTYPE_BOOL:
            return store(boolean_from(value), &Reflection::AddBool, &Reflection::SetBool);
        case Field::CPPTYPE_DOUBLE:
            return store(number_from(value), &Reflection::AddDouble, &Reflection::SetDouble);
        case Field::CPPTYPE_INT32:
            return store(whole_from<std::int32_t>(value), &Reflection::AddInt32, &Reflection::SetInt32);
        case Field::CPPTYPE_INT64:
            return store(whole_from<std::int64_t>(value), &Reflection::AddInt64, &Reflection::SetInt64);
        case Field::CPPTYPE_UINT32:
            return store(whole_from<std::uint32_t>(value), &Reflection::AddUInt32, &Reflection::SetUInt32);
        case Field::CPPTYPE_UINT64:
            return store(whole_from<std::uint64_t>(value), &Reflection::AddUInt64, &Reflection::SetUInt64);
        case Field::CPPTYPE_ENUM:
            return store(enum_from(value, *field.enum_type()), &Reflection::AddEnumValue, &Reflection::SetEnumValue);
        default:
            return fail("fields of type {} cannot be read", field.cpp_type_name());
    }
}

/// Machines stamp an event with the milliseconds or seconds since 1970. A smaller number than any of this century is
/// more likely a date with its dashes left out.
std::optional<Time> epoch_time_in(const JsonValue& value, const Field& field) {
    constexpr double kLeastSeconds = 946'684'800;
    constexpr double kMostSeconds = 7'258'118'399;
    if (field.containing_type()->name() != "Event" || value.text.find_first_of("-:") != std::string_view::npos)
        return std::nullopt;
    const double number = parse_number(value.text).value_or(0);
    const double seconds = number > kMostSeconds ? number / 1000 : number;
    return seconds >= kLeastSeconds && seconds <= kMostSeconds ? std::optional(static_cast<Time>(seconds))
                                                               : std::nullopt;
}

/// Fills messages from a tree. The path of a failure is put together as the failure returns.
class MessageReader {
public:
    bool skips_unknown_fields = false;

    Result<> read(const JsonValue& object, Message& message, const Zone& zone) {
        if (object.kind != JsonKind::kObject) return wrong_kind(object, "an object in { }");
        const Descriptor& type = *message.GetDescriptor();
        const JsonValue* plant = type.name() == "Plant" ? &object : nullptr;
        if (type.name() == "Scenario") plant = object.find("plant");
        if (plant == nullptr) return read_members(object, message, zone);

        const JsonValue* name =
            plant->find("time_zone") != nullptr ? plant->find("time_zone") : plant->find("timeZone");
        const bool is_named = name != nullptr && name->is_text();
        if (const auto own = Zone::named(std::string(is_named ? name->text : "")))
            return read_members(object, message, *own);
        blame(*name, plant == &object ? ".time_zone" : ".plant.time_zone");
        return fail(R"(unknown time zone {}; expected an IANA name such as "Europe/Berlin")", quote(name->text));
    }

    /// `line 7: orders[2].due: what is wrong (in "A-17")`
    [[nodiscard]] Error locate(const Error& error, const JsonTree& tree) const {
        if (culprit_ == nullptr) return error;
        const std::size_t line = tree.line_of(*culprit_);
        return {fmt::format("{}{}: {}{}", line == 0 ? "" : fmt::format("line {}: ", line), path_.substr(1),
                            error.message, owner_.empty() ? "" : fmt::format(" (in {})", quote(owner_)))};
    }

private:
    void blame(const JsonValue& value, const std::string& path_part) {
        if (culprit_ == nullptr) culprit_ = &value;
        path_.insert(0, path_part);
    }

    Result<> read_members(const JsonValue& object, Message& message, const Zone& zone) {
        constexpr std::size_t kMostFields = 64;
        const Descriptor& type = *message.GetDescriptor();
        std::bitset<kMostFields> seen;
        for (const JsonValue& member : object) {
            const Field* field = field_named(type, member.key);
            Result<> outcome;
            if (field == nullptr) {
                if (!skips_unknown_fields) outcome = unknown_field(type, member.key);
            } else if (seen.test(field->index())) {
                outcome = fail("given twice; expected each field once");
            } else {
                seen.set(field->index());
                if (member.kind != JsonKind::kNull) outcome = read_field(member, message, *field, zone);
            }
            if (!outcome) {
                blame(member, "." + printable(member.key.substr(0, 40)));
                return outcome;
            }
        }
        return {};
    }

    Result<> read_field(const JsonValue& value, Message& message, const Field& field, const Zone& zone) {
        if (const auto* choice = field.real_containing_oneof()) {
            if (const Field* other = message.GetReflection()->GetOneofFieldDescriptor(message, choice)) {
                return fail("cannot stand beside \"{}\"; expected one {} only", other->name(), choice->name());
            }
        }
        if (field.is_map()) return read_map(value, message, field, zone);
        if (!field.is_repeated()) return read_single(value, message, field, zone);
        if (value.kind != JsonKind::kArray) return wrong_kind(value, "a list in [ ]");
        int position = 0;
        for (const JsonValue& element : value) {
            if (Result<> outcome = read_single(element, message, field, zone); !outcome) {
                blame(element, fmt::format("[{}]", position));
                const JsonValue* name = element.find(field.name() == "routes" ? "product" : "id");
                if (name != nullptr && name->is_text()) owner_ = name->text;
                return outcome;
            }
            ++position;
        }
        return {};
    }

    /// Every map's keys are text.
    Result<> read_map(const JsonValue& object, Message& message, const Field& field, const Zone& zone) {
        if (object.kind != JsonKind::kObject)
            return wrong_kind(object, R"(names and values such as {"colour": "red"})");
        std::unordered_set<std::string_view> seen;
        const auto read_entry = [&](const JsonValue& member) -> Result<> {
            if (!is_utf8(member.key)) return fail("the name is not valid UTF-8; save or send the text as UTF-8");
            if (!seen.insert(member.key).second) return fail("given twice; expected each name once");
            if (member.kind == JsonKind::kNull) return {};
            Message& entry = *message.GetReflection()->AddMessage(&message, &field);
            entry.GetReflection()->SetString(&entry, field.message_type()->map_key(), std::string(member.key));
            return read_single(member, entry, *field.message_type()->map_value(), zone);
        };
        for (const JsonValue& member : object) {
            if (Result<> outcome = read_entry(member); !outcome) {
                blame(member, "." + printable(member.key.substr(0, 40)));
                return outcome;
            }
        }
        return {};
    }

    Result<> read_single(const JsonValue& value, Message& message, const Field& field, const Zone& zone) {
        if (field.cpp_type() != Field::CPPTYPE_MESSAGE) return read_scalar(value, message, field);
        const auto& reflection = *message.GetReflection();
        Message& part = *(field.is_repeated() ? reflection.AddMessage(&message, &field)
                                              : reflection.MutableMessage(&message, &field));
        if (holds_duration(field)) {
            if (!value.is_text()) return wrong_kind(value, R"(a duration such as "90s" or "1h30m")");
            return parse_duration(value.text).map([&](const auto& span) { part.CopyFrom(span); });
        }
        if (holds_instant(field)) {
            if (!value.is_text()) return wrong_kind(value, R"(an instant such as "2027-01-04T06:00:00Z")");
            if (const std::optional<Time> stamped = epoch_time_in(value, field)) {
                part.CopyFrom(to_timestamp(*stamped));
                return {};
            }
            const bool is_due = field.name() == "due" || field.name() == "deadline" || field.name() == "promised";
            return parse_instant(value.text, zone, is_due ? BareDate::kEndOfDay : BareDate::kStartOfDay)
                .map([&](Time time) { part.CopyFrom(to_timestamp(time)); });
        }
        return read(value, part, zone);
    }

    const JsonValue* culprit_ = nullptr;
    std::string path_;
    /// The id of the outermost list element that holds the failure.
    std::string_view owner_;
};

}  // namespace

Result<> read_json_value(const JsonTree& tree, const JsonValue& value, Message& message, const Zone& zone) {
    message.Clear();
    MessageReader reader;
    return reader.read(value, message, zone).map_error([&](const Error& error) { return reader.locate(error, tree); });
}

Result<> read_json(std::string_view text, Message& message, const Zone& zone) {
    const JsonTree tree(text);
    return tree.syntax() ? read_json_value(tree, tree.root(), message, zone) : tree.syntax();
}

Result<> read_daemon_json(std::string_view text, Message& message) {
    const JsonTree tree(text);
    if (!tree.syntax()) return tree.syntax();
    message.Clear();
    MessageReader reader;
    reader.skips_unknown_fields = true;
    return reader.read(tree.root(), message, {});
}

}  // namespace takt
