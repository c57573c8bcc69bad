#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "proto/values/result.h"
#include "proto/values/time.h"
#include "takt/v1/scenario.pb.h"

/// A reader for each family of benchmarks, and the naming that they share. Positions count from 0, names from 1.
namespace takt {

struct BenchmarkText {
    std::string_view file;
    /// The one instance to read, within `file`.
    std::string_view instance;

    /// What lies between a heading and the next occurrence of `end`, or the end of the instance.
    [[nodiscard]] Result<std::string_view> section(std::string_view heading, std::string_view end) const;
};

Result<> read_job_shop(BenchmarkText text, v1::Scenario& scenario);
Result<> read_flexible_job_shop(BenchmarkText text, v1::Scenario& scenario);
Result<> read_flexible_job_shop_setups(BenchmarkText text, v1::Scenario& scenario);
Result<> read_flow_shop(BenchmarkText text, v1::Scenario& scenario);
Result<> read_no_wait_flow_shop(BenchmarkText text, v1::Scenario& scenario);
Result<> read_blocking_flow_shop(BenchmarkText text, v1::Scenario& scenario);
Result<> read_flow_shop_setups(BenchmarkText text, v1::Scenario& scenario);
Result<> read_hybrid_flow_shop(BenchmarkText text, v1::Scenario& scenario);
Result<> read_single_machine_setups(BenchmarkText text, v1::Scenario& scenario);
Result<> read_project(BenchmarkText text, v1::Scenario& scenario);

constexpr std::int64_t kMostBenchmarkMachines = 10'000;

void add_numbered_machines(v1::Scenario& scenario, std::int64_t count);
v1::Order& add_numbered_job(v1::Scenario& scenario);
v1::Step& add_numbered_step(v1::Order& job);
void add_machine_option(v1::Step& step, std::int64_t machine, Seconds time);
/// Gives the machine a changeover table of its own.
v1::Changeover& add_machine_changeover(v1::Scenario& scenario, std::int64_t machine);
void add_changeover_entry(v1::Changeover& changeover, const std::string& from, const std::string& to, Seconds time);

}  // namespace takt
