#include "core/lots/lot_model.h"

#include <cmath>
#include <limits>

#include "core/model/defaults.h"
#include "proto/values/decimal.h"

namespace takt::sizing {
namespace {

/// Any other feature is relaxed: the timed plan enforces it, and the general search gets a share of the budget.
constexpr Features kLotFeatures{
    Feature::kAlternativeMachines, Feature::kSetups,       Feature::kAttachedSetups, Feature::kBranches,
    Feature::kCalendars,           Feature::kMinWaits,     Feature::kMaxWaits,       Feature::kTransfers,
    Feature::kMinimumLots,         Feature::kPinnedStarts, Feature::kDeadlines,      Feature::kBoundByHistory,
    Feature::kEndCharges};

/// Parts that an order's step can draw on, in the order in which it does.
struct Supply {
    double quantity = 0;
    Time ready = 0;
    std::int32_t position = -1;
};

double good_quantity_of(const Problem& problem, const Operation& operation) {
    for (const v1::Progress& fact : problem.orders[operation.order].source->progress()) {
        const bool is_own = fact.step() == operation.step->id() && lot_of(fact) == problem.lots[operation.lot].number;
        if (is_own && is_done(fact) && fact.has_good()) return fact.good();
    }
    return operation.quantity;
}

class ModelBuilder {
public:
    explicit ModelBuilder(LotModel& model)
        : model_(model),
          problem_(model.problem),
          history_(model.open_work.history()),
          is_open_(problem_.operations.size()),
          keeps_lots_(problem_.orders.size()) {}

    void build(std::int32_t most_parcels) {
        survey();
        choose_clock();
        for (const std::vector<OrderIndex>& orders : products()) add_product(orders, most_parcels);
        for (const Choice& choice : model_.open_work.open()) {
            if (keeps_lots_[problem_.operations[choice.operation].order] != 0) add_given_operation(choice.operation);
        }
        for (Queue& queue : model_.queues) {
            queue.offset = model_.parcel_count;
            model_.parcel_count += queue.size();
            if (queue.operation->run) queue.minimum_run = history_.minimum_run(queue.operation->run);
            for (Parcel& parcel : queue.parcels) {
                if (parcel.source > 0) parcel.source += model_.queues[queue.supplier].offset - 1;
            }
            add_options(queue);
        }
        start_machines();
        for (const Order& order : problem_.orders)
            model_.deadlines.add(order.deadline < kNever ? model_.on_clock(order.deadline) : kNever);
    }

private:
    /// A lot that is pinned or being set up fixes the lots around it too.
    void survey() {
        for (const Choice& choice : model_.open_work.open()) {
            const Operation& operation = problem_.operations[choice.operation];
            const Order& order = problem_.orders[operation.order];
            is_open_[choice.operation] = 1;
            open_work_ += static_cast<double>(problem_.least_work(choice.operation));
            const auto is_its_pin = [&](const v1::Pin& pin) {
                return pin.step() == operation.step->id() && lot_of(pin) == problem_.lots[operation.lot].number;
            };
            if (!operation.run || operation.status != Status::kPlanned ||
                std::ranges::any_of(order.source->pins(), is_its_pin))
                keeps_lots_[operation.order] = 1;
            // A queue serves its orders by date, which is best only among orders that are otherwise alike.
            model_.is_complete &= keeps_lots_[operation.order] == 0 && order.release == problem_.now &&
                                  order.weight == 1 && order.source->family().empty();
        }
        const Weights& weights = problem_.weights;
        model_.is_complete &= model_.open_work.features().are_within(kLotFeatures) && weights.earliness == 0 &&
                              weights.cost == 0 && weights.max_lateness == 0;
    }

    void choose_clock() {
        const Features& features = model_.open_work.features();
        if (features.has(Feature::kCalendars) || features.has(Feature::kMinWaits) || model_.open_work.never_closes())
            return;
        model_.shared_time = problem_.options[model_.open_work.open().front().option].run_time;
    }

