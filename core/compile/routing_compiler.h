#pragma once

#include <functional>
#include <map>
#include <utility>
#include <vector>

#include "core/compile/plant_compiler.h"

namespace takt {

/// The second half of compiling: turns each way to make an order into operations.
class RoutingCompiler {
public:
    RoutingCompiler(PlantCompiler& plant, Problem& problem) : plant_(plant), problem_(problem) {}

    /// `wished` are the order's rows in the plan whose free lots are kept.
    void add(OrderIndex order, Routing routing, std::span<const v1::Operation* const> wished);

    /// Works out when the running operations end, which depends on now and on the downtimes.
    void time_running_work(const std::function<bool(OperationIndex)>& is_replaced);

private:
    void add_operation(OrderRouting& routing, const StepTemplate& step, const Cut::Piece& piece);
    void add_options(const Operation& operation, const StepTemplate& step, const v1::Pin* pin);
    void add_reported_option(const Operation& operation, const StepTemplate& step, const v1::Progress& fact);
    void add_option(const Operation& operation, const StepTemplate::OptionTemplate& offered);
    void link(Cut& cut, const OrderRouting& routing);
    void add_lots(const Cut& cut, Range<OperationIndex> operations, bool free_lots);
    [[nodiscard]] Time running_end(const Operation& operation, const v1::Progress& fact) const;
    [[nodiscard]] Time end_after_last_pieces(OperationIndex index) const;

    PlantCompiler& plant_;
    Problem& problem_;
    std::vector<std::pair<OperationIndex, const v1::Progress*>> running_;
    /// The pins of the order in hand, by step, lot and part.
    std::map<std::tuple<std::string_view, std::uint32_t, std::uint32_t>, const v1::Pin*> pins_;
};

}  // namespace takt
