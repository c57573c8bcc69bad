#include "daemon/cli/commands.h"

int main(int argc, char** argv) {
    const takt::Command program{.name = "takt",
                                .summary = "Plans a plant's work, and talks to the scheduling daemon taktd.",
                                .footer = "Exit status: 0 done, 1 a check failed, 2 bad input or usage."};
    const std::vector<takt::Command> subcommands{
        // In the order of the help.
        takt::solve_command(),  takt::compare_command(), takt::check_command(),   takt::convert_command(),
        takt::import_command(), takt::export_command(),  takt::net_command(),     takt::place_command(),
        takt::stock_command(),  takt::send_command(),    takt::watch_command(),   takt::simulate_command(),
        takt::status_command(), takt::backup_command(),  takt::restore_command(), takt::replay_command(),
        takt::report_command(),
    };
    return takt::run_program(program, subcommands, argc, argv);
}