    /// The orders of each route with free lots, the most urgent first.
    [[nodiscard]] std::vector<std::vector<OrderIndex>> products() const {
        Table<RunIndex, std::vector<OrderIndex>> by_first_step(problem_.runs.size());
        for (const OrderIndex order : problem_.orders.indices()) {
            const RoutingIndex routing = history_.selection()[order];
            if (!routing || keeps_lots_[order] != 0 || problem_.routings[routing].operations.empty()) continue;
            const RunIndex run = problem_.operations[problem_.routings[routing].operations[0]].run;
            if (run) by_first_step[run].push_back(order);
        }
        std::vector<std::vector<OrderIndex>> products(by_first_step.begin(), by_first_step.end());
        std::erase(products, std::vector<OrderIndex>());
        for (std::vector<OrderIndex>& orders : products) {
            std::ranges::stable_sort(orders, {}, [&](OrderIndex index) {
                const Order& order = problem_.orders[index];
                return std::pair(std::min(order.deadline, order.due), order.release);
            });
        }
        return products;
    }

    [[nodiscard]] const OrderRouting& routing_of(OrderIndex order) const {
        return problem_.routings[history_.selection()[order]];
    }

    /// Parcels take about as long in every product.
    [[nodiscard]] double parcel_size(const std::vector<OrderIndex>& orders, std::int32_t most_parcels) const {
        double units = 0;
        double work = 1;
        for (const OrderIndex order : orders) {
            for (const OperationIndex operation : routing_of(order).operations) {
                if (is_open_[operation] == 0) continue;
                units += problem_.operations[operation].quantity;
                work += static_cast<double>(problem_.least_work(operation));
            }
        }
        return std::max(1.0, std::round(units * (open_work_ + 1) / work / most_parcels));
    }

    void add_product(const std::vector<OrderIndex>& orders, std::int32_t most_parcels) {
        const double size = parcel_size(orders, most_parcels);
        std::vector<std::vector<Supply>> supplies(orders.size());
        QueueIndex supplier;
        const std::int32_t first_queue = model_.queues.size();
        for (const v1::Step& step : routing_of(orders.front()).route->steps()) {
            Queue queue{.is_free = true, .product = model_.product_count, .supplier = supplier};
            for (std::size_t rank = 0; rank < orders.size(); ++rank)
                supplies[rank] = add_order(queue, orders[rank], step, supplies[rank], size);
            queue.is_last = &step == &*routing_of(orders.front()).route->steps().rbegin();
            supplier = queue.parcels.empty() ? QueueIndex() : model_.queues.add(std::move(queue));
        }
        if (model_.queues.size() > first_queue) ++model_.product_count;
    }

    /// Cuts the order's open quantity at the step into parcels, and returns what the step supplies to the next.
    std::vector<Supply> add_order(Queue& queue, OrderIndex order, const v1::Step& step, std::vector<Supply> supplies,
                                  double size) {
        std::vector<Supply> made;
        double taken = 0;
        double open = 0;
        Time ready = problem_.now;
        for (const OperationIndex index : routing_of(order).operations) {
            const Operation& operation = problem_.operations[index];
            if (operation.step != &step) continue;
            if (is_open_[index] == 0) {
                taken += operation.quantity;
                made.push_back(
                    {good_quantity_of(problem_, operation), history_.timing(index).end + operation.min_wait});
                continue;
            }
            open += operation.quantity;
            ready = operation.release;
            queue.operation = &operation;
            model_.queue_of[index] = {model_.queues.size()};
        }
        const std::int32_t first = queue.size();
        supplies.push_back({taken + open, problem_.now});
        for (const Supply& supply : supplies) {
            ready = std::max(ready, supply.ready);
            double left = std::min(supply.quantity - taken, open);
            taken = std::max(0.0, taken - supply.quantity);
            while (left > 0) {
                // Parcels are as alike as they can be, and a step keeps those of the step before.
                const double quantity = std::min(left, std::ceil(left / std::ceil(left / size)));
                made.push_back({quantity, problem_.now, queue.size()});
                add_parcel(queue, {.order = order, .quantity = quantity, .source = supply.position + 1}, ready);
                left -= quantity;
                open -= quantity;
            }
        }
        for (Parcel& parcel : std::span(queue.parcels).subspan(first)) parcel.order_end = queue.size();
        return made;
    }

    void add_parcel(Queue& queue, Parcel parcel, Time ready) const {
        parcel.ready = model_.on_clock(ready);
        parcel.needs = parcel.source;
        if (!queue.parcels.empty()) {
            parcel.quantity_before = queue.quantity();
            parcel.needs = std::max(parcel.needs, queue.parcels.back().needs);
        }
        queue.parcels.push_back(parcel);
    }

