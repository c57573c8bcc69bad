#pragma once

#include <utility>
#include <vector>

#include "core/model/plant_compiler.h"

namespace takt {

/// The second half of compiling: turns each way to make an order into tasks.
class RoutingCompiler {
public:
    RoutingCompiler(PlantCompiler& plant, Problem& problem) : plant_(plant), problem_(problem) {}

    /// `wished` are the order's rows in the plan whose free lots are kept.
    void add(OrderIndex order, Routing routing, std::span<const v1::Operation* const> wished);

    /// Last of all, when the tasks have stopped moving in memory.
    void link_tasks();

private:
    Task make_task(const Order& order, const v1::Route& route, const v1::Step& step, const Cut::Piece& piece);
    void add_options(Task& task, const StepTemplate& step, const std::string* machine);
    void add_option(const Task& task, const StepTemplate::Way& way);
    void set_fact(Task& task, const v1::Progress& fact) const;
    void link(TaskIndex earlier, TaskIndex later, const Cut::Piece& earlier_piece, bool free_lots);
    void add_transfer_demands(Task& later, const StepTemplate& earlier);
    void add_lots(const Cut& cut, Range<TaskIndex> tasks, bool free_lots);
    void add_yields(const v1::Order& order, Routing routing, Range<TaskIndex> tasks);

    PlantCompiler& plant_;
    Problem& problem_;
    std::vector<std::pair<TaskIndex, TaskIndex>> links_;
};

}  // namespace takt
