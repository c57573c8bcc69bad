#include "daemon/cli/scenario_source.h"

#include <google/protobuf/arena.h>

#include <algorithm>

#include "core/model/validate.h"
#include "proto/values/text.h"
#include "storage/benchmarks/benchmark.h"
#include "storage/files/file.h"
#include "storage/files/scenario_file.h"

namespace takt {
namespace {

Result<std::shared_ptr<v1::Scenario>> read_benchmark_file(const ScenarioSource& source) {
    if (std::ranges::count(benchmark_formats(), source.format) == 0) {
        return fail("--format: unknown format {}; {}", quote(source.format),
                    suggest(source.format, benchmark_formats()));
    }
    const Result<std::string> text = read_text_file(source.path);
    if (!text) return pass_on(text);
    google::protobuf::ArenaOptions options;
    options.max_block_size = std::size_t{4} << 20;
    const auto arena = std::make_shared<google::protobuf::Arena>(options);
    std::shared_ptr<v1::Scenario> scenario(arena, google::protobuf::Arena::CreateMessage<v1::Scenario>(arena.get()));
    const Result<> read = read_benchmark(*text, source.format, *scenario, source.instance);
    if (!read) return fail_in_file(source.path, {fmt::format("{} (read as {})", read.error().message, source.format)});
    return scenario;
}

Result<std::shared_ptr<v1::Scenario>> read_json_source(const ScenarioSource& source) {
    Result<v1::Scenario> scenario = read_scenario_file(source.path);
    if (scenario) return std::make_shared<v1::Scenario>(std::move(*scenario));
    const bool may_be_benchmark = !to_lower(source.path).ends_with(".json") &&
                                  scenario.error().message.find("not valid JSON") != std::string::npos;
    return fail("{}{}", scenario.error().message, may_be_benchmark ? "; a benchmark file needs --format" : "");
}

}  // namespace

std::vector<Argument> ScenarioSource::arguments_and(const std::vector<Argument>& others) {
    std::string formats = "Read FILE as a public benchmark:";
    const std::vector<std::string_view> names = benchmark_formats();
    for (std::size_t i = 0; i < names.size(); ++i)
        formats.append(i == 0 ? "" : ",").append(i % 3 == 0 ? "\n" : " ").append(names[i]);
    std::vector<Argument> all{{"FILE", "", "A scenario or a plant in JSON, or - for standard input", into(path), true}};
    all.insert(all.end(), others.begin(), others.end());
    all.push_back({"--format", "FORMAT", formats, into(format)});
    all.push_back({"--instance", "N", "Which instance of a benchmark file that holds several", into(instance)});
    all.push_back({"--keep-orphans", "", "Accept orders whose route or machines are gone, as the daemon does",
                   into(keep_orphans)});
    return all;
}

Result<std::shared_ptr<v1::Scenario>> ScenarioSource::load() const {
    auto scenario = format.empty() || format == "json" ? read_json_source(*this) : read_benchmark_file(*this);
    if (!scenario) return scenario;
    const Result<> valid = validate_scenario(**scenario, keep_orphans ? Orphans::kKeep : Orphans::kRefuse);
    if (!valid) return fail_in_file(path, valid.error());
    return scenario;
}

}  // namespace takt
