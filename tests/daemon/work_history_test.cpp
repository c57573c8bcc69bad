// The history's records, against the state that they stem from.
#include <set>

#include "daemon/history/record_list.h"
#include "daemon/service/replay.h"
#include "takt/v1/report.pb.h"
#include "tests/daemon/rig.h"
#include "tests/support/random_events.h"
#include "tests/support/random_plant.h"
#include "tests/support/seeds.h"

namespace takt {
namespace {

using Outlines = std::multiset<std::string>;

Outlines outlines_in(RecordSource& records) {
    Outlines outlines;
    const auto operation = [&](Time end, std::string_view bytes) {
        v1::OperationRecord record;
        EXPECT_TRUE(parse_record(bytes, record));
        outlines.insert(fmt::format("{} {} on {}: {} scrap", end, record.step(), record.machine(), record.scrap()));
    };
    const auto order = [&](Time end, std::string_view bytes) {
        v1::DeliveryRow row;
        EXPECT_TRUE(parse_record(bytes, row));
        outlines.insert(fmt::format("{} {} due {}", end, row.order(), to_time(row.due())));
    };
    EXPECT_TRUE(records.read(RecordKind::kOperation, kLongAgo, kNever, operation));
    EXPECT_TRUE(records.read(RecordKind::kOrder, kLongAgo, kNever, order));
    return outlines;
}

class WorkHistory : public ServiceRig {
protected:
    Outlines stored() { return outlines_in(*service_->chronicle().open_records().value()); }

    Outlines in_state() {
        RecordList records(records_of(service_->state()));
        return outlines_in(records);
    }
};

TEST_F(WorkHistory, HoldsWhatTheStateSaysIsDoneWhateverTheFloorReports) {
    has_wall_clock_ = false;
    const auto [first, last] = testing_support::seed_range(6);
    std::size_t most = 0;
    for (std::uint64_t seed = first; seed <= last; ++seed) {
        SCOPED_TRACE(fmt::format("seed {}", seed));
        service_.reset();
        store_.real.reset();
        topics_.lists.clear();
        topics_.summary.Clear();
        std::filesystem::remove(directory_.path() / kDatabaseFileName);
        start(testing_support::random_scenario(seed));
        testing_support::RandomEvents events(seed);
        for (int count = 0; count < 80; ++count) {
            const v1::Event event = events.next(service_->state(), *service_->plan());
            // After these, orders may have left the state or lost their routes.
            if (event.has_order_cancelled() || event.has_plant() || event.has_plant_changed()) continue;
            store_.is_full = count % 17 == 5;
            send(to_json(event));
            store_.is_full = false;
            ASSERT_EQ(stored(), in_state()) << to_json(event);
        }
        RecordList replayed(replay_records(*store_.history()).value());
        EXPECT_EQ(outlines_in(replayed), stored());
        most = std::max(most, stored().size());
    }
    EXPECT_GT(most, 0);
}

TEST_F(WorkHistory, KeepsAnOrderThatIsFinishedAndClearedAwayInOneBatch) {
    start_with_two_orders();
    send(R"([{"finished": {"order": "A", "step": "mill"}}, {"order_cancelled": {"order": "A"}}])");
    EXPECT_TRUE(in_state().empty());
    EXPECT_EQ(stored().size(), 3);
}

TEST_F(WorkHistory, FollowsTheStateBackWhenALeapOfTheClockIsUndone) {
    constexpr Seconds kLeap = 1000 * kDay;
    start_with_two_orders();
    now_ += kLeap;
    service_->tick();
    accept(R"({"finished": {"order": "A", "step": "mill"}})");
    now_ -= kLeap;
    service_->tick();
    EXPECT_EQ(stored().size(), 3);
    EXPECT_EQ(stored(), in_state());
}

}  // namespace
}  // namespace takt
