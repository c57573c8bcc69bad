#pragma once

#include <string>

#include "proto/values/result.h"
#include "storage/sheets/vocabulary.h"
#include "takt/v1/scenario.pb.h"

namespace takt::sheets {

/// The bytes of a workbook with a tab for each table that the scenario has rows for. Importing it into the same
/// scenario changes nothing.
Result<std::string> export_workbook(const v1::Scenario& scenario, Language language);

}  // namespace takt::sheets
