#include "core/search/graph/rolling.h"

#include "core/construct/build.h"
#include "core/search/graph/annealer.h"

namespace takt::graph {
namespace {

/// A window's length, and that of its part that is settled, in multiples of the mean work of an operation.
constexpr double kWindowDepth = 5.2;
constexpr double kSettledDepth = 2.5;
/// Work past the horizon gets dearer over this length, up to this multiple of the machine's price.
constexpr float kOverrunDepth = 7;
constexpr float kOverrunPrice = 1.55F;
/// Temperatures, in multiples of what a usual operation's machine time is worth.
constexpr double kFirstWindowHeat = 0.12;
constexpr double kLastWindowHeat = 0.011;
/// Good sequences need this share of the setups that the start has.
constexpr float kSetupsLeft = 0.57F;
/// Early windows bear on more orders, so they get more than an even share of the budget.
constexpr double kEarlyFavour = 1.2;
constexpr int kFirstSweeps = 18;
constexpr int kSweepsForEachWindow = 2;

class Roller {
public:
    Roller(const OpenWork& open_work, const OperationGraph& network, Meter& meter, std::uint64_t seed)
        : network_(network),
          meter_(meter),
          timed_(network.problem()),
          machine_prices_(network, network.length(), kSetupsLeft * network.mean_setup()),
          annealer_(network, seed),
          window_(annealer_.window()),
          origins_(network.origins()),
          left_(std::ssize(open_work.open())),
          settled_for_each_window_(std::max(1.0, static_cast<double>(left_) * kSettledDepth * network.mean_work() /
                                                     (1 + machine_prices_.axis().worked_by(network.length())))) {
        timed_.reset(open_work.best().selection);
        for (const Choice& choice : open_work.frozen()) timed_.place(choice);
        for (NodeId id = 0; id < std::ssize(network.nodes()); ++id) {
            const Node& node = network.nodes()[id];
            if (node.operation && node.predecessors.empty()) lots_.push_back({id, node.release});
        }
    }

    Plan run(const OpenWork& open_work, double until) {
        const Clock& axis = machine_prices_.axis();
        const auto stride = static_cast<Tick>(kSettledDepth * network_.mean_work());
        fill_window(0);
        look_ahead(kFirstSweeps);
        for (Tick front = 0; !lots_.empty() && !meter_.is_spent() && front < kFarthestTick / 2; front += stride) {
            front = std::max(front, axis.worked_by(std::ranges::min(lots_, {}, &MachinePrices::Lot::ready).ready));
            advance(axis.time_of(front + stride),
                    axis.time_of(front + static_cast<Tick>(kWindowDepth * network_.mean_work())), until);
        }
        Plan plan{open_work.best().selection, open_work.best().reasons, timed_.choices()};
        if (lots_.empty()) {
            plan.cost = timed_.cost();
        } else {
            plan = dispatch(timed_, std::move(plan), {DispatchRule::Kind::kAtcs});
        }
        plan.cost = open_work.charged(plan.cost, plan.choices);
        return plan;
    }

private:
    /// Solves the window that ends at `horizon`, and settles all that starts before `front`.
    void advance(Tick front, Tick horizon, double until) {
        const double began = meter_.progress();
        const float worth = fill_window(horizon);
        // The windows to come get the rest of the budget evenly, after what they will need besides annealing.
        const double windows_left = 1.5 + static_cast<double>(left_) / settled_for_each_window_;
        const double spare = until - began - 0.7 * overhead_ * windows_left;
        const double share = std::min(0.6, kEarlyFavour * (pending_.empty() ? 2 : 1) / windows_left);
        const double annealing_began = meter_.progress();
        const auto least_work =
            static_cast<std::uint64_t>(100 * (settled_for_each_window_ + static_cast<double>(pending_.size())));
        annealer_.anneal(kFirstWindowHeat * worth, kLastWindowHeat * worth, meter_, annealing_began + share * spare,
                         least_work);
        const double annealing = meter_.progress() - annealing_began;

        window_.reseat(1);
        if (spare > overhead_ * windows_left) look_ahead(kSweepsForEachWindow);
        const std::ptrdiff_t left_before = left_;
        commit(front);
        settled_for_each_window_ += 0.2 * (static_cast<double>(left_before - left_ + 1) - settled_for_each_window_);
        overhead_ = meter_.progress() - began - annealing;
    }

