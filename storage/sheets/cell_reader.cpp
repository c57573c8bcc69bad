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
/// No efficiency is above 500%, and none is below 5%.
constexpr double kLargestFraction = 5;
/// The separators of a list that one id may hold.
constexpr std::size_t kMostSeparatorsInId = 8;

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

// "12 min" and "100 pcs" for "12 min/100 pcs".
std::pair<std::string, std::string> split_ratio(std::string_view text) {
    const std::string ratio = with_slash_for_per(text);
    const std::size_t slash = std::min(ratio.find('/'), ratio.size());
    return {std::string(trim(ratio.substr(0, slash))),
            std::string(trim(ratio.substr(std::min(slash + 1, ratio.size()))))};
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
    return cell_.shown.empty() ? raw() : cell_.shown;
}

std::string CellReader::required_text() const {
    if (is_empty()) refuse("empty; expected the {}", column_->field->key);
    return text();
}

std::vector<std::string> CellReader::list(const std::function<bool(const std::string&)>& is_id) const {
    if (!has_value() || raw() == "-") return {};
    if (!cell_.shown.empty() && is_id(cell_.shown)) return {cell_.shown};
    const std::vector<std::string_view> pieces = split(raw(), ",;|\n");
    std::vector<std::string> items;
    for (std::size_t first = 0, last = 0; first < pieces.size(); first = last + 1) {
        const auto joined = [&] {
            return std::string(pieces[first].data(), pieces[last].data() + pieces[last].size());
        };
        last = std::min(first + kMostSeparatorsInId, pieces.size() - 1);
        while (last > first && !is_id(joined())) --last;
        items.push_back(joined());
    }
    return items;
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
        warn("decimal",
             fmt::format("{} is taken as {}, since commas separate the file; with a decimal comma it is {}",
                         quote(raw()), *value, comma.value_or(0)),
             {"decimal", {"point", "comma"}});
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
    const bool unit_fits = measure.unit.empty() || measure.unit == unit ||
                           (says_pieces(key_of(measure.unit)) && (unit.empty() || says_pieces(unit)));
    return amount(unit_fits ? measure.number : "");
}

std::optional<double> CellReader::seconds_per_piece(const Measure& measure) const {
    const std::string& unit = measure.unit.empty() ? column_->unit : measure.unit;
    const std::vector<std::string> words = words_of(unit);
    const std::optional<Seconds> period = words.empty() ? std::nullopt : unit_of_time(words.back());
    if (!period) return refuse(R"-({} has no unit; expected one in the header, as in "rate (pcs/h)")-", quote(raw()));
    if (unit.find_first_of("0123456789") != std::string::npos)
        return refuse("{} is in {}; expected pieces in one unit of time", quote(raw()), quote(unit));
    const std::optional<double> rate = amount(measure.number);
    if (rate && *rate <= 0) return refuse("{} is not positive; expected a rate above 0", quote(raw()));
    return rate ? std::optional(*period / *rate) : std::nullopt;
}

std::optional<double> CellReader::share() const {
    if (!has_value() || raw() == "-") return std::nullopt;
    Measure measure = split_measure(cell_.shown.ends_with('%') ? cell_.shown : raw());
    std::ranges::replace(measure.number, ',', '.');
    const Result<double> number = parse_number(measure.number);
    if (!number || (!measure.unit.empty() && measure.unit != "%"))
        return refuse("{} is not a share; expected one such as 85% or 0.85", quote(raw()));
    const bool is_percent = measure.unit == "%" || column_->field->key == "scrap" || *number > kLargestFraction;
    const double share = is_percent ? parse_number(fmt::format("{:.15G}", *number / 100)).value_or(0) : *number;
    if (measure.unit.empty() && is_percent != (column_->unit == "%")) {
        warn(is_percent ? "percent" : "fraction", fmt::format("{} is taken as {:.6G}%", quote(raw()), 100 * share));
    }
    return share;
}

double CellReader::base_quantity() const {
    const CellReader base(table_, row_, table_.find("base_quantity"), findings_);
    if (base.has_column() && base.is_empty())
        base.warn("empty", "empty, so the row is for one piece, and any other such row too");
    const double quantity = base.number().value_or(1);
    if (quantity > 0) return quantity;
    base.refuse("{} is not positive; expected the quantity that the row is for", quote(base.raw()));
    return 1;
}

std::string CellReader::unit_of_duration() const {
    const std::string_view key = column_->field->key;
    if (!column_->unit.empty() && !column_->unit.starts_with('/')) return column_->unit;
    const Column* units = key == "setup" ? table_.find("setup_unit") : nullptr;
    if (units == nullptr && is_among(key, "setup|time|time_per_unit")) units = table_.find("time_unit");
    return (units == nullptr ? "" : row_.at(units->position).text) + column_->unit;
}

