#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <map>
#include <unordered_map>

#include "proto/json/fields.h"
#include "proto/json/json.h"
#include "proto/values/parse.h"
#include "proto/values/text.h"

namespace takt {
namespace {

using google::protobuf::Message;

// Fields that clients index or iterate over without asking whether they are there.
constexpr auto kAlwaysWritten = std::to_array<std::string_view>({
    "takt.v1.Ack.event",
    "takt.v1.Ack.sequence",
    "takt.v1.Calendar.shifts",
    "takt.v1.Changeover.Entry.from",
    "takt.v1.Changeover.Entry.to",
    "takt.v1.DispatchList.entries",
    "takt.v1.Material.Movement.quantity",
    "takt.v1.Material.stock",
    "takt.v1.Plant.machines",
    "takt.v1.Progress.machine",
    "takt.v1.Quote.Offer.changes",
    "takt.v1.Scenario.downtimes",
    "takt.v1.Scenario.materials",
    "takt.v1.Scenario.orders",
    "takt.v1.Schedule.operations",
    "takt.v1.Schedule.sequence",
    "takt.v1.Schedule.unplanned",
    "takt.v1.Schedule.version",
    "takt.v1.Schedule.warnings",
    "takt.v1.WhatIf.changes",
});

struct WrittenField {
    const Field* field = nullptr;
    /// With its quotes and colon.
    std::string key;
    bool always = false;
};

const std::vector<WrittenField>& written_fields(const google::protobuf::Descriptor& type) {
    thread_local std::unordered_map<const google::protobuf::Descriptor*, std::vector<WrittenField>> known;
    std::vector<WrittenField>& fields = known[&type];
    for (int i = static_cast<int>(fields.size()); i < type.field_count(); ++i) {
        const Field* field = type.field(i);
        fields.push_back(
            {field, '"' + field->name() + "\":", std::ranges::count(kAlwaysWritten, field->full_name()) > 0});
    }
    return fields;
}

// A message that holds no list of messages reads best on one line, and so do a step and an operation.
bool needs_several_lines(const Message& message) {
    const std::string& name = message.GetDescriptor()->name();
    if (name == "Step" || name == "Operation" || name == "Kpis") return name == "Kpis";
    return std::ranges::any_of(written_fields(*message.GetDescriptor()), [&](const WrittenField& written) {
        return written.field->is_repeated() && written.field->message_type() != nullptr && !written.field->is_map() &&
               message.GetReflection()->FieldSize(message, written.field) > 0;
    });
}

class MessageWriter {
public:
    explicit MessageWriter(JsonLayout layout) : spaced_(layout == JsonLayout::kIndented) {}

    std::string write(const Message& message) && {
        object(message, spaced_ ? 0 : kOneLine);
        return std::move(text_);
    }

private:
    /// In place of a depth of indentation.
    static constexpr int kOneLine = -1;

    static int deeper(int depth) { return depth == kOneLine ? kOneLine : depth + 1; }

    void new_line(int depth) { text_.append(1, '\n').append(2 * static_cast<std::size_t>(depth), ' '); }

    void separate(bool is_first, int depth) {
        if (!is_first) text_ += ',';
        if (depth != kOneLine) {
            new_line(depth);
        } else if (spaced_ && !is_first) {
            text_ += ' ';
        }
    }

    void object(const Message& message, int depth) {
        if (depth > 0 && !needs_several_lines(message)) depth = kOneLine;
        const auto& reflection = *message.GetReflection();
        bool is_first = true;
        text_ += '{';
        for (const auto& [field, key, always] : written_fields(*message.GetDescriptor())) {
            const bool is_set =
                field->is_repeated() ? reflection.FieldSize(message, field) > 0 : reflection.HasField(message, field);
            if (!is_set && !always) continue;
            separate(std::exchange(is_first, false), deeper(depth));
            text_ += key;
            if (spaced_) text_ += ' ';
            if (field->is_map()) {
                map(message, reflection, field);
            } else if (field->is_repeated()) {
                list(message, reflection, field, deeper(depth));
            } else {
                value(message, reflection, field, -1, deeper(depth));
            }
        }
        if (depth != kOneLine && !is_first) new_line(depth);
        text_ += '}';
    }

    void list(const Message& message, const google::protobuf::Reflection& reflection, const Field* field, int depth) {
        const int size = reflection.FieldSize(message, field);
        if (size == 0 || (depth > 1 && field->message_type() == nullptr)) depth = kOneLine;
        text_ += '[';
        for (int index = 0; index < size; ++index) {
            separate(index == 0, deeper(depth));
            value(message, reflection, field, index, deeper(depth));
        }
        if (depth != kOneLine) new_line(depth);
        text_ += ']';
    }

