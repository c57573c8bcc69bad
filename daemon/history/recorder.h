#pragma once

#include <map>
#include <set>
#include <string>
#include <unordered_map>

#include "daemon/history/operation_meter.h"
#include "storage/database/records.h"
#include "takt/v1/event.pb.h"

namespace takt {

/// Follows the events that are folded into a state, and makes the history's records of them. It compares the state with
/// what it has recorded, so a correction, an undo or rework replaces or takes back a record, and an order that leaves
/// the book leaves its records behind.
class Recorder {
public:
    explicit Recorder(const IndexedState& state) : state_(state) {}

    /// Starts from a state of which nothing is recorded.
    void begin();
    /// Starts from a state that is recorded in full, and drops what has not been taken.
    void resume();

    /// Around each event, which is folded at `now`. `after` is only for one that was accepted.
    void before(const v1::Event& event, Time now);
    void after(const v1::Event& event);

    /// What is to be stored with the events since the last call, in this order.
    HistoryRecords take();

private:
    /// As much of a finished operation as tells whether its record is still true.
    struct RecordedOperation {
        Time start = 0;
        Time end = 0;
        double good = 0;
        double scrap = 0;
        std::string machine;
        bool operator==(const RecordedOperation&) const = default;
    };
    struct RecordedOrder {
        /// By their keys.
        std::unordered_map<std::string, RecordedOperation> operations;
        /// The keys of those whose end Takt has assumed.
        std::set<std::string> assumed;
        std::optional<Time> end;
    };
    struct RecordedDowntime {
        Time end = 0;
        std::string key;
    };

    static RecordedOperation outline_of(const v1::Progress& fact);
    void touch(const std::string& order);
    void record_touched_orders();
    void record_operations(const IndexedOrder& order, RecordedOrder& recorded);
    void record_order(const IndexedOrder& order, RecordedOrder& recorded);
    void record_downtime(const v1::Downtime& downtime);
    void record_repairs(bool is_undo);
    void find_breakdowns();

    const IndexedState& state_;
    OperationMeter meter_;
    /// Only orders with something finished.
    std::unordered_map<std::string, RecordedOrder> orders_;
    /// Those with an id, by which a later event may replace them.
    std::unordered_map<std::string, RecordedDowntime> downtimes_;
    /// Those that go on, by machine.
    std::map<std::string, v1::Downtime> breakdowns_;

    std::set<std::string> touched_;
    /// The orders and steps for which a `finished` has come since the touched orders were last recorded.
    std::set<std::pair<std::string, std::string>> finished_;
    HistoryRecords records_;
};

}  // namespace takt
