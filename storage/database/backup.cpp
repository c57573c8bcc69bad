#include "storage/database/backup.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "storage/database/database.h"
#include "storage/database/directory_lock.h"
#include "storage/database/record_rows.h"
#include "storage/database/rows.h"
#include "storage/database/schema.h"
#include "storage/files/file.h"
#include "takt/v1/schedule.pb.h"

namespace takt {
namespace {

namespace fs = std::filesystem;

/// Long enough for a daemon that is just starting to recover its log.
constexpr int kReaderTimeoutMilliseconds = 10'000;

/// Turns what `work` throws into an error about `path`.
template <typename Work>
auto about(const fs::path& path, const Work& work) -> Result<decltype(work())> {
    try {
        return work();
    } catch (const std::runtime_error& error) {
        return fail_in_file(path, {error.what()});
    }
}

fs::path database_file_in(const fs::path& source) {
    std::error_code ignored;
    return fs::is_directory(source, ignored) ? source / kDatabaseFileName : source;
}

SQLite::Database open_for_reading(const fs::path& file, Inspection depth) {
    if (!fs::exists(file)) throw std::runtime_error("no such file; expected a state directory or a backup");
    SQLite::Database database(file.string(), SQLite::OPEN_READONLY, kReaderTimeoutMilliseconds);
    if (const Result<> sound = inspect_database(database, depth); !sound) {
        throw std::runtime_error(sound.error().message);
    }
    return database;
}

class StoredPast final : public Past {
public:
    explicit StoredPast(const fs::path& file) : file_(file), database_(open_for_reading(file, Inspection::kHeader)) {
        // One transaction, so that the daemon cannot prune what is about to be read.
        database_.exec("BEGIN");
    }

    Result<std::vector<Checkpoint>> checkpoints() override {
        return about(file_, [&] { return select_checkpoints(database_); });
    }

    Result<v1::Scenario> state_at(const Checkpoint& checkpoint) override {
        return about(file_, [&] { return select_state(database_, checkpoint); });
    }

    Result<> read_events_after(std::uint64_t sequence, const Reader& reader) override {
        try {
            select_events_after(database_, sequence, reader);
            return {};
        } catch (const SQLite::Exception& error) {
            return fail_in_file(file_, {error.what()});
        }
    }

private:
    fs::path file_;
    SQLite::Database database_;
};

class StoredRecords final : public RecordSource {
public:
    explicit StoredRecords(const fs::path& file) : file_(file), database_(open_for_reading(file, Inspection::kHeader)) {
        database_.exec("BEGIN");
    }

    Result<> read(RecordKind kind, Time from, Time to, const Reader& reader) override {
        try {
            select_records(database_, kind, from, to, reader);
            return {};
        } catch (const SQLite::Exception& error) {
            return fail_in_file(file_, {error.what()});
        }
    }

private:
    fs::path file_;
    SQLite::Database database_;
};

void read_all(const SQLite::Database& database, const char* query, google::protobuf::Message&& message) {
    for (SQLite::Statement rows(database, query); rows.executeStep();) parse_message(rows, 0, message);
}

CopySummary check_contents(const SQLite::Database& database) {
    const std::vector<Checkpoint> checkpoints = select_checkpoints(database);
    if (checkpoints.empty()) throw std::runtime_error("it holds no state");
    read_all(database, "SELECT checksum, scenario FROM checkpoints", v1::Scenario());
    read_all(database, "SELECT checksum, scenario FROM snapshots", v1::Scenario());
    read_all(database, "SELECT checksum, schedule FROM plan", v1::Schedule());
    read_all(database, "SELECT checksum, plant FROM plant_file", v1::Plant());
    if (database.tableExists("records")) {
        for (const RecordKind kind : {RecordKind::kOperation, RecordKind::kOrder, RecordKind::kFigures,
                                      RecordKind::kBreakdown, RecordKind::kDowntime}) {
            select_records(database, kind, kLongAgo, kNever, [](Time, std::string_view) {});
        }
    }
    const std::string plant = select_state(database, checkpoints.back()).plant().id();
    CopySummary summary{
        .plant = plant, .last_sequence = checkpoints.front().sequence, .last_moment = checkpoints.front().now};
    select_events_after(database, summary.last_sequence, [&](const JournalEntry& entry) {
        summary.last_sequence = entry.sequence;
        summary.last_moment = entry.folded_at;
        return true;
    });
    return summary;
}

void flush_to_disk(const fs::path& path) {
    const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
    const int failure = descriptor >= 0 && fsync(descriptor) == 0 ? 0 : errno;
    if (descriptor >= 0) close(descriptor);
    if (failure != 0) throw std::system_error(failure, std::generic_category(), "cannot write");
}

/// A copy beside its target, which is removed unless it takes the target's place.
class Draft {
public:
    explicit Draft(const fs::path& target)
        : target_(fs::absolute(target)), path_(target_.parent_path() / fmt::format(".takt-{}.part", getpid())) {}
    ~Draft() { unlink(path_.c_str()); }
    Draft(const Draft&) = delete;
    Draft& operator=(const Draft&) = delete;
    Draft(Draft&&) = delete;
    Draft& operator=(Draft&&) = delete;

