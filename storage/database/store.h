#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "proto/values/result.h"
#include "proto/values/time.h"
#include "storage/database/history.h"
#include "storage/database/records.h"
#include "takt/v1/event.pb.h"
#include "takt/v1/scenario.pb.h"
#include "takt/v1/schedule.pb.h"

namespace takt {

/// What one transaction adds.
struct Commit {
    std::vector<JournalEntry> entries;
    /// The version of the plan that will follow. That plan goes out before it is saved, so its number is taken here.
    std::uint64_t reserved_version = 0;
    /// Set when the events stem from the plant file: the plant as that file has it.
    std::optional<v1::Plant> loaded_plant;
    /// What the events add to the history, or take back.
    HistoryRecords records;
};

/// The plan in which a dispatch list last changed.
struct ListVersion {
    std::uint64_t version = 0;
    std::uint64_t sequence = 0;
    /// A serialized DispatchList that holds only the list's `changes`.
    std::string changes;
    bool operator==(const ListVersion&) const = default;
};
/// By machine.
using ListVersions = std::map<std::string, ListVersion>;

/// All that a restart needs.
struct StoredState {
    /// None in an empty store.
    std::optional<v1::Scenario> snapshot;
    std::uint64_t snapshot_sequence = 0;
    /// The events after the snapshot, in order.
    std::vector<JournalEntry> journal;
    std::optional<v1::Schedule> plan;
    ListVersions list_versions;
    /// Nothing was ever published with a version more than one above this.
    std::uint64_t reserved_version = 0;
    /// As the plant file had it when it was last loaded.
    v1::Plant loaded_plant;
    /// Otherwise `RecordStore::fill_records` is still to come.
    bool has_records = false;
};

/// The daemon's memory across restarts. Each write happens wholly or not at all, and survives a loss of power once it
/// has returned. The loop and the planning thread may call it at the same time.
class Store {
public:
    Store() = default;
    virtual ~Store() = default;
    Store(const Store&) = delete;
    Store& operator=(const Store&) = delete;
    Store(Store&&) = delete;
    Store& operator=(Store&&) = delete;

    virtual Result<StoredState> load() = 0;

    /// The sequence of the accepted event with this id, if there is one.
    virtual Result<std::optional<std::uint64_t>> find_event(const std::string& id) = 0;

    /// Gives an empty store its first state, read from the plant file.
    virtual Result<> initialize(const v1::Scenario& state) = 0;

    virtual Result<> commit(const Commit& commit) = 0;

    /// Shortens the next replay. `state` reflects the events up to `sequence`.
    virtual Result<> save_snapshot(const v1::Scenario& state, std::uint64_t sequence) = 0;

    /// Replaces the published plan, unless a leap of the clock has been taken back since its version was reserved.
    virtual Result<> save_plan(const v1::Schedule& plan, const ListVersions& lists) = 0;

    /// Null for a store that keeps no more than a restart needs.
    virtual History* history() { return nullptr; }
    virtual RecordStore* records() { return nullptr; }
};

}  // namespace takt
