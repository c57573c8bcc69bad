#pragma once

#include <map>
#include <string_view>
#include <unordered_map>

#include "core/model/calendars.h"
#include "core/model/lots.h"
#include "core/model/problem.h"

namespace takt {

/// What all the lots of one step have in common.
struct StepTemplate {
    struct OptionTemplate {
        const v1::Option* source = nullptr;
        /// All but the work and the auxiliary machines, which each operation has for itself.
        Option common;
        std::vector<Auxiliary> also;
    };

    /// Leaves out the options on machines that the plant no longer has.
    std::vector<OptionTemplate> options;
    /// In the setup and the run.
    std::span<const ResourceUse> uses;
    /// In the transfer out, which is the next step's transfer in.
    std::vector<ResourceUse> transfer_uses;
    KindIndex kind;
    RunIndex run;
    std::string fault;
};

struct RouteTemplate {
    StepGraph graph;
    std::vector<StepTemplate> steps;
};

/// The first half of compiling: fills in a Problem's plant, and answers what compiling its orders needs to know.
class PlantCompiler {
public:
    PlantCompiler(const v1::Scenario& scenario, CalendarCache& calendars, Problem& problem);

    /// Like routings_of, without a search through all routes.
    [[nodiscard]] std::vector<Routing> routings(const v1::Order& order) const;
    const RouteTemplate& route_template(const v1::Order& order, Routing routing);

    /// The step on a machine that is none of its options, where the floor has put it all the same.
    Option improvised_option(const v1::Step& step, MachineIndex machine);

    FamilyIndex family(const Id& name) { return families_.intern(name); }
    [[nodiscard]] MaterialIndex material(const Id& name) const { return materials_.find(name); }

    /// Last of all, when every family is known.
    void compile_changeovers();

private:
    void compile_machines();
    StepTemplate step_template(const v1::Order& order, const v1::Route& route, const v1::Step& step);
    void compile_uses(const v1::Step& step, StepTemplate& compiled);
    const WorkingTime* working_time(MachineIndex machine, const v1::Step& step, v1::Use::Phase phase);
    KindIndex kind(std::string_view product, std::string_view step);

    const v1::Scenario& scenario_;
    CalendarCache& calendars_;
    Problem& problem_;
    Names<FamilyIndex> families_;
    Names<ResourceIndex> resources_;
    Names<MaterialIndex> materials_;
    Table<MachineIndex, Intervals> downtimes_;
    ById<std::vector<const v1::Route*>> routes_;
    std::unordered_map<const Steps*, RouteTemplate> templates_;
    ById<KindIndex, std::pair<Id, Id>> kinds_;
    std::int32_t kind_count_ = 0;
    std::map<std::pair<MachineIndex, std::vector<std::string>>, const WorkingTime*> working_times_;
};

}  // namespace takt
