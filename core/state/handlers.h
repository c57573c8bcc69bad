#pragma once

#include <set>

#include "core/state/lookup.h"
#include "takt/v1/event.pb.h"

/// One function for each kind of event. Each refuses before it changes anything. `time` is never after `now`.
namespace takt::folding {

/// With no `time` the event is not compared with the order's other changes, and leaves no date.
Result<> fold_order(IndexedState& state, const v1::Order& incoming, bool reconcile, std::optional<Time> time);
Result<> fold_order_change(IndexedState& state, const v1::OrderChanged& changed, std::optional<Time> time);
Result<> fold_cancellation(IndexedState& state, const v1::OrderCancelled& cancelled, std::optional<Time> time);
Result<> fold_pin(IndexedState& state, const v1::Pinned& pinned);
Result<> fold_unpin(IndexedState& state, const v1::Pinned& pinned);

Result<> fold_plant(IndexedState& state, const v1::Plant& plant, bool reconcile);
Result<> fold_plant_change(IndexedState& state, const v1::PlantChanged& changed);
Result<> fold_material(IndexedState& state, const v1::Material& material);

Result<> fold_status(IndexedState& state, const v1::MachineStatus& status, Time time);
Result<> fold_set_up(IndexedState& state, const v1::SetUp& set_up, Time time);
Result<> fold_downtime(IndexedState& state, const v1::Downtime& downtime);

Result<> fold_started(IndexedState& state, const v1::Started& started, Time time);
Result<> fold_progress(IndexedState& state, const v1::Progressed& progressed, Time time);
Result<> fold_finished(IndexedState& state, const v1::Finished& finished, Time time);
Result<> fold_paused(IndexedState& state, const v1::Paused& paused, Time time);
Result<> fold_reopened(IndexedState& state, const v1::Reopened& reopened, Time time);
Result<> fold_undo(IndexedState& state, const v1::Event& undo);

/// Whether `fold_started` or `fold_finished` would accept the report.
Result<Target> check_report(const IndexedState& state, const v1::Started& started);
Result<Target> check_report(const IndexedState& state, const v1::Finished& finished);

/// Records a machine's state, and ends its breakdown unless that state is DOWN. False if a later one is known.
bool note_machine_state(IndexedState& state, const std::string& machine, v1::MachineState::State reported, Time time);

/// A downtime as it was before it grew or was dropped.
struct SettledDowntime {
    int position = 0;
    v1::Downtime before;
    bool is_dropped = false;
};

/// Lets overdue breakdowns grow, and drops the downtimes that no longer bear on anything.
std::vector<SettledDowntime> settle_downtimes(IndexedState& state);
void unsettle_downtimes(IndexedState& state, std::vector<SettledDowntime> settled);

/// Binds the order to the target's route if its product has several, and drops what belongs to the others.
void fix_route(IndexedState& state, const Target& target);

/// Drops the pins that name no operation and option of the order.
void drop_stray_pins(IndexedState& state, const IndexedOrder& owner);

/// The ids of the steps on the order's routes.
std::set<std::string> step_ids_of(const PlantIds& plant, const v1::Order& order);

/// A step that is none of `former_steps` counts as skipped for each fixed lot that is already past it.
void skip_inserted_steps(IndexedState& state, const IndexedOrder& order, const std::set<std::string>& former_steps);

/// The entries of `before` at steps that are split only now, each with its whole lot as the size of its part.
std::vector<v1::Progress> entries_of_whole_lots(const PlantIds& old_plant, const IndexedOrder& before,
                                                const PlantIds& plant, const IndexedOrder& order);

/// Refuses a new `plant` or `order` that leaves no place for what `before` is running.
Result<> require_running_work_kept(std::string_view event, const PlantIds& old_plant, const IndexedOrder& before,
                                   const PlantIds& plant, const IndexedOrder& order);

/// Refuses a quantity whose work could not be planned, as running work must be. `option` may be null.
Result<> require_plannable_work(std::string_view event, const Target& target, const v1::Option* option,
                                double quantity);

}  // namespace takt::folding
