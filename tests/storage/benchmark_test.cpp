#include "storage/benchmarks/benchmark.h"

#include <gtest/gtest.h>

#include "proto/json/json.h"

namespace takt {
namespace {

v1::Scenario benchmark_from(std::string_view format, std::string_view text) {
    v1::Scenario scenario;
    const Result<> read = read_benchmark(text, format, scenario);
    EXPECT_TRUE(read) << read.error().message;
    return scenario;
}

/// "J1: M1=3 M2=4|M3=5; " for each job, then "M1: J1>J2=6; " for each machine's setups; or else the error.
std::string sketch_of(std::string_view format, std::string_view text, unsigned instance = 0) {
    v1::Scenario scenario;
    if (const Result<> read = read_benchmark(text, format, scenario, instance); !read) return read.error().message;
    std::string sketch;
    for (const v1::Order& job : scenario.orders()) {
        sketch += job.id() + ":";
        for (const v1::Step& step : job.steps()) {
            for (const v1::Option& option : step.options()) {
                sketch += fmt::format("{}{}={}", &option == &step.options(0) ? ' ' : '|', option.machine(),
                                      option.time().seconds());
            }
        }
        sketch += "; ";
    }
    for (const v1::Changeover& changeover : scenario.plant().changeovers()) {
        sketch += changeover.id() + ":";
        for (const auto& entry : changeover.entries())
            sketch += fmt::format(" {}>{}={}", entry.from(), entry.to(), entry.time().seconds());
        sketch += "; ";
    }
    return sketch;
}

TEST(Benchmark, JobShopInEveryLayout) {
    const char* taillard =
        "Nb of jobs, Nb of Machines, Time seed, Machine seed, Upper bound, Lower bound\n2 2 840612802 398197754 "
        "12 9\nTimes\n3 4\n5 6\nMachines\n1 2\n2 1\n";
    for (const char* text : {
             "2 2\n0 3 1 4\n1 5 0 6\n",
             "# two jobs\r\n#\r\n2\t2\r\n\r\n0 3 1 4  # the first\r\n1 5 0 6",
             "2 2\r1 3 2 4\r2 5 1 6\r",
             "2 2 0 3 1 4 1 5 0 6",
             " ++++\n instance tiny\n ++++\n A 2x2 instance\n 2 2\n 0 3 1 4\n 1 5 0 6\n ++++\n",
             taillard,
         }) {
        EXPECT_EQ(sketch_of("job-shop", text), "J1: M1=3 M2=4; J2: M2=5 M1=6; ") << text;
    }
}

TEST(Benchmark, FlowShopInEveryLayout) {
    for (const char* text : {"3 2\n0 1 1 2\n0 3 1 4\n0 5 1 6\n", "3 2\n1 3 5\n2 4 6\n", "3 2\n1 2\n3 4\n5 6\n",
                             "number of jobs, number of machines, initial seed, upper bound and lower bound :\n3 2 "
                             "873654221 14 13\nprocessing times :\n1 3 5\n2 4 6\n"}) {
        EXPECT_EQ(sketch_of("flow-shop", text), "J1: M1=1 M2=2; J2: M1=3 M2=4; J3: M1=5 M2=6; ") << text;
    }
}

TEST(Benchmark, FlowShopVariantsBindAllButTheLastMachine) {
    EXPECT_EQ(to_json(benchmark_from("flow-shop-blocking", "1 2\n0 1 1 2").plant()),
              R"({"id":"benchmark","machines":[{"id":"M1","buffer":0},{"id":"M2"}],)"
              R"("lines":[{"id":"line","machines":["M1","M2"]}],"objective":{"makespan":1}})");
    const v1::Scenario no_wait = benchmark_from("flow-shop-no-wait", "1 2\n0 1 1 2");
    EXPECT_TRUE(no_wait.has_now());
    EXPECT_TRUE(no_wait.orders(0).steps(0).has_max_wait());
    EXPECT_FALSE(no_wait.orders(0).steps(1).has_max_wait());
}

TEST(Benchmark, FlowShopSetupsAndHybridShops) {
    for (const char* text :
         {"2\n2\n1 2\n3 4\n0 5\n6 0\n0 7\n8 0\n", "2 2\n0 1 1 2\n0 3 1 4\nSSD\nM0\n0 5\n6 0\nM1\n0 7\n8 0\n"}) {
        EXPECT_EQ(sketch_of("flow-shop-setups", text),
                  "J1: M1=1 M2=2; J2: M1=3 M2=4; M1: J1>J2=5 J2>J1=6; M2: J1>J2=7 J2>J1=8; ");
    }
    EXPECT_EQ(sketch_of("hybrid-flow-shop", "1\n2\n2 1\n3 4\n"), "J1: M1=3|M2=3 M3=4; ");
}

TEST(Benchmark, FlexibleJobShopsWithAndWithoutSetups) {
    const std::string jobs = "2 2 1.33\n2 2 1 3 2 4 1 2 5\n1 1 1 6\n";
    const std::string sketch = "J1: M1=3|M2=4 M2=5; J2: M1=6; ";
    EXPECT_EQ(sketch_of("flexible-job-shop", jobs), sketch);
    EXPECT_EQ(sketch_of("flexible-job-shop", "2 2\n2 2 0 3 1 4 1 1 5\n1 1 0 6\n"), sketch);
    EXPECT_EQ(sketch_of("flexible-job-shop-setups", jobs + "0 7\n8 0\n0 9\n9 0\n"),
              sketch + "M1: J1>J2=7 J2>J1=8; M2:; ");
    const std::string by_operation = jobs + "9 9 1\n9 9 9\n2 9 9\n9 3 9\n4 9 9\n9 9 9\n";
    EXPECT_EQ(sketch_of("flexible-job-shop-setups", by_operation),
              sketch + "M1: J1/1>J2/1=1 J2/1>J1/1=2; M2: J1/1>J1/2=3 J1/2>J1/1=4; ");
    EXPECT_EQ(benchmark_from("flexible-job-shop-setups", by_operation).orders(0).steps(1).family(), "J1/2");
}

TEST(Benchmark, SingleMachineHasInitialSetupsWeightsAndDueDates) {
    const char* text =
        "Problem Size: 2\nTau: 0.3\nProcess Times:\n3\n4\nWeights:\n0\n2\nDuedates:\n9\n8\nSetup Times:\n-1 0 1\n-1 1 "
        "2\n0 1 5\n1 0 6\nEnd Problem Specification\n";
    EXPECT_EQ(sketch_of("single-machine-setups", text), "J1: M1=3; J2: M1=4; M1: >J1=1 >J2=2 J1>J2=5 J2>J1=6; ");
    const v1::Scenario scenario = benchmark_from("single-machine-setups", text);
    EXPECT_EQ(to_json(scenario.plant().objective()), R"({"tardiness":1})");
    EXPECT_TRUE(scenario.orders(0).has_weight());
    EXPECT_EQ(scenario.orders(1).weight(), 2);
    EXPECT_EQ(scenario.orders(1).due().seconds(), 8);
}

TEST(Benchmark, ProjectsInBothLayouts) {
    const std::string psplib =
        "***\n - nonrenewable : 0 N\n 1 1 0 9\n***\nPRECEDENCE RELATIONS:\njobnr. #modes\n1 1 1 2\n2 1 1 3\n3 1 "
        "0\n***\n"
        "REQUESTS/DURATIONS:\njobnr. mode duration R 1 R 2\n-----\n1 1 0 0 0\n2 1 7 0 4\n3 1 0 0 "
        "0\n***\nRESOURCEAVAILABILITIES:\n R 1 R 2\n 5 6\n***\n";
    for (const std::string& text : {psplib, std::string("3 2\n5 6\n0 0 0 1 2\n7 0 4 1 3\n0 0 0 0\n")}) {
        const v1::Scenario project = benchmark_from("rcpsp", text);
        EXPECT_EQ(to_json(project.orders(0).steps(1)),
                  R"({"id":"2","options":[{"time":"7s"}],"after":["1"],"uses":[{"resource":"R2","amount":4}]})");
        EXPECT_EQ(project.plant().resources(1).capacity(), 6);
    }
    EXPECT_EQ(sketch_of("rcpsp", std::string(psplib).replace(psplib.find("0 N"), 1, "2")),
              "the project has nonrenewable resources; expected renewable ones only");
}

TEST(Benchmark, AFileOfSeveralInstancesNeedsAChoice) {
    const char* text = "There are 2 instances.\ninstance a\n1 1\n0 3\ninstance b\n1 1\n0 4\n";
    EXPECT_EQ(sketch_of("job-shop", text), "the file holds 2 instances; expected --instance with a number from 1 to 2");
    EXPECT_EQ(sketch_of("job-shop", text, 2), "J1: M1=4; ");
}

TEST(Benchmark, SaysWhereAFileIsWrong) {
    EXPECT_EQ(sketch_of("job-shop", "2 2\n0 3 1 4\n"),
              "line 1: expected 8 more numbers for 2 jobs on 2 machines, found 4");
    EXPECT_EQ(sketch_of("flow-shop", "2 2\n0 3 1 4\n"),
              "line 1: expected 8 more numbers for 2 jobs on 2 machines, found 4");
    EXPECT_EQ(sketch_of("job-shop", "#\n1 2\n0 3 7 4\n"),
              "line 3: expected a machine, a whole number from 0 to 1, found 7");
    EXPECT_EQ(sketch_of("job-shop", "1 2\n0 3 1 4x\n"), R"(line 2: expected a number, found "4x")");
    EXPECT_TRUE(sketch_of("job-shop", "1 2\n0 3 1 4.5\n").ends_with("found 4 and a fraction"));
    EXPECT_TRUE(sketch_of("flow-shop", "1 2\n1 3 0 4\n").starts_with("line 2: expected machine 0, found 1"));
    EXPECT_EQ(sketch_of("jobshop", ""), R"(unknown format "jobshop"; did you mean "job-shop"?)");
    for (const std::string_view format : benchmark_formats()) {
        for (const char* text : {"", "{}", "99999999 9999\n1 2 3", "0 0", "-1 5", "1e30 2"}) {
            v1::Scenario scenario;
            EXPECT_FALSE(read_benchmark(text, format, scenario)) << format << ": " << text;
        }
    }
}

}  // namespace
}  // namespace takt
