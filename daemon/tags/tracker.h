#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "daemon/tags/rule.h"
#include "takt/v1/event.pb.h"

namespace takt {

/// Turns the readings of a counter, which may be reset or wrap, into the parts made between them.
class PartCounter {
public:
    /// The first reading counts nothing. `wrap` is how many values the counter has, or 0.
    double advance(double reading, double wrap);

private:
    std::optional<double> last_;
    /// What it read before it fell to zero, for as long as it stays there.
    double before_zero_ = 0;
};

enum class CountKind { kGood, kScrap, kTotal, kCycles };

/// Where a reading comes from.
struct TagName {
    /// A topic, or GROUP/NODE[/DEVICE].
    std::string source;
    std::string field;

    auto operator<=>(const TagName&) const = default;
};

/// The operation that runs on a machine. Null pointers if none does.
struct RunningWork {
    const v1::Order* order = nullptr;
    const v1::Progress* fact = nullptr;
};

/// What one machine's tags say. Readings only change it; the few events that they amount to are asked for.
class MachineTracker {
public:
    void note_state(const TagName& tag, Condition condition, std::string_view value, Seconds grace, Time now);
    void note_count(const TagName& tag, CountKind kind, double reading, double wrap);
    void note_increment(CountKind kind, double count);

    /// The states from this source and those below it are unknown until it speaks again. Empty means every source.
    void forget(std::string_view source, Time now);

    /// Reports each change once, when it has lasted its grace time. A stop that these tags reported ends at once, and
    /// one that somebody else reported only when the machine runs. The event is dated to the change.
    std::optional<v1::Event> take_status(const std::string& machine, const v1::Scenario& state, Time now);

    /// Gives the parts counted since the last call to the running operation. If `is_due`, reports its new totals,
    /// and the readings from which a restart goes on. One that has just ended or paused gets its last parts at once.
    std::vector<v1::Event> take_progress(const v1::Scenario& state, RunningWork work, bool is_due);

private:
    struct StateTag {
        Condition condition = Condition::kUnknown;
        std::string reason;
        Seconds grace = 0;
    };
    struct Parts {
        double good = 0;
        double scrap = 0;
        double cycles = 0;
    };
    struct Counter {
        PartCounter readings;
        CountKind kind = CountKind::kGood;
        double wrap = 0;
        double latest = 0;
        /// Until it has been compared with the reading that the running operation remembers.
        std::optional<double> first;
    };

    void combine_states(Time now);
    /// Counts what was made while nobody was reading.
    void catch_up(const v1::Progress* running);
    /// Empty if there is nothing to report.
    std::optional<v1::Event> take_totals(const v1::Progress& fact);

    std::map<TagName, StateTag> states_;
    StateTag combined_;
    Time since_ = 0;
    bool is_settled_ = true;

    std::map<TagName, Counter> counters_;
    bool counts_good_ = false;
    bool counts_total_ = false;
    Parts fresh_;
    Parts unreported_;
    /// The operation that `unreported_` belongs to, without counts.
    v1::Progressed operation_;
};

}  // namespace takt
