#include "storage/sheets/cell_reader.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "proto/values/text.h"
#include "storage/sheets/words.h"

namespace takt::sheets {
namespace {

constexpr std::string_view kSpreadsheetErrors =
    "#N/A|#REF!|#VALUE!|#DIV/0!|#NAME?|#NUM!|#NULL!|#SPILL!|#N/D|#VALOR!|#NOME?|#NÚM!|#NULO!";
constexpr std::string_view kWordsForNothing = "-|--|n/a|na|n/d|null|none|00.00.0000|00/00/0000|0000-00-00";
constexpr std::string_view kWordsForPieces =
    "pc|pcs|piece|pieces|unit|units|ea|un|und|unid|unidade|unidades|peca|pecas";

/// The years 2000 to 2099. Other numbers in a column of dates are more likely a mistake.
constexpr double kFirstLikelySerialDay = 36'526;
constexpr double kLastLikelySerialDay = 73'050;

// As in 1.23457E+11, which is what a spreadsheet makes of a long number.
bool is_rounded_number(std::string_view text) {
    return text.find("E+") != std::string_view::npos && text.find_first_of(".,") == 1 &&
           (read_number(plain(text), DecimalMark::kPoint) || read_number(plain(text), DecimalMark::kComma));
}

bool reads_as_number(const std::string& digits) {
    return read_number(digits, DecimalMark::kPoint) || read_number(digits, DecimalMark::kComma);
}

// "1h30", "1,5 h 10 min" or "1:30" in a column of hours, respelled for parse_duration.
std::string compound_duration(std::string text, Seconds unit) {
    std::ranges::replace(text, ',', '.');
    if (std::ranges::count(text, ':') == 1 && unit == kHour) return text + ":00";
    if (std::ranges::count(text, ':') == 1 && unit == kMinute) {
        return text.replace(text.find(':'), 1, "m") + "s";
    }
    const std::size_t hours = text.find('h');
    return hours != std::string::npos && is_digits(trim(text.substr(hours + 1))) ? text + "m" : text;
}

}  // namespace

CellReader::CellReader(const Table& table, const Row& row, const Column* column, Findings& findings)
    : table_(table),
      row_(row),
      column_(column),
      cell_(row.at(column == nullptr ? std::numeric_limits<std::uint32_t>::max() : column->position)),
      findings_(findings) {}

bool CellReader::has_value() const {
    if (cell_.kind == Cell::Kind::kError && raw().starts_with('=')) {
        refuse("the formula {} was saved without its value; open the workbook and save it again", quote(raw()));
    } else if (cell_.kind == Cell::Kind::kError || is_among(raw(), kSpreadsheetErrors)) {
        refuse("{} is a spreadsheet's error; expected a value", quote(raw()));
    } else {
        return !is_empty();
    }
    return false;
}

std::string CellReader::text() const {
    if (!has_value()) return {};
    if (column_->field->type == FieldSpec::Type::kId && is_rounded_number(raw())) {
        refuse("{} is a long id that a spreadsheet has rounded; format the column as text and enter it again",
               quote(raw()));
        return {};
    }
    return raw();
}

std::string CellReader::required_text() const {
    if (is_empty()) refuse("empty; expected the {}", column_->field->key);
    return text();
}

std::vector<std::string> CellReader::list() const {
    if (!has_value() || raw() == "-") return {};
    const std::vector<std::string_view> items = split(raw(), ",;|\n");
    return {items.begin(), items.end()};
}

std::optional<bool> CellReader::flag() const {
    if (!has_value()) return std::nullopt;
    const std::string word = key_of(raw());
    if (is_among(word, "yes|y|true|1|x|sim|s|verdadeiro")) return true;
    if (is_among(word, "no|n|false|0|nao|falso") || raw() == "-") return false;
    return refuse("{} is not a yes or a no; expected one of them, or an empty cell", quote(raw()));
}

std::optional<double> CellReader::amount(const std::string& digits) const {
    const std::optional<double> point = read_number(digits, DecimalMark::kPoint);
    const std::optional<double> comma = read_number(digits, DecimalMark::kComma);
    if (!point && !comma) return refuse("{} is not a number; expected one such as 12 or 0.5", quote(raw()));
    if (cell_.kind == Cell::Kind::kNumber || point == comma) return point;
    if (!column_->decimal) {
        findings_.error(
            place(),
            fmt::format(
                "{} is {} with a decimal point and {} with a decimal comma, and nothing in the file tells which",
                quote(raw()), point.value_or(0), comma.value_or(0)),
            {"decimal", {"point", "comma"}});
        return std::nullopt;
    }
    const bool has_point = column_->decimal == DecimalMark::kPoint;
    const std::optional<double> value = has_point ? point : comma;
    if (!value) {
        return refuse("{} does not fit the column's decimal {}; expected one such as {}", quote(raw()),
                      has_point ? "point" : "comma", has_point ? "1,234.5" : "1.234,5");
    }
    if (column_->decimal_is_assumed) {
        warn("decimal", fmt::format("{} is taken as {}, since commas separate the file; --decimal comma makes it {}",
                                    quote(raw()), *value, comma.value_or(0)));
    }
    return value;
}

std::optional<double> CellReader::number() const {
    if (!has_value()) return std::nullopt;
    const std::string& unit = column_->unit;
    if (unit.find("000") != std::string::npos || is_among(unit, "k|thousand|thousands|mil|milhares|milheiros")) {
        return refuse("{} is in {}; expected the whole amount, and no multiple in the header", quote(raw()),
                      quote(unit));
    }
    const Measure measure = split_measure(raw());
    const bool unit_fits =
        measure.unit.empty() || measure.unit == unit ||
        (is_among(key_of(measure.unit), kWordsForPieces) && (unit.empty() || is_among(unit, kWordsForPieces)));
    return amount(unit_fits ? measure.number : "");
}

std::optional<double> CellReader::seconds_per_piece(const Measure& measure) const {
    const std::string& unit = measure.unit.empty() ? column_->unit : measure.unit;
    const std::vector<std::string> words = words_of(unit);
    const std::optional<Seconds> period = words.empty() ? std::nullopt : unit_of_time(words.back());
    if (!period) return refuse(R"-({} has no unit; expected one in the header, as in "rate (pcs/h)")-", quote(raw()));
    const std::optional<double> rate = amount(measure.number);
    if (rate && *rate <= 0) return refuse("{} is not positive; expected a rate above 0", quote(raw()));
    // Rounded down, so that an hour's output does not take an hour and a second.
    return rate ? std::optional(std::floor(*period * 1e9 / *rate) / 1e9) : std::nullopt;
}

std::optional<google::protobuf::Duration> CellReader::duration() const {
    if (!has_value() || plain(raw()) == "-") return std::nullopt;
    const Measure measure = split_measure(raw());
    const std::string& unit = measure.unit.empty() ? column_->unit : measure.unit;
    const std::size_t slash = unit.find('/');
    const bool is_per_piece = slash == std::string::npos || is_among(key_of(unit.substr(slash)), kWordsForPieces);
    const Seconds length = is_per_piece ? unit_of_time(trim(unit.substr(0, slash))).value_or(0) : 0;
    std::string spelled;
    if (column_->field->type == FieldSpec::Type::kRate) {
        const std::optional<double> seconds = seconds_per_piece(measure);
        if (!seconds) return std::nullopt;
        spelled = fmt::format("{:.9f}", *seconds);
    } else if (reads_as_number(measure.number) && (length > 0 || measure.unit.empty())) {
        if (length == 0 && !unit.empty())
            return refuse("{} is in the unknown unit {}; expected s, min, h or d", quote(raw()), quote(unit));
        const std::optional<double> count = amount(measure.number);
        if (!count) return std::nullopt;
        if (*count < 0) return refuse("{} is negative; expected a duration of 0 or more", quote(raw()));
        if (length == 0 && *count > 0) {
            warn("unit", fmt::format(R"-({} is taken as seconds; another unit goes in the header, as in "(min)")-",
                                     quote(raw())));
        }
        // To the microsecond, so that 0.166666666667 h is ten minutes and not a hair more.
        spelled = fmt::format("{:.6f}", std::abs(*count) * std::max<Seconds>(length, 1));
    } else {
        spelled = compound_duration(plain(raw()), length);
    }
    if (const auto span = parse_duration(spelled)) return *span;
    return refuse(R"({} is not a duration; expected one such as 15, "15 min", "1h30m" or "01:30:00")", quote(raw()));
}

std::optional<std::string> CellReader::iso_instant() const {
    std::optional<std::string> day_first = date_to_iso(raw(), DateOrder::kDayFirst);
    const std::optional<std::string> month_first = date_to_iso(raw(), DateOrder::kMonthFirst);
    if (!day_first && !month_first) {
        std::string digits = raw();
        std::ranges::replace(digits, ',', '.');
        const double days = parse_number(digits).value_or(0);
        if (days < kFirstLikelySerialDay || days > kLastLikelySerialDay) {
            return refuse(
                R"({} is not a date; expected one such as "2027-03-25", "25/03/2027 14:30" or "Mar 25, 2027")",
                quote(raw()));
        }
        std::string date = serial_to_iso(days, table_.sheet->counts_from_1904, false);
        warn("serial", fmt::format("{} is taken as a spreadsheet's day number, which is {}", quote(raw()), date));
        return date;
    }
    if (day_first == month_first) return day_first;
    if (!column_->dates) {
        findings_.error(
            place(),
            fmt::format("{} is {} with the day first and {} with the month first, and nothing in the file tells which",
                        quote(raw()), day_first.value_or(""), month_first.value_or("")),
            {"dates", {"day-first", "month-first"}});
        return std::nullopt;
    }
    const bool is_day_first = column_->dates == DateOrder::kDayFirst;
    if (const auto& date = is_day_first ? day_first : month_first) return date;
    return refuse("{} does not fit the column; expected the {} first", quote(raw()), is_day_first ? "day" : "month");
}

std::optional<Time> CellReader::instant(const Zone& zone, BareDate bare_date) const {
    if (!has_value() || is_among(plain(raw()), kWordsForNothing)) return std::nullopt;
    const std::optional<std::string> iso = iso_instant();
    if (!iso) return std::nullopt;
    const Result<Time> time = parse_instant(*iso, column_->unit == "utc" ? Zone() : zone, bare_date);
    return time ? std::optional(*time) : refuse("{}", time.error().message);
}

}  // namespace takt::sheets
