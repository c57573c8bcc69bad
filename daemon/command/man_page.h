#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "daemon/command/command.h"

namespace takt {

/// The program's manual page in roff, from the same descriptions as its help.
std::string man_page(const Command& program, const std::vector<Command>& subcommands, std::string_view version);

}  // namespace takt
