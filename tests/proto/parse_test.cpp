#include "proto/values/parse.h"

#include <gtest/gtest.h>

#include "proto/values/text.h"

namespace takt {
namespace {

TEST(ParseDuration, ReadsEveryFormThatPeopleType) {
    for (const char* text :
         {"5400s", "90m", "1.5h", "1h30m", "1h 30m", "90 min", "1.5 Hours", "PT1H30M", "pt90m", "01:30:00", "1:30:00",
          "5400", "5400.0", "5.4e3", " 90m ", "0.0625d", "P0DT1.5H", "5400000ms"}) {
        const auto span = parse_duration(text);
        ASSERT_TRUE(span) << text;
        EXPECT_EQ(span->seconds(), 5400) << text;
        EXPECT_EQ(span->nanos(), 0) << text;
    }
    EXPECT_EQ(parse_duration("P1W2D")->seconds(), 9 * kDay);
    EXPECT_EQ(parse_duration("36:00:00")->seconds(), 36 * kHour);
    EXPECT_EQ(parse_duration("0")->seconds(), 0);
}

TEST(ParseDuration, IsExactInDecimalAndRoundsToNanoseconds) {
    EXPECT_EQ(to_seconds(*parse_duration("0.1h")), 360);
    EXPECT_EQ(to_seconds(*parse_duration("1.1h")), 3960);
    EXPECT_EQ(parse_duration("0.333333333333s")->nanos(), 333'333'333);
    EXPECT_EQ(parse_duration("0.99999999999999999999999999999999999999999")->seconds(), 1);
    EXPECT_EQ(parse_duration("00:00:01.25")->nanos(), 250'000'000);
}

TEST(ParseDuration, RefusesWhatIsAmbiguousOrNoDuration) {
    for (const char* text :
         {"",          "h",    ".",        ".s",  "1h30", "1:30", "30m1h",
          "1h1h",      "-5s",  "-5",       "P1M", "P1Y",  "P",    "PT",
          "5 parsecs", "1,5h", "01:60:00", "nan", "inf",  "1e99", "99999999999999999999999999999999999999999999w"}) {
        const auto span = parse_duration(text);
        ASSERT_FALSE(span) << text;
        EXPECT_TRUE(span.error().message.starts_with(quote(text))) << span.error().message;
    }
}

std::string berlin_instant(std::string_view text, BareDate bare_date = BareDate::kStartOfDay) {
    return parse_instant(text, *Zone::named("Europe/Berlin"), bare_date).map(format_instant).value_or("refused");
}

TEST(ParseInstant, ReadsOffsetsAndLocalTimes) {
    for (const char* text : {"2027-01-04T06:00:00Z", "2027-01-04t06:00z", "2027-01-04 06:00 UTC",
                             "2027-01-04T08:00:00+02:00", "2027-01-04T11:30+0530", "2027-01-03T22:00-08",
                             "2027-01-04 07:00", "2027-1-4 7:00", "2027/01/04 07:00", "2027-01-04T06:00:00.9999999Z"}) {
        EXPECT_EQ(berlin_instant(text), "2027-01-04T06:00:00Z") << text;
    }
    EXPECT_EQ(berlin_instant("1969-12-31T23:59:59Z"), "1969-12-31T23:59:59Z");
    EXPECT_EQ(berlin_instant("2027-01-04 24:00"), "2027-01-04T23:00:00Z");
}

TEST(ParseInstant, FollowsTheClocksWhenTheyChange) {
    EXPECT_EQ(berlin_instant("2027-03-28 02:30"), "2027-03-28T01:30:00Z");
    EXPECT_EQ(berlin_instant("2027-10-31 02:30"), "2027-10-31T00:30:00Z");
    EXPECT_EQ(berlin_instant("2027-03-28"), "2027-03-27T23:00:00Z");
    EXPECT_EQ(berlin_instant("2027-03-28", BareDate::kEndOfDay), "2027-03-28T22:00:00Z");
}

TEST(ParseInstant, TakesTheLastDayOfBusinessSystems) {
    EXPECT_EQ(parse_instant("9999-12-31", Zone(), BareDate::kEndOfDay).value(), kLastInstant);
}

TEST(ParseInstant, RefusesWhatIsAmbiguousOrNoInstant) {
    for (const char* text :
         {"", "01/02/2027", "2027-02-30", "2027-13-01", "2027-01-04T25:00", "2027-01-04T06", "1799042400",
          "2027-01-04T06:00+2", "2027-01-04T06:00 CET", "0000-00-00", "2027-01-04T06:00:00Zx"}) {
        EXPECT_EQ(berlin_instant(text), "refused") << text;
    }
}

TEST(Text, IsMadeHarmlessButStaysReadable) {
    EXPECT_EQ(printable("Fräse\n\x1b[2J\xff\u0085"), R"(Fräse\n\x1b[2J\xff\u0085)");
    EXPECT_EQ(quote(std::string(79, 'a') + "äb"), '"' + std::string(79, 'a') + "ä...\"");
    EXPECT_EQ(display_width("ä旋盤"), 5U);
    for (const char* bytes : {"\xC0\x80", "\xED\xA0\x80", "\xF4\x90\x80\x80", "\xE2\x82", "\x80"})
        EXPECT_FALSE(is_utf8(bytes));
}

TEST(Text, SuggestsTheNearestName) {
    EXPECT_EQ(suggest("deu", {"id", "due", "deadline"}), R"(did you mean "due"?)");
    EXPECT_EQ(suggest("due_date", {"id", "due", "deadline"}), R"(did you mean "due"?)");
    EXPECT_TRUE(suggest("colour", {"id", "due"}).starts_with(R"(expected one of "id", "due")"));
}

}  // namespace
}  // namespace takt
