#include "daemon/runtime/setting_values.h"

#include <cstdlib>

#include "proto/values/parse.h"

namespace takt {

Result<> set_switch(bool& on, const std::string& text) {
    return set_choice(on, text, {{"true", true}, {"false", false}});
}

Result<> set_text(std::string& value, const std::string& text) {
    if (text.empty() || printable(text) != text) return fail("{} is empty or has control characters", quote(text));
    value = text;
    return {};
}

Result<std::chrono::milliseconds> parse_span(const std::string& text, std::chrono::milliseconds least) {
    const Result<google::protobuf::Duration> span = parse_duration(text);
    if (!span) return pass_on(span);
    const std::chrono::milliseconds length(span->seconds() * 1000 + span->nanos() / 1'000'000);
    if (length < least || length > std::chrono::hours(24)) {
        return fail("{} is out of range; expected {}ms to 24h", quote(text), least.count());
    }
    return length;
}

Result<> set_seconds(std::int64_t& seconds, const std::string& text, std::chrono::seconds least) {
    return parse_span(text, least).map([&](std::chrono::milliseconds span) {
        seconds = std::chrono::ceil<std::chrono::seconds>(span).count();
    });
}

Result<std::string> resolve_path(const std::string& text, const std::filesystem::path& folder) {
    constexpr std::string_view kCredential = "credential:";
    if (!text.starts_with(kCredential)) return text.empty() ? text : (folder / text).string();
    const char* credentials = std::getenv("CREDENTIALS_DIRECTORY");
    if (credentials == nullptr) {
        return fail("{} needs $CREDENTIALS_DIRECTORY, which systemd sets for a unit with LoadCredential=", quote(text));
    }
    return (std::filesystem::path(credentials) / text.substr(kCredential.size())).string();
}

}  // namespace takt
