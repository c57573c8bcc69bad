#include "proto/json/tree.h"

#include <rapidjson/reader.h>

#include <algorithm>
#include <utility>

#include "proto/values/text.h"

namespace takt {
namespace {

// RapidJSON chooses the names of a handler's functions.
// NOLINTBEGIN(readability-identifier-naming)
class TreeBuilder : public rapidjson::BaseReaderHandler<rapidjson::UTF8<>, TreeBuilder> {
public:
    TreeBuilder(std::vector<JsonValue>& values, rapidjson::InsituStringStream& stream, std::size_t most_values)
        : values_(values), stream_(stream), most_values_(most_values) {}

    bool Null() { return add(JsonValue::Kind::kNull, "null"); }
    bool Bool(bool value) { return add(JsonValue::Kind::kBoolean, value ? "true" : "false"); }
    bool RawNumber(const char* text, unsigned size, bool /*copy*/) {
        return add(JsonValue::Kind::kNumber, {text, size});
    }
    bool String(const char* text, unsigned size, bool /*copy*/) { return add(JsonValue::Kind::kString, {text, size}); }
    bool Key(const char* text, unsigned size, bool /*copy*/) {
        key_ = {text, size};
        return true;
    }
    bool StartObject() { return open(JsonValue::Kind::kObject); }
    bool StartArray() { return open(JsonValue::Kind::kArray); }
    bool EndObject(unsigned /*count*/) { return close(); }
    bool EndArray(unsigned /*count*/) { return close(); }

    void close_all() {
        while (!open_.empty()) close();
    }

private:
    bool add(JsonValue::Kind kind, std::string_view text) {
        values_.push_back({std::exchange(key_, {}), text, 1, static_cast<std::uint32_t>(stream_.Tell()), kind});
        return values_.size() <= most_values_;
    }

    bool open(JsonValue::Kind kind) {
        open_.push_back(values_.size());
        return add(kind, {}) && open_.size() <= JsonTree::kDeepest;
    }

    bool close() {
        values_[open_.back()].extent = static_cast<std::uint32_t>(values_.size() - open_.back());
        open_.pop_back();
        return true;
    }

    std::vector<JsonValue>& values_;
    rapidjson::InsituStringStream& stream_;
    std::size_t most_values_;
    std::vector<std::size_t> open_;
    std::string_view key_;
};
// NOLINTEND(readability-identifier-naming)

const char* expectation_of(rapidjson::ParseErrorCode code) {
    switch (code) {
        case rapidjson::kParseErrorDocumentRootNotSingular:
            return "the end of the text (several values belong in one [list])";
        case rapidjson::kParseErrorObjectMissName:
            return "a field's name in double quotes (and no comma after the last field)";
        case rapidjson::kParseErrorObjectMissColon:
            return "a colon after the field's name";
        case rapidjson::kParseErrorObjectMissCommaOrCurlyBracket:
            return "a comma or }";
        case rapidjson::kParseErrorArrayMissCommaOrSquareBracket:
            return "a comma or ]";
        case rapidjson::kParseErrorStringUnicodeEscapeInvalidHex:
        case rapidjson::kParseErrorStringUnicodeSurrogateInvalid:
        case rapidjson::kParseErrorStringEscapeInvalid:
        case rapidjson::kParseErrorStringInvalidEncoding:
        case rapidjson::kParseErrorStringMissQuotationMark:
            return R"(a closing quote, or an escape such as \n, \\ or \u00e9)";
        case rapidjson::kParseErrorNumberTooBig:
        case rapidjson::kParseErrorNumberMissFraction:
        case rapidjson::kParseErrorNumberMissExponent:
            return "a number such as 12 or 0.5";
        default:
            return "a value: \"text\" in double quotes, a number, true, false, [a list] or {an object}";
    }
}

Error syntax_error(std::string_view source, std::size_t offset, std::string_view expected) {
    const std::string_view before = source.substr(0, offset);
    const std::string_view line = before.substr(before.rfind('\n') + 1);
    const auto column = std::ranges::count_if(line, [](char byte) { return (byte & 0xC0) != 0x80; }) + 1;
    const std::string_view ahead = source.substr(before.size(), 20);
    return {fmt::format(
        "line {}, column {}: not valid JSON: expected {}, found {}", std::ranges::count(before, '\n') + 1, column,
        expected, ahead.empty() ? "the end of the text" : quote(ahead.substr(0, ahead.find_first_of("\r\n", 1))))};
}

}  // namespace

const JsonValue* JsonValue::find(std::string_view name) const {
    for (const JsonValue& member : *this) {
        if (member.key == name) return &member;
    }
    return nullptr;
}

JsonTree::JsonTree(std::string_view source, std::size_t most_values) : source_(source) {
    if (source_.starts_with("\xEF\xBB\xBF")) source_.remove_prefix(3);
    syntax_ = parse(most_values);
    if (values_.empty()) values_.emplace_back();
}

Result<> JsonTree::parse(std::size_t most_values) {
    if (source_.size() > kMostBytes) return fail("the text is larger than {} MB", kMostBytes >> 20);
    buffer_ = source_;
    rapidjson::InsituStringStream stream(buffer_.data());
    TreeBuilder builder(values_, stream, most_values);
    // NaN and text that is not UTF-8 pass here, to be refused under the name of their field.
    constexpr unsigned kFlags = rapidjson::kParseInsituFlag | rapidjson::kParseIterativeFlag |
                                rapidjson::kParseNumbersAsStringsFlag | rapidjson::kParseNanAndInfFlag;
    const rapidjson::ParseResult parsed = rapidjson::Reader().Parse<kFlags>(stream, builder);
    builder.close_all();
    if (values_.size() > most_values) return fail("the text has more than {} values; expected fewer", most_values);
    if (parsed.Code() == rapidjson::kParseErrorTermination) {
        return tl::unexpected(
            syntax_error(source_, parsed.Offset(), fmt::format("at most {} levels of nesting", kDeepest)));
    }
    if (parsed.IsError()) return tl::unexpected(syntax_error(source_, parsed.Offset(), expectation_of(parsed.Code())));
    // The parser takes a zero byte for the end. Gateways written in C often send one there.
    if (source_.find_first_not_of('\0', stream.Tell()) != std::string_view::npos) {
        return tl::unexpected(syntax_error(source_, stream.Tell(), "the end of the text"));
    }
    return {};
}

std::size_t JsonTree::line_of(const JsonValue& value) const {
    if (line_starts_.empty()) {
        line_starts_.push_back(0);
        for (std::uint32_t offset = 1; offset < source_.size(); ++offset) {
            if (source_[offset - 1] == '\n') line_starts_.push_back(offset);
        }
    }
    return line_starts_.size() == 1 ? 0 : std::ranges::upper_bound(line_starts_, value.offset) - line_starts_.begin();
}

}  // namespace takt
