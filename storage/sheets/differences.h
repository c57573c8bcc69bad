#pragma once

#include <string>
#include <vector>

#include "proto/values/zone.h"
#include "takt/v1/import.pb.h"
#include "takt/v1/scenario.pb.h"

namespace takt::sheets {

/// Each record that was added, changed or removed, field by field: master data first, then orders.
std::vector<v1::RecordChange> differences(const v1::Scenario& before, const v1::Scenario& after);

/// `changed order "A": quantity 40 -> 45, due 2027-03-25 -> none`
std::string describe(const v1::RecordChange& change);

/// "Imported 180 orders, 2 new, 15 changed, 3 cancelled." with a sentence for the master data before it.
std::string summarize(const v1::ImportResult& result, std::string_view verb);

}  // namespace takt::sheets
