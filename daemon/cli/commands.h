#pragma once

#include "daemon/cli/command.h"

/// The subcommands of `takt`, each in a file of its name.
namespace takt {

Command solve_command();
Command check_command();

}  // namespace takt