    void add_given_operation(OperationIndex index) {
        const Operation& operation = problem_.operations[index];
        Queue queue{.operation = &operation, .is_last = operation.successors.empty()};
        for (const OperationIndex earlier : operation.predecessors) {
            if (model_.queue_of[earlier]) queue.after.push_back(model_.queue_of[earlier]);
        }
        add_parcel(queue, {.order = operation.order, .quantity = operation.quantity, .order_end = 1},
                   model_.open_work.ready(index));
        model_.queue_of[index] = model_.queues.add(std::move(queue));
    }

    void add_options(Queue& queue) const {
        for (const OptionIndex index : queue.operation->options) {
            LotOption& option = queue.options.emplace_back(LotOption{problem_.options[index], 0, {0}});
            if (!queue.is_free) {
                option.work_before.push_back(option.work);
                continue;
            }
            const MachineIndex machine = option.machine;
            const std::string name = machine ? problem_.machines[machine].source->id() : "";
            const v1::Option& source = *std::ranges::find(queue.operation->step->options(), name, &v1::Option::machine);
            option.time_per_lot = decimal::work(source.time(), 0, source.time_per_unit());
            for (std::int32_t position = 1; position <= queue.size(); ++position)
                option.work_before.push_back(
                    decimal::work({}, queue.quantity_before(position), source.time_per_unit()));
        }
    }

    void start_machines() {
        for (const MachineIndex machine : problem_.machines.indices())
            model_.machines.add({model_.on_clock(history_.free_at(machine)), history_.setup_state(machine)});
        for (const OperationIndex index : problem_.facts) {
            const Operation& operation = problem_.operations[index];
            const MachineIndex machine = problem_.options[operation.options[0]].machine;
            if (machine && operation.status == Status::kRunning) model_.machines[machine].run = operation.run;
            if (machine && is_open_[index] != 0) model_.machines[machine].reserved = model_.queue_of[index];
        }
        for (const Choice& choice : model_.open_work.frozen()) {
            const Operation& operation = problem_.operations[choice.operation];
            const MachineIndex machine = problem_.options[choice.option].machine;
            if (!machine) continue;
            MachineStart& start = model_.machines[machine];
            if (start.run != operation.run) start.lacking = operation.run ? history_.minimum_run(operation.run) : 0;
            start.run = operation.run;
            start.lacking -= operation.quantity;
        }
    }

    LotModel& model_;
    const Problem& problem_;
    const TimedPlan& history_;
    Table<OperationIndex, std::uint8_t> is_open_;
    Table<OrderIndex, std::uint8_t> keeps_lots_;
    double open_work_ = 0;
};

}  // namespace

std::int32_t Queue::parcels_for(double quantity) const {
    const auto is_needed = [&](const Parcel& parcel) { return parcel.quantity_before < quantity - 1e-6; };
    return static_cast<std::int32_t>(std::ranges::partition_point(parcels, is_needed) - parcels.begin());
}

LotModel::LotModel(OpenWork& work, std::int32_t most_parcels)
    : open_work(work), problem(work.problem()), queue_of(problem.operations.size()) {
    ModelBuilder(*this).build(most_parcels);
}

double LotModel::bound(const Queue& queue) const {
    Seconds lots = 0;
    for (std::int32_t position = 0; position < queue.size(); position = queue.parcels[position].order_end) ++lots;
    double least = std::numeric_limits<double>::infinity();
    Seconds time_per_lot = kNever;
    for (const LotOption& option : queue.options) {
        if (!option.machine) return 0;
        // Operations of a given size may share a setup with others of their kind.
        const bool needs_setup =
            queue.is_free && machines[option.machine].setup.kind != queue.operation->setup_state.kind;
        least = std::min(least, price(needs_setup ? option.setup : 0, option.work_before.back()));
        time_per_lot = std::min(time_per_lot, option.time_per_lot);
    }
    return least + price(0, lots * time_per_lot);
}

double LotModel::bound() const {
    double sum = 0;
    for (const Queue& queue : queues) sum += bound(queue);
    return sum;
}

}  // namespace takt::sizing
