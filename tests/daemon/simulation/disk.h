#pragma once

#include <map>

#include "core/state/fold.h"
#include "storage/database/database.h"
#include "tests/daemon/simulation/faults.h"

namespace takt::simulation {

/// Every event that was ever committed, and the state that they add up to. It knows nothing of snapshots, checkpoints
/// or pruning.
struct Record {
    void add(const JournalEntry& entry) {
        require(entry.sequence == journal.size() + 1, "events are numbered without gaps");
        require(entry.event.id().empty() || sequences.emplace(entry.event.id(), entry.sequence).second,
                "an id is stored once: " + entry.event.id());
        journal.push_back(entry);
        apply(entry);
    }

    void set_back(Time now) {
        first.mutable_now()->set_seconds(std::min(now, to_time(first.now())));
        state = first;
        for (JournalEntry& entry : journal) {
            entry.folded_at = std::min(entry.folded_at, now);
            apply(entry);
        }
    }

    void apply(const JournalEntry& entry) {
        advance(state, entry.folded_at);
        require(fold(state, entry.event).has_value(), "a stored event can be folded");
    }

    v1::Scenario first;
    v1::Scenario state;
    std::vector<JournalEntry> journal;
    std::map<std::string, std::uint64_t> sequences;
};

/// The real database, on a disk that fills up and in a process that dies before or after any write.
class Disk final : public Store, public History {
public:
    Disk(std::filesystem::path directory, Fuse& fuse) : directory_(std::move(directory)), fuse_(fuse) {}

    /// A loss of power takes the plan that was saved after the last synced write.
    void reopen(bool after_power_loss) {
        if (after_power_loss) unsynced_plan_.reset();
        sync();
        real_.reset();
        Result<std::unique_ptr<Store>> opened = open_database(directory_);
        require(opened.has_value(), opened ? "" : opened.error().message);
        real_ = std::move(*opened);
    }

    Result<StoredState> load() override { return real_->load(); }
    Result<std::optional<std::uint64_t>> find_event(const std::string& id) override { return real_->find_event(id); }
    History* history() override { return this; }
    Result<std::vector<Checkpoint>> checkpoints() override { return real_->history()->checkpoints(); }
    Result<v1::Scenario> state_at(const Checkpoint& at) override { return real_->history()->state_at(at); }
    Result<> read_events_after(std::uint64_t sequence, const Reader& reader) override {
        return real_->history()->read_events_after(sequence, reader);
    }

    Result<> initialize(const v1::Scenario& state) override {
        return write([&] { return real_->initialize(state).map([&] { record.state = record.first = state; }); });
    }
    Result<> commit(const Commit& commit) override {
        return write([&] {
            return real_->commit(commit).map([&] {
                for (const JournalEntry& entry : commit.entries) record.add(entry);
            });
        });
    }
    Result<> save_snapshot(const v1::Scenario& state, std::uint64_t sequence) override {
        return write([&] { return real_->save_snapshot(state, sequence); });
    }
    Result<> save_plan(const v1::Schedule& plan, const ListVersions& lists) override {
        fuse_.burn();
        if (is_full) return fail("disk full");
        unsynced_plan_.emplace(plan, lists);
        return {};
    }
    Result<> add_checkpoint(const Checkpoint& checkpoint, const v1::Scenario& state) override {
        return write([&] { return real_->history()->add_checkpoint(checkpoint, state); });
    }
    Result<> set_back(const Checkpoint& before, const v1::Scenario& state, std::uint64_t sequence,
                      std::uint64_t reserved_version) override {
        return write([&] {
            return real_->history()->set_back(before, state, sequence, reserved_version).map([&] {
                record.set_back(to_time(state.now()));
                ++leaps_undone;
            });
        });
    }
    Result<bool> prune(const Checkpoint& oldest) override {
        bool has_more = false;
        const Result<> pruned =
            write([&] { return real_->history()->prune(oldest).map([&](bool more) { has_more = more; }); });
        if (pruned) pruned_up_to = oldest.sequence;
        return pruned.map([&] { return has_more; });
    }

    Record record;
    bool is_full = false;
    int leaps_undone = 0;
    std::uint64_t pruned_up_to = 0;

private:
    Result<> write(const std::function<Result<>()>& transaction) {
        fuse_.burn();
        if (is_full) return fail("disk full");
        sync();
        const Result<> written = transaction();
        require(written.has_value(), written ? "" : written.error().message);
        fuse_.burn();
        return {};
    }

    void sync() {
        if (const auto saved = std::exchange(unsynced_plan_, std::nullopt)) {
            require(real_->save_plan(saved->first, saved->second).has_value(), "the plan can be saved");
        }
    }

    std::filesystem::path directory_;
    Fuse& fuse_;
    std::unique_ptr<Store> real_;
    std::optional<std::pair<v1::Schedule, ListVersions>> unsynced_plan_;
};

}  // namespace takt::simulation
