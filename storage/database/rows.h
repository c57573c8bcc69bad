#pragma once

#include <SQLiteCpp/Database.h>
#include <SQLiteCpp/Statement.h>

#include "storage/database/history.h"

/// The rows that both the daemon's store and a reader from outside need. All these throw SQLite::Exception.
namespace takt {

/// A reader, such as a backup, blocks no write in WAL mode. This is for someone who writes with the sqlite3 shell.
inline constexpr int kBusyTimeoutMilliseconds = 250;

void bind_counter(SQLite::Statement& statement, int index, std::uint64_t counter);
std::uint64_t counter_in(const SQLite::Column& column);

std::int64_t checksum_of(std::string_view bytes);

/// A message as it is stored.
struct PackedMessage {
    std::int64_t checksum = 0;
    std::string bytes;
};
PackedMessage pack_message(const google::protobuf::Message& message);
/// `packed` must outlive the statement's run.
void bind_packed(SQLite::Statement& statement, int index, const PackedMessage& packed);

/// A message takes two columns from `index` on: its CRC-32 and its bytes. SQLite itself checks only its own structure.
void bind_message(SQLite::Statement& statement, int index, const google::protobuf::Message& message);
void parse_message(const SQLite::Statement& statement, int index, google::protobuf::Message& message);

/// The error for a database that is damaged, with the code that SQLite gives its own such findings.
SQLite::Exception damage(std::string_view finding);

/// SQLite calls a full disk, too, a "disk I/O error", so this adds the system's own words.
std::string describe_failure(const SQLite::Database& database, const SQLite::Exception& error);

std::vector<Checkpoint> select_checkpoints(const SQLite::Database& database);
v1::Scenario select_state(const SQLite::Database& database, const Checkpoint& checkpoint);

/// A gap in the numbers is damage.
void select_events_after(const SQLite::Database& database, std::uint64_t sequence, const Past::Reader& reader);

}  // namespace takt
