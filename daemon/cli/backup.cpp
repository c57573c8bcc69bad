#include "storage/database/backup.h"

#include <chrono>

#include "daemon/cli/commands.h"
#include "proto/values/text.h"

namespace takt {
namespace {

struct CopyArguments {
    std::string source;
    std::string target;
};

Result<ExitStatus> report_copy(const Result<CopySummary>& copy, const std::string& target) {
    if (!copy) return pass_on(copy);
    fmt::print("{} holds plant {} up to event {}, of {}.\n", printable(target), quote(copy->plant), copy->last_sequence,
               format_instant(copy->last_moment));
    if (!copy->set_aside.empty())
        fmt::print("The database before it is now {}.\n", printable(copy->set_aside.string()));
    return ExitStatus::kDone;
}

/// Nobody knows which versions went out after the backup. Fewer than one a millisecond did.
std::uint64_t version_above_all_published() {
    using std::chrono::milliseconds;
    return std::chrono::duration_cast<milliseconds>(std::chrono::system_clock::now().time_since_epoch()).count();
}

}  // namespace

Command backup_command() {
    const auto given = std::make_shared<CopyArguments>();
    return {.name = "backup",
            .summary = "Copy a daemon's state to one checked file, while it runs",
            .arguments = {{"STATE", "", "The daemon's state directory", into(given->source), true},
                          {"FILE", "", "The backup to write or replace", into(given->target), true}},
            .run = [given] { return report_copy(back_up_database(given->source, given->target), given->target); },
            .footer = "Example:\n  takt backup /var/lib/takt /mnt/backups/takt-monday.db"};
}

Command restore_command() {
    const auto given = std::make_shared<CopyArguments>();
    return {.name = "restore",
            .summary = "Replace a stopped daemon's state with a backup",
            .arguments = {{"FILE", "", "A backup", into(given->source), true},
                          {"STATE", "", "The daemon's state directory", into(given->target), true}},
            .run =
                [given] {
                    return report_copy(restore_database(given->source, given->target, version_above_all_published()),
                                       given->target);
                },
            .footer =
                "A database that is there already is kept beside it, as replaced-N.db.\n\n"
                "Example:\n  takt restore /mnt/backups/takt-monday.db /var/lib/takt"};
}

}  // namespace takt