    [[nodiscard]] const fs::path& path() const { return path_; }

    CopySummary fill_from(const fs::path& file) const {
        // A copy rebuilds the indexes, so the original's own must be checked first.
        const SQLite::Database original = open_for_reading(file, Inspection::kAll);
        // The order book is nobody else's business.
        unlink(path_.c_str());
        close(open(path_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR));
        SQLite::Statement copy(original, "VACUUM INTO ?");
        copy.bind(1, path_.string());
        try {
            copy.exec();
        } catch (const SQLite::Exception& error) {
            throw std::runtime_error(
                fmt::format("cannot copy it to {}: {}", target_.string(), describe_failure(original, error)));
        }
        execute("UPDATE counters SET needs_log = 0");
        return check_contents(open_for_reading(path_, Inspection::kHeader));
    }

    void execute(const std::string& sql) const { SQLite::Database(path_.string(), SQLite::OPEN_READWRITE).exec(sql); }

    void take_place() const {
        flush_to_disk(path_);
        fs::rename(path_, target_);
        flush_to_disk(target_.parent_path());
    }

private:
    fs::path target_;
    fs::path path_;
};

/// Gives the new name, or nothing if there was no database.
fs::path set_aside(const fs::path& file) {
    const auto is_there = [](const std::string& name) { return fs::exists(name) || fs::exists(name + "-wal"); };
    if (!is_there(file)) return {};
    std::string name;
    for (int number = 1; name.empty() || is_there(name); ++number) {
        name = file.parent_path() / fmt::format("replaced-{}.db", number);
    }
    // With a second name for the file, a crash at any point leaves a database here: the old one or the new.
    if (fs::exists(file)) fs::create_hard_link(file, name);
    for (const std::string suffix : {"-wal", "-shm", "-journal"}) {
        if (fs::exists(file.string() + suffix)) fs::rename(file.string() + suffix, name + suffix);
    }
    return name;
}

/// The daemon's user must be able to write what root has restored.
void give_to_owner_of(const fs::path& directory, const fs::path& file) {
    struct stat status {};
    if (geteuid() != 0) return;
    if (stat(directory.c_str(), &status) != 0 || chown(file.c_str(), status.st_uid, status.st_gid) != 0) {
        throw std::system_error(errno, std::generic_category(), "cannot set the owner");
    }
}

}  // namespace

Result<std::unique_ptr<Past>> open_past(const fs::path& source) {
    const fs::path file = database_file_in(source);
    return about(file, [&]() -> std::unique_ptr<Past> { return std::make_unique<StoredPast>(file); });
}

Result<std::unique_ptr<RecordSource>> open_records(const fs::path& source) {
    const fs::path file = database_file_in(source);
    return about(file, [&]() -> std::unique_ptr<RecordSource> { return std::make_unique<StoredRecords>(file); });
}

Result<StoredPlan> read_stored_plan(const fs::path& source) {
    const fs::path file = database_file_in(source);
    return about(file, [&] {
        SQLite::Database database = open_for_reading(file, Inspection::kHeader);
        StoredPlan stored{.has_records = has_records(database)};
        SQLite::Statement row(database, "SELECT checksum, schedule FROM plan");
        if (row.executeStep()) parse_message(row, 0, stored.plan);
        return stored;
    });
}

Result<CopySummary> back_up_database(const fs::path& source, const fs::path& file) {
    if (const Result<> writable = check_replaceable(file); !writable) return pass_on(writable);
    const fs::path original = database_file_in(source);
    std::error_code ignored;
    const bool is_special = file == "-" || (fs::exists(file, ignored) && !fs::is_regular_file(file, ignored));
    if (is_special || file.filename().string().starts_with(kDatabaseFileName + std::string("-")) ||
        file.filename() == kDatabaseFileName || fs::equivalent(file, original, ignored)) {
        return fail_in_file(file, {"cannot take a backup; expected a plain file that is no daemon's database"});
    }
    return about(original, [&] {
        const Draft draft(file);
        CopySummary summary = draft.fill_from(original);
        draft.take_place();
        return summary;
    });
}

Result<CopySummary> restore_database(const fs::path& source, const fs::path& directory, std::uint64_t least_version) {
    const fs::path original = database_file_in(source);
    if (const Result<std::unique_ptr<Past>> readable = open_past(original); !readable) return pass_on(readable);
    const Result<DirectoryLock> lock = DirectoryLock::take(directory);
    if (!lock) return pass_on(lock);
    const fs::path file = directory / kDatabaseFileName;
    const Draft draft(file);
    Result<CopySummary> summary = about(original, [&] { return draft.fill_from(original); });
    if (!summary) return summary;
    return about(file, [&] {
        draft.execute(fmt::format("UPDATE counters SET reserved_version = max(reserved_version, {})", least_version));
        give_to_owner_of(directory, draft.path());
        summary->set_aside = set_aside(file);
        draft.take_place();
        return *summary;
    });
}

}  // namespace takt
