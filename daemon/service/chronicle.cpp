#include "daemon/service/chronicle.h"

#include "daemon/history/record_list.h"
#include "daemon/service/log.h"
#include "daemon/service/replay.h"

namespace takt {
namespace {

/// The board shows how the plan's figures have moved over this time.
constexpr Seconds kFiguresShownFor = 30 * kDay;

}  // namespace

void Chronicle::start(bool has_records, const v1::Scenario& state, EventFeed& feed) {
    if (store_.records() == nullptr) return;
    if (!has_records) {
        Result<HistoryRecords> records = replay_records(*store_.history());
        if (!records) {
            log(LogLevel::kWarning, "the history begins with the present orders alone: {}", records.error().message);
            records = records_of(state);
        }
        if (const Result<> filled = store_.records()->fill_records(*records); !filled)
            log(LogLevel::kWarning, "cannot store the history; the next start tries again: {}", filled.error().message);
        return;
    }
    const Result<> read = open_records().and_then([&](const std::unique_ptr<RecordSource>& records) {
        return records->read(RecordKind::kFigures, to_time(state.now()) - kFiguresShownFor, kNever,
                             [&](Time /*quarter*/, std::string_view bytes) {
                                 if (v1::PlanSummary plan; parse_record(bytes, plan)) feed.note_figures(plan);
                             });
    });
    if (!read) log(LogLevel::kWarning, "cannot read the figures of earlier plans: {}", read.error().message);
}

Result<> Chronicle::prune(Time cutoff) {
    if (store_.records() == nullptr || cutoff < pruned_to_ + kDay) return {};
    return store_.records()->prune_records(cutoff).map([&](bool has_more) {
        if (!has_more) pruned_to_ = cutoff;
    });
}

Result<std::unique_ptr<RecordSource>> Chronicle::open_records() const {
    if (store_.records() == nullptr) return std::make_unique<RecordList>(HistoryRecords());
    return store_.records()->open_records();
}

}  // namespace takt
