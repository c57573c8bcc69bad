#include "core/model/working_time.h"

#include <limits>

namespace takt {

Intervals merged(Intervals unsorted) {
    std::ranges::sort(unsorted, {}, &Interval::start);
    Intervals result;
    for (const Interval& next : unsorted) {
        if (next.start >= next.end) continue;
        if (!result.empty() && next.start <= result.back().end) {
            result.back().end = std::max(result.back().end, next.end);
        } else {
            result.push_back(next);
        }
    }
    return result;
}

Intervals intersection(const Intervals& first, const Intervals& second) {
    Intervals result;
    auto left = first.begin();
    auto right = second.begin();
    while (left != first.end() && right != second.end()) {
        const Interval shared{std::max(left->start, right->start), std::min(left->end, right->end)};
        if (shared.start < shared.end) result.push_back(shared);
        ++(left->end < right->end ? left : right);
    }
    return result;
}

Intervals difference(const Intervals& kept, const Intervals& removed) {
    Intervals gaps;
    Time from = kLongAgo;
    for (const Interval& closed : removed) {
        gaps.push_back({from, closed.start});
        from = closed.end;
    }
    gaps.push_back({from, kNever});
    return intersection(kept, gaps);
}

WorkingTime::WorkingTime(const Intervals& open) {
    Seconds worked = 0;
    spans_.reserve(open.size() + 1);
    for (const Interval& interval : open) {
        spans_.push_back({interval.start, interval.end, worked});
        worked += interval.end - interval.start;
        longest_ = std::max(longest_, interval.end - interval.start);
    }
    spans_.push_back({kNever, std::numeric_limits<Time>::max(), worked});

    origin_ = open.empty() ? 0 : open.front().start;
    const Seconds covered = open.empty() ? 0 : open.back().start - origin_;
    const auto most_buckets = static_cast<Seconds>(4 * spans_.size());
    while ((covered >> bucket_bits_) > most_buckets) ++bucket_bits_;
    last_bucket_ = covered >> bucket_bits_;
    std::int32_t span = 0;
    for (Time bucket = 0; bucket <= last_bucket_; ++bucket) {
        while (spans_[span].end <= origin_ + (bucket << bucket_bits_)) ++span;
        buckets_.push_back(span);
    }
}

Time WorkingTime::fit(Time from, Seconds before, Seconds after) const {
    if (before + after > longest_) return kNever;
    for (const Span* span = span_at(from - 1); span->start < kNever; ++span) {
        const Time at = std::max(from, span->start + before);
        if (at + after <= span->end) return at;
    }
    return kNever;
}

Time WorkingTime::latest_start(Time end, Seconds work, bool may_pause) const {
    if (end >= kNever || work == 0) return end;
    for (const Span* span = span_at(end) + 1; span-- != spans_.data();) {
        const Time until = std::min(end, span->end);
        if (until - work >= span->start) return until - work;
        if (may_pause) work -= std::max<Seconds>(0, until - span->start);
    }
    return kLongAgo;
}

Time WorkingTime::start_at(Seconds worked) const {
    const auto after = std::ranges::upper_bound(spans_, worked, {}, &Span::before);
    if (after == spans_.end()) return kNever;
    if (after == spans_.begin()) return after->start;
    const Span& span = *(after - 1);
    return span.start + (worked - span.before);
}

Time WorkingTime::end_at(const Span* from, Seconds worked) const {
    const Span* last = &spans_.back();
    if (worked > last->before) return kNever;
    // Most work ends in the next interval.
    const Span* after = from + 2 <= last && from[2].before >= worked
                            ? from + 2
                            : std::ranges::lower_bound(from, last, worked, {}, &Span::before);
    const Span& span = after[-1];
    return span.start + (worked - span.before);
}

Intervals WorkingTime::within(Interval period) const {
    Intervals pieces;
    for_each_piece(period.start, 0, worked_by(period.end) - worked_by(period.start),
                   [&](Interval piece) { pieces.push_back(piece); });
    return pieces;
}

}  // namespace takt
