#include "storage/sheets/numbers.h"

#include "proto/values/parse.h"
#include "proto/values/text.h"
#include "storage/sheets/words.h"

namespace takt::sheets {
namespace {

std::optional<std::string> without_thousands_marks(std::string_view whole, char mark) {
    const std::size_t first = whole.find_first_not_of("0123456789");
    if (first == std::string_view::npos) return std::string(whole);
    const char used = whole[first];
    if (first == 0 || first > 3 || whole.front() == '0' || (used != mark && used != ' ' && used != '\'')) return {};
    std::string digits(whole.substr(0, first));
    for (whole.remove_prefix(first); !whole.empty(); whole.remove_prefix(4)) {
        if (whole.size() < 4 || whole.front() != used || !is_digits(whole.substr(1, 3))) return {};
        digits += whole.substr(1, 3);
    }
    return digits;
}

}  // namespace

std::optional<double> read_number(std::string_view text, DecimalMark mark) {
    const std::string_view sign = text.substr(0, text.find_first_of("+-") == 0 ? 1 : 0);
    text.remove_prefix(sign.size());
    const std::string_view exponent = text.substr(std::min(text.find('e'), text.size()));
    text.remove_suffix(exponent.size());
    const std::size_t point = std::min(text.find(mark == DecimalMark::kPoint ? '.' : ','), text.size());
    const std::string_view fraction = text.substr(std::min(point + 1, text.size()));
    const auto whole = without_thousands_marks(text.substr(0, point), mark == DecimalMark::kPoint ? ',' : '.');
    if (!whole || (!exponent.empty() && whole->size() != point)) return std::nullopt;
    const Result<double> number = parse_number(fmt::format("{}{}.{}{}", sign, *whole, fraction, exponent));
    return number ? std::optional(*number) : std::nullopt;
}

Measure split_measure(std::string_view text) {
    const std::string whole = plain(text);
    const std::size_t end = whole.find_last_of("0123456789") + 1;
    return {whole.substr(0, end), std::string(trim(whole.substr(end)))};
}

bool says_pieces(std::string_view word) {
    return is_among(word, "pc|pcs|piece|pieces|part|parts|unit|units|ea|each|un|und|unid|unidade|unidades|peca|pecas");
}

bool says_lot(std::string_view text) { return is_among(key_of(text), "lot|batch|order|job|lote|ordem"); }

std::optional<double> count_of_pieces(std::string_view text) {
    const Measure measure = split_measure(text);
    const std::string word = key_of(measure.unit);
    if (!says_pieces(word) && (!word.empty() || measure.number.empty())) return std::nullopt;
    if (measure.number.empty()) return 1;
    // Nobody gives a time for 1.000 of a piece.
    for (const DecimalMark mark : {DecimalMark::kPoint, DecimalMark::kComma}) {
        if (measure.number.find(mark == DecimalMark::kPoint ? '.' : ',') != std::string::npos) continue;
        if (const auto count = read_number(measure.number, mark); count && *count > 0) return count;
    }
    return std::nullopt;
}

std::string with_slash_for_per(std::string_view text) {
    std::string ratio = plain(text);
    for (const std::string_view per : {" per ", " por ", "_per_"}) {
        if (const std::size_t at = ratio.find(per); at != std::string::npos) ratio.replace(at, per.size(), "/");
    }
    return ratio;
}

std::optional<Seconds> unit_of_time(std::string_view unit) {
    if (unit.ends_with('.')) unit.remove_suffix(1);
    if (is_among(unit, "s|sec|secs|second|seconds|seg|segs|segundo|segundos")) return 1;
    if (is_among(unit, "m|min|mins|minute|minutes|minuto|minutos|mm:ss")) return kMinute;
    if (is_among(unit, "h|hr|hrs|hs|hour|hours|hora|horas|h:mm|hh:mm|h:mm:ss|hh:mm:ss")) return kHour;
    if (is_among(unit, "d|day|days|dia|dias")) return kDay;
    return std::nullopt;
}

}  // namespace takt::sheets
