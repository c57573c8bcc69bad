#include "daemon/cli/offline/comparison.h"

#include <algorithm>
#include <filesystem>

#include "daemon/cli/offline/closed_loop.h"
#include "daemon/cli/text/table.h"
#include "proto/json/json.h"
#include "proto/values/text.h"
#include "storage/files/file.h"

namespace takt::simulation {
namespace {

constexpr std::uint64_t kDefaultSearchWork = 100'000;

Result<> check_policies(const std::vector<std::string>& policies) {
    const std::vector<std::string> known = policy_names();
    for (const std::string& name : policies) {
        if (std::ranges::count(known, name) > 0) continue;
        return fail("--policy: unknown policy {}; {}", quote(name),
                    suggest(name, std::vector<std::string_view>(known.begin(), known.end())));
    }
    return {};
}

/// Saves a plan and its scenario every few hours of plant time, and whenever more orders are unplanned than ever
/// before.
PlanWatcher sampler_into(const std::filesystem::path& folder, const std::string& policy) {
    constexpr Seconds kSampleGap = 4 * kHour;
    return [=, due = kLongAgo, most_unplanned = 0, count = 0](const v1::Scenario& state,
                                                              const v1::Schedule& plan) mutable -> Result<> {
        if (to_time(state.now()) < due && plan.unplanned_size() <= most_unplanned) return {};
        due = to_time(state.now()) + kSampleGap;
        most_unplanned = std::max(most_unplanned, plan.unplanned_size());
        const std::string stem = folder / fmt::format("{}-{:04}", policy, ++count);
        const Result<> written = write_file(stem + "-scenario.json", to_json(state));
        return written ? write_file(stem + "-schedule.json", to_json(plan)) : written;
    };
}

void print_as_json(const std::string& policy, const LoopOutcome& outcome) {
    fmt::print(R"({{"policy":"{}","objective":{},"tardiness":{},"setup_time":{},"changes":{},"events":{},)"
               R"("completed":{},"unfinished":{},"most_unplanned":{},"faults":{},)"
               R"("flips":{},"wavering_orders":{},"median_end_changes":{}}})"
               "\n",
               policy, outcome.kpis.objective(), outcome.kpis.tardiness(), outcome.kpis.setup_time(), outcome.changes,
               outcome.events, outcome.completed, outcome.unfinished, outcome.most_unplanned, outcome.faults.size(),
               outcome.steadiness.flips, outcome.steadiness.wavering_orders, outcome.steadiness.median_end_changes);
}

std::vector<std::string> outcome_row(const std::string& policy, const LoopOutcome& outcome) {
    return {policy,
            fmt::format("{:.1f}", outcome.kpis.objective()),
            fmt::format("{:.1f} h", outcome.kpis.tardiness() / kHour),
            fmt::format("{:.1f} h", outcome.kpis.setup_time() / kHour),
            std::to_string(outcome.changes),
            std::to_string(outcome.steadiness.flips),
            std::to_string(outcome.completed),
            outcome.unfinished > 0 ? std::to_string(outcome.unfinished) : ""};
}

}  // namespace

std::vector<Argument> Comparison::arguments() {
    return {{"--policy", "NAME", "With --offline: edd, atcs, repair, fresh or default; may be repeated (all)",
             into(policies)},
            {"--work", "N", "With --offline: work units for each search (100000)", into(work)},
            {"--stability", "N", "With --offline: in place of the plant's policy.stability", into(stability)},
            {"--steady-ends", "N", "With --offline: in place of the plant's policy.steady_ends", into(steady_ends)},
            {"--frozen", "DURATION", "With --offline: in place of the plant's policy.frozen", into(frozen)},
            {"--json", "", "With --offline: print a line of JSON for each policy", into(json)},
            {"--samples", "FOLDER", "With --offline: save a plan and its scenario there, every 4 h of plant time",
             into(samples)}};
}

Result<ExitStatus> Comparison::run(v1::Scenario scenario, const Disturbances& disturbances) const {
    if (const Result<> known = check_policies(policies); !known) return pass_on(known);
    if (stability && *stability < 0) return fail("--stability: {} is negative; expected 0 or more", *stability);
    if (steady_ends && *steady_ends < 0) return fail("--steady-ends: {} is negative; expected 0 or more", *steady_ends);
    v1::Policy& settings = *scenario.mutable_plant()->mutable_policy();
    if (stability) settings.set_stability(*stability);
    if (steady_ends) settings.set_steady_ends(*steady_ends);
    if (frozen) *settings.mutable_frozen() = to_duration(std::chrono::ceil<std::chrono::seconds>(*frozen).count());

    std::vector<std::vector<std::string>> rows{{"policy", "objective", "weighted tardiness", "setups",
                                                "changes to next five", "flips", "completed", "unfinished"}};
    bool is_complete = true;
    for (const std::string& name : policies.empty() ? policy_names() : policies) {
        const auto outcome = run_closed_loop(scenario, disturbances, Policy(name, work.value_or(kDefaultSearchWork)),
                                             samples.empty() ? PlanWatcher() : sampler_into(samples, name));
        if (!outcome) return fail("policy {} {}", name, outcome.error().message);
        for (const std::string& fault : outcome->faults)
            fmt::print(stderr, "Fault: policy {} {}\n", name, printable(fault));
        is_complete = is_complete && outcome->unfinished == 0;
        if (json) print_as_json(name, *outcome);
        rows.push_back(outcome_row(name, *outcome));
    }
    if (!json) fmt::print("{}", format_table(std::move(rows)));
    return is_complete ? ExitStatus::kDone : ExitStatus::kCheckFailed;
}

}  // namespace takt::simulation
