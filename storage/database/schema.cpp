#include "storage/database/schema.h"

#include <SQLiteCpp/Database.h>
#include <SQLiteCpp/Transaction.h>

#include <array>
#include <span>
#include <vector>

#include "storage/database/rows.h"

namespace takt {
namespace {

/// "TAKT", in the database's header.
constexpr int kApplicationId = 0x54414B54;

/// Entry N takes a database from schema version N to N + 1. A released entry never changes, and each has a fixture
/// in tests/storage/fixtures. Blobs are binary Protobuf, and a checksum is the CRC-32 of the one after it.
constexpr std::array kMigrations = {
    R"sql(
CREATE TABLE events (
    sequence INTEGER PRIMARY KEY,
    id TEXT UNIQUE,             -- NULL for an event without one
    folded_at INTEGER NOT NULL, -- seconds since 1970
    checksum INTEGER NOT NULL,
    event BLOB NOT NULL
) STRICT;
CREATE TABLE snapshots (
    sequence INTEGER PRIMARY KEY, -- of the last event reflected
    checksum INTEGER NOT NULL,
    scenario BLOB NOT NULL
) STRICT;
CREATE TABLE checkpoints (
    number INTEGER PRIMARY KEY,
    sequence INTEGER NOT NULL,
    now INTEGER NOT NULL,
    resumed_at INTEGER NOT NULL, -- later than now if the clock leapt
    checksum INTEGER NOT NULL,
    scenario BLOB NOT NULL
) STRICT;
CREATE TABLE plan (
    singleton INTEGER PRIMARY KEY CHECK (singleton = 1),
    checksum INTEGER NOT NULL,
    schedule BLOB NOT NULL
) STRICT;
CREATE TABLE dispatch_lists (
    machine TEXT PRIMARY KEY,
    version INTEGER NOT NULL,
    sequence INTEGER NOT NULL,
    changes BLOB NOT NULL
) STRICT, WITHOUT ROWID;
CREATE TABLE plant_file (
    singleton INTEGER PRIMARY KEY CHECK (singleton = 1),
    checksum INTEGER NOT NULL,
    plant BLOB NOT NULL
) STRICT;
CREATE TABLE counters (
    singleton INTEGER PRIMARY KEY CHECK (singleton = 1),
    reserved_version INTEGER NOT NULL,
    needs_log INTEGER NOT NULL -- 1 from a daemon's start to its clean stop
) STRICT;
INSERT INTO counters VALUES (1, 0, 0);
)sql",
    // Making the records takes a replay of the journal, which the daemon's next start does.
    R"sql(
CREATE TABLE records (
    kind INTEGER NOT NULL, -- 1 operation, 2 order, 3 a plan's figures, 4 breakdown, 5 other downtime
    time INTEGER NOT NULL, -- its end
    key BLOB NOT NULL,
    checksum INTEGER NOT NULL,
    message BLOB NOT NULL,
    PRIMARY KEY (kind, time, key)
) STRICT, WITHOUT ROWID;
CREATE INDEX stops_by_key ON records (key) WHERE kind >= 4;
ALTER TABLE counters ADD COLUMN has_records INTEGER NOT NULL DEFAULT 0;
)sql",
};
constexpr int kSchemaVersion = kMigrations.size();

int schema_version_of(SQLite::Database& database) { return database.execAndGet("PRAGMA user_version").getInt(); }

std::vector<std::string> checks_for(SQLite::Database& database, Inspection depth) {
    constexpr std::int64_t kLargestCheckedAtStart = 64 << 20;
    if (depth == Inspection::kHeader) return {};
    if (depth == Inspection::kAll) return {"integrity_check(1)"};
    const std::int64_t pages = database.execAndGet("PRAGMA page_count").getInt64();
    if (pages * database.execAndGet("PRAGMA page_size").getInt64() <= kLargestCheckedAtStart) return {"quick_check(1)"};
    return {"quick_check(snapshots)", "quick_check(plan)", "quick_check(dispatch_lists)", "quick_check(plant_file)",
            "quick_check(counters)"};
}

}  // namespace

void create_database_file(const std::filesystem::path& file) {
    const std::string draft = file.string() + ".new";
    for (const char* suffix : {"", "-journal", "-wal", "-shm"}) std::filesystem::remove(draft + suffix);
    {
        SQLite::Database database(draft, SQLite::OPEN_READWRITE | SQLite::OPEN_CREATE);
        migrate_database(database);
    }
    std::filesystem::rename(draft, file);
}

Result<> inspect_database(SQLite::Database& database, Inspection depth) try {
    const int version = schema_version_of(database);
    if (database.execAndGet("PRAGMA application_id").getInt() != kApplicationId || version < 1) {
        return fail("it is not a Takt database");
    }
    if (version > kSchemaVersion) {
        return fail("a newer release wrote it (schema version {}; this release reads up to {})", version,
                    kSchemaVersion);
    }
    for (const std::string& check : checks_for(database, depth)) {
        const std::string finding = database.execAndGet("PRAGMA " + check).getString();
        if (finding != "ok") return fail("it is damaged ({})", finding.substr(finding.rfind('\n') + 1));
    }
    return {};
} catch (const SQLite::Exception& error) {
    return fail("{}", describe_failure(database, error));
}

void migrate_database(SQLite::Database& database) {
    const int version = schema_version_of(database);
    if (version == kSchemaVersion) return;
    SQLite::Transaction transaction(database);
    for (const char* migration : std::span(kMigrations).subspan(version)) database.exec(migration);
    database.exec(fmt::format("PRAGMA application_id = {}; PRAGMA user_version = {}", kApplicationId, kSchemaVersion));
    transaction.commit();
}

}  // namespace takt
