#include "core/search/graph/rolling.h"

#include "core/construct/build.h"
#include "core/search/graph/annealer.h"

namespace takt::graph {
namespace {

/// A window's length, and that of its part that is settled, in multiples of the mean work of an operation.
constexpr double kWindowDepth = 5.8;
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
/// In multiples of a machine's price, for the time that a lot keeps it from working.
constexpr float kWaitPrice = 3;
constexpr int kMostIdleWindows = 100;
constexpr int kMostDelaysInWindow = 100;

class Roller {
public:
    Roller(const OpenWork& open_work, const OperationGraph& graph, Meter& meter, std::uint64_t seed)
        : graph_(graph),
          meter_(meter),
          timed_(graph.problem()),
          machine_prices_(graph, graph.length(), kSetupsLeft * graph.mean_setup()),
          annealer_(graph, seed),
          window_(annealer_.window()),
          origins_(graph.origins()),
          left_(std::ssize(open_work.open())),
          settled_for_each_window_(std::max(1.0, static_cast<double>(left_) * kSettledDepth * graph.mean_work() /
                                                     (1 + machine_prices_.axis().worked_by(graph.length())))) {
        timed_.reset(open_work.best().selection);
        for (const Choice& choice : open_work.frozen()) timed_.place(choice);
        for (const OperationIndex held : graph.problem().operations.indices()) {
            const MachineIndex machine =
                timed_.is_placed(held) ? graph.problem().options[timed_.option(held)].machine : MachineIndex();
            if (machine && graph.problem().operations[held].may_block) note_awaited(machine, held);
        }
        for (GraphIndex id = 0; id < std::ssize(graph.operations()); ++id) {
            const GraphOperation& operation = graph.operations()[id];
            if (operation.source && machine_prices_.begins_lot(id)) lots_.push_back({id, operation.release});
        }
    }

    Plan run(const OpenWork& open_work, double until) {
        const Clock& axis = machine_prices_.axis();
        const auto stride = static_cast<Tick>(kSettledDepth * graph_.mean_work());
        timed_.limit_delays(kMostDelaysInWindow);
        fill_window(0);
        look_ahead(kFirstSweeps);
        for (Tick front = 0;
             !lots_.empty() && !meter_.is_spent() && front < kFarthestTick / 2 && idle_windows_ < kMostIdleWindows;
             front += stride) {
            front = std::max(front, axis.worked_by(std::ranges::min(lots_, {}, &MachinePrices::Lot::ready).ready));
            advance(axis.time_of(front + stride),
                    axis.time_of(front + static_cast<Tick>(kWindowDepth * graph_.mean_work())), until);
        }
        Plan plan{open_work.best().selection, open_work.best().reasons, timed_.choices()};
        timed_.limit_delays(TimedPlan::kUsualDelays);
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
            for (GraphIndex id = lot.next; id != kNoOperation && side_ready(id) < kFarthestTick;
                 id = machine_prices_.sequel(id))
                members_.push_back(id);
        }
        window_.open(members_);
        for (const GraphIndex id : members_) {
            window_.hold_back(window_.cell_of(id), side_ready(id));
            window_.add_costs(window_.cell_of(id), graph_.lot_costs(graph_.operations()[id]));
        }
        double log_prices = 0;
        for (const MachineIndex machine : origins_.indices()) {
            const float price = machine_prices_.price(machine, horizon);
            log_prices += std::log(price + 1e-12);
            window_.set_origin(machine, origins_[machine]);
            // Time at the horizon costs its price, and ever more beyond it.
            window_.add_term(window_.tail(machine), {.clock = graph_.wall(),
                                                     .at = origins_[machine].clock->worked_by(horizon),
                                                     .blur = kOverrunDepth * static_cast<float>(graph_.mean_work()),
                                                     .slope = kOverrunPrice * price});
        }
        const auto usual_price = static_cast<float>(std::exp(log_prices / origins_.size()));
        window_.set_prices(machine_prices_, horizon, kWaitPrice * usual_price);
        for (const auto& [operation, option] : pending_) window_.append(window_.cell_of(operation), *option);
        window_.close();
        meter_.spend(2 * members_.size());
        return usual_price * static_cast<float>(graph_.mean_work());
    }

