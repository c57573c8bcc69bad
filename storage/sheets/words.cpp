#include "storage/sheets/words.h"

#include <algorithm>
#include <array>
#include <utility>

#include "proto/values/text.h"

namespace takt::sheets {
namespace {

/// The letters under U+00C0 to U+00DF, which also serve U+00E0 to U+00FF.
constexpr std::string_view kLatinBaseLetters = "aaaaaaaceeeeiiiidnoooooxouuuuyts";

constexpr auto kLookalikes = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"\u00A0", " "},
    {"\u2009", " "},
    {"\u202F", " "},
    {"\u3000", " "},
    {"\u2013", "-"},
    {"\u2014", "-"},
    {"\u2212", "-"},
    {"\u2019", "'"},
    {"\u2192", ">"},
    {"\u00BA", ""},
    {"\u00AA", ""},
    {"\u00B0", ""},
    {"\u200B", ""},
    {"\uFEFF", ""},
});

// Appends the ASCII for the first character, or else its first byte, and returns the bytes used.
std::size_t append_as_ascii(std::string_view text, std::string& ascii) {
    const auto byte = [text](std::size_t i) { return i < text.size() ? static_cast<unsigned char>(text[i]) : 0; };
    if (byte(0) == 0xC3 && byte(1) != 0) {
        const char letter = kLatinBaseLetters[byte(1) % 32];
        ascii += byte(1) < 0xA0 ? static_cast<char>(letter - 'a' + 'A') : letter;
        return 2;
    }
    const bool is_combining_accent = byte(0) == 0xCC && byte(1) != 0;
    if (is_combining_accent) return 2;
    const int full_width = (byte(1) - 0xBC) * 64 + byte(2) - 0x80 + ' ';
    if (byte(0) == 0xEF && full_width > ' ' && full_width <= '~' && byte(2) != 0) {
        ascii += static_cast<char>(full_width);
        return 3;
    }
    for (const auto& [lookalike, replacement] : kLookalikes) {
        if (byte(0) < 0x80 || !text.starts_with(lookalike)) continue;
        ascii += replacement;
        return lookalike.size();
    }
    ascii += text.front();
    return 1;
}

std::string as_ascii(std::string_view text) {
    std::string ascii;
    while (!text.empty()) text.remove_prefix(append_as_ascii(text, ascii));
    return ascii;
}

}  // namespace

std::string plain(std::string_view text) { return to_lower(trim(as_ascii(text))); }

std::vector<std::string> words_of(std::string_view text) {
    const auto is_lower = [](char c) { return c >= 'a' && c <= 'z'; };
    const auto is_upper = [](char c) { return c >= 'A' && c <= 'Z'; };
    std::string spaced;
    for (const char c : as_ascii(text)) {
        if (is_upper(c) && !spaced.empty() && is_lower(spaced.back())) spaced += ' ';
        const bool is_in_word = is_lower(c) || is_upper(c) || (c >= '0' && c <= '9') || (c & 0x80) != 0;
        spaced += is_in_word ? c : ' ';
    }
    std::vector<std::string> words;
    spaced = to_lower(spaced);
    for (const std::string_view word : split(spaced, " ")) {
        if (words.empty() || !is_among(word, "de|da|do|em|in")) words.emplace_back(word);
    }
    return words;
}

std::string key_of(std::string_view text) {
    std::string key;
    for (const std::string& word : words_of(text)) key += word;
    return key;
}

std::vector<std::string_view> split(std::string_view text, std::string_view separators) {
    std::vector<std::string_view> pieces;
    while (!text.empty()) {
        const std::size_t end = std::min(text.find_first_of(separators), text.size());
        if (const std::string_view piece = trim(text.substr(0, end)); !piece.empty()) pieces.push_back(piece);
        text.remove_prefix(std::min(end + 1, text.size()));
    }
    return pieces;
}

bool is_among(std::string_view word, std::string_view list) {
    for (std::size_t start = 0; start < list.size();) {
        const std::size_t end = std::min(list.find('|', start), list.size());
        if (list.substr(start, end - start) == word) return true;
        start = end + 1;
    }
    return false;
}

bool says_total(std::string_view text) {
    return text.size() < 16 && is_among(key_of(text), "total|totals|grandtotal|subtotal|sum|totais|totalgeral|soma");
}

bool is_digits(std::string_view text) {
    return !text.empty() && text.find_first_not_of("0123456789") == std::string_view::npos;
}

Heading split_heading(std::string_view text) {
    text = trim(text);
    for (const auto& [open, close] :
         {std::pair<std::string_view, std::string_view>{"(", ")"}, {"[", "]"}, {"（", "）"}}) {
        const std::size_t start = text.rfind(open);
        if (start == std::string_view::npos || !text.ends_with(close)) continue;
        text.remove_suffix(close.size());
        return {std::string(trim(text.substr(0, start))), plain(text.substr(start + open.size()))};
    }
    return {std::string(text), ""};
}

}  // namespace takt::sheets
