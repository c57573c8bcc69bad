#pragma once

#include <string>

#include "takt/v1/effect.pb.h"

namespace takt {

using Effects = google::protobuf::RepeatedPtrField<v1::Effect>;

/// Notes what one event changes, each thing just before it does. Read backwards, the notes lead to the state before.
class EffectLog {
public:
    /// Notes nothing.
    EffectLog() = default;
    /// Of an event that cannot be taken back it notes only the entries, to show what the event builds on.
    EffectLog(Effects& effects, bool can_be_undone) : entries_(&effects), all_(can_be_undone ? &effects : nullptr) {}

    /// `before` is null for a new entry.
    void note_entry(const v1::Order& order, const v1::Progress* before, const v1::Progress& after);
    void note_removal(const v1::Order& order, const v1::Progress& fact);
    void note_removal(const v1::Order& order, const v1::Pin& pin);
    void note_removal(const v1::Downtime& downtime, int position);
    void note_route(const v1::Order& order);
    void note_stock(const v1::Material& material, double after);
    /// These three note each thing once.
    void note_machine(const v1::Machine& machine);
    void note_mould(const v1::Resource& mould);
    void note_status(const v1::Scenario& state, const std::string& machine);

private:
    Effects* entries_ = nullptr;
    Effects* all_ = nullptr;
};

/// The id of the machine or mould whose state an effect has. Empty for any other.
const std::string& equipment_of(const v1::Effect& effect);

/// What the daemon keeps of a machine, as opposed to its master data.
void copy_kept_fields(const v1::Machine& from, v1::Machine& to);

}  // namespace takt
