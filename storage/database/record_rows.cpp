#include "storage/database/record_rows.h"

#include "storage/database/rows.h"
#include "takt/v1/dispatch.pb.h"

namespace takt {
namespace {

constexpr Seconds kBetweenFigures = 15 * kMinute;

int number_of(RecordKind kind) { return static_cast<int>(kind); }

}  // namespace

bool has_records(SQLite::Database& database) {
    return database.tableExists("records") && database.execAndGet("SELECT has_records FROM counters").getInt() != 0;
}

void put_records(const SQLite::Database& database, const HistoryRecords& records) {
    // Each is prepared only if it is needed, since most events bring no record.
    std::optional<SQLite::Statement> replace;
    std::optional<SQLite::Statement> erase;
    std::optional<SQLite::Statement> erase_at_any_time;
    const auto named = [&](std::optional<SQLite::Statement>& statement, const char* sql,
                           const HistoryRecord& record) -> SQLite::Statement& {
        if (!statement) statement.emplace(database, sql);
        statement->reset();
        statement->bind(1, number_of(record.kind));
        statement->bind(2, record.time);
        statement->bind(3, static_cast<const void*>(record.key.data()), static_cast<int>(record.key.size()));
        return *statement;
    };
    for (const HistoryRecord& record : records) {
        if (record.message) {
            SQLite::Statement& statement = named(replace, "REPLACE INTO records VALUES (?, ?, ?, ?, ?)", record);
            const PackedMessage packed{checksum_of(*record.message), *record.message};
            bind_packed(statement, 4, packed);
            statement.exec();
        } else if (record.time != HistoryRecord::kAnyTime) {
            named(erase, "DELETE FROM records WHERE kind = ? AND time = ? AND key = ?", record).exec();
        } else {
            named(erase_at_any_time,
                  "DELETE FROM records INDEXED BY stops_by_key WHERE kind >= 4 AND kind = ?1 AND key = ?3", record)
                .exec();
        }
    }
}

void put_figures(const SQLite::Database& database, const v1::Schedule& plan) {
    if (plan.version() == 0) return;
    v1::PlanSummary summary;
    summary.set_version(plan.version());
    summary.set_sequence(plan.sequence());
    *summary.mutable_now() = plan.now();
    *summary.mutable_kpis() = plan.kpis();
    const Time quarter = to_time(plan.now()) / kBetweenFigures * kBetweenFigures;
    put_records(database, {{RecordKind::kFigures, quarter, "", summary.SerializeAsString()}});
}

void select_records(const SQLite::Database& database, RecordKind kind, Time from, Time to,
                    const RecordSource::Reader& reader) {
    SQLite::Statement rows(database,
                           "SELECT time, checksum, message FROM records WHERE kind = ? AND time BETWEEN ? AND ? "
                           "ORDER BY time, key");
    rows.bind(1, number_of(kind));
    rows.bind(2, from);
    rows.bind(3, to);
    while (rows.executeStep()) {
        const SQLite::Column column = rows.getColumn(2);
        const char* bytes = static_cast<const char*>(column.getBlob());
        const std::string_view message(bytes, column.getBytes());
        if (checksum_of(message) != rows.getColumn(1).getInt64()) throw damage("a stored record cannot be read");
        reader(rows.getColumn(0).getInt64(), message);
    }
}

int delete_records_before(SQLite::Database& database, Time cutoff, int limit) {
    return database.exec(
        fmt::format("DELETE FROM records WHERE (kind, time, key) IN (SELECT kind, time, key FROM records "
                    "WHERE kind IN (1, 2, 3, 4, 5) AND time < {} LIMIT {})",
                    cutoff, limit));
}

void set_records_back(SQLite::Database& database, Time now) {
    database.exec(
        fmt::format("UPDATE OR REPLACE records SET time = {0} WHERE kind IN ({1}, {2}, {3}) AND time > {0};"
                    "DELETE FROM records WHERE kind = {4} AND time > {0}",
                    now, number_of(RecordKind::kOperation), number_of(RecordKind::kOrder),
                    number_of(RecordKind::kBreakdown), number_of(RecordKind::kFigures)));
}

}  // namespace takt
