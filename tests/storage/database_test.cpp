#include "storage/database/database.h"

#include <SQLiteCpp/Database.h>
#include <gtest/gtest.h>
#include <sys/resource.h>

#include <csignal>
#include <fstream>
#include <functional>
#include <sstream>

#include "proto/json/binary.h"
#include "tests/support/scratch_directory.h"

namespace takt {
namespace {

void with_files_capped_at(rlim_t bytes, const std::function<void()>& action) {
    rlimit usual{};
    getrlimit(RLIMIT_FSIZE, &usual);
    const rlimit tight{.rlim_cur = bytes, .rlim_max = usual.rlim_max};
    std::signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &tight);
    action();
    setrlimit(RLIMIT_FSIZE, &usual);
}

class DatabaseTest : public testing::Test {
protected:
    void SetUp() override {
        store_ = open_database(directory_.path()).value();
        ASSERT_FALSE(store_->load().value().snapshot);
        state_.mutable_plant()->set_id("shop");
        ASSERT_TRUE(store_->initialize(state_));
    }

    static JournalEntry entry(std::uint64_t sequence, const std::string& id, const std::string& order = "A") {
        JournalEntry made{.sequence = sequence, .folded_at = 100 * static_cast<Time>(sequence)};
        made.event.set_id(id);
        made.event.mutable_order()->set_id(order);
        return made;
    }

    Result<StoredState> reopen() {
        store_.reset();
        Result<std::unique_ptr<Store>> opened = open_database(directory_.path());
        if (!opened) return pass_on(opened);
        store_ = std::move(*opened);
        return store_->load();
    }

    std::string file() const { return directory_.path() / kDatabaseFileName; }

    std::string bytes() const { return (std::ostringstream() << std::ifstream(file()).rdbuf()).str(); }

    void tamper(const std::string& sql) {
        store_.reset();
        SQLite::Database(file(), SQLite::OPEN_READWRITE).exec(sql);
    }

    void expect_refused_untouched(const std::string& cause) {
        const std::string before = bytes();
        const Result<StoredState> stored = reopen();
        store_.reset();
        ASSERT_FALSE(stored);
        EXPECT_NE(stored.error().message.find(cause), std::string::npos) << stored.error().message;
        EXPECT_TRUE(stored.error().message.starts_with(file())) << stored.error().message;
        EXPECT_TRUE(bytes() == before);
    }