    // Every map's keys are text. Its own order differs from run to run.
    void map(const Message& message, const google::protobuf::Reflection& reflection, const Field* field) {
        std::map<std::string, const Message*> sorted;
        for (int index = 0; index < reflection.FieldSize(message, field); ++index) {
            const Message& entry = reflection.GetRepeatedMessage(message, field, index);
            sorted[entry.GetReflection()->GetString(entry, field->message_type()->map_key())] = &entry;
        }
        bool is_first = true;
        text_ += '{';
        for (const auto& [name, entry] : sorted) {
            separate(std::exchange(is_first, false), kOneLine);
            string(name);
            text_ += spaced_ ? ": " : ":";
            value(*entry, *entry->GetReflection(), field->message_type()->map_value(), -1, kOneLine);
        }
        text_ += '}';
    }

    // `index` is negative for a field that is not a list.
    void value(const Message& message, const google::protobuf::Reflection& reflection, const Field* field, int index,
               int depth) {
        using google::protobuf::Reflection;
        const auto get = [&](auto single, auto repeated) {
            return index < 0 ? (reflection.*single)(message, field) : (reflection.*repeated)(message, field, index);
        };
        switch (field->cpp_type()) {
            case Field::CPPTYPE_MESSAGE:
                return part(index < 0 ? reflection.GetMessage(message, field)
                                      : reflection.GetRepeatedMessage(message, field, index),
                            *field, depth);
            case Field::CPPTYPE_STRING:
                return string(index < 0 ? reflection.GetStringReference(message, field, &scratch_)
                                        : reflection.GetRepeatedStringReference(message, field, index, &scratch_));
            case Field::CPPTYPE_ENUM:
                return string(get(&Reflection::GetEnum, &Reflection::GetRepeatedEnum)->name());
            case Field::CPPTYPE_BOOL:
                text_ += get(&Reflection::GetBool, &Reflection::GetRepeatedBool) ? "true" : "false";
                return;
            case Field::CPPTYPE_DOUBLE:
                return real(get(&Reflection::GetDouble, &Reflection::GetRepeatedDouble));
            case Field::CPPTYPE_FLOAT:
                return real(get(&Reflection::GetFloat, &Reflection::GetRepeatedFloat));
            case Field::CPPTYPE_INT32:
                return number(get(&Reflection::GetInt32, &Reflection::GetRepeatedInt32));
            case Field::CPPTYPE_INT64:
                return number(get(&Reflection::GetInt64, &Reflection::GetRepeatedInt64));
            case Field::CPPTYPE_UINT32:
                return number(get(&Reflection::GetUInt32, &Reflection::GetRepeatedUInt32));
            case Field::CPPTYPE_UINT64:
                return number(get(&Reflection::GetUInt64, &Reflection::GetRepeatedUInt64));
        }
    }

    void part(const Message& message, const Field& field, int depth) {
        if (holds_instant(field)) {
            text_ += '"';
            append_instant(text_, static_cast<const google::protobuf::Timestamp&>(message).seconds());
            text_ += '"';
        } else if (holds_duration(field)) {
            duration(static_cast<const google::protobuf::Duration&>(message));
        } else {
            object(message, depth);
        }
    }

    void duration(const google::protobuf::Duration& span) {
        text_ += span.seconds() == 0 && span.nanos() < 0 ? "\"-" : "\"";
        number(span.seconds());
        if (span.nanos() != 0) {
            text_ += fmt::format(".{:09}", std::abs(span.nanos()));
            text_.erase(text_.find_last_not_of('0') + 1);
        }
        text_ += "s\"";
    }

    template <typename... Arguments>
    void number(Arguments... arguments) {
        std::array<char, 48> digits{};
        text_.append(digits.data(), std::to_chars(digits.begin(), digits.end(), arguments...).ptr);
    }

    // The shortest digits that read back exactly, and no exponent for sizes that people write without one.
    void real(double figure) {
        if (!std::isfinite(figure)) {
            text_ += "null";
        } else if (figure == std::floor(figure) && std::abs(figure) < 1e15) {
            number(static_cast<std::int64_t>(figure));
        } else if (std::abs(figure) >= 1e-6 && std::abs(figure) < 1e15) {
            number(figure, std::chars_format::fixed);
        } else {
            number(figure);
        }
    }

    void string(std::string_view contents) {
        if (!is_utf8(contents)) return string(printable(contents));
        text_ += '"';
        for (const char byte : contents) {
            if (byte == '"' || byte == '\\') text_ += '\\';
            if (static_cast<unsigned char>(byte) < 0x20 || byte == 0x7F) {
                text_ += fmt::format("\\u{:04x}", static_cast<int>(byte));
            } else {
                text_ += byte;
            }
        }
        text_ += '"';
    }

    bool spaced_;
    std::string text_;
    std::string scratch_;
};

}  // namespace

std::string to_json(const Message& message, JsonLayout layout) { return MessageWriter(layout).write(message); }

}  // namespace takt
