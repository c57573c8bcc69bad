#pragma once

#include <set>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

#include "core/check/profile.h"
#include "daemon/cli/gantt/axis.h"

namespace takt::gantt {

/// How many fills the style sheet has for families.
constexpr std::size_t kColours = 10;

/// Draws a schedule's rows, each a heading and an SVG on the common axis. All must outlive it.
class Lanes {
public:
    Lanes(const v1::Scenario& scenario, const v1::Schedule& schedule, const Profile& profile, const PlantClock& clock,
          const Axis& axis);

    /// A lane for each machine, and as many as the work on no machine needs.
    std::string machines();
    /// A lane for each resource and each material.
    std::string curves();
    /// A lane for each of these positions among the scenario's orders.
    std::string orders(const std::vector<int>& positions);

    /// The classes of the marks drawn since the last call, for a legend.
    std::set<std::string_view> take_marks() { return std::exchange(marks_, {}); }
    /// The families or products in the order of their colours.
    [[nodiscard]] const std::vector<std::string_view>& kinds() const { return kinds_; }

    /// 0 for an order that is on time, or has no end.
    [[nodiscard]] Seconds tardiness_of(int order) const;

private:
    struct Band {
        int top = 0;
        int height = 0;
    };

    /// A line across a curve.
    struct Limit {
        std::string_view name;
        double quantity = 0;
        /// A level below it is the trouble, and not one above.
        bool is_floor = false;
    };

    std::string mark(std::string_view kind, Span span, Band band);
    std::string label(Span span, Band band, const std::string& text) const;
    std::string bar(int row, Band band, const std::string& text);
    std::string operation(int row);
    [[nodiscard]] std::string details(int row) const;
    std::string machine(int position);
    std::string unmachined();
    std::string order(int position);
    std::string stretches(std::string_view kind, const checking::Spans& spans);
    // curves.cpp
    std::string breaches_of(const Profile::Curve& curve, const Limit& limit);
    std::string curve_lane(std::string_view kind, const std::string& name, const Profile::Curve& curve,
                           const std::vector<Limit>& limits);

    const v1::Scenario& scenario_;
    const v1::Schedule& schedule_;
    const Profile& profile_;
    const PlantClock& clock_;
    const Axis& axis_;
    /// Positions among the schedule's operations, and for each of them among the orders.
    std::unordered_map<std::string_view, std::vector<int>> rows_by_machine_;
    std::vector<std::vector<int>> rows_by_order_;
    std::vector<int> orders_;
    std::unordered_map<std::string_view, std::size_t> machine_positions_;
    std::vector<std::size_t> colours_;
    std::vector<std::string_view> kinds_;
    std::set<std::string_view> marks_;
    /// Fills the strip beneath the bars. One waiting lot never does.
    double longest_queue_ = 3;
};

/// A row of the chart. `name` is users' text, and `note` and `drawing` are markup.
std::string lane(std::string_view kind, std::string_view name, std::string_view note, std::string_view drawing);

/// The area under a curve, as path data for a box that is 100 wide and has the quantities, negated, as its heights.
std::string area_under(const Profile::Curve& curve, const Axis& axis);

}  // namespace takt::gantt
