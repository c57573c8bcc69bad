#include "proto/json/binary.h"

#include <google/protobuf/io/coded_stream.h>
#include <google/protobuf/io/zero_copy_stream_impl_lite.h>
#include <google/protobuf/stubs/logging.h>
#include <google/protobuf/unknown_field_set.h>

#include <cmath>
#include <limits>

#include "proto/json/fields.h"
#include "proto/values/parse.h"

namespace takt {
namespace {

using google::protobuf::Message;

// Errors here begin with the rest of their path, ".name" or "[2]", and then ": ".
Result<> screen_message(Message& message);

Result<> screen_part(Message& part, const Field& field) {
    constexpr int kMostNanos = 999'999'999;
    if (holds_instant(field)) {
        auto& stamp = static_cast<google::protobuf::Timestamp&>(part);
        if (stamp.seconds() < kFirstInstant || stamp.seconds() > kLastInstant || stamp.nanos() < 0 ||
            stamp.nanos() > kMostNanos) {
            return fail(": {} s and {} ns is not an instant; expected seconds since 1970, within the years 1 to 9999",
                        stamp.seconds(), stamp.nanos());
        }
        stamp.clear_nanos();
    } else if (holds_duration(field)) {
        const auto& span = static_cast<const google::protobuf::Duration&>(part);
        if (span.seconds() < 0 || span.seconds() > kLongestDuration || span.nanos() < 0 || span.nanos() > kMostNanos) {
            return fail(": {} s and {} ns is not a duration; expected 0 to 10,000 years", span.seconds(), span.nanos());
        }
    }
    return screen_message(part);
}

// `index` is negative for a field that is not a list.
Result<> screen_value(Message& message, const Field& field, int index) {
    const auto& reflection = *message.GetReflection();
    if (field.cpp_type() == Field::CPPTYPE_MESSAGE) {
        return screen_part(*(index < 0 ? reflection.MutableMessage(&message, &field)
                                       : reflection.MutableRepeatedMessage(&message, &field, index)),
                           field);
    }
    if (field.cpp_type() == Field::CPPTYPE_DOUBLE) {
        const double number =
            index < 0 ? reflection.GetDouble(message, &field) : reflection.GetRepeatedDouble(message, &field, index);
        if (!std::isfinite(number)) return fail(": {} is not a finite number", number);
    } else if (field.cpp_type() == Field::CPPTYPE_ENUM) {
        const int number = index < 0 ? reflection.GetEnumValue(message, &field)
                                     : reflection.GetRepeatedEnumValue(message, &field, index);
        if (number == 0 || field.enum_type()->FindValueByNumber(number) == nullptr) {
            return fail(": unknown value {}; expected one of {}", number, list_names(*field.enum_type()));
        }
    }
    return {};
}

Result<> screen_message(Message& message) {
    const auto& reflection = *message.GetReflection();
    if (const auto& unknown = reflection.GetUnknownFields(message); !unknown.empty()) {
        return fail(": field number {} is unknown to {}, or has another type there", unknown.field(0).number(),
                    message.GetDescriptor()->full_name());
    }
    std::vector<const Field*> fields;
    reflection.ListFields(message, &fields);
    for (const Field* field : fields) {
        if (!field->is_repeated()) {
            if (const Result<> screened = screen_value(message, *field, -1); !screened) {
                return fail(".{}{}", field->name(), screened.error().message);
            }
            continue;
        }
        for (int index = 0; index < reflection.FieldSize(message, field); ++index) {
            if (const Result<> screened = screen_value(message, *field, index); !screened) {
                return fail(".{}[{}]{}", field->name(), index, screened.error().message);
            }
        }
    }
    return {};
}

}  // namespace

Result<> read_binary(std::string_view bytes, Message& message) {
    // Protobuf would report text that is not UTF-8 on stderr.
    const google::protobuf::LogSilencer silencer;
    if (bytes.size() > std::numeric_limits<int>::max() ||
        !message.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()))) {
        return fail("not valid binary Protobuf; expected a {} with its text in UTF-8",
                    message.GetDescriptor()->full_name());
    }
    return screen_message(message).map_error(
        [](const Error& error) { return Error{error.message.substr(error.message.find_first_not_of(".: "))}; });
}

std::string canonical_bytes(const Message& message) {
    std::string bytes(message.ByteSizeLong(), '\0');
    google::protobuf::io::ArrayOutputStream array(bytes.data(), static_cast<int>(bytes.size()));
    google::protobuf::io::CodedOutputStream stream(&array);
    stream.SetSerializationDeterministic(true);
    message.SerializeWithCachedSizes(&stream);
    stream.Trim();
    return bytes;
}

}  // namespace takt
