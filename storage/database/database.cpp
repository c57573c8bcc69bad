// The journal is the truth: the state is the latest snapshot with the later events folded in. The first snapshot is
// kept too, so that the whole journal can be replayed. The plan is kept only so that a restart reshuffles nothing.
//
// In WAL mode a transaction that is not synced survives a crash of the process, and a loss of power at worst undoes it
// and the unsynced ones after it. The next synced transaction makes it durable.

#include "storage/database/database.h"

#include <SQLiteCpp/Database.h>
#include <SQLiteCpp/Statement.h>
#include <SQLiteCpp/Transaction.h>
#include <sqlite3.h>

#include <functional>

#include "storage/database/directory_lock.h"
#include "storage/database/schema.h"

namespace takt {
namespace {

/// A reader, such as a backup, blocks no write in WAL mode. This is for someone who writes with the sqlite3 shell.
constexpr int kBusyTimeoutMilliseconds = 250;

enum class Durability { kSurvivesCrash, kSurvivesPowerLoss };

void bind_message(SQLite::Statement& statement, int index, const google::protobuf::Message& message) {
    const std::string bytes = message.SerializeAsString();
    statement.bind(index, static_cast<const void*>(bytes.data()), static_cast<int>(bytes.size()));
}

void bind_counter(SQLite::Statement& statement, int index, std::uint64_t counter) {
    statement.bind(index, static_cast<std::int64_t>(counter));
}

std::uint64_t counter_in(const SQLite::Column& column) { return static_cast<std::uint64_t>(column.getInt64()); }

void parse_column(const SQLite::Column& column, google::protobuf::Message& message) {
    const void* bytes = column.getBlob();
    if (!message.ParseFromArray(bytes, column.getBytes())) {
        throw SQLite::Exception(fmt::format("it is damaged (a stored {} cannot be read)", column.getName()));
    }
}

tl::unexpected<Error> refuse_database(const std::string& file, std::string_view cause) {
    return fail("{}: cannot use the database: {}. It has been left untouched", file, cause);
}

class Database final : public Store {
public:
    Database(DirectoryLock lock, const std::string& file)
        : lock_(std::move(lock)), database_(file, SQLite::OPEN_READWRITE, kBusyTimeoutMilliseconds) {
        set_checkpoint_on_close(false);
    }

    Result<> prepare() {
        if (Result<> sound = inspect_database(database_); !sound) return sound;
        database_.exec("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA journal_size_limit = 16777216");
        // Some builds zero every freed page, which would double the cost of replacing the plan.
        database_.exec("PRAGMA secure_delete = OFF");
        migrate_database(database_);
        find_event_.emplace(database_, "SELECT sequence FROM events WHERE id = ?");
        return {};
    }

    Result<StoredState> load() override {
        try {
            StoredState stored;
            load_state(stored);
            load_plan(stored);
            set_checkpoint_on_close(true);
            return stored;
        } catch (const SQLite::Exception& error) {
            return refuse_database(database_.getFilename(), error.what());
        }
    }

    Result<std::optional<std::uint64_t>> find_event(const std::string& id) override {
        Result<std::optional<std::uint64_t>> found;
        if (!find_event_) return found;
        try {
            find_event_->bind(1, id);
            if (find_event_->executeStep()) found = counter_in(find_event_->getColumn(0));
        } catch (const SQLite::Exception& error) {
            found = fail("{}", error.what());
        }
        find_event_->tryReset();
        return found;
    }

    Result<> initialize(const v1::Scenario& state) override {
        return write([&] {
            put_snapshot(state, 0);
            put_singleton("REPLACE INTO plant_file VALUES (1, ?)", state.plant());
        });
    }

    Result<> commit(const Commit& commit) override {
        return write([&] {
            SQLite::Statement insert(database_, "INSERT INTO events VALUES (?, nullif(?, ''), ?, ?)");
            for (const JournalEntry& entry : commit.entries) {
                bind_counter(insert, 1, entry.sequence);
                insert.bind(2, entry.event.id());
                insert.bind(3, entry.folded_at);
                bind_message(insert, 4, entry.event);
                insert.exec();
                insert.reset();
            }
            reserve_version(commit.reserved_version);
            if (commit.loaded_plant) put_singleton("REPLACE INTO plant_file VALUES (1, ?)", *commit.loaded_plant);
        });
    }

    Result<> save_snapshot(const v1::Scenario& state, std::uint64_t sequence) override {
        return write([&] {
            database_.exec("DELETE FROM snapshots WHERE sequence > (SELECT min(sequence) FROM snapshots)");
            put_snapshot(state, sequence);
        });
    }

