#pragma once

#include <span>

#include "storage/sheets/import.h"
#include "storage/sheets/record.h"

/// A reader for each kind of table. Each gets all the tables of its kind at once.
namespace takt::sheets {

using Tables = std::span<const Table>;

void read_shifts(Tables tables, Import& import);
void read_changeovers(Tables tables, Import& import);
void read_machines(Tables tables, Import& import);
void read_routings(Tables tables, Import& import);
void read_orders(Tables tables, const v1::Scenario& base, Import& import);

/// Warns of master data that is valid, but probably not what was meant.
void note_likely_slips(const v1::Scenario& base, Import& import);

/// The rows on which ids first stood.
class FirstRows {
public:
    /// False, and an error, for an id that has been seen.
    bool claim(const std::string& id, const CellReader& cell);

private:
    std::map<std::string, Place> places_;
};

template <typename Things>
KnownIds ids_of(const Things& things, std::string_view noun) {
    KnownIds ids(noun);
    for (const auto& thing : things) ids.add(thing.id());
    return ids;
}

}  // namespace takt::sheets
