#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "proto/values/time.h"

namespace takt::sheets {

enum class DecimalMark { kPoint, kComma };

/// A plain number whose thousands may be set off by the other mark, by spaces or by apostrophes. Groups must be of
/// three digits, so "1,5" has only one reading, while "1,500" has two.
std::optional<double> read_number(std::string_view text, DecimalMark mark);

/// A cell as a number and the word after it: "1,5" and "h" for "1,5 h". Both are plain.
struct Measure {
    std::string number;
    std::string unit;
};
Measure split_measure(std::string_view text);

/// The length of a plain unit of time in English or Portuguese, such as "min" or "horas".
std::optional<Seconds> unit_of_time(std::string_view unit);

/// Whether a plain word is one such as "pcs" or "unidades".
bool says_pieces(std::string_view word);

/// Whether it is one such as "lot" or "batch".
bool says_lot(std::string_view text);

/// 100 for "100 pcs" or "100", and 1 for "piece".
std::optional<double> count_of_pieces(std::string_view text);

/// Plain, and "min/100 pcs" for "Min per 100 pcs".
std::string with_slash_for_per(std::string_view text);

}  // namespace takt::sheets
