// Resource-constrained projects with one mode, in the layouts of PSPLIB (.sm) and of Patterson (.rcp).
#include <algorithm>

#include "storage/benchmarks/numbers.h"
#include "storage/benchmarks/readers.h"

namespace takt {
namespace {

constexpr std::string_view kPrecedenceHeading = "PRECEDENCE RELATIONS:";

void read_capacities(NumberStream& numbers, std::int64_t count, v1::Plant& plant) {
    for (std::int64_t number = 1; number <= count; ++number) {
        v1::Resource& resource = *plant.add_resources();
        resource.set_id(fmt::format("R{}", number));
        resource.set_capacity(static_cast<double>(numbers.next("a capacity")));
    }
}

void read_duration_and_demands(NumberStream& numbers, const v1::Plant& plant, v1::Step& activity) {
    if (numbers.failed()) return;
    activity.add_options()->mutable_time()->set_seconds(numbers.next("a duration"));
    for (const v1::Resource& resource : plant.resources()) {
        const std::int64_t amount = numbers.next("a demand");
        if (amount == 0) continue;
        v1::Use& use = *activity.add_uses();
        use.set_resource(resource.id());
        use.set_amount(static_cast<double>(amount));
    }
}

void read_successors(NumberStream& numbers, const v1::Step& activity, v1::Order& project) {
    for (std::int64_t left = numbers.next("a number of successors", 0, project.steps_size()); left > 0; --left) {
        const auto successor = static_cast<int>(numbers.next("a successor", 1, project.steps_size()));
        project.mutable_steps(successor - 1)->add_after(activity.id());
    }
}

Result<> read_patterson(BenchmarkText text, v1::Plant& plant, v1::Order& project) {
    NumberStream numbers(text.file, text.instance);
    for (std::int64_t left = numbers.next_count("the number of activities"); left > 0; --left)
        add_numbered_step(project);
    read_capacities(numbers, numbers.next_count("the number of resources"), plant);
    for (v1::Step& activity : *project.mutable_steps()) {
        read_duration_and_demands(numbers, plant, activity);
        read_successors(numbers, activity, project);
    }
    return numbers.finish();
}

// Stock that is used up would otherwise be read as a resource that comes back.
Result<> refuse_other_resources(BenchmarkText text) {
    for (const std::string_view kind : {"- nonrenewable", "- doubly constrained"}) {
        const std::string_view line = text.section(kind, "\n").value_or("");
        const std::size_t digit = line.find_first_of("0123456789");
        if (digit != std::string_view::npos && line[digit] != '0') {
            return fail("the project has {} resources; expected renewable ones only", kind.substr(2));
        }
    }
    return {};
}

Result<> read_psplib(BenchmarkText text, v1::Plant& plant, v1::Order& project) {
    if (Result<> renewable = refuse_other_resources(text); !renewable) return renewable;
    const auto requests_text = text.section("REQUESTS/DURATIONS:", "*");
    if (!requests_text) return pass_on(requests_text);
    const auto capacities_text = text.section("RESOURCEAVAILABILITIES:", "*");
    if (!capacities_text) return pass_on(capacities_text);

    NumberStream capacities(text.file, *capacities_text);
    read_capacities(capacities, static_cast<std::int64_t>(capacities.left()), plant);
    if (capacities.failed()) return capacities.finish();

    NumberStream requests(text.file, *requests_text);
    while (requests.left() > 0 && !requests.failed()) {
        v1::Step& activity = add_numbered_step(project);
        requests.next("the next activity", project.steps_size(), project.steps_size());
        requests.next("its single mode", 1, 1);
        read_duration_and_demands(requests, plant, activity);
    }
    if (requests.failed()) return requests.finish();

    NumberStream links(text.file, *text.section(kPrecedenceHeading, "*"));
    for (int position = 0; position < project.steps_size(); ++position) {
        links.next("the next activity", position + 1, position + 1);
        links.next("its number of modes", 1, 1);
        read_successors(links, project.steps(position), project);
    }
    return links.finish();
}

}  // namespace

Result<> read_project(BenchmarkText text, v1::Scenario& scenario) {
    v1::Order& project = add_numbered_job(scenario);
    const auto reader = text.section(kPrecedenceHeading, "*") ? read_psplib : read_patterson;
    if (Result<> read = reader(text, *scenario.mutable_plant(), project); !read) return read;
    // With no "after" at all, the steps would run one by one.
    if (std::ranges::all_of(project.steps(), [](const v1::Step& activity) { return activity.after().empty(); })) {
        return fail("no activity has a successor; expected at least the dummies at the start and the end");
    }
    return {};
}

}  // namespace takt
