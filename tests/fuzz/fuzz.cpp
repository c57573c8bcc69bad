// The libFuzzer targets, in one program that tests/fuzz/run builds. $TAKT_FUZZ names the one to use.
#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <map>

#include "daemon/tags/mapper.h"
#include "proto/json/events.h"
#include "proto/json/json.h"
#include "proto/values/parse.h"
#include "proto/values/text.h"
#include "storage/benchmarks/benchmark.h"
#include "storage/sheets/formats.h"
#include "storage/sheets/import.h"

namespace takt {
namespace {

void insist(bool holds, std::string_view property, std::string_view evidence) {
    if (holds) return;
    fmt::print(stderr, "not true: {}\n{}\n", property, evidence);
    std::abort();
}

/// An error goes into an ack, which is Protobuf text.
template <typename Value>
bool is_read(const Result<Value>& read) {
    if (!read)
        insist(!read.error().message.empty() && is_utf8(read.error().message), "an error is text",
               read.error().message);
    return read.has_value();
}

const Zone& zone_with_summer_time() {
    static const Zone zone = Zone::named("Europe/Berlin").value_or(Zone());
    return zone;
}

/// Takes the text up to the next separator off the front.
std::string take_until(std::string_view& input, char separator) {
    const std::string_view taken = input.substr(0, input.find(separator));
    input.remove_prefix(std::min(input.size(), taken.size() + 1));
    return std::string(taken);
}

template <typename Message>
void insist_on_round_trip(const Message& message) {
    const std::string written = to_json(message);
    Message again;
    const Result<> read = read_json(written, again);
    insist(read && to_json(again) == written, "what is written reads back the same",
           read ? written : read.error().message);
}

void inspect_events(const IncomingEvents& incoming) {
    insist(incoming.is_array || incoming.events.size() == 1, "a single payload gets a single answer", "");
    for (const IncomingEvent& event : incoming.events) {
        insist(is_utf8(event.id), "an ack's id is text", event.id);
        if (is_read(event.event)) insist_on_round_trip(*event.event);
    }
}

void fuzz_json(std::string_view input) {
    inspect_events(read_json_events(input, zone_with_summer_time()));
    if (v1::Scenario scenario; is_read(read_json(input, scenario))) insist_on_round_trip(scenario);
}

void fuzz_binary(std::string_view input) { inspect_events(read_binary_events(input)); }

void fuzz_values(std::string_view input) {
    is_read(parse_number(input));
    static_cast<void>(parse_time_of_day(input));
    if (const auto span = parse_duration(input); is_read(span)) {
        insist(span->seconds() >= 0 && span->seconds() <= kLongestDuration && span->nanos() >= 0,
               "a duration is in range", input);
    }
    if (const auto time = parse_instant(input, zone_with_summer_time(), BareDate::kEndOfDay); is_read(time)) {
        insist(parse_instant(format_instant(*time), Zone()).value_or(kNever) == *time, "an instant reads back", input);
    }
}

void fuzz_csv(std::string_view input) {
    if (const auto sheet = sheets::read_csv(std::string(input), ""); is_read(sheet) && !sheet->rows.empty()) {
        insist(is_utf8(sheets::write_csv(*sheet)), "the cells are text", input);
    }
}

void fuzz_import(std::string_view input) {
    const std::vector<sheets::SheetFile> files = {{.bytes = std::string(input)}};
    const sheets::Import imported = sheets::read_import({}, files, {});
    insist(is_utf8(to_json(imported.plant)), "a plant is text", input);
    for (const sheets::ImportedOrder& row : imported.orders) insist_on_round_trip(row.order);
}

/// The first line names the format.
void fuzz_benchmark(std::string_view input) {
    const std::string format = take_until(input, '\n');
    v1::Scenario scenario;
    is_read(read_benchmark(input, format, scenario));
}

/// Messages are a topic, a space and a payload, with a ~ between two of them. A second passes after each.
void fuzz_tags(std::string_view input) {
    TagMapper mapper(
        {.rules = {{.topic = "pack/{machine}",
                    .state = {"Status.State"},
                    .scrap = "bad",
                    .total = "n",
                    .table = StateTable::kPackml},
                   {.topic = "count/{machine}/#", .good = ".", .wrap = 65536},
                   {.topic = "done/{cell}",
                    .event = "finished",
                    .time = "{at}",
                    .fields = {{"order", "{job}"}, {"step", "{cell}"}}},
                   {.sparkplug = "g/n/{machine}", .state = {"State"}, .good = "Count", .table = StateTable::kPackml}},
         .grace = 0,
         .count_interval = 1});
    static const v1::Scenario running = [] {
        v1::Scenario state;
        is_read(read_json(R"({"plant": {"machines": [{"id": "saw"}]}, "orders": [{"id": "A", "quantity": 50,
            "steps": [{"id": "cut", "options": [{"machine": "saw", "time": 60}]}],
            "progress": [{"step": "cut", "machine": "saw", "start": "2027-01-04"}]}]})",
                          state));
        return state;
    }();
    for (Milliseconds now(1'799'020'800'000); !input.empty(); now += std::chrono::seconds(1)) {
        const std::string topic = take_until(input, ' ');
        const std::string payload = take_until(input, '~');
        // A broker passes on no other topic.
        if (!is_utf8(topic)) continue;
        if (topic.starts_with(kSparkplugRoot)) {
            mapper.hear_sparkplug(topic, payload, now);
        } else {
            mapper.hear_plain(topic, payload, false, now);
        }
        const TagMapper::Harvest harvest = mapper.harvest(running, now);
        for (const std::string& record : harvest.records) inspect_events(read_json_events(record, Zone()));
        for (const v1::Event& report : harvest.reports) insist_on_round_trip(report);
    }
}

}  // namespace
}  // namespace takt

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer chooses the name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    static const std::map<std::string, void (*)(std::string_view)> targets = {
        {"json", takt::fuzz_json}, {"binary", takt::fuzz_binary}, {"values", takt::fuzz_values},
        {"csv", takt::fuzz_csv},   {"import", takt::fuzz_import}, {"benchmark", takt::fuzz_benchmark},
        {"tags", takt::fuzz_tags}};
    static const char* const name = std::getenv("TAKT_FUZZ");
    targets.at(name == nullptr ? "" : name)({static_cast<const char*>(static_cast<const void*>(data)), size});
    return 0;
}
