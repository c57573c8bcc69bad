#pragma once

#include "core/state/lookup.h"
#include "takt/v1/event.pb.h"

/// Work on machines that take loads. The lots of a load share its number and its start, and end one by one.
namespace takt::folding {

/// Whether a start or a finish is about all the lots of a load.
template <typename Report>
bool is_on_load(const Report& report) {
    return report.order().empty() && report.load() != 0;
}

/// Folds the same report for each member, or for none.
Result<> fold_load(IndexedState& state, const v1::Started& started, Time time);
Result<> fold_load(IndexedState& state, const v1::Finished& finished, Time time);

/// Refuses a load on a machine that takes none. Zero is no load, and always right.
Result<> require_load(const IndexedState& state, std::string_view event, const std::string& machine,
                      std::uint32_t load);

/// The running load that began so shortly before `time` that a lot which is reported now must be in it, or zero.
std::uint32_t load_being_filled(const IndexedState& state, const std::string& machine, Time time);

/// Gives work that begins on such a machine its load: the one named, else the one being filled, else a new one. If
/// that is running, the work takes its start.
void join_load(const IndexedState& state, std::uint32_t named, v1::Progress& begun);

/// For the running lots that share the entry's load.
void move_start_of_load(IndexedState& state, const v1::Progress& fact, Time start);

}  // namespace takt::folding
