#include "storage/benchmarks/numbers.h"

#include <algorithm>
#include <charconv>

#include "proto/values/parse.h"
#include "proto/values/text.h"

namespace takt {
namespace {

bool separates_numbers(char c) { return c == ' ' || c == '\t'; }

bool begins_with_number(std::string_view line) {
    if (line.starts_with('-')) line.remove_prefix(1);
    return !line.empty() && line.front() >= '0' && line.front() <= '9';
}

}  // namespace

std::string_view take_line(std::string_view& text) {
    const auto* end = std::ranges::find_if(text, [](char c) { return c == '\n' || c == '\r'; });
    const std::string_view line(text.begin(), end);
    text.remove_prefix(line.size());
    if (!text.empty()) text.remove_prefix(text.starts_with("\r\n") ? 2 : 1);
    return line;
}

NumberStream::NumberStream(std::string_view file, std::string_view part) {
    std::uint32_t line_number = 1;
    for (std::string_view before(file.begin(), part.begin()); !before.empty();) {
        if (take_line(before).end() != part.begin()) ++line_number;
    }
    for (; !part.empty() && !failed(); ++line_number) {
        const std::string_view line = take_line(part);
        read_line(trim(line.substr(0, line.find('#'))), line_number);
    }
}

void NumberStream::read_line(std::string_view line, std::uint32_t line_number) {
    if (!begins_with_number(line)) return;
    for (const char* at = line.begin(); at != line.end();) {
        const char* end = std::find_if(at, line.end(), separates_numbers);
        Number number{0, line_number, true};
        if (const auto whole = std::from_chars(at, end, number.value); whole.ptr != end || whole.ec != std::errc()) {
            const Result<double> real = parse_number({at, end});
            if (!real) {
                outcome_ = fail("line {}: expected a number, found {}", line_number, quote({at, end}));
                return;
            }
            number.value = static_cast<std::int64_t>(std::clamp(*real, -1e18, 1e18));
            number.is_whole = static_cast<double>(number.value) == *real;
        }
        numbers_.push_back(number);
        at = std::find_if_not(end, line.end(), separates_numbers);
    }
}

std::int64_t NumberStream::next(std::string_view what, std::int64_t least, std::int64_t most) {
    if (failed()) return least;
    if (left() == 0) {
        refuse(fmt::format("expected {}, found no more numbers", what));
        return least;
    }
    const Number& number = numbers_[position_++];
    if (number.is_whole && number.value >= least && number.value <= most) return number.value;
    refuse(fmt::format("expected {}, a whole number from {} to {}, found {}{}", what, least, most, number.value,
                       number.is_whole ? "" : " and a fraction"));
    return least;
}

std::int64_t NumberStream::next_count(std::string_view what) {
    const std::int64_t count = next(what, 1);
    if (static_cast<std::size_t>(count) > left())
        refuse(fmt::format("{} is {}, but only {} numbers follow", what, count, left()));
    return failed() ? 1 : count;
}

std::size_t NumberStream::left_on(std::uint32_t line) const {
    const std::span<const Number> unread = rest();
    return std::ranges::find_if(unread, [line](const Number& number) { return number.line != line; }) - unread.begin();
}

std::size_t NumberStream::left_on_line() const { return position_ == 0 ? 0 : left_on(numbers_[position_ - 1].line); }

std::size_t NumberStream::next_line_size() const { return left() == 0 ? 0 : left_on(numbers_[position_].line); }

bool NumberStream::holds(std::size_t count, std::string_view what) {
    if (left() != count) refuse(fmt::format("expected {} more numbers for {}, found {}", count, what, left()));
    return !failed();
}

void NumberStream::refuse(std::string_view fault) {
    if (failed()) return;
    outcome_ = position_ == 0 ? fail("{}", fault) : fail("line {}: {}", numbers_[position_ - 1].line, fault);
}

Result<> NumberStream::finish() {
    if (left() > 0 && !failed())
        return fail("line {}: expected no more numbers, found {} of them", numbers_[position_].line, left());
    return outcome_;
}

}  // namespace takt