    ScratchDirectory directory_;
    std::unique_ptr<Store> store_;
    v1::Scenario state_;
};

TEST_F(DatabaseTest, GivesBackTheLatestSnapshotTheEventsAfterItAndThePlan) {
    ASSERT_TRUE(store_->commit({.entries = {entry(1, "a"), entry(2, "")}, .reserved_version = 4}));
    state_.add_orders()->set_id("A");
    ASSERT_TRUE(store_->save_snapshot(state_, 2));
    ASSERT_TRUE(store_->commit({.entries = {entry(3, "", "B")}, .reserved_version = 3}));
    v1::Schedule plan;
    plan.set_version(4);
    const ListVersions lists = {{"saw", {4, 2}}, {"mill", {1, 0}}};
    ASSERT_TRUE(store_->save_plan(plan, {{"gone", {1, 0}}}));
    ASSERT_TRUE(store_->save_plan(plan, lists));

    const StoredState stored = reopen().value();
    EXPECT_EQ(canonical_bytes(stored.snapshot.value()), canonical_bytes(state_));
    EXPECT_EQ(stored.snapshot_sequence, 2);
    ASSERT_EQ(stored.journal.size(), 1);
    EXPECT_EQ(stored.journal[0].folded_at, 300);
    EXPECT_EQ(stored.journal[0].event.order().id(), "B");
    EXPECT_EQ(stored.plan.value().version(), 4);
    EXPECT_EQ(stored.list_versions, lists);
    EXPECT_EQ(stored.reserved_version, 4);
    EXPECT_EQ(stored.loaded_plant.id(), "shop");
}

TEST_F(DatabaseTest, ComparesIdsExactlyAndRemembersThemPastASnapshot) {
    const std::vector<std::string> ids = {"a", "A", "1", "01", "'; DROP TABLE events; --", std::string("a\0b", 3)};
    for (std::size_t index = 0; index < ids.size(); ++index) {
        ASSERT_TRUE(store_->commit({.entries = {entry(index + 1, ids[index])}}));
    }
    ASSERT_TRUE(store_->save_snapshot(state_, ids.size()));
    ASSERT_TRUE(reopen());
    for (std::size_t index = 0; index < ids.size(); ++index)
        EXPECT_EQ(store_->find_event(ids[index]).value(), index + 1);
    EXPECT_EQ(store_->find_event("a%").value(), std::nullopt);
}

TEST_F(DatabaseTest, StoresABatchWhollyOrNotAtAll) {
    EXPECT_FALSE(store_->commit({.entries = {entry(1, "a"), entry(2, "a")}, .reserved_version = 9}));
    const StoredState stored = reopen().value();
    EXPECT_TRUE(stored.journal.empty());
    EXPECT_EQ(stored.reserved_version, 0);
}

TEST_F(DatabaseTest, RecoversByItselfWhenTheDiskHasRoomAgain) {
    const Commit large{.entries = {entry(1, "a", std::string(300'000, 'x'))}};
    Result<> refused;
    with_files_capped_at(100'000, [&] { refused = store_->commit(large); });
    EXPECT_FALSE(refused);
    EXPECT_EQ(store_->find_event("a").value(), std::nullopt);
    EXPECT_TRUE(store_->commit(large));
    EXPECT_EQ(reopen().value().journal.size(), 1);
}

TEST_F(DatabaseTest, OpensAfterAStopOnAFullDisk) {
    ASSERT_TRUE(store_->commit({.entries = {entry(1, "a")}}));
    with_files_capped_at(std::filesystem::file_size(file() + "-wal"), [&] { store_.reset(); });
    EXPECT_EQ(reopen().value().journal.size(), 1);
}

TEST_F(DatabaseTest, RefusesASecondUserUntilTheFirstHasGone) {
    const Result<std::unique_ptr<Store>> second = open_database(directory_.path());
    ASSERT_FALSE(second);
    EXPECT_NE(second.error().message.find("in use by another taktd"), std::string::npos);
    EXPECT_TRUE(reopen());
}

TEST_F(DatabaseTest, RefusesANewerSchema) {
    tamper("PRAGMA user_version = 999");
    expect_refused_untouched("a newer release wrote it (schema version 999");
}

TEST_F(DatabaseTest, RefusesAnotherProgramsDatabase) {
    tamper("PRAGMA application_id = 7");
    expect_refused_untouched("not a Takt database");
}

TEST_F(DatabaseTest, RefusesAJournalWithAGap) {
    ASSERT_TRUE(store_->commit({.entries = {entry(1, "a"), entry(2, "b")}}));
    tamper("DELETE FROM events WHERE sequence = 1");
    expect_refused_untouched("event 1 is missing");
}

TEST_F(DatabaseTest, RefusesAnUnreadableSnapshot) {
    tamper("UPDATE snapshots SET scenario = x'ffff'");
    expect_refused_untouched("a stored scenario cannot be read");
}

TEST_F(DatabaseTest, RefusesAnEventThatStillReadsButIsNotWhatWasStored) {
    ASSERT_TRUE(store_->commit({.entries = {entry(1, "a", "order 1")}}));
    tamper("UPDATE events SET event = CAST(replace(CAST(event AS TEXT), 'order 1', 'order 7') AS BLOB)");
    expect_refused_untouched("a stored event cannot be read");
}

TEST_F(DatabaseTest, WritesNoMoreOnceItHasFoundDamageInItsPast) {
    tamper("UPDATE checkpoints SET checksum = checksum + 1");
    ASSERT_TRUE(reopen());
    EXPECT_FALSE(store_->history()->state_at({.number = 1}));
    EXPECT_TRUE(store_->commit({.entries = {entry(1, "a")}}).error().message.ends_with("restore a backup"));
}

TEST_F(DatabaseTest, RefusesAFileThatIsOverwrittenCutShortOrEmpty) {
    store_.reset();
    std::fstream(file(), std::ios::in | std::ios::out).seekp(4096) << std::string(4096, 'x');
    expect_refused_untouched("left untouched");
    std::filesystem::resize_file(file(), 5000);
    expect_refused_untouched("left untouched");
    std::filesystem::resize_file(file(), 0);
    expect_refused_untouched("the file is empty");
}

TEST_F(DatabaseTest, DoesNotStartAfreshBesideALogThatLostItsFile) {
    store_.reset();
    std::filesystem::rename(file(), file() + "-wal");
    EXPECT_FALSE(reopen());
    EXPECT_FALSE(std::filesystem::exists(file()));
}

}  // namespace
}  // namespace takt
