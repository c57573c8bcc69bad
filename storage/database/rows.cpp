#include "storage/database/rows.h"

#include <sqlite3.h>
#include <zlib.h>

#include <system_error>

#include "proto/json/binary.h"

namespace takt {
namespace {

std::int64_t checksum_of(const void* bytes, std::size_t size) {
    return static_cast<std::int64_t>(crc32_z(0, static_cast<const Bytef*>(bytes), size));
}

}  // namespace

std::int64_t checksum_of(std::string_view bytes) { return checksum_of(bytes.data(), bytes.size()); }

void bind_counter(SQLite::Statement& statement, int index, std::uint64_t counter) {
    statement.bind(index, static_cast<std::int64_t>(counter));
}

std::uint64_t counter_in(const SQLite::Column& column) { return static_cast<std::uint64_t>(column.getInt64()); }

PackedMessage pack_message(const google::protobuf::Message& message) {
    std::string bytes = canonical_bytes(message);
    return {checksum_of(bytes.data(), bytes.size()), std::move(bytes)};
}

void bind_packed(SQLite::Statement& statement, int index, const PackedMessage& packed) {
    statement.bind(index, packed.checksum);
    statement.bindNoCopy(index + 1, static_cast<const void*>(packed.bytes.data()),
                         static_cast<int>(packed.bytes.size()));
}

void bind_message(SQLite::Statement& statement, int index, const google::protobuf::Message& message) {
    const PackedMessage packed = pack_message(message);
    statement.bind(index, packed.checksum);
    statement.bind(index + 1, static_cast<const void*>(packed.bytes.data()), static_cast<int>(packed.bytes.size()));
}

void parse_message(const SQLite::Statement& statement, int index, google::protobuf::Message& message) {
    const SQLite::Column column = statement.getColumn(index + 1);
    const void* bytes = column.getBlob();
    if (checksum_of(bytes, column.getBytes()) != statement.getColumn(index).getInt64() ||
        !message.ParseFromArray(bytes, column.getBytes())) {
        throw damage(fmt::format("a stored {} cannot be read", column.getName()));
    }
}

SQLite::Exception damage(std::string_view finding) {
    return {fmt::format("it is damaged ({})", finding), SQLITE_CORRUPT};
}

std::string describe_failure(const SQLite::Database& database, const SQLite::Exception& error) {
    const int cause = sqlite3_system_errno(database.getHandle());
    if (error.getErrorCode() != SQLITE_IOERR || cause == 0) return error.what();
    return fmt::format("{} ({})", error.what(), std::generic_category().message(cause));
}

std::vector<Checkpoint> select_checkpoints(const SQLite::Database& database) {
    std::vector<Checkpoint> checkpoints;
    SQLite::Statement rows(database, "SELECT number, sequence, now, resumed_at FROM checkpoints ORDER BY 1");
    while (rows.executeStep()) {
        checkpoints.push_back({.number = counter_in(rows.getColumn(0)),
                               .sequence = counter_in(rows.getColumn(1)),
                               .now = rows.getColumn(2).getInt64(),
                               .resumed_at = rows.getColumn(3).getInt64()});
    }
    return checkpoints;
}

v1::Scenario select_state(const SQLite::Database& database, const Checkpoint& checkpoint) {
    SQLite::Statement row(database, "SELECT checksum, scenario FROM checkpoints WHERE number = ?");
    bind_counter(row, 1, checkpoint.number);
    if (!row.executeStep()) throw damage(fmt::format("checkpoint {} is missing", checkpoint.number));
    v1::Scenario state;
    parse_message(row, 0, state);
    return state;
}

void select_events_after(const SQLite::Database& database, std::uint64_t sequence, const Past::Reader& reader) {
    SQLite::Statement rows(database,
                           "SELECT sequence, folded_at, checksum, event FROM events WHERE sequence > ? ORDER BY 1");
    bind_counter(rows, 1, sequence);
    for (JournalEntry entry{.sequence = sequence + 1}; rows.executeStep(); ++entry.sequence) {
        if (counter_in(rows.getColumn(0)) != entry.sequence) {
            throw damage(fmt::format("event {} is missing", entry.sequence));
        }
        entry.folded_at = rows.getColumn(1).getInt64();
        parse_message(rows, 2, entry.event);
        if (!reader(entry)) return;
    }
}

}  // namespace takt
