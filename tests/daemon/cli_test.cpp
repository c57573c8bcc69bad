#include <gtest/gtest.h>

#include <csignal>
#include <thread>

#include "daemon/cli/commands.h"
#include "daemon/cli/search_watch.h"
#include "daemon/cli/text/table.h"
#include "storage/files/file.h"
#include "storage/files/scenario_file.h"
#include "tests/support/scratch_directory.h"

namespace takt {
namespace {

class Cli : public testing::Test {
protected:
    struct Outcome {
        int status = 0;
        /// Standard output, then standard error.
        std::string text;

        [[nodiscard]] bool says(std::string_view part) const { return text.find(part) != std::string::npos; }
    };

    static Outcome run(const std::vector<std::string>& words) {
        std::vector<const char*> argv{"takt"};
        for (const std::string& word : words) argv.push_back(word.c_str());
        testing::internal::CaptureStdout();
        testing::internal::CaptureStderr();
        const int status = run_program({.name = "takt"}, {solve_command(), check_command()},
                                       static_cast<int>(argv.size()), argv.data());
        const std::string output = testing::internal::GetCapturedStdout();
        return {status, output + testing::internal::GetCapturedStderr()};
    }

    [[nodiscard]] std::string path(const std::string& name) const { return scratch_.path() / name; }

    std::string file(const std::string& name, std::string_view contents) {
        EXPECT_TRUE(write_file(path(name), contents));
        return path(name);
    }

    std::string workshop(std::string_view now = R"("now": "2027-01-04 06:00",)") {
        return file(
            "workshop.json",
            fmt::format(R"({{{} "plant": {{"id": "shop", "time_zone": "Europe/Berlin", "machines": [{{"id": "saw"}}]}},
            "orders": [{{"id": "A\u001b[2J", "due": "2027-01-04 07:00", "steps": [{{"id": "cut", "options": [{{"machine": "saw", "time": "90m"}}]}}]}}]}})",
                        now));
    }

    std::string flow_shop() { return file("flow.txt", "3 2\n0 5 1 1\n0 1 1 5\n0 3 1 3\n"); }

private:
    ScratchDirectory scratch_;
};

TEST_F(Cli, PrintsAHarmlessTableInThePlantsZone) {
    const Outcome solved = run({"solve", workshop(), "--time", "0"});
    EXPECT_EQ(solved.status, 0);
    EXPECT_TRUE(
        solved.says(R"(saw      A\x1b[2J  cut   1    1         Mon 2027-01-04 06:00:00  Mon 2027-01-04 07:30:00)"))
        << solved.text;
    EXPECT_TRUE(solved.says("LATE ORDER"));
    EXPECT_FALSE(solved.says("\x1b"));
}

TEST_F(Cli, ChecksWhatItSolvedAndFailsWhatIsBroken) {
    const std::string without_now = workshop("");
    ASSERT_EQ(run({"solve", without_now, "--time", "0", "-o", path("plan.json")}).status, 0);
    EXPECT_EQ(run({"check", without_now, path("plan.json")}).status, 0);
    EXPECT_EQ(run({"check", without_now, file("empty.json", "{}")}).status, 2);
    const Outcome broken = run({"check", workshop(), path("empty.json")});
    EXPECT_EQ(broken.status, 1);
    EXPECT_TRUE(broken.says("rule 1: ")) << broken.text;
}

TEST_F(Cli, ImprovesOnAnEarlierPlanWithinAWorkBudget) {
    const auto makespan_with = [&](std::vector<std::string> words) {
        words.insert(words.begin(), {"solve", flow_shop(), "--format", "flow-shop", "-o", path("plan.json")});
        const Outcome solved = run(words);
        EXPECT_EQ(solved.status, 0) << solved.text;
        return read_schedule_file(path("plan.json"), Zone()).value().kpis().makespan();
    };
    EXPECT_GT(makespan_with({"--method", "EDD", "--time", "0"}), 10);
    EXPECT_EQ(makespan_with({"--from", path("plan.json"), "--work", "20000", "--threads", "1"}), 10);
}

TEST_F(Cli, PicksTheOutputsFormatByItsEnding) {
    EXPECT_TRUE(run({"solve", workshop(), "--time", "0", "-o", "-"})
                    .text.starts_with("{\n  \"now\": \"2027-01-04T05:00:00Z\""));
    ASSERT_EQ(run({"solve", workshop(), "--time", "0", "-o", path("plan.CSV")}).status, 0);
    EXPECT_TRUE(read_text_file(path("plan.CSV"))->starts_with("order,"));
}

TEST_F(Cli, RefusesBadUsageWithItsCause) {
    const std::vector<std::pair<std::vector<std::string>, std::string>> cases{
        {{}, "Usage"},
        {{"slove"}, R"(did you mean "solve"?)"},
        {{"solve"}, "FILE is required"},
        {{"solve", path("absent.json")}, "absent.json: cannot read"},
        {{"solve", flow_shop()}, "needs --format"},
        {{"solve", flow_shop(), "--format", "flowshop"}, R"(did you mean "flow-shop"?)"},
        {{"solve", workshop(), "--tiem", "1s"}, "--tiem"},
        {{"solve", workshop(), "--time", "soon"}, R"(--time: "soon" is not a duration)"},
        {{"solve", workshop(), "--threads", "0"}, "--threads: 0"},
        {{"solve", workshop(), "--seed", "-1"}, R"(--seed: "-1")"},
        {{"solve", workshop(), "--method", "atsc"}, R"(did you mean "atcs"?)"},
        {{"solve", workshop(), "--method", "edd", "--sequence", "A"}, "--sequence"},
        {{"solve", workshop(), "-o", path("plan.xyz")}, R"(unknown ending ".xyz")"},
        {{"solve", workshop(), "-o", path("no/plan.json")}, "cannot write"},
    };
    for (const auto& [words, cause] : cases) {
        const Outcome outcome = run(words);
        EXPECT_EQ(outcome.status, 2) << cause;
        EXPECT_TRUE(outcome.says(cause)) << outcome.text;
    }
    EXPECT_EQ(run({"solve", "--help"}).status, 0);
    EXPECT_TRUE(run({"--version"}).text.starts_with("takt "));
}

TEST(SearchWatch, TurnsCtrlCIntoAStopRequest) {
    const SearchWatch watch;
    EXPECT_FALSE(watch.stop_token().stop_requested());
    ASSERT_EQ(std::raise(SIGINT), 0);
    for (int waited = 0; waited < 1000 && !watch.stop_token().stop_requested(); ++waited) {
        std::this_thread::sleep_for(std::chrono::milliseconds(10));
    }
    EXPECT_TRUE(watch.stop_token().stop_requested());
}

TEST(Table, AlignsWideTextAndDropsEmptyColumns) {
    EXPECT_EQ(format_table({{"ID", "NOTE", "N"}, {"旋盤", "", "1"}, {"ä", "", ""}}), "ID    N\n旋盤  1\nä\n");
}

}  // namespace
}  // namespace takt
