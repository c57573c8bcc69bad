#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>

#include "daemon/cli/link/courier.h"
#include "daemon/cli/screen/plant_view.h"
#include "daemon/simulator/simulated_floor.h"

namespace takt {

/// Runs a simulated floor against a daemon, in step with it: time stands still from sending events until the plan that
/// reflects them has come, however long the daemon or the broker is away.
class LiveFloor {
public:
    LiveFloor(const PlantAddress& address, const StopCondition& stop);

    Result<> open();

    /// The daemon's time, once it is online. Empty if the stop condition was met first.
    std::optional<Time> await_daemon();

    /// Ends at `end`, when the floor is finished, or when the stop condition is met. `speed` is in plant seconds for
    /// each real second, and zero is as fast as the daemon answers. Time in which every machine is closed is skipped.
    void run(simulation::SimulatedFloor& floor, double speed, Time end);

    [[nodiscard]] std::uint64_t accepted() const { return accepted_; }
    [[nodiscard]] std::uint64_t rejected() const { return rejected_; }

private:
    /// Whether a message came.
    bool listen(std::chrono::milliseconds timeout);
    void hear(const MqttMessage& message);
    void report(std::vector<v1::Event> events);

    PlantAddress address_;
    Topics topics_;
    const StopCondition& stop_;
    EventIds ids_{"simulate"};
    PlantLink link_;
    PlantView view_;
    /// Lists come one by one. They wait here until their plan's summary says that they are complete.
    std::set<std::string> incomplete_;
    std::map<std::string, v1::DispatchList> complete_;
    /// Until its plan has come.
    v1::DispatchList outside_;
    std::uint64_t accepted_ = 0;
    std::uint64_t rejected_ = 0;
};

}  // namespace takt
