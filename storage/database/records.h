#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "proto/values/result.h"
#include "proto/values/time.h"

/// The history: compact records of what has happened, which outlast the journal and the orders.
namespace takt {

/// The numbers are stored.
enum class RecordKind { kOperation = 1, kOrder = 2, kFigures = 3, kBreakdown = 4, kDowntime = 5 };

/// Takes the place of the record with its kind, time and key.
struct HistoryRecord {
    /// For taking back a breakdown or a downtime whose end is not known.
    static constexpr Time kAnyTime = kLongAgo;

    RecordKind kind = RecordKind::kOperation;
    /// When it ended.
    Time time = 0;
    std::string key;
    /// Binary Protobuf. With none, the record is taken back.
    std::optional<std::string> message;
};
using HistoryRecords = std::vector<HistoryRecord>;

class RecordSource {
public:
    using Reader = std::function<void(Time time, std::string_view message)>;

    RecordSource() = default;
    virtual ~RecordSource() = default;
    RecordSource(const RecordSource&) = delete;
    RecordSource& operator=(const RecordSource&) = delete;
    RecordSource(RecordSource&&) = delete;
    RecordSource& operator=(RecordSource&&) = delete;

    /// Those with a time from `from` to `to`, both included, the oldest first.
    virtual Result<> read(RecordKind kind, Time from, Time to, const Reader& reader) = 0;
};

/// What a store can do with its records, which it takes in with the events that they stem from.
class RecordStore {
public:
    RecordStore() = default;
    virtual ~RecordStore() = default;
    RecordStore(const RecordStore&) = delete;
    RecordStore& operator=(const RecordStore&) = delete;
    RecordStore(RecordStore&&) = delete;
    RecordStore& operator=(RecordStore&&) = delete;

    /// Gives a store that is new, or newly migrated, the records of all that it holds.
    virtual Result<> fill_records(const HistoryRecords& records) = 0;

    /// Removes a few of those before `cutoff`. True if more may be left.
    virtual Result<bool> prune_records(Time cutoff) = 0;

    /// For any thread. It sees the records of one moment, and reading them holds up no write.
    [[nodiscard]] virtual Result<std::unique_ptr<RecordSource>> open_records() const = 0;
};

}  // namespace takt
