#include "storage/benchmarks/benchmark.h"

#include <algorithm>
#include <array>

#include "proto/values/text.h"
#include "storage/benchmarks/numbers.h"
#include "storage/benchmarks/readers.h"

namespace takt {
namespace {

struct BenchmarkFormat {
    std::string_view name;
    Result<> (*read)(BenchmarkText, v1::Scenario&);
};

constexpr auto kBenchmarkFormats = std::to_array<BenchmarkFormat>({
    {"job-shop", read_job_shop},
    {"flexible-job-shop", read_flexible_job_shop},
    {"flexible-job-shop-setups", read_flexible_job_shop_setups},
    {"flow-shop", read_flow_shop},
    {"flow-shop-no-wait", read_no_wait_flow_shop},
    {"flow-shop-blocking", read_blocking_flow_shop},
    {"flow-shop-setups", read_flow_shop_setups},
    {"hybrid-flow-shop", read_hybrid_flow_shop},
    {"single-machine-setups", read_single_machine_setups},
    {"rcpsp", read_project},
});

// Taillard's files repeat their heading for each instance. OR-Library's have a line such as "instance ft06".
bool begins_instance(std::string_view line) {
    const std::string words = to_lower(trim(line.substr(0, 60)));
    if (words.starts_with("instance "))
        return trim(std::string_view(words).substr(9)).find(' ') == std::string_view::npos;
    return words.starts_with("number of jobs, ") || words.starts_with("nb of jobs, ");
}

Result<std::string_view> pick_instance(std::string_view file, unsigned instance) {
    std::vector<const char*> starts;
    for (std::string_view rest = file; !rest.empty();) {
        if (const std::string_view line = take_line(rest); begins_instance(line)) starts.push_back(line.data());
    }
    if (starts.empty()) starts.push_back(file.data());
    const std::size_t count = starts.size();
    if (instance > count || (instance == 0 && count > 1)) {
        return fail("the file holds {} instance{}; expected --instance with a number from 1 to {}", count,
                    count == 1 ? "" : "s", count);
    }
    starts.push_back(file.end());
    const std::size_t chosen = std::max(instance, 1U) - 1;
    return std::string_view(starts[chosen], starts[chosen + 1]);
}

std::string numbered_machine(std::int64_t machine) { return fmt::format("M{}", machine + 1); }

}  // namespace

Result<std::string_view> BenchmarkText::section(std::string_view heading, std::string_view end) const {
    const std::size_t found = instance.find(heading);
    if (found == std::string_view::npos) return fail("expected a section headed \"{}\", found none", heading);
    const std::string_view rest = instance.substr(found + heading.size());
    return rest.substr(0, rest.find(end));
}

void add_numbered_machines(v1::Scenario& scenario, std::int64_t count) {
    for (std::int64_t machine = 0; machine < count; ++machine)
        scenario.mutable_plant()->add_machines()->set_id(numbered_machine(machine));
}

v1::Order& add_numbered_job(v1::Scenario& scenario) {
    v1::Order& job = *scenario.add_orders();
    job.set_id(fmt::format("J{}", scenario.orders_size()));
    return job;
}

v1::Step& add_numbered_step(v1::Order& job) {
    v1::Step& step = *job.add_steps();
    step.set_id(std::to_string(job.steps_size()));
    return step;
}

void add_machine_option(v1::Step& step, std::int64_t machine, Seconds time) {
    v1::Option& option = *step.add_options();
    option.set_machine(numbered_machine(machine));
    option.mutable_time()->set_seconds(time);
}

v1::Changeover& add_machine_changeover(v1::Scenario& scenario, std::int64_t machine) {
    v1::Changeover& changeover = *scenario.mutable_plant()->add_changeovers();
    changeover.set_id(numbered_machine(machine));
    scenario.mutable_plant()->mutable_machines(static_cast<int>(machine))->set_changeover(changeover.id());
    return changeover;
}

void add_changeover_entry(v1::Changeover& changeover, const std::string& from, const std::string& to, Seconds time) {
    v1::Changeover::Entry& entry = *changeover.add_entries();
    entry.set_from(from);
    entry.set_to(to);
    entry.mutable_time()->set_seconds(time);
}

std::vector<std::string_view> benchmark_formats() {
    std::vector<std::string_view> names(kBenchmarkFormats.size());
    std::ranges::transform(kBenchmarkFormats, names.begin(), &BenchmarkFormat::name);
    return names;
}

Result<> read_benchmark(std::string_view text, std::string_view format, v1::Scenario& scenario, unsigned instance) {
    const auto* found = std::ranges::find(kBenchmarkFormats, format, &BenchmarkFormat::name);
    if (found == kBenchmarkFormats.end())
        return fail("unknown format {}; {}", quote(format), suggest(format, benchmark_formats()));
    const Result<std::string_view> chosen = pick_instance(text, instance);
    if (!chosen) return pass_on(chosen);
    scenario.mutable_now()->set_seconds(0);
    scenario.mutable_plant()->set_id("benchmark");
    scenario.mutable_plant()->mutable_objective()->set_makespan(1);
    return found->read({text, *chosen}, scenario);
}

}  // namespace takt