    /// Returns what a usual operation's machine time is worth.
    float fill_window(Tick horizon) {
        members_.clear();
        for (const MachinePrices::Lot& lot : lots_) {
            for (NodeId id = lot.next; id != kNoNode; id = machine_prices_.follower(id)) members_.push_back(id);
        }
        window_.open(members_);
        window_.set_prices(machine_prices_, horizon);
        for (const MachinePrices::Lot& lot : lots_) window_.hold_back(window_.cell_of(lot.next), lot.ready);
        for (const NodeId id : members_)
            window_.add_costs(window_.cell_of(id), network_.lot_costs(network_.nodes()[id]));
        double log_prices = 0;
        for (const MachineIndex machine : origins_.indices()) {
            const float price = machine_prices_.price(machine, horizon);
            log_prices += std::log(price + 1e-12);
            window_.set_origin(machine, origins_[machine]);
            // Time at the horizon costs its price, and ever more beyond it.
            window_.add_term(window_.tail(machine), {.clock = network_.wall(),
                                                     .at = origins_[machine].clock->worked_by(horizon),
                                                     .blur = kOverrunDepth * static_cast<float>(network_.mean_work()),
                                                     .slope = kOverrunPrice * price});
        }
        for (const auto& [node, way] : pending_) window_.append(window_.cell_of(node), *way);
        window_.close();
        meter_.spend(2 * members_.size());
        return static_cast<float>(std::exp(log_prices / origins_.size()) * network_.mean_work());
    }

    /// Brings the machine_prices up to date with all that the window holds.
    void look_ahead(int sweeps) {
        Table<MachineIndex, Tick> free;
        for (const MachineIndex machine : origins_.indices())
            free.add(std::max(window_.horizon(), window_[window_[window_.tail(machine)].previous].finish.end));
        std::vector<MachinePrices::Lot> beyond;
        for (MachinePrices::Lot lot : lots_) {
            for (CellId cell = window_.cell_of(lot.next); cell != 0 && window_[cell].is_present;
                 cell = window_.cell_of(lot.next)) {
                lot = {window_[cell].follower, window_[cell].finish.end + window_[cell].wait};
            }
            if (lot.next != kNoNode) beyond.push_back({lot.next, std::max(lot.ready, window_.horizon())});
        }
        machine_prices_.plan(beyond, free, sweeps);
        machine_prices_.settle(lots_, window_.horizon());
        meter_.spend(left_ * (sweeps + 1) * machine_prices_.work_for_each_node());
    }

    void commit(Tick until) {
        pending_.clear();
        Table<MachineIndex, std::uint8_t> is_held(origins_.size());
        for (const auto& [id, way] : window_.list()) {
            const Window::Cell& cell = window_[window_.cell_of(id)];
            const bool is_due = cell.finish.end - cell.work < until && (!way->machine || is_held[way->machine] == 0);
            if (!is_due || !timed_.place({cell.operation, way->option})) {
                pending_.emplace_back(id, way);
                if (way->machine) is_held[way->machine] = 1;
                continue;
            }
            --left_;
            if (way->machine)
                origins_[way->machine] = {network_.tick_of(timed_.free_at(way->machine)), cell.state, cell.operation,
                                          way->clock};
        }
        for (MachinePrices::Lot& lot : lots_) {
            while (lot.next != kNoNode && timed_.is_placed(network_.nodes()[lot.next].operation)) {
                const Node& node = network_.nodes()[lot.next];
                lot = {machine_prices_.follower(lot.next),
                       network_.tick_of(timed_.timing(node.operation).end) + node.wait};
            }
        }
        std::erase_if(lots_, [](const MachinePrices::Lot& lot) { return lot.next == kNoNode; });
    }

    const OperationGraph& network_;
    Meter& meter_;
    TimedPlan timed_;
    MachinePrices machine_prices_;
    Annealer annealer_;
    Window& window_;
    Table<MachineIndex, Origin> origins_;
    /// What is not in the timed plan yet.
    std::vector<MachinePrices::Lot> lots_;
    std::ptrdiff_t left_;
    double settled_for_each_window_;
    /// The share of the budget that the last window took besides its annealing.
    double overhead_ = 0;
    /// The late part of the last window, with which the next begins.
    std::vector<std::pair<NodeId, const Way*>> pending_;
    std::vector<NodeId> members_;
};

}  // namespace

bool can_roll(const OpenWork& open_work) {
    const Problem& problem = open_work.problem();
    const Weights& weights = problem.weights;
    const bool is_sum =
        weights.makespan + weights.max_lateness == 0 && weights.tardiness + weights.flow_time + weights.late_orders > 0;
    const bool feeds_itself = open_work.features().materials && !problem.outputs.empty();
    return is_sum && !feeds_itself && !open_work.features().branches && !open_work.features().order_precedence;
}

Plan roll(const OpenWork& open_work, const OperationGraph& network, Meter& meter, double until, std::uint64_t seed) {
    return Roller(open_work, network, meter, seed).run(open_work, until);
}

}  // namespace takt::graph
