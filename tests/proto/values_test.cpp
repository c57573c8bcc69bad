#include <gtest/gtest.h>

#include "proto/values/decimal.h"
#include "proto/values/zone.h"

namespace takt {
namespace {

TEST(Decimal, WorkIsExactBeforeItIsRoundedUp) {
    google::protobuf::Duration tenth;
    tenth.set_nanos(100'000'000);
    EXPECT_EQ(decimal::work({}, 30, tenth), 3);
    EXPECT_EQ(decimal::work({}, 31, tenth), 4);
    EXPECT_EQ(decimal::work(to_duration(5), 1.1, to_duration(100)), 115);
    EXPECT_EQ(decimal::work({}, 1e300, to_duration(1)), kNever);
}

TEST(Decimal, LotsDivideAsOnPaper) {
    EXPECT_EQ(decimal::lot_count(2.1, 0.7), 3);
    EXPECT_EQ(decimal::lot_count(2.2, 0.7), 4);
    EXPECT_EQ(decimal::remainder(2.2, 3, 0.7), 0.1);
}

TEST(Zone, SettlesRepeatedAndSkippedLocalTimes) {
    const Zone berlin = Zone::named("Europe/Berlin").value_or(Zone());
    EXPECT_EQ(format_instant(berlin.instant(cctz::civil_second(2027, 10, 31, 2, 30, 0))), "2027-10-31T00:30:00Z");
    EXPECT_EQ(format_instant(berlin.instant(cctz::civil_second(2027, 3, 28, 2, 30, 0))), "2027-03-28T01:30:00Z");
    EXPECT_EQ(format_instant(berlin.instant(cctz::civil_second(2040, 7, 1, 12, 0, 0))), "2040-07-01T10:00:00Z");
}

TEST(Zone, TakesOnlyZoneNames) {
    for (const char* name : {"Mars/Olympus", "/etc/localtime", "../UTC", "localtime"}) EXPECT_FALSE(Zone::named(name));
}

TEST(TimeOfDay, RunsFromMidnightToMidnight) {
    EXPECT_EQ(parse_time_of_day("6:30"), 6 * kHour + 30 * kMinute);
    EXPECT_EQ(parse_time_of_day("24:00"), kDay);
    for (const char* text : {"", "6", "24:01", "06:60", "06:00:", "6:5", "06:00:00:00"}) {
        EXPECT_FALSE(parse_time_of_day(text)) << text;
    }
}

}  // namespace
}  // namespace takt
