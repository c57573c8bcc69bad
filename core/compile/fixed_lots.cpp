#include <algorithm>
#include <optional>

#include "core/compile/lots.h"
#include "core/model/defaults.h"
#include "core/model/quantities.h"
#include "proto/values/decimal.h"

namespace takt {
namespace {

struct Report {
    std::uint32_t lot = 1;
    int step = 0;
    const v1::Progress* fact = nullptr;
};

double reported_size(const v1::Progress& fact, const std::vector<double>& planned) {
    if (fact.has_quantity()) return fact.quantity();
    return part_of(fact) <= planned.size() ? planned[part_of(fact) - 1] : 0;
}

/// Cuts the lots of one order, one after another.
class LotCutter {
public:
    LotCutter(const v1::Order& order, Routing routing, const StepGraph& graph, Cut& cut)
        : order_(order), steps_(*routing.steps), graph_(graph), cut_(cut), has_yields_(has_yields(steps_)) {}

    /// `reports` are the lot's, by step and part.
    void add(std::uint32_t lot, double wanted, std::span<const Report> reports) {
        states_.assign(steps_.size(), {});
        for (std::size_t at = 0; at < reports.size(); ++at) {
            StepState& state = states_[reports[at].step];
            state.reports = reports.subspan(at - state.reports.size(), state.reports.size() + 1);
            if (!reports[at].fact->has_start() && !reports[at].fact->has_end()) continue;
            for (const int earlier : graph_.predecessors[reports[at].step]) states_[earlier].has_moved_on = true;
        }
        find_quantities(wanted, !reports.empty(), is_cut_down(order_, lot));
        cut_.output += quantities_.output;
        if (std::ranges::any_of(reports, [](const Report& report) { return is_in_rework(*report.fact); }))
            quantities_.output = decimal::less(quantities_.output, in_stock_during_rework(order_, lot));

        parts_.clear();
        for (const int step : graph_.order) {
            states_[step].parts.first = static_cast<int>(parts_.size());
            add_parts(step, lot);
            states_[step].parts.second = static_cast<int>(parts_.size());
            if (std::ranges::all_of(parts_of_step(step), has_begun)) continue;
            for (const int earlier : graph_.predecessors[step]) states_[earlier].is_awaited = true;
        }
        for (const int step : graph_.order) add_pieces(step);
    }

private:
    struct StepState {
        std::span<const Report> reports;
        /// All its pieces have been through it, though some may be in rework.
        bool is_done = false;
        bool is_awaited = false;
        bool has_moved_on = false;
        /// Positions in `parts_`, and then in the cut's pieces.
        std::pair<int, int> parts;
        std::pair<int, int> pieces;
    };

    static bool has_begun(const Cut::Piece& piece) {
        return piece.fact != nullptr && (is_running(*piece.fact) || is_done(*piece.fact));
    }

    [[nodiscard]] std::span<const Cut::Piece> parts_of_step(int step) const {
        return {parts_.data() + states_[step].parts.first, parts_.data() + states_[step].parts.second};
    }

    void find_quantities(double wanted, bool has_reports, bool is_cut) {
        if (!has_reports && !has_yields_) {
            quantities_.inputs.assign(steps_.size(), wanted);
            quantities_.output = wanted;
            return;
        }
        std::vector<std::optional<double>> good(steps_.size());
        const auto settle = [&](int step) {
            StepState& state = states_[step];
            const auto is_through = [](const Report& report) { return has_been_done(*report.fact); };
            if (state.is_done || state.reports.empty() || !std::ranges::all_of(state.reports, is_through)) return false;
            state.is_done = !steps_[step].has_split() || state.has_moved_on ||
                            unreported(step, quantities_of(steps_, wanted, good, is_cut).inputs[step]) <= 0;
            if (state.is_done) good[step] = total_good(state.reports);
            return state.is_done;
        };
        for (int step = 0; step < steps_.size(); ++step) {
            if (!steps_[step].has_split()) settle(step);
        }
        // Scrap on one branch of a route leaves less to do on another, whose parts may then be enough.
        for (bool has_settled = true; std::exchange(has_settled, false);) {
            for (int step = 0; step < steps_.size(); ++step) has_settled = settle(step) || has_settled;
        }
        quantities_ = quantities_of(steps_, wanted, good, is_cut);
    }

