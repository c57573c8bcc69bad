#include "proto/values/text.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

namespace takt {
namespace {

constexpr std::size_t kLongestQuote = 80;
constexpr std::size_t kMostNamesListed = 16;

struct CodePoint {
    char32_t value = 0;
    /// In bytes; 0 if the text does not begin with a valid character.
    std::size_t size = 0;
};

CodePoint first_code_point(std::string_view text) {
    const auto lead = static_cast<unsigned char>(text.front());
    if (lead < 0x80) return {lead, 1};
    const std::size_t size = 2 + (lead >= 0xE0 ? 1 : 0) + (lead >= 0xF0 ? 1 : 0);
    if (lead < 0xC2 || lead > 0xF4 || text.size() < size) return {};
    char32_t value = lead & (0x7FU >> size);
    for (const char byte : text.substr(1, size - 1)) {
        if ((byte & 0xC0) != 0x80) return {};
        value = value << 6 | (byte & 0x3F);
    }
    constexpr std::array<char32_t, 5> kSmallest{0, 0, 0x80, 0x800, 0x10000};
    if (value < kSmallest[size] || value > 0x10FFFF || (value >= 0xD800 && value <= 0xDFFF)) return {};
    return {value, size};
}

// Besides C0 and C1: line separators, and the marks that reverse the direction of what follows.
bool is_control(char32_t c) {
    return c < 0x20 || (c >= 0x7F && c < 0xA0) || (c >= 0x2028 && c <= 0x202E) || (c >= 0x2066 && c <= 0x2069);
}

std::size_t columns_of(char32_t c) {
    constexpr std::array<std::pair<char32_t, char32_t>, 8> kWide{{{0x1100, 0x115F},
                                                                  {0x2E80, 0xA4CF},
                                                                  {0xAC00, 0xD7A3},
                                                                  {0xF900, 0xFAFF},
                                                                  {0xFF00, 0xFF60},
                                                                  {0xFFE0, 0xFFE6},
                                                                  {0x1F300, 0x1FAFF},
                                                                  {0x20000, 0x3FFFD}}};
    if (c < 0x300) return 1;
    if (c < 0x370 || (c >= 0x200B && c <= 0x200F) || (c >= 0xFE00 && c <= 0xFE0F)) return 0;
    return std::ranges::any_of(kWide, [c](auto range) { return c >= range.first && c <= range.second; }) ? 2 : 1;
}

// Two neighbours swapped count as one edit, since that is how people mistype.
std::size_t edit_distance(std::string_view from, std::string_view to) {
    std::vector<std::size_t> row(to.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    std::vector<std::size_t> above = row;
    std::vector<std::size_t> two_above = row;
    for (std::size_t i = 1; i <= from.size(); ++i) {
        two_above.swap(above);
        above.swap(row);
        row[0] = i;
        for (std::size_t j = 1; j <= to.size(); ++j) {
            row[j] = std::min({above[j] + 1, row[j - 1] + 1, above[j - 1] + (from[i - 1] == to[j - 1] ? 0 : 1)});
            const bool swapped = i > 1 && j > 1 && from[i - 1] == to[j - 2] && from[i - 2] == to[j - 1];
            if (swapped) row[j] = std::min(row[j], two_above[j - 2] + 1);
        }
    }
    return row.back();
}

}  // namespace

bool is_utf8(std::string_view text) {
    while (!text.empty()) {
        const std::size_t size = first_code_point(text).size;
        if (size == 0) return false;
        text.remove_prefix(size);
    }
    return true;
}

std::string printable(std::string_view text) {
    std::string shown;
    while (!text.empty()) {
        const auto [value, size] = first_code_point(text);
        if (size > 0 && !is_control(value)) {
            shown += text.substr(0, size);
        } else if (value == '\n' || value == '\t') {
            shown += value == '\n' ? "\\n" : "\\t";
        } else if (size > 1) {
            shown += fmt::format("\\u{:04x}", static_cast<unsigned>(value));
        } else {
            shown += fmt::format("\\x{:02x}", static_cast<unsigned char>(text.front()));
        }
        text.remove_prefix(std::max<std::size_t>(size, 1));
    }
    return shown;
}

std::string quote(std::string_view text) {
    std::size_t kept = 0;
    while (kept < std::min(text.size(), kLongestQuote)) {
        kept += std::max<std::size_t>(first_code_point(text.substr(kept)).size, 1);
    }
    return fmt::format("\"{}{}\"", printable(text.substr(0, kept)), kept < text.size() ? "..." : "");
}

std::size_t display_width(std::string_view text) {
    std::size_t width = 0;
    while (!text.empty()) {
        const CodePoint next = first_code_point(text);
        width += columns_of(next.value);
        text.remove_prefix(std::max<std::size_t>(next.size, 1));
    }
    return width;
}

std::string_view trim(std::string_view text) {
    for (std::size_t before = 0; before != text.size();) {
        before = text.size();
        for (const std::string_view space : {" ", "\t", "\r", "\n", "\xC2\xA0"}) {
            if (text.starts_with(space)) text.remove_prefix(space.size());
            if (text.ends_with(space)) text.remove_suffix(space.size());
        }
    }
    return text;
}

std::string to_lower(std::string_view text) {
    std::string lower(text);
    for (char& c : lower) {
        if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
    }
    return lower;
}

std::string suggest(std::string_view unknown, const std::vector<std::string_view>& known, std::size_t others) {
    if (known.empty()) return "there are none";
    const std::string typed = to_lower(unknown.substr(0, kLongestQuote));
    std::string_view nearest;
    std::size_t least = std::string::npos;
    for (const std::string_view name : known) {
        const std::string candidate = to_lower(name.substr(0, kLongestQuote));
        std::size_t distance = edit_distance(typed, candidate);
        const bool is_part = typed.find(candidate) != std::string::npos || candidate.find(typed) != std::string::npos;
        if (is_part && std::min(typed.size(), candidate.size()) >= 3) distance = std::min<std::size_t>(distance, 2);
        if (distance < least) {
            least = distance;
            nearest = name;
        }
    }
    if (least <= (typed.size() + 1) / 3 || (least <= 2 && typed.size() >= 3)) {
        return fmt::format("did you mean {}?", quote(nearest));
    }
    std::string list;
    for (std::size_t i = 0; i < std::min(known.size(), kMostNamesListed); ++i) {
        list += (i == 0 ? "" : ", ") + quote(known[i]);
    }
    const std::size_t unlisted = others + known.size() - std::min(known.size(), kMostNamesListed);
    if (unlisted > 0) list += fmt::format(" and {} more", unlisted);
    return known.size() + others == 1 ? "expected " + list
                                      : fmt::format("expected one of {} (the nearest is {})", list, quote(nearest));
}

}  // namespace takt
