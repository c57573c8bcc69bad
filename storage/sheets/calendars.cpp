#include <algorithm>
#include <cmath>

#include "proto/values/text.h"
#include "storage/sheets/readers.h"
#include "storage/sheets/words.h"

namespace takt::sheets {
namespace {

constexpr std::uint32_t kLongestCycle = 1'000;

// 7.5 for "7.5" or "7,5". Empty for "7", which is as good a time by the clock.
std::optional<double> decimal_hours(const std::string& cell) {
    std::string text = plain(cell);
    std::ranges::replace(text, ',', '.');
    const double hours = parse_number(text).value_or(-1);
    return text.find('.') != std::string::npos && hours >= 0 && hours <= 24 ? std::optional(hours) : std::nullopt;
}

// "7.30" is half past seven in much of Europe.
bool may_be_clock(const std::string& cell) {
    const std::string text = plain(cell);
    const std::string fraction = text.substr(text.find_first_of(".,") + 1);
    return fraction.size() == 2 && fraction < "60" && fraction != "00";
}

/// How the numbers among a table's times of day are meant.
class ClockReader {
public:
    explicit ClockReader(const std::vector<Record>& records) {
        for (const Record& record : records) {
            for (const char* key : {"start", "end"}) {
                const std::string& text = record[key].raw();
                const std::optional<double> hours = decimal_hours(text);
                is_decimal_ = is_decimal_ || (hours && *hours != std::floor(*hours) && !may_be_clock(text));
                counts_days_ = counts_days_ && (hours.value_or(2) <= 1 || text == "0" || text == "1");
            }
        }
    }

    [[nodiscard]] std::string time_of_day(const CellReader& cell) const {
        const std::string text = cell.required_text();
        std::optional<double> hours = decimal_hours(text);
        if (counts_days_ && text == "1") hours = 1;
        if (hours && !counts_days_ && !is_decimal_ && may_be_clock(text)) {
            cell.refuse(R"({} may be hours and minutes, or decimal hours; expected a time such as "07:30")",
                        quote(text));
            return {};
        }
        if (hours) {
            const Seconds minutes = std::llround(*hours * (counts_days_ ? 24 * 60 : 60));
            std::string clock = fmt::format("{:02}:{:02}", minutes / 60, minutes % 60);
            if (minutes % 60 != 0 || counts_days_)
                cell.warn("hours", fmt::format("{} is taken as {}", quote(text), clock));
            return clock;
        }
        const std::optional<std::string> clock = clock_to_iso(text);
        if (!clock && !text.empty())
            cell.refuse(R"({} is not a time of day; expected one such as "06:00" or "2 PM")", quote(text));
        return clock.value_or("");
    }

private:
    bool is_decimal_ = false;
    /// As a spreadsheet's times do once they have lost their format.
    bool counts_days_ = true;
};

// "1-4, 9".
void read_cycle_days(const CellReader& cell, v1::Shift::Cycle& cycle) {
    const std::string text = plain(cell.required_text());
    for (const std::string_view range : split(text, ",;")) {
        const std::vector<std::string_view> ends = split(range, "-");
        const bool has_numbers = !ends.empty() && ends.size() <= 2 && std::ranges::all_of(ends, is_digits);
        const double first = has_numbers ? parse_number(ends.front()).value_or(0) : 0;
        const double last = has_numbers ? parse_number(ends.back()).value_or(0) : 0;
        if (first < 1 || last < first || last > kLongestCycle) {
            cell.refuse(R"({} is not a list of a cycle's days; expected one such as "1-4, 9")", quote(cell.raw()));
            return;
        }
        for (auto day = static_cast<std::uint32_t>(first); day <= last; ++day) cycle.add_on(day);
    }
}

v1::Shift shift_in(const Record& record, const ClockReader& clock) {
    v1::Shift shift;
    record.fill(shift);
    if (shift.has_cycle() || !record["cycle_start"].is_empty()) {
        shift.mutable_cycle()->set_first(record["cycle_start"].day());
        read_cycle_days(record["days"], *shift.mutable_cycle());
    } else if (const std::string days = record["days"].required_text(); !days.empty()) {
        for (const v1::Shift::Day day : read_days(days)) shift.add_days(day);
        if (shift.days().empty())
            record["days"].refuse(R"({} is not a list of days; expected one such as "Mon-Fri" or "Sat, Sun")",
                                  quote(days));
    }
    shift.set_start(clock.time_of_day(record["start"]));
    shift.set_end(clock.time_of_day(record["end"]));
    return shift;
}

// The plant's own spelling stays, so that "6:00" is not reported as changed to "06:00".
const v1::Shift& as_known(const v1::Shift& shift, const v1::Calendar& before) {
    for (const v1::Shift& known : before.shifts()) {
        if (std::ranges::is_permutation(known.days(), shift.days()) &&
            known.cycle().SerializeAsString() == shift.cycle().SerializeAsString() &&
            clock_to_iso(known.start()) == shift.start() && clock_to_iso(known.end()) == shift.end())
            return known;
    }
    return shift;
}

}  // namespace

void read_shifts(const Reading& reading) {
    Catalogue calendars(*reading.import.plant.mutable_calendars(), "calendars", reading.import);
    std::map<std::string, v1::Calendar> before;
    for (const Table& table : reading.tables) {
        const std::vector<Record> records = reading.records_of(table);
        const ClockReader clock(records);
        RepeatedCell id;
        for (const Record& record : records) {
            auto [calendar, is_first] = calendars.open(id.of(record["calendar"]), record.place());
            if (is_first) before[calendar.id()].mutable_shifts()->Swap(calendar.mutable_shifts());
            if (is_among(key_of(record["period"].raw()), "break|lunch|intervalo|almoco|pausa")) continue;
            *calendar.add_shifts() = as_known(shift_in(record, clock), before[calendar.id()]);
        }
    }
}

void read_holidays(const Reading& reading) {
    v1::Plant& plant = reading.import.plant;
    KnownIds calendars = ids_of(plant.calendars(), "calendar");
    for (const Record& record : reading.records()) {
        const std::string id = calendars.resolve(record["calendar"], record["calendar"].text());
        const std::string first = record["first"].required_text().empty() ? "" : record["first"].day();
        const std::string last = record["last"].day();
        if (!last.empty() && last < first)
            record["last"].refuse("{} is before the first day, {}; expected that day or a later one", last, first);
        auto& holidays =
            id.empty() ? *plant.mutable_holidays()
                       : *std::ranges::find(*plant.mutable_calendars(), id, &v1::Calendar::id)->mutable_holidays();
        const auto known = std::ranges::find(holidays, first, &v1::Holiday::first);
        v1::Holiday& holiday = known == holidays.end() ? *holidays.Add() : *known;
        holiday.set_first(first);
        if (record["last"].has_column()) holiday.set_last(last);
    }
}

}  // namespace takt::sheets
