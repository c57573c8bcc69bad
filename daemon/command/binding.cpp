#include <charconv>
#include <limits>

#include "daemon/command/command.h"
#include "proto/values/parse.h"
#include "proto/values/text.h"

namespace takt {
namespace {

template <typename Count>
Binding into_count(Count& count) {
    return {Binding::Arity::kOne, [&count](const std::string& text) -> Result<> {
                const char* last = text.data() + text.size();
                const auto [end, error] = std::from_chars(text.data(), last, count);
                if (error == std::errc() && end == last) return {};
                return fail("{} is not a whole number from 0 to {}", quote(text), std::numeric_limits<Count>::max());
            }};
}

}  // namespace

Binding into(bool& flag) {
    return {Binding::Arity::kFlag, [&flag](const std::string& /*text*/) {
                flag = true;
                return Result<>();
            }};
}

Binding into(std::string& text) {
    return {Binding::Arity::kOne, [&text](const std::string& given) {
                text = given;
                return Result<>();
            }};
}

Binding into(std::vector<std::string>& texts) {
    return {Binding::Arity::kMany, [&texts](const std::string& given) {
                texts.push_back(given);
                return Result<>();
            }};
}

Binding into(unsigned& count) { return into_count(count); }

Binding into(std::uint64_t& count) { return into_count(count); }

Binding into(double& number) {
    return {Binding::Arity::kOne,
            [&number](const std::string& text) { return parse_number(text).map([&](double read) { number = read; }); }};
}

Binding into(std::chrono::milliseconds& duration) {
    return {Binding::Arity::kOne, [&duration](const std::string& text) {
                return parse_duration(text).map([&](const google::protobuf::Duration& span) {
                    duration = std::chrono::seconds(span.seconds()) +
                               std::chrono::ceil<std::chrono::milliseconds>(std::chrono::nanoseconds(span.nanos()));
                });
            }};
}

}  // namespace takt
