#pragma once

#include <map>
#include <tuple>

#include "storage/database/records.h"
#include "takt/v1/scenario.pb.h"

namespace takt {

/// Records in memory, for a scenario or a database that has none stored.
class RecordList final : public RecordSource {
public:
    explicit RecordList(const HistoryRecords& records);

    Result<> read(RecordKind kind, Time from, Time to, const Reader& reader) override;

private:
    std::map<std::tuple<RecordKind, Time, std::string>, std::string> messages_;
};

/// Of the work that a scenario reports as done, and of its downtimes.
HistoryRecords records_of(v1::Scenario scenario);

/// False if it is no such message.
inline bool parse_record(std::string_view bytes, google::protobuf::Message& message) {
    return message.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()));
}

}  // namespace takt
