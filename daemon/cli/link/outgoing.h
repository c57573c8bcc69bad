#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "proto/values/result.h"

namespace takt {

/// An event as the text to send, which holds the id that makes resending it safe.
struct OutgoingEvent {
    std::string id;
    std::string json;
};

/// Gives ids of the form `<name>-<number>`.
class EventIds {
public:
    /// The name is `program` and a random part, so that no two runs share an id.
    explicit EventIds(std::string_view program);

    [[nodiscard]] const std::string& name() const { return name_; }
    std::string next() { return fmt::format("{}-{}", name_, ++count_); }

private:
    std::string name_;
    std::uint64_t count_ = 0;
};

/// Cuts JSON text into its events: an object, an array of them, or several of either in a row. Events with no id get
/// one. The rest stays exactly as typed, for only the daemon knows the time zone in which to read it.
Result<std::vector<OutgoingEvent>> split_events(const std::string& text, EventIds& ids);

}  // namespace takt
