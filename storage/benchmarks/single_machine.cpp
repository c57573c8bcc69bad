// Weighted tardiness on one machine with setups, in Cicirello's layout.
#include "storage/benchmarks/numbers.h"
#include "storage/benchmarks/readers.h"

namespace takt {

Result<> read_single_machine_setups(BenchmarkText text, v1::Scenario& scenario) {
    const Result<std::string_view> body = text.section("Process Times:", "End Problem");
    if (!body) return pass_on(body);
    for (const std::string_view heading : {"Weights:", "Duedates:", "Setup Times:"}) {
        if (const auto found = text.section(heading, ":"); !found) return pass_on(found);
    }
    const auto jobs = static_cast<std::int64_t>(NumberStream(text.file, *text.section("Process Times:", ":")).left());
    for (const std::string_view heading : {"Weights:", "Duedates:"}) {
        NumberStream column(text.file, *text.section(heading, ":"));
        if (!column.holds(jobs, fmt::format("\"{}\", one for each process time", heading))) return column.finish();
    }
    scenario.mutable_plant()->mutable_objective()->Clear();
    scenario.mutable_plant()->mutable_objective()->set_tardiness(1);
    add_numbered_machines(scenario, 1);

    NumberStream numbers(text.file, *body);
    if (jobs == 0) numbers.refuse("expected process times, found none");
    for (std::int64_t job = 0; job < jobs; ++job) {
        add_machine_option(add_numbered_step(add_numbered_job(scenario)), 0, numbers.next("a process time"));
    }
    for (v1::Order& job : *scenario.mutable_orders()) job.set_weight(static_cast<double>(numbers.next("a weight")));
    for (v1::Order& job : *scenario.mutable_orders()) {
        job.mutable_due()->set_seconds(numbers.next("a due date", -NumberStream::kLargest));
    }
    numbers.holds(3 * jobs * jobs, fmt::format("the setups of {} jobs", jobs));
    v1::Changeover& changeover = add_machine_changeover(scenario, 0);
    while (numbers.left() > 0 && !numbers.failed()) {
        const auto from = static_cast<int>(numbers.next("the job before a setup", -1, jobs - 1));
        const auto to = static_cast<int>(numbers.next("the job after a setup", 0, jobs - 1));
        add_changeover_entry(changeover, from < 0 ? "" : scenario.orders(from).id(), scenario.orders(to).id(),
                             numbers.next("a setup time"));
    }
    return numbers.finish();
}

}  // namespace takt
