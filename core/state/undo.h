#pragma once

#include <functional>

#include "core/state/indexed_state.h"
#include "proto/values/result.h"
#include "takt/v1/event.pb.h"

/// Taking a report back.
///
/// The journal keeps each report with its `effects`: what it changed, as that was before. An undo is completed with the
/// effects that it reverses, so its replay looks nothing up, and the state keeps no history. Later events that set the
/// same machine or mould keep their word, and stock moves by differences. One that changed the same operation, or went
/// on from it, builds on the report and has to be taken back first.
namespace takt {

using EventReader = std::function<void(const v1::Event&)>;

/// Reads the accepted event with this id, and then all that came after it, as `fold_at` left them. It reads nothing for
/// an unknown id, and fails if it cannot go back so far.
using Journal = std::function<Result<>(const std::string& id, const EventReader& reader)>;

/// A journal of these events, the oldest first. They must outlive it.
Journal journal_of(const std::vector<v1::Event>& events);

Result<> complete_undo(v1::Event& undo, const IndexedState& state, const Journal& journal);

}  // namespace takt
