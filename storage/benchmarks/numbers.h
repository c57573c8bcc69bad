#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "proto/values/result.h"

namespace takt {

/// Takes the first line off `text`, and returns it without its ending, be that LF, CR LF or CR.
std::string_view take_line(std::string_view& text);

/// The numbers of a benchmark file, read from front to back. A line that does not begin with a number is a heading
/// or a comment, and so is whatever follows a #. The first fault sticks: after it `next` gives its least value, so a
/// reader asks only once, at its end, whether all went well.
class NumberStream {
public:
    static constexpr std::int64_t kLargest = 100'000'000;

    struct Number {
        std::int64_t value = 0;
        std::uint32_t line = 0;
        bool is_whole = true;
    };

    /// `part` lies within `file`, whose lines the errors count.
    NumberStream(std::string_view file, std::string_view part);

    /// `what` names the number in an error: "a duration".
    std::int64_t next(std::string_view what, std::int64_t least = 0, std::int64_t most = kLargest);
    /// The number of things that follow, each of which takes at least one number.
    std::int64_t next_count(std::string_view what);
    void skip(std::size_t count) { position_ += count; }

    [[nodiscard]] std::span<const Number> rest() const { return std::span(numbers_).subspan(position_); }
    [[nodiscard]] std::size_t left() const { return numbers_.size() - position_; }
    /// How many unread numbers share a line with the last one read.
    [[nodiscard]] std::size_t left_on_line() const;
    /// How many unread numbers share a line with the next one, itself included.
    [[nodiscard]] std::size_t next_line_size() const;

    /// Whether exactly `count` numbers are left for `what`. If not, that is a fault.
    bool holds(std::size_t count, std::string_view what);
    /// A fault on the line of the last number read.
    void refuse(std::string_view fault);
    [[nodiscard]] bool failed() const { return !outcome_; }
    /// The first fault. Numbers left over are one.
    Result<> finish();

private:
    void read_line(std::string_view line, std::uint32_t line_number);
    [[nodiscard]] std::size_t left_on(std::uint32_t line) const;

    std::vector<Number> numbers_;
    std::size_t position_ = 0;
    Result<> outcome_;
};

}  // namespace takt
