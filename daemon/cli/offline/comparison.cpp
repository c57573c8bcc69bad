#include "daemon/cli/offline/comparison.h"

#include <algorithm>

#include "daemon/cli/offline/closed_loop.h"
#include "daemon/cli/text/table.h"
#include "proto/values/text.h"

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

void print_as_json(const std::string& policy, const LoopOutcome& outcome) {
    fmt::print(R"({{"policy":"{}","objective":{},"tardiness":{},"setup_time":{},"changes":{},"events":{},)"
               R"("completed":{},"unfinished":{}}})"
               "\n",
               policy, outcome.kpis.objective(), outcome.kpis.tardiness(), outcome.kpis.setup_time(), outcome.changes,
               outcome.events, outcome.completed, outcome.unfinished);
}

std::vector<std::string> outcome_row(const std::string& policy, const LoopOutcome& outcome) {
    return {policy,
            fmt::format("{:.1f}", outcome.kpis.objective()),
            fmt::format("{:.1f} h", outcome.kpis.tardiness() / kHour),
            fmt::format("{:.1f} h", outcome.kpis.setup_time() / kHour),
            std::to_string(outcome.changes),
            std::to_string(outcome.completed),
            outcome.unfinished > 0 ? std::to_string(outcome.unfinished) : ""};
}

}  // namespace

std::vector<Argument> Comparison::arguments() {
    return {{"--policy", "NAME", "With --offline: edd, atcs, repair, fresh or default; may be repeated (all)",
             into(policies)},
            {"--work", "N", "With --offline: work units for each search (100000)", into(work)},
            {"--stability", "N", "With --offline: in place of the plant's policy.stability", into(stability)},
            {"--frozen", "DURATION", "With --offline: in place of the plant's policy.frozen", into(frozen)},
            {"--json", "", "With --offline: print a line of JSON for each policy", into(json)}};
}

Result<ExitStatus> Comparison::run(v1::Scenario scenario, const Disturbances& disturbances) const {
    if (const Result<> known = check_policies(policies); !known) return pass_on(known);
    if (stability && *stability < 0) return fail("--stability: {} is negative; expected 0 or more", *stability);
    v1::Policy& settings = *scenario.mutable_plant()->mutable_policy();
    if (stability) settings.set_stability(*stability);
    if (frozen) *settings.mutable_frozen() = to_duration(std::chrono::ceil<std::chrono::seconds>(*frozen).count());

    std::vector<std::vector<std::string>> rows{
        {"policy", "objective", "weighted tardiness", "setups", "changes to next five", "completed", "unfinished"}};
    bool is_complete = true;
    for (const std::string& name : policies.empty() ? policy_names() : policies) {
        const auto outcome = run_closed_loop(scenario, disturbances, Policy(name, work.value_or(kDefaultSearchWork)));
        if (!outcome) return fail("policy {} {}", name, outcome.error().message);
        is_complete = is_complete && outcome->unfinished == 0;
        if (json) print_as_json(name, *outcome);
        rows.push_back(outcome_row(name, *outcome));
    }
    if (!json) fmt::print("{}", format_table(std::move(rows)));
    return is_complete ? ExitStatus::kDone : ExitStatus::kCheckFailed;
}

}  // namespace takt::simulation
