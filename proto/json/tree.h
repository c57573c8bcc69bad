#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "proto/values/result.h"

namespace takt {

/// One value of a JsonTree. Values lie in one array, each followed by those inside it.
struct JsonValue {
    enum class Kind : std::uint8_t { kNull, kBoolean, kNumber, kString, kArray, kObject };

    class Iterator {
    public:
        explicit Iterator(const JsonValue* at) : at_(at) {}
        const JsonValue& operator*() const { return *at_; }
        void operator++() { at_ += at_->extent; }
        bool operator==(const Iterator&) const = default;

    private:
        const JsonValue* at_;
    };

    /// The elements of an array, or the members of an object in their order, repeated keys included.
    [[nodiscard]] Iterator begin() const { return Iterator(this + 1); }
    [[nodiscard]] Iterator end() const { return Iterator(this + extent); }

    /// The first member with this key, or null.
    [[nodiscard]] const JsonValue* find(std::string_view name) const;

    [[nodiscard]] bool is_text() const { return kind == Kind::kString || kind == Kind::kNumber; }

    /// Empty unless the value is a member of an object.
    std::string_view key;
    /// A string's contents, which may not be UTF-8, or a number or boolean as it was typed.
    std::string_view text;
    /// This value and all those inside it.
    std::uint32_t extent = 1;
    /// Where in the source it stands, in bytes.
    std::uint32_t offset = 0;
    Kind kind = Kind::kNull;
};

/// Parsed JSON that keeps what RapidJSON's own document loses: the spelling of numbers, and positions.
class JsonTree {
public:
    static constexpr std::size_t kDeepest = 32;
    static constexpr std::size_t kMostBytes = std::size_t{256} << 20;
    static constexpr std::size_t kMostValues = 16'000'000;

    /// `source` must outlive the tree.
    explicit JsonTree(std::string_view source, std::size_t most_values = kMostValues);
    ~JsonTree() = default;
    JsonTree(const JsonTree&) = delete;
    JsonTree& operator=(const JsonTree&) = delete;

    /// A syntax error, with its line and column. The tree then holds what came before it.
    [[nodiscard]] const Result<>& syntax() const { return syntax_; }

    [[nodiscard]] const JsonValue& root() const { return values_.front(); }

    /// Counted from 1; 0 if the source is a single line.
    [[nodiscard]] std::size_t line_of(const JsonValue& value) const;

private:
    Result<> parse(std::size_t most_values);

    std::string_view source_;
    /// A copy of the source, in which strings are unescaped in place.
    std::string buffer_;
    std::vector<JsonValue> values_;
    /// Found when first asked for.
    mutable std::vector<std::uint32_t> line_starts_;
    Result<> syntax_;
};

}  // namespace takt
