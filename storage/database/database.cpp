// The journal is the truth: the state is the latest snapshot with the later events folded in. Checkpoints are
// earlier states, from which the journal can be replayed. The plan is kept only so that a restart reshuffles nothing.
//
// In WAL mode a transaction that is not synced survives a crash of the process, and a loss of power at worst undoes it
// and the unsynced ones after it. The next synced transaction makes it durable.
//
// Until a clean stop the latest events may be in the log alone, and SQLite does not miss a log that is gone. So the
// file itself says when it needs one.

#include "storage/database/database.h"

#include <SQLiteCpp/Database.h>
#include <SQLiteCpp/Statement.h>
#include <SQLiteCpp/Transaction.h>
#include <sqlite3.h>

#include <functional>
#include <mutex>

#include "storage/database/backup.h"
#include "storage/database/directory_lock.h"
#include "storage/database/record_rows.h"
#include "storage/database/rows.h"
#include "storage/database/schema.h"

namespace takt {
namespace {

/// Few enough that no event waits long behind their removal.
constexpr int kEventsPrunedAtOnce = 500;

enum class Durability { kSurvivesCrash, kSurvivesPowerLoss };

tl::unexpected<Error> refuse_database(const std::string& file, std::string_view cause) {
    return fail("{}: cannot use the database: {}. It has been left untouched", file, cause);
}

/// Ready to run again, however its last run ended.
SQLite::Statement& reused(std::optional<SQLite::Statement>& prepared) {
    prepared.value().tryReset();
    return *prepared;
}

class Database final : public Store, public History, public RecordStore {
public:
    Database(DirectoryLock lock, const std::string& file)
        : lock_(std::move(lock)), database_(file, SQLite::OPEN_READWRITE, kBusyTimeoutMilliseconds) {
        set_checkpoint_on_close(false);
    }

    ~Database() override {
        if (is_loaded_) set_checkpoint_on_close(set_needs_log(false).has_value());
    }
    Database(const Database&) = delete;
    Database& operator=(const Database&) = delete;
    Database(Database&&) = delete;
    Database& operator=(Database&&) = delete;

    Result<> prepare(bool has_log) {
        if (Result<> sound = inspect_database(database_, Inspection::kForStart); !sound) return sound;
        if (!has_log && database_.execAndGet("SELECT needs_log FROM counters").getInt() != 0) {
            return fail(
                "its daemon did not stop cleanly, and the latest events are in {0}-wal, which is gone or empty. Put "
                "that back, or go on without them: takt restore {0} {1}",
                database_.getFilename(), std::filesystem::path(database_.getFilename()).parent_path().string());
        }
        // SQLite falls back to reading, and would stay with it after the disk had become writable.
        if (sqlite3_db_readonly(database_.getHandle(), "main") == 1) return fail("it is read-only");
        database_.exec("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA journal_size_limit = 16777216");
        // Some builds zero every freed page, which would double the cost of replacing the plan.
        database_.exec("PRAGMA secure_delete = OFF");
        migrate_database(database_);
        find_event_.emplace(database_, "SELECT sequence FROM events WHERE id = ?");
        insert_event_.emplace(database_, "INSERT INTO events VALUES (?, nullif(?, ''), ?, ?, ?)");
        reserve_version_.emplace(database_, "UPDATE counters SET reserved_version = max(reserved_version, ?)");
        return {};
    }

    Result<StoredState> load() override {
        try {
            StoredState stored;
            load_state(stored);
            load_plan(stored);
            stored.has_records = has_records(database_);
            is_loaded_ = true;
            // On a full disk the lists are worth more than this mark.
            if (set_needs_log(true)) sqlite3_wal_checkpoint(database_.getHandle(), nullptr);
            return stored;
        } catch (const SQLite::Exception& error) {
            return refuse_database(database_.getFilename(), error.what());
        }
    }

    Result<std::optional<std::uint64_t>> find_event(const std::string& id) override {
        const std::scoped_lock lock(mutex_);
        Result<std::optional<std::uint64_t>> found;
        if (!find_event_) return found;
        try {
            find_event_->bind(1, id);
            if (find_event_->executeStep()) found = counter_in(find_event_->getColumn(0));
        } catch (const SQLite::Exception& error) {
            found = note_failure(error);
        }
        find_event_->tryReset();
        return found;
    }

    Result<> initialize(const v1::Scenario& state) override {
        return write([&] {
            put_snapshot(state, 0);
            put_checkpoint({.number = 1, .now = to_time(state.now()), .resumed_at = to_time(state.now())}, state);
            put_singleton("REPLACE INTO plant_file VALUES (1, ?, ?)", state.plant());
        });
    }

