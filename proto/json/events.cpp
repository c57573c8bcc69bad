#include "proto/json/events.h"

#include <google/protobuf/io/coded_stream.h>
#include <google/protobuf/unknown_field_set.h>
#include <google/protobuf/wire_format_lite.h>

#include "proto/json/binary.h"
#include "proto/json/fields.h"
#include "proto/json/reader.h"
#include "proto/values/text.h"

namespace takt {
namespace {

using google::protobuf::UnknownField;
using google::protobuf::UnknownFieldSet;

constexpr std::size_t kMostEventsAtOnce = 100'000;
/// A value of two bytes can take two hundred once it is read, so a payload's size alone does not bound its cost.
constexpr std::size_t kMostValuesAtOnce = 2'000'000;

std::string id_for_ack(std::string_view id) { return is_utf8(id) ? std::string(id) : printable(id); }

std::string json_event_id(const JsonValue& value) {
    const JsonValue* id = value.find("id");
    return id != nullptr && id->is_text() ? id_for_ack(id->text) : "";
}

Result<v1::Event> with_one_kind(const Result<>& read, v1::Event event) {
    if (!read) return pass_on(read);
    if (event.kind_case() != v1::Event::KIND_NOT_SET) return event;
    const auto& kinds = *v1::Event::descriptor()->oneof_decl(0);
    std::string names;
    for (int i = 0; i < kinds.field_count(); ++i) names += (i == 0 ? "" : ", ") + kinds.field(i)->name();
    return fail("the event has no kind; expected one of the fields {}", names);
}

IncomingEvent json_event(const JsonTree& tree, const JsonValue& value, const Zone& zone) {
    v1::Event event;
    const Result<> read = read_json_value(tree, value, event, zone);
    return {json_event_id(value), with_one_kind(read, std::move(event))};
}

IncomingEvent binary_event(std::string_view bytes) {
    UnknownFieldSet fields;
    fields.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()));
    v1::Event event;
    Result<> read = read_binary(bytes, event);
    std::string id = id_for_ack(event.id());
    for (int i = 0; i < fields.field_count(); ++i) {
        const UnknownField& raw = fields.field(i);
        if (raw.number() == v1::Event::kIdFieldNumber && raw.type() == UnknownField::TYPE_LENGTH_DELIMITED) {
            id = id_for_ack(raw.length_delimited());
        }
        // Protobuf keeps the last of several kinds, and would lose the others without a word.
        const Field* field = v1::Event::descriptor()->FindFieldByNumber(raw.number());
        if (read && field->containing_oneof() != nullptr && raw.number() != event.kind_case()) {
            read = fail("{}: cannot stand beside another kind; expected one kind only", field->name());
        }
    }
    return {id, with_one_kind(read, std::move(event))};
}

/// Counts without building anything. Bytes that make no sense end the count, and are left to the parser.
std::size_t count_values(google::protobuf::io::CodedInputStream& input, const google::protobuf::Descriptor& type) {
    using Wire = google::protobuf::internal::WireFormatLite;
    std::size_t count = 0;
    for (std::uint32_t tag = input.ReadTag(); tag != 0; tag = input.ReadTag()) {
        ++count;
        const Wire::WireType wire = Wire::GetTagWireType(tag);
        const int number = Wire::GetTagFieldNumber(tag);
        const bool is_batch = &type == v1::Event::descriptor() && number == v1::EventBatch::kEventsFieldNumber;
        const Field* field = type.FindFieldByNumber(number);
        const auto* inner = field == nullptr ? (is_batch ? &type : nullptr) : field->message_type();
        // The fields of a group count as if they stood beside it.
        if (wire == Wire::WIRETYPE_START_GROUP || wire == Wire::WIRETYPE_END_GROUP) continue;
        if (inner == nullptr || wire != Wire::WIRETYPE_LENGTH_DELIMITED || input.RecursionBudget() <= 0) {
            if (!Wire::SkipField(&input, tag)) break;
            continue;
        }
        int length = 0;
        if (!input.ReadVarintSizeAsInt(&length)) break;
        const auto limit = input.IncrementRecursionDepthAndPushLimit(length).first;
        count += count_values(input, *inner);
        input.Skip(input.BytesUntilLimit());
        input.DecrementRecursionDepthAndPopLimit(limit);
    }
    return count;
}

bool has_too_many_values(std::string_view bytes) {
    if (bytes.size() <= kMostValuesAtOnce) return false;
    google::protobuf::io::CodedInputStream input(
        static_cast<const std::uint8_t*>(static_cast<const void*>(bytes.data())), static_cast<int>(bytes.size()));
    return count_values(input, *v1::Event::descriptor()) > kMostValuesAtOnce;
}

IncomingEvents too_many_events() {
    return {false, {{"", fail("the array has more than {} events; expected it in parts", kMostEventsAtOnce)}}};
}

}  // namespace

IncomingEvents read_json_events(std::string_view text, const Zone& zone) {
    const JsonTree tree(text, kMostValuesAtOnce);
    if (!tree.syntax()) return {false, {{json_event_id(tree.root()), pass_on(tree.syntax())}}};
    IncomingEvents incoming{tree.root().kind == JsonValue::Kind::kArray, {}};
    if (!incoming.is_array) {
        incoming.events.push_back(json_event(tree, tree.root(), zone));
        return incoming;
    }
    Zone current = zone;
    for (const JsonValue& element : tree.root()) {
        if (incoming.events.size() == kMostEventsAtOnce) return too_many_events();
        const Result<v1::Event>& event = incoming.events.emplace_back(json_event(tree, element, current)).event;
        if (event && event->has_plant()) current = Zone::named(event->plant().time_zone()).value_or(current);
    }
    return incoming;
}

IncomingEvents read_binary_events(std::string_view bytes) {
    if (has_too_many_values(bytes)) {
        return {false, {{"", fail("the payload has more than {} values; expected fewer", kMostValuesAtOnce)}}};
    }
    UnknownFieldSet fields;
    IncomingEvents incoming;
    incoming.is_array = fields.ParseFromArray(bytes.data(), static_cast<int>(bytes.size())) && !fields.empty();
    for (int i = 0; i < fields.field_count(); ++i) {
        incoming.is_array &= fields.field(i).number() == v1::EventBatch::kEventsFieldNumber &&
                             fields.field(i).type() == UnknownField::TYPE_LENGTH_DELIMITED;
    }
    if (!incoming.is_array) {
        incoming.events.push_back(binary_event(bytes));
        return incoming;
    }
    if (static_cast<std::size_t>(fields.field_count()) > kMostEventsAtOnce) return too_many_events();
    for (int i = 0; i < fields.field_count(); ++i)
        incoming.events.push_back(binary_event(fields.field(i).length_delimited()));
    return incoming;
}

}  // namespace takt