    static std::optional<double> total_good(std::span<const Report> reports) {
        double total = 0;
        for (const Report& report : reports) {
            const std::optional<double> good = final_good_of(*report.fact);
            if (!good) return std::nullopt;
            total += *good;
        }
        return total;
    }

    /// What the reported parts leave of a step's input.
    [[nodiscard]] double unreported(int step, double input) const {
        const std::vector<double> planned = parts_of(steps_[step], input);
        for (const Report& report : states_[step].reports) {
            if (input > 0) input = decimal::remainder(input, 1, reported_size(*report.fact, planned));
        }
        constexpr double kRounding = 1e-7;
        return input > kRounding ? input : 0;
    }

    void add_parts(int step, std::uint32_t lot) {
        const StepState& state = states_[step];
        const double input = quantities_.inputs[step];
        const auto add = [&](std::uint32_t part, double quantity, const v1::Progress* fact) {
            const bool has_left = state.has_moved_on && fact != nullptr && is_done(*fact);
            parts_.push_back({step, lot, quantity, fact, has_left, part, quantities_.output});
        };
        if (!steps_[step].has_split()) {
            add(0, input, state.reports.empty() ? nullptr : state.reports.back().fact);
            return;
        }
        const std::vector<double> planned = parts_of(steps_[step], input);
        std::vector<std::uint32_t> taken;
        for (const Report& report : state.reports) {
            add(part_of(*report.fact), reported_size(*report.fact, planned), report.fact);
            taken.push_back(part_of(*report.fact));
        }
        const double left = unreported(step, input);
        if (state.is_done || (left == 0 && !taken.empty())) return;
        const auto reported = std::ranges::count_if(taken, [&](std::uint32_t part) { return part <= planned.size(); });
        auto count = static_cast<std::uint32_t>(planned.size() - reported);
        if (!taken.empty())
            count =
                std::clamp<std::uint32_t>(count, fewest_parts(steps_[step], left), parts_of(steps_[step], left).size());
        std::uint32_t part = 0;
        for (const double quantity : equal_parts(left, count)) {
            for (++part; std::ranges::binary_search(taken, part);) ++part;
            add(part, quantity, nullptr);
        }
    }

    void add_pieces(int step) {
        StepState& state = states_[step];
        state.pieces.first = static_cast<int>(cut_.pieces.size());
        for (const Cut::Piece& piece : parts_of_step(step)) {
            if (piece.fact != nullptr && piece.fact->has_end() && !state.is_awaited) continue;
            const int own = static_cast<int>(cut_.pieces.size());
            cut_.pieces.push_back(piece);
            if (has_begun(piece)) continue;
            for (const int earlier : graph_.predecessors[step]) {
                for (int other = states_[earlier].pieces.first; other < states_[earlier].pieces.second; ++other)
                    cut_.links.emplace_back(other, own);
            }
        }
        state.pieces.second = static_cast<int>(cut_.pieces.size());
    }

    const v1::Order& order_;
    const Steps& steps_;
    const StepGraph& graph_;
    Cut& cut_;
    bool has_yields_;
    std::vector<StepState> states_;
    LotQuantities quantities_;
    std::vector<Cut::Piece> parts_;
};

}  // namespace

Cut cut_fixed_lots(const v1::Order& order, Routing routing, const StepGraph& graph) {
    const std::int64_t lots = lot_count_of(order, *routing.route);
    std::vector<Report> reports;
    for (const v1::Progress& fact : order.progress()) {
        const int step = find_step(*routing.steps, fact.step());
        const bool says_something = fact.has_setup_start() || fact.has_start() || fact.has_end();
        if (says_something && step >= 0 && lot_of(fact) >= 1 && lot_of(fact) <= lots)
            reports.push_back({lot_of(fact), step, &fact});
    }
    std::ranges::stable_sort(
        reports, {}, [](const Report& report) { return std::tuple(report.lot, report.step, part_of(*report.fact)); });
    Cut cut;
    cut.pieces.reserve(lots * graph.order.size());
    cut.links.reserve(lots * graph.order.size());
    LotCutter cutter(order, routing, graph, cut);
    for (std::uint32_t lot = 1; lot <= lots; ++lot) {
        if (is_given_up(order, lot)) continue;
        cutter.add(lot, lot_size_of(order, *routing.route, lot),
                   std::ranges::equal_range(reports, lot, {}, &Report::lot));
    }
    return cut;
}

}  // namespace takt