    /// When all that the operation waits for is done, but for the step before it in its chain if that is still open.
    /// kFarthestTick if some of that is not placed yet.
    // NOLINTNEXTLINE(misc-no-recursion): through the end of an order with several last steps.
    [[nodiscard]] Tick side_ready(GraphIndex id) const {
        Tick ready = graph_.operations()[id].release;
        for (const GraphIndex earlier : graph_.operations()[id].predecessors) {
            const GraphOperation& before = graph_.operations()[earlier];
            if (!before.source) {
                ready = std::max(ready, side_ready(earlier));
            } else if (timed_.is_placed(before.source)) {
                ready = std::max(ready, graph_.tick_of(timed_.timing(before.source).end) + before.wait);
            } else if (machine_prices_.sequel(earlier) != id) {
                return kFarthestTick;
            }
        }
        return ready;
    }

    /// Brings the machine prices up to date with all that the window holds.
    void look_ahead(int sweeps) {
        Table<MachineIndex, Tick> free;
        for (const MachineIndex machine : origins_.indices())
            free.add(std::max(window_.horizon(), window_[window_[window_.tail(machine)].previous].finish.end));
        std::vector<MachinePrices::Lot> beyond;
        for (MachinePrices::Lot lot : lots_) {
            for (CellId cell = window_.cell_of(lot.next); cell != 0 && window_[cell].is_present;
                 cell = window_.cell_of(lot.next)) {
                lot = {machine_prices_.sequel(lot.next), window_[cell].finish.end + window_[cell].wait};
            }
            if (lot.next != kNoOperation) beyond.push_back({lot.next, std::max(lot.ready, window_.horizon())});
        }
        machine_prices_.plan(beyond, free, sweeps);
        machine_prices_.settle(lots_, window_.horizon());
        meter_.spend(left_ * (sweeps + 1) * machine_prices_.work_for_each_operation());
    }

    void commit(Tick until) {
        pending_.clear();
        const std::size_t placed_before = timed_.choices().size();
        Table<MachineIndex, std::uint8_t> is_held(origins_.size());
        for (const auto& [id, option] : window_.list()) {
            const Window::Cell& cell = window_[window_.cell_of(id)];
            if (timed_.is_placed(cell.source)) continue;
            const bool is_due =
                cell.finish.end - cell.work < until && (!option->machine || is_held[option->machine] == 0);
            if (is_due && place(id, *option)) continue;
            pending_.emplace_back(id, option);
            if (option->machine) is_held[option->machine] = 1;
        }
        if (timed_.choices().size() == placed_before && pending_.empty()) hurry_forgotten_lots(until);
        idle_windows_ = timed_.choices().size() == placed_before ? idle_windows_ + 1 : 0;
        for (const Choice& choice : std::span(timed_.choices()).subspan(placed_before)) {
            --left_;
            if (const MachineIndex machine = graph_.problem().options[choice.option].machine)
                origins_[machine].last = choice.operation;
        }
        std::erase_if(pending_, [&](const auto& entry) { return is_placed(entry.first); });
        for (const MachineIndex machine : origins_.indices()) {
            origins_[machine].free = graph_.tick_of(timed_.free_at(machine));
            origins_[machine].state = timed_.setup_state(machine);
        }
        for (MachinePrices::Lot& lot : lots_) {
            while (lot.next != kNoOperation && is_placed(lot.next)) {
                const GraphOperation& operation = graph_.operations()[lot.next];
                lot = {machine_prices_.sequel(lot.next),
                       graph_.tick_of(timed_.timing(operation.source).end) + operation.wait};
            }
        }
        std::erase_if(lots_, [](const MachinePrices::Lot& lot) { return lot.next == kNoOperation; });
    }

    /// A step that would be charged for waiting may never seem worth taking alone.
    void hurry_forgotten_lots(Tick until) {
        for (const MachinePrices::Lot& lot : lots_) {
            if (side_ready(lot.next) < until) hurry(lot.next, 0);
        }
    }

