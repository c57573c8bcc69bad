#pragma once

#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "core/model/routing.h"
#include "daemon/simulator/disturbances.h"
#include "takt/v1/dispatch.pb.h"
#include "takt/v1/scenario.pb.h"

namespace takt::simulation {

/// A step that takes no machine, such as cooling or outside work. The floor sees to it as soon as the lot is there.
struct Errand {
    OperationKey operation;
    std::string route;
    Time start = 0;
    Seconds work = 0;
    bool started = false;
    const v1::Step* step = nullptr;
    const v1::Option* option = nullptr;
    double quantity = 0;
    /// Set once the floor has laid the work out in the option's calendar and its people's hours.
    Time end = kNever;
    /// Work that needs people: its entry in the latest list, which says when and with whom.
    std::optional<v1::DispatchEntry> listed = {};
};

/// What a step's yield takes of this quantity.
double planned_scrap(const v1::Step& step, double quantity);

/// Whether the step can be done either with a machine or without one.
bool may_take_a_machine(const v1::Step& step);

/// Of an operation of such a step: whether the lists show that it is to take none.
using IsUnlisted = std::function<bool(const OperationKey&, const v1::Step&)>;

struct Completion {
    const v1::Order* order = nullptr;
    Time time = 0;
};

/// Where the floor's parts really are, whatever the lists say.
class OrderBook {
public:
    /// The plant must outlive the book.
    explicit OrderBook(const v1::Plant& plant) : plant_(plant) {}

    /// Takes the order's finished steps as done.
    void add(const v1::Order& order);
    [[nodiscard]] bool knows(const std::string& order) const { return jobs_.contains(order); }

    void begin(const OperationKey& operation, const std::string& route, double quantity);
    /// `quantity` is less than at the beginning if the step before has lost pieces meanwhile.
    void finish(const OperationKey& operation, double quantity, double scrap, Time time);
    /// The operation has made its `send_ahead` quantity.
    void send_ahead(const OperationKey& operation, Time time) { lots_[operation].first_pieces = time; }
    /// It has to be started again, and until then counts as not begun.
    void set_aside(const OperationKey& operation);
    [[nodiscard]] bool has_begun(const OperationKey& operation) const { return lots_.contains(operation); }
    /// Whether the entry is a fixed lot of a known order, whose step can be stopped and taken up again.
    [[nodiscard]] bool can_be_interrupted(const v1::DispatchEntry& entry) const;

    /// For an order that came from elsewhere, only the list can tell.
    [[nodiscard]] bool parts_are_there(const v1::DispatchEntry& entry) const;
    [[nodiscard]] bool setup_needs_parts(const v1::DispatchEntry& entry) const;

    /// Null for an order that came from elsewhere.
    [[nodiscard]] const v1::Step* step_of(const v1::DispatchEntry& entry) const;

    /// The pieces that an overlapped step gets last.
    struct LastPieces {
        double quantity = 0;
        /// kNever while the step before them is running.
        Time come = kLongAgo;
    };
    [[nodiscard]] LastPieces last_pieces_for(const v1::DispatchEntry& entry) const;

    /// Whether the machine is a tank whose last lot is still being drawn from it.
    [[nodiscard]] bool is_feeding(const std::string& machine) const;
    void note_lot_in(const std::string& machine, const OperationKey& operation) { last_lots_[machine] = operation; }

    /// No event reports a transfer or an auxiliary machine's setup, so each new plan puts the start after one off
    /// again. The floor remembers the start that it began to prepare for, and keeps it if it can.
    void note_preparation(const v1::DispatchEntry& entry, Time now);
    [[nodiscard]] Time start_of(const v1::DispatchEntry& entry, Time now) const;

    /// The errands that have become possible since the last call. They count as begun. Without `is_unlisted`, steps
    /// that may take a machine are left for a later call.
    std::vector<Errand> take_errands(Time now, const IsUnlisted& is_unlisted);
    /// Some step that may take a machine could begin, and has not.
    [[nodiscard]] bool awaits_lists() const { return !stirred_.empty(); }

    [[nodiscard]] const std::vector<Completion>& completions() const { return completions_; }

private:
    struct Lot {
        double quantity = 0;
        double scrap = 0;
        Time first_pieces = kNever;
        std::optional<Time> end;
    };
    struct StepTotals {
        double begun = 0;
        double good = 0;
    };
    struct DoneStep {
        double good = 0;
        Time end = 0;
    };
    struct Job {
        v1::Order order;
        std::map<std::string, StepTotals> totals;
        /// By lot and step: the steps that are done in all their parts.
        std::map<std::pair<std::uint32_t, std::string>, DoneStep> done;
        double scrap = 0;
        bool complete = false;
    };

    /// The route named, or else the order's first.
    [[nodiscard]] std::optional<Routing> routing_of(const Job& job, const std::string& route) const;
    /// What goes into a step of a fixed lot, over all its parts.
    [[nodiscard]] static double input_of(const Job& job, Routing routing, int position, std::uint32_t lot);
    void note_steps_done(Job& job, Routing routing, std::uint32_t lot);
    /// When the steps before let this one start. Empty while one of them, or an order before, is unfinished. With
    /// `may_overlap`, pieces that were sent ahead will do.
    [[nodiscard]] std::optional<Time> ready_at(const Job& job, Routing routing, const OperationKey& operation,
                                               double quantity, bool may_overlap) const;
    [[nodiscard]] std::optional<Time> ready_at(const v1::DispatchEntry& entry) const;
    /// Empty for an order that came from elsewhere.
    [[nodiscard]] std::optional<Routing> routing_of(const v1::DispatchEntry& entry) const;
    [[nodiscard]] Seconds transfer_into(const v1::DispatchEntry& entry) const;
    void collect_errands(const Job& job, Time now, const IsUnlisted& is_unlisted, std::vector<Errand>& errands);
    void offer_errand(const Job& job, Errand errand, const IsUnlisted& is_unlisted, std::vector<Errand>& errands);

    const v1::Plant& plant_;
    std::map<std::string, Job> jobs_;
    std::map<OperationKey, Lot> lots_;
    std::map<OperationKey, Time> prepared_starts_;
    /// Of rework that was open when the simulation began: the pieces that need none.
    std::map<OperationKey, double> earlier_good_;
    /// By machine.
    std::map<std::string, OperationKey> last_lots_;
    /// Orders that may have a new errand.
    std::set<std::string> stirred_;
    std::vector<Completion> completions_;
};

}  // namespace takt::simulation
