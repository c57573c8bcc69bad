#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "daemon/tags/pattern.h"
#include "daemon/tags/rule.h"
#include "proto/json/tree.h"

namespace takt {

/// The payload of a plain topic: JSON, or one bare value. Points into its text.
class TagPayload {
public:
    explicit TagPayload(std::string_view text) : text_(text), tree_(text) {}

    /// The value at a path such as "Status.StateCurrent", where a key may itself hold dots. In an array a number is a
    /// position, and any other key is sought from the last element back. "." is the whole payload.
    /// Empty if there is no such field, and an empty text for null.
    [[nodiscard]] std::optional<std::string> find(std::string_view path) const;

    /// The JSON of the event that a rule makes of this payload. Fields that it lacks are left out.
    [[nodiscard]] std::string to_event(const TagRule& rule, const Captures& captures) const;

private:
    std::string_view text_;
    JsonTree tree_;
};

}  // namespace takt
