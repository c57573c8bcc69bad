#include <gtest/gtest.h>

#include "proto/json/json.h"
#include "storage/files/file.h"
#include "storage/files/scenario_file.h"
#include "storage/files/schedule_csv.h"
#include "tests/support/scratch_directory.h"

namespace takt {
namespace {

class Files : public testing::Test {
protected:
    [[nodiscard]] const std::filesystem::path& folder() const { return scratch_.path(); }

    std::string holding(std::string_view contents) {
        std::string path = folder() / "file";
        EXPECT_TRUE(write_file(path, contents));
        return path;
    }

private:
    ScratchDirectory scratch_;
};

TEST_F(Files, ReadsTextAsWindowsSavesIt) {
    using namespace std::string_view_literals;
    for (const std::string_view bytes :
         {"\xEF\xBB\xBFxä"sv, "\xFF\xFEx\0\xE4\0"sv, "\xFE\xFF\0x\0\xE4"sv, "x\0\xE4\0"sv}) {
        EXPECT_EQ(read_text_file(holding(bytes)).value_or("failed"), "xä");
    }
    EXPECT_FALSE(read_text_file(holding("\xFF\xFEx\0\x00\xD8"sv)));
}

TEST_F(Files, NamesThePathAndTheCause) {
    const std::string missing = folder() / "no" / "file";
    EXPECT_EQ(read_text_file(missing).error().message, missing + ": cannot read: No such file or directory");
    EXPECT_EQ(write_file(missing, "").error().message, missing + ": cannot write: No such file or directory");
    EXPECT_FALSE(read_text_file(folder()));
    EXPECT_FALSE(check_writable(folder()));
}

TEST_F(Files, NeverWritesOverADatabaseOrItsLog) {
    const std::string database = holding("SQLite format 3");
    std::filesystem::create_symlink(database, folder() / "link");
    for (const std::string& path : {database, database + "-wal", database + "-shm", (folder() / "link").string()}) {
        EXPECT_EQ(write_file(path, "{}").error().message,
                  path + ": cannot write: it belongs to a database; expected another name");
    }
    EXPECT_EQ(read_file(database).value(), "SQLite format 3");
}

TEST_F(Files, ReplacesAFileThroughItsLinkAndKeepsItsPermissions) {
    namespace fs = std::filesystem;
    const std::string path = holding("old and long");
    const fs::perms owner_only = fs::perms::owner_read | fs::perms::owner_write;
    fs::permissions(path, owner_only);
    fs::create_symlink(path, folder() / "link");
    ASSERT_TRUE(write_file(folder() / "link", "new"));
    EXPECT_EQ(read_text_file(path).value(), "new");
    EXPECT_EQ(fs::status(path).permissions(), owner_only);
    EXPECT_EQ(std::distance(fs::directory_iterator(folder()), {}), 2);
}

TEST_F(Files, TellsAPlantFromAScenario) {
    EXPECT_EQ(read_scenario_file(holding(R"({"id": "p", "machines": []})"))->plant().id(), "p");
    EXPECT_EQ(read_scenario_file(holding(R"({"plant": {"id": "p"}, "orders": [{}]})"))->orders_size(), 1);
    const std::string path = holding(R"({"plnat": {}})");
    EXPECT_EQ(read_scenario_file(path).error().message,
              path + R"(: plnat: unknown field "plnat"; did you mean "plant"?)");
}

TEST(ScheduleCsv, HasLocalTimesAndKeepsFormulasAsText) {
    v1::Scenario scenario;
    v1::Schedule schedule;
    ASSERT_TRUE(read_json(R"({"plant": {"time_zone": "Europe/Berlin"},
        "orders": [{"id": "=1+1", "product": "6\" pipe, ä", "due": "2027-01-05 12:00"}]})",
                          scenario));
    ASSERT_TRUE(read_json(R"({"unplanned": [{"order": " @B", "reason": "no; never"}], "operations": [
        {"order": "=1+1", "step": "10", "machine": "-M", "quantity": 2.5, "setup_start": "2027-01-04T05:00Z", "setup_end": "2027-01-04T05:10Z",
         "start": "2027-01-04T05:20Z", "end": "2027-01-04T05:30Z", "leave": "2027-01-04T05:40:05Z"}]})",
                          schedule));
    EXPECT_EQ(schedule_to_csv(scenario, schedule),
              "\xEF\xBB\xBForder,product,route,step,lot,machine,quantity,setup_start,setup_end,start,end,leave,"
              "auxiliary,due,time_zone,unplanned,option,part,load,cleaning,assignments\r\n"
              R"("'=1+1","6"" pipe, ä",,10,1,"'-M",2.5,2027-01-04 06:00:00,2027-01-04 06:10:00,2027-01-04 06:20:00,)"
              "2027-01-04 06:30:00,2027-01-04 06:40:05,false,2027-01-05 12:00:00,Europe/Berlin,,,,,false,\r\n"
              "\"' @B\",,,,,,,,,,,,,,Europe/Berlin,\"no; never\",,,,,\r\n");
}

TEST(ScheduleCsv, EndsWithOptionPartLoadCleaningAndPeople) {
    v1::Schedule schedule;
    ASSERT_TRUE(
        read_json(R"({"operations": [{"option": "+fast", "part": 2, "load": 7, "cleaning": true, "assignments": [
        {"use": 1, "resource": "=Ana", "start": "2027-01-04 06:00", "end": "2027-01-04 14:00"},
        {"use": 1, "resource": "Bo", "start": "2027-01-04 14:00", "end": "2027-01-04 15:00"}]}]})",
                  schedule));
    const std::string text = schedule_to_csv({}, schedule);
    EXPECT_EQ(text.substr(text.rfind("UTC")),
              "UTC,,\"'+fast\",2,7,true,\"'=Ana 2027-01-04 06:00:00 to 2027-01-04 14:00:00; "
              "Bo 2027-01-04 14:00:00 to 2027-01-04 15:00:00\"\r\n");
}

}  // namespace
}  // namespace takt
