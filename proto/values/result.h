#pragma once

#include <fmt/core.h>

#include <string>
#include <tl/expected.hpp>
#include <utility>

namespace takt {

/// A failure worded for the person who can mend it. For bad input: the field, the value and what is expected.
struct Error {
    std::string message;
};

template <typename Value = void>
using Result = tl::expected<Value, Error>;

template <typename... Args>
[[nodiscard]] tl::unexpected<Error> fail(fmt::format_string<Args...> format, Args&&... args) {
    return tl::unexpected<Error>(Error{fmt::format(format, std::forward<Args>(args)...)});
}

/// Hands another result's failure on to the caller.
template <typename Value>
[[nodiscard]] tl::unexpected<Error> pass_on(const Result<Value>& failed) {
    return tl::unexpected<Error>(failed.error());
}

}  // namespace takt
