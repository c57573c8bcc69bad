#pragma once

#include <stdexcept>
#include <string>
#include <string_view>

namespace takt {

/// True when built with -DTAKT_CHECKED=ON. It guards checks that cost too much to be always on. `assert` cannot: NDEBUG
/// must be defined to match Debian's Protobuf.
#ifdef TAKT_CHECKED
inline constexpr bool kCheckedBuild = true;
#else
inline constexpr bool kCheckedBuild = false;
#endif

[[noreturn, gnu::cold, gnu::noinline]] inline void throw_broken_invariant(std::string_view what, const char* path,
                                                                          unsigned line) {
    const std::string_view file = path;
    throw std::logic_error(std::string(file.substr(file.rfind('/') + 1)) + ":" + std::to_string(line) +
                           ": expected that " + std::string(what));
}

/// For what only a fault in Takt can make false, never bad input. `what` says what should hold. Throws
/// std::logic_error with the caller's file and line, in every build.
inline void require_invariant(bool holds, std::string_view what, const char* path = __builtin_FILE(),
                              unsigned line = __builtin_LINE()) {
    if (!holds) [[unlikely]] {
        throw_broken_invariant(what, path, line);
    }
}

}  // namespace takt
