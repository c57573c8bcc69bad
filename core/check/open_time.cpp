#include "core/check/open_time.h"

#include <algorithm>

#include "core/model/routing.h"

namespace takt::checking {
namespace {

// A block is 2^21 seconds, about 24 days.
constexpr int kBlockBits = 21;

void append_joined(Span span, Spans& spans) {
    if (span.start >= span.end) return;
    if (!spans.empty() && span.start <= spans.back().end) {
        spans.back().end = std::max(spans.back().end, span.end);
    } else {
        spans.push_back(span);
    }
}

Spans::const_iterator first_ending_after(const Spans& spans, Time time) {
    return std::ranges::upper_bound(spans, time, {}, &Span::end);
}

std::vector<Span> spans_of(const google::protobuf::RepeatedPtrField<v1::Period>& periods) {
    std::vector<Span> spans;
    for (const v1::Period& period : periods) spans.push_back({to_time(period.start()), to_time(period.end())});
    return spans;
}

/// Days since 1970.
std::int64_t number_of(cctz::civil_day day) { return day - cctz::civil_day(); }
std::int64_t number_of(const std::string& date) { return number_of(parse_day(date).value_or(cctz::civil_day())); }

bool works_on(const v1::Shift& shift, std::int64_t cycle_start, cctz::civil_day day) {
    if (shift.has_cycle()) {
        const std::int64_t length = shift.cycle().length();
        const std::int64_t place = ((number_of(day) - cycle_start) % length + length) % length + 1;
        return std::ranges::find(shift.cycle().on(), place) != shift.cycle().on().end();
    }
    const int wanted = v1::Shift::MON + static_cast<int>(cctz::get_weekday(day));
    return std::ranges::find(shift.days(), wanted) != shift.days().end();
}

}  // namespace

Spans merged(std::vector<Span> spans) {
    std::ranges::sort(spans, {}, &Span::start);
    Spans joined;
    for (const Span span : spans) append_joined(span, joined);
    return joined;
}

Seconds length_of(const Spans& spans) {
    Seconds total = 0;
    for (const Span span : spans) total += span.end - span.start;
    return total;
}

void append_outside(Span span, const Spans& closed, Spans& open) {
    for (auto gap = first_ending_after(closed, span.start); gap != closed.end() && gap->start < span.end; ++gap) {
        append_joined({span.start, gap->start}, open);
        span.start = gap->end;
    }
    append_joined(span, open);
}

Spans common_to(const Spans& one, const Spans& other) {
    Spans common;
    for (const Span span : one) {
        for (auto at = first_ending_after(other, span.start); at != other.end() && at->start < span.end; ++at)
            common.push_back({std::max(at->start, span.start), std::min(at->end, span.end)});
    }
    return common;
}

Spans stretch_of(const Spans& spans, Seconds offset, Seconds length) {
    Spans stretch;
    for (const Span span : spans) {
        const Seconds skipped = std::min(offset, span.end - span.start);
        const Seconds taken = std::min(length, span.end - span.start - skipped);
        offset -= skipped;
        length -= taken;
        if (taken > 0) stretch.push_back({span.start + skipped, span.start + skipped + taken});
    }
    return stretch;
}

OpenHours::OpenHours(const v1::Calendar& calendar, const v1::Plant& plant, Zone zone)
    : calendar_(&calendar), zone_(zone) {
    for (const auto* holidays : {&plant.holidays(), &calendar.holidays()}) {
        for (const v1::Holiday& holiday : *holidays) {
            const std::string& last = holiday.last().empty() ? holiday.first() : holiday.last();
            holidays_.push_back({number_of(holiday.first()), number_of(last) + 1});
        }
    }
    holidays_ = merged(std::move(holidays_));
}

void OpenHours::append_within(Span span, Spans& open) {
    if (recent_.start <= span.start && span.end <= recent_.end) {
        append_joined(span, open);
        return;
    }
    for (std::int64_t block = span.start >> kBlockBits; block <= (span.end - 1) >> kBlockBits; ++block) {
        const auto [entry, is_new] = blocks_.try_emplace(block);
        if (is_new) entry->second = expand({block << kBlockBits, (block + 1) << kBlockBits});
        const Spans& hours = entry->second;
        for (auto at = first_ending_after(hours, span.start); at != hours.end() && at->start < span.end; ++at) {
            append_joined({std::max(at->start, span.start), std::min(at->end, span.end)}, open);
            recent_ = *at;
        }
    }
}

Spans OpenHours::expand(Span block) const {
    std::vector<Span> worked = spans_of(calendar_->extra());
    const cctz::civil_day first_day = cctz::civil_day(zone_.local(block.start)) - 2;
    const cctz::civil_day last_day = cctz::civil_day(zone_.local(block.end)) + 1;
    const auto is_holiday = [&](cctz::civil_day day) {
        if (holidays_.empty()) return false;
        const auto next = first_ending_after(holidays_, number_of(day));
        return next != holidays_.end() && next->start <= number_of(day);
    };
    for (const v1::Shift& shift : calendar_->shifts()) {
        const std::int64_t cycle_start = shift.has_cycle() ? number_of(shift.cycle().first()) : 0;
        const Seconds start = parse_time_of_day(shift.start()).value_or(0);
        Seconds end = parse_time_of_day(shift.end()).value_or(0);
        if (end <= start) end += kDay;
        for (cctz::civil_day day = first_day; day <= last_day; ++day) {
            const cctz::civil_second midnight(day);
            if (works_on(shift, cycle_start, day) && !is_holiday(day))
                worked.push_back({zone_.instant(midnight + start), zone_.instant(midnight + end)});
        }
    }
    const Spans closed = merged(spans_of(calendar_->closed()));
    Spans open;
    for (const Span span : merged(std::move(worked))) {
        append_outside({std::max(span.start, block.start), std::min(span.end, block.end)}, closed, open);
    }
    return open;
}

}  // namespace takt::checking
