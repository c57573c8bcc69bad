#include "storage/sheets/cell_format.h"

#include <cmath>

#include "proto/values/text.h"
#include "storage/sheets/dates.h"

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

}  // namespace

CellFormat CellFormat::of(int id, std::string_view code) {
    if (code.empty()) {
        // ECMA-376 part 1, 18.8.30. Those from 27 to 36 and from 50 are East Asian.
        const auto within = [id](int first, int last) { return id >= first && id <= last; };
        return {.shows_date = within(14, 17) || id == 22 || within(27, 31) || id == 36 || within(50, 58),
                .shows_time = within(18, 22) || within(32, 35) || within(45, 47)};
    }
    const std::string symbols = format_symbols(code);
    if (symbols.find_first_not_of('0') == std::string::npos)
        return {.least_digits = std::min<std::size_t>(symbols.size(), 64)};
    return {.shows_date = symbols.find_first_of("yd") != std::string::npos,
            .shows_time = symbols.find_first_of("hs") != std::string::npos};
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
    return {.kind = Cell::Kind::kNumber,
            .text = fmt::format("{:0{}.15G}", number, std::max<std::size_t>(least_digits, 1))};
}

}  // namespace takt::sheets
