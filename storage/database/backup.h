#pragma once

#include <filesystem>
#include <memory>

#include "storage/database/history.h"
#include "storage/database/records.h"
#include "takt/v1/schedule.pb.h"

/// Work on a database from outside the daemon. A `source` is a state directory, whose daemon may be running, or a
/// database file. It is only read, and seen as it was at one moment.
namespace takt {

Result<std::unique_ptr<Past>> open_past(const std::filesystem::path& source);

Result<std::unique_ptr<RecordSource>> open_records(const std::filesystem::path& source);

/// What a report needs to know besides.
struct StoredPlan {
    /// Empty if there is none.
    v1::Schedule plan;
    /// A database that release 1 wrote has none until a daemon has started on it.
    bool has_records = false;
};
Result<StoredPlan> read_stored_plan(const std::filesystem::path& source);

/// What a copy holds.
struct CopySummary {
    std::string plant;
    std::uint64_t last_sequence = 0;
    Time last_moment = 0;
    /// Where `restore_database` has put the database that was there before, if there was one.
    std::filesystem::path set_aside;
};

/// Copies the database to one file, which appears only once every page and every message in it has been checked.
Result<CopySummary> back_up_database(const std::filesystem::path& source, const std::filesystem::path& file);

/// Makes a checked copy the database of `directory`, which no daemon may be using. Plans then take versions above
/// `least_version`.
Result<CopySummary> restore_database(const std::filesystem::path& source, const std::filesystem::path& directory,
                                     std::uint64_t least_version);

}  // namespace takt
