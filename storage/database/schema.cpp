#include "storage/database/schema.h"

#include <SQLiteCpp/Database.h>
#include <SQLiteCpp/Transaction.h>

#include <array>
#include <span>

namespace takt {
namespace {

/// "TAKT", in the database's header.
constexpr int kApplicationId = 0x54414B54;

/// Entry N takes a database from schema version N to N + 1. A released entry never changes, and each has a fixture
/// in tests/storage/fixtures. Blobs are binary Protobuf.
constexpr std::array kMigrations = {
    R"sql(
CREATE TABLE events (
    sequence INTEGER PRIMARY KEY,
    id TEXT UNIQUE,             -- NULL for an event without one
    folded_at INTEGER NOT NULL, -- seconds since 1970
    event BLOB NOT NULL
) STRICT;
CREATE TABLE snapshots (
    sequence INTEGER PRIMARY KEY, -- of the last event reflected
    scenario BLOB NOT NULL
) STRICT;
CREATE TABLE plan (
    singleton INTEGER PRIMARY KEY CHECK (singleton = 1),
    schedule BLOB NOT NULL
) STRICT;
CREATE TABLE dispatch_lists (
    machine TEXT PRIMARY KEY,
    version INTEGER NOT NULL,
    sequence INTEGER NOT NULL
) STRICT, WITHOUT ROWID;
CREATE TABLE plant_file (
    singleton INTEGER PRIMARY KEY CHECK (singleton = 1),
    plant BLOB NOT NULL
) STRICT;
CREATE TABLE counters (
    singleton INTEGER PRIMARY KEY CHECK (singleton = 1),
    reserved_version INTEGER NOT NULL
) STRICT;
INSERT INTO counters VALUES (1, 0);
)sql",
    "ALTER TABLE dispatch_lists ADD COLUMN changes BLOB NOT NULL DEFAULT x''",
};
constexpr int kSchemaVersion = kMigrations.size();

int schema_version_of(SQLite::Database& database) { return database.execAndGet("PRAGMA user_version").getInt(); }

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

Result<> inspect_database(SQLite::Database& database) {
    const int version = schema_version_of(database);
    if (database.execAndGet("PRAGMA application_id").getInt() != kApplicationId || version < 1) {
        return fail("it is not a Takt database");
    }
    if (version > kSchemaVersion) {
        return fail("a newer release wrote it (schema version {}; this release reads up to {})", version,
                    kSchemaVersion);
    }
    const std::string finding = database.execAndGet("PRAGMA quick_check(1)").getString();
    if (finding != "ok") return fail("it is damaged ({})", finding.substr(finding.rfind('\n') + 1));
    return {};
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