std::optional<std::string> CellReader::spelled_duration(const std::string& text, const std::string& column_unit) const {
    const Measure measure = split_measure(text);
    const std::string& unit = measure.unit.empty() ? column_unit : measure.unit;
    const Seconds length = unit_of_time(unit).value_or(0);
    if (!reads_as_number(measure.number) || (length == 0 && !measure.unit.empty()))
        return compound_duration(text, length);
    if (length == 0 && !unit.empty())
        return refuse("{} is in the unknown unit {}; expected s, min, h or d", quote(raw()), quote(unit));
    const std::optional<double> count = amount(measure.number);
    if (!count) return std::nullopt;
    if (*count < 0) return refuse("{} is negative; expected a duration of 0 or more", quote(raw()));
    if (length == 0 && *count > 0) {
        warn("unit", fmt::format(R"-({} is taken as {}; another unit goes in the header, as in "(h)")-", quote(raw()),
                                 column_->assumes_minutes ? "minutes" : "seconds"));
    }
    const Seconds factor = length == 0 ? (column_->assumes_minutes ? kMinute : 1) : length;
    // Larger units to the microsecond, so that 0.166666666667 h is ten minutes and not a hair more.
    return fmt::format("{:.{}f}", std::abs(*count) * factor, factor > 1 ? 6 : 9);
}

std::optional<google::protobuf::Duration> CellReader::duration() const {
    if (!has_value() || plain(raw()) == "-") return std::nullopt;
    if (column_->field->type == FieldSpec::Type::kRate) {
        const std::optional<double> seconds = seconds_per_piece(split_measure(raw()));
        return seconds ? duration_of_piece(*seconds) : std::nullopt;
    }
    const auto [text, own_pieces] = split_ratio(raw());
    const auto [unit, column_pieces] = split_ratio(unit_of_duration());
    const std::string& below = own_pieces.empty() ? column_pieces : own_pieces;
    const bool is_per_unit = column_->field->key == "time_per_unit";
    if (!below.empty() && (is_per_unit ? !count_of_pieces(below) : !says_lot(below))) {
        return refuse("{} is a time per {}; expected one {}", quote(raw()), quote(below),
                      is_per_unit ? "per piece, or per so many pieces" : "for the whole lot");
    }
    const std::optional<std::string> spelled = spelled_duration(text, unit);
    if (!spelled) return std::nullopt;
    const Result<google::protobuf::Duration> span = parse_duration(*spelled);
    if (!span)
        return refuse(R"({} is not a duration; expected one such as 15, "15 min", "1h30m" or "01:30:00")",
                      quote(raw()));
    double pieces = is_per_unit ? count_of_pieces(below).value_or(1) : 1;
    if (is_per_unit && pieces == 1) pieces = base_quantity();
    return pieces == 1 ? *span : duration_of_piece((span->seconds() + span->nanos() / 1e9) / pieces);
}

std::optional<google::protobuf::Duration> CellReader::duration_of_piece(double seconds) const {
    // Rounded down, so that an hour's output does not take an hour and a second. The hair is binary arithmetic's.
    const auto span = parse_duration(fmt::format("{:.9f}", std::floor(seconds * 1e9 + 1e-3) / 1e9));
    return span ? std::optional(*span) : refuse("{} makes a piece take too long; expected a real time", quote(raw()));
}

std::optional<std::string> CellReader::iso_instant() const {
    std::optional<std::string> day_first = date_to_iso(raw(), DateOrder::kDayFirst);
    const std::optional<std::string> month_first = date_to_iso(raw(), DateOrder::kMonthFirst);
    if (!day_first && !month_first) {
        const std::optional<double> days = likely_serial_day(raw());
        if (!days) {
            return refuse(
                R"({} is not a date; expected one such as "2027-03-25", "25/03/2027 14:30" or "Mar 25, 2027")",
                quote(raw()));
        }
        std::string date = serial_to_iso(*days, table_.sheet->counts_from_1904, false);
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
    std::optional<std::string> iso = iso_instant();
    if (!iso) return std::nullopt;
    if (*iso < "1970" || iso->starts_with("9999")) {
        warn("no date", fmt::format("{} is taken as no date, here and in any other such row", quote(raw())));
        return std::nullopt;
    }
    if (table_.spec->holds_orders() && bare_date == BareDate::kEndOfDay && iso->ends_with(kAtMidnight)) {
        if (column_->holds_days) iso->resize(iso->size() - kAtMidnight.size());
        warn("midnight",
             fmt::format(fmt::runtime(column_->holds_days
                                          ? "{} is taken as the end of that day, since the column has no other times"
                                          : "{} is taken as the start of that day, since the column has other times"),
                         quote(raw())));
    }
    const Result<Time> time = parse_instant(*iso, column_->unit == "utc" ? Zone() : zone, bare_date);
    return time ? std::optional(*time) : refuse("{}", time.error().message);
}

std::string CellReader::day() const {
    const std::string iso = has_value() ? iso_instant().value_or("") : "";
    return iso.substr(0, iso.find(' '));
}

}  // namespace takt::sheets