    Result<> commit(const Commit& commit) override {
        return write([&] {
            for (const JournalEntry& entry : commit.entries) {
                SQLite::Statement& insert = reused(insert_event_);
                bind_counter(insert, 1, entry.sequence);
                insert.bind(2, entry.event.id());
                insert.bind(3, entry.folded_at);
                bind_message(insert, 4, entry.event);
                insert.exec();
            }
            put_records(database_, commit.records);
            reserve_version(commit.reserved_version);
            if (commit.loaded_plant) put_singleton("REPLACE INTO plant_file VALUES (1, ?, ?)", *commit.loaded_plant);
        });
    }

    Result<> save_snapshot(const v1::Scenario& state, std::uint64_t sequence) override {
        return write([&] { put_snapshot(state, sequence); });
    }

    Result<> save_plan(const v1::Schedule& plan, const ListVersions& lists) override {
        // Ahead of the transaction, for which events wait.
        const PackedMessage packed = pack_message(plan);
        // Synced, or the next event's commit would have to write the plan out before its ack.
        return write([&] {
            if (plan.version() < version_after_set_back_) return;
            SQLite::Statement replace(database_, "REPLACE INTO plan VALUES (1, ?, ?)");
            bind_packed(replace, 1, packed);
            replace.exec();
            put_figures(database_, plan);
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
        });
    }

    History* history() override { return this; }
    RecordStore* records() override { return this; }

    Result<> fill_records(const HistoryRecords& records) override {
        return write([&] {
            put_records(database_, records);
            database_.exec("UPDATE counters SET has_records = 1");
        });
    }

    Result<bool> prune_records(Time cutoff) override {
        int removed = 0;
        const auto remove = [&] { removed = delete_records_before(database_, cutoff, kEventsPrunedAtOnce); };
        return write(remove, Durability::kSurvivesCrash).map([&] { return removed == kEventsPrunedAtOnce; });
    }

    [[nodiscard]] Result<std::unique_ptr<RecordSource>> open_records() const override {
        return takt::open_records(database_.getFilename());
    }

    Result<std::vector<Checkpoint>> checkpoints() override {
        return read<std::vector<Checkpoint>>([&] { return select_checkpoints(database_); });
    }

    Result<v1::Scenario> state_at(const Checkpoint& checkpoint) override {
        return read<v1::Scenario>([&] { return select_state(database_, checkpoint); });
    }

    Result<> read_events_after(std::uint64_t sequence, const Reader& reader) override {
        return read<void>([&] {
            select_events_after(database_, sequence, reader);
            return Result<>();
        });
    }

    Result<> add_checkpoint(const Checkpoint& checkpoint, const v1::Scenario& state) override {
        return write([&] { put_checkpoint(checkpoint, state); });
    }

    Result<> set_back(const Checkpoint& before, const v1::Scenario& state, std::uint64_t sequence,
                      std::uint64_t reserved_version) override {
        const std::scoped_lock lock(mutex_);
        const Result<> written = write([&] {
            database_.exec(
                fmt::format("UPDATE events SET folded_at = min(folded_at, {0}) WHERE sequence > {1};"
                            "UPDATE checkpoints SET now = min(now, {0}), resumed_at = {0} WHERE number = {2};"
                            "DELETE FROM checkpoints WHERE number > {2}; DELETE FROM plan",
                            to_time(state.now()), before.sequence, before.number));
            set_records_back(database_, to_time(state.now()));
            put_snapshot(state, sequence);
            reserve_version(reserved_version);
        });
        return written.map([&] { version_after_set_back_ = reserved_version; });
    }

    Result<bool> prune(const Checkpoint& oldest) override {
        int removed = 0;
        const auto remove = [&] {
            database_.exec(fmt::format("DELETE FROM checkpoints WHERE number < {}", oldest.number));
            removed = database_.exec(fmt::format(
                "DELETE FROM events WHERE sequence IN (SELECT sequence FROM events WHERE sequence <= {} LIMIT {})",
                oldest.sequence, kEventsPrunedAtOnce));
        };
        return write(remove, Durability::kSurvivesCrash).map([&] { return removed == kEventsPrunedAtOnce; });
    }

private:
    /// Closing would fold the write-ahead log into the file, which must not happen to one that is refused.
    void set_checkpoint_on_close(bool wanted) {
        sqlite3_db_config(database_.getHandle(), SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, wanted ? 0 : 1, nullptr);
    }

    Result<> set_needs_log(bool needs) {
        return write([&] { database_.exec(fmt::format("UPDATE counters SET needs_log = {:d}", needs)); });
    }

    /// A write to a damaged database could destroy what can still be saved, so none follows the first finding.
    tl::unexpected<Error> note_failure(const SQLite::Exception& error) {
        if (error.getErrorCode() != SQLITE_CORRUPT && error.getErrorCode() != SQLITE_NOTADB)
            return fail("{}", describe_failure(database_, error));
        damage_ = fmt::format("{}: {}; stop the daemon and restore a backup", database_.getFilename(), error.what());
        return fail("{}", damage_);
    }

