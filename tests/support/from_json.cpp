#include "tests/support/from_json.h"

#include <stdexcept>

#include "core/model/validate.h"
#include "proto/json/json.h"

namespace takt::testing_support {
namespace {

void throw_unless(const Result<>& result) {
    if (!result) throw std::invalid_argument(result.error().message);
}

template <typename Message>
Message message_from(std::string_view json) {
    Message message;
    throw_unless(read_json(json, message));
    return message;
}

}  // namespace

v1::Scenario scenario_from(std::string_view json) {
    auto scenario = message_from<v1::Scenario>(json);
    if (!scenario.has_now()) *scenario.mutable_now() = to_timestamp(kMonday);
    if (scenario.plant().id().empty()) scenario.mutable_plant()->set_id("test");
    throw_unless(validate_scenario(scenario));
    return scenario;
}

v1::Schedule schedule_from(std::string_view json) { return message_from<v1::Schedule>(json); }

v1::Event event_from(std::string_view json) { return message_from<v1::Event>(json); }

Time instant_from(std::string_view text) {
    return to_time(event_from(fmt::format(R"({{"time": "{}"}})", text)).time());
}

}  // namespace takt::testing_support
