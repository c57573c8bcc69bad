#pragma once

#include <utility>
#include <vector>

#include "core/model/plant_compiler.h"

namespace takt {

/// The second half of compiling: turns each way to make an order into operations.
class RoutingCompiler {
public:
    RoutingCompiler(PlantCompiler& plant, Problem& problem) : plant_(plant), problem_(problem) {}

    /// `wished` are the order's rows in the plan whose free lots are kept.
    void add(OrderIndex order, Routing routing, std::span<const v1::Operation* const> wished);

    /// Last of all, when the operations have stopped moving in memory.
    void link_operations();

private:
    Operation make_operation(const Order& order, const v1::Route& route, const v1::Step& step, const Cut::Piece& piece);
    void add_options(Operation& operation, const StepTemplate& step, const std::string* machine);
    void add_option(const Operation& operation, const StepTemplate::OptionTemplate& offered);
    void set_fact(Operation& operation, const v1::Progress& fact) const;
    void link(OperationIndex earlier, OperationIndex later, const Cut::Piece& earlier_piece, bool free_lots);
    void add_transfer_demands(Operation& later, const StepTemplate& earlier);
    void add_lots(const Cut& cut, Range<OperationIndex> operations, bool free_lots);
    void add_outputs(const v1::Order& order, Routing routing, Range<OperationIndex> operations);

    PlantCompiler& plant_;
    Problem& problem_;
    std::vector<std::pair<OperationIndex, OperationIndex>> links_;
};

}  // namespace takt
