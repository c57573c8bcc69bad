#include "daemon/history/record_list.h"

#include "daemon/history/recorder.h"

namespace takt {

RecordList::RecordList(const HistoryRecords& records) {
    for (const HistoryRecord& record : records) {
        if (record.message) {
            messages_[{record.kind, record.time, record.key}] = *record.message;
        } else if (record.time != HistoryRecord::kAnyTime) {
            messages_.erase({record.kind, record.time, record.key});
        } else {
            auto next = messages_.lower_bound({record.kind, kLongAgo, ""});
            while (next != messages_.end() && std::get<0>(next->first) == record.kind)
                next = std::get<2>(next->first) == record.key ? messages_.erase(next) : std::next(next);
        }
    }
}

Result<> RecordList::read(RecordKind kind, Time from, Time to, const Reader& reader) {
    for (auto next = messages_.lower_bound({kind, from, ""}); next != messages_.end(); ++next) {
        if (std::get<0>(next->first) != kind || std::get<1>(next->first) > to) break;
        reader(std::get<1>(next->first), next->second);
    }
    return {};
}

HistoryRecords records_of(v1::Scenario scenario) {
    const IndexedState state(scenario);
    Recorder recorder(state);
    recorder.begin();
    return recorder.take();
}

}  // namespace takt