    Result<> save_plan(const v1::Schedule& plan, const ListVersions& lists) override {
        const auto put_plan = [&] {
            put_singleton("REPLACE INTO plan VALUES (1, ?)", plan);
            database_.exec("DELETE FROM dispatch_lists");
            SQLite::Statement insert(database_, "INSERT INTO dispatch_lists VALUES (?, ?, ?, ?)");
            for (const auto& [machine, list] : lists) {
                insert.bind(1, machine);
                bind_counter(insert, 2, list.version);
                bind_counter(insert, 3, list.sequence);
                insert.bind(4, static_cast<const void*>(list.changes.data()), static_cast<int>(list.changes.size()));
                insert.exec();
                insert.reset();
            }
        };
        return write(put_plan, Durability::kSurvivesCrash);
    }

private:
    /// Closing would fold the write-ahead log into the file, which must not happen to one that is refused.
    void set_checkpoint_on_close(bool wanted) {
        sqlite3_db_config(database_.getHandle(), SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, wanted ? 0 : 1, nullptr);
    }

    Result<> write(const std::function<void()>& statements, Durability durability = Durability::kSurvivesPowerLoss) {
        try {
            database_.exec(durability == Durability::kSurvivesPowerLoss ? "PRAGMA synchronous = FULL"
                                                                        : "PRAGMA synchronous = NORMAL");
            SQLite::Transaction transaction(database_, SQLite::TransactionBehavior::IMMEDIATE);
            statements();
            transaction.commit();
            return {};
        } catch (const SQLite::Exception& error) {
            return fail("{}", error.what());
        }
    }

    void put_singleton(const char* sql, const google::protobuf::Message& message) {
        SQLite::Statement replace(database_, sql);
        bind_message(replace, 1, message);
        replace.exec();
    }

    void put_snapshot(const v1::Scenario& state, std::uint64_t sequence) {
        SQLite::Statement replace(database_, "REPLACE INTO snapshots VALUES (?, ?)");
        bind_counter(replace, 1, sequence);
        bind_message(replace, 2, state);
        replace.exec();
    }

    void reserve_version(std::uint64_t version) {
        SQLite::Statement update(database_, "UPDATE counters SET reserved_version = max(reserved_version, ?)");
        bind_counter(update, 1, version);
        update.exec();
    }

    void load_state(StoredState& stored) {
        SQLite::Statement snapshot(database_, "SELECT sequence, scenario FROM snapshots ORDER BY 1 DESC LIMIT 1");
        if (snapshot.executeStep()) {
            stored.snapshot_sequence = counter_in(snapshot.getColumn(0));
            parse_column(snapshot.getColumn(1), stored.snapshot.emplace());
        }
        SQLite::Statement events(database_,
                                 "SELECT sequence, folded_at, event FROM events WHERE sequence > ? ORDER BY 1");
        bind_counter(events, 1, stored.snapshot_sequence);
        for (std::uint64_t expected = stored.snapshot_sequence + 1; events.executeStep(); ++expected) {
            if (!stored.snapshot) throw SQLite::Exception("it is damaged (it has events but no snapshot)");
            if (counter_in(events.getColumn(0)) != expected) {
                throw SQLite::Exception(fmt::format("it is damaged (event {} is missing)", expected));
            }
            stored.journal.push_back({.sequence = expected, .folded_at = events.getColumn(1).getInt64()});
            parse_column(events.getColumn(2), stored.journal.back().event);
        }
        SQLite::Statement plant(database_, "SELECT plant FROM plant_file");
        if (plant.executeStep()) parse_column(plant.getColumn(0), stored.loaded_plant);
    }

    void load_plan(StoredState& stored) {
        SQLite::Statement plan(database_, "SELECT schedule FROM plan");
        if (plan.executeStep()) parse_column(plan.getColumn(0), stored.plan.emplace());
        SQLite::Statement lists(database_, "SELECT machine, version, sequence, changes FROM dispatch_lists");
        while (lists.executeStep()) {
            stored.list_versions[lists.getColumn(0).getString()] = {
                counter_in(lists.getColumn(1)), counter_in(lists.getColumn(2)), lists.getColumn(3).getString()};
        }
        stored.reserved_version = counter_in(database_.execAndGet("SELECT reserved_version FROM counters"));
    }

    DirectoryLock lock_;
    SQLite::Database database_;
    /// Prepared once, because every event needs it.
    std::optional<SQLite::Statement> find_event_;
};

}  // namespace

Result<std::unique_ptr<Store>> open_database(const std::filesystem::path& directory) {
    Result<DirectoryLock> lock = DirectoryLock::take(directory);
    if (!lock) return pass_on(lock);
    const std::string file = directory / kDatabaseFileName;
    try {
        // SQLite would take either of these for a new database, and discard the log.
        if (!std::filesystem::exists(file)) {
            if (std::filesystem::exists(file + "-wal")) return refuse_database(file, "only its -wal file is there");
            create_database_file(file);
        } else if (std::filesystem::file_size(file) == 0) {
            return refuse_database(file, "it is damaged (the file is empty)");
        }
        auto database = std::make_unique<Database>(std::move(*lock), file);
        if (const Result<> ready = database->prepare(); !ready) return refuse_database(file, ready.error().message);
        return database;
    } catch (const std::runtime_error& error) {
        return refuse_database(file, error.what());
    }
}

}  // namespace takt
