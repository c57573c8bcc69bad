#include "storage/sheets/cell_format.h"

#include <algorithm>
#include <cmath>

#include "proto/values/text.h"
#include "storage/sheets/dates.h"
#include "storage/sheets/words.h"

namespace takt::sheets {
namespace {

// The first section of a format, without its literal text, colours and locales.
std::string format_symbols(std::string_view code) {
    std::string symbols;
    for (std::size_t i = 0; i < code.size() && code[i] != ';'; ++i) {
        if (code[i] == '"' || code[i] == '[') {
            const std::size_t end = std::min(code.find(code[i] == '"' ? '"' : ']', i + 1), code.size());
            const bool is_elapsed_time = code[i] == '[' && code.find_first_not_of("hHmMsS", i + 1) == end;
            if (is_elapsed_time) symbols += 'h';
            i = end;
        } else if (code[i] == '\\' || code[i] == '_' || code[i] == '*') {
            ++i;
        } else {
            symbols += code[i];
        }
    }
    return to_lower(symbols);
}

constexpr char kDigitPlace = '\x01';
constexpr char kOptionalDigitPlace = '\x02';
constexpr std::size_t kLongestPattern = 255;

// Empty unless the format is one of whole numbers, with text of its own.
std::string pattern_of(std::string_view code) {
    std::string pattern;
    bool is_quoted = false;
    for (std::size_t i = 0; i < std::min(code.size(), kLongestPattern) && (is_quoted || code[i] != ';'); ++i) {
        if (code[i] == '"') {
            is_quoted = !is_quoted;
        } else if (is_quoted || std::string_view("-/ ()").find(code[i]) != std::string_view::npos) {
            pattern += code[i];
        } else if (code[i] == '\\' && i + 1 < code.size()) {
            pattern += code[++i];
        } else if (code[i] == '0' || code[i] == '#') {
            pattern += code[i] == '0' ? kDigitPlace : kOptionalDigitPlace;
        } else {
            return {};
        }
    }
    const auto places =
        std::ranges::count_if(pattern, [](char c) { return c == kDigitPlace || c == kOptionalDigitPlace; });
    return places > 0 && places < std::ssize(trim(pattern)) && is_utf8(pattern) ? pattern : "";
}

// From the right. The first place takes all the digits that are left.
std::string set_in_pattern(std::string digits, std::string pattern) {
    const std::size_t first = std::min(pattern.find(kDigitPlace), pattern.find(kOptionalDigitPlace));
    for (std::size_t i = pattern.size(); i-- > first;) {
        if (pattern[i] != kDigitPlace && pattern[i] != kOptionalDigitPlace) continue;
        const std::size_t kept = i == first || digits.empty() ? 0 : digits.size() - 1;
        pattern.replace(i, 1, digits.empty() && pattern[i] == kDigitPlace ? "0" : digits.substr(kept));
        digits.resize(kept);
    }
    return std::string(trim(pattern));
}

}  // namespace

CellFormat CellFormat::of(int id, std::string_view code) {
    if (code.empty()) {
        // ECMA-376 part 1, 18.8.30. Those from 27 to 36 and from 50 are East Asian.
        const auto within = [id](int first, int last) { return id >= first && id <= last; };
        return {.shows_date = within(14, 17) || id == 22 || within(27, 31) || id == 36 || within(50, 58),
                .shows_time = within(18, 22) || within(32, 35) || within(45, 47),
                .shows_percent = within(9, 10)};
    }
    const std::string symbols = format_symbols(code);
    if (symbols.find_first_not_of('0') == std::string::npos)
        return {.least_digits = std::min<std::size_t>(symbols.size(), 64), .pattern = pattern_of(code)};
    return {.shows_date = symbols.find_first_of("yd") != std::string::npos,
            .shows_time = symbols.find_first_of("hs") != std::string::npos,
            .shows_percent = symbols.find('%') != std::string::npos,
            .pattern = pattern_of(code)};
}

Cell CellFormat::show(double number, bool counts_from_1904) const {
    if (number >= 0 && number < kLastSerialDay) {
        if (shows_date) return {.text = serial_to_iso(number, counts_from_1904, shows_time)};
        if (shows_time) {
            const std::int64_t milliseconds = std::llround(number * kDay * 1000);
            const Seconds seconds = milliseconds / 1000;
            return {.text = fmt::format("{:02}:{:02}:{:02}{}", seconds / kHour, seconds / kMinute % 60, seconds % 60,
                                        milliseconds % 1000 == 0 ? "" : fmt::format(".{:03}", milliseconds % 1000))};
        }
    }
    // Spreadsheets keep 15 digits; what follows is the noise of binary arithmetic.
    Cell cell{.kind = Cell::Kind::kNumber,
              .text = fmt::format("{:0{}.15G}", number, std::max<std::size_t>(least_digits, 1))};
    if (shows_percent) cell.shown = fmt::format("{:.15G}%", 100 * number);
    if (!pattern.empty() && is_digits(cell.text)) cell.shown = set_in_pattern(cell.text, pattern);
    return cell;
}

}  // namespace takt::sheets
