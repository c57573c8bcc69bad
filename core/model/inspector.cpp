#include "core/model/inspector.h"

#include <algorithm>

#include "proto/values/text.h"

namespace takt {

void Inspector::record(std::string_view field, const std::string& fault) {
    std::string path;
    std::string_view owner;
    for (const Place& place : path_) {
        path.append(".").append(place.field);
        if (place.index >= 0) path += fmt::format("[{}]", place.index);
        if (owner.empty()) owner = place.owner;
    }
    if (!field.empty()) path.append(".").append(field);
    result_ = fail("{}: {}{}", path.substr(1), fault, owner.empty() ? "" : fmt::format(" (in {})", quote(owner)));
}

void Inspector::required(std::string_view field, bool is_given, std::string_view expected) {
    if (!is_given) refuse(field, "missing; expected {}", expected);
}

void Inspector::id(std::string_view field, const std::string& text) {
    required(field, !text.empty(), "some text");
    if (text.size() > limits::kIdBytes) {
        refuse(field, "{} has {} bytes; expected at most {}", quote(text), text.size(), limits::kIdBytes);
    }
}

void Inspector::new_id(std::string_view field, const std::string& text, IdSet& seen) {
    id(field, text);
    if (!seen.insert(text).second) refuse(field, "{} is a duplicate; expected each one once in its list", quote(text));
}

void Inspector::reference(std::string_view field, const std::string& text, std::string_view noun, const IdSet& known) {
    if (failed() || known.contains(text)) return;
    if (text.empty()) return refuse(field, "missing; expected the id of a {}", noun);
    std::vector<std::string_view> names(known.begin(), known.end());
    std::ranges::sort(names);
    refuse(field, "unknown {} {}; {}", noun, quote(text), suggest(text, names));
}

void Inspector::number(std::string_view field, double value, double least) {
    if (value >= least && value <= limits::kLargestNumber) return;
    if (least > 0 && value <= 0) return refuse(field, "{} is not positive; expected a number above 0", value);
    refuse(field, "{} is out of range; expected a number from {:g} to {:g}", value, least, limits::kLargestNumber);
}

void Inspector::duration(std::string_view field, const google::protobuf::Duration& span) {
    if (span.seconds() >= 0 && span.nanos() >= 0 && span.seconds() <= limits::kLongestSpan) return;
    refuse(field, "{} is out of range; expected a duration from 0s to {}", format_span(span.seconds()),
           format_span(limits::kLongestSpan));
}

void Inspector::positive_duration(std::string_view field, const google::protobuf::Duration& span) {
    duration(field, span);
    if (to_seconds(span) == 0) refuse(field, "0s is too short; expected at least 1s");
}

void Inspector::names(std::string_view field, const google::protobuf::Map<std::string, std::string>& values) {
    for (const auto& [name, value] : values) {
        if (name.empty()) refuse(field, "the value {} has no name; expected some text as its name", quote(value));
        id(field, name);
    }
}

void Inspector::instant(std::string_view field, const google::protobuf::Timestamp& stamp, Time earliest) {
    if (to_time(stamp) >= earliest && to_time(stamp) <= limits::kLatest) return;
    refuse(field, "{} is out of range; expected an instant from {} to {}", format_instant(to_time(stamp)),
           format_instant(limits::kEarliest), format_instant(limits::kLatest));
}

}  // namespace takt
