#pragma once

#include <optional>
#include <string_view>
#include <unordered_map>

#include "core/compile/lots.h"
#include "core/compile/option_times.h"

namespace takt {

/// What all the lots of one step have in common.
struct StepTemplate {
    struct OptionTemplate {
        const v1::Option* source = nullptr;
        /// All but the work and the auxiliary machines, which each operation has for itself.
        Option common;
        std::vector<Auxiliary> also;
        /// Why no plan can take it, although the floor may have.
        std::string fault;
    };

    /// Each lot's operation begins as a copy of it.
    Operation pattern;
    /// Leaves out the options on machines that the plant no longer has.
    std::vector<OptionTemplate> options;
    std::string fault;
};

struct RouteTemplate {
    StepGraph graph;
    std::vector<StepTemplate> steps;
};

/// The first half of compiling: fills in a Problem's plant, and answers what compiling its orders needs to know.
class PlantCompiler {
public:
    PlantCompiler(CalendarCache& calendars, Problem& problem);

    [[nodiscard]] std::span<const v1::Route* const> routes_of(const std::string& product) const;
    /// Like routings_of, without a search through all routes.
    [[nodiscard]] std::vector<Routing> routings(const v1::Order& order) const;
    const RouteTemplate& route_template(const v1::Order& order, Routing routing);

    /// The step on a machine that is none of its options, where the floor has put it all the same.
    Option improvised_option(const v1::Step& step, MachineIndex machine);

    /// What events change about a machine: what it is set up for.
    void compile_state(MachineIndex index, const v1::Machine& source);

    /// Gives the machines whose downtimes have changed, and all work on them, new working times. Returns how many.
    int follow_downtimes();

private:
    StepTemplate step_template(const v1::Order& order, const v1::Route& route, const v1::Step& step);
    Option option_of(const v1::Step& step, const v1::Option& source, MachineIndex machine, std::string& fault);
    KindIndex kind(std::string_view product, std::string_view step);

    Problem& problem_;
    std::optional<OptionTimes> times_;
    ById<std::vector<const v1::Route*>> routes_;
    std::unordered_map<const Steps*, RouteTemplate> templates_;
    ById<KindIndex, std::pair<Id, Id>> kinds_;
    std::int32_t kind_count_ = 0;
};

}  // namespace takt