    /// If lots block the machine or fill its buffer, they are moved on first, whether or not their next steps are due.
    // NOLINTNEXTLINE(misc-no-recursion): from one blocked machine to the next.
    bool place(GraphIndex id, const GraphOption& option, int depth = 0) {
        const OperationIndex source = graph_.operations()[id].source;
        Outcome outcome = timed_.place({source, option.source});
        constexpr int kDeepest = 3;
        if (outcome.is(Obstacle::Kind::kInTheWay) && outcome.machine && depth < kDeepest) {
            std::erase_if(awaited_[outcome.machine], [&](GraphIndex later) { return is_placed(later); });
            for (const GraphIndex later : std::vector(awaited_[outcome.machine])) {
                if (later != id) hurry(later, depth + 1);
                if (is_placed(id)) return true;
                outcome = timed_.place({source, option.source});
                if (outcome) break;
            }
        }
        if (!outcome) return false;
        if (option.machine && timed_.timing(source).leave >= kNever) note_awaited(option.machine, source);
        // Later on, it might be impossible to delay it for a next step that has to follow in time.
        const Operation& operation = graph_.problem().operations[source];
        if (operation.max_wait >= kNever && operation.shelf_life >= kNever) return true;
        const std::size_t position = timed_.choices().size() - 1;
        for (const OperationIndex later : operation.successors) {
            hurry(graph_.index_of(later), depth);
            if (timed_.is_placed(later)) continue;
            timed_.rewind(position);
            return false;
        }
        return true;
    }

    void note_awaited(MachineIndex machine, OperationIndex holder) {
        for (const OperationIndex later : graph_.problem().operations[holder].successors) {
            if (graph_.index_of(later) != kNoOperation) awaited_[machine].push_back(graph_.index_of(later));
        }
    }

    /// Places the operation now if it can, with all that it waits for.
    // NOLINTNEXTLINE(misc-no-recursion)
    void hurry(GraphIndex id, int depth) {
        if (is_placed(id)) return;
        for (const GraphIndex earlier : graph_.operations()[id].predecessors) {
            if (graph_.operations()[earlier].source) hurry(earlier, depth);
        }
        for (const GraphOption* option : options_by_end(id)) {
            if (is_placed(id) || place(id, *option, depth)) return;
        }
    }

    [[nodiscard]] bool is_placed(GraphIndex id) const { return timed_.is_placed(graph_.operations()[id].source); }

    /// The one that the window has for it comes first.
    [[nodiscard]] std::vector<const GraphOption*> options_by_end(GraphIndex id) const {
        std::vector<const GraphOption*> options;
        for (const GraphOption& option : graph_.operations()[id].options) options.push_back(&option);
        std::ranges::stable_sort(options, {}, [&](const GraphOption* option) {
            if (window_[window_.cell_of(id)].is_present && window_[window_.cell_of(id)].option == option)
                return kLongAgo;
            const TimedPlan::Probe probe = timed_.probe({graph_.operations()[id].source, option->source});
            return probe.outcome ? probe.timing.end : kNever;
        });
        return options;
    }

    const OperationGraph& graph_;
    Meter& meter_;
    TimedPlan timed_;
    MachinePrices machine_prices_;
    Annealer annealer_;
    Window& window_;
    Table<MachineIndex, Origin> origins_;
    /// What is not in the timed plan yet.
    std::vector<MachinePrices::Lot> lots_;
    /// By machine: the next steps of the lots that may be in it or in its buffer, the oldest first.
    Table<MachineIndex, std::vector<GraphIndex>> awaited_{origins_.size()};
    std::ptrdiff_t left_;
    double settled_for_each_window_;
    /// The share of the budget that the last window took besides its annealing.
    double overhead_ = 0;
    /// How many in a row have placed nothing.
    int idle_windows_ = 0;
    /// The late part of the last window, with which the next begins.
    std::vector<std::pair<GraphIndex, const GraphOption*>> pending_;
    std::vector<GraphIndex> members_;
};

}  // namespace

bool can_roll(const OpenWork& open_work) {
    const Problem& problem = open_work.problem();
    const Weights& weights = problem.weights;
    const bool is_sum =
        weights.makespan + weights.max_lateness == 0 && weights.tardiness + weights.flow_time + weights.late_orders > 0;
    const bool feeds_itself = open_work.features().has(Feature::kMaterials) && !problem.outputs.empty();
    return is_sum && !feeds_itself && !open_work.features().has(Feature::kLines);
}

Plan roll(const OpenWork& open_work, const OperationGraph& graph, Meter& meter, double until, std::uint64_t seed) {
    return Roller(open_work, graph, meter, seed).run(open_work, until);
}

}  // namespace takt::graph
