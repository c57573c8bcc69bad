#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "core/model/change.h"
#include "core/model/problem.h"
#include "core/rules/calendars/calendar_cache.h"
#include "takt/v1/schedule.pb.h"

namespace takt {

class ProblemCompiler;

/// A state of its own and its Problem, which follows each change one order at a time. The operations of all other
/// orders keep their indices until it is compiled afresh.
class LiveProblem {
public:
    /// Whether the plan has an operation. Free lots stay as they are cut there.
    using IsPlanned = std::function<bool(OperationIndex)>;

    LiveProblem(v1::Scenario state, const v1::Schedule& lots_from);
    ~LiveProblem();
    LiveProblem(const LiveProblem&) = delete;
    LiveProblem& operator=(const LiveProblem&) = delete;

    [[nodiscard]] const v1::Scenario& state() const { return state_; }
    [[nodiscard]] const Problem& problem() const;
    /// Every route of the product.
    [[nodiscard]] std::span<const v1::Route* const> routes_of(const std::string& product) const;

    /// False for a change that bears on most orders, or lies beyond the calendars.
    [[nodiscard]] bool can_follow(const Change& change) const;
    /// Gives the orders that are new, changed or gone.
    std::vector<OrderIndex> follow(Change change, const IsPlanned& is_planned);

    /// The work has outgrown the calendars, so it must be compiled afresh before it is planned.
    [[nodiscard]] bool has_outgrown_calendars() const;
    /// So much has been replaced that compiling afresh would pay.
    [[nodiscard]] bool is_cluttered() const;

    /// Makes a new Problem, after the change if there is one.
    void compile_afresh(const v1::Schedule& lots_from, std::optional<Change> change = std::nullopt);

private:
    /// Puts `renewed` in the place of `old`, or last if that is null.
    template <typename Item>
    const Item* exchange(google::protobuf::RepeatedPtrField<Item>& items, const Item* old, Item& renewed);
    OrderIndex follow_order(v1::Order& changed, const IsPlanned& is_planned);

    v1::Scenario state_;
    CalendarCache calendars_;
    std::unique_ptr<ProblemCompiler> compiler_;
    /// What has left the state. The Problem still points into it.
    std::vector<std::unique_ptr<const google::protobuf::Message>> former_;
    /// In operations.
    std::int64_t clutter_ = 0;
};

}  // namespace takt
