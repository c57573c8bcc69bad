#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/model/by_id.h"
#include "core/model/defaults.h"
#include "core/model/excerpt.h"
#include "proto/values/time.h"
#include "takt/v1/scenario.pb.h"
#include "takt/v1/schedule.pb.h"

namespace takt {

using OperationRows = std::vector<const v1::Operation*>;

/// Which of its order's operations a message names.
struct StepLotPart {
    /// The one operation of a lot at a step that is not split.
    StepLotPart(const v1::Step& whole, std::uint32_t number) : step(whole.id()), lot(number) {}

    template <typename Message>
    // NOLINTNEXTLINE(google-explicit-constructor): rows, facts, pins and reports all stand for their operation.
    StepLotPart(const Message& message) : step(message.step()), lot(lot_of(message)), part(part_of(message)) {}

    bool operator==(const StepLotPart& other) const {
        return lot == other.lot && part == other.part && step == other.step;
    }

    std::string_view step;
    std::uint32_t lot;
    std::uint32_t part = 1;
};

struct OrderRows {
    /// Null for an order that only the plan has.
    const v1::Order* order = nullptr;
    /// Auxiliary rows included.
    OperationRows rows;
    const std::string* unplanned_reason = nullptr;

    /// The row that ends last. Null if the plan has no work for the order.
    [[nodiscard]] const v1::Operation* last() const { return last_; }
    /// The operation's own row, or null.
    [[nodiscard]] const v1::Operation* find(const StepLotPart& operation) const;
    /// What the floor has reported of an operation, or null.
    [[nodiscard]] const v1::Progress* fact(const StepLotPart& operation) const;
    [[nodiscard]] const v1::Pin* pin(const StepLotPart& operation) const;
    /// The rows of one lot, or of all its parts at one step, with the auxiliary ones.
    [[nodiscard]] OperationRows of_lot(std::uint32_t lot) const;
    [[nodiscard]] OperationRows of_step(const std::string& step, std::uint32_t lot) const;
    [[nodiscard]] std::vector<const v1::Progress*> facts_of_step(const std::string& step, std::uint32_t lot) const;

private:
    friend class PlanRows;

    /// Each by lot and step.
    struct Sorted {
        OperationRows rows;
        std::vector<const v1::Progress*> facts;
        std::vector<const v1::Pin*> pins;
    };

    void index();

    const v1::Operation* last_ = nullptr;
    /// Only for an order too large to search through.
    std::shared_ptr<const Sorted> sorted_;
};

/// A schedule's rows by order and by machine. Points into the scenario and the schedule.
class PlanRows {
public:
    PlanRows(const v1::Scenario& scenario, const v1::Schedule& schedule);
    /// Knows only the excerpt's orders and routes.
    explicit PlanRows(const Excerpt& excerpt);

    [[nodiscard]] const v1::Scenario& scenario() const { return *scenario_; }
    [[nodiscard]] const v1::Schedule& schedule() const { return *schedule_; }

    /// Those that it knows.
    [[nodiscard]] std::span<const v1::Order* const> orders() const { return known_orders_; }
    [[nodiscard]] std::span<const v1::Route* const> routes() const { return known_routes_; }

    /// Empty for an unknown id.
    [[nodiscard]] const OrderRows& of_order(std::string_view id) const;

    /// In running order. An empty id gives the work on no machine, in the schedule's order.
    [[nodiscard]] const OperationRows& on_machine(std::string_view id) const;

    /// The stretch of its machine's rows that the row's load takes, or the row's own place if it is in none.
    /// Empty for work on no machine.
    [[nodiscard]] std::span<const v1::Operation* const> load_of(const v1::Operation& row) const;

private:
    PlanRows(const v1::Scenario& scenario, const v1::Schedule& schedule, std::span<const v1::Order* const> orders,
             std::span<const v1::Route* const> routes);

    const v1::Scenario* scenario_;
    const v1::Schedule* schedule_;
    std::vector<const v1::Order*> known_orders_;
    std::vector<const v1::Route*> known_routes_;
    ById<OrderRows> orders_;
    ById<OperationRows> machines_;
    OrderRows no_order_;
    OperationRows no_rows_;
};

/// For each of these distinct ranks, whether it belongs to a longest rising run. The others are the fewest that must
/// have moved to give this order.
std::vector<bool> kept_in_place(const std::vector<std::size_t>& ranks);

/// How many operations of both plans have another machine, or another place in its queue.
std::uint32_t count_moved(const PlanRows& before, const PlanRows& after);

}  // namespace takt
