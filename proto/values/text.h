#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

/// Users' text, on its way into errors, logs and terminals.
namespace takt {

bool is_utf8(std::string_view text);

/// Valid UTF-8 on one line: control characters and stray bytes become escapes such as \n and \x1b.
std::string printable(std::string_view text);

/// Printable, in double quotes, and cut short if it is long.
std::string quote(std::string_view text);

/// The columns that printable text takes on a terminal.
std::size_t display_width(std::string_view text);

/// Without the white space at both ends, no-break spaces included.
std::string_view trim(std::string_view text);

/// Changes ASCII letters only.
std::string to_lower(std::string_view text);

/// The end of an error about an unknown name: `did you mean "due"?` if one is near, else `expected one of "a", "b"`.
/// `others` counts further names, which are too unlike it to be compared.
std::string suggest(std::string_view unknown, const std::vector<std::string_view>& known, std::size_t others = 0);

}  // namespace takt
