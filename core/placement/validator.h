#pragma once

#include <optional>

#include "core/batch/completion.h"
#include "takt/v1/batch.pb.h"

namespace takt {

/// The numbers of the rules of a valid schedule.
enum PlacementRule : std::uint8_t {
    /// The choice names nothing that can be placed.
    kNoRule = 0,
    kWorkingTimeRule = 4,
    kMachinesRule = 5,
    kSetupsRule = 6,
    kPrecedenceRule = 7,
    kBuffersRule = 8,
    kTransfersRule = 9,
    kResourcesRule = 10,
    kFactsRule = 12,
};

/// A verdict against a choice, or nothing if all is well.
using Refusal = std::optional<v1::PlacementVerdict>;

/// Tests a start that a planner has chosen against the booked work, and words what is wrong with it (Medeiros 1995,
/// section 4.4.4). Times are written in the plant's zone.
class PlacementValidator {
public:
    PlacementValidator(const Bookings& bookings, const Completer& completer);

    /// Precedence, materials, calendars and machines. Steps before the operation that are not booked are passed over.
    [[nodiscard]] Refusal test(OperationIndex operation, OptionIndex option, Time start) const;
    /// A planner places no work behind a lot that is still waiting for its next step.
    [[nodiscard]] Refusal test_holders(OperationIndex operation, OptionIndex option, Time start) const;
    /// The first overload in which a booked operation has a part.
    [[nodiscard]] Refusal find_overload(OperationIndex operation) const;
    [[nodiscard]] v1::PlacementVerdict explain(const Conflict& conflict) const;

    [[nodiscard]] std::string when(Time time) const;

private:
    [[nodiscard]] Refusal test_route(OperationIndex operation, Time start) const;
    [[nodiscard]] Refusal test_gap(OperationIndex operation, const Booking& booking, const Gap& gap) const;
    [[nodiscard]] v1::PlacementVerdict against(PlacementRule rule, MachineIndex machine, Time time,
                                               std::string reason) const;
    [[nodiscard]] std::string name(OperationIndex operation) const { return operation_name(problem_, operation); }
    [[nodiscard]] std::string name(MachineIndex machine) const;

    const Bookings& bookings_;
    const Completer& completer_;
    const Problem& problem_;
    Zone zone_;
};

/// A refusal that names no machine and no time.
v1::PlacementVerdict refused(PlacementRule rule, std::string reason);

}  // namespace takt
