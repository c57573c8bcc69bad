#pragma once

#include <filesystem>

#include "proto/values/result.h"

namespace SQLite {
class Database;
}

/// The tables and their versions. The functions that write let SQLiteCpp's exceptions through.
namespace takt {

/// Makes an empty database of the current schema. The file appears whole or not at all, so that one without tables
/// is known to be damaged.
void create_database_file(const std::filesystem::path& file);

enum class Inspection {
    kHeader,
    /// Every page of a small database. Of a large one, all but the journal, the checkpoints and the records, so that
    /// its size does not delay a start. Their rows are still checked as they are read.
    kForStart,
    /// Every page, and the indexes against their tables.
    kAll,
};

/// Whether the database is Takt's, sound, and of a schema that this release knows. Writes nothing.
Result<> inspect_database(SQLite::Database& database, Inspection depth);

/// Brings a database that has passed inspection to the current schema, in one transaction.
void migrate_database(SQLite::Database& database);

}  // namespace takt
