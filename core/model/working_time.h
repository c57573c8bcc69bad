#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "proto/values/time.h"

namespace takt {

struct Interval {
    Time start = 0;
    Time end = 0;

    friend bool operator==(const Interval&, const Interval&) = default;
};

/// Sorted, disjoint and not touching.
using Intervals = std::vector<Interval>;

Intervals merged(Intervals unsorted);
Intervals intersection(const Intervals& first, const Intervals& second);
Intervals difference(const Intervals& kept, const Intervals& removed);

/// When a machine can work. Look-ups take constant time: a table leads from an instant to its interval, and each
/// interval knows the working time before it. An answer beyond the last interval is kNever.
class WorkingTime {
public:
    explicit WorkingTime(const Intervals& open);

    /// True if it is one interval with no end.
    [[nodiscard]] bool never_closes() const { return spans_.size() == 2 && spans_.front().end >= kNever; }

    /// The earliest run of `work` seconds from `from` on, pausing over closed time. No work may sit at a closing
    /// instant.
    [[nodiscard]] Interval run(Time from, Seconds work) const {
        const Span* span = span_at(work > 0 ? from : from - 1);
        const Time start = std::max(from, span->start);
        if (start >= kNever) return {kNever, kNever};
        if (start + work <= span->end) return {start, start + work};
        return {start, end_at(span, span->before + (start - span->start) + work)};
    }

    /// The open interval that `from` is in, from then on, or else the next. It starts at kNever if there is none.
    [[nodiscard]] Interval open_from(Time from) const {
        const Span* span = span_at(from);
        return {std::max(from, span->start), span->end};
    }

    /// The earliest instant from `from` on that has `before` and `after` it inside one interval.
    [[nodiscard]] Time fit(Time from, Seconds before, Seconds after) const;

    /// The latest start of `work` seconds that end by `end`, with or without pauses. kLongAgo if there is none.
    [[nodiscard]] Time latest_start(Time end, Seconds work, bool may_pause) const;

    /// The working time that has passed by `time`.
    [[nodiscard]] Seconds worked_by(Time time) const {
        const Span* span = span_at(time);
        return span->before + std::max<Seconds>(0, time - span->start);
    }

    /// The open instant at which `worked` seconds have passed: the inverse of worked_by.
    [[nodiscard]] Time start_at(Seconds worked) const;

    /// Calls `visit` with each open piece of the `length` working seconds that begin `offset` seconds after `from`.
    template <typename Visit>
    void for_each_piece(Time from, Seconds offset, Seconds length, Visit visit) const {
        for (const Span* span = span_at(from); length > 0 && span->start < kNever; ++span) {
            const Time start = std::max(from, span->start);
            const Seconds skipped = std::min(offset, span->end - start);
            const Seconds taken = std::min(length, span->end - start - skipped);
            if (taken > 0) visit(Interval{start + skipped, start + skipped + taken});
            offset -= skipped;
            length -= taken;
        }
    }

    /// The open parts of a period.
    [[nodiscard]] Intervals within(Interval period) const;

private:
    struct Span {
        Time start;
        Time end;
        Seconds before;
    };

    /// The first span that ends after `time`.
    [[nodiscard]] const Span* span_at(Time time) const {
        const Time bucket = std::clamp<Time>((time - origin_) >> bucket_bits_, 0, last_bucket_);
        const Span* span = &spans_[buckets_[bucket]];
        while (span->end <= time) ++span;
        return span;
    }

    [[nodiscard]] Time end_at(const Span* from, Seconds worked) const;

    /// Ends with a span that starts at kNever and outlasts every question.
    std::vector<Span> spans_;
    std::vector<std::int32_t> buckets_;
    Time origin_ = 0;
    Time last_bucket_ = 0;
    int bucket_bits_ = 0;
    Seconds longest_ = 0;
};

}  // namespace takt
