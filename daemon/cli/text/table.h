#pragma once

#include <string>
#include <vector>

namespace takt {

/// Lines up rows of users' text in columns, for a terminal. Control characters become escapes, and a column that is
/// empty below its heading is left out.
std::string format_table(std::vector<std::vector<std::string>> rows);

}  // namespace takt
