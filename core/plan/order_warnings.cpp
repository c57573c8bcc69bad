#include "core/plan/order_warnings.h"

#include <fmt/core.h>

#include <set>
#include <unordered_map>

#include "proto/values/decimal.h"

namespace takt {
namespace {

class OrderWarnings {
public:
    OrderWarnings(const TimedPlan& timed, v1::Schedule& schedule)
        : timed_(timed), problem_(timed.problem()), schedule_(schedule) {}

    void look_at(const Order& order) {
        for (const v1::Progress& fact : order.source->progress()) {
            if (order.source->hold() && is_running(fact))
                warn(order, fmt::format(R"(it is on hold, but step "{}" is running)", fact.step()));
            if (!is_done(fact) || fact.doubtful() <= 0) continue;
            warn(order, fmt::format(R"(step "{}" of lot {} was finished with no count, and the last {:.12g} of its )"
                                    "{:.12g} cannot have been made in the time",
                                    fact.step(), lot_of(fact), fact.doubtful(), fact.good()));
        }
        if (order.finished) return;
        for (const std::string& id : order.source->after()) {
            if (const std::string trouble = trouble_with(id); !trouble.empty())
                warn(order, fmt::format(R"(it comes after order "{}", which {})", id, trouble));
        }
    }

    void look_at(const Choice& choice) {
        const Operation& operation = problem_.operations[choice.operation];
        look_at_waits(operation, timed_.timing(choice.operation));
        const MachineIndex machine = problem_.options[timed_.option(choice.operation)].machine;
        if (!machine || problem_.machines[machine].covers.empty()) return;
        const std::int64_t pair = (std::int64_t{machine.value} << 32) + operation.setup_state.family.value;
        const auto [gaps, is_new] = gaps_.try_emplace(pair);
        if (is_new) gaps->second = gaps_for(operation, problem_.machines[machine]);
        for (const std::string& gap : gaps->second) warn(problem_.orders[operation.order], gap);
    }

    void write() {
        for (const auto& [order, text] : found_) {
            v1::OrderWarning& warning = *schedule_.add_order_warnings();
            warning.set_order(std::string(order));
            warning.set_warning(text);
        }
    }

private:
    bool note(const Order& order, const std::string& text) { return found_.emplace(order.source->id(), text).second; }

    void warn(const Order& order, const std::string& text) {
        if (note(order, text)) schedule_.add_warnings(fmt::format(R"(order "{}": {})", order.source->id(), text));
    }

    /// The schedule's own warnings say by how much.
    void look_at_waits(const Operation& operation, const Timing& timing) {
        for (const OperationIndex before : operation.predecessors) {
            const Operation& earlier = problem_.operations[before];
            const Time end = timed_.timing(before).end;
            const auto exceeds = [&](const char* field, Seconds limit, Time until) {
                if (until - end <= limit) return;
                note(problem_.orders[operation.order],
                     fmt::format(R"(lot {} {} past the {} of step "{}")", problem_.lots[operation.lot].number,
                                 problem_.now - end > limit ? "is" : "will be", field, earlier.step->id()));
            };
            exceeds("shelf_life", earlier.shelf_life, timing.end);
            if (!operation.had_begun) exceeds("max_wait", earlier.max_wait, timing.start - earlier.transfer_out);
        }
    }

    [[nodiscard]] std::vector<std::string> gaps_for(const Operation& operation, const Machine& machine) const {
        const v1::Order& order = *problem_.orders[operation.order].source;
        const v1::Route& route = *problem_.routings[operation.routing].route;
        std::vector<std::string> gaps;
        for (const ChangeoverCover* cover : machine.covers) {
            const std::string& attribute = cover->table().attribute();
            const std::string& value = attribute.empty() ? family_of(order, route, *operation.step)
                                                         : attribute_of(order, route, *operation.step, attribute);
            const std::optional<std::string_view> near = cover->gap_at(value);
            if (!near) continue;
            gaps.push_back(fmt::format(
                R"(changeover table "{}" does not have its {} "{}", {})", cover->table().id(),
                attribute.empty() ? "family" : attribute, value,
                near->empty() ? "so it gets no changeover" : fmt::format(R"(which is not the same as "{}")", *near)));
        }
        return gaps;
    }

    /// Empty if the order with this id will deliver, or has.
    std::string trouble_with(const std::string& id) {
        if (const OrderIndex index = problem_.order_names.find(id)) {
            const Order& earlier = problem_.orders[index];
            if (earlier.routings.size() != 1) return "";
            const double wanted = quantity_of(*earlier.source);
            const double missing = decimal::less(wanted, problem_.routings[earlier.routings[0]].output);
            constexpr double kRounding = 1e-6;
            return missing < kRounding ? "" : fmt::format("is short by {:.12g} of {:.12g}", missing, wanted);
        }
        if (was_finished_.empty()) {
            for (const v1::Cancellation& gone : problem_.scenario->cancellations())
                was_finished_[gone.order()] = gone.finished();
        }
        const auto gone = was_finished_.find(id);
        if (gone == was_finished_.end()) return "is no known order";
        return gone->second ? "" : "was cancelled";
    }

    const TimedPlan& timed_;
    const Problem& problem_;
    v1::Schedule& schedule_;
    std::set<std::pair<std::string_view, std::string>> found_;
    /// By machine and family.
    std::unordered_map<std::int64_t, std::vector<std::string>> gaps_;
    std::unordered_map<std::string_view, bool> was_finished_;
};

}  // namespace

void write_order_warnings(const TimedPlan& timed, const Plan& plan, v1::Schedule& schedule) {
    OrderWarnings warnings(timed, schedule);
    for (const Order& order : timed.problem().orders) warnings.look_at(order);
    for (const Choice& choice : plan.choices) warnings.look_at(choice);
    warnings.write();
}

}  // namespace takt
