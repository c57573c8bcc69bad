#pragma once

#include <filesystem>

#include "proto/values/result.h"

namespace SQLite {
class Database;
}

/// The tables and their versions. These functions let SQLiteCpp's exceptions through.
namespace takt {

/// Makes an empty database of the current schema. The file appears whole or not at all, so that one without tables
/// is known to be damaged.
void create_database_file(const std::filesystem::path& file);

/// Whether the database is Takt's, sound, and of a schema that this release knows. Writes nothing.
Result<> inspect_database(SQLite::Database& database);

/// Brings a database that has passed inspection to the current schema, in one transaction.
void migrate_database(SQLite::Database& database);

}  // namespace takt
