#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>

#include "daemon/cli/link/courier.h"
#include "daemon/cli/screen/plant_view.h"
#include "daemon/floor/floor.h"

namespace takt {

/// Runs a simulated floor against a daemon, in step with it: time stands still from sending events until the plan that
/// reflects them has come, however long the daemon or the broker is away.
class LiveFloor {
public:
    LiveFloor(const PlantAddress& address, const Patience& patience);

    Result<> open();

    /// The daemon's time, once it is online. Empty if patience ran out first.
    std::optional<Time> await_daemon();

    /// Ends at `end`, when the floor is finished, or when patience runs out. `speed` is in plant seconds for each real
    /// second, and zero is as fast as the daemon answers. Time in which every machine is closed is skipped.
    void run(simulation::Floor& floor, double speed, Time end);

    [[nodiscard]] std::uint64_t accepted() const { return accepted_; }
    [[nodiscard]] std::uint64_t rejected() const { return rejected_; }

private:
    /// Whether a message came.
    bool listen(std::chrono::milliseconds patience);
    void hear(const MqttMessage& message);
    void report(std::vector<v1::Event> events);

    PlantAddress address_;
    Topics topics_;
    const Patience& patience_;
    EventIds ids_{"simulate"};
    PlantLink link_;
    PlantView view_;
    /// Lists come one by one. They wait here until their plan's summary says that they are complete.
    std::set<std::string> incomplete_;
    std::map<std::string, v1::DispatchList> complete_;
    std::uint64_t accepted_ = 0;
    std::uint64_t rejected_ = 0;
};

}  // namespace takt
