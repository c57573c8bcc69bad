#include "core/compile/lots.h"

#include <algorithm>
#include <numeric>
#include <unordered_set>

#include "core/model/defaults.h"

namespace takt {
namespace {

constexpr double kLotTolerance = 1e-9;

bool has_begun(const v1::Progress* fact) { return fact != nullptr && (fact->has_start() || fact->has_end()); }
bool has_ended(const v1::Progress* fact) { return fact != nullptr && fact->has_end(); }

double made_by(const Cut::Piece& piece) {
    return has_ended(piece.fact) && piece.fact->has_good() ? piece.fact->good() : piece.quantity;
}

/// The lots of one step that the floor has reported on: the done ones first.
std::vector<Cut::Piece> reported_lots(const v1::Order& order, const v1::Step& step, int position, double wanted) {
    std::vector<Cut::Piece> lots;
    for (const v1::Progress& fact : order.progress()) {
        if (fact.step() != step.id() || is_paused(fact) || !(has_begun(&fact) || is_setting_up(fact))) continue;
        lots.push_back({position, lot_of(fact), fact.has_quantity() ? fact.quantity() : std::max(0.0, wanted), &fact});
        wanted -= lots.back().quantity;
    }
    std::ranges::stable_sort(lots, {}, [](const Cut::Piece& lot) {
        return std::pair(!has_begun(lot.fact), has_ended(lot.fact) ? to_time(lot.fact->end()) : kNever);
    });
    return lots;
}

/// Adds lots to those reported until they come to `wanted`.
void add_open_lots(std::vector<Cut::Piece>& lots, const v1::Order& order, const v1::Step& step, int position,
                   double wanted, std::span<const v1::Operation* const> wished) {
    std::unordered_set<std::uint32_t> taken;
    for (const Cut::Piece& lot : lots) taken.insert(lot.lot);
    const auto is_free = [&](std::uint32_t number) { return !taken.contains(number); };
    const std::size_t reported = lots.size();
    for (const Cut::Piece& lot : lots) wanted -= lot.quantity;
    for (const v1::Operation* row : wished) {
        if (row->step() != step.id() || wanted <= kLotTolerance || !is_free(lot_of(*row))) continue;
        taken.insert(lot_of(*row));
        lots.push_back({position, lot_of(*row), std::min(quantity_of(*row), wanted)});
        wanted -= lots.back().quantity;
    }
    if (wanted <= kLotTolerance) return;
    if (lots.size() > reported) {
        lots.back().quantity += wanted;
        return;
    }
    std::uint32_t number = 1;
    for (const Cut::Piece& lot : lots) number = std::max(number, lot.lot + 1);
    for (const v1::Pin& pin : order.pins()) {
        if (pin.step() == step.id() && is_free(lot_of(pin))) number = lot_of(pin);
    }
    lots.push_back({position, number, wanted});
}

}  // namespace

StepGraph::StepGraph(const Steps& steps) : predecessors(steps) {
    if (predecessors.is_chain()) {
        order.resize(steps.size());
        std::iota(order.begin(), order.end(), 0);
        return;
    }
    std::vector<int> waiting(steps.size());
    std::vector<std::vector<int>> successors(steps.size());
    for (int step = 0; step < steps.size(); ++step) {
        waiting[step] = static_cast<int>(predecessors[step].size());
        for (const int earlier : predecessors[step]) successors[earlier].push_back(step);
        if (waiting[step] == 0) order.push_back(step);
    }
    for (std::size_t next = 0; next < order.size(); ++next) {
        for (const int later : successors[order[next]]) {
            if (--waiting[later] == 0) order.push_back(later);
        }
    }
}

Cut cut_free_lots(const v1::Order& order, Routing routing, std::span<const v1::Operation* const> wished) {
    Cut cut;
    double wanted = quantity_of(order);
    int supply = 0;
    for (int position = 0; position < routing.steps->size(); ++position) {
        const v1::Step& step = routing.steps->Get(position);
        std::vector<Cut::Piece> lots = reported_lots(order, step, position, wanted);
        add_open_lots(lots, order, step, position, wanted, wished);

        // A lot waits for all the earlier step's lots up to its own running total, so any order of starts is safe.
        const int first = static_cast<int>(cut.pieces.size());
        double taken = 0;
        for (const Cut::Piece& lot : lots) {
            taken += lot.quantity;
            wanted -= lot.quantity - made_by(lot);
            double made = 0;
            for (int earlier = supply; !has_begun(lot.fact) && earlier < first && made < taken - kLotTolerance;
                 ++earlier) {
                made += made_by(cut.pieces[earlier]);
                cut.links.emplace_back(earlier, static_cast<int>(cut.pieces.size()));
            }
            cut.pieces.push_back(lot);
        }
        supply = first;
    }
    cut.output = std::max(0.0, wanted);
    return cut;
}

}  // namespace takt