    template <typename Value>
    Result<Value> read(const std::function<Result<Value>()>& query) {
        const std::scoped_lock lock(mutex_);
        try {
            return query();
        } catch (const SQLite::Exception& error) {
            return note_failure(error);
        }
    }

    Result<> write(const std::function<void()>& statements, Durability durability = Durability::kSurvivesPowerLoss) {
        const std::scoped_lock lock(mutex_);
        if (!damage_.empty()) return fail("{}", damage_);
        try {
            if (durability != durability_) {
                database_.exec(durability == Durability::kSurvivesPowerLoss ? "PRAGMA synchronous = FULL"
                                                                            : "PRAGMA synchronous = NORMAL");
                durability_ = durability;
            }
            SQLite::Transaction transaction(database_, SQLite::TransactionBehavior::IMMEDIATE);
            statements();
            transaction.commit();
            return {};
        } catch (const SQLite::Exception& error) {
            return note_failure(error);
        }
    }

    void put_checkpoint(const Checkpoint& checkpoint, const v1::Scenario& state) {
        SQLite::Statement replace(database_, "REPLACE INTO checkpoints VALUES (?, ?, ?, ?, ?, ?)");
        bind_counter(replace, 1, checkpoint.number);
        bind_counter(replace, 2, checkpoint.sequence);
        replace.bind(3, checkpoint.now);
        replace.bind(4, checkpoint.resumed_at);
        bind_message(replace, 5, state);
        replace.exec();
    }

    void put_singleton(const char* sql, const google::protobuf::Message& message) {
        SQLite::Statement replace(database_, sql);
        bind_message(replace, 1, message);
        replace.exec();
    }

    void put_snapshot(const v1::Scenario& state, std::uint64_t sequence) {
        database_.exec("DELETE FROM snapshots");
        SQLite::Statement replace(database_, "INSERT INTO snapshots VALUES (?, ?, ?)");
        bind_counter(replace, 1, sequence);
        bind_message(replace, 2, state);
        replace.exec();
    }

    void reserve_version(std::uint64_t version) {
        SQLite::Statement& update = reused(reserve_version_);
        bind_counter(update, 1, version);
        update.exec();
    }

    void load_state(StoredState& stored) {
        SQLite::Statement snapshot(database_, "SELECT sequence, checksum, scenario FROM snapshots");
        if (snapshot.executeStep()) {
            stored.snapshot_sequence = counter_in(snapshot.getColumn(0));
            parse_message(snapshot, 1, stored.snapshot.emplace());
        }
        select_events_after(database_, stored.snapshot_sequence, [&](const JournalEntry& entry) {
            stored.journal.push_back(entry);
            return true;
        });
        const bool has_checkpoint = !select_checkpoints(database_).empty();
        if (!stored.snapshot && (has_checkpoint || !stored.journal.empty())) throw damage("it has no snapshot");
        if (stored.snapshot && !has_checkpoint) throw damage("it has no checkpoint");
        SQLite::Statement plant(database_, "SELECT checksum, plant FROM plant_file");
        if (plant.executeStep()) parse_message(plant, 0, stored.loaded_plant);
    }

    void load_plan(StoredState& stored) {
        SQLite::Statement plan(database_, "SELECT checksum, schedule FROM plan");
        if (plan.executeStep()) parse_message(plan, 0, stored.plan.emplace());
        SQLite::Statement lists(database_, "SELECT machine, version, sequence, changes FROM dispatch_lists");
        while (lists.executeStep()) {
            stored.list_versions[lists.getColumn(0).getString()] = {
                counter_in(lists.getColumn(1)), counter_in(lists.getColumn(2)), lists.getColumn(3).getString()};
        }
        stored.reserved_version = counter_in(database_.execAndGet("SELECT reserved_version FROM counters"));
    }

    DirectoryLock lock_;
    /// A reader of the journal may call the store again.
    std::recursive_mutex mutex_;
    SQLite::Database database_;
    /// Prepared once, because every event needs them.
    std::optional<SQLite::Statement> find_event_;
    std::optional<SQLite::Statement> insert_event_;
    std::optional<SQLite::Statement> reserve_version_;
    Durability durability_ = Durability::kSurvivesPowerLoss;
    bool is_loaded_ = false;
    /// A plan with a lower version lies in a time that never was.
    std::uint64_t version_after_set_back_ = 0;
    /// Empty until damage is found.
    std::string damage_;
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
        const bool has_log = std::filesystem::exists(file + "-wal") && std::filesystem::file_size(file + "-wal") > 0;
        auto database = std::make_unique<Database>(std::move(*lock), file);
        if (const Result<> ready = database->prepare(has_log); !ready)
            return refuse_database(file, ready.error().message);
        return database;
    } catch (const std::runtime_error& error) {
        return refuse_database(file, error.what());
    }
}

}  // namespace takt
