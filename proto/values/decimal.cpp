#include "proto/values/decimal.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>

namespace takt::decimal {
namespace {

__extension__ using Wide = __int128;

constexpr Wide kNanosPerSecond = 1'000'000'000;

/// digits / 10^places
struct Scaled {
    Wide digits = 0;
    int places = 0;
};

// Digits past the eighteenth place are far below any tolerance, and would overflow the products.
constexpr int kMostPlaces = 18;
constexpr double kLargestExact = 1e18;

Wide power_of_ten(int exponent) {
    Wide power = 1;
    for (int i = 0; i < exponent; ++i) power *= 10;
    return power;
}

Scaled scaled(double value) {
    if (value == std::floor(value)) return {static_cast<Wide>(value), 0};
    std::array<char, 400> text{};
    const char* end = std::to_chars(text.begin(), text.end(), value, std::chars_format::fixed).ptr;
    Scaled result;
    bool past_point = false;
    for (const char* at = text.data(); at != end && result.places < kMostPlaces; ++at) {
        if (*at == '.') {
            past_point = true;
        } else {
            result.digits = result.digits * 10 + (*at - '0');
            result.places += past_point ? 1 : 0;
        }
    }
    return result;
}

Wide digits_at(Scaled value, int places) { return value.digits * power_of_ten(places - value.places); }

Wide nanos(const google::protobuf::Duration& span) { return span.seconds() * kNanosPerSecond + span.nanos(); }

Wide divide_up(Wide dividend, Wide divisor) { return (dividend + divisor - 1) / divisor; }

}  // namespace

Seconds work(const google::protobuf::Duration& fixed, double quantity, const google::protobuf::Duration& per_unit) {
    // Whole seconds and whole quantities are the usual case, and need no wide division.
    constexpr std::int64_t kSmall = 1'000'000'000;
    if (fixed.nanos() == 0 && per_unit.nanos() == 0 && per_unit.seconds() < kSmall && quantity < kSmall) {
        const auto units = static_cast<std::int64_t>(quantity);
        if (static_cast<double>(units) == quantity) return fixed.seconds() + units * per_unit.seconds();
    }
    Wide total = nanos(fixed);
    if (const Wide rate = nanos(per_unit); rate != 0) {
        if (quantity >= kLargestExact) return kNever;
        const Scaled amount = scaled(quantity);
        Wide product = 0;
        if (__builtin_mul_overflow(amount.digits, rate, &product)) return kNever;
        total += divide_up(product, power_of_ten(amount.places));
    }
    return static_cast<Seconds>(std::min<Wide>(divide_up(total, kNanosPerSecond), kNever));
}

Seconds work(const google::protobuf::Duration& fixed, double quantity, const google::protobuf::Duration& per_unit,
             double efficiency) {
    if (efficiency == 1 || quantity >= kLargestExact) return work(fixed, quantity, per_unit);
    const Scaled amount = scaled(quantity);
    const Scaled rate = scaled(efficiency);
    Wide variable = 0;
    Wide dividend = 0;
    Wide divisor = 0;
    const bool overflows = __builtin_mul_overflow(amount.digits, nanos(per_unit), &variable) ||
                           __builtin_mul_overflow(nanos(fixed), power_of_ten(amount.places), &dividend) ||
                           __builtin_add_overflow(dividend, variable, &dividend) ||
                           __builtin_mul_overflow(dividend, power_of_ten(rate.places), &dividend) ||
                           __builtin_mul_overflow(rate.digits * kNanosPerSecond, power_of_ten(amount.places), &divisor);
    if (!overflows) return static_cast<Seconds>(std::min<Wide>(divide_up(dividend, divisor), kNever));
    // Only numbers with very many digits come here, and those are not round.
    const long double exact =
        static_cast<long double>(nanos(fixed)) + quantity * static_cast<long double>(nanos(per_unit));
    return static_cast<Seconds>(std::min<long double>(std::ceil(exact / efficiency / 1e9L), kNever));
}

double whole_share(double quantity, double share) {
    const Scaled whole = scaled(std::min(quantity, kLargestExact));
    const Scaled part = scaled(share);
    Wide product = 0;
    if (__builtin_mul_overflow(whole.digits, part.digits, &product)) return std::floor(quantity * share);
    const Wide units = product / power_of_ten(whole.places + part.places);
    return static_cast<double>(units);
}

std::int64_t lot_count(double quantity, double size) {
    constexpr std::int64_t kMost = std::numeric_limits<std::int64_t>::max();
    if (size >= quantity) return quantity > 0 ? 1 : 0;
    if (quantity >= kLargestExact || quantity / size >= kLargestExact) return kMost;
    const Scaled whole = scaled(quantity);
    const Scaled part = scaled(size);
    const int places = std::max(whole.places, part.places);
    if (part.digits == 0) return kMost;
    return static_cast<std::int64_t>(divide_up(digits_at(whole, places), digits_at(part, places)));
}

double remainder(double quantity, std::int64_t count, double size) {
    const double taken = static_cast<double>(count) * size;
    if (count == 0 || quantity >= kLargestExact || taken >= kLargestExact) return quantity - taken;
    const Scaled whole = scaled(quantity);
    const Scaled part = scaled(size);
    const int places = std::max(whole.places, part.places);
    const Wide left = digits_at(whole, places) - count * digits_at(part, places);
    return static_cast<double>(static_cast<long double>(left) / static_cast<long double>(power_of_ten(places)));
}

}  // namespace takt::decimal
