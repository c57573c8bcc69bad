#pragma once

#include "daemon/command/command.h"

/// The subcommands of `takt`, each in a file of its name, but for restore in that of backup.
namespace takt {

Command solve_command();
Command compare_command();
Command check_command();
Command convert_command();
Command import_command();
Command export_command();
Command net_command();
Command place_command();
Command stock_command();
Command send_command();
Command watch_command();
Command simulate_command();
Command status_command();
Command backup_command();
Command restore_command();
Command replay_command();
Command report_command();

}  // namespace takt
